//! A vector cut into consecutive blocks.

use crate::{Result, check, memory};
use std::ops::Range;

/// The offsets of consecutive blocks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Partition(Vec<usize>);

impl Partition {
    /// Blocks of these sizes.
    pub fn new(sizes: impl ExactSizeIterator<Item = usize>) -> Result<Self> {
        let (mut offsets, mut total) = (memory::reserved(sizes.len().saturating_add(1))?, 0usize);
        offsets.push(0);
        for size in sizes {
            total = check::dimension("the sum of the block sizes", total.saturating_add(size))?;
            offsets.push(total);
        }
        Ok(Self(offsets))
    }

    /// The number of blocks.
    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    /// The number of entries in all blocks.
    pub fn total(&self) -> usize {
        self.0[self.count()]
    }

    /// The entries of a block.
    #[inline]
    pub fn range(&self, block: usize) -> Range<usize> {
        self.0[block]..self.0[block + 1]
    }

    /// The entries of each block.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.0.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// The block that holds `entry`; [`Self::count`] past the end.
    pub fn block_of(&self, entry: usize) -> usize {
        self.0[1..].partition_point(|&end| end <= entry)
    }

    /// The blocks of `values`.
    pub fn split_mut<'a, T>(&self, mut values: &'a mut [T]) -> impl Iterator<Item = &'a mut [T]> {
        self.ranges().map(move |range| {
            let (block, rest) = std::mem::take(&mut values).split_at_mut(range.len());
            values = rest;
            block
        })
    }
}
