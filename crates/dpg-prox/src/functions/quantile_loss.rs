//! Σ wᵢ max(τxᵢ, (τ − 1)xᵢ), the pinball loss.

use super::penalty_loss::{Loss, PenaltyLoss};
use crate::entrywise::entrywise;
use crate::{Function, Penalty};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·max(level·xᵢ, (level − 1)·xᵢ), for weights ≥ 0 and a level from 0 to 1. Accepts
/// [`Update::Weights`](crate::Update::Weights).
pub fn quantile_loss(weights: &[f64], level: f64) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    check::scalar("level", level, (0.0..=1.0).contains(&level), "a number from 0 to 1")?;
    entrywise(PenaltyLoss(Pinball { level }), weights.len(), [weights])
}

#[derive(Clone)]
struct Pinball {
    level: f64,
}

impl Loss<1> for Pinball {
    const NAME: &'static str = "quantile_loss";

    #[inline(always)]
    fn penalty(&self, [w]: [f64; 1]) -> Penalty {
        Penalty::kink(0.0, w * (self.level - 1.0), w * self.level)
    }
}
