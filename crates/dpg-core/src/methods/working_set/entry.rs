//! The term of one entry of x: ½·curvature·x² + linear·x + penalty(x).

use dpg_linalg::vector::clamp;
use dpg_prox::Penalty;

#[derive(Clone, Copy)]
pub struct Entry {
    pub curvature: f64,
    pub linear: f64,
    pub penalty: Penalty,
}

/// An interval on which an entry's term is one parabola.
#[derive(Clone, Copy)]
pub struct Piece {
    pub lo: f64,
    pub hi: f64,
    pub curvature: f64,
}

/// Whether the penalty has a corner or a wall, at which an entry can rest.
pub fn has_corner(penalty: &Penalty) -> bool {
    penalty.inverse_curvature == 0.0 && penalty.slopes() != (0.0, 0.0)
}

impl Entry {
    pub const ZERO: Self = Self { curvature: 0.0, linear: 0.0, penalty: Penalty::FREE };

    pub fn value(&self, x: f64) -> f64 {
        (0.5 * self.curvature * x + self.linear) * x + self.penalty.value(x)
    }

    /// The slopes to the left and to the right of x.
    #[inline]
    pub fn slopes(&self, x: f64) -> [f64; 2] {
        let Penalty { lo, hi, slope_below, slope_above, inverse_curvature } = self.penalty;
        let beyond = x - clamp(x, lo, hi);
        let own = if beyond != 0.0 {
            [clamp(beyond / inverse_curvature, slope_below, slope_above); 2]
        } else if inverse_curvature > 0.0 {
            [0.0; 2]
        } else {
            [if x == lo { slope_below } else { 0.0 }, if x == hi { slope_above } else { 0.0 }]
        };
        own.map(|slope| slope + self.curvature * x + self.linear)
    }

    /// By how much the slopes at x miss −`gradient`. It is negative if x rests with room to spare.
    #[inline]
    pub fn violation(&self, x: f64, gradient: f64) -> f64 {
        let [left, right] = self.slopes(x);
        (left + gradient).max(-gradient - right)
    }

    /// The minimizer of this term plus a parabola with this gradient and curvature > 0 at x.
    #[inline]
    pub fn minimizer(&self, x: f64, gradient: f64, curvature: f64) -> f64 {
        let step = (curvature + self.curvature).recip();
        self.penalty.decompose(x - step * (gradient + self.linear + self.curvature * x), step).0
    }

    /// The piece around x, unless x rests at a corner.
    pub fn piece(&self, x: f64) -> Option<Piece> {
        let Penalty { lo, hi, slope_below, slope_above, inverse_curvature } = self.penalty;
        let [left, right] = self.slopes(x);
        let rounded =
            |slope: f64| if inverse_curvature > 0.0 { inverse_curvature * slope } else { 0.0 };
        let (first, last) = (lo + rounded(slope_below), hi + rounded(slope_above));
        let (lo, hi, bend) = match x {
            _ if self.penalty.slopes() == (0.0, 0.0) => (f64::NEG_INFINITY, f64::INFINITY, 0.0),
            x if x < first => (f64::NEG_INFINITY, first, 0.0),
            x if x < lo => (first, lo, inverse_curvature.recip()),
            x if x <= hi => (lo, hi, 0.0),
            x if x <= last => (hi, last, inverse_curvature.recip()),
            _ => (last, f64::INFINITY, 0.0),
        };
        (left == right).then_some(Piece { lo, hi, curvature: self.curvature + bend })
    }
}
