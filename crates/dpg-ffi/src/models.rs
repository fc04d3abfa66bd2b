//! The ready models. Each gives an ordinary problem.

use crate::base::{array, build, dpg_error};
use crate::catalogue::matrices::dpg_triangle;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use dpg_models as models;
use std::mem::MaybeUninit;

/// minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P. z has one
/// entry for each row, and Px + q + A'z = 0. Updates: linear in f, bounds in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_qp(
    P: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    q: *const f64,
    q_len: usize,
    A: *const dpg_operator,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        models::qp(
            with.symmetric("P", P, triangle)?,
            array!(q, q_len)?,
            with.matrix("A", A)?,
            array!(lo, lo_len)?,
            array!(hi, hi_len)?,
        )
    })
}
