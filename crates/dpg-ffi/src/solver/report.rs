//! The status and the figures of a solve.

use super::access::{dpg_solver, with_session};
use crate::base::enums::Names;
use crate::base::structs::{self, Growing};
use crate::base::{Choice, dpg_error};
use crate::method::dpg_method;
use dpg_core::{Report, Status};
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::LazyLock;

/// How a solve ended. With a limit, a stop or a stall, the result is the best point so far.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_status {
    /// It has not ended: the status that a progress callback sees.
    DPG_STATUS_UNKNOWN = 0,
    /// The returned point passed the certificate.
    DPG_STATUS_SOLVED = 1,
    /// No x has a finite objective. dpg_solver_infeasibility_certificate proves it.
    DPG_STATUS_INFEASIBLE = 2,
    /// The objective has no lower bound. dpg_solver_unboundedness_certificate proves it.
    DPG_STATUS_UNBOUNDED = 3,
    /// The iterations ran out.
    DPG_STATUS_ITERATION_LIMIT = 4,
    /// The time ran out.
    DPG_STATUS_TIME_LIMIT = 5,
    /// The progress or the log callback asked to stop.
    DPG_STATUS_STOPPED = 6,
    /// The method diverged or can improve no further, as when tol is below what rounding allows.
    DPG_STATUS_STALLED = 7,
}
use dpg_status::*;

impl Choice for dpg_status {
    type Meaning = Status;
    const TABLE: &[(Self, Status)] = &[
        (DPG_STATUS_SOLVED, Status::Solved),
        (DPG_STATUS_INFEASIBLE, Status::Infeasible),
        (DPG_STATUS_UNBOUNDED, Status::Unbounded),
        (DPG_STATUS_ITERATION_LIMIT, Status::IterationLimit),
        (DPG_STATUS_TIME_LIMIT, Status::TimeLimit),
        (DPG_STATUS_STOPPED, Status::Stopped),
        (DPG_STATUS_STALLED, Status::Stalled),
    ];
}

static NAMES: LazyLock<Names<{ dpg_status::TABLE.len() }>> =
    LazyLock::new(|| Names::new::<dpg_status>(Status::name));

/// The figures of a solve, finished or under way. One that is unknown is NaN.
#[repr(C)]
pub struct dpg_report {
    /// sizeof(dpg_report).
    pub struct_size: usize,
    /// How the solve ended.
    pub status: dpg_status,
    /// The method that produced the point; never DPG_METHOD_AUTO.
    pub method: dpg_method,
    /// The iterations so far.
    pub iterations: usize,
    /// The iteration of the point that the objectives, the residuals and the gap describe.
    pub checked_iteration: usize,
    /// The restarts of momentum so far.
    pub restarts: usize,
    /// The rejected steps so far.
    pub backtracks: usize,
    /// The matrix factorizations so far, not counting those of set-up.
    pub factorizations: usize,
    /// f(x) + g(Ax), with y for Ax where g can be infinite.
    pub objective: f64,
    /// The objective less the duality gap.
    pub dual_objective: f64,
    /// The worst row of Ax - y, relative, to be compared with tol.
    pub primal_residual: f64,
    /// The distance of -A'z from the subgradients of f at x, relative, to be compared with tol.
    pub dual_residual: f64,
    /// The duality gap, relative, to be compared with tol.
    pub gap: f64,
    /// For a first solve, the seconds spent building the functions, the operators, the problem and
    /// the solver. For a later one, the seconds of the updates since the solve before.
    pub setup_time: f64,
    /// The seconds of this solve.
    pub solve_time: f64,
}

// SAFETY: the library only writes this struct, and zeros are valid in every field.
unsafe impl Growing for dpg_report {}

impl dpg_report {
    pub fn new(status: dpg_status, report: &Report, build_time: f64) -> Self {
        Self {
            struct_size: size_of::<Self>(),
            status,
            method: dpg_method::of(report.method),
            iterations: report.iterations,
            checked_iteration: report.checked_iteration,
            restarts: report.restarts,
            backtracks: report.backtracks,
            factorizations: report.factorizations,
            objective: report.objective,
            dual_objective: report.dual_objective,
            primal_residual: report.primal_residual,
            dual_residual: report.dual_residual,
            gap: report.gap,
            setup_time: report.setup_time + build_time,
            solve_time: report.solve_time,
        }
    }
}

/// Fills in the figures of the latest solve. Set report->struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_report(
    solver: *const dpg_solver,
    report: *mut dpg_report,
) -> dpg_error {
    with_session(solver, |session| {
        let (solution, build_time) = (session.solver.solution()?, session.reported_build_time);
        let status = dpg_status::of(solution.status());
        structs::write("report", report, dpg_report::new(status, solution.report(), build_time))
    })
}

/// The name in lower case, such as "iteration_limit", or "unknown". The string is static.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_status_name(status: MaybeUninit<dpg_status>) -> *const c_char {
    NAMES.get(status)
}

/// One sentence on why the solve of this report ended as it did, and what to try. The string is
/// static, and empty for NULL or a solve under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_report_advice(report: *const dpg_report) -> *const c_char {
    if report.is_null() {
        return c"".as_ptr();
    }
    let figures = [(*report).primal_residual, (*report).dual_residual, (*report).gap];
    let status = (&raw const (*report).status).cast::<MaybeUninit<dpg_status>>().read();
    dpg_status::read("status", status)
        .map_or(c"", |status| dpg_core::advice(status, figures))
        .as_ptr()
}
