//! Cholesky's method on a row-major square that may be singular, which LAPACK refuses.

use dpg_linalg::vector;

/// A smaller share of its diagonal entry is no pivot.
const LEAST_PIVOT: f64 = 1e-13;

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len() > 16 { vector::dot(a, b) } else { a.iter().zip(b).map(|(a, b)| a * b).sum() }
}

#[inline(always)]
fn divide(value: f64, pivot: f64) -> f64 {
    if pivot > 0.0 { value / pivot } else { 0.0 }
}

/// Replaces the square by its lower triangular root.
pub fn factor(square: &mut [f64], width: usize) {
    factor_above(square, width, LEAST_PIVOT);
}

/// [`factor`], with a zero column for each pivot up to this share of its diagonal entry.
pub fn factor_above(square: &mut [f64], width: usize, least: f64) {
    for k in 0..width {
        let (above, row) = square[..(k + 1) * width].split_at_mut(k * width);
        solve_lower(above, width, &mut row[..k]);
        let pivot = row[k] - dot(&row[..k], &row[..k]);
        row[k] = if pivot > least * row[k].abs() { pivot.sqrt() } else { 0.0 };
        row[k + 1..].fill(0.0);
    }
}

pub fn solve_lower(root: &[f64], width: usize, b: &mut [f64]) {
    for (k, row) in root.chunks_exact(width.max(1)).enumerate().take(b.len()) {
        b[k] = divide(b[k] - dot(&row[..k], &b[..k]), row[k]);
    }
}

pub fn solve_upper(root: &[f64], b: &mut [f64]) {
    for (k, row) in root.chunks_exact(b.len().max(1)).enumerate().rev() {
        let solved = divide(b[k], row[k]);
        b[k] = solved;
        b[..k].iter_mut().zip(row).for_each(|(b, entry)| *b -= solved * entry);
    }
}

pub fn solve(root: &[f64], b: &mut [f64]) {
    solve_lower(root, b.len(), b);
    solve_upper(root, b);
}
