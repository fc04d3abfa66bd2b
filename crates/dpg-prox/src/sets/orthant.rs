//! The cones that fix the sign of each entry.

use super::intervals::{Interval, intervals};
use crate::{Abilities, Function};
use dpg_linalg::Result;

/// {x : x ≥ 0}.
pub fn nonnegative_orthant(n: usize) -> Result<Function> {
    intervals(Signs::<false, true>, n, [])
}

/// {x : x ≤ 0}.
pub fn nonpositive_orthant(n: usize) -> Result<Function> {
    intervals(Signs::<true, false>, n, [])
}

/// {0}.
pub fn zero_cone(n: usize) -> Result<Function> {
    intervals(Signs::<false, false>, n, [])
}

/// All of space, whose indicator is the zero function.
pub fn free_cone(n: usize) -> Result<Function> {
    intervals(Signs::<true, true>, n, [])
}

/// Which signs an entry may have.
#[derive(Clone)]
struct Signs<const MINUS: bool, const PLUS: bool>;

impl<const MINUS: bool, const PLUS: bool> Interval<0> for Signs<MINUS, PLUS> {
    const NAME: &'static str = match (MINUS, PLUS) {
        (false, true) => "nonnegative_orthant",
        (true, false) => "nonpositive_orthant",
        (false, false) => "zero_cone",
        (true, true) => "free_cone",
    };
    const ABILITIES: Abilities = Abilities::CONE.union(Abilities::FINITE.when(MINUS && PLUS));

    #[inline(always)]
    fn ends(&self, []: [f64; 0]) -> [f64; 2] {
        [if MINUS { f64::NEG_INFINITY } else { 0.0 }, if PLUS { f64::INFINITY } else { 0.0 }]
    }
}
