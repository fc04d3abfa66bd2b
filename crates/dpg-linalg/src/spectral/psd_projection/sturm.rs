//! Chosen eigenvalues of a symmetric tridiagonal matrix, many at a time across SIMD lanes.
//!
//! The pivots of T − xI count the eigenvalues below x, and their derivatives give Laguerre's step
//! to the nearest one. Every count narrows the brackets of all eigenvalues.

use crate::kernels::simd::vectorized;
use crate::{Result, fail, memory, vector};
use std::ops::Range;

/// The shifts handled at once: enough to hide the latency of a division.
pub const LANES: usize = 16;
pub type Shifts = [f64; LANES];

/// After this many sweeps only bisection is used, which always ends.
const LAGUERRE_SWEEPS: usize = 30;

/// A pivot that can be divided by.
#[inline(always)]
pub fn guarded(pivot: f64, least: f64) -> f64 {
    if pivot.abs() < least { -least } else { pivot }
}

/// T, and what is known of its eigenvalues, which are numbered in ascending order.
pub struct Tridiagonal {
    /// An upper bound on ‖T‖. The entries are stored divided by it.
    pub norm: f64,
    pub diagonal: Vec<f64>,
    /// Entry k joins rows k − 1 and k.
    pub off_diagonal: Vec<f64>,
    /// Eigenvalue i lies in [lo[i], hi[i]].
    pub lo: Vec<f64>,
    pub hi: Vec<f64>,
    /// NaN until found.
    values: Vec<f64>,
    /// The eigenvalues being sought, each with its next trial.
    pending: Vec<(usize, f64)>,
}

/// What the pivots of T − xI tell, for each x.
struct SturmCounts {
    below: Shifts,
    /// Σ 1/(x − λᵢ).
    first: Shifts,
    /// Σ 1/(x − λᵢ)².
    second: Shifts,
}

impl Tridiagonal {
    pub fn new(capacity: usize) -> Result<Self> {
        let [diagonal, off_diagonal, lo, hi, values] = memory::vectors(capacity)?;
        Ok(Self {
            norm: 0.0,
            diagonal,
            off_diagonal,
            lo,
            hi,
            values,
            pending: memory::reserved(capacity)?,
        })
    }

