//! LDL' of a narrow band. LAPACK's `dpbtrf` makes BLAS calls for every column, which on a band of
//! a few entries cost many times the arithmetic.

use crate::{Result, memory};

/// A symmetric positive definite band matrix, and then its factor.
pub struct Banded {
    width: usize,
    /// Row i holds columns i − width to i. After factoring: L left of the diagonal, 1/D on it.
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

    /// A zero matrix of this order with `width` entries left of the diagonal.
    pub fn new(order: usize, width: usize) -> Result<Self> {
        assert!(width <= Self::MAX_WIDTH);
        Ok(Self { width, values: memory::zeros(order * (width + 1))? })
    }

    /// The number of entries left of the diagonal.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The band, row after row: entry (i, j) is at `i·(width + 1) + width − (i − j)`.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Factors in place. A pivot is raised to at least `floor` times its diagonal entry, which
    /// must be positive.
    pub fn factor(&mut self, floor: f64) {
        with_constant_width!(self.width, factor(&mut self.values, floor));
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

fn factor<const W: usize>(values: &mut [f64], floor: f64) {
    let (mut recent_rows, mut recent_inverses) = ([[0.0; W]; W], [0.0; W]);
    for row in values.chunks_exact_mut(W + 1) {
        // scaled = LD and lower = L, in this row.
        let (mut scaled, mut lower, mut pivot) = ([0.0; W], [0.0; W], row[W]);
        for k in 0..W {
            scaled[k] = (0..k).fold(row[k], |sum, j| sum - scaled[j] * recent_rows[k][W - k + j]);
            lower[k] = scaled[k] * recent_inverses[k];
            pivot -= scaled[k] * lower[k];
        }
        let least = floor * row[W];
        row[W] = if pivot < least { least } else { pivot }.recip();
        row[..W].copy_from_slice(&lower);
        shift_in(&mut recent_rows, lower);
        shift_in(&mut recent_inverses, row[W]);
    }
}

fn solve<const W: usize>(values: &[f64], b: &mut [f64]) {
    let mut recent = [0.0; W];
    for (row, b) in values.chunks_exact(W + 1).zip(b.iter_mut()) {
        let value = (0..W).fold(*b, |sum, k| sum - row[k] * recent[k]);
        shift_in(&mut recent, value);
        *b = value * row[W];
    }
    // owed[k] is what the rows below have taken so far from the k-th of the next W rows above.
    let mut owed = [0.0; W];
    for (row, b) in values.chunks_exact(W + 1).zip(b.iter_mut()).rev() {
        *b -= owed.last().copied().unwrap_or(0.0);
        for k in (0..W).rev() {
            owed[k] = if k > 0 { owed[k - 1] + row[k] * *b } else { row[k] * *b };
        }
    }
}
