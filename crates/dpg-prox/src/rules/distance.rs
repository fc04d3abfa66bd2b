//! The Euclidean distance to a set, and its square.

use super::moreau_envelope;
use super::wrapper::{Scratch, inherit, require};
use crate::convex::missing;
use crate::facets::*;
use crate::{Abilities, Convex, Function, Steps, tolerance};
use dpg_linalg::{Result, Workspace, check, vector};

/// weight·dist(x, set), for a weight > 0.
pub fn distance_to_set(set: Function, weight: f64) -> Result<Function> {
    check_arguments(&set, weight)?;
    Function::new(Distance { inner: set, weight })
}

/// (weight/2)·dist(x, set)², for a weight > 0.
pub fn squared_distance_to_set(set: Function, weight: f64) -> Result<Function> {
    check_arguments(&set, weight)?;
    moreau_envelope(set, weight.recip())
}

fn check_arguments(set: &Function, weight: f64) -> Result<()> {
    require("set", set, Abilities::SET | Abilities::PROX, "a set with a projection")?;
    check::positive_scalar("weight", weight).map(drop)
}

struct Distance {
    inner: Function,
    weight: f64,
}

impl Distance {
    /// Moves toward the projection by at most step·weight.
    fn approach(
        &self,
        v: &[f64],
        step: f64,
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        self.inner.decompose(v, step, y, z, work)?;
        let slope = vector::norm(z);
        if slope > self.weight {
            vector::scale(self.weight / slope, z);
            vector::map(y, [v, z], |_, [v, z]| v - step * z);
        }
        Ok(())
    }
}

impl Convex for Distance {
    inherit!(dimension, workspace, parts, passed_updates, conjugate_value);

    fn name(&self) -> &'static str {
        "distance_to_set"
    }

    fn abilities(&self) -> Abilities {
        (self.inner.abilities() & Abilities::STANDARD) | Abilities::VALUE | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: None,
            piecewise: None,
            conic: None,
            least_squares: None,
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }
    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, spare: normal, inner } = work.get();
        self.inner.decompose(x, 1.0, point, normal, inner)?;
        Ok(self.weight * vector::norm(normal))
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        Ok(tolerance::at_most(vector::norm(z), self.weight)
            && self.inner.conjugate_contains(z, &mut work.get::<Scratch>().inner)?)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { spare: z, inner, .. } = work.get();
        self.approach(v, step, (y, z), inner)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.approach(v, step, (y, z), &mut work.get::<Scratch>().inner)
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(|inner| distance_to_set(inner, self.weight)).transpose()
    }
}

impl Domain for Distance {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        out.copy_from_slice(v);
        Ok(())
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    /// The distance to the set's recession cone.
    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let slope = self.inner.recession(direction, excess, &mut work.get::<Scratch>().inner)?;
        let distance = vector::norm(excess);
        excess.fill(0.0);
        Ok(slope + self.weight * distance)
    }
}

impl Derivatives for Distance {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Some(step) = (!v.is_empty()).then(|| steps.at(0)) else { return Ok(()) };
        let Scratch { point, spare: normal, inner } = work.get();
        self.inner.decompose(v, step, point, normal, inner)?;
        self.inner.prox_derivative(v, steps, product.reborrow(), inner)?;
        // The share of the way to the set that the prox goes.
        let share = self.weight / vector::norm(normal);
        if share < 1.0 {
            product.combine(|_| [share, 1.0 - share]);
            product.add_projection(share, normal);
        }
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
