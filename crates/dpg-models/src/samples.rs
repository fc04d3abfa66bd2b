//! The fit to samples that have weights, or of which some are missing.

use crate::Options;
use crate::options::known;
use dpg_linalg::{Result, check, fail, memory, vector};
use dpg_prox::{Function, functions, rules, sets};

/// ½Σ weightsᵢ·(xᵢ − dataᵢ)² on lo ≤ x ≤ hi, where a missing sample has the weight 0.
pub fn fit(
    name: &str,
    data: &[f64],
    weights: Option<&[f64]>,
    [lo, hi]: [f64; 2],
    options: &Options,
) -> Result<Function> {
    let (n, missing) = (data.len(), options.missing(name, data)?);
    let bounds = match lo.is_finite() || hi.is_finite() {
        true => Some([memory::filled(n, lo)?, memory::filled(n, hi)?]),
        false => None,
    };
    let bounds = bounds.as_ref().map(|[lo, hi]| [&lo[..], hi]);
    if weights.is_none() && missing.is_none() {
        let Some([lo, hi]) = bounds else { return functions::squared_distance(data, 1.0) };
        return rules::add_quadratic(sets::box_set(lo, hi)?, data, 1.0);
    }
    let missing = missing.map_or_else(|| memory::zeros(n), Ok)?;
    let weights = weights.map_or_else(|| memory::filled(n, 1.0), memory::copy)?;
    check::length("sample_weights", weights.len(), n)?;
    check::nonnegative("sample_weights", &weights)?;
    let weights = known(&weights, &missing)?;
    if vector::max_abs(&weights) == 0.0 {
        fail!(
            InvalidArgument,
            "every entry of {name} is missing or has the weight 0; expected one that is known"
        );
    }
    functions::weighted_distance(&known(data, &missing)?, &weights, bounds)
}
