//! w‖x‖₂³.

use super::radial::radial;
use crate::entrywise::Formula;
use crate::{Abilities, Function, Update, update};
use dpg_linalg::{Result, check};

/// weight·‖x‖₂³ on `n` entries, for a weight > 0. Accepts [`Update::Weights`] of length 1.
pub fn cubed_l2_norm(n: usize, weight: f64) -> Result<Function> {
    radial(Cube::NAME, Cube, n, check::positive_scalar("weight", weight)?)
}

/// w·r³ for r ≥ 0.
#[derive(Clone)]
struct Cube;

impl Formula<1> for Cube {
    const NAME: &'static str = "cubed_l2_norm";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::FINITE | Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE
    }

    fn value(&self, [w]: [f64; 1], r: f64) -> f64 {
        w * r * r * r
    }

    fn conjugate_value(&self, p: [f64; 1], z: f64) -> f64 {
        -2.0 / 3.0 * z * self.argmin(p, z)
    }

    /// The root of y + 3·step·w·y² = v.
    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        let y = v / (0.5 + (0.25 + 3.0 * step * w * v).sqrt());
        (y, 3.0 * w * y * y)
    }

    fn argmin(&self, [w]: [f64; 1], c: f64) -> f64 {
        -(c / (3.0 * w)).sqrt()
    }

    fn prox_slope(&self, [w]: [f64; 1], v: f64, step: f64) -> f64 {
        (1.0 + 12.0 * step * w * v).sqrt().recip()
    }

    /// At 0 it is infinite, and 0 stands in.
    fn argmin_slope(&self, p: [f64; 1], c: f64) -> f64 {
        if c > 0.0 { 0.5 * self.argmin(p, c) / c } else { 0.0 }
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
