//! Huber's loss h(r): r²/2 for |r| ≤ δ, and δ(|r| − δ/2) beyond.

use super::penalty_loss::{Loss, PenaltyLoss, rounded_kink};
use super::radial::radial;
use crate::entrywise::entrywise;
use crate::{Function, Penalty};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·h(xᵢ), where h(r) is r²/2 for |r| ≤ delta and delta·(|r| − delta/2) beyond, for
/// weights ≥ 0 and delta > 0. Accepts [`Update::Weights`](crate::Update::Weights).
pub fn huber_loss(weights: &[f64], delta: f64) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    entrywise(Huber::formula(delta)?, weights.len(), [weights])
}

/// weight·h(‖x‖₂) on `n` entries, with the h of [`huber_loss`]. Accepts
/// [`Update::Weights`](crate::Update::Weights) of length 1.
pub fn huber_norm(n: usize, weight: f64, delta: f64) -> Result<Function> {
    radial("huber_norm", Huber::formula(delta)?, n, check::nonnegative_scalar("weight", weight)?)
}

#[derive(Clone)]
struct Huber {
    delta: f64,
}

impl Huber {
    fn formula(delta: f64) -> Result<PenaltyLoss<Self>> {
        Ok(PenaltyLoss(Self { delta: check::positive_scalar("delta", delta)? }))
    }
}

impl Loss<1> for Huber {
    const NAME: &'static str = "huber_loss";
    const SMOOTH: bool = true;

    #[inline(always)]
    fn penalty(&self, [w]: [f64; 1]) -> Penalty {
        rounded_kink(0.0, -w * self.delta, w * self.delta, w)
    }
}
