//! The one pass that takes the symmetric part of a square matrix.

use super::padded::Padded;
use crate::kernels::simd::vectorized;

const TILE: usize = 32;

pub struct Loaded {
    /// Whether the matrix equals its transpose exactly.
    pub symmetric: bool,
    /// A lower bound on the eigenvalues of the new triangle less the one that it replaced.
    pub least_change: f64,
}

/// Writes the lower triangle of (V + V')/2, for a row-major V of order `n`.
pub fn symmetric_part(v: &[f64], n: usize, lower: &mut Padded) -> Loaded {
    vectorized(
        #[inline(always)]
        || {
            let (mut skew, mut change) = ([0.0; TILE], [0.0; TILE]);
            let mut transposed = [[0.0; TILE]; TILE];
            for top in (0..n).step_by(TILE) {
                let height = TILE.min(n - top);
                for left in (0..=top).step_by(TILE) {
                    for j in 0..TILE.min(n - left) {
                        let column = &v[(left + j) * n + top..][..height];
                        transposed.iter_mut().zip(column).for_each(|(row, &entry)| row[j] = entry);
                    }
                    for (i, mirrored) in (top..top + height).zip(&transposed) {
                        let width = TILE.min(i - left);
                        let given = &v[i * n + left..][..width];
                        let row = &mut lower.row_mut(i)[left..][..width];
                        for j in 0..width {
                            let mean = 0.5 * (given[j] + mirrored[j]);
                            skew[j] += (given[j] - mirrored[j]).abs();
                            change[j] += (mean - row[j]) * (mean - row[j]);
                            row[j] = mean;
                        }
                    }
                }
            }
            let mut least = f64::INFINITY;
            for i in 0..n {
                least = least.min(v[i * n + i] - lower.row(i)[i]);
                lower.row_mut(i)[i] = v[i * n + i];
            }
            // The last term covers squares that underflow.
            let off_diagonal = (2.0 * change.iter().sum::<f64>()).sqrt() + 1e-150 * n as f64;
            Loaded { symmetric: skew == [0.0; TILE], least_change: least - off_diagonal }
        },
    )
}
