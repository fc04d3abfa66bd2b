//! Σ wᵢ|xᵢ| + (ρ/2)‖x‖².

use super::l1_norm;
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Penalty, Update, update};
use dpg_linalg::vector::clamp;
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·|xᵢ| + (ridge/2)·‖x‖², for weights ≥ 0 and ridge ≥ 0. It has an `argmin` if
/// ridge > 0. Accepts [`Update::Weights`].
pub fn elastic_net(weights: &[f64], ridge: f64) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    if check::nonnegative_scalar("ridge", ridge)? == 0.0 {
        return l1_norm(weights);
    }
    entrywise(ElasticNet { ridge }, weights.len(), [weights])
}

#[derive(Clone)]
struct ElasticNet {
    ridge: f64,
}

impl Formula<1> for ElasticNet {
    const NAME: &'static str = "elastic_net";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::FINITE | Abilities::PIECEWISE | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX
    }

    #[inline(always)]
    fn value(&self, [w]: [f64; 1], x: f64) -> f64 {
        w * x.abs() + 0.5 * self.ridge * x * x
    }

    #[inline(always)]
    fn conjugate_value(&self, [w]: [f64; 1], z: f64) -> f64 {
        let excess = z - clamp(z, -w, w);
        0.5 * excess * excess / self.ridge
    }

    #[inline(always)]
    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        let y = (v - clamp(v, -step * w, step * w)) / (1.0 + step * self.ridge);
        (y, clamp(v / step, -w, w) + self.ridge * y)
    }

    #[inline(always)]
    fn argmin(&self, [w]: [f64; 1], c: f64) -> f64 {
        (clamp(c, -w, w) - c) * self.ridge.recip()
    }

    fn curvature(&self, _: [f64; 1]) -> f64 {
        self.ridge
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
