// Generated from dpg.h by scripts/update-wrappers. Do not edit.
#ifndef DPG_GENERATED_TYPES_HPP
#define DPG_GENERATED_TYPES_HPP

#include "../../dpg.h"
#include <cstddef>
#include <optional>

namespace dpg {

enum class ErrorCode : dpg_error {
    // The call succeeded.
    ok = DPG_OK,
    // A pointer is NULL, or a value is outside its range.
    invalid_argument = DPG_ERROR_INVALID_ARGUMENT,
    // Two sizes that must agree do not.
    size_mismatch = DPG_ERROR_SIZE_MISMATCH,
    // A quadratic has negative curvature.
    not_convex = DPG_ERROR_NOT_CONVEX,
    // A function, operator or method cannot do what was asked of it.
    unsupported = DPG_ERROR_UNSUPPORTED,
    // A callback returned a code other than 0. dpg_last_callback_code() gives it.
    callback = DPG_ERROR_CALLBACK,
    // A callback wrote NaN or broke its contract in another way.
    callback_output = DPG_ERROR_CALLBACK_OUTPUT,
    // An allocation failed.
    out_of_memory = DPG_ERROR_OUT_OF_MEMORY,
    // A size or a depth of composition is past the library's limits.
    too_large = DPG_ERROR_TOO_LARGE,
    // A factorization broke down, or a number overflowed.
    numerical = DPG_ERROR_NUMERICAL,
    // The call is not allowed now: a result before a solve, or a call into a running solver.
    invalid_state = DPG_ERROR_INVALID_STATE,
    // A fault in the library. Please report it.
    internal = DPG_ERROR_INTERNAL,
    // f(x) + c'x has no minimizer. An argmin callback may return this, and the solver steps back.
    // The value is far from the codes that callbacks use for their own ends.
    no_minimizer = DPG_ERROR_NO_MINIMIZER,
};

enum class Method : dpg_method {
    // Chooses from what f, g and A offer, and moves on when progress stalls.
    automatic = DPG_METHOD_AUTO,
    // x = argmin f(x) + z'Ax, then z = the prox of t g* at z + t Ax.
    dual_proximal_gradient = DPG_METHOD_DUAL_PROXIMAL_GRADIENT,
    // The same step from an extrapolated z, with restart.
    accelerated_dual_proximal_gradient = DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT,
    // Tseng's method, for a problem with a joint step.
    alternating_minimization = DPG_METHOD_ALTERNATING_MINIMIZATION,
    // The same step from an extrapolated z, with restart.
    accelerated_alternating_minimization = DPG_METHOD_ACCELERATED_ALTERNATING_MINIMIZATION,
    // L-BFGS on the dual, safeguarded by its envelope.
    quasi_newton = DPG_METHOD_QUASI_NEWTON,
    // DPG_METHOD_NEWTON by conjugate gradients alone, with no factorization.
    newton_cg = DPG_METHOD_NEWTON_CG,
    // A dual active-set method with an updated dense factor, for a definite quadratic and a box.
    active_set = DPG_METHOD_ACTIVE_SET,
    // Newton steps along a barrier path, for piecewise linear-quadratic terms and cones.
    interior_point = DPG_METHOD_INTERIOR_POINT,
    // The dual step with any minimizer x, diminishing steps, and x averaged.
    dual_subgradient = DPG_METHOD_DUAL_SUBGRADIENT,
    // Minimizes the augmented Lagrangian over x and y together, then steps in z.
    multipliers = DPG_METHOD_MULTIPLIERS,
    // Minimizes the augmented Lagrangian over x, then over y, then steps in z.
    admm = DPG_METHOD_ADMM,
    // A prox of f and a prox of g* in turn, with only products with A.
    chambolle_pock = DPG_METHOD_CHAMBOLLE_POCK,
    // A gradient step on the smooth terms, then the prox of the other.
    proximal_gradient = DPG_METHOD_PROXIMAL_GRADIENT,
    // The same step from an extrapolated x, with restart.
    accelerated_proximal_gradient = DPG_METHOD_ACCELERATED_PROXIMAL_GRADIENT,
    // Repeats the prox of f, for a problem with no rows.
    proximal_point = DPG_METHOD_PROXIMAL_POINT,
    // Repeats the reflected prox of a smooth, strongly convex f, for a problem with no rows.
    cayley = DPG_METHOD_CAYLEY,
    // Averaged reflections in f and g, and in the graph of A unless A = I.
    douglas_rachford = DPG_METHOD_DOUGLAS_RACHFORD,
    // Reflections in f and g with no averaging, for A = I and one smooth, strongly convex term.
    peaceman_rachford = DPG_METHOD_PEACEMAN_RACHFORD,
    // Douglas-Rachford with a gradient step on a third, smooth term, for A = I.
    davis_yin = DPG_METHOD_DAVIS_YIN,
    // The accelerated dual method inside a proximal point iteration, for a merely convex f.
    proximal_outer_loop = DPG_METHOD_PROXIMAL_OUTER_LOOP,
    // The method of multipliers with semismooth Newton steps inside, for any f and g.
    newton = DPG_METHOD_NEWTON,
    // Proximal Newton steps on the entries that do not rest, for the lasso and its relatives.
    working_set = DPG_METHOD_WORKING_SET,
};

enum class StepRule : dpg_step_rule {
    // Follows the local curvature, up and down.
    adaptive = DPG_STEP_RULE_ADAPTIVE,
    // From stated moduli and the norm of A. A step that proves too long is still cut.
    norm = DPG_STEP_RULE_NORM,
    // Shrinks whenever the curvature demands it, and never grows again.
    backtracking = DPG_STEP_RULE_BACKTRACKING,
};

enum class Status : dpg_status {
    // It has not ended: the status that a progress callback sees.
    unknown = DPG_STATUS_UNKNOWN,
    // The returned point passed the certificate.
    solved = DPG_STATUS_SOLVED,
    // No x has a finite objective. Solver::infeasibility_certificate proves it.
    infeasible = DPG_STATUS_INFEASIBLE,
    // The objective has no lower bound. Solver::unboundedness_certificate proves it.
    unbounded = DPG_STATUS_UNBOUNDED,
    // The iterations ran out.
    iteration_limit = DPG_STATUS_ITERATION_LIMIT,
    // The time ran out.
    time_limit = DPG_STATUS_TIME_LIMIT,
    // The progress or the log callback asked to stop.
    stopped = DPG_STATUS_STOPPED,
    // The method diverged or can improve no further, as when tol is below what rounding allows.
    stalled = DPG_STATUS_STALLED,
};

enum class Term : dpg_term {
    // The function of x.
    f = DPG_TERM_F,
    // The function of Ax.
    g = DPG_TERM_G,
};

enum class Triangle : dpg_triangle {
    // Both triangles, which must agree.
    full = DPG_TRIANGLE_FULL,
    // The upper triangle. Below it are zeros or its mirror image.
    upper = DPG_TRIANGLE_UPPER,
    // The lower triangle. Above it are zeros or its mirror image.
    lower = DPG_TRIANGLE_LOWER,
};

enum class Distribution : dpg_distribution {
    // sum_j f_j(x_j) + g(sum_j A_j x_j). Rank j holds f_j, the columns A_j and x_j. All ranks give
    // the same g, and get the same y and z.
    by_variables = DPG_BY_VARIABLES,
    // f(x) + sum_i g_i(A_i x). Rank i holds g_i, the rows A_i, y_i and z_i. All ranks give the same
    // f, and get the same x.
    by_terms = DPG_BY_TERMS,
};

enum class Order : dpg_order {
    // Row after row. Dense: entry (i, j) is values[i * leading_dimension + j]. Sparse: CSR.
    row_major = DPG_ROW_MAJOR,
    // Column after column. Dense: entry (i, j) is values[i + j * leading_dimension]. Sparse: CSC.
    column_major = DPG_COLUMN_MAJOR,
};

enum class Coupling : dpg_coupling {
    // Ax = b.
    equal = DPG_COUPLING_EQUAL,
    // Ax <= b.
    at_most = DPG_COUPLING_AT_MOST,
};

enum class Norm : dpg_norm {
    // The sum of the magnitudes.
    l1 = DPG_NORM_L1,
    // The Euclidean norm.
    l2 = DPG_NORM_L2,
    // The largest magnitude.
    linf = DPG_NORM_LINF,
};

// The figures of a solve, finished or under way. One that is unknown is NaN.
struct Report {
    // How the solve ended.
    Status status{};
    // The method that produced the point; never DPG_METHOD_AUTO.
    Method method{};
    // The iterations so far.
    std::size_t iterations{};
    // The iteration of the point that the objectives, the residuals and the gap describe.
    std::size_t checked_iteration{};
    // The restarts of momentum so far.
    std::size_t restarts{};
    // The rejected steps so far.
    std::size_t backtracks{};
    // The matrix factorizations so far, not counting those of set-up.
    std::size_t factorizations{};
    // f(x) + g(Ax), with y for Ax where g can be infinite.
    double objective{};
    // The objective less the duality gap.
    double dual_objective{};
    // The worst row of Ax - y, relative, to be compared with tol.
    double primal_residual{};
    // The distance of -A'z from the subgradients of f at x, relative, to be compared with tol.
    double dual_residual{};
    // The duality gap, relative, to be compared with tol.
    double gap{};
    // For a first solve, the seconds spent building the functions, the operators, the problem and
    // the solver. For a later one, the seconds of the updates since the solve before.
    double setup_time{};
    // The seconds of this solve.
    double solve_time{};
};

namespace detail {
inline Report translate(const dpg_report &c) {
    return {Status(c.status), Method(c.method), c.iterations, c.checked_iteration, c.restarts,
            c.backtracks, c.factorizations, c.objective, c.dual_objective, c.primal_residual,
            c.dual_residual, c.gap, c.setup_time, c.solve_time};
}
} // namespace detail

// What you may choose about a solve. An empty field changes nothing.
struct Settings {
    // The relative tolerance of both residuals and the gap, 0 < tol < 1. Default 1e-6.
    std::optional<double> tol{};
    // The most iterations of one solve. Default 100000.
    std::optional<std::size_t> max_iterations{};
    // The most seconds of one solve. Default INFINITY.
    std::optional<double> time_limit{};
    // The algorithm. Default DPG_METHOD_AUTO.
    std::optional<Method> method{};
    // A fixed step t, as in the method's formula. It turns scaling off. Default 0, for none.
    std::optional<double> step{};
    // How the step is found when none is fixed. Default DPG_STEP_RULE_ADAPTIVE.
    std::optional<StepRule> step_rule{};
    // 1 if an accelerated method drops its momentum when a step opposes it, else 0. Default 1.
    std::optional<bool> restart{};
    // 1 if rows get steps of their own, else 0. Default 1.
    std::optional<bool> scaling{};
    // The solver's threads, the caller included. OpenBLAS has its own, which are left alone.
    // Default 1.
    std::optional<std::size_t> threads{};
    // The iterations between two runs of the certificate. Default 0: when it is likely to pass.
    std::optional<std::size_t> check_interval{};
    // The least seconds between two calls of the progress callback. Default 0.
    std::optional<double> progress_period{};
    // The seconds for which an idle thread of the solver polls for work before it sleeps. Default
    // 0.002. With 0 it takes no processor time between solves, and is slower to join in.
    std::optional<double> spin_time{};
};

namespace detail {
template <class Visit> void for_each(const Settings &settings, Visit visit) {
    visit(dpg_settings_set_tol, settings.tol);
    visit(dpg_settings_set_max_iterations, settings.max_iterations);
    visit(dpg_settings_set_time_limit, settings.time_limit);
    visit(dpg_settings_set_method, settings.method);
    visit(dpg_settings_set_step, settings.step);
    visit(dpg_settings_set_step_rule, settings.step_rule);
    visit(dpg_settings_set_restart, settings.restart);
    visit(dpg_settings_set_scaling, settings.scaling);
    visit(dpg_settings_set_threads, settings.threads);
    visit(dpg_settings_set_check_interval, settings.check_interval);
    visit(dpg_settings_set_progress_period, settings.progress_period);
    visit(dpg_settings_set_spin_time, settings.spin_time);
}
} // namespace detail

} // namespace dpg

#endif
