//! The data of a sweep, in units that suit single precision.

use super::{ResidualScale, SweepSums};
use dpg_linalg::vector;

/// No multiplier comes near this, and sums of such radii stay finite in single precision.
const LARGEST_RADIUS: f64 = 1e24;
/// A residual divided by this is still finite in single precision.
const SMALLEST_UNIT: f64 = 1e-20;

/// The p, a, lo, hi and r of the [module](super)'s problem.
#[derive(Clone, Copy)]
pub struct Denoising<'a> {
    center: &'a [f64],
    curvature: &'a [f64],
    bounds: Option<[&'a [f64]; 2]>,
    weights: &'a [f64],
    weight_factor: f64,
    pub(super) units: SweepUnits,
    /// See [`Denoising::down_to`].
    negligible: f64,
}

/// A sweep works on (x − origin)/length, which leaves Ax in proportion, and on z/force.
#[derive(Clone, Copy, Default)]
pub(super) struct SweepUnits {
    origin: f64,
    length: f64,
    pub force: f64,
    least_curvature: f64,
}

impl SweepUnits {
    pub fn convert(&self, ResidualScale { step, unit }: ResidualScale) -> ResidualScale {
        ResidualScale {
            step: step / self.least_curvature,
            unit: (unit / self.length).max(SMALLEST_UNIT),
        }
    }

    pub fn restore(&self, sums: SweepSums) -> SweepSums {
        let energy = self.length * self.force;
        SweepSums {
            fit: energy * sums.fit,
            penalty: energy * sums.penalty,
            gap: energy * sums.gap,
            ..sums
        }
    }
}

impl<'a> Denoising<'a> {
    /// `curvature` is one p > 0 for all entries, or one for each. rₖ is `weight_factor`·weightsₖ.
    pub fn new(
        center: &'a [f64],
        curvature: &'a [f64],
        bounds: Option<[&'a [f64]; 2]>,
        (weights, weight_factor): (&'a [f64], f64),
    ) -> Self {
        let origin = vector::sum([center], |[a]| a) / center.len() as f64;
        let mut length = vector::largest([center], |[a]| a - origin);
        if let Some([lo, hi]) = bounds {
            let moved = |[a, lo, hi]: [f64; 3]| vector::clamp(a, lo, hi) - origin;
            length = length.max(vector::largest([center, lo, hi], moved));
        }
        let length = if length.is_normal() { length } else { 1.0 };
        let least_curvature = curvature.iter().copied().fold(f64::INFINITY, f64::min);
        let units = SweepUnits { origin, length, force: length * least_curvature, least_curvature };
        Self { center, curvature, bounds, weights, weight_factor, units, negligible: 0.0 }
    }

    /// The data with no magnitude between 0 and `negligible`, in the sweep's units. That changes x
    /// by less than rounding does, and keeps out subnormal numbers, which are many times slower,
    /// and steps whose squares overflow.
    pub(super) fn down_to(&self, negligible: f64) -> Self {
        Self { negligible, ..*self }
    }

    /// The data in the units of an earlier load.
    pub(super) fn in_units(&self, units: SweepUnits) -> Self {
        Self { units, ..*self }
    }

    #[inline(always)]
    fn flushed(&self, value: f64) -> f64 {
        if value.abs() < self.negligible { 0.0 } else { value }
    }

    /// The spread of x: the size of the numbers that a sweep rounds.
    pub fn spread(&self) -> f64 {
        self.units.length
    }

    /// Whether `z` is near enough to the scale of this data for its squares to stay finite. One
    /// that is not is a worse start than 0.
    pub fn admits(&self, z: &[f64]) -> bool {
        vector::max_abs(z) <= 1e12 * self.units.force
    }

    /// The mean of r.
    pub fn mean_weight(&self) -> f64 {
        self.weight_factor * vector::sum([self.weights], |[w]| w) / self.weights.len() as f64
    }

    /// Whether x = a − A'w in the sweep's units.
    pub(super) fn is_plain(&self) -> bool {
        self.has_one_curvature() && self.bounds.is_none()
    }

    pub(super) fn has_one_curvature(&self) -> bool {
        self.curvature.len() == 1
    }

    pub(super) fn has_one_interval(&self) -> bool {
        self.bounds.is_none_or(|bounds| bounds.into_iter().all(vector::is_constant))
    }

    pub(super) fn has_one_radius(&self) -> bool {
        vector::is_constant(self.weights)
    }

    #[inline(always)]
    fn position(&self, x: f64) -> f64 {
        self.flushed((x - self.units.origin) * self.units.length.recip())
    }

    #[inline(always)]
    pub(super) fn center(&self, i: usize) -> f64 {
        self.position(self.center[i])
    }

    /// 1/pᵢ, which is at most 1.
    #[inline(always)]
    pub(super) fn compliance(&self, i: usize) -> f64 {
        if self.has_one_curvature() {
            return 1.0;
        }
        (self.units.least_curvature / self.curvature[i]).max(self.negligible)
    }

    #[inline(always)]
    pub(super) fn lo(&self, i: usize) -> f64 {
        self.bounds.map_or(f64::NEG_INFINITY, |[lo, _]| self.position(lo[i]))
    }

    #[inline(always)]
    pub(super) fn hi(&self, i: usize) -> f64 {
        self.bounds.map_or(f64::INFINITY, |[_, hi]| self.position(hi[i]))
    }

    #[inline(always)]
    pub(super) fn radius(&self, group: usize) -> f64 {
        self.flushed(self.weights[group] * (self.weight_factor / self.units.force))
            .min(LARGEST_RADIUS)
    }
}
