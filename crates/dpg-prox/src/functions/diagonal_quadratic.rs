//! Σ ½pᵢxᵢ² + qᵢxᵢ, on all of space or on a box.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Penalty, Update, tolerance, update};
use dpg_linalg::vector::clamp;
use dpg_linalg::{Result, check, fail};

/// Σ ½pᵢxᵢ² + qᵢxᵢ, for p ≥ 0. Accepts [`Update::Linear`].
pub fn diagonal_quadratic(p: &[f64], q: &[f64]) -> Result<Function> {
    let definite = check_terms(p, q)?;
    entrywise(Parabola { definite }, p.len(), [p, q])
}

/// Σ ½pᵢxᵢ² + qᵢxᵢ on lo ≤ x ≤ hi, for p ≥ 0. Bounds kept here need no multipliers. It has an
/// `argmin` if every entry with pᵢ = 0 has finite bounds. Accepts [`Update::Linear`] and
/// [`Update::Bounds`].
pub fn bounded_quadratic(p: &[f64], q: &[f64], lo: &[f64], hi: &[f64]) -> Result<Function> {
    let parabola = Parabola { definite: check_terms(p, q)? };
    check::length("lo", lo.len(), p.len())?;
    check::bounds(lo, hi)?;
    let attained = unattained(p, lo, hi).is_none();
    entrywise(Bounded { parabola, attained }, p.len(), [p, q, lo, hi])
}

/// Returns whether every p is positive.
fn check_terms(p: &[f64], q: &[f64]) -> Result<bool> {
    check::finite("p", p)?;
    check::finite_of_length("q", q, p.len())?;
    if let Some(i) = p.iter().position(|&p| p < 0.0) {
        fail!(NotConvex, "the quadratic is not convex: diagonal entry {i} is {:?}", p[i]);
    }
    Ok(p.iter().all(|&p| p > 0.0))
}

/// The first entry that some linear term leaves without a minimizer.
fn unattained(p: &[f64], lo: &[f64], hi: &[f64]) -> Option<usize> {
    p.iter()
        .zip(lo.iter().zip(hi))
        .position(|(&p, (lo, hi))| p == 0.0 && !(lo.is_finite() && hi.is_finite()))
}

#[derive(Clone)]
struct Parabola {
    definite: bool,
}

impl Formula<2> for Parabola {
    const NAME: &'static str = "quadratic";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ANY_QUADRATIC
            | (Abilities::ARGMIN | Abilities::STRONGLY_CONVEX).when(self.definite)
    }

    #[inline(always)]
    fn value(&self, [p, q]: [f64; 2], x: f64) -> f64 {
        x * (0.5 * p * x + q)
    }

    #[inline(always)]
    fn conjugate_value(&self, [p, q]: [f64; 2], z: f64) -> f64 {
        if p > 0.0 { 0.5 * (z - q) * (z - q) / p } else { 0.0 }
    }

    fn conjugate_contains(&self, [p, q]: [f64; 2], z: f64) -> bool {
        p > 0.0 || tolerance::within(z, q, q)
    }

    #[inline(always)]
    fn decompose(&self, [p, q]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
        let kept = 1.0 / (1.0 + step * p);
        (kept * (v - step * q), kept * (p * v + q))
    }

    #[inline(always)]
    fn argmin(&self, [p, q]: [f64; 2], c: f64) -> f64 {
        -(q + c) / p
    }

    #[inline(always)]
    fn gradient(&self, [p, q]: [f64; 2], x: f64) -> f64 {
        p * x + q
    }

    fn curvature(&self, [p, _]: [f64; 2]) -> f64 {
        p
    }

    fn smoothness(&self, [p, _]: [f64; 2]) -> f64 {
        p
    }

    fn linear(&self, [_, q]: [f64; 2]) -> f64 {
        q
    }

    fn update(&self, [_, old]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Linear(q) => update::assign("q", q, old),
            _ => update.refuse(Self::NAME),
        }
    }
}

#[derive(Clone)]
struct Bounded {
    parabola: Parabola,
    attained: bool,
}

impl Formula<4> for Bounded {
    const NAME: &'static str = "bounded_quadratic";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::PIECEWISE
            | Abilities::ARGMIN.when(self.attained)
            | Abilities::STRONGLY_CONVEX.when(self.parabola.definite)
    }

    #[inline(always)]
    fn value(&self, [p, q, ..]: [f64; 4], x: f64) -> f64 {
        self.parabola.value([p, q], x)
    }

    fn contains(&self, [.., lo, hi]: [f64; 4], x: f64) -> bool {
        tolerance::within(x, lo, hi)
    }

    fn conjugate_value(&self, parameters: [f64; 4], z: f64) -> f64 {
        let x = self.argmin(parameters, -z);
        if x.is_finite() { z * x - self.value(parameters, x) } else { 0.0 }
    }

    fn conjugate_contains(&self, [p, q, lo, hi]: [f64; 4], z: f64) -> bool {
        let (below, above) = Penalty::bounds(lo, hi).slopes();
        p > 0.0 || tolerance::within(z, q + below, q + above)
    }

    #[inline(always)]
    fn decompose(&self, [p, q, lo, hi]: [f64; 4], v: f64, step: f64) -> (f64, f64) {
        let (free, slope) = self.parabola.decompose([p, q], v, step);
        let y = clamp(free, lo, hi);
        (y, if y == free { slope } else { (v - y) / step })
    }

    #[inline(always)]
    fn argmin(&self, [p, q, lo, hi]: [f64; 4], c: f64) -> f64 {
        // With p = 0 the quotient is infinite and picks a bound; 0/0 means that any x will do.
        clamp(if q + c == 0.0 { 0.0 } else { -(q + c) / p }, lo, hi)
    }

    fn curvature(&self, [p, ..]: [f64; 4]) -> f64 {
        p
    }

    fn linear(&self, [_, q, ..]: [f64; 4]) -> f64 {
        q
    }

    fn penalty(&self, [.., lo, hi]: [f64; 4]) -> Penalty {
        Penalty::bounds(lo, hi)
    }

    fn update(&self, [p, old_q, old_lo, old_hi]: &mut [Vec<f64>; 4], update: Update) -> Result<()> {
        match update {
            Update::Linear(q) => update::assign("q", q, old_q),
            Update::Bounds(lo, hi) => {
                if let Some(i) = unattained(p, lo, hi).filter(|_| self.attained) {
                    let (lo, hi) = (lo[i], hi[i]);
                    fail!(
                        InvalidArgument,
                        "lo[{i}] is {lo:?} and hi[{i}] is {hi:?}; expected finite bounds where p is 0, as at set-up"
                    );
                }
                update::assign_bounds(lo, hi, [old_lo, old_hi])
            }
            _ => update.refuse(Self::NAME),
        }
    }
}
