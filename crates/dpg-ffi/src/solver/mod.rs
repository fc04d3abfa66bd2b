//! The solver handle: making one, starting it and solving.

mod access;

pub mod results;

mod report;

mod monitor;
pub mod updates;

mod distributed;

use crate::base::handles::Handle;
use crate::base::pointers::{exclusive, optional, reference};
use crate::base::{Choice, answer, array, dpg_error};
use crate::problem::dpg_problem;
use crate::settings::{self, dpg_settings};
pub use access::dpg_solver;
use access::{Session, enter, with_session};
use dpg_core::Solver;
use dpg_linalg::Result;
use monitor::Watcher;
use report::dpg_status;
use std::mem::MaybeUninit;

/// Sets a problem up for solving. settings may be NULL for the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_new(
    problem: *const dpg_problem,
    settings: *const dpg_settings,
    out: *mut *mut dpg_solver,
) -> dpg_error {
    answer("out", out, || {
        let (problem, cost) = reference("problem", problem)?.open();
        let solver = Solver::new(problem, &settings::or_default(settings)?)?;
        Ok(dpg_solver::new(Session::new(solver, cost.total.as_secs_f64())))
    })
}

/// Frees a solver. Called from one of its callbacks, it takes effect when the solve returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_free(solver: *mut dpg_solver) {
    access::release(solver);
}

/// Solves, starting from the previous result if there is one. A return of 0 means only that the
/// call worked: status says how the solve ended. On one thread it allocates nothing, except when
/// the automatic method first moves on to another, and in proximal Newton steps over ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_solve(
    solver: *mut dpg_solver,
    status: *mut dpg_status,
) -> dpg_error {
    with_session(solver, |session| {
        let status = session.shared(exclusive("status", status.cast::<MaybeUninit<_>>()))?;
        status.write(solve(session)?);
        Ok(())
    })
}

fn solve(session: &mut Session) -> Result<dpg_status> {
    let mut watcher = Watcher::new(session.monitor.as_ref(), session.pending_build_time);
    let status = session.solver.solve_with(&mut watcher)?;
    session.reported_build_time = std::mem::take(&mut session.pending_build_time);
    Ok(dpg_status::of(status))
}

/// Starts the next solve from x and z. Leave either out with NULL and length 0. Dual methods need
/// only z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_warm_start(
    solver: *mut dpg_solver,
    x: *const f64,
    x_len: usize,
    z: *const f64,
    z_len: usize,
) -> dpg_error {
    with_session(solver, |session| {
        let (x, z) = (session.shared(array!(x, x_len))?, session.shared(array!(z, z_len))?);
        session.solver.warm_start(optional(x), optional(z))
    })
}

/// Starts the next solve from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_cold_start(solver: *mut dpg_solver) -> dpg_error {
    with_session(solver, |session| {
        session.solver.cold_start();
        Ok(())
    })
}

/// A copy of the settings in force.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_settings(
    solver: *const dpg_solver,
    out: *mut *mut dpg_settings,
) -> dpg_error {
    let copy = |session: &mut Session| Ok(dpg_settings(session.solver.settings().clone()));
    answer("out", out, || Ok(Box::into_raw(Box::new(enter(solver, copy)?))))
}

/// Changes tol, max_iterations, time_limit, check_interval and progress_period. The other settings
/// shaped the set-up and must be the same as before. settings may be NULL for the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_set_settings(
    solver: *mut dpg_solver,
    settings: *const dpg_settings,
) -> dpg_error {
    with_session(solver, |session| {
        let settings = session.shared(settings::or_default(settings))?;
        session.solver.set_settings(&settings)
    })
}
