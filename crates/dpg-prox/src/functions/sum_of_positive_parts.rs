//! Σ wᵢ max(0, xᵢ).

use super::penalty_loss::{Loss, PenaltyLoss};
use crate::entrywise::entrywise;
use crate::{Function, Penalty};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·max(0, xᵢ), for weights ≥ 0. Accepts [`Update::Weights`](crate::Update::Weights).
pub fn sum_of_positive_parts(weights: &[f64]) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    entrywise(PenaltyLoss(PositivePart), weights.len(), [weights])
}

#[derive(Clone)]
struct PositivePart;

impl Loss<1> for PositivePart {
    const NAME: &'static str = "sum_of_positive_parts";

    #[inline(always)]
    fn penalty(&self, [w]: [f64; 1]) -> Penalty {
        Penalty::kink(0.0, 0.0, w)
    }
}
