//! Substitution with the factor, a panel at a time.

use super::pattern::{Panel, SparsePattern};
use crate::kernels::row_kernels::{add_each, dot_each};
use crate::kernels::simd::vectorized_into;
use std::array::from_fn;

/// The columns of a wide panel whose triangle is solved entry by entry.
const GROUP: usize = 8;

/// x = (LDL')⁻¹x, in the order of elimination. `work` is as long as the tallest panel.
pub(super) fn solve(pattern: &SparsePattern, values: &[f64], x: &mut [f64], work: &mut [f64]) {
    vectorized_into(
        x,
        #[inline(always)]
        |x| {
            for panel in pattern.panels() {
                match panel.width() {
                    1 => forward::<1>(&panel, values, x),
                    2 => forward::<2>(&panel, values, x),
                    3 => forward::<3>(&panel, values, x),
                    4 => forward::<4>(&panel, values, x),
                    _ => forward_wide(&panel, values, x, work),
                }
            }
            for panel in pattern.panels().rev() {
                match panel.width() {
                    1 => backward::<1>(&panel, values, x),
                    2 => backward::<2>(&panel, values, x),
                    3 => backward::<3>(&panel, values, x),
                    4 => backward::<4>(&panel, values, x),
                    _ => backward_wide(&panel, values, x, work),
                }
            }
        },
    )
}

#[inline(always)]
fn column<'a>(panel: &Panel, values: &'a [f64], k: usize) -> &'a [f64] {
    &values[panel.start + k * panel.height()..][..panel.height()]
}

/// The top of each column, and the rest of it.
#[inline(always)]
fn columns<'a, const W: usize>(panel: &Panel, values: &'a [f64]) -> [(&'a [f64], &'a [f64]); W] {
    let (mut columns, count) = ([(values, values); W], panel.below.len());
    for k in 0..W {
        columns[k] = values[panel.start + k * (W + count)..][..W + count].split_at(W);
    }
    columns
}

#[inline(always)]
fn forward<const W: usize>(panel: &Panel, values: &[f64], x: &mut [f64]) {
    let (columns, own) = (columns::<W>(panel, values), &mut x[panel.columns.start..][..W]);
    let mut solved = [0.0; W];
    for i in 0..W {
        solved[i] = (0..i).fold(own[i], |sum, k| sum - columns[k].0[i] * solved[k]);
        own[i] = solved[i] / columns[i].0[i];
    }
    for (i, &row) in panel.below.iter().enumerate() {
        let x = &mut x[row as usize];
        *x = (0..W).fold(*x, |sum, k| sum - columns[k].1[i] * solved[k]);
    }
}

#[inline(always)]
fn backward<const W: usize>(panel: &Panel, values: &[f64], x: &mut [f64]) {
    let (columns, first) = (columns::<W>(panel, values), panel.columns.start);
    let mut own: [f64; W] = from_fn(|k| x[first + k]);
    // The nearest rows were solved last, so they enter last.
    for (i, &row) in panel.below.iter().enumerate().rev() {
        let solved = x[row as usize];
        (0..W).for_each(|k| own[k] -= columns[k].1[i] * solved);
    }
    for k in (0..W).rev() {
        own[k] = (k + 1..W).rev().fold(own[k], |sum, i| sum - columns[k].0[i] * own[i]);
        x[first + k] = own[k];
    }
}

#[inline(never)]
fn forward_wide(panel: &Panel, values: &[f64], x: &mut [f64], work: &mut [f64]) {
    let (width, work) = (panel.width(), &mut work[..panel.height()]);
    let own = &mut x[panel.columns.clone()];
    work[..width].copy_from_slice(own);
    work[width..].fill(0.0);
    for first in (0..width).step_by(GROUP) {
        let end = width.min(first + GROUP);
        let (top, rest) = work.split_at_mut(end);
        for k in first..end {
            let (column, solved) = (&column(panel, values, k)[..end], top[k]);
            (k + 1..end).for_each(|i| top[i] -= column[i] * solved);
            (own[k], top[k]) = (solved / column[k], -solved);
        }
        add_each(|k| &column(panel, values, first + k)[end..], &top[first..], rest);
    }
    panel.below.iter().zip(&work[width..]).for_each(|(&row, sum)| x[row as usize] += sum);
}

#[inline(never)]
fn backward_wide(panel: &Panel, values: &[f64], x: &mut [f64], work: &mut [f64]) {
    let (width, work) = (panel.width(), &mut work[..panel.height()]);
    work[width..].iter_mut().zip(panel.below).for_each(|(out, &row)| *out = x[row as usize]);
    let own = &mut x[panel.columns.clone()];
    for first in (0..width).step_by(GROUP).rev() {
        let end = width.min(first + GROUP);
        let (top, rest) = work.split_at_mut(end);
        dot_each(|k| &column(panel, values, first + k)[end..], rest, &mut top[first..]);
        for k in (first..end).rev() {
            let column = &column(panel, values, k)[..end];
            top[k] = (k + 1..end).rev().fold(own[k] - top[k], |sum, i| sum - column[i] * top[i]);
            own[k] = top[k];
        }
    }
}
