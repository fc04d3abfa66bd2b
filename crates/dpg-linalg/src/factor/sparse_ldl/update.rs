//! What finished columns of the factor take from later ones: target −= L·D·L₁', where L₁ is the
//! first rows of L.

use crate::kernels::row_kernels::WIDEST;
use crate::kernels::simd::{Arch, Simd, WithSimd};

/// The rows and columns of the block that stays in registers. It may read, and ignore, this many
/// rows past the end of L.
pub(super) const ROWS: usize = 8;
const COLUMNS: usize = 4;
/// From this many columns in L and rows in L₁, and this many products, packing both repays.
const WIDE: usize = 16;
const MANY_PRODUCTS: usize = 1 << 16;
/// The vectors in a column of a packed block, and its most rows and columns.
const VECTORS: usize = 3;
const PACKED_ROWS: usize = VECTORS * WIDEST;
const PACKED_COLUMNS: usize = 8;

/// The operands, as places among the values of the factor. L lies before the target.
#[derive(Clone, Copy)]
pub(super) struct Downdate<'a> {
    /// The first entries of L and of D, the distance between the columns of L, and their number.
    pub lower: usize,
    pub pivots: usize,
    pub stride: usize,
    pub depth: usize,
    /// The first entry of the target's panel, and the distance between its columns.
    pub target: usize,
    pub target_stride: usize,
    /// The row of that panel for each row of L. The first `columns` name its columns too.
    pub rows: &'a [u32],
    pub columns: usize,
}

/// The work space for panels of this width.
pub(super) fn work_length(width: usize) -> usize {
    width * if width >= WIDE { width + PACKED_COLUMNS + PACKED_ROWS } else { COLUMNS }
}

