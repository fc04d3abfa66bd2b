//! Copies the vectors of a result to the caller.

use super::access::{dpg_solver, enter, with_session};
use crate::base::pointers::slice_mut;
use crate::base::{answer, dpg_error};
use dpg_core::{Solution, Status};
use dpg_linalg::{Result, check, fail, vector};

/// The length of x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_primal_size(
    solver: *const dpg_solver,
    size: *mut usize,
) -> dpg_error {
    answer("size", size, || enter(solver, |session| Ok(session.solver.primal_size())))
}

/// The length of y and of z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_dual_size(
    solver: *const dpg_solver,
    size: *mut usize,
) -> dpg_error {
    answer("size", size, || enter(solver, |session| Ok(session.solver.dual_size())))
}

/// The x of the latest solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_primal(
    solver: *const dpg_solver,
    x: *mut f64,
    x_len: usize,
) -> dpg_error {
    copy(solver, "x", x, x_len, |solution| Ok(solution.x()))
}

/// The multipliers z of the latest solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_dual(
    solver: *const dpg_solver,
    z: *mut f64,
    z_len: usize,
) -> dpg_error {
    copy(solver, "z", z, z_len, |solution| Ok(solution.z()))
}

/// The y of the latest solve: the stand-in for Ax that lies in the domain of g, with exact zeros
/// where g makes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_auxiliary(
    solver: *const dpg_solver,
    y: *mut f64,
    y_len: usize,
) -> dpg_error {
    copy(solver, "y", y, y_len, |solution| Ok(solution.y()))
}

/// After DPG_STATUS_INFEASIBLE: a d as long as z, with largest magnitude 1, such that d'y < d'Ax
/// for every y in the domain of g and every x in the domain of f.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_infeasibility_certificate(
    solver: *const dpg_solver,
    d: *mut f64,
    d_len: usize,
) -> dpg_error {
    copy(solver, "d", d, d_len, |solution| certificate(solution, Status::Infeasible))
}

/// After DPG_STATUS_UNBOUNDED: a d as long as x, with largest magnitude 1, along which the
/// objective falls without end from the feasible x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_unboundedness_certificate(
    solver: *const dpg_solver,
    d: *mut f64,
    d_len: usize,
) -> dpg_error {
    copy(solver, "d", d, d_len, |solution| certificate(solution, Status::Unbounded))
}

fn certificate(solution: Solution<'_>, wanted: Status) -> Result<&[f64]> {
    let Some(ray) = solution.certificate().filter(|_| solution.status() == wanted) else {
        let (status, wanted) = (solution.status().name(), wanted.name());
        fail!(InvalidState, "the status is {status}; this certificate exists only for {wanted}");
    };
    Ok(ray)
}

unsafe fn copy(
    solver: *const dpg_solver,
    name: &str,
    target: *mut f64,
    len: usize,
    part: fn(Solution<'_>) -> Result<&[f64]>,
) -> dpg_error {
    with_session(solver, |session| {
        let source = part(session.solver.solution()?)?;
        check::length(name, len, source.len())?;
        let target = slice_mut(name, target, len)?;
        session.solver.threads().install(|| vector::copy(source, target));
        Ok(())
    })
}
