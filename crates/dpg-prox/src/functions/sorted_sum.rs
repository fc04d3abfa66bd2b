//! Σ wᵢx₍ᵢ₎ over the entries, or their magnitudes, from the largest down, with falling weights.
//! The prox keeps that order, so it is a sort and a monotone fit.

use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct};
use crate::isotonic::Isotonic;
use crate::{Abilities, Convex, Function, Steps, Update, tolerance, update};
use dpg_linalg::{Result, Threads, Workspace, check, fail, memory};

/// Σ weightsᵢ·|x|₍ᵢ₎, where |x|₍₀₎ is the largest magnitude, for weights ≥ 0 that never rise: the
/// penalty of SLOPE. Accepts [`Update::Weights`].
pub fn sorted_l1_norm(weights: &[f64]) -> Result<Function> {
    check_falling(weights)?;
    Function::new(SortedSum { weights: memory::copy(weights)?, largest: None })
}

/// weight times the sum of the `k` largest of `n` entries, for 1 ≤ k ≤ n and a weight ≥ 0. Accepts
/// [`Update::Weights`] of length 1.
pub fn sum_of_largest(n: usize, k: usize, weight: f64) -> Result<Function> {
    if !(1..=n).contains(&k) {
        fail!(InvalidArgument, "k is {k}; expected from 1 to the dimension {n}");
    }
    let mut weights = memory::zeros(check::dimension("the dimension", n)?)?;
    weights[..k].fill(check::nonnegative_scalar("weight", weight)?);
    Function::new(SortedSum { weights, largest: Some(k) })
}

fn check_falling(weights: &[f64]) -> Result<()> {
    check::nonnegative("weights", weights)?;
    if let Some(i) = weights.windows(2).position(|pair| pair[1] > pair[0]) {
        let (next, before, weight) = (i + 1, weights[i], weights[i + 1]);
        fail!(
            InvalidArgument,
            "weights[{next}] is {weight:?}; expected at most weights[{i}], which is {before:?}"
        );
    }
    Ok(())
}

struct SortedSum {
    weights: Vec<f64>,
    /// The k of a sum of the largest entries; `None` for the norm, which sorts magnitudes.
    largest: Option<usize>,
}

struct Scratch {
    /// The entries or their magnitudes, largest first, each with its index.
    sorted: Vec<(f64, usize)>,
    fit: Vec<f64>,
    /// A whole vector, for derivatives.
    spread: Vec<f64>,
    isotonic: Isotonic,
}

impl SortedSum {
    fn is_norm(&self) -> bool {
        self.largest.is_none()
    }

    fn sort<'a>(&self, x: &[f64], work: &'a mut Workspace) -> &'a mut Scratch {
        let scratch: &mut Scratch = work.get();
        for (i, (slot, &x)) in scratch.sorted.iter_mut().zip(x).enumerate() {
            *slot = (if self.is_norm() { x.abs() } else { x }, i);
        }
        scratch.sorted.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        scratch
    }

    /// Writes the prox, and leaves it in sorted order in the scratch.
    fn shrink<'a>(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        work: &'a mut Workspace,
    ) -> &'a Scratch {
        let scratch = self.sort(v, work);
        let Scratch { sorted, fit, isotonic, .. } = scratch;
        for k in 0..v.len() {
            fit[k] = sorted[k].0 - step * self.weights[k];
        }
        isotonic.decreasing(fit);
        for (fit, &(_, i)) in fit.iter_mut().zip(sorted.iter()) {
            if self.is_norm() && *fit < 0.0 {
                *fit = 0.0;
            }
            y[i] = self.sign(v[i]) * *fit;
        }
        scratch
    }

    /// The factor between an entry and what is sorted.
    fn sign(&self, entry: f64) -> f64 {
        if self.is_norm() { entry.signum() } else { 1.0 }
    }
}

impl Convex for SortedSum {
    fn name(&self) -> &'static str {
        if self.is_norm() { "sorted_l1_norm" } else { "sum_of_largest" }
    }

    fn cost(&self) -> usize {
        30 * self.weights.len()
    }

    fn dimension(&self) -> usize {
        self.weights.len()
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let n = self.dimension();
        let (sorted, fit) = (memory::filled(n, (0.0, 0))?, memory::zeros(n)?);
        Ok(Workspace::new(Scratch {
            sorted,
            fit,
            spread: memory::zeros(n)?,
            isotonic: Isotonic::new(n)?,
        }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.sort(x, work).sorted.iter().zip(&self.weights).map(|((x, _), w)| w * x).sum())
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    /// The weights majorize z: weakly for the norm, and otherwise with equal totals.
    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let (mut total, mut limit) = (0.0, 0.0);
        let below = self.sort(z, work).sorted.iter().zip(&self.weights).all(|((z, _), w)| {
            (total, limit) = (total + z, limit + w);
            tolerance::at_most(total, limit)
        });
        Ok(below && (self.is_norm() || tolerance::at_most(limit, total)))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.shrink(v, step, y, work);
        Ok(())
    }

    /// In a pool of equal y, z = mean(w) + (v − mean(v))/step. An entry alone gets just its weight.
    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { sorted, fit, .. } = self.shrink(v, step, y, work);
        let mut start = 0;
        for pool in fit.chunk_by(|a, b| a == b) {
            let range = start..start + pool.len();
            start = range.end;
            let (members, weights) = (&sorted[range.clone()], &self.weights[range]);
            let (first, base) = if self.is_norm() && pool[0] == 0.0 {
                (0.0, 0.0)
            } else {
                let first = members[0].0;
                let total: f64 =
                    members.iter().zip(weights).map(|((v, _), w)| w - (v - first) / step).sum();
                (first, total / pool.len() as f64)
            };
            for &(entry, i) in members {
                z[i] = self.sign(v[i]) * (base + (entry - first) / step);
            }
        }
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self { weights: memory::copy(&self.weights)?, ..*self }).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match (update, self.largest) {
            (Update::Weights(weights), None) => {
                check_falling(weights)?;
                update::assign("weights", weights, &mut self.weights)
            }
            (Update::Weights(weights), Some(k)) => {
                update::assign_weights(weights, &mut self.weights[..1])?;
                self.weights[..k].fill(weights[0]);
                Ok(())
            }
            _ => update.refuse(self.name()),
        }
    }
}

impl Derivatives for SortedSum {
    /// The mean over each pool of the latest fit.
    fn prox_derivative(
        &self,
        v: &[f64],
        _: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let (Scratch { sorted, fit, spread, .. }, mut start) = (work.get(), 0);
        product.tangent.scatter(spread);
        for pool in fit.chunk_by(|a, b| a == b) {
            let members = sorted[start..][..pool.len()].iter().map(|member| member.1);
            let total: f64 = members.clone().map(|i| self.sign(v[i]) * spread[i]).sum();
            let mean =
                if self.is_norm() && pool[0] == 0.0 { 0.0 } else { total / pool.len() as f64 };
            members.for_each(|i| spread[i] = self.sign(v[i]) * mean);
            start += pool.len();
        }
        product.gather(spread);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
