//! ½ Σ wᵢxᵢ².

use super::diagonal_quadratic;
use crate::Function;
use dpg_linalg::{Result, check, memory};

/// ½ Σ weightsᵢ·xᵢ², for weights ≥ 0. It has an `argmin` if all are above 0. Accepts
/// [`Update::Linear`](crate::Update::Linear), which adds a term q'x.
pub fn squared_l2_norm(weights: &[f64]) -> Result<Function> {
    check::nonnegative("weights", weights)?;
    diagonal_quadratic(weights, &memory::zeros(weights.len())?)
}
