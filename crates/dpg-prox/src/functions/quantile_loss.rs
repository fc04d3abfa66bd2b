//! Σ wᵢ max(τxᵢ, (τ − 1)xᵢ), the pinball loss.

use super::ramp_loss::{Loss, RampLoss};
use crate::entrywise::entrywise;
use crate::{Function, Ramp};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·max(level·xᵢ, (level − 1)·xᵢ), for weights ≥ 0 and a level from 0 to 1. Accepts
/// [`Update::Weights`](crate::Update::Weights).
pub fn quantile_loss(weights: &[f64], level: f64) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    check::scalar("level", level, (0.0..=1.0).contains(&level), "a number from 0 to 1")?;
    entrywise(RampLoss(Pinball { level }), weights.len(), [weights])
}

#[derive(Clone)]
struct Pinball {
    level: f64,
}

impl Loss<1> for Pinball {
    const NAME: &'static str = "quantile_loss";

    #[inline(always)]
    fn ramp(&self, [w]: [f64; 1]) -> Ramp {
        Ramp::kink(0.0, w * (self.level - 1.0), w * self.level)
    }
}
