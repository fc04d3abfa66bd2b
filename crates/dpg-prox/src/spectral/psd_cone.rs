//! {X : X = X', X ⪰ floor·I}, and its slice by trace X = total.

use super::square;
use crate::convex::missing;
use crate::facets::{Cone, Conic, Derivatives, Domain, Facets, JacobianProduct};
use crate::{Abilities, Convex, Function, Steps, recession};
use dpg_linalg::{Level, PsdProjection, Result, Threads, Workspace, check, fail};
use std::ops::Range;

/// The symmetric matrices of this order whose eigenvalues are at least `floor`, as vectors of all
/// order² entries. A floor of 0 gives the positive semidefinite cone.
pub fn psd_cone(order: usize, floor: f64) -> Result<Function> {
    square::entries(order)?;
    let floor = check::finite_scalar("floor", floor)?;
    Function::new(PsdCone { n: order, floor, level: Level::At(floor) })
}

/// The members of [`psd_cone`] with this trace, which is at least order·floor.
pub fn spectraplex(order: usize, floor: f64, trace: f64) -> Result<Function> {
    square::entries(order)?;
    let least = order as f64 * check::finite_scalar("floor", floor)?;
    let total = check::finite_scalar("trace", trace)? - least;
    if !(total >= 0.0 && total.is_finite()) || (order == 0 && trace != 0.0) {
        let bound = if order == 0 { "exactly" } else { "at least" };
        fail!(InvalidArgument, "trace is {trace:?}; expected {bound} order * floor = {least:?}");
    }
    Function::new(PsdCone { n: order, floor, level: Level::Trace(total) })
}

/// The projection is floor·I plus the part of the matrix above `level`.
struct PsdCone {
    n: usize,
    floor: f64,
    level: Level,
}

impl Convex for PsdCone {
    fn name(&self) -> &'static str {
        match self.level {
            Level::At(_) => "psd_cone",
            Level::Trace(_) => "spectraplex",
        }
    }

    fn cost(&self) -> usize {
        super::decomposition_cost(self.n, self.n)
    }

    fn dimension(&self) -> usize {
        self.n * self.n
    }

    fn abilities(&self) -> Abilities {
        let cone = Abilities::CONE.when(self.level == Level::At(0.0));
        Abilities::STANDARD
            | Abilities::SET
            | cone
            | Abilities::CONIC.when(matches!(self.level, Level::At(_)))
    }

    fn facets(&self) -> Facets<'_> {
        Facets { conic: Some(self), derivatives: Some(self), domain: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        PsdProjection::new(self.n).map(Workspace::new)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let (n, slack) = (self.n, square::slack(x));
        if let Level::Trace(total) = self.level
            && !((square::trace(x, n) - n as f64 * self.floor - total).abs() <= slack * n as f64)
        {
            return Ok(false);
        }
        Ok(square::is_symmetric(x, n, slack)
            && work.get::<PsdProjection>().extreme_eigenvalues(x)?[0] >= self.floor - slack)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let spread = match self.level {
            Level::Trace(total) if total > 0.0 => {
                total * work.get::<PsdProjection>().extreme_eigenvalues(z)?[1]
            }
            _ => 0.0,
        };
        Ok(self.floor * square::trace(z, self.n) + spread)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        Ok(matches!(self.level, Level::Trace(_))
            || work.get::<PsdProjection>().extreme_eigenvalues(z)?[1] <= square::slack(z))
    }

    fn prox(&self, v: &[f64], _: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        work.get::<PsdProjection>().upper_part(v, self.level, self.floor, y)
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
        work.get::<PsdProjection>().remainder([v, y], self.floor, step, z);
        Ok(())
    }
}

impl Domain for PsdCone {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.prox(v, 1.0, out, work)
    }

    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        let bounded = matches!(self.level, Level::Trace(_));
        bounded.then(|| self.conjugate_value(direction, work)).transpose()
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        recession::slope(self, direction, excess, work)
    }
}

impl Conic for PsdCone {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        visit(0..self.dimension(), Cone::Semidefinite(self.n));
    }

    fn write_frame(&self, apex: &mut [f64], _: &mut [f64]) {
        apex.iter_mut().step_by(self.n + 1).for_each(|apex| *apex = self.floor);
    }
}

impl Derivatives for PsdCone {
    fn prox_derivative(
        &self,
        _: &[f64],
        _: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        work.get::<PsdProjection>().derivative(product.tangent, product.out);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
