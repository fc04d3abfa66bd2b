//! What the functions of symmetric matrices share. They take all n² entries, and are infinite at a
//! matrix that is not symmetric, so their conjugates ignore the skew part.

use crate::tolerance::MEMBERSHIP;
use dpg_linalg::{Result, check, vector};

/// n², if that is a valid dimension.
pub fn entries(order: usize) -> Result<usize> {
    check::product("the number of entries", &[order, order])
}

/// How far rounding may move an entry or an eigenvalue of `x`.
pub fn slack(x: &[f64]) -> f64 {
    MEMBERSHIP * (1.0 + vector::norm(x))
}

pub fn is_symmetric(x: &[f64], n: usize, slack: f64) -> bool {
    (0..n).all(|i| (0..i).all(|j| (x[i * n + j] - x[j * n + i]).abs() <= slack))
}

pub fn trace(x: &[f64], n: usize) -> f64 {
    x.iter().step_by(n + 1).sum()
}

/// z = (skew part of v)/step − z.
pub fn subtract_from_skew(v: &[f64], n: usize, step: f64, z: &mut [f64]) {
    for i in 0..n {
        for j in 0..n {
            z[i * n + j] = 0.5 * (v[i * n + j] - v[j * n + i]) / step - z[i * n + j];
        }
    }
}
