//! −Σ wᵢ(bᵢ ln xᵢ + (1 − bᵢ) ln(1 − xᵢ)), the loss of predicted probabilities x.

use super::roots::{MOST_ITERATIONS, positive_root, x_log_y};
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, tolerance, update};
use dpg_linalg::{Result, check};

/// −Σ weightsᵢ·(targetsᵢ·ln xᵢ + (1 − targetsᵢ)·ln(1 − xᵢ)) on 0 ≤ x ≤ 1, for targets from 0 to 1
/// and weights > 0. Accepts [`Update::Weights`].
pub fn cross_entropy(targets: &[f64], weights: &[f64]) -> Result<Function> {
    check::each("targets", targets, |b| (0.0..=1.0).contains(&b), "a number from 0 to 1")?;
    check::length("weights", weights.len(), targets.len())?;
    check::positive("weights", weights)?;
    entrywise(CrossEntropy, targets.len(), [weights, targets])
}

/// 1 − x, kept below 1 unless x is 0, since the loss may be infinite at 1.
fn mirrored(x: f64) -> f64 {
    if x > 0.0 { (1.0 - x).min(1.0f64.next_down()) } else { 1.0 }
}

/// The minimizer of the unweighted loss plus k·x, for k ≥ 0: the lesser root of kx² − (k + 1)x + b.
fn lesser_root(b: f64, k: f64) -> f64 {
    2.0 * b / (k + 1.0 + (k - 1.0).hypot(2.0 * (k * (1.0 - b)).sqrt()))
}

/// The decomposition, if the prox is at most ½. With c = step·w it is the largest root of the
/// convex y² − vy − cb + c(1 − b)y/(1 − y), so Newton's method converges from above.
fn lower_half([w, b]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
    let (pull, push) = (step * w * b, step * w * (1.0 - b));
    // y/(1 − y) ≥ y + y² gives a start above the root.
    let mut y = positive_root((v - push) / (1.0 + push), pull / (1.0 + push)).min(0.5);
    if y == 0.0 {
        return (0.0, v / step);
    }
    for _ in 0..MOST_ITERATIONS {
        let odds = push / (1.0 - y);
        let change = (y * (y - v + odds) - pull) / (2.0 * y - v + odds / (1.0 - y));
        if !(change > f64::EPSILON * y && change < y) {
            break;
        }
        y -= change;
    }
    // The gradient cancels after a long step, and v − y after a short one.
    (y, if step * w < 1.0 { w * ((1.0 - b) / (1.0 - y) - b / y) } else { (v - y) / step })
}

/// Infinite at an end of the interval, which holds x fast.
fn second_derivative([w, b]: [f64; 2], x: f64) -> f64 {
    if x > 0.0 && x < 1.0 { w * (b / x / x + (1.0 - b) / (1.0 - x).powi(2)) } else { f64::INFINITY }
}

#[derive(Clone)]
struct CrossEntropy;

impl Formula<2> for CrossEntropy {
    const NAME: &'static str = "cross_entropy";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ARGMIN | Abilities::STRONGLY_CONVEX
    }

    fn value(&self, [w, b]: [f64; 2], x: f64) -> f64 {
        -w * (x_log_y(b, x) + x_log_y(1.0 - b, 1.0 - x))
    }

    fn contains(&self, [_, b]: [f64; 2], x: f64) -> bool {
        tolerance::within(x, 0.0, 1.0) && (x > 0.0 || b == 0.0) && (x < 1.0 || b == 1.0)
    }

    fn conjugate_value(&self, p: [f64; 2], z: f64) -> f64 {
        let x = self.argmin(p, -z);
        z * x - self.value(p, x)
    }

    fn decompose(&self, [w, b]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
        if v + 2.0 * step * w * (2.0 * b - 1.0) <= 0.5 {
            return lower_half([w, b], v, step);
        }
        let (y, z) = lower_half([w, 1.0 - b], 1.0 - v, step);
        (mirrored(y), -z)
    }

    fn argmin(&self, [w, b]: [f64; 2], c: f64) -> f64 {
        let x = if c >= 0.0 { lesser_root(b, c / w) } else { 1.0 - lesser_root(1.0 - b, -c / w) };
        // Rounding must not reach an end where the loss is infinite.
        let lo = if b > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        dpg_linalg::vector::clamp(x, lo, if b < 1.0 { 1.0f64.next_down() } else { 1.0 })
    }

    fn prox_slope(&self, p: [f64; 2], v: f64, step: f64) -> f64 {
        1.0 / (1.0 + step * second_derivative(p, self.decompose(p, v, step).0))
    }

    fn argmin_slope(&self, p: [f64; 2], c: f64) -> f64 {
        -second_derivative(p, self.argmin(p, c)).recip()
    }

    fn curvature(&self, [w, _]: [f64; 2]) -> f64 {
        w
    }

    fn update(&self, [old, _]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
