//! The entries that a map couples. All others are acted on one by one.

use dpg_linalg::{Result, memory};
use dpg_prox::{Abilities, Function};

/// Groups up to this size have a dense block in every Jacobian, at one product for each entry.
pub const SMALL: usize = 32;

/// Disjoint groups of two or more entries. Those up to a size limit are blocks, the others large.
#[derive(Default)]
pub struct Groups {
    /// The entries of each group in turn, ascending within it.
    members: Vec<u32>,
    ends: Vec<usize>,
    block_limit: usize,
}

/// A group with a dense, row-major square of values.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub members: &'a [u32],
    /// Where its square begins among those of all blocks.
    pub offset: usize,
}

impl Block<'_> {
    pub fn square(&self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.members.len().pow(2)
    }
}

impl Groups {
    /// The groups that a function states.
    pub fn stated(function: &Function) -> Result<Self> {
        let (n, block_size) = (function.dimension(), function.block_size());
        if function.has(Abilities::ENTRYWISE) || block_size == 1 {
            return Ok(Self::default());
        }
        let (mut labels, mut start) = (memory::zeros(n)?, 0);
        while start < n {
            let end = if block_size > 0 { start + block_size } else { function.group_end(start) };
            labels[start..end.min(n)].fill(start as u32);
            start = end;
        }
        Self::labelled(&labels)
    }

    /// The groups of entries with the same label.
    pub fn labelled(labels: &[u32]) -> Result<Self> {
        let mut order = memory::collect(0..labels.len() as u32)?;
        order.sort_unstable_by_key(|&i| (labels[i as usize], i));
        let (mut members, mut ends) = (memory::reserved(labels.len())?, Vec::new());
        for group in order.chunk_by(|&i, &j| labels[i as usize] == labels[j as usize]) {
            if group.len() > 1 {
                members.extend_from_slice(group);
                memory::extend(&mut ends, [members.len()])?;
            }
        }
        Ok(Self { members, ends, block_limit: SMALL })
    }

    pub fn copy(&self) -> Result<Self> {
        Ok(Self { members: memory::copy(&self.members)?, ends: memory::copy(&self.ends)?, ..*self })
    }

    pub fn with_block_limit(self, block_limit: usize) -> Self {
        Self { block_limit, ..self }
    }

    pub fn all(&self) -> impl Iterator<Item = &[u32]> + Clone {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.members[start..end])
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> + Clone {
        self.all().filter(|members| members.len() <= self.block_limit).scan(0, |offset, members| {
            let block = Block { members, offset: *offset };
            *offset = block.square().end;
            Some(block)
        })
    }

    pub fn large(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.all().filter(|members| members.len() > self.block_limit)
    }

    /// The entries that are in some group.
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    pub fn has_large(&self) -> bool {
        self.large().next().is_some()
    }

    /// The size of the largest block; 0 if there is none.
    pub fn widest_block(&self) -> usize {
        self.blocks().map(|block| block.members.len()).max().unwrap_or(0)
    }

    /// The values of all blocks.
    pub fn block_entries(&self) -> usize {
        self.blocks().last().map_or(0, |block| block.square().end)
    }

    /// Raises each entry to the largest in its group.
    pub fn equalize(&self, entries: &mut [f64]) {
        for members in self.all() {
            let largest = indices(members).map(|i| entries[i]).fold(0.0, f64::max);
            indices(members).for_each(|i| entries[i] = largest);
        }
    }
}

pub fn indices(members: &[u32]) -> impl Iterator<Item = usize> + Clone {
    members.iter().map(|&i| i as usize)
}
