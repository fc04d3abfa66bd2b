//! Eigenvectors and shifted solves of a symmetric tridiagonal matrix, a column in each SIMD lane.

use super::padded::Padded;
use super::sturm::{LANES, Shifts, Tridiagonal, guarded};
use crate::kernels::simd::vectorized;
use crate::{Result, memory, vector};

/// Smaller entries of an eigenvector become 0, before they reach the slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-100;
/// Moves a shift off its eigenvalue, relative to ‖T‖.
const NUDGE: f64 = 1e-9;

/// Room for the eliminations of one strip of columns.
pub struct Twisted {
    downward: Vec<Shifts>,
    upward: Vec<Shifts>,
}

/// A short strip repeats its entries.
fn lanes(values: &[f64], divisor: f64) -> Shifts {
    std::array::from_fn(|lane| values[lane % values.len()] / divisor)
}

#[inline(always)]
fn flushed(entry: f64) -> f64 {
    if entry.abs() < NEGLIGIBLE { 0.0 } else { entry }
}

#[inline(always)]
fn copy_strip(source: &[f64], target: &mut [f64], count: usize) {
    if count == LANES {
        target[..LANES].copy_from_slice(&source[..LANES]);
    } else {
        target[..count].copy_from_slice(&source[..count]);
    }
}

impl Twisted {
    pub fn new(capacity: usize) -> Result<Self> {
        Ok(Self { downward: memory::zeros(capacity)?, upward: memory::zeros(capacity)? })
    }

    /// Writes a unit vector for each of `values` in the columns of `z`, by elimination from both
    /// ends to the row where the vector is largest (Fernando; Parlett and Dhillon). Returns whether
    /// all residuals are at rounding level. Vectors of close eigenvalues need not be orthogonal.
    pub fn eigenvectors(&mut self, t: &Tridiagonal, values: &[f64], z: &mut Padded) -> bool {
        let n = t.order();
        z.reshape(n, values.len());
        let tolerance = 16.0 * f64::EPSILON * (n as f64).sqrt();
        values.chunks(LANES).zip((0..).step_by(LANES)).all(|(strip, left)| {
            let x = lanes(strip, t.norm);
            vectorized(
                #[inline(always)]
                || {
                    let twist = self.eliminate_from_both_ends(t, &x);
                    let scales = self.substitute(n, &twist).map(|squares| squares.sqrt().recip());
                    let (vectors, mut residuals) = (&self.downward[..n], [0.0; LANES]);
                    for k in 0..n {
                        let (a, b) = (t.diagonal[k], t.off_diagonal[k]);
                        let c = t.off_diagonal.get(k + 1).copied().unwrap_or(0.0);
                        let (above, below) = (vectors[k.max(1) - 1], vectors[(k + 1).min(n - 1)]);
                        let mut row = vectors[k];
                        for l in 0..LANES {
                            let residual = b * above[l] + (a - x[l]) * row[l] + c * below[l];
                            residuals[l] += residual * residual;
                            row[l] *= scales[l];
                        }
                        copy_strip(&row, &mut z.row_mut(k)[left..], strip.len());
                    }
                    (0..LANES).all(|l| residuals[l].sqrt() * scales[l] <= tolerance)
                },
            )
        })
    }

