//! {x : x ≤ b}.

use super::intervals::{Interval, intervals};
use crate::{Function, Update, update};
use dpg_linalg::{Result, check};

/// {x : x ≤ b} for a finite b, so that g(Ax) means Ax ≤ b. Accepts [`Update::RightHandSide`].
pub fn at_most(b: &[f64]) -> Result<Function> {
    check::finite("b", b)?;
    intervals(AtMost, b.len(), [b])
}

#[derive(Clone)]
struct AtMost;

impl Interval<1> for AtMost {
    const NAME: &'static str = "at_most";

    #[inline(always)]
    fn ends(&self, [b]: [f64; 1]) -> [f64; 2] {
        [f64::NEG_INFINITY, b]
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::RightHandSide(b) => update::assign("b", b, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
