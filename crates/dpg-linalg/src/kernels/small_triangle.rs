//! Cholesky's factorization and triangular solves at orders where a call for each row would cost
//! more than the row does.
//!
//! A factor L is stored by rows, `stride` apart. Row i holds its i + 1 entries and then 1/Lᵢᵢ: a
//! division in a solve would stall every row after it.

use super::row_kernels::{WIDEST, width};
use super::simd::{Arch, Simd, WithSimd};
use super::small_matrix::{column_of, rows_from};

/// The numbers of a column that are reduced together, in registers.
pub(crate) const STRIP: usize = 16;

/// Factors M, whose columns are given from the diagonal down, `n` rounded up to a [`STRIP`] apart.
///
/// The columns become those of LD in M = LDL', so that no root lies between one pivot and the next.
/// Each is a combination of the earlier ones, with no sum across a vector.
struct Factorize<'a> {
    n: usize,
    columns: &'a mut [f64],
    lower: &'a mut [f64],
    stride: usize,
}

/// What a finished column gives to a later one.
#[derive(Clone, Copy, Default)]
struct Pivot {
    inverse: f64,
    inverse_root: f64,
    /// The multiple of it that the current column loses.
    weight: f64,
}

impl WithSimd for Factorize<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self { n, columns, lower, stride } = self;
        let (height, vectors) = (n.next_multiple_of(STRIP), STRIP / width::<S>());
        let pivots = &mut [Pivot::default(); LARGEST][..n];
        for j in 0..n {
            let (done, column) = columns[..(j + 1) * height].split_at_mut(j * height);
            let (row, mut pivot) = (&mut lower[j * stride..][..j + 2], column[j]);
            for k in 0..j {
                let entry = done[k * height + j];
                (pivots[k].weight, row[k]) =
                    (entry * pivots[k].inverse, entry * pivots[k].inverse_root);
                pivot -= entry * pivots[k].weight;
            }
            for top in (j / STRIP..height / STRIP).map(|strip| strip * STRIP) {
                let strip = &mut S::as_mut_simd_f64s(&mut column[top..][..STRIP]).0[..vectors];
                let mut sums = [simd.splat_f64s(0.0); STRIP];
                sums[..vectors].copy_from_slice(strip);
                for k in 0..j {
                    let earlier = S::as_simd_f64s(&done[k * height + top..][..STRIP]).0;
                    let weight = simd.splat_f64s(-pivots[k].weight);
                    for v in 0..vectors {
                        sums[v] = simd.mul_add_e_f64s(earlier[v], weight, sums[v]);
                    }
                }
                strip.copy_from_slice(&sums[..vectors]);
            }
            if !(f64::MIN_POSITIVE..=f64::MAX).contains(&pivot) {
                return false;
            }
            let (root, inverse) = (pivot.sqrt(), pivot.recip());
            pivots[j] = Pivot { inverse, inverse_root: root * inverse, weight: 0.0 };
            (row[j], row[j + 1]) = (root, root * inverse);
        }
        true
    }
}

/// The largest order that [`factor`] takes.
pub(crate) const LARGEST: usize = 64;

#[repr(align(64))]
struct Columns<const N: usize>([f64; N]);

/// Writes the factor of M to `lower`, or returns false if M is not positive definite.
/// `write_column(lower, j, out)` gives column j of M, at least from the diagonal down.
#[inline]
pub(crate) fn factor(
    n: usize,
    (lower, stride): (&mut [f64], usize),
    write_column: impl Fn(&[f64], usize, &mut [f64]),
) -> bool {
    let height = n.next_multiple_of(STRIP);
    let mut run = |columns: &mut [f64]| {
        (0..n).for_each(|j| write_column(lower, j, &mut columns[j * height..][..n]));
        Arch::new().dispatch(Factorize { n, columns, lower, stride })
    };
    match height {
        0..=16 => on_stack::<{ 16 * 16 }>(&mut run),
        17..=32 => on_stack::<{ 32 * 32 }>(&mut run),
        _ => on_stack::<{ LARGEST * LARGEST }>(&mut run),
    }
}

/// Out of line, so that a small order does not pay for the stack frame of a larger one.
#[inline(never)]
fn on_stack<const N: usize>(run: &mut dyn FnMut(&mut [f64]) -> bool) -> bool {
    run(&mut Columns([0.0; N]).0)
}

/// b = L⁻¹b, two numbers at a time.
pub(crate) fn solve_lower(lower: &[f64], stride: usize, b: &mut [f64]) {
    let row = |i: usize| &lower[i * stride..][..i + 2];
    let odd = b.len() % 2;
    if odd == 1 {
        b[0] *= row(0)[1];
    }
    for i in (0..b.len() / 2).map(|pair| odd + 2 * pair) {
        let (upper, lower, (solved, [first, second, ..])) = (row(i), row(i + 1), b.split_at_mut(i))
        else {
            break;
        };
        let mut rest = [*first, *second];
        for k in 0..i {
            rest = [rest[0] - upper[k] * solved[k], rest[1] - lower[k] * solved[k]];
        }
        *first = rest[0] * upper[i + 1];
        *second = (rest[1] - lower[i] * *first) * lower[i + 2];
    }
}