    /// Stores the ratios zₖ/zₖ₊₁ in `downward` and zₖ/zₖ₋₁ in `upward`, and returns the row
    /// whose equation is left with the least residual.
    #[inline(always)]
    fn eliminate_from_both_ends(&mut self, t: &Tridiagonal, x: &Shifts) -> Shifts {
        let n = t.order();
        let mut ratio = [0.0; LANES];
        for k in 0..n {
            let (a, b, c) = (
                t.diagonal[k],
                t.off_diagonal[k],
                t.off_diagonal.get(k + 1).copied().unwrap_or(0.0),
            );
            for l in 0..LANES {
                ratio[l] = -c / guarded(a - x[l] + b * ratio[l], 1e-40);
            }
            self.downward[k] = ratio;
        }
        let (mut least, mut twist, mut ratio) =
            ([f64::INFINITY; LANES], [0.0; LANES], [0.0; LANES]);
        for k in (0..n).rev() {
            let (a, b, c) = (
                t.diagonal[k],
                t.off_diagonal[k],
                t.off_diagonal.get(k + 1).copied().unwrap_or(0.0),
            );
            let (above, row) = (self.downward[k.max(1) - 1], k as f64);
            for l in 0..LANES {
                let pivot = guarded(a - x[l] + c * ratio[l], 1e-40);
                let residual = (pivot + b * above[l]).abs();
                twist[l] = if residual < least[l] { row } else { twist[l] };
                least[l] = if residual < least[l] { residual } else { least[l] };
                ratio[l] = -b / pivot;
            }
            self.upward[k] = ratio;
        }
        twist
    }

    /// Overwrites `downward` with the vectors that are 1 at their twist; returns their squares.
    #[inline(always)]
    fn substitute(&mut self, n: usize, twist: &Shifts) -> Shifts {
        let (mut z, mut squares) = ([0.0; LANES], [0.0; LANES]);
        for k in (0..n).rev() {
            let (ratio, row) = (self.downward[k], k as f64);
            for l in 0..LANES {
                let next = flushed(ratio[l] * z[l]);
                z[l] = if row == twist[l] { 1.0 } else { next };
            }
            self.downward[k] = z;
        }
        for k in 0..n {
            let (ratio, known, row) = (self.upward[k], self.downward[k], k as f64);
            for l in 0..LANES {
                let next = flushed(ratio[l] * z[l]);
                z[l] = if row > twist[l] { next } else { known[l] };
                squares[l] += z[l] * z[l];
            }
            self.downward[k] = z;
        }
        squares
    }

    /// Replaces column i of `w` by weightsᵢ·(valuesᵢ·I − T)⁻¹wᵢ. The columns must be orthogonal to
    /// the eigenvectors of `values`, and the result is right only up to a combination of those.
    pub fn solve_shifted(
        &mut self,
        t: &Tridiagonal,
        values: &[f64],
        weights: &[f64],
        w: &mut Padded,
    ) {
        for left in (0..values.len()).step_by(LANES) {
            let count = LANES.min(values.len() - left);
            let mut x = lanes(&values[left..][..count], t.norm);
            let mut weights = lanes(&weights[left..][..count], t.norm);
            // Away from the other side of the spectrum, which keeps every factor within [0, 1].
            vector::map(&mut x, [&weights], |x, [weight]| x + NUDGE.copysign(weight));
            vector::map(&mut weights, [], |weight, []| weight + NUDGE.copysign(weight));
            vectorized(
                #[inline(always)]
                || {
                    let [mut ratio, mut solved, mut given] = [[0.0; LANES]; 3];
                    for k in 0..t.order() {
                        let (a, b) = (t.diagonal[k], t.off_diagonal[k]);
                        let c = t.off_diagonal.get(k + 1).copied().unwrap_or(0.0);
                        copy_strip(&w.row(k)[left..], &mut given, count);
                        for l in 0..LANES {
                            let inverse = 1.0 / guarded(x[l] - a - b * ratio[l], 0.1 * NUDGE);
                            solved[l] = (weights[l] * given[l] + b * solved[l]) * inverse;
                            ratio[l] = c * inverse;
                        }
                        (self.downward[k], self.upward[k]) = (ratio, solved);
                    }
                    for k in (0..t.order()).rev() {
                        let (ratio, partial) = (self.downward[k], self.upward[k]);
                        for l in 0..LANES {
                            solved[l] = partial[l] + ratio[l] * solved[l];
                        }
                        copy_strip(&solved, &mut w.row_mut(k)[left..], count);
                    }
                },
            );
        }
    }
}
