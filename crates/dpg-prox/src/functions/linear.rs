//! q'x.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, tolerance, update};
use dpg_linalg::{Result, check};

/// q'x. Accepts [`Update::Linear`].
pub fn linear(q: &[f64]) -> Result<Function> {
    check::finite("q", q)?;
    entrywise(Line, q.len(), [q])
}

#[derive(Clone)]
struct Line;

impl Formula<1> for Line {
    const NAME: &'static str = "linear";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ANY_QUADRATIC
    }

    #[inline(always)]
    fn value(&self, [q]: [f64; 1], x: f64) -> f64 {
        q * x
    }

    fn conjugate_value(&self, _: [f64; 1], _: f64) -> f64 {
        0.0
    }

    fn conjugate_contains(&self, [q]: [f64; 1], z: f64) -> bool {
        tolerance::within(z, q, q)
    }

    #[inline(always)]
    fn decompose(&self, [q]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        (v - step * q, q)
    }

    #[inline(always)]
    fn gradient(&self, [q]: [f64; 1], _: f64) -> f64 {
        q
    }

    fn smoothness(&self, _: [f64; 1]) -> f64 {
        0.0
    }

    fn linear(&self, [q]: [f64; 1]) -> f64 {
        q
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Linear(q) => update::assign("q", q, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
