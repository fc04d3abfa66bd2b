//! Σ wᵢ|xᵢ|.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Penalty, Update, tolerance, update};
use dpg_linalg::{Result, check, vector};

/// Σ weightsᵢ·|xᵢ|, for weights ≥ 0. Accepts [`Update::Weights`].
pub fn l1_norm(weights: &[f64]) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    entrywise(Absolute, weights.len(), [weights])
}

#[derive(Clone)]
pub(super) struct Absolute;

impl Formula<1> for Absolute {
    const NAME: &'static str = "l1_norm";
    const UPDATABLE: bool = true;
    const IS_NORM: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::FINITE | Abilities::PIECEWISE
    }

    #[inline(always)]
    fn value(&self, [w]: [f64; 1], x: f64) -> f64 {
        w * x.abs()
    }

    fn conjugate_value(&self, _: [f64; 1], _: f64) -> f64 {
        0.0
    }

    fn conjugate_contains(&self, [w]: [f64; 1], z: f64) -> bool {
        tolerance::at_most(z.abs(), w)
    }

    #[inline(always)]
    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        (v - vector::clamp(v, -step * w, step * w), vector::clamp(v / step, -w, w))
    }

    fn penalty(&self, [w]: [f64; 1]) -> Penalty {
        Penalty::kink(0.0, -w, w)
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_weights(weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
