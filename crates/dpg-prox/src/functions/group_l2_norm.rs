//! Σₖ wₖ‖xₖ‖₂ over groups of consecutive entries.

use super::{Groups, equal_groups};
use crate::convex::missing;
use crate::facets::{Cone, Conic, Derivatives, Facets, JacobianProduct, Separable, SumOfNorms};
use crate::parameters::Parameters;
use crate::{Abilities, Convex, Function, Steps, Update, tolerance, update};
use dpg_linalg::{Result, Threads, Workspace, check, memory, vector};
use std::ops::Range;

/// Σₖ weightsₖ·‖xₖ‖₂, with one weight ≥ 0 for each group. Accepts [`Update::Weights`].
pub fn group_l2_norm(groups: Groups, weights: &[f64]) -> Result<Function> {
    check::length("weights", weights.len(), groups.count())?;
    check::nonnegative("weights", weights)?;
    group_l2_norm_of_checked(groups, memory::copy(weights)?)
}

/// [`group_l2_norm`] with valid weights, which it takes without a copy.
#[doc(hidden)]
pub fn group_l2_norm_of_checked(groups: Groups, weights: Vec<f64>) -> Result<Function> {
    assert_eq!(weights.len(), groups.count());
    Function::new(GroupL2Norm { groups, weights: Parameters::new([weights]) })
}

struct GroupL2Norm {
    groups: Groups,
    weights: Parameters<1>,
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

/// The Jacobian of shrinking a group by `threshold`. `entry` gives each of its inputs, with the
/// slope, 0 or 1, at which that follows v.
#[inline(always)]
pub(super) fn shrinkage_jacobian(
    block: &mut JacobianProduct,
    length: usize,
    threshold: f64,
    entry: impl Fn(usize) -> (f64, f64),
) {
    let norm = (0..length).map(|i| entry(i).0.powi(2)).sum::<f64>().sqrt();
    if norm <= threshold {
        return block.diagonal(|i| if threshold > 0.0 { 0.0 } else { entry(i).1 });
    }
    block.diagonal(|i| (1.0 - threshold / norm) * entry(i).1);
    block.add_rank_one(threshold / norm, |i| entry(i).0 / norm);
}

impl GroupL2Norm {
    /// The weight and the entries, counted from `start`, of each group in `start..start + count`.
    #[inline(always)]
    fn each(&self, start: usize, count: usize) -> impl Iterator<Item = (f64, Range<usize>)> {
        self.groups.within(start, count).map(|(group, range)| (self.weights[0][group], range))
    }

    /// The value of the whole groups from entry `start` on.
    fn partial_value(&self, start: usize, x: &[f64]) -> f64 {
        match self.groups.equal_size() {
            Some(size) => equal_groups::value(size, &self.weights[0][start / size..], x),
            None => self.each(start, x.len()).map(|(weight, range)| weight * norm(&x[range])).sum(),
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
            if let Some(size) = self.groups.equal_size() {
                equal_groups::decompose(size, &self.weights[0][first / size..], v, step, (y, z));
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
        Abilities::STANDARD | Abilities::FINITE | Abilities::CONIC
    }

    fn facets(&self) -> Facets<'_> {
        Facets { separable: Some(self), conic: Some(self), derivatives: Some(self), ..Facets::NONE }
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

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self { groups: self.groups.clone(), weights: self.weights.private_copy()? })
            .map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => {
                update::assign_weights(weights, &mut self.weights.exclusive()?[0])
            }
            _ => update.refuse(self.name()),
        }
    }
}

impl Separable for GroupL2Norm {
    fn group_end(&self, start: usize) -> usize {
        self.groups.end_of(start)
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
        let group_size = self.groups.equal_size()?;
        Some(SumOfNorms { group_size, weights: &self.weights[0], factor: 1.0 })
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }
}

impl Conic for GroupL2Norm {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        self.each(0, self.dimension()).for_each(|(weight, range)| visit(range, Cone::Norm(weight)));
    }

    fn write_frame(&self, _: &mut [f64], _: &mut [f64]) {}
}

impl Derivatives for GroupL2Norm {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        for (weight, range) in self.each(0, v.len()) {
            let (mut block, threshold) =
                (product.split_off(range.len()), steps.at(range.start) * weight);
            shrinkage_jacobian(&mut block, range.len(), threshold, |i| (v[range.start + i], 1.0));
        }
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
