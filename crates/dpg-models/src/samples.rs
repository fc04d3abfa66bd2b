//! The fit to samples that have weights, or of which some are missing.

use crate::Options;
use crate::options::known;
use dpg_linalg::{Result, check, fail, memory, vector};
use dpg_prox::{Function, functions, rules, sets};
use std::borrow::Cow;

/// ½Σ weightsᵢ·(xᵢ − dataᵢ)², where a missing sample has the weight 0.
pub struct Fit<'a> {
    pub data: Cow<'a, [f64]>,
    pub weights: Option<Vec<f64>>,
}

impl<'a> Fit<'a> {
    pub fn new(
        name: &str,
        data: &'a [f64],
        weights: Option<&[f64]>,
        options: &Options,
    ) -> Result<Self> {
        let (n, missing) = (data.len(), options.missing(name, data)?);
        if weights.is_none() && missing.is_none() {
            return Ok(Self { data: data.into(), weights: None });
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
        Ok(Self { data: known(data, &missing)?.into(), weights: Some(weights) })
    }

    /// The function, on lo ≤ x ≤ hi.
    pub fn within(&self, [lo, hi]: [f64; 2]) -> Result<Function> {
        let n = self.data.len();
        let bounds = match lo.is_finite() || hi.is_finite() {
            true => Some([memory::filled(n, lo)?, memory::filled(n, hi)?]),
            false => None,
        };
        match (&self.weights, bounds.as_ref().map(|[lo, hi]| [&lo[..], hi])) {
            (Some(weights), bounds) => functions::weighted_distance(&self.data, weights, bounds),
            (None, Some([lo, hi])) => rules::add_quadratic(sets::box_set(lo, hi)?, &self.data, 1.0),
            (None, None) => functions::squared_distance(&self.data, 1.0),
        }
    }
}
