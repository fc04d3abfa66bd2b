//! The one shape that covers bounds, absolute values, hinges and Huber's loss.

use crate::Convex;
use dpg_linalg::vector::clamp;

/// A convex function of one number that is 0 on [lo, hi] and rises on either side: as
/// distance²/(2·inverse_curvature) until its slope reaches the limit for that side, and then straight.
/// An `inverse_curvature` of 0 with an infinite slope is a hard bound.
///
/// Its conjugate is max(lo·z, hi·z) + inverse_curvature·z²/2 for z in [slope_below, slope_above].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Penalty {
    /// The left end of the flat part, or −∞.
    pub lo: f64,
    /// The right end of the flat part, or +∞.
    pub hi: f64,
    /// The steepest slope left of `lo`: from −∞ to 0.
    pub slope_below: f64,
    /// The steepest slope right of `hi`: from 0 to +∞.
    pub slope_above: f64,
    /// The inverse curvature of the rounded corners, at least 0.
    pub inverse_curvature: f64,
}

impl Penalty {
    /// The zero function.
    pub const FREE: Self = Self::bounds(f64::NEG_INFINITY, f64::INFINITY);

    /// The indicator of [lo, hi].
    pub const fn bounds(lo: f64, hi: f64) -> Self {
        Self {
            lo,
            hi,
            slope_below: f64::NEG_INFINITY,
            slope_above: f64::INFINITY,
            inverse_curvature: 0.0,
        }
    }

    /// max(slope_below·(y − center), slope_above·(y − center)).
    pub const fn kink(center: f64, slope_below: f64, slope_above: f64) -> Self {
        Self { lo: center, hi: center, slope_below, slope_above, inverse_curvature: 0.0 }
    }

    /// Whether the penalty is the indicator of [lo, hi].
    pub fn is_hard(&self) -> bool {
        *self == Self::bounds(self.lo, self.hi)
    }

    /// The penalty of y ↦ cost·self(y/scale), for `scale` ≠ 0 and `cost` > 0.
    #[inline]
    pub fn rescaled(&self, scale: f64, cost: f64) -> Self {
        let slope = cost / scale;
        let (ends, slopes) = (
            [self.lo * scale, self.hi * scale],
            [self.slope_below * slope, self.slope_above * slope],
        );
        let ([lo, hi], [slope_below, slope_above]) =
            if scale > 0.0 { (ends, slopes) } else { ([ends[1], ends[0]], [slopes[1], slopes[0]]) };
        Self {
            lo,
            hi,
            slope_below,
            slope_above,
            inverse_curvature: self.inverse_curvature * scale / slope,
        }
    }

    /// The value at a point of the domain.
    #[inline(always)]
    pub fn value(&self, y: f64) -> f64 {
        let distance = y - clamp(y, self.lo, self.hi);
        let slope = clamp(distance / self.inverse_curvature, self.slope_below, self.slope_above);
        if slope.is_finite() {
            slope * (distance - 0.5 * self.inverse_curvature * slope)
        } else {
            0.0
        }
    }

    /// The conjugate at a point of its domain.
    #[inline(always)]
    pub fn conjugate_value(&self, z: f64) -> f64 {
        let support = if z > 0.0 { self.hi * z } else { self.lo * z };
        if z == 0.0 { 0.0 } else { support + 0.5 * self.inverse_curvature * z * z }
    }

    /// The closure of the domain.
    #[inline(always)]
    pub fn domain(&self) -> (f64, f64) {
        let wall = |slope: f64| slope.is_infinite() && self.inverse_curvature == 0.0;
        (
            if wall(self.slope_below) { self.lo } else { f64::NEG_INFINITY },
            if wall(self.slope_above) { self.hi } else { f64::INFINITY },
        )
    }

    /// The domain of the conjugate: the slopes that the penalty takes.
    #[inline(always)]
    pub fn slopes(&self) -> (f64, f64) {
        (
            if self.lo.is_finite() { self.slope_below } else { 0.0 },
            if self.hi.is_finite() { self.slope_above } else { 0.0 },
        )
    }

    /// Moreau's decomposition v = y + step·z: y is the prox, and z a slope at y.
    #[inline(always)]
    pub fn decompose(&self, v: f64, step: f64) -> (f64, f64) {
        let flat = clamp(v, self.lo, self.hi);
        let unlimited = (v - flat) / (step + self.inverse_curvature);
        let z = clamp(unlimited, self.slope_below, self.slope_above);
        (if z == unlimited { flat + self.inverse_curvature * z } else { v - step * z }, z)
    }

    /// The derivative of the prox at v.
    #[inline(always)]
    pub(crate) fn prox_slope(&self, v: f64, step: f64) -> f64 {
        let unlimited = (v - clamp(v, self.lo, self.hi)) / (step + self.inverse_curvature);
        let straight = unlimited < self.slope_below || unlimited > self.slope_above;
        if straight || (self.lo < v && v < self.hi) {
            1.0
        } else {
            self.inverse_curvature / (step + self.inverse_curvature)
        }
    }

    /// The growth per unit of a long step along `direction`.
    pub fn recession(&self, direction: f64) -> f64 {
        let (below, above) = self.slopes();
        if direction == 0.0 { 0.0 } else { direction * if direction > 0.0 { above } else { below } }
    }
}

/// Visits the penalties of `f` without a buffer of its length: a run at a time, with its first entry.
pub(crate) fn each_run(f: &dyn Convex, mut visit: impl FnMut(usize, &[Penalty])) {
    let mut penalties = [Penalty::FREE; 32];
    for start in (0..f.dimension()).step_by(penalties.len()) {
        let count = penalties.len().min(f.dimension() - start);
        f.write_penalties(start, &mut penalties[..count]);
        visit(start, &penalties[..count]);
    }
}
