//! Σₖ wₖ‖xₖ‖₂ over groups of one size. The roots and quotients of a tile of groups are taken
//! together, so that they vectorize.

use super::group_l2_norm::shrinkage;
use dpg_linalg::simd::vectorized;
use dpg_linalg::vector;

const TILE: usize = 128;

/// Calls `$kernel(size, ..)`, with a constant size for the gradients of images and volumes.
macro_rules! by_size {
    ($size:ident, $kernel:ident($($argument:expr),*)) => {
        vectorized(
            #[inline(always)]
            || match $size {
                2 => $kernel(2, $($argument),*),
                3 => $kernel(3, $($argument),*),
                _ => $kernel($size, $($argument),*),
            },
        )
    };
}

/// The value at `x`, whose groups have the first `weights`.
pub fn value(size: usize, weights: &[f64], x: &[f64]) -> f64 {
    by_size!(size, value_of(weights, x))
}

/// Moreau's decomposition, with the `step` at the first entry of each group.
pub fn decompose(
    size: usize,
    weights: &[f64],
    v: &[f64],
    step: impl Fn(usize) -> f64,
    (y, z): (&mut [f64], &mut [f64]),
) {
    by_size!(size, decompose_into(weights, v, step, y, z));
}

#[inline(always)]
fn write_norms(size: usize, x: &[f64], norms: &mut [f64]) {
    for (sum, group) in norms.iter_mut().zip(x.chunks_exact(size)) {
        let (runs, rest) = group.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for run in runs {
            sums = std::array::from_fn(|k| sums[k] + run[k] * run[k]);
        }
        *sum = rest.iter().fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, x| sum + x * x);
    }
    // The least magnitude above 0 and the largest, by their bits, tell whether a square was lost.
    let (mut least, mut largest) = (u64::MAX, 0);
    for bits in x.iter().map(|x| x.abs().to_bits()) {
        (least, largest) = (least.min(bits.wrapping_sub(1)), largest.max(bits));
    }
    if least > 1e-140_f64.to_bits() && largest < 1e140_f64.to_bits() {
        for norm in norms {
            *norm = norm.sqrt();
        }
    } else {
        norms.iter_mut().zip(x.chunks_exact(size)).for_each(|(norm, x)| *norm = vector::norm(x));
    }
}

#[inline(always)]
fn value_of(size: usize, weights: &[f64], x: &[f64]) -> f64 {
    let (mut norms, mut total) = ([0.0; TILE], 0.0);
    for (x, weights) in x.chunks(TILE.saturating_mul(size)).zip(weights.chunks(TILE)) {
        let count = x.len() / size;
        write_norms(size, x, &mut norms[..count]);
        total += vector::dot(&weights[..count], &norms[..count]);
    }
    total
}

#[inline(always)]
fn decompose_into(
    size: usize,
    weights: &[f64],
    v: &[f64],
    step: impl Fn(usize) -> f64,
    y: &mut [f64],
    z: &mut [f64],
) {
    let [mut norms, mut steps, mut kept, mut slopes] = [[0.0; TILE]; 4];
    let groups = v.len() / size;
    for first in (0..groups).step_by(TILE) {
        let count = TILE.min(groups - first);
        let (entries, weights) = (first * size..(first + count) * size, &weights[first..][..count]);
        let (v, y, z) = (&v[entries.clone()], &mut y[entries.clone()], &mut z[entries]);
        write_norms(size, v, &mut norms[..count]);
        for k in 0..count {
            steps[k] = step((first + k) * size);
        }
        for k in 0..count {
            (kept[k], slopes[k]) = shrinkage(norms[k], weights[k], steps[k]);
        }
        for (out, factors) in [(y, &kept), (z, &slopes)] {
            let groups = out.chunks_exact_mut(size).zip(v.chunks_exact(size));
            for ((out, v), factor) in groups.zip(factors) {
                for i in 0..size {
                    out[i] = factor * v[i];
                }
            }
        }
    }
}
