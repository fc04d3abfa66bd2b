//! w‖x‖₂.

use super::l1_norm::Absolute;
use super::radial::radial;
use crate::Function;
use dpg_linalg::{Result, check};

/// weight·‖x‖₂ on `n` entries, for a weight ≥ 0. Accepts
/// [`Update::Weights`](crate::Update::Weights) of length 1.
pub fn l2_norm(n: usize, weight: f64) -> Result<Function> {
    radial("l2_norm", Absolute, n, check::nonnegative_scalar("weight", weight)?)
}
