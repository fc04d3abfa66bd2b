//! A convex function of one number.

use crate::{Abilities, Penalty, Update};
use dpg_linalg::Result;

/// φ, with `K` parameters for each entry. Its methods mirror those of [`Convex`](crate::Convex); mark the ones
/// that an iteration calls `#[inline(always)]`.
#[allow(unused_variables)]
pub trait Formula<const K: usize>: Clone + Send + Sync + 'static {
    const NAME: &'static str;
    /// Whether [`Formula::update`] is overridden.
    const UPDATABLE: bool = false;
    /// Whether φ is |x| times the first parameter.
    const IS_NORM: bool = false;

    /// Its abilities beyond [`Abilities::STANDARD`] and [`Abilities::ENTRYWISE`].
    fn abilities(&self) -> Abilities;

    fn value(&self, p: [f64; K], x: f64) -> f64;

    fn conjugate_value(&self, p: [f64; K], z: f64) -> f64;

    /// (y, z) with v = y + step·z, y the prox and z ∈ ∂φ(y).
    fn decompose(&self, p: [f64; K], v: f64, step: f64) -> (f64, f64);

    fn contains(&self, p: [f64; K], x: f64) -> bool {
        true
    }

    fn conjugate_contains(&self, p: [f64; K], z: f64) -> bool {
        true
    }

    fn argmin(&self, p: [f64; K], c: f64) -> f64 {
        f64::NAN
    }

    fn gradient(&self, p: [f64; K], x: f64) -> f64 {
        f64::NAN
    }

    /// The derivative of the prox at v. The default is that of a piecewise φ, whose quadratic
    /// merges with the square of the prox and leaves a prox of the penalty.
    #[inline(always)]
    fn prox_slope(&self, p: [f64; K], v: f64, step: f64) -> f64 {
        let kept = 1.0 / (1.0 + step * self.curvature(p));
        kept * self.penalty(p).prox_slope(kept * (v - step * self.linear(p)), kept * step)
    }

    /// The derivative of `argmin` at c. The default is that of a piecewise, strongly convex φ.
    #[inline(always)]
    fn argmin_slope(&self, p: [f64; K], c: f64) -> f64 {
        let step = self.curvature(p).recip();
        -step * self.penalty(p).prox_slope(-step * (c + self.linear(p)), step)
    }

    /// A lower bound on φ''; for a piecewise φ, its P.
    fn curvature(&self, p: [f64; K]) -> f64 {
        0.0
    }

    /// An upper bound on φ''.
    fn smoothness(&self, p: [f64; K]) -> f64 {
        f64::INFINITY
    }

    fn linear(&self, p: [f64; K]) -> f64 {
        0.0
    }

    fn penalty(&self, p: [f64; K]) -> Penalty {
        Penalty::FREE
    }

    fn update(&self, parameters: &mut [Vec<f64>; K], update: Update) -> Result<()> {
        update.refuse(Self::NAME)
    }
}
