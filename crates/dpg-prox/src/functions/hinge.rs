//! Σ wᵢ max(0, 1 − lᵢxᵢ), and the same with each term squared.

use super::penalty_loss::{Loss, PenaltyLoss, check_labelled, rounded_kink};
use crate::entrywise::entrywise;
use crate::{Function, Penalty};
use dpg_linalg::Result;

/// Σ weightsᵢ·max(0, 1 − labelsᵢ·xᵢ), for labels ±1 and weights ≥ 0. Accepts
/// [`Update::Weights`](crate::Update::Weights).
pub fn hinge_loss(labels: &[f64], weights: &[f64]) -> Result<Function> {
    check_labelled(labels, weights)?;
    entrywise(PenaltyLoss(Hinge), labels.len(), [weights, labels])
}

/// Σ weightsᵢ·max(0, 1 − labelsᵢ·xᵢ)², for labels ±1 and weights ≥ 0. Accepts
/// [`Update::Weights`](crate::Update::Weights).
pub fn squared_hinge_loss(labels: &[f64], weights: &[f64]) -> Result<Function> {
    check_labelled(labels, weights)?;
    entrywise(PenaltyLoss(SquaredHinge), labels.len(), [weights, labels])
}

/// The slopes below and above the label: `steepest` on the wrong side, and 0 on the right one.
#[inline(always)]
fn slopes(label: f64, steepest: f64) -> (f64, f64) {
    if label > 0.0 { (-steepest, 0.0) } else { (0.0, steepest) }
}

#[derive(Clone)]
struct Hinge;

impl Loss<2> for Hinge {
    const NAME: &'static str = "hinge_loss";

    #[inline(always)]
    fn penalty(&self, [w, label]: [f64; 2]) -> Penalty {
        let (below, above) = slopes(label, w);
        Penalty::kink(label, below, above)
    }
}

#[derive(Clone)]
struct SquaredHinge;

impl Loss<2> for SquaredHinge {
    const NAME: &'static str = "squared_hinge_loss";
    const SMOOTH: bool = true;

    #[inline(always)]
    fn penalty(&self, [w, label]: [f64; 2]) -> Penalty {
        let (below, above) = slopes(label, f64::INFINITY);
        rounded_kink(label, below, above, 2.0 * w)
    }
}
