//! Products with a few rows at a time, which share the loads of the vector. They are the two
//! halves of the single pass over a dense matrix.

use super::simd::{Arch, Simd, WithSimd};

/// The numbers in the widest vector.
pub const WIDEST: usize = 8;

#[inline(always)]
pub(crate) fn width<S: Simd>() -> usize {
    size_of::<S::f64s>() / size_of::<f64>()
}

/// The last whole vector of `values`. It overlaps the one before it where the length is ragged,
/// which is far quicker than a partial load.
#[inline(always)]
pub(crate) fn last_vector<S: Simd>(values: &[f64]) -> S::f64s {
    S::as_simd_f64s(&values[values.len() - width::<S>()..]).0[0]
}

/// The last vector of `x`, with zeros for all but its last `count` entries.
#[inline(always)]
pub(crate) fn unseen<S: Simd>(simd: S, x: &[f64], count: usize) -> S::f64s {
    const STEP: [[f64; WIDEST]; 2] = [[0.0; WIDEST], [1.0; WIDEST]];
    simd.mul_f64s(last_vector::<S>(x), last_vector::<S>(&STEP.as_flattened()[..WIDEST + count]))
}

#[inline(always)]
pub(crate) fn dots_with<S: Simd, const K: usize>(
    simd: S,
    rows: [&[f64]; K],
    x: &[f64],
) -> [f64; K] {
    let (x_body, x_tail) = S::as_simd_f64s(x);
    let mut totals = [0.0; K];
    if x_body.is_empty() {
        for (j, x) in x_tail.iter().enumerate() {
            for k in 0..K {
                totals[k] += rows[k][j] * x;
            }
        }
        return totals;
    }
    let (x_pairs, x_odd) = x_body.as_chunks::<2>();
    let mut bodies = [x_body; K];
    for k in 0..K {
        bodies[k] = &S::as_simd_f64s(rows[k]).0[..x_body.len()];
    }
    // Two accumulators a row hide the latency of the additions.
    let mut sums = [[simd.splat_f64s(0.0); 2]; K];
    for j in 0..x_pairs.len() {
        for k in 0..K {
            let pair = bodies[k].as_chunks::<2>().0[j];
            sums[k][0] = simd.mul_add_e_f64s(pair[0], x_pairs[j][0], sums[k][0]);
            sums[k][1] = simd.mul_add_e_f64s(pair[1], x_pairs[j][1], sums[k][1]);
        }
    }
    if let [x_odd] = x_odd {
        for k in 0..K {
            sums[k][0] = simd.mul_add_e_f64s(bodies[k][x_body.len() - 1], *x_odd, sums[k][0]);
        }
    }
    if !x_tail.is_empty() {
        let x_last = unseen(simd, x, x_tail.len());
        for k in 0..K {
            let last = last_vector::<S>(&rows[k][..x.len()]);
            sums[k][1] = simd.mul_add_e_f64s(last, x_last, sums[k][1]);
        }
    }
    for k in 0..K {
        totals[k] = simd.reduce_sum_f64s(simd.add_f64s(sums[k][0], sums[k][1]));
    }
    totals
}

#[inline(always)]
fn add_rows_with<S: Simd, const K: usize>(
    simd: S,
    rows: [&[f64]; K],
    weights: [f64; K],
    out: &mut [f64],
) {
    let length = out.len();
    if length < width::<S>() {
        for (j, out) in out.iter_mut().enumerate() {
            for k in 0..K {
                *out += rows[k][j] * weights[k];
            }
        }
        return;
    }
    let mut last = last_vector::<S>(out);
    let body = S::as_mut_simd_f64s(out).0;
    let mut bodies: [&[S::f64s]; K] = [&[]; K];
    let mut splats = [simd.splat_f64s(0.0); K];
    for k in 0..K {
        bodies[k] = &S::as_simd_f64s(rows[k]).0[..body.len()];
        splats[k] = simd.splat_f64s(weights[k]);
        last = simd.mul_add_e_f64s(last_vector::<S>(&rows[k][..length]), splats[k], last);
    }
    for j in 0..body.len() {
        let mut sum = body[j];
        for k in 0..K {
            sum = simd.mul_add_e_f64s(bodies[k][j], splats[k], sum);
        }
        body[j] = sum;
    }
    S::as_mut_simd_f64s(&mut out[length - width::<S>()..]).0[0] = last;
}

struct Dots<'a, const K: usize>([&'a [f64]; K], &'a [f64]);

impl<const K: usize> WithSimd for Dots<'_, K> {
    type Output = [f64; K];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; K] {
        dots_with(simd, self.0, self.1)
    }
}

struct AddRows<'a, const K: usize>([&'a [f64]; K], [f64; K], &'a mut [f64]);

impl<const K: usize> WithSimd for AddRows<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        add_rows_with(simd, self.0, self.1, self.2);
    }
}

/// The inner product of `x` with each of `rows`, which are at least as long. An infinite entry may
/// give NaN.
#[inline]
pub fn dots<const K: usize>(rows: [&[f64]; K], x: &[f64]) -> [f64; K] {
    Arch::new().dispatch(Dots(rows, x))
}

/// out += Σₖ weightsₖ·rowsₖ, for rows at least as long as `out`.
#[inline]
pub fn add_rows<const K: usize>(rows: [&[f64]; K], weights: [f64; K], out: &mut [f64]) {
    Arch::new().dispatch(AddRows(rows, weights, out));
}

// The next two fill a last, short group of rows with copies. One kernel then serves all, which
// matters when the code of a tiny solve is not in the cache.

/// outᵢ = row(i)'x.
#[inline]
pub fn dot_each<'a>(row: impl Fn(usize) -> &'a [f64], x: &[f64], out: &mut [f64]) {
    let count = out.len();
    for first in (0..count).step_by(4) {
        let at = |k: usize| (first + k).min(count - 1);
        let four = four_dots([row(at(0)), row(at(1)), row(at(2)), row(at(3))], x);
        (0..4).for_each(|k| out[at(k)] = four[k]);
    }
}

/// out += Σᵢ weightsᵢ·row(i). Rows of weight 0 are not read.
#[inline]
pub fn add_each<'a>(row: impl Fn(usize) -> &'a [f64], weights: &[f64], out: &mut [f64]) {
    let (mut rows, mut pending, mut count) = ([&[][..]; 4], [0.0; 4], 0);
    for (i, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        if count == 0 {
            (rows, pending) = ([row(i); 4], [0.0; 4]);
        }
        (rows[count], pending[count]) = (row(i), weight);
        count = (count + 1) % 4;
        if count == 0 {
            add_four_rows(rows, pending, out);
        }
    }
    if count > 0 {
        add_four_rows(rows, pending, out);
    }
}

fn four_dots(rows: [&[f64]; 4], x: &[f64]) -> [f64; 4] {
    dots(rows, x)
}

fn add_four_rows(rows: [&[f64]; 4], weights: [f64; 4], out: &mut [f64]) {
    add_rows(rows, weights, out);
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
