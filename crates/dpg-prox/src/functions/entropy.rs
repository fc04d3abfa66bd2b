//! Σ wᵢxᵢ ln xᵢ, and the divergence Σ wᵢ(xᵢ ln(xᵢ/rᵢ) − xᵢ + rᵢ), on x ≥ 0.

use super::roots::{omega, x_log_y};
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, tolerance, update};
use dpg_linalg::elementary::exp;
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·xᵢ·ln xᵢ on x ≥ 0, for weights > 0. Accepts [`Update::Weights`].
pub fn negative_entropy(weights: &[f64]) -> Result<Function> {
    check::positive("weights", weights)?;
    entrywise(Entropy, weights.len(), [weights])
}

/// Σ weightsᵢ·(xᵢ·ln(xᵢ/referenceᵢ) − xᵢ + referenceᵢ) on x ≥ 0, for a reference > 0 and
/// weights > 0. Accepts [`Update::Weights`], and [`Update::Center`] for the reference.
pub fn kl_divergence(reference: &[f64], weights: &[f64]) -> Result<Function> {
    check::positive("reference", reference)?;
    check::length("weights", weights.len(), reference.len())?;
    check::positive("weights", weights)?;
    entrywise(Divergence, reference.len(), [weights, reference])
}

/// The decomposition where the derivative is w(ln y − shift). With c = step·w, the prox solves
/// y/c + ln(y/c) = v/c + shift − ln c.
fn decompose(w: f64, shift: f64, v: f64, step: f64) -> (f64, f64) {
    let c = step * w;
    let offset = shift - c.ln();
    let (ratio, log) = omega(v / c + offset);
    (c * ratio, w * (log - offset))
}

/// x ln x, for an x that may have been rounded below 0.
#[inline(always)]
pub fn x_log_x(x: f64) -> f64 {
    x_log_y(x, x)
}

#[derive(Clone)]
struct Entropy;

impl Formula<1> for Entropy {
    const NAME: &'static str = "negative_entropy";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE
    }

    #[inline(always)]
    fn value(&self, [w]: [f64; 1], x: f64) -> f64 {
        w * x_log_x(x)
    }

    fn contains(&self, _: [f64; 1], x: f64) -> bool {
        tolerance::at_most(0.0, x)
    }

    fn conjugate_value(&self, [w]: [f64; 1], z: f64) -> f64 {
        w * self.argmin([w], -z)
    }

    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        decompose(w, -1.0, v, step)
    }

    #[inline(always)]
    fn argmin(&self, [w]: [f64; 1], c: f64) -> f64 {
        exp(-c / w - 1.0)
    }

    fn prox_slope(&self, p: [f64; 1], v: f64, step: f64) -> f64 {
        let y = self.decompose(p, v, step).0;
        y / (y + step * p[0])
    }

    #[inline(always)]
    fn argmin_slope(&self, p: [f64; 1], c: f64) -> f64 {
        -self.argmin(p, c) / p[0]
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}

#[derive(Clone)]
struct Divergence;

impl Formula<2> for Divergence {
    const NAME: &'static str = "kl_divergence";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE
    }

    #[inline(always)]
    fn value(&self, [w, r]: [f64; 2], x: f64) -> f64 {
        w * (r * x_log_x(x / r) - (x - r))
    }

    fn contains(&self, _: [f64; 2], x: f64) -> bool {
        tolerance::at_most(0.0, x)
    }

    fn conjugate_value(&self, [w, r]: [f64; 2], z: f64) -> f64 {
        w * r * (z / w).exp_m1()
    }

    fn decompose(&self, [w, r]: [f64; 2], v: f64, step: f64) -> (f64, f64) {
        decompose(w, r.ln(), v, step)
    }

    #[inline(always)]
    fn argmin(&self, [w, r]: [f64; 2], c: f64) -> f64 {
        r * exp(-c / w)
    }

    fn prox_slope(&self, p: [f64; 2], v: f64, step: f64) -> f64 {
        let y = self.decompose(p, v, step).0;
        y / (y + step * p[0])
    }

    #[inline(always)]
    fn argmin_slope(&self, p: [f64; 2], c: f64) -> f64 {
        -self.argmin(p, c) / p[0]
    }

    fn update(&self, [old_weights, old]: &mut [Vec<f64>; 2], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old_weights),
            Update::Center(reference) => update::assign_positive("reference", reference, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
