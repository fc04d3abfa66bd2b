//! {X : X = X', X ⪰ floor·I}.

use super::square;
use crate::{Abilities, Convex, Function};
use dpg_linalg::{Result, SymmetricEigen, Threads, Workspace, check};

/// The symmetric matrices of this order whose eigenvalues are at least `floor`, as vectors of all
/// order² entries. A floor of 0 gives the positive semidefinite cone.
pub fn psd_cone(order: usize, floor: f64) -> Result<Function> {
    square::entries(order)?;
    Function::new(PsdCone { n: order, floor: check::finite_scalar("floor", floor)? })
}

struct PsdCone {
    n: usize,
    floor: f64,
}

impl Convex for PsdCone {
    fn name(&self) -> &'static str {
        "psd_cone"
    }

    fn dimension(&self) -> usize {
        self.n * self.n
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::SET | Abilities::CONE.when(self.floor == 0.0)
    }

    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        SymmetricEigen::new(self.n).map(Workspace::new)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let slack = square::slack(x);
        let values = work.get::<SymmetricEigen>().eigenvalues(x)?;
        Ok(square::is_symmetric(x, self.n, slack)
            && values.iter().all(|&v| v >= self.floor - slack))
    }

    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(self.floor * square::trace(z, self.n))
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let slack = square::slack(z);
        Ok(work.get::<SymmetricEigen>().eigenvalues(z)?.iter().all(|&value| value <= slack))
    }

    fn prox(&self, v: &[f64], _: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let eigen = work.get::<SymmetricEigen>();
        eigen.decompose(v)?;
        eigen.compose(|value| (value - self.floor).max(0.0), y);
        y.iter_mut().step_by(self.n + 1).for_each(|y| *y += self.floor);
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
        work.get::<SymmetricEigen>().compose(|value| (self.floor - value).max(0.0) / step, z);
        square::subtract_from_skew(v, self.n, step, z);
        Ok(())
    }
}
