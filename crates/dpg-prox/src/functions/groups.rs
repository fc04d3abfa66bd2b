//! The groups of consecutive entries that a group norm sums over.

use dpg_linalg::{Partition, Result, Threads, check, fail};
use std::ops::Range;
use std::sync::Arc;

/// A division of a vector into groups of consecutive entries.
#[derive(Debug, Clone)]
pub struct Groups(Layout);

#[derive(Debug, Clone)]
enum Layout {
    Equal { count: usize, size: usize },
    Ragged(Arc<Partition>),
}

impl Groups {
    /// `n` entries in groups of `size`.
    pub fn equal(n: usize, size: usize) -> Result<Self> {
        if size == 0 || !n.is_multiple_of(size) {
            fail!(InvalidArgument, "group_size is {size}; expected a divisor of the dimension {n}");
        }
        let count = check::dimension("the dimension", n)? / size;
        Ok(Self(Layout::Equal { count, size: check::dimension("group_size", size)? }))
    }

    /// `n` entries in groups of these sizes.
    pub fn ragged(n: usize, sizes: &[usize]) -> Result<Self> {
        if let Some(k) = sizes.iter().position(|&size| size == 0) {
            fail!(InvalidArgument, "group_sizes[{k}] is 0; expected at least 1");
        }
        let partition = Partition::new(sizes.iter().copied())?;
        if partition.total() != n {
            fail!(
                SizeMismatch,
                "group_sizes add up to {}; expected the dimension {n}",
                partition.total()
            );
        }
        match sizes {
            [first, rest @ ..] if rest.iter().all(|size| size == first) => Self::equal(n, *first),
            _ => Ok(Self(Layout::Ragged(Arc::new(partition)))),
        }
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        match &self.0 {
            Layout::Equal { count, .. } => *count,
            Layout::Ragged(partition) => partition.count(),
        }
    }

    /// The size of every group, if they all have the same.
    #[inline(always)]
    pub(crate) fn equal_size(&self) -> Option<usize> {
        match self.0 {
            Layout::Equal { size, .. } => Some(size),
            Layout::Ragged(_) => None,
        }
    }

    /// The number of entries.
    pub(crate) fn total(&self) -> usize {
        self.count().checked_sub(1).map_or(0, |last| self.range(last).end)
    }

    #[inline(always)]
    fn range(&self, group: usize) -> Range<usize> {
        match &self.0 {
            Layout::Equal { size, .. } => group * size..(group + 1) * size,
            Layout::Ragged(partition) => partition.range(group),
        }
    }

    /// Each group in `start..start + count`, with its entries counted from `start`.
    #[inline(always)]
    pub(crate) fn within(
        &self,
        start: usize,
        count: usize,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        (self.group_of(start)..self.group_of(start + count)).map(move |group| {
            let range = self.range(group);
            (group, range.start - start..range.end - start)
        })
    }

    /// `start..start + count` cut between groups into a piece for each thread that it repays,
    /// counted from `start`.
    pub(crate) fn pieces<'a>(
        &'a self,
        start: usize,
        count: usize,
        threads: &Threads,
    ) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<'a> {
        let pieces = threads.pieces(count);
        let cut = move |piece: usize| match piece {
            0 => 0,
            _ if piece == pieces => count,
            _ => self.range(self.group_of(start + count / pieces * piece)).start - start,
        };
        (0..pieces).map(move |piece| cut(piece)..cut(piece + 1))
    }

    /// The end of the group that holds `entry`.
    pub(crate) fn end_of(&self, entry: usize) -> usize {
        self.range(self.group_of(entry)).end
    }

    fn group_of(&self, entry: usize) -> usize {
        match &self.0 {
            Layout::Equal { size, .. } => entry / size,
            Layout::Ragged(partition) => partition.block_of(entry),
        }
    }
}
