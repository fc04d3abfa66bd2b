//! Σ wᵢ|xᵢ|^p.

use super::l1_norm;
use super::roots::MOST_ITERATIONS;
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, update};
use dpg_linalg::elementary::{exp, ln};
use dpg_linalg::{Result, check};

/// Σ weightsᵢ·|xᵢ|^exponent, for weights > 0 and an exponent ≥ 1. Accepts [`Update::Weights`].
pub fn power_sum(weights: &[f64], exponent: f64) -> Result<Function> {
    check::positive("weights", weights)?;
    let valid = exponent >= 1.0 && exponent.is_finite();
    let p = check::scalar("exponent", exponent, valid, "a finite number >= 1")?;
    if p == 1.0 { l1_norm(weights) } else { entrywise(Power { p }, weights.len(), [weights]) }
}

#[derive(Clone)]
struct Power {
    p: f64,
}

#[inline(always)]
fn power(x: f64, exponent: f64) -> f64 {
    exp(exponent * ln(x.abs()))
}

impl Power {
    /// The two terms of y + c·y^(p−1) = size. The logarithm of their sum is convex and rising in
    /// ln y, so Newton's method converges from where either term alone is enough.
    fn shares(&self, size: f64, c: f64) -> (f64, f64) {
        if size == 0.0 {
            return (0.0, 0.0);
        }
        let (q, log_size) = (self.p - 1.0, size.ln());
        let offset = c.ln() + (q - 1.0) * log_size;
        let terms = |log: f64| (log.exp(), (offset + q * log).exp());
        let mut log = (-offset / q).min(0.0);
        for _ in 0..MOST_ITERATIONS {
            let (kept, dropped) = terms(log);
            let change = (kept + dropped).ln() * (kept + dropped) / (kept + q * dropped);
            log -= change;
            if !(change.abs() > 1e-9) {
                break;
            }
        }
        let (kept, dropped) = terms(log);
        (size * kept / (kept + dropped), size * dropped / (kept + dropped))
    }
}

impl Formula<1> for Power {
    const NAME: &'static str = "power_sum";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        // Above 2 the slope of `argmin` is infinite at 0, and Newton's method does better by the prox.
        Abilities::FINITE | Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE.when(self.p <= 2.0)
    }

    #[inline(always)]
    fn value(&self, [w]: [f64; 1], x: f64) -> f64 {
        w * power(x, self.p)
    }

    fn conjugate_value(&self, w: [f64; 1], z: f64) -> f64 {
        (1.0 - self.p.recip()) * z * self.argmin(w, -z)
    }

    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        let (kept, dropped) = self.shares(v.abs(), step * w * self.p);
        (kept.copysign(v), dropped.copysign(v) / step)
    }

    #[inline(always)]
    fn argmin(&self, [w]: [f64; 1], c: f64) -> f64 {
        power(c / (w * self.p), (self.p - 1.0).recip()).copysign(-c)
    }

    fn prox_slope(&self, [w]: [f64; 1], v: f64, step: f64) -> f64 {
        let (kept, dropped) = self.shares(v.abs().max(1e-150), step * w * self.p);
        kept / (kept + (self.p - 1.0) * dropped)
    }

    /// At 0 it may be infinite, and 0 stands in.
    #[inline(always)]
    fn argmin_slope(&self, w: [f64; 1], c: f64) -> f64 {
        if c == 0.0 { 0.0 } else { self.argmin(w, c) / ((self.p - 1.0) * c) }
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
