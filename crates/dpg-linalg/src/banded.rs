//! LDL' of a narrow band. LAPACK's `dpbtrf` makes BLAS calls for every column, which on a band of
//! a few entries cost many times the arithmetic.

use crate::simd::vectorized_into;
use crate::{Result, memory};

/// The factor of a symmetric positive definite band matrix.
pub struct Banded {
    width: usize,
    /// Row i holds columns i − width to i. L left of the diagonal, 1/D on it.
    values: Vec<f64>,
}

/// Calls `$kernel` with the width as a constant, which unrolls its loops and keeps the recent
/// rows in registers.
macro_rules! with_constant_width {
    ($width:expr, $kernel:ident($($argument:expr),*)) => {
        match $width {
            0 => $kernel::<0>($($argument),*),
            1 => $kernel::<1>($($argument),*),
            2 => $kernel::<2>($($argument),*),
            3 => $kernel::<3>($($argument),*),
            4 => $kernel::<4>($($argument),*),
            5 => $kernel::<5>($($argument),*),
            6 => $kernel::<6>($($argument),*),
            7 => $kernel::<7>($($argument),*),
            _ => $kernel::<8>($($argument),*),
        }
    };
}

impl Banded {
    /// The most entries left of the diagonal. A sparse factorization serves wider bands.
    pub const MAX_WIDTH: usize = 8;

    /// Room for a matrix of this order with `width` entries left of the diagonal.
    pub fn new(order: usize, width: usize) -> Result<Self> {
        assert!(width <= Self::MAX_WIDTH);
        Ok(Self { width, values: memory::zeros(order * (width + 1))? })
    }

    /// The number of entries left of the diagonal.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Factors `band` + diag(`shifts`), where entry (i, j) is at `i·(width + 1) + width − (i − j)`.
    /// A pivot is raised to at least `floor` times its diagonal entry, which must be positive.
    pub fn factor(&mut self, band: &[f64], shifts: &[f64], floor: f64) {
        with_constant_width!(self.width, factor(&mut self.values, band, shifts, floor));
    }

    /// b = M⁻¹b, after [`Self::factor`].
    pub fn solve(&self, b: &mut [f64]) {
        with_constant_width!(self.width, solve(&self.values, b));
    }
}

#[inline(always)]
fn shift_in<T: Copy, const W: usize>(window: &mut [T; W], newest: T) {
    for k in 0..W {
        window[k] = if k + 1 < W { window[k + 1] } else { newest };
    }
}

// Each row waits for the one before it, so both kernels keep that chain short with fused
// multiply-adds, and with the newest row entering last.
fn factor<const W: usize>(values: &mut [f64], band: &[f64], shifts: &[f64], floor: f64) {
    vectorized_into(
        values,
        #[inline(always)]
        |values| {
            let (mut recent_rows, mut recent_inverses) = ([[0.0; W]; W], [0.0; W]);
            for ((out, row), shift) in
                values.chunks_exact_mut(W + 1).zip(band.chunks_exact(W + 1)).zip(shifts)
            {
                // scaled = LD and lower = L, in this row.
                let (mut scaled, mut lower, mut pivot) = ([0.0; W], [0.0; W], row[W] + shift);
                let least = floor * pivot;
                for k in 0..W {
                    scaled[k] = (0..k).fold(row[k], |sum, j| {
                        f64::mul_add(-scaled[j], recent_rows[k][W - k + j], sum)
                    });
                    lower[k] = scaled[k] * recent_inverses[k];
                    pivot = f64::mul_add(-scaled[k] * scaled[k], recent_inverses[k], pivot);
                }
                out[W] = if pivot < least { least } else { pivot }.recip();
                out[..W].copy_from_slice(&lower);
                shift_in(&mut recent_rows, lower);
                shift_in(&mut recent_inverses, out[W]);
            }
        },
    );
}

fn solve<const W: usize>(values: &[f64], b: &mut [f64]) {
    vectorized_into(
        b,
        #[inline(always)]
        |b| {
            let mut recent = [0.0; W];
            for (row, b) in values.chunks_exact(W + 1).zip(b.iter_mut()) {
                let value = (0..W).fold(*b, |sum, k| f64::mul_add(-row[k], recent[k], sum));
                shift_in(&mut recent, value);
                *b = value * row[W];
            }
            // Going up, `below` holds the last W rows of L that were passed, with their unknowns.
            let mut below = [([0.0; W], 0.0); W];
            for (row, b) in values.chunks_exact(W + 1).zip(b.iter_mut()).rev() {
                *b = (0..W).fold(*b, |sum, k| f64::mul_add(-below[k].0[k], below[k].1, sum));
                shift_in(&mut below, (std::array::from_fn(|k| row[k]), *b));
            }
        },
    );
}
