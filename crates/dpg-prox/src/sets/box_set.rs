//! {x : lo ≤ x ≤ hi}.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Ramp, Update, tolerance, update};
use dpg_linalg::{Result, check, vector};

/// The box lo ≤ x ≤ hi. Bounds may be infinite. Accepts [`Update::Bounds`].
pub fn box_set(lo: &[f64], hi: &[f64]) -> Result<Function> {
    check::bounds(lo, hi)?;
    entrywise(Interval, lo.len(), [lo, hi])
}

#[derive(Clone)]
struct Interval;

impl Formula<2> for Interval {
    const NAME: &'static str = "box";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::SET | Abilities::PIECEWISE
    }

    fn value(&self, _: [f64; 2], _: f64) -> f64 {
        0.0
    }

    fn contains(&self, [lo, hi]: [f64; 2], x: f64) -> bool {
        tolerance::within(x, lo, hi)
    }

    #[inline(always)]
    fn conjugate_value(&self, p: [f64; 2], z: f64) -> f64 {
        let (below, above) = self.ramp(p).slopes();
        self.ramp(p).conjugate_value(vector::clamp(z, below, above))
    }

    fn conjugate_contains(&self, p: [f64; 2], z: f64) -> bool {
        let (below, above) = self.ramp(p).slopes();
        tolerance::within(z, below, above)
    }

    #[inline(always)]
    fn decompose(&self, [lo, hi]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
        let y = vector::clamp(v, lo, hi);
        (y, (v - y) / step)
    }

    #[inline(always)]
    fn ramp(&self, [lo, hi]: [f64; 2]) -> Ramp {
        Ramp::bounds(lo, hi)
    }

    fn update(&self, [old_lo, old_hi]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Bounds(lo, hi) => update::assign_bounds(lo, hi, [old_lo, old_hi]),
            _ => update.refuse(Self::NAME),
        }
    }
}
