//! {x : lo ≤ x ≤ hi}.

use super::intervals::{Interval, intervals};
use crate::{Function, Update, update};
use dpg_linalg::{Result, check};

/// The box lo ≤ x ≤ hi. Bounds may be infinite. Accepts [`Update::Bounds`].
pub fn box_set(lo: &[f64], hi: &[f64]) -> Result<Function> {
    check::bounds(lo, hi)?;
    intervals(Between, lo.len(), [lo, hi])
}

#[derive(Clone)]
struct Between;

impl Interval<2> for Between {
    const NAME: &'static str = "box";

    #[inline(always)]
    fn ends(&self, bounds: [f64; 2]) -> [f64; 2] {
        bounds
    }

    fn update(&self, [old_lo, old_hi]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Bounds(lo, hi) => update::assign_bounds(lo, hi, [old_lo, old_hi]),
            _ => update.refuse(Self::NAME),
        }
    }
}
