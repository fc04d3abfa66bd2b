//! Σₖ wₖ‖xₖ‖₂ over groups of consecutive entries.

use super::equal_groups;
use crate::{Abilities, Convex, Function, SumOfNorms, Update, tolerance, update};
use dpg_linalg::{Partition, Result, Threads, Workspace, check, fail, memory, vector};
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

    pub(crate) fn total(&self) -> usize {
        self.count().checked_sub(1).map_or(0, |last| self.range(last).end)
    }

    #[inline(always)]
    pub(crate) fn range(&self, group: usize) -> Range<usize> {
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
    fn pieces<'a>(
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

    pub(crate) fn group_of(&self, entry: usize) -> usize {
        match &self.0 {
            Layout::Equal { size, .. } => entry / size,
            Layout::Ragged(partition) => partition.block_of(entry),
        }
    }
}

/// Σₖ weightsₖ·‖xₖ‖₂, with one weight ≥ 0 for each group. Accepts [`Update::Weights`].
pub fn group_l2_norm(groups: Groups, weights: &[f64]) -> Result<Function> {
    check::length("weights", weights.len(), groups.count())?;
    check::nonnegative("weights", weights)?;
    Function::new(GroupL2Norm { groups, weights: memory::copy(weights)? })
}

struct GroupL2Norm {
    groups: Groups,
    weights: Vec<f64>,
}

struct Scratch {
    threads: Threads,
    /// The value of each piece.
    sums: Vec<f64>,
}

#[inline(always)]
pub(super) fn norm(x: &[f64]) -> f64 {
    let squares = if x.len() <= 16 { x.iter().map(|x| x * x).sum() } else { 0.0 };
    if (1e-280..1e280).contains(&squares) { f64::sqrt(squares) } else { vector::norm(x) }
}

/// The factors that take a group of v with this `norm` to y and to z.
#[inline(always)]
pub(super) fn shrinkage(norm: f64, weight: f64, step: f64) -> (f64, f64) {
    if norm <= step * weight {
        (0.0, step.recip())
    } else {
        (1.0 - step * weight / norm, weight / norm)
    }
}

impl GroupL2Norm {
    /// The weight and the entries, counted from `start`, of each group in `start..start + count`.
    #[inline(always)]
    fn each(&self, start: usize, count: usize) -> impl Iterator<Item = (f64, Range<usize>)> {
        self.groups.within(start, count).map(|(group, range)| (self.weights[group], range))
    }

    /// The value of the whole groups from entry `start` on.
    fn partial_value(&self, start: usize, x: &[f64]) -> f64 {
        match self.groups.0 {
            Layout::Equal { size, .. } => {
                equal_groups::value(size, &self.weights[start / size..], x)
            }
            Layout::Ragged(_) => {
                self.each(start, x.len()).map(|(weight, range)| weight * norm(&x[range])).sum()
            }
        }
    }

    #[inline(always)]
    fn decompose_with(
        &self,
        start: usize,
        v: &[f64],
        step: impl Fn(usize) -> f64 + Sync,
        (y, z): (&mut [f64], &mut [f64]),
        threads: &Threads,
    ) -> Result<()> {
        let pieces = self.groups.pieces(start, v.len(), threads);
        let outputs = split(pieces.clone(), y).zip(split(pieces.clone(), z));
        threads.for_pieces(pieces.len()).for_each(pieces.zip(outputs), |(piece, (y, z))| {
            let (first, v, step) =
                (start + piece.start, &v[piece.clone()], |i| step(piece.start + i));
            if let Layout::Equal { size, .. } = self.groups.0 {
                equal_groups::decompose(size, &self.weights[first / size..], v, step, (y, z));
                return Ok(());
            }
            for (weight, range) in self.each(first, v.len()) {
                let (kept, slope) = shrinkage(norm(&v[range.clone()]), weight, step(range.start));
                for i in range {
                    (y[i], z[i]) = (kept * v[i], slope * v[i]);
                }
            }
            Ok(())
        })
    }
}

/// The consecutive `pieces` of `values`.
fn split(
    pieces: impl Iterator<Item = Range<usize>>,
    mut values: &mut [f64],
) -> impl Iterator<Item = &mut [f64]> {
    pieces.map_while(move |piece| values.split_off_mut(..piece.len()))
}

impl Convex for GroupL2Norm {
    fn name(&self) -> &'static str {
        "group_l2_norm"
    }

    fn dimension(&self) -> usize {
        self.groups.total()
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::FINITE
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(Scratch {
            threads: threads.clone(),
            sums: memory::zeros(threads.count())?,
        }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { threads, sums } = work.get();
        let pieces = self.groups.pieces(0, x.len(), threads);
        let sums = &mut sums[..pieces.len()];
        threads.for_pieces(pieces.len()).for_each(pieces.zip(&mut *sums), |(piece, sum)| {
            *sum = self.partial_value(piece.start, &x[piece]);
            Ok(())
        })?;
        Ok(sums.iter().sum())
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(self.each(0, z.len()).all(|(weight, range)| tolerance::at_most(norm(&z[range]), weight)))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        for (weight, range) in self.each(0, v.len()) {
            let (kept, _) = shrinkage(norm(&v[range.clone()]), weight, step);
            range.for_each(|i| y[i] = kept * v[i]);
        }
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(0, v, |_| step, (y, z), &work.get::<Scratch>().threads)
    }

    fn group_end(&self, start: usize) -> usize {
        self.groups.range(self.groups.group_of(start)).end
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(start, v, |i| steps[i], (y, z), &work.get::<Scratch>().threads)
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        let Layout::Equal { size, .. } = self.groups.0 else { return None };
        Some(SumOfNorms { group_size: size, weights: &self.weights, factor: 1.0 })
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self { groups: self.groups.clone(), weights: memory::copy(&self.weights)? })
            .map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_weights(weights, &mut self.weights),
            _ => update.refuse(self.name()),
        }
    }
}
