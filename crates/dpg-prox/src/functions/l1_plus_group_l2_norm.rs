//! Σ aᵢ|xᵢ| + Σₖ wₖ‖xₖ‖₂, the sparse group lasso. Its prox shrinks the entries, then the groups.

use super::Groups;
use super::group_l2_norm::{norm, shrinkage, shrinkage_jacobian};
use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct, Separable, SumOfNorms};
use crate::{Abilities, Convex, Function, Steps, Update, tolerance, update};
use dpg_linalg::vector::{self, clamp};
use dpg_linalg::{Result, Workspace, check, memory};
use std::ops::Range;

/// Σ entry_weightsᵢ·|xᵢ| + Σₖ group_weightsₖ·‖xₖ‖₂, for weights ≥ 0. Accepts [`Update::Weights`]
/// with the entries' weights followed by the groups'.
pub fn l1_plus_group_l2_norm(
    groups: Groups,
    entry_weights: &[f64],
    group_weights: &[f64],
) -> Result<Function> {
    check::length("entry_weights", entry_weights.len(), groups.total())?;
    check::nonnegative("entry_weights", entry_weights)?;
    check::length("group_weights", group_weights.len(), groups.count())?;
    check::nonnegative("group_weights", group_weights)?;
    let weights = memory::collect(entry_weights.iter().chain(group_weights).copied())?;
    Function::new(SparseGroup { groups, weights })
}

struct SparseGroup {
    groups: Groups,
    /// Those of the entries, then those of the groups.
    weights: Vec<f64>,
}

impl SparseGroup {
    /// For each group in `start..start + count`: the weights of its entries, its own, and its
    /// entries counted from `start`.
    fn each(
        &self,
        start: usize,
        count: usize,
    ) -> impl Iterator<Item = (&[f64], f64, Range<usize>)> {
        let (of_entries, of_groups) = self.weights.split_at(self.dimension());
        self.groups.within(start, count).map(move |(group, range)| {
            (&of_entries[start..][range.clone()], of_groups[group], range)
        })
    }

    /// Writes the prox, and gives each entry of z to `slope`.
    #[inline(always)]
    fn decompose_with(
        &self,
        start: usize,
        v: &[f64],
        step: impl Fn(usize) -> f64,
        y: &mut [f64],
        mut slope: impl FnMut(usize, f64),
    ) {
        for (entry_weights, weight, range) in self.each(start, v.len()) {
            let step = step(range.start);
            for (i, a) in range.clone().zip(entry_weights) {
                y[i] = v[i] - clamp(v[i], -step * a, step * a);
            }
            let (kept, share) = shrinkage(norm(&y[range.clone()]), weight, step);
            for (i, &a) in range.zip(entry_weights) {
                slope(i, clamp(v[i] / step, -a, a) + share * y[i]);
                y[i] *= kept;
            }
        }
    }
}

impl Convex for SparseGroup {
    fn name(&self) -> &'static str {
        "l1_plus_group_l2_norm"
    }

    fn dimension(&self) -> usize {
        self.groups.total()
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { separable: Some(self), derivatives: Some(self), ..Facets::NONE }
    }
    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        let groups: f64 = self.each(0, x.len()).map(|(_, w, range)| w * norm(&x[range])).sum();
        Ok(groups + vector::sum([x, &self.weights[..x.len()]], |[x, a]| a * x.abs()))
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    /// What the entries' weights cannot absorb must fit in the group's ball.
    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(self.each(0, z.len()).all(|(entry_weights, weight, range)| {
            let squares = vector::sum([&z[range], entry_weights], |[z, a]| {
                let a = a + tolerance::MEMBERSHIP * a;
                (z - clamp(z, -a, a)).powi(2)
            });
            tolerance::at_most(squares.sqrt(), weight)
        }))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.decompose_with(0, v, |_| step, y, |_, _| ());
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        _: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(0, v, |_| step, y, |i, slope| z[i] = slope);
        Ok(())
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

impl Separable for SparseGroup {
    fn group_end(&self, start: usize) -> usize {
        self.groups.end_of(start)
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        _: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(start, v, |i| steps[i], y, |i, slope| z[i] = slope);
        Ok(())
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

impl Derivatives for SparseGroup {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        for (entry_weights, weight, range) in self.each(0, v.len()) {
            let (step, v) = (steps.at(range.start), &v[range]);
            shrinkage_jacobian(&mut product.split_off(v.len()), v.len(), step * weight, |i| {
                let level = step * entry_weights[i];
                (v[i] - clamp(v[i], -level, level), f64::from(v[i].abs() >= level))
            });
        }
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
