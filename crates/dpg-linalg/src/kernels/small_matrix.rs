//! Products with a whole matrix that is so small that a call for every few rows would cost more
//! than they do.

use super::row_kernels::{WIDEST, dots_with, last_vector, unseen, width};
use super::simd::{Arch, Simd, WithSimd};

/// The [`WIDEST`] rows from `top` on, of a matrix with these numbers of rows and columns. The last
/// row stands in for those past the end.
#[inline(always)]
pub(crate) fn rows_from(
    (matrix, stride): (&[f64], usize),
    top: usize,
    [m, n]: [usize; 2],
) -> [&[f64]; WIDEST] {
    let mut rows = [matrix; WIDEST];
    for k in 0..WIDEST {
        rows[k] = &matrix[(top + k).min(m - 1) * stride..][..n];
    }
    rows
}

#[inline(always)]
pub(crate) fn column_of(rows: &[&[f64]; WIDEST], j: usize) -> [f64; WIDEST] {
    let mut column = [0.0; WIDEST];
    for k in 0..WIDEST {
        column[k] = rows[k][j];
    }
    column
}

struct Products<'a>(&'a [f64], usize, &'a [f64], &'a mut [f64]);

impl WithSimd for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(matrix, stride, x, out) = self;
        let ((x_body, x_tail), (fours, rest)) = (S::as_simd_f64s(x), out.as_chunks_mut::<4>());
        if x_body.is_empty() || fours.is_empty() {
            let row = |i: usize| matrix[i * stride..].iter().zip(x).map(|(a, x)| a * x).sum();
            return out.iter_mut().enumerate().for_each(|(i, out)| *out = row(i));
        }
        let (count, x_last) = (4 * fours.len() + rest.len(), unseen(simd, x, x_tail.len()));
        // A last, short group overlaps the one before it.
        for first in (0..count).step_by(4).map(|first| first.min(count - 4)) {
            let (mut bodies, mut sums) = ([x_body; 4], [simd.splat_f64s(0.0); 4]);
            for k in 0..4 {
                let row = &matrix[(first + k) * stride..][..x.len()];
                bodies[k] = &S::as_simd_f64s(row).0[..x_body.len()];
                if !x_tail.is_empty() {
                    sums[k] = simd.mul_f64s(last_vector::<S>(row), x_last);
                }
            }
            for j in 0..x_body.len() {
                for k in 0..4 {
                    sums[k] = simd.mul_add_e_f64s(bodies[k][j], x_body[j], sums[k]);
                }
            }
            let out = &mut out[first..first + 4];
            for k in 0..4 {
                out[k] = simd.reduce_sum_f64s(sums[k]);
            }
        }
    }
}

struct Squares<'a>(&'a [f64], usize, usize, &'a mut [f64]);

impl WithSimd for Squares<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(matrix, stride, length, out) = self;
        for (i, out) in out.iter_mut().enumerate() {
            let row = &matrix[i * stride..][..length];
            *out = dots_with(simd, [row], row)[0];
        }
    }
}

struct Combine<'a>(&'a [f64], &'a [f64], f64, &'a mut [f64]);

impl Combine<'_> {
    /// `K` vectors of the result, from vector `first` on, which stay in registers over all rows.
    #[inline(always)]
    fn run<S: Simd, const K: usize>(&mut self, simd: S, first: usize) {
        let Self(matrix, weights, scale, out) = self;
        let out = S::as_mut_simd_f64s(out).0;
        let mut sums = [simd.splat_f64s(0.0); K];
        for (i, &weight) in weights.iter().enumerate() {
            let row = &S::as_simd_f64s(matrix).0[i * out.len() + first..][..K];
            let weight = simd.splat_f64s(weight);
            for k in 0..K {
                sums[k] = simd.mul_add_e_f64s(row[k], weight, sums[k]);
            }
        }
        for (out, sum) in out[first..first + K].iter_mut().zip(sums) {
            *out = simd.mul_add_e_f64s(sum, simd.splat_f64s(*scale), *out);
        }
    }
}

impl WithSimd for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let count = self.3.len() / width::<S>();
        for first in (0..count).step_by(4) {
            match count - first {
                1 => self.run::<S, 1>(simd, first),
                2 => self.run::<S, 2>(simd, first),
                3 => self.run::<S, 3>(simd, first),
                _ => self.run::<S, 4>(simd, first),
            }
        }
    }
}

/// out = Ax, for a small A whose rows are `stride` apart.
pub fn products(matrix: &[f64], stride: usize, x: &[f64], out: &mut [f64]) {
    Arch::new().dispatch(Products(matrix, stride, x, out));
}

/// The squared norms of rows of this `length` that are `stride` apart.
pub fn squares(matrix: &[f64], stride: usize, length: usize, out: &mut [f64]) {
    Arch::new().dispatch(Squares(matrix, stride, length, out));
}

/// out += scale·Σₖ weightsₖ·(row k of `matrix`), for a small matrix whose rows are as long as `out`:
/// a multiple of [`WIDEST`].
pub fn combine(matrix: &[f64], weights: &[f64], scale: f64, out: &mut [f64]) {
    debug_assert!(out.len().is_multiple_of(WIDEST) && matrix.len() >= weights.len() * out.len());
    Arch::new().dispatch(Combine(matrix, weights, scale, out));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    #[test]
    fn every_instruction_set_matches_a_plain_loop() {
        let mut random = Random::new(1);
        for length in 0..70 {
            let [a, b, x] = [(); 3].map(|()| random.normals(length));
            let plain = |row: &[f64]| row.iter().zip(&x).map(|(r, x)| r * x).sum::<f64>();
            for arch in simd::available() {
                for count in [1, 4, 7] {
                    let matrix = [&a[..], &[9.0], &b, &[9.0]].concat().repeat(4);
                    let (mut products, mut squares) = (vec![0.0; count], vec![0.0; count]);
                    arch.dispatch(Products(&matrix, length + 1, &x, &mut products));
                    arch.dispatch(Squares(&matrix, length + 1, length, &mut squares));
                    for (i, row) in [&a, &b].into_iter().cycle().take(count).enumerate() {
                        assert!((products[i] - plain(row)).abs() < 1e-12);
                        assert!(
                            (squares[i] - row.iter().map(|a| a * a).sum::<f64>()).abs() < 1e-12
                        );
                    }
                }
                if length % WIDEST == 0 {
                    let mut out = x.clone();
                    arch.dispatch(Combine(&[&a[..], &b].concat(), &[1.0, -1.5], 2.0, &mut out));
                    for i in 0..length {
                        assert!((out[i] - (x[i] + 2.0 * a[i] - 3.0 * b[i])).abs() < 1e-13);
                    }
                }
            }
        }
    }
}
