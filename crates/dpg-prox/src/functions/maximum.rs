//! w·max xᵢ and w·max |xᵢ|. Their conjugates are the indicators of a simplex and of an l1 ball, so
//! the prox cuts the largest entries down to one level.

use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct};
use crate::threshold::Threshold;
use crate::{Abilities, Convex, Function, Steps, Update, tolerance, update};
use dpg_linalg::{Result, Threads, Workspace, check, memory, vector};

/// weight·max xᵢ on `n` ≥ 1 entries, for a weight ≥ 0. Accepts [`Update::Weights`] of length 1.
pub fn maximum(n: usize, weight: f64) -> Result<Function> {
    super::check_not_empty(n)?;
    Function::new(Maximum::<false> { n, weight: check::nonnegative_scalar("weight", weight)? })
}

/// weight·‖x‖∞ on `n` entries, for a weight ≥ 0. Accepts [`Update::Weights`] of length 1.
pub fn linf_norm(n: usize, weight: f64) -> Result<Function> {
    Function::new(Maximum::<true> { n, weight: check::nonnegative_scalar("weight", weight)? })
}

#[derive(Clone)]
struct Maximum<const ABSOLUTE: bool> {
    n: usize,
    weight: f64,
}

impl<const ABSOLUTE: bool> Maximum<ABSOLUTE> {
    /// Writes the prox, and returns the level that it cuts at.
    fn cut(&self, v: &[f64], step: f64, y: &mut [f64]) -> Threshold {
        let find = if ABSOLUTE { Threshold::of_magnitudes } else { Threshold::of_values };
        let threshold = find(v, step * self.weight, y);
        let level = if ABSOLUTE { threshold.level().max(0.0) } else { threshold.level() };
        let floor = if ABSOLUTE { -level } else { f64::NEG_INFINITY };
        vector::map(y, [v], |_, [v]| vector::clamp(v, floor, level));
        threshold
    }
}

impl<const ABSOLUTE: bool> Convex for Maximum<ABSOLUTE> {
    fn name(&self) -> &'static str {
        if ABSOLUTE { "linf_norm" } else { "maximum" }
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(memory::zeros::<f64>(self.n)?))
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        let largest = || x.iter().copied().fold(f64::NEG_INFINITY, vector::worst);
        Ok(self.weight * if ABSOLUTE { vector::max_abs(x) } else { largest() })
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        // ‖z‖₁ ≤ w ≤ Σz holds only on the simplex.
        let [magnitude, total] = vector::sums([z], |[z]| [z.abs(), z]);
        Ok(tolerance::at_most(magnitude, self.weight)
            && (ABSOLUTE || tolerance::at_most(self.weight, total)))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.cut(v, step, y);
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
        let threshold = self.cut(v, step, y);
        vector::map(z, [v], |_, [v]| {
            (if ABSOLUTE { threshold.excess(v.abs()).copysign(v) } else { threshold.excess(v) })
                / step
        });
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(self.clone()).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => {
                update::assign_weights(weights, std::slice::from_mut(&mut self.weight))
            }
            _ => update.refuse(self.name()),
        }
    }
}

impl<const ABSOLUTE: bool> Derivatives for Maximum<ABSOLUTE> {
    /// The entries that are cut move together.
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Some(step) = (self.n > 0).then(|| steps.at(0)) else { return Ok(()) };
        let y: &mut Vec<f64> = work.get();
        if self.cut(v, step, y).level() <= 0.0 && ABSOLUTE {
            product.diagonal(|_| f64::from(self.weight == 0.0));
            return Ok(());
        }
        product.face(self.n, |i| y[i] != v[i], |i| if ABSOLUTE { v[i].signum() } else { 1.0 });
        product.combine(|_| [-1.0, 1.0]);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
