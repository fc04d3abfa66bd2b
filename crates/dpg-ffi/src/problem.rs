//! The problem handle.

use crate::base::handles::{Cost, handle, value};
use crate::base::{answer, build, dpg_error, free};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use dpg_core::Problem;

/// The statement of a problem. The dpg_problem_ and dpg_model_ constructors make one.
pub struct dpg_problem(Problem, Cost);
handle!(dpg_problem, Problem);

/// minimize f(x) + g(Ax). At a solution, -A'z is a subgradient of f at x, and z one of g at Ax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_new(
    f: *const dpg_function,
    g: *const dpg_function,
    A: *const dpg_operator,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        Problem::new(
            with.get("f", f)?.clone(),
            with.get("g", g)?.clone(),
            with.get("A", A)?.clone(),
        )
    })
}

/// The problem plus h(x), for an h that has a gradient.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_with_smooth(
    problem: *const dpg_problem,
    h: *const dpg_function,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| with.get("problem", problem)?.with_smooth(with.get("h", h)?.clone()))
}

/// Frees a problem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_free(problem: *mut dpg_problem) {
    free(problem);
}

/// The length of x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_primal_size(
    problem: *const dpg_problem,
    size: *mut usize,
) -> dpg_error {
    answer("size", size, || Ok(value("problem", problem)?.primal_size()))
}

/// The length of y and of z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_dual_size(
    problem: *const dpg_problem,
    size: *mut usize,
) -> dpg_error {
    answer("size", size, || Ok(value("problem", problem)?.dual_size()))
}
