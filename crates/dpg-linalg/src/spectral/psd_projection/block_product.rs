//! The product of a symmetric matrix with a few vectors, in one pass over its lower triangle.

use super::padded::Padded;
use crate::kernels::simd::{Arch, Simd, WithSimd};

/// The number of vectors. A product with this many takes about as long as reading the triangle.
pub const WIDTH: usize = 8;
/// One entry of each vector.
pub type Interleaved = [f64; WIDTH];

const ROWS: usize = 8;

/// Replaces each of the [`WIDTH`] rows x of `vectors` by Sx. The buffers hold a block per entry.
pub fn multiply(matrix: &Padded, vectors: &mut Padded, [x, y]: &mut [Vec<Interleaved>; 2]) {
    for k in 0..WIDTH {
        x.iter_mut().zip(vectors.row(k)).for_each(|(block, &entry)| block[k] = entry);
    }
    Arch::new().dispatch(BlockProduct { matrix, x, y });
    for k in 0..WIDTH {
        y.iter().zip(vectors.row_mut(k)).for_each(|(block, entry)| *entry = block[k]);
    }
}

struct BlockProduct<'a> {
    matrix: &'a Padded,
    x: &'a [Interleaved],
    y: &'a mut [Interleaved],
}

impl WithSimd for BlockProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { matrix, x, y } = self;
        let n = x.len();
        y.fill([0.0; WIDTH]);
        for top in (0..n).step_by(ROWS) {
            let end = n.min(top + ROWS);
            let left = if end - top == ROWS { top } else { 0 };
            if left > 0 {
                for part in 0..size_of::<Interleaved>() / size_of::<S::f64s>() {
                    multiply_band(simd, matrix, top, part, x, y);
                }
            }
            for i in top..end {
                let (xi, mut sum) = (x[i], y[i]);
                for j in left..i {
                    let (entry, xj) = (matrix.row(i)[j], x[j]);
                    for k in 0..WIDTH {
                        sum[k] += entry * xj[k];
                        y[j][k] += entry * xi[k];
                    }
                }
                (0..WIDTH).for_each(|k| y[i][k] = sum[k] + matrix.row(i)[i] * xi[k]);
            }
        }
    }
}

/// The entries left of column `top` in the rows from `top` on, for one register of each block.
#[inline(always)]
fn multiply_band<S: Simd>(
    simd: S,
    matrix: &Padded,
    top: usize,
    part: usize,
    x: &[Interleaved],
    y: &mut [Interleaved],
) {
    let zero = simd.splat_f64s(0.0);
    let (mut rows, mut xi, mut sums): ([&[f64]; ROWS], _, _) =
        ([&[]; ROWS], [zero; ROWS], [zero; ROWS]);
    for r in 0..ROWS {
        rows[r] = &matrix.row(top + r)[..top];
        xi[r] = S::as_simd_f64s(&x[top + r]).0[part];
    }
    let (x_left, y_left) = (&x[..top], &mut y[..top]);
    for j in 0..top {
        let xj = S::as_simd_f64s(&x_left[j]).0[part];
        let yj = &mut S::as_mut_simd_f64s(&mut y_left[j]).0[part];
        let mut sum = *yj;
        for r in 0..ROWS {
            let entry = simd.splat_f64s(rows[r][j]);
            sums[r] = simd.mul_add_e_f64s(entry, xj, sums[r]);
            sum = simd.mul_add_e_f64s(entry, xi[r], sum);
        }
        *yj = sum;
    }
    for r in 0..ROWS {
        S::as_mut_simd_f64s(&mut y[top + r]).0[part] = sums[r];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    #[test]
    fn every_instruction_set_matches_a_plain_loop() {
        let mut random = Random::new(1);
        for n in [1, 8, 21, 32] {
            let mut matrix = Padded::new(n, n).unwrap();
            matrix.reshape(n, n).padded_mut().fill_with(|| random.normal());
            let x: Vec<Interleaved> =
                (0..n).map(|_| [(); WIDTH].map(|()| random.normal())).collect();
            for arch in simd::available() {
                let mut y = vec![[f64::NAN; WIDTH]; n];
                arch.dispatch(BlockProduct { matrix: &matrix, x: &x, y: &mut y });
                for (i, k) in (0..n).flat_map(|i| (0..WIDTH).map(move |k| (i, k))) {
                    let plain: f64 = (0..n).map(|j| matrix.row(i.max(j))[i.min(j)] * x[j][k]).sum();
                    assert!((y[i][k] - plain).abs() < 1e-12);
                }
            }
        }
    }
}
