//! Weighted losses that are one [`Penalty`] in each entry, which gives all their operations.

use crate::entrywise::Formula;
use crate::{Abilities, Penalty, Update, tolerance, update};
use dpg_linalg::vector::clamp;
use dpg_linalg::{Result, check};

/// A finite loss with `K` parameters for each entry. The first is its weight.
pub trait Loss<const K: usize>: Clone + Send + Sync + 'static {
    const NAME: &'static str;
    /// Whether every penalty has a inverse_curvature above 0.
    const SMOOTH: bool = false;

    fn penalty(&self, p: [f64; K]) -> Penalty;
}

/// The formula of a [`Loss`].
#[derive(Clone)]
pub struct PenaltyLoss<L>(pub L);

/// A kink at `center`, rounded with a `curvature` ≥ 0.
#[inline(always)]
pub fn rounded_kink(center: f64, slope_below: f64, slope_above: f64, curvature: f64) -> Penalty {
    if curvature >= f64::MIN_POSITIVE {
        Penalty {
            inverse_curvature: curvature.recip(),
            ..Penalty::kink(center, slope_below, slope_above)
        }
    } else {
        Penalty { inverse_curvature: 1.0, ..Penalty::kink(center, 0.0, 0.0) }
    }
}

/// Refuses all but one weight ≥ 0 for each label of −1 or 1.
pub fn check_labelled(labels: &[f64], weights: &[f64]) -> Result<()> {
    check::each("labels", labels, |label| label.abs() == 1.0, "-1 or 1")?;
    check::length("weights", weights.len(), labels.len())?;
    check::nonnegative("weights", weights)
}

impl<L: Loss<K>, const K: usize> Formula<K> for PenaltyLoss<L> {
    const NAME: &'static str = L::NAME;
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::FINITE | Abilities::PIECEWISE | Abilities::GRADIENT.when(L::SMOOTH)
    }

    #[inline(always)]
    fn value(&self, p: [f64; K], x: f64) -> f64 {
        self.0.penalty(p).value(x)
    }

    #[inline(always)]
    fn conjugate_value(&self, p: [f64; K], z: f64) -> f64 {
        let penalty = self.0.penalty(p);
        penalty.conjugate_value(clamp(z, penalty.slope_below, penalty.slope_above))
    }

    fn conjugate_contains(&self, p: [f64; K], z: f64) -> bool {
        let (below, above) = self.0.penalty(p).slopes();
        tolerance::within(z, below, above)
    }

    #[inline(always)]
    fn decompose(&self, p: [f64; K], v: f64, step: f64) -> (f64, f64) {
        self.0.penalty(p).decompose(v, step)
    }

    #[inline(always)]
    fn gradient(&self, p: [f64; K], x: f64) -> f64 {
        self.0.penalty(p).decompose(x, 0.0).1
    }

    fn smoothness(&self, p: [f64; K]) -> f64 {
        let penalty = self.0.penalty(p);
        if penalty.slopes() == (0.0, 0.0) { 0.0 } else { penalty.inverse_curvature.recip() }
    }

    #[inline(always)]
    fn penalty(&self, p: [f64; K]) -> Penalty {
        self.0.penalty(p)
    }

    fn update(&self, parameters: &mut [Vec<f64>; K], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_weights(weights, &mut parameters[0]),
            _ => update.refuse(L::NAME),
        }
    }
}
