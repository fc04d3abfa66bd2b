//! Σ ½wᵢ(xᵢ − centerᵢ)², on all of space or on a box.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Penalty, Update, tolerance, update};
use dpg_linalg::vector::clamp;
use dpg_linalg::{Result, check, memory};

/// Σ ½weightsᵢ·(xᵢ − centerᵢ)² for weights ≥ 0, within `bounds` if there are any. Accepts
/// [`Update::Center`], and with bounds [`Update::Bounds`].
pub fn weighted_distance(
    center: &[f64],
    weights: &[f64],
    bounds: Option<[&[f64]; 2]>,
) -> Result<Function> {
    let n = center.len();
    check::finite("center", center)?;
    check::length("weights", weights.len(), n)?;
    check::nonnegative("weights", weights)?;
    let formula =
        Weighted { definite: weights.iter().all(|&w| w > 0.0), bounded: bounds.is_some() };
    let Some([lo, hi]) = bounds else {
        let [lo, hi] = [memory::filled(n, f64::NEG_INFINITY)?, memory::filled(n, f64::INFINITY)?];
        return entrywise(formula, n, [center, weights, &lo, &hi]);
    };
    check::length("lo", lo.len(), n)?;
    check::bounds(lo, hi)?;
    entrywise(formula, n, [center, weights, lo, hi])
}

#[derive(Clone)]
struct Weighted {
    definite: bool,
    bounded: bool,
}

impl Formula<4> for Weighted {
    const NAME: &'static str = "weighted_distance";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::PIECEWISE
            | Abilities::ANY_QUADRATIC.when(!self.bounded)
            | (Abilities::ARGMIN | Abilities::STRONGLY_CONVEX).when(self.definite)
    }

    #[inline(always)]
    fn value(&self, [a, w, ..]: [f64; 4], x: f64) -> f64 {
        0.5 * w * (x - a) * (x - a)
    }

    fn contains(&self, [.., lo, hi]: [f64; 4], x: f64) -> bool {
        tolerance::within(x, lo, hi)
    }

    fn conjugate_value(&self, p: [f64; 4], z: f64) -> f64 {
        let x = self.argmin(p, -z);
        if x.is_finite() { z * x - self.value(p, x) } else { 0.0 }
    }

    fn conjugate_contains(&self, [_, w, lo, hi]: [f64; 4], z: f64) -> bool {
        let (below, above) = Penalty::bounds(lo, hi).slopes();
        w > 0.0 || tolerance::within(z, below, above)
    }

    #[inline(always)]
    fn decompose(&self, [a, w, lo, hi]: [f64; 4], v: f64, step: f64) -> (f64, f64) {
        let kept = 1.0 / (1.0 + step * w);
        let free = kept * (v + step * w * a);
        let y = clamp(free, lo, hi);
        (y, if y == free { kept * w * (v - a) } else { (v - y) / step })
    }

    #[inline(always)]
    fn argmin(&self, [a, w, lo, hi]: [f64; 4], c: f64) -> f64 {
        clamp(if c == 0.0 { a } else { a - c / w }, lo, hi)
    }

    #[inline(always)]
    fn gradient(&self, [a, w, ..]: [f64; 4], x: f64) -> f64 {
        w * (x - a)
    }

    fn curvature(&self, [_, w, ..]: [f64; 4]) -> f64 {
        w
    }

    fn smoothness(&self, [_, w, ..]: [f64; 4]) -> f64 {
        if self.bounded { f64::INFINITY } else { w }
    }

    fn linear(&self, [a, w, ..]: [f64; 4]) -> f64 {
        -w * a
    }

    fn penalty(&self, [.., lo, hi]: [f64; 4]) -> Penalty {
        Penalty::bounds(lo, hi)
    }

    fn update(&self, [old, _, old_lo, old_hi]: &mut [Vec<f64>; 4], update: Update) -> Result<()> {
        match update {
            Update::Center(center) => update::assign("center", center, old),
            Update::Bounds(lo, hi) if self.bounded => {
                update::assign_bounds(lo, hi, [old_lo, old_hi])
            }
            _ => update.refuse(Self::NAME),
        }
    }
}
