//! LDL' of a narrow band. LAPACK's `dpbtrf` makes BLAS calls for every column, which on a band of
//! a few entries cost many times the arithmetic.

use crate::kernels::simd::vectorized_into;
use crate::{Result, Symmetric, memory};
use std::array::from_fn;
use std::ops::Range;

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

    /// The band width of GG' for the G whose rows have these sorted columns, if it is narrow. Rows
    /// whose columns interleave count as coupled.
    pub fn width_of_product<'a>(rows: impl Iterator<Item = &'a [u32]>) -> Option<usize> {
        const MOST: usize = Banded::MAX_WIDTH;
        // The last column of each of the latest rows, and the furthest of all the rows before them.
        let (mut recent, mut older, mut width) = ([-1; MOST], -1, 0);
        for (count, columns) in rows.enumerate() {
            let first = columns.first().map_or(i64::MAX, |&j| j.into());
            let last = columns.last().map_or(-1, |&j| j.into());
            if older >= first {
                return None;
            }
            let coupled = |back: &usize| recent[(count + MOST - back) % MOST] >= first;
            width = (width + 1..=MOST).rev().find(coupled).unwrap_or(width);
            older = older.max(std::mem::replace(&mut recent[count % MOST], last));
        }
        Some(width)
    }

    /// The band width of P + G'G for the G whose rows have these sorted columns, if it is narrow.
    pub fn width_of_sum<'a>(p: &Symmetric, rows: impl Iterator<Item = &'a [u32]>) -> Option<usize> {
        let widen = |width: usize, span: u32| {
            Some(width.max(span as usize)).filter(|&width| width <= Self::MAX_WIDTH)
        };
        let of_p = match p {
            Symmetric::Sparse(p) => (0..p.rows())
                .filter_map(|i| Some((i as u32).saturating_sub(*p.row(i).0.first()?)))
                .try_fold(0, widen)?,
            _ => p.is_diagonal().then_some(0)?,
        };
        rows.filter_map(|columns| Some(columns.last()? - columns[0])).try_fold(of_p, widen)
    }

    /// The number of entries left of the diagonal.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Forms the band of G·diag(`weight`)·G' as [`Self::factor`] reads it, and hands it to `emit`
    /// a `buffer` at a time. Each row of G is its columns and values, with a scale for all of them.
    /// `spare` is as long as a row.
    pub fn form_product<'a>(
        &self,
        rows: impl Iterator<Item = ((&'a [u32], &'a [f64]), f64)>,
        weight: impl Fn(usize) -> f64,
        [spare, buffer]: [&mut [f64]; 2],
        mut emit: impl FnMut(&[f64]),
    ) {
        const KEPT: usize = (Banded::MAX_WIDTH + 1).next_power_of_two();
        let (mut recent, mut filled) = ([((&[][..], &[][..]), 0.0); KEPT], 0);
        let entries = |(columns, values): (&'a [u32], &'a [f64])| {
            columns.iter().map(|&j| j as usize).zip(values)
        };
        spare.fill(0.0);
        for (i, (row, scale)) in rows.enumerate() {
            if filled == buffer.len() {
                emit(buffer);
                filled = 0;
            }
            recent[i % KEPT] = (row, scale);
            entries(row).for_each(|(j, value)| spare[j] = scale * value * weight(j));
            for (back, out) in buffer[filled..][..=self.width].iter_mut().rev().enumerate() {
                let (other, scale) = recent[(i + KEPT - back) % KEPT];
                *out = scale * entries(other).map(|(j, value)| value * spare[j]).sum::<f64>();
            }
            entries(row).for_each(|(j, _)| spare[j] = 0.0);
            filled += self.width + 1;
        }
        if filled > 0 {
            emit(&buffer[..filled]);
        }
    }

    /// Factors `band` + diag(`shifts`) in the rows from `first` on, after those above them. Entry
    /// (i, j) is at `(i − first)·(width + 1) + width − (i − j)`, and those with j < 0 do not count.
    /// A pivot is raised to at least `floor` times its diagonal entry, which must be positive.
    pub fn factor(&mut self, first: usize, [band, shifts]: [&[f64]; 2], floor: f64) {
        with_constant_width!(self.width, factor(&mut self.values, first, band, shifts, floor));
    }

    /// Factors the band that `assemble` adds to zeros, in which entry (i, j) is at
    /// `(i + 1)·width + j`. Row i has the `shift(i)` and the `floor` of [`Self::factor`].
    pub fn factor_in_place(
        &mut self,
        assemble: impl FnOnce(&mut [f64]),
        shift: impl Fn(usize) -> f64,
        floor: f64,
    ) {
        const ROWS: usize = 64;
        self.values.fill(0.0);
        assemble(&mut self.values);
        let (mut buffer, stride) = ([0.0; ROWS * (Self::MAX_WIDTH + 1)], self.width + 1);
        let (mut shifts, order) = ([0.0; ROWS], self.values.len() / stride);
        for first in (0..order).step_by(ROWS) {
            let count = ROWS.min(order - first);
            let band = &mut buffer[..count * stride];
            band.copy_from_slice(&self.values[first * stride..][..count * stride]);
            (0..count).for_each(|k| shifts[k] = shift(first + k));
            self.factor(first, [band, &shifts[..count]], floor);
        }
    }

    /// Begins a factor of Σ weight·vv' that never forms that matrix, and so loses half as many
    /// digits. For each row in turn, add the terms that begin there, and then close it.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Adds a term whose v is 0 outside the `width + 1` rows from `first` on, by Gentleman's
    /// rotations without square roots.
    pub fn add_square(&mut self, first: usize, mut weight: f64, mut v: [f64; Self::MAX_WIDTH + 1]) {
        let (width, rows) = (self.width, &mut self.values[first * (self.width + 1)..]);
        let count = (rows.len() / (width + 1)).min(width + 1);
        for k in 0..count {
            let (pivot, lead) = (&mut rows[k * (width + 1) + width], v[k]);
            let added = weight * lead * lead;
            if added == 0.0 {
                continue;
            }
            let (cosine, sine) = (*pivot / (*pivot + added), weight * lead / (*pivot + added));
            (*pivot, weight) = (*pivot + added, weight * cosine);
            for j in k + 1..count {
                let lower = &mut rows[(j + 1) * width + k];
                (v[j], *lower) = (v[j] - lead * *lower, cosine * *lower + sine * v[j]);
            }
        }
    }

    /// Ends row `i`. If it has no pivot, its unknown is 0 in every solve.
    pub fn close_row(&mut self, i: usize) {
        let pivot = &mut self.values[i * (self.width + 1) + self.width];
        *pivot = if *pivot > 0.0 { pivot.recip() } else { 0.0 };
    }

    /// Whether every pivot is above `least`.
    pub(crate) fn pivots_exceed(&self, least: f64) -> bool {
        self.values.chunks_exact(self.width + 1).all(|row| row[self.width] < least.recip())
    }

    /// The first half of a solve, b = L⁻¹b, in these rows after those above them.
    pub fn forward(&self, rows: Range<usize>, b: &mut [f64]) {
        with_constant_width!(self.width, forward(&self.values, rows, b));
    }

    /// The second half, b = (DL')⁻¹b, in these rows after those below them.
    pub fn backward(&self, rows: Range<usize>, b: &mut [f64]) {
        with_constant_width!(self.width, backward(&self.values, rows, b));
    }

    /// b = M⁻¹b, once all rows are factored.
    pub fn solve(&self, b: &mut [f64]) {
        self.forward(0..b.len(), b);
        self.backward(0..b.len(), b);
    }
}

