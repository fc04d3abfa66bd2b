//! Σ linearᵢ·dᵢ + ½quadraticᵢ·dᵢ², where dᵢ is the distance of xᵢ from [loᵢ, hiᵢ].

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, tolerance, update};
use dpg_linalg::vector::clamp;
use dpg_linalg::{Result, check};

/// Bounds that may be crossed at a price. `prices` holds each linear price and then each quadratic
/// one, and an infinite linear price makes a bound hard. Accepts [`Update::Bounds`], and
/// [`Update::Weights`] for the prices.
pub fn soft_bounds(lo: &[f64], hi: &[f64], prices: &[f64]) -> Result<Function> {
    check::bounds(lo, hi)?;
    let (linear, quadratic) = split(prices, lo.len())?;
    entrywise(Soft, lo.len(), [lo, hi, linear, quadratic])
}

fn split(prices: &[f64], n: usize) -> Result<(&[f64], &[f64])> {
    check::length("weights", prices.len(), 2 * n)?;
    check::each("weights", prices, |price| price >= 0.0, "a number >= 0")?;
    check::finite("the quadratic weights", &prices[n..])?;
    Ok(prices.split_at(n))
}

#[derive(Clone)]
struct Soft;

impl Formula<4> for Soft {
    const NAME: &'static str = "soft_bounds";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::empty()
    }

    #[inline(always)]
    fn value(&self, [lo, hi, linear, quadratic]: [f64; 4], x: f64) -> f64 {
        let distance = (x - clamp(x, lo, hi)).abs();
        if linear < f64::INFINITY { distance * (linear + 0.5 * quadratic * distance) } else { 0.0 }
    }

    fn contains(&self, [lo, hi, linear, _]: [f64; 4], x: f64) -> bool {
        linear < f64::INFINITY || tolerance::within(x, lo, hi)
    }

    fn conjugate_value(&self, [lo, hi, linear, quadratic]: [f64; 4], z: f64) -> f64 {
        let (bound, excess) = (if z > 0.0 { hi } else { lo }, (z.abs() - linear).max(0.0));
        let curved = if quadratic > 0.0 { 0.5 * excess * excess / quadratic } else { 0.0 };
        if bound.is_finite() { bound * z + curved } else { 0.0 }
    }

    fn conjugate_contains(&self, [lo, hi, linear, quadratic]: [f64; 4], z: f64) -> bool {
        let steepest = if quadratic > 0.0 { f64::INFINITY } else { linear };
        let slope = |bound: f64| if bound.is_finite() { steepest } else { 0.0 };
        tolerance::within(z, -slope(lo), slope(hi))
    }

    #[inline(always)]
    fn decompose(&self, [lo, hi, linear, quadratic]: [f64; 4], v: f64, step: f64) -> (f64, f64) {
        let inside = clamp(v, lo, hi);
        let distance = (v - inside).abs();
        let is_beyond = distance > step * linear;
        let slope = if is_beyond {
            (linear + quadratic * distance) / (1.0 + step * quadratic)
        } else {
            distance / step
        };
        let z = slope.copysign(v - inside);
        (if is_beyond { v - step * z } else { inside }, z)
    }

    #[inline(always)]
    fn prox_slope(&self, [lo, hi, linear, quadratic]: [f64; 4], v: f64, step: f64) -> f64 {
        let distance = (v - clamp(v, lo, hi)).abs();
        if lo < v && v < hi {
            1.0
        } else if distance >= step * linear {
            1.0 / (1.0 + step * quadratic)
        } else {
            0.0
        }
    }

    fn update(
        &self,
        [old_lo, old_hi, linear, quadratic]: &mut [Vec<f64>; 4],
        update: Update,
    ) -> Result<()> {
        match update {
            Update::Bounds(lo, hi) => update::assign_bounds(lo, hi, [old_lo, old_hi]),
            Update::Weights(prices) => split(prices, linear.len()).map(|prices| {
                linear.copy_from_slice(prices.0);
                quadratic.copy_from_slice(prices.1);
            }),
            _ => update.refuse(Self::NAME),
        }
    }
}
