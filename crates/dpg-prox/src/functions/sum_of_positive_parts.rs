//! Σ wᵢ max(0, xᵢ).

use super::ramp_loss::{Loss, RampLoss};
use crate::entrywise::entrywise;
use crate::{Function, Ramp};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·max(0, xᵢ), for weights ≥ 0. Accepts [`Update::Weights`](crate::Update::Weights).
pub fn sum_of_positive_parts(weights: &[f64]) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    entrywise(RampLoss(PositivePart), weights.len(), [weights])
}

#[derive(Clone)]
struct PositivePart;

impl Loss<1> for PositivePart {
    const NAME: &'static str = "sum_of_positive_parts";

    #[inline(always)]
    fn ramp(&self, [w]: [f64; 1]) -> Ramp {
        Ramp::kink(0.0, 0.0, w)
    }
}