impl Downdate<'_> {
    /// Entries above the target's diagonal may change too.
    pub fn subtract(self, values: &mut [f64], work: &mut [f64]) {
        let products = (self.depth * self.columns).saturating_mul(self.rows.len());
        if self.depth.min(self.columns) >= WIDE && products >= MANY_PRODUCTS {
            return Arch::new().dispatch(Packed(self, values, work));
        }
        Arch::new().dispatch(InRegisters(self, values, work))
    }

    /// Entry (i, k) of LD.
    #[inline(always)]
    fn scaled(self, values: &[f64], i: usize, k: usize) -> f64 {
        values[self.lower + k * self.stride + i] * values[self.pivots + k * (self.stride + 1)]
    }

    /// Where the target's column for row `j` of L starts.
    #[inline(always)]
    fn column(self, j: usize) -> usize {
        self.target + self.rows[j] as usize * self.target_stride
    }

    /// Updates `N` columns from `first` on, and returns `N`.
    #[inline(always)]
    fn in_registers<S: Simd, const N: usize>(
        self,
        simd: S,
        first: usize,
        values: &mut [f64],
        work: &mut [f64],
    ) -> usize {
        let weights = &mut work.as_chunks_mut::<N>().0[..self.depth];
        for (k, weights) in weights.iter_mut().enumerate() {
            (0..N).for_each(|j| weights[j] = self.scaled(values, first + j, k));
        }
        let mut top = self.lower + first;
        for rows in self.rows[first..].chunks(ROWS) {
            let (mut sums, vectors) = ([[simd.splat_f64s(0.0); ROWS]; N], ROWS / S::F64_LANES);
            for (k, weights) in weights.iter().enumerate() {
                let lower = S::as_simd_f64s(&values[top + k * self.stride..][..ROWS]).0;
                for j in 0..N {
                    let weight = simd.splat_f64s(weights[j]);
                    for i in 0..vectors {
                        sums[j][i] = simd.mul_add_e_f64s(lower[i], weight, sums[j][i]);
                    }
                }
            }
            let whole = rows.len() == ROWS && is_consecutive(rows);
            for j in 0..N {
                let column = &mut values[self.column(first + j)..];
                if whole {
                    let run = S::as_mut_simd_f64s(&mut column[rows[0] as usize..][..ROWS]).0;
                    (0..vectors).for_each(|i| run[i] = simd.sub_f64s(run[i], sums[j][i]));
                } else {
                    let mut spilled = [0.0; ROWS];
                    let out = S::as_mut_simd_f64s(&mut spilled).0;
                    (0..vectors).for_each(|i| out[i] = sums[j][i]);
                    rows.iter().zip(&spilled).for_each(|(&i, sum)| column[i as usize] -= sum);
                }
            }
            top += ROWS;
        }
        N
    }

    /// Updates all columns, `N` at a time, from copies of both operands in the order of their use.
    #[inline(always)]
    fn packed<S: Simd, const N: usize>(self, simd: S, values: &mut [f64], work: &mut [f64]) {
        let (Self { depth, columns, .. }, height) = (self, VECTORS * S::F64_LANES);
        let (weights, block) = work.split_at_mut(columns.next_multiple_of(N) * depth);
        let (weights, block) = (weights.as_chunks_mut::<N>().0, &mut block[..height * depth]);
        for (first, weights) in (0..).step_by(N).zip(weights.chunks_exact_mut(depth)) {
            for (k, weights) in weights.iter_mut().enumerate() {
                (0..N.min(columns - first))
                    .for_each(|j| weights[j] = self.scaled(values, first + j, k));
            }
        }
        for (top, rows) in (0..).step_by(height).zip(self.rows.chunks(height)) {
            for (k, out) in block.chunks_exact_mut(height).enumerate() {
                let column = &values[self.lower + k * self.stride + top..];
                match rows.len() == height {
                    true => out.copy_from_slice(&column[..height]),
                    false => out[..rows.len()].copy_from_slice(&column[..rows.len()]),
                }
            }
            let block = S::as_simd_f64s(block).0.as_chunks::<VECTORS>().0;
            let whole = rows.len() == height && is_consecutive(rows);
            let firsts = (0..columns.min(top + height)).step_by(N);
            for (first, weights) in firsts.zip(weights.chunks_exact(depth)) {
                let mut sums = [[simd.splat_f64s(0.0); VECTORS]; N];
                for (lower, weights) in block.iter().zip(weights) {
                    for j in 0..N {
                        let weight = simd.splat_f64s(weights[j]);
                        for i in 0..VECTORS {
                            sums[j][i] = simd.mul_add_e_f64s(lower[i], weight, sums[j][i]);
                        }
                    }
                }
                let spilled = sums;
                for (j, sums) in spilled.iter().enumerate().take(columns - first) {
                    let column = &mut values[self.column(first + j)..];
                    if whole {
                        let run = S::as_mut_simd_f64s(&mut column[rows[0] as usize..][..height]).0;
                        (0..VECTORS).for_each(|i| run[i] = simd.sub_f64s(run[i], sums[i]));
                    } else {
                        let sums: &[f64] = bytemuck::cast_slice(sums);
                        rows.iter().zip(sums).for_each(|(&i, sum)| column[i as usize] -= sum);
                    }
                }
            }
        }
    }
}

/// A large update, with the values and the work space.
struct Packed<'a>(Downdate<'a>, &'a mut [f64], &'a mut [f64]);

impl WithSimd for Packed<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(update, values, work) = self;
        match S::REGISTER_COUNT {
            32.. => update.packed::<S, PACKED_COLUMNS>(simd, values, work),
            _ => update.packed::<S, COLUMNS>(simd, values, work),
        }
    }
}

/// An update by a few columns at a time, with the values and the work space.
struct InRegisters<'a>(Downdate<'a>, &'a mut [f64], &'a mut [f64]);

impl WithSimd for InRegisters<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self(update, values, work), mut first) = (self, 0);
        while first < update.columns {
            first += match update.columns - first {
                1 => update.in_registers::<S, 1>(simd, first, values, work),
                2 => update.in_registers::<S, 2>(simd, first, values, work),
                3 => update.in_registers::<S, 3>(simd, first, values, work),
                _ => update.in_registers::<S, COLUMNS>(simd, first, values, work),
            };
        }
    }
}

/// Whether ascending `rows` have no gaps.
#[inline(always)]
fn is_consecutive(rows: &[u32]) -> bool {
    (rows[rows.len() - 1] - rows[0]) as usize == rows.len() - 1
}
