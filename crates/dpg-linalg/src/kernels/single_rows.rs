//! A dense matrix in single precision, which a pass reads in half the time.

use super::simd::{Arch, Simd, WithSimd, vectorized};
use crate::Result;
use crate::runtime::memory::{self, Aligned};
use std::ops::{Deref, DerefMut};

/// The numbers in the widest vector.
const WIDEST: usize = 16;

/// Zeros that begin on a cache line, so that no vector straddles two.
pub struct Singles(Aligned);

impl Singles {
    /// `count` is even.
    pub fn new(count: usize) -> Result<Self> {
        Aligned::new(count / 2).map(Self)
    }
}

impl Deref for Singles {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Singles {
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Rows that are padded with zeros to [`SingleRows::width`], as the vectors that they meet must be.
pub struct SingleRows {
    values: Vec<f32>,
    width: usize,
}

struct SingleDots<'a>([&'a [f32]; 4], &'a [f32]);

impl WithSimd for SingleDots<'_> {
    type Output = [f32; 4];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f32; 4] {
        let x = S::as_simd_f32s(self.1).0;
        let (mut rows, mut sums, mut totals) = ([x; 4], [simd.splat_f32s(0.0); 4], [0.0; 4]);
        for k in 0..4 {
            rows[k] = &S::as_simd_f32s(self.0[k]).0[..x.len()];
        }
        for j in 0..x.len() {
            for k in 0..4 {
                sums[k] = simd.mul_add_e_f32s(rows[k][j], x[j], sums[k]);
            }
        }
        for k in 0..4 {
            totals[k] = simd.reduce_sum_f32s(sums[k]);
        }
        totals
    }
}

impl SingleRows {
    /// Room for a matrix. Its pages cost nothing until rows are stored.
    pub fn new(rows: usize, cols: usize) -> Result<Self> {
        let width = cols.next_multiple_of(WIDEST);
        Ok(Self { values: memory::zeros(rows.saturating_mul(width))?, width })
    }

    /// The length of a padded row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Sets row `i` to `scale`·`row`.
    pub fn store(&mut self, i: usize, row: &[f64], scale: f64) {
        narrow(row, scale, &mut self.values[i * self.width..][..self.width]);
    }

    fn rows(&self, rows: [usize; 4]) -> [&[f32]; 4] {
        rows.map(|i| &self.values[i * self.width..][..self.width])
    }

    /// The inner products of four rows with `x`.
    pub fn dots(&self, rows: [usize; 4], x: &[f32]) -> [f32; 4] {
        Arch::new().dispatch(SingleDots(self.rows(rows), x))
    }

    /// out += Σₖ weightsₖ·(row `rows[k]`).
    pub fn add(&self, rows: [usize; 4], weights: [f32; 4], out: &mut [f32]) {
        let [a, b, c, d] = self.rows(rows);
        vectorized(
            #[inline(always)]
            move || {
                let (n, [p, q, r, s]) = (out.len(), weights);
                let (a, b, c, d) = (&a[..n], &b[..n], &c[..n], &d[..n]);
                for j in 0..n {
                    out[j] += (p * a[j] + q * b[j]) + (r * c[j] + s * d[j]);
                }
            },
        );
    }
}

/// out = scale·values, rounded. What is too small for a normal number becomes 0, as it would slow
/// down every product that it enters.
pub fn narrow(values: &[f64], scale: f64, out: &mut [f32]) {
    vectorized(
        #[inline(always)]
        move || out.iter_mut().zip(values).for_each(|(out, value)| *out = flushed(scale * value)),
    );
}

/// A number of size 1 or less in single precision, or 0 if a product of two such could underflow.
#[inline(always)]
pub fn flushed(value: f64) -> f32 {
    if value.abs() < 1e-18 { 0.0 } else { value as f32 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    #[test]
    fn every_instruction_set_matches_a_plain_loop() {
        for n in [1, 16, 50] {
            let (random, mut matrix) = (&mut Random::new(1), SingleRows::new(4, n).unwrap());
            let (rows, x) = ([(); 4].map(|()| random.normals(n)), random.normals(n));
            (0..4).for_each(|i| matrix.store(i, &rows[i], 0.5));
            let mut single = vec![0.0; matrix.width()];
            narrow(&x, 2.0, &mut single);
            for arch in simd::available() {
                let dots = arch.dispatch(SingleDots(matrix.rows([0, 1, 2, 3]), &single));
                for (row, dot) in rows.iter().zip(dots) {
                    let plain: f64 = row.iter().zip(&x).map(|(a, x)| a * x).sum();
                    assert!((f64::from(dot) - plain).abs() < 1e-5);
                }
            }
            matrix.add([3, 0, 0, 1], [2.0, 4.0, 0.0, -2.0], &mut single);
            for j in 0..n {
                let plain = 2.0 * x[j] + rows[3][j] + 2.0 * rows[0][j] - rows[1][j];
                assert!((f64::from(single[j]) - plain).abs() < 1e-5);
            }
        }
    }
}
