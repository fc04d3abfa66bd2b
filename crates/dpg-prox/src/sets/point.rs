//! {b}.

use super::intervals::{Interval, intervals};
use crate::{Function, Update, update};
use dpg_linalg::{Result, check};

/// The single point b, so that g(Ax) means Ax = b. Accepts [`Update::RightHandSide`] and
/// [`Update::Center`], which both replace b.
pub fn point(b: &[f64]) -> Result<Function> {
    check::finite("b", b)?;
    intervals(Singleton, b.len(), [b])
}

#[derive(Clone)]
struct Singleton;

impl Interval<1> for Singleton {
    const NAME: &'static str = "point";

    #[inline(always)]
    fn ends(&self, [b]: [f64; 1]) -> [f64; 2] {
        [b, b]
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::RightHandSide(b) | Update::Center(b) => update::assign("b", b, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
