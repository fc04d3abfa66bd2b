//! −w·log det X on the symmetric positive definite matrices.

use super::square;
use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct};
use crate::{Abilities, Convex, Function, Steps};
use dpg_linalg::{Result, SymmetricEigen, Threads, Workspace, check, memory};

/// −weight·log det X for a weight > 0, on the symmetric positive definite matrices of this order,
/// as vectors of all order² entries.
pub fn negative_log_det(order: usize, weight: f64) -> Result<Function> {
    square::entries(order)?;
    Function::new(NegativeLogDet { n: order, w: check::positive_scalar("weight", weight)? })
}

struct NegativeLogDet {
    n: usize,
    w: f64,
}

/// The decomposition, and a whole direction.
type Room = (SymmetricEigen, Vec<f64>);

impl NegativeLogDet {
    /// The positive root of y² − v·y − step·w, free of cancellation.
    fn root(&self, v: f64, step: f64) -> f64 {
        let larger = 0.5 * v.abs() + (0.5 * v).hypot((step * self.w).sqrt());
        if v >= 0.0 { larger } else { step * self.w / larger }
    }

    /// −w·Σ log(sign·λᵢ), where an eigenvalue that rounding took across 0 counts as tiny.
    fn barrier(&self, x: &[f64], sign: f64, work: &mut Workspace) -> Result<f64> {
        let values = work.get::<Room>().0.eigenvalues(x)?;
        Ok(-self.w * values.iter().map(|v| (sign * v).max(f64::MIN_POSITIVE).ln()).sum::<f64>())
    }
}

impl Convex for NegativeLogDet {
    fn name(&self) -> &'static str {
        "negative_log_det"
    }

    fn cost(&self) -> usize {
        super::decomposition_cost(self.n, self.n)
    }

    fn dimension(&self) -> usize {
        self.n * self.n
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD
    }

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        Ok(Workspace::new((SymmetricEigen::new(self.n)?, memory::zeros::<f64>(self.n * self.n)?)))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.barrier(x, 1.0, work)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let slack = square::slack(x);
        let values = work.get::<Room>().0.eigenvalues(x)?;
        Ok(square::is_symmetric(x, self.n, slack) && values.iter().all(|&value| value >= -slack))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.barrier(z, -1.0, work)? + self.n as f64 * self.w * (self.w.ln() - 1.0))
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let slack = square::slack(z);
        Ok(work.get::<Room>().0.eigenvalues(z)?.iter().all(|&value| value <= slack))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (eigen, _) = work.get::<Room>();
        eigen.decompose(v)?;
        eigen.compose(|value| self.root(value, step), y);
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
        self.prox(v, step, y, work)?;
        work.get::<Room>().0.compose(|value| self.w / self.root(value, step), z);
        square::subtract_from_skew(v, self.n, step, z);
        Ok(())
    }
}

impl Derivatives for NegativeLogDet {
    fn prox_derivative(
        &self,
        _: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Some(step) = (self.n > 0).then(|| steps.at(0)) else { return Ok(()) };
        let (eigen, whole) = work.get::<Room>();
        product.tangent.scatter(whole);
        eigen.scale_in_eigenbasis(whole, |a, b| {
            let roots = self.root(a, step) * self.root(b, step);
            roots / (roots + step * self.w)
        });
        product.gather(whole);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