#[inline(always)]
fn shift_in<T: Copy, const W: usize>(window: &mut [T; W], newest: T) {
    for k in 0..W {
        window[k] = if k + 1 < W { window[k + 1] } else { newest };
    }
}

/// L in row `i`, and 1/D; zeros outside the matrix.
#[inline(always)]
fn stored_row<const W: usize>(values: &[f64], i: Option<usize>) -> ([f64; W], f64) {
    let row = i.and_then(|i| values.get(i * (W + 1)..(i + 1) * (W + 1)));
    row.map_or(([0.0; W], 0.0), |row| (from_fn(|k| row[k]), row[W]))
}

/// Out of line, so that the test of a pivot is a branch and nothing waits for it.
#[cold]
#[inline(never)]
fn raised_inverse(least: f64) -> f64 {
    least.recip()
}

// Each row waits for the one before it, so the kernels keep that chain short with fused
// multiply-adds, and with the newest row entering last.
fn factor<const W: usize>(
    values: &mut [f64],
    first: usize,
    band: &[f64],
    shifts: &[f64],
    floor: f64,
) {
    vectorized_into(
        values,
        #[inline(always)]
        |values| {
            let above: [_; W] = from_fn(|k| stored_row::<W>(values, (first + k).checked_sub(W)));
            let (mut recent_rows, mut recent_inverses) =
                (above.map(|row| row.0), above.map(|row| row.1));
            let outs = values[first * (W + 1)..].chunks_exact_mut(W + 1);
            for ((out, row), shift) in outs.zip(band.chunks_exact(W + 1)).zip(shifts) {
                // scaled = LD and lower = L, in this row.
                let (mut scaled, mut lower, mut pivot) = ([0.0; W], [0.0; W], row[W] + shift);
                let least = floor * pivot;
                for k in 0..W {
                    scaled[k] = (0..k).fold(row[k], |sum, j| {
                        f64::mul_add(-scaled[j], recent_rows[k][W - k + j], sum)
                    });
                    lower[k] = scaled[k] * recent_inverses[k];
                    pivot = f64::mul_add(-scaled[k], lower[k], pivot);
                }
                out[W] = if pivot < least { raised_inverse(least) } else { pivot.recip() };
                out[..W].copy_from_slice(&lower);
                shift_in(&mut recent_rows, lower);
                shift_in(&mut recent_inverses, out[W]);
            }
        },
    );
}

