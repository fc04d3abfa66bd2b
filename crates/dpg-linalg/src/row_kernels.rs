//! Products with a few rows at a time, which share the loads of the vector. They are the two
//! halves of the single pass over a dense matrix.

use crate::simd::{Arch, Simd, WithSimd};

struct Dots<'a, const K: usize>([&'a [f64]; K], &'a [f64]);

impl<const K: usize> WithSimd for Dots<'_, K> {
    type Output = [f64; K];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; K] {
        let Self(rows, x) = self;
        let (x_body, x_tail) = S::as_simd_f64s(x);
        let (x_pairs, x_odd) = x_body.as_chunks::<2>();
        let mut pairs = [x_pairs; K];
        for k in 0..K {
            pairs[k] = &S::as_simd_f64s(rows[k]).0.as_chunks::<2>().0[..x_pairs.len()];
        }
        // Two accumulators a row hide the latency of the additions.
        let mut sums = [[simd.splat_f64s(0.0); 2]; K];
        for j in 0..x_pairs.len() {
            for k in 0..K {
                sums[k][0] = simd.mul_add_e_f64s(pairs[k][j][0], x_pairs[j][0], sums[k][0]);
                sums[k][1] = simd.mul_add_e_f64s(pairs[k][j][1], x_pairs[j][1], sums[k][1]);
            }
        }
        let x_tail = simd.partial_load_f64s(x_tail);
        let mut totals = [0.0; K];
        for k in 0..K {
            let (body, tail) = S::as_simd_f64s(&rows[k][..x.len()]);
            if let ([x_odd], [.., odd]) = (x_odd, body) {
                sums[k][0] = simd.mul_add_e_f64s(*odd, *x_odd, sums[k][0]);
            }
            sums[k][1] = simd.mul_add_e_f64s(simd.partial_load_f64s(tail), x_tail, sums[k][1]);
            totals[k] = simd.reduce_sum_f64s(simd.add_f64s(sums[k][0], sums[k][1]));
        }
        totals
    }
}

struct AddRows<'a, const K: usize>([&'a [f64]; K], [f64; K], &'a mut [f64]);

impl<const K: usize> WithSimd for AddRows<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(rows, weights, out) = self;
        let length = out.len();
        let (body, tail) = S::as_mut_simd_f64s(out);
        let mut bodies: [&[S::f64s]; K] = [&[]; K];
        let mut splats = [simd.splat_f64s(0.0); K];
        let mut tail_sum = simd.partial_load_f64s(tail);
        for k in 0..K {
            let (row_body, row_tail) = S::as_simd_f64s(&rows[k][..length]);
            bodies[k] = &row_body[..body.len()];
            splats[k] = simd.splat_f64s(weights[k]);
            tail_sum = simd.mul_add_e_f64s(simd.partial_load_f64s(row_tail), splats[k], tail_sum);
        }
        for j in 0..body.len() {
            let mut sum = body[j];
            for k in 0..K {
                sum = simd.mul_add_e_f64s(bodies[k][j], splats[k], sum);
            }
            body[j] = sum;
        }
        simd.partial_store_f64s(tail, tail_sum);
    }
}

/// The inner product of `x` with each of `rows`, which are at least as long.
#[inline]
pub fn dots<const K: usize>(rows: [&[f64]; K], x: &[f64]) -> [f64; K] {
    Arch::new().dispatch(Dots(rows, x))
}

/// out += Σₖ weightsₖ·rowsₖ, for rows at least as long as `out`.
#[inline]
pub fn add_rows<const K: usize>(rows: [&[f64]; K], weights: [f64; K], out: &mut [f64]) {
    Arch::new().dispatch(AddRows(rows, weights, out));
}

/// outᵢ = row(i)'x.
#[inline]
pub fn dot_each<'a>(row: impl Fn(usize) -> &'a [f64], x: &[f64], out: &mut [f64]) {
    let (fours, rest) = out.as_chunks_mut::<4>();
    for (four, i) in fours.iter_mut().zip((0..).step_by(4)) {
        *four = dots([row(i), row(i + 1), row(i + 2), row(i + 3)], x);
    }
    for (value, i) in rest.iter_mut().zip(4 * fours.len()..) {
        *value = dots([row(i)], x)[0];
    }
}

/// out += Σᵢ weightsᵢ·row(i). Rows of weight 0 are not read.
#[inline]
pub fn add_each<'a>(row: impl Fn(usize) -> &'a [f64], weights: &[f64], out: &mut [f64]) {
    let (mut rows, mut pending, mut count) = ([&[][..]; 4], [0.0; 4], 0);
    for (i, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        (rows[count], pending[count]) = (row(i), weight);
        count = (count + 1) % 4;
        if count == 0 {
            add_rows(rows, pending, out);
        }
    }
    match count {
        1 => add_rows([rows[0]], [pending[0]], out),
        2 => add_rows([rows[0], rows[1]], [pending[0], pending[1]], out),
        3 => add_rows([rows[0], rows[1], rows[2]], [pending[0], pending[1], pending[2]], out),
        _ => {}
    }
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
                let [ax, bx] = arch.dispatch(Dots([&a, &b], &x));
                assert!((ax - plain(&a)).abs() < 1e-12 && (bx - plain(&b)).abs() < 1e-12);
                let mut out = x.clone();
                arch.dispatch(AddRows([&a, &b], [2.0, -3.0], &mut out));
                for i in 0..length {
                    assert!((out[i] - (x[i] + 2.0 * a[i] - 3.0 * b[i])).abs() < 1e-13);
                }
            }
        }
    }
}
