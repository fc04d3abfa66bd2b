//! Σ wᵢ ln(1 + exp(−lᵢxᵢ)).

use super::penalty_loss::check_labelled;
use super::roots::{MOST_ITERATIONS, omega, x_log_y};
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, tolerance, update};
use dpg_linalg::elementary::{exp, ln_1p};
use dpg_linalg::{Result, vector};

/// Σ weightsᵢ·ln(1 + exp(−labelsᵢ·xᵢ)), for labels ±1 and weights ≥ 0. Accepts
/// [`Update::Weights`].
pub fn logistic_loss(labels: &[f64], weights: &[f64]) -> Result<Function> {
    check_labelled(labels, weights)?;
    entrywise(Logistic, labels.len(), [weights, labels])
}

/// The probability of the wrong label at this margin.
#[inline(always)]
fn miss(margin: f64) -> f64 {
    1.0 / (1.0 + exp(margin))
}

/// The root u ≥ 0 of u − b − c·miss(u), for b + c/2 ≥ 0. That function rises and is concave
/// there, so Newton's method converges from any point below the root.
fn margin(b: f64, c: f64) -> f64 {
    let mut u = b.max(0.0);
    if c > 16.0 {
        // miss(u) ≥ exp(−u)/2 gives a start within ln 2 of the root.
        let log = (0.5 * c).ln();
        u = u.max(log - omega(log - b).1);
    }
    for _ in 0..MOST_ITERATIONS {
        let p = miss(u);
        let change = (c * p - (u - b)) / (1.0 + c * p * (1.0 - p));
        u += change;
        // The error that is left is below half the square of the change.
        if !(change.abs() > 1e-8) {
            break;
        }
    }
    u
}

#[derive(Clone)]
struct Logistic;

impl Formula<2> for Logistic {
    const NAME: &'static str = "logistic_loss";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::FINITE | Abilities::GRADIENT
    }

    #[inline(always)]
    fn value(&self, [w, label]: [f64; 2], x: f64) -> f64 {
        w * ((-label * x).max(0.0) + ln_1p(exp(-x.abs())))
    }

    fn conjugate_value(&self, [w, label]: [f64; 2], z: f64) -> f64 {
        let wrong = vector::clamp(-label * z, 0.0, w);
        // A share that underflows must not turn a negligible term into −∞.
        let term = |part: f64| x_log_y(part, (part / w).max(f64::MIN_POSITIVE));
        term(wrong) + term(w - wrong)
    }

    fn conjugate_contains(&self, [w, label]: [f64; 2], z: f64) -> bool {
        tolerance::within(-label * z, 0.0, w)
    }

    /// A negative margin is mirrored, by miss(−u) = 1 − miss(u).
    fn decompose(&self, p @ [w, label]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
        let (b, c) = (label * v, step * w);
        let y = label * if b + 0.5 * c >= 0.0 { margin(b, c) } else { -margin(-b - c, c) };
        (y, self.gradient(p, y))
    }

    #[inline(always)]
    fn gradient(&self, [w, label]: [f64; 2], x: f64) -> f64 {
        -label * w * miss(label * x)
    }

    fn prox_slope(&self, p: [f64; 2], v: f64, step: f64) -> f64 {
        let wrong = miss(self.decompose(p, v, step).0.abs());
        1.0 / (1.0 + step * p[0] * wrong * (1.0 - wrong))
    }

    fn smoothness(&self, [w, _]: [f64; 2]) -> f64 {
        0.25 * w
    }

    fn update(&self, [old, _]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_weights(weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