fn forward<const W: usize>(values: &[f64], rows: Range<usize>, b: &mut [f64]) {
    vectorized_into(
        b,
        #[inline(always)]
        |b| {
            let mut recent: [f64; W] =
                from_fn(|k| (rows.start + k).checked_sub(W).map_or(0.0, |i| b[i]));
            let values = &values[rows.start * (W + 1)..rows.end * (W + 1)];
            for (row, b) in values.chunks_exact(W + 1).zip(&mut b[rows]) {
                *b = (0..W).fold(*b, |sum, k| f64::mul_add(-row[k], recent[k], sum));
                shift_in(&mut recent, *b);
            }
        },
    );
}

fn backward<const W: usize>(values: &[f64], rows: Range<usize>, b: &mut [f64]) {
    vectorized_into(
        b,
        #[inline(always)]
        |b| {
            // Going up, `below` holds the last W rows of L that were passed, with their unknowns.
            let mut below: [_; W] = from_fn(|k| {
                let i = rows.end + W - 1 - k;
                (stored_row::<W>(values, Some(i)).0, b.get(i).copied().unwrap_or(0.0))
            });
            let values = &values[rows.start * (W + 1)..rows.end * (W + 1)];
            for (row, b) in values.chunks_exact(W + 1).zip(&mut b[rows]).rev() {
                *b = (0..W)
                    .fold(*b * row[W], |sum, k| f64::mul_add(-below[k].0[k], below[k].1, sum));
                shift_in(&mut below, (from_fn(|k| row[k]), *b));
            }
        },
    );
}