    /// Starts over with the T of order `n` ≥ 1 that `write` puts in (diagonal, off_diagonal).
    pub fn set(
        &mut self,
        n: usize,
        write: impl FnOnce(&mut [f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let Self { diagonal, off_diagonal, lo, hi, values, .. } = self;
        [&mut *diagonal, off_diagonal, lo, hi, values].into_iter().for_each(|v| v.resize(n, 0.0));
        write(diagonal, off_diagonal)?;
        let radius =
            |k: usize| off_diagonal[k].abs() + off_diagonal.get(k + 1).map_or(0.0, |b| b.abs());
        self.norm = (0..n).map(|k| diagonal[k].abs() + radius(k)).fold(1e-290, vector::worst);
        if !(self.norm < 1e300) {
            fail!(
                Numerical,
                "cannot decompose a matrix with entries that are not finite or near 1e300"
            );
        }
        let margin = 8.0 * f64::EPSILON * self.norm;
        lo.fill((0..n).map(|k| diagonal[k] - radius(k)).fold(f64::INFINITY, f64::min) - margin);
        hi.fill((0..n).map(|k| diagonal[k] + radius(k)).fold(-f64::INFINITY, f64::max) + margin);
        values.fill(f64::NAN);
        diagonal.iter_mut().chain(off_diagonal).for_each(|entry| *entry /= self.norm);
        Ok(())
    }

    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    /// The number of eigenvalues below each of a few points.
    pub fn count_below<const K: usize>(&mut self, points: [f64; K]) -> [usize; K] {
        let probe = self.probe(&std::array::from_fn(|lane| points[lane % K]));
        self.share_brackets();
        std::array::from_fn(|lane| probe.below[lane] as usize)
    }

    /// Narrows all brackets by a coarse grid over the spectrum.
    pub fn survey(&mut self) {
        let (lo, hi) = (self.lo[0], self.hi[self.order() - 1]);
        let points = self.order().div_ceil(4).next_multiple_of(LANES);
        for start in (0..points).step_by(LANES) {
            let point = |lane| lo + (hi - lo) * ((start + lane) as f64 + 0.5) / points as f64;
            self.probe(&std::array::from_fn(point));
        }
        self.share_brackets();
    }

    /// The eigenvalues of these numbers, to the rounding of ‖T‖.
    pub fn eigenvalues(&mut self, wanted: Range<usize>) -> &[f64] {
        self.pending.clear();
        let unknown = wanted.clone().filter(|&i| self.values[i].is_nan());
        self.pending.extend(unknown.map(|i| (i, f64::NAN)));
        for sweep in 0.. {
            self.choose_trials();
            if self.pending.is_empty() {
                break;
            }
            for start in (0..self.pending.len()).step_by(LANES) {
                let count = LANES.min(self.pending.len() - start);
                let trials = std::array::from_fn(|lane| self.pending[start + lane % count].1);
                let probe = self.probe(&trials);
                for lane in 0..count {
                    let (i, x) = self.pending[start + lane];
                    let next = self.laguerre(i, x, &probe, lane);
                    self.pending[start + lane].1 =
                        if sweep < LAGUERRE_SWEEPS { next } else { f64::NAN };
                }
            }
            self.share_brackets();
        }
        &self.values[wanted]
    }

    /// The next trial for eigenvalue i; NaN if the pull at x comes from another one.
    fn laguerre(&mut self, i: usize, x: f64, probe: &SturmCounts, lane: usize) -> f64 {
        let (n, first, second) = (self.order() as f64, probe.first[lane], probe.second[lane]);
        if probe.below[lane] as usize != i + usize::from(first > 0.0) {
            return f64::NAN;
        }
        let spread = ((n - 1.0) * (n * second - first * first)).max(0.0).sqrt();
        let step = n / (first + spread.copysign(first));
        // The error after a step is about the step times the square of the others' relative pull.
        let others = (second / (first * first) - 1.0).abs();
        let next = x - step * self.norm;
        if others < 0.5 && step.abs() < 1e-8 && step.abs() * others * others < 0.25 * f64::EPSILON {
            self.values[i] = next;
        }
        next
    }

    /// Drops the eigenvalues that are found. Those with no trial inside their bracket divide it
    /// evenly with the others that share it.
    fn choose_trials(&mut self) {
        let Self { lo, hi, values, pending, norm, .. } = self;
        pending.retain(|&(i, _)| {
            if values[i].is_nan() && hi[i] - lo[i] <= 2.0 * f64::EPSILON * *norm {
                values[i] = 0.5 * (lo[i] + hi[i]);
            }
            values[i].is_nan()
        });
        for group in pending.chunk_by_mut(|a, b| lo[a.0] == lo[b.0]) {
            let parts = group.len() as f64 + 1.0;
            for (place, (i, trial)) in group.iter_mut().enumerate() {
                if !(lo[*i] < *trial && *trial < hi[*i]) {
                    *trial = lo[*i] + (hi[*i] - lo[*i]) * ((place as f64 + 1.0) / parts);
                }
            }
        }
    }

    fn share_brackets(&mut self) {
        let n = self.order();
        (1..n).for_each(|i| self.lo[i] = self.lo[i].max(self.lo[i - 1]));
        (1..n).rev().for_each(|i| self.hi[i - 1] = self.hi[i - 1].min(self.hi[i]));
    }

    fn probe(&mut self, points: &Shifts) -> SturmCounts {
        let scaled = points.map(|x| vector::clamp(x / self.norm, -2.0, 2.0));
        let probe = eliminate(&self.diagonal, &self.off_diagonal, &scaled);
        for (&x, below) in points.iter().zip(probe.below.map(|count| count as usize)) {
            if let Some(lo) = self.lo.get_mut(below) {
                *lo = lo.max(x);
            }
            if below > 0 {
                self.hi[below - 1] = self.hi[below - 1].min(x);
            }
        }
        probe
    }
}

/// The pivots dₖ = aₖ − x − bₖ²/dₖ₋₁, with g = d′/d and h = d″/d.
fn eliminate(diagonal: &[f64], off_diagonal: &[f64], x: &Shifts) -> SturmCounts {
    vectorized(
        #[inline(always)]
        || {
            let [mut inverse, mut g, mut h, mut below, mut first, mut second] = [[0.0; LANES]; 6];
            for (&a, &b) in diagonal.iter().zip(off_diagonal) {
                for l in 0..LANES {
                    let fill = b * b * inverse[l];
                    let pivot = guarded(a - x[l] - fill, 1e-60);
                    inverse[l] = 1.0 / pivot;
                    h[l] = fill * (h[l] - 2.0 * g[l] * g[l]) * inverse[l];
                    g[l] = (fill * g[l] - 1.0) * inverse[l];
                    below[l] += if pivot < 0.0 { 1.0 } else { 0.0 };
                    first[l] += g[l];
                    second[l] += g[l] * g[l] - h[l];
                }
            }
            SturmCounts { below, first, second }
        },
    )
}