/// b = L⁻ᵀb, two numbers at a time.
pub(crate) fn solve_upper(lower: &[f64], stride: usize, b: &mut [f64]) {
    let n = b.len();
    let pair = |k: usize, j: usize| *lower[k * stride + j..].first_chunk::<2>().expect("a row");
    if n % 2 == 1 {
        b[n - 1] *= pair(n - 1, n - 1)[1];
    }
    for i in (0..n / 2).rev().map(|pair| 2 * pair) {
        let mut rest = [b[i], b[i + 1]];
        for k in (i + 2..n).rev() {
            let entries = pair(k, i);
            rest = [rest[0] - entries[0] * b[k], rest[1] - entries[1] * b[k]];
        }
        b[i + 1] = rest[1] * pair(i + 1, i + 1)[1];
        b[i] = (rest[0] - pair(i + 1, i)[0] * b[i + 1]) * pair(i, i)[1];
    }
}

/// out = L⁻¹A'. A has `m` rows of `n` entries, and a row of `out` is m rounded up to [`WIDEST`].
pub(crate) struct SolveTransposed<'a> {
    pub lower: (&'a [f64], usize),
    pub a: (&'a [f64], usize),
    pub sizes: [usize; 2],
    pub out: &'a mut [f64],
}

impl SolveTransposed<'_> {
    /// `K` vectors, from entry `left` on, of the `R` rows of the result from `top` on. Two rows at
    /// once hide the latency of the sums.
    #[inline(always)]
    fn rows<S: Simd, const K: usize, const R: usize>(&mut self, simd: S, top: usize, left: usize) {
        let (lower, stride) = self.lower;
        let (length, count) = (self.sizes[0].next_multiple_of(WIDEST), K * width::<S>());
        let (solved, rest) = self.out.split_at_mut(top * length);
        let (mut rows, mut sums) = ([lower; R], [[simd.splat_f64s(0.0); K]; R]);
        for r in 0..R {
            rows[r] = &lower[(top + r) * stride..][..top + r + 2];
            sums[r].copy_from_slice(&S::as_simd_f64s(&rest[r * length + left..][..count]).0[..K]);
        }
        for k in 0..top {
            let earlier = S::as_simd_f64s(&solved[k * length + left..][..count]).0;
            for r in 0..R {
                let weight = simd.splat_f64s(-rows[r][k]);
                for v in 0..K {
                    sums[r][v] = simd.mul_add_e_f64s(earlier[v], weight, sums[r][v]);
                }
            }
        }
        for r in 0..R {
            let out = &mut S::as_mut_simd_f64s(&mut rest[r * length + left..][..count]).0[..K];
            for v in 0..K {
                for k in 0..r {
                    let weight = simd.splat_f64s(-rows[r][top + k]);
                    sums[r][v] = simd.mul_add_e_f64s(sums[k][v], weight, sums[r][v]);
                }
                sums[r][v] = simd.mul_f64s(sums[r][v], simd.splat_f64s(rows[r][top + r + 1]));
                out[v] = sums[r][v];
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd, const K: usize>(&mut self, simd: S, left: usize) {
        let n = self.sizes[1];
        if n % 2 == 1 {
            self.rows::<S, K, 1>(simd, 0, left);
        }
        for pair in 0..n / 2 {
            self.rows::<S, K, 2>(simd, n % 2 + 2 * pair, left);
        }
    }
}

impl WithSimd for SolveTransposed<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let [m, n] = self.sizes;
        let length = m.next_multiple_of(WIDEST);
        for top in (0..length / WIDEST).map(|block| block * WIDEST) {
            let rows = rows_from(self.a, top, [m, n]);
            for j in 0..n {
                self.out[j * length + top..][..WIDEST].copy_from_slice(&column_of(&rows, j));
            }
        }
        let mut left = 0;
        while left < length {
            let vectors = ((length - left) / width::<S>()).min(4);
            match vectors {
                1 => self.run::<S, 1>(simd, left),
                2 => self.run::<S, 2>(simd, left),
                3 => self.run::<S, 3>(simd, left),
                _ => self.run::<S, 4>(simd, left),
            }
            left += vectors * width::<S>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    /// The lower triangle of ones, with its inverse diagonal.
    fn ones(n: usize) -> Vec<f64> {
        (0..n * (n + 1)).map(|k| f64::from(k % (n + 1) <= k / (n + 1) + 1)).collect()
    }

    #[test]
    fn every_instruction_set_factors_a_small_matrix() {
        for arch in simd::available() {
            for n in [1usize, 7, 9, 16, 17, 50, LARGEST] {
                // min(i, j) + 1 is LL' for the lower triangle of ones.
                let height = n.next_multiple_of(STRIP);
                let entry = |k: usize| ((k / height).min(k % height) + 1) as f64;
                let columns = &mut (0..n * height).map(entry).collect::<Vec<_>>();
                let lower = &mut vec![0.0; n * (n + 1)];
                assert!(arch.dispatch(Factorize { n, columns, lower, stride: n + 1 }));
                assert_eq!(*lower, ones(n));
            }
        }
    }

    #[test]
    fn every_instruction_set_solves_for_the_rows_of_a_matrix() {
        for arch in simd::available() {
            for [m, n] in [[1usize, 1], [5, 3], [9, 16], [24, 5], [45, 20]] {
                let (a, length) = (Random::new(1).normals(m * (n + 2)), m.next_multiple_of(WIDEST));
                let (lower, out) = (ones(n), &mut vec![f64::NAN; n * length]);
                let (lower, sizes) = ((&lower[..], n + 1), [m, n]);
                arch.dispatch(SolveTransposed { lower, a: (&a, n + 2), sizes, out });
                // That triangle sums, so its inverse takes differences.
                for (i, j) in (0..m).flat_map(|i| (0..n).map(move |j| (i, j))) {
                    let row = &a[i * (n + 2)..];
                    let difference = row[j] - if j > 0 { row[j - 1] } else { 0.0 };
                    assert!((out[j * length + i] - difference).abs() < 1e-13);
                }
            }
        }
    }
}
