//! (w/2)‖x − a‖².

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, update};
use dpg_linalg::{Result, check};

/// (weight/2)·‖x − center‖², for a weight > 0. Accepts [`Update::Center`].
pub fn squared_distance(center: &[f64], weight: f64) -> Result<Function> {
    check::finite("center", center)?;
    entrywise(Square { w: check::positive_scalar("weight", weight)? }, center.len(), [center])
}

#[derive(Clone)]
struct Square {
    w: f64,
}

impl Formula<1> for Square {
    const NAME: &'static str = "squared_distance";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ANY_QUADRATIC | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX
    }

    #[inline(always)]
    fn value(&self, [a]: [f64; 1], x: f64) -> f64 {
        0.5 * self.w * (x - a) * (x - a)
    }

    #[inline(always)]
    fn conjugate_value(&self, [a]: [f64; 1], z: f64) -> f64 {
        z * (a + 0.5 * z / self.w)
    }

    #[inline(always)]
    fn decompose(&self, [a]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        let kept = 1.0 / (1.0 + step * self.w);
        (kept * v + step * self.w * kept * a, self.w * kept * (v - a))
    }

    #[inline(always)]
    fn argmin(&self, [a]: [f64; 1], c: f64) -> f64 {
        a - c * self.w.recip()
    }

    #[inline(always)]
    fn gradient(&self, [a]: [f64; 1], x: f64) -> f64 {
        self.w * (x - a)
    }

    fn curvature(&self, _: [f64; 1]) -> f64 {
        self.w
    }

    fn smoothness(&self, _: [f64; 1]) -> f64 {
        self.w
    }

    fn linear(&self, [a]: [f64; 1]) -> f64 {
        -self.w * a
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Center(center) => update::assign("center", center, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
