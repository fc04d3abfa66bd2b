//! Changes of a solver's data between solves.

use super::access::{dpg_solver, with_session};
use crate::base::handles::Handle;
use crate::base::pointers::{reference, text};
use crate::base::{Choice, array, dpg_error};
use crate::catalogue::matrices::dpg_triangle;
use crate::problem::dpg_problem;
use dpg_core::Term;
use dpg_linalg::{Entries, Result};
use dpg_prox::Update;
use std::ffi::c_char;
use std::mem::MaybeUninit;

/// One of the two functions of a problem.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_term {
    /// The function of x.
    DPG_TERM_F = 0,
    /// The function of Ax.
    DPG_TERM_G = 1,
}

impl Choice for dpg_term {
    type Meaning = Term;
    const TABLE: &[(Self, Term)] = &[(Self::DPG_TERM_F, Term::F), (Self::DPG_TERM_G, Term::G)];
}

/// Replaces the q of a linear term q'x in f or g, with no new set-up and no allocation. block
/// counts the parts of a separable sum or a block problem; any other function is its own block 0.
/// Only this solver changes. Each constructor says which updates its function accepts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_linear(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    q: *const f64,
    q_len: usize,
) -> dpg_error {
    update(solver, term, block, || Ok(Update::Linear(array!(q, q_len)?)))
}

/// Likewise replaces the point that a distance is measured from or a function is moved to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_center(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    center: *const f64,
    center_len: usize,
) -> dpg_error {
    update(solver, term, block, || Ok(Update::Center(array!(center, center_len)?)))
}

/// Likewise replaces bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_bounds(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
) -> dpg_error {
    update(solver, term, block, || Ok(Update::Bounds(array!(lo, lo_len)?, array!(hi, hi_len)?)))
}

/// Likewise replaces the right-hand side of an equation or of a least-squares fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_right_hand_side(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    b: *const f64,
    b_len: usize,
) -> dpg_error {
    update(solver, term, block, || Ok(Update::RightHandSide(array!(b, b_len)?)))
}

/// Likewise replaces the weights of a norm or a loss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_weights(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    weights: *const f64,
    weights_len: usize,
) -> dpg_error {
    update(solver, term, block, || Ok(Update::Weights(array!(weights, weights_len)?)))
}

/// Likewise replaces an option of dpg_model_controller, or of an f that is
/// dpg_function_trajectory_cost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_option(
    solver: *mut dpg_solver,
    name: *const c_char,
    values: *const f64,
    values_len: usize,
) -> dpg_error {
    let term = MaybeUninit::new(dpg_term::DPG_TERM_F);
    update(solver, term, 0, || Ok(Update::Option(text("name", name)?, array!(values, values_len)?)))
}

/// Replaces A by the matrix that has values at (rows, cols), counted from 0, and zeros elsewhere.
/// If rows and cols have length 0, values holds every entry, row after row. The warm start is kept.
/// The first call sets up again, and so does one with an entry where A had none. Later ones allocate
/// nothing under the automatic method, if f and g are piecewise linear-quadratic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_operator(
    solver: *mut dpg_solver,
    rows: *const usize,
    rows_len: usize,
    cols: *const usize,
    cols_len: usize,
    values: *const f64,
    values_len: usize,
) -> dpg_error {
    with_session(solver, |session| {
        let (rows, cols) =
            (session.shared(array!(rows, rows_len))?, session.shared(array!(cols, cols_len))?);
        let values = session.shared(array!(values, values_len))?;
        session.solver.update_operator(&Entries { rows, cols, values })
    })
}

/// Likewise replaces the P of an f that is dpg_function_quadratic, as in dpg_model_qp.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_update_hessian(
    solver: *mut dpg_solver,
    rows: *const usize,
    rows_len: usize,
    cols: *const usize,
    cols_len: usize,
    values: *const f64,
    values_len: usize,
    triangle: MaybeUninit<dpg_triangle>,
) -> dpg_error {
    with_session(solver, |session| {
        let (rows, cols) =
            (session.shared(array!(rows, rows_len))?, session.shared(array!(cols, cols_len))?);
        let (values, triangle) = (
            session.shared(array!(values, values_len))?,
            session.shared(Choice::read("triangle", triangle))?,
        );
        session.solver.update_hessian(&Entries { rows, cols, values }, triangle)
    })
}

/// Sets up another problem of the same sizes. The next solve still starts from the previous result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_replace_problem(
    solver: *mut dpg_solver,
    problem: *const dpg_problem,
) -> dpg_error {
    with_session(solver, |session| {
        let (problem, cost) = session.shared(reference("problem", problem))?.open();
        session.solver.replace_problem(problem)?;
        session.pending_build_time += cost.total.as_secs_f64();
        Ok(())
    })
}

unsafe fn update<'a>(
    solver: *mut dpg_solver,
    term: MaybeUninit<dpg_term>,
    block: usize,
    data: impl FnOnce() -> Result<Update<'a>>,
) -> dpg_error {
    with_session(solver, |session| {
        let (term, data) = (session.shared(Choice::read("term", term))?, session.shared(data())?);
        session.solver.update(term, block, data)
    })
}
