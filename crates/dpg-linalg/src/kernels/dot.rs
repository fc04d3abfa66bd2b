//! x'y in 16 fixed lanes, so that every instruction set gives the same bits.

use super::row_kernels::WIDEST;
use super::simd::{Arch, Simd, WithSimd};

/// x may be longer than y.
#[inline]
pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let x = &x[..y.len()];
    if x.len() < WIDEST {
        return x.iter().zip(y).fold(0.0, |sum, (x, y)| sum + x * y);
    }
    Arch::new().dispatch(Dot(x, y))
}

struct Dot<'a>(&'a [f64], &'a [f64]);

/// sums += xy, over as many vectors as hold [`WIDEST`] numbers.
#[inline(always)]
fn add<S: Simd>(simd: S, sums: &mut [S::f64s; WIDEST], x: &[f64; WIDEST], y: &[f64; WIDEST]) {
    let (x, y) = (S::as_simd_f64s(x).0, S::as_simd_f64s(y).0);
    for k in 0..WIDEST / S::F64_LANES {
        sums[k] = simd.mul_add_f64s(x[k], y[k], sums[k]);
    }
}

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (Self(x, y), [mut even, mut odd]) = (self, [[simd.splat_f64s(0.0); WIDEST]; 2]);
        let ((x_body, tail), (y_body, _)) = (x.as_chunks::<WIDEST>(), y.as_chunks::<WIDEST>());
        let ((x_pairs, x_single), (y_pairs, y_single)) =
            (x_body.as_chunks::<2>(), y_body.as_chunks::<2>());
        for (x, y) in x_pairs.iter().zip(y_pairs) {
            add(simd, &mut even, &x[0], &y[0]);
            add(simd, &mut odd, &x[1], &y[1]);
        }
        if let ([x], [y]) = (x_single, y_single) {
            add(simd, &mut even, x, y);
        }
        if let (Some(x), Some(y), 1..) = (x.last_chunk::<WIDEST>(), y.last_chunk(), tail.len()) {
            // The last numbers overlap those before them, which count as 0 this time.
            const STEP: [[f64; WIDEST]; 2] = [[0.0; WIDEST], [1.0; WIDEST]];
            let (mask, mut unseen) = (&STEP.as_flattened()[tail.len()..][..WIDEST], [0.0; WIDEST]);
            (0..WIDEST).for_each(|k| unseen[k] = mask[k] * x[k]);
            add(simd, &mut odd, &unseen, y);
        }
        let mut lanes = [0.0; WIDEST];
        for (k, lane) in S::as_mut_simd_f64s(&mut lanes).0.iter_mut().enumerate() {
            *lane = simd.add_f64s(even[k], odd[k]);
        }
        let [a, b, c, d, e, f, g, h] = lanes;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let mut random = Random::new(1);
        for length in WIDEST..70 {
            let [x, y] = [(); 2].map(|()| random.normals(length));
            let plain: f64 = x.iter().zip(&y).map(|(x, y)| x * y).sum();
            assert!((dot(&x, &y) - plain).abs() < 1e-12);
            for arch in simd::available() {
                assert_eq!(arch.dispatch(Dot(&x, &y)).to_bits(), dot(&x, &y).to_bits());
            }
        }
    }
}
