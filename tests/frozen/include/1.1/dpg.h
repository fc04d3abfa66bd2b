// libdpg: minimize f(x) + g(Ax) for convex f and g.
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/dpg-ffi by scripts/update-abi. Do not edit.
//
// These rules hold for every call.
//
// Errors     A call that can fail returns a dpg_error, 0 for success. After a failure
//            dpg_last_error() gives the cause, and the handles and outputs are as they were.
// Arguments  The handle acted on comes first, then sizes, then inputs, then outputs. A
//            constructor's last argument, `out`, receives the new handle.
// Arrays     An array `a` is followed by `a_len`, its number of items. NULL with length 0 is
//            fine. The library copies what it keeps. Only a dense matrix has no length: its
//            layout gives it. Indices start at 0. A matrix or an image inside a vector lies row
//            after row. Numbers are finite, except that a bound may be INFINITY or -INFINITY.
// Handles    Free each handle once, with the _free call of its type, in any order: whatever was
//            built from it keeps what it needs. Freeing NULL does nothing. No pointer may be NULL
//            unless its description says so.
// Threads    Functions, operators and problems are immutable, so threads may share them. Use any
//            other handle from one thread at a time.
// Structs    Zero the struct, then set struct_size to its sizeof. Structs grow only at the end.
// Enums      Each is an int32_t with named values. Later versions may add values.
// Callbacks  They return 0, or a code of your own, which ends the call with DPG_ERROR_CALLBACK.
//            They may call the library or switch to another coroutine, but not throw or longjmp.
//
// In formulas x'y is the inner product, |x| the Euclidean norm, and f* the conjugate of f.
// "Updates:" lists the dpg_solver_update_ calls that a function accepts.

#ifndef DPG_H
#define DPG_H

#include <stddef.h>
#include <stdint.h>

// Why a call failed. How a solve ended is a dpg_status instead.
typedef int32_t dpg_error;
enum {
    // The call succeeded.
    DPG_OK = 0,
    // A pointer is NULL, or a value is outside its range.
    DPG_ERROR_INVALID_ARGUMENT = 1,
    // Two sizes that must agree do not.
    DPG_ERROR_SIZE_MISMATCH = 2,
    // A quadratic has negative curvature.
    DPG_ERROR_NOT_CONVEX = 3,
    // A function, operator or method cannot do what was asked of it.
    DPG_ERROR_UNSUPPORTED = 4,
    // A callback returned a code other than 0. dpg_last_callback_code() gives it.
    DPG_ERROR_CALLBACK = 5,
    // A callback wrote NaN or broke its contract in another way.
    DPG_ERROR_CALLBACK_OUTPUT = 6,
    // An allocation failed.
    DPG_ERROR_OUT_OF_MEMORY = 7,
    // A size or a depth of composition is past the library's limits.
    DPG_ERROR_TOO_LARGE = 8,
    // A factorization broke down, or a number overflowed.
    DPG_ERROR_NUMERICAL = 9,
    // The call is not allowed now: a result before a solve, or a call into a running solver.
    DPG_ERROR_INVALID_STATE = 10,
    // A fault in the library. Please report it.
    DPG_ERROR_INTERNAL = 11,
    // f(x) + c'x has no minimizer. An argmin callback may return this, and the solver steps back.
    // The value is far from the codes that callbacks use for their own ends.
    DPG_ERROR_NO_MINIMIZER = 20045,
};

// An algorithm. One that does not apply to a problem says why, and names those that do.
typedef int32_t dpg_method;
enum {
    // Chooses from what f, g and A offer, and moves on when progress stalls.
    DPG_METHOD_AUTO = 0,
    // x = argmin f(x) + z'Ax, then z = the prox of t g* at z + t Ax.
    DPG_METHOD_DUAL_PROXIMAL_GRADIENT = 1,
    // The same step from an extrapolated z, with restart.
    DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT = 2,
    // Tseng's method, for a problem with a joint step.
    DPG_METHOD_ALTERNATING_MINIMIZATION = 3,
    // The same step from an extrapolated z, with restart.
    DPG_METHOD_ACCELERATED_ALTERNATING_MINIMIZATION = 4,
    // L-BFGS on the dual, safeguarded by its envelope.
    DPG_METHOD_QUASI_NEWTON = 5,
    // DPG_METHOD_NEWTON by conjugate gradients alone, with no factorization.
    DPG_METHOD_NEWTON_CG = 6,
    // A dual active-set method with an updated dense factor, for a definite quadratic and a box.
    DPG_METHOD_ACTIVE_SET = 7,
    // Newton steps along a barrier path, for piecewise linear-quadratic terms and cones.
    DPG_METHOD_INTERIOR_POINT = 8,
    // The dual step with any minimizer x, diminishing steps, and x averaged.
    DPG_METHOD_DUAL_SUBGRADIENT = 9,
    // Minimizes the augmented Lagrangian over x and y together, then steps in z.
    DPG_METHOD_MULTIPLIERS = 10,
    // Minimizes the augmented Lagrangian over x, then over y, then steps in z.
    DPG_METHOD_ADMM = 11,
    // A prox of f and a prox of g* in turn, with only products with A.
    DPG_METHOD_CHAMBOLLE_POCK = 12,
    // A gradient step on the smooth terms, then the prox of the other.
    DPG_METHOD_PROXIMAL_GRADIENT = 13,
    // The same step from an extrapolated x, with restart.
    DPG_METHOD_ACCELERATED_PROXIMAL_GRADIENT = 14,
    // Repeats the prox of f, for a problem with no rows.
    DPG_METHOD_PROXIMAL_POINT = 15,
    // Repeats the reflected prox of a smooth, strongly convex f, for a problem with no rows.
    DPG_METHOD_CAYLEY = 16,
    // Averaged reflections in f and g, and in the graph of A unless A = I.
    DPG_METHOD_DOUGLAS_RACHFORD = 17,
    // Reflections in f and g with no averaging, for A = I and one smooth, strongly convex term.
    DPG_METHOD_PEACEMAN_RACHFORD = 18,
    // Douglas-Rachford with a gradient step on a third, smooth term, for A = I.
    DPG_METHOD_DAVIS_YIN = 19,
    // The accelerated dual method inside a proximal point iteration, for a merely convex f.
    DPG_METHOD_PROXIMAL_OUTER_LOOP = 20,
    // The method of multipliers with semismooth Newton steps inside, for any f and g.
    DPG_METHOD_NEWTON = 21,
    // Proximal Newton steps on the entries that do not rest, for the lasso and its relatives.
    DPG_METHOD_WORKING_SET = 22,
};

// How a gradient method finds its step when none is given.
typedef int32_t dpg_step_rule;
enum {
    // Follows the local curvature, up and down.
    DPG_STEP_RULE_ADAPTIVE = 0,
    // From stated moduli and the norm of A. A step that proves too long is still cut.
    DPG_STEP_RULE_NORM = 1,
    // Shrinks whenever the curvature demands it, and never grows again.
    DPG_STEP_RULE_BACKTRACKING = 2,
};

// How a solve ended. With a limit, a stop or a stall, the result is the best point so far.
typedef int32_t dpg_status;
enum {
    // It has not ended: the status that a progress callback sees.
    DPG_STATUS_UNKNOWN = 0,
    // The returned point passed the certificate.
    DPG_STATUS_SOLVED = 1,
    // No x has a finite objective. dpg_solver_infeasibility_certificate proves it.
    DPG_STATUS_INFEASIBLE = 2,
    // The objective has no lower bound. dpg_solver_unboundedness_certificate proves it.
    DPG_STATUS_UNBOUNDED = 3,
    // The iterations ran out.
    DPG_STATUS_ITERATION_LIMIT = 4,
    // The time ran out.
    DPG_STATUS_TIME_LIMIT = 5,
    // The progress or the log callback asked to stop.
    DPG_STATUS_STOPPED = 6,
    // The method diverged or can improve no further, as when tol is below what rounding allows.
    DPG_STATUS_STALLED = 7,
};

// One of the two functions of a problem.
typedef int32_t dpg_term;
enum {
    // The function of x.
    DPG_TERM_F = 0,
    // The function of Ax.
    DPG_TERM_G = 1,
};

// Which part of a symmetric matrix is given. No entry is silently dropped.
typedef int32_t dpg_triangle;
enum {
    // Both triangles, which must agree.
    DPG_TRIANGLE_FULL = 0,
    // The upper triangle. Below it are zeros or its mirror image.
    DPG_TRIANGLE_UPPER = 1,
    // The lower triangle. Above it are zeros or its mirror image.
    DPG_TRIANGLE_LOWER = 2,
};

// What each rank holds of a distributed problem.
typedef int32_t dpg_distribution;
enum {
    // sum_j f_j(x_j) + g(sum_j A_j x_j). Rank j holds f_j, the columns A_j and x_j. All ranks
    // give the same g, and get the same y and z.
    DPG_BY_VARIABLES = 0,
    // f(x) + sum_i g_i(A_i x). Rank i holds g_i, the rows A_i, y_i and z_i. All ranks give the
    // same f, and get the same x.
    DPG_BY_TERMS = 1,
};

// What you promise about your callbacks. Combine flags with |.
typedef int32_t dpg_flags;
enum {
    // The callbacks may run on any thread, several at once. Without this flag they run only on
    // the thread that called the library. With it they must not switch to another coroutine.
    DPG_FLAG_THREAD_SAFE = 1,
    // The function is a set and prox is the projection on it. It needs no value callback.
    DPG_FLAG_SET = 2,
    // The function is finite everywhere. A gradient callback implies this.
    DPG_FLAG_FINITE = 4,
    // The function has an argmin callback, yet is not strongly convex. A set implies this.
    DPG_FLAG_NOT_STRONGLY_CONVEX = 8,
};

// How a matrix lies in memory.
typedef int32_t dpg_order;
enum {
    // Row after row. Dense: entry (i, j) is values[i * leading_dimension + j]. Sparse: CSR.
    DPG_ROW_MAJOR = 0,
    // Column after column. Dense: entry (i, j) is values[i + j * leading_dimension]. Sparse: CSC.
    DPG_COLUMN_MAJOR = 1,
};

// How the use of resources is tied to their supply.
typedef int32_t dpg_coupling;
enum {
    // Ax = b.
    DPG_COUPLING_EQUAL = 0,
    // Ax <= b.
    DPG_COUPLING_AT_MOST = 1,
};

// A vector norm.
typedef int32_t dpg_norm;
enum {
    // The sum of the magnitudes.
    DPG_NORM_L1 = 0,
    // The Euclidean norm.
    DPG_NORM_L2 = 1,
    // The largest magnitude.
    DPG_NORM_LINF = 2,
};

// The pieces of: minimize sum_j f_j(x_j) + sum_i g_i(sum_j A_ij x_j).
typedef struct dpg_blocks dpg_blocks;

// The ranks that solve a problem together. dpg_mpi.h makes one from an MPI_Comm.
typedef struct dpg_communicator dpg_communicator;

// A closed convex function: an f or a g. A set is the function that is 0 on it and infinite off
// it. The dpg_function_ and dpg_set_ constructors make one.
typedef struct dpg_function dpg_function;

// A linear map A. Every matrix argument is one of these too.
typedef struct dpg_operator dpg_operator;

// Options of a model: arrays of numbers, by name. A switch is 0 or 1, and a matrix goes row after
// row. A model keeps its own copy, and refuses a name that it does not know.
typedef struct dpg_options dpg_options;

// The statement of a problem. The dpg_problem_ and dpg_model_ constructors make one.
typedef struct dpg_problem dpg_problem;

// What you may choose about a solve. A solver keeps its own copy.
typedef struct dpg_settings dpg_settings;

// A problem that is set up for solving, with its latest result. While a call on it runs, any
// other, from a callback or another thread, fails with DPG_ERROR_INVALID_STATE.
typedef struct dpg_solver dpg_solver;

// The figures of a solve, finished or under way. One that is unknown is NaN.
typedef struct dpg_report {
    // sizeof(dpg_report).
    size_t struct_size;
    // How the solve ended.
    dpg_status status;
    // The method that produced the point; never DPG_METHOD_AUTO.
    dpg_method method;
    // The iterations so far.
    size_t iterations;
    // The iteration of the point that the objectives, the residuals and the gap describe.
    size_t checked_iteration;
    // The restarts of momentum so far.
    size_t restarts;
    // The rejected steps so far.
    size_t backtracks;
    // The matrix factorizations so far, not counting those of set-up.
    size_t factorizations;
    // f(x) + g(Ax), with y for Ax where g can be infinite.
    double objective;
    // The objective less the duality gap.
    double dual_objective;
    // The worst row of Ax - y, relative, to be compared with tol.
    double primal_residual;
    // The distance of -A'z from the subgradients of f at x, relative, to be compared with tol.
    double dual_residual;
    // The duality gap, relative, to be compared with tol.
    double gap;
    // For a first solve, the seconds spent building the functions, the operators, the problem and
    // the solver. For a later one, the seconds of the updates since the solve before.
    double setup_time;
    // The seconds of this solve.
    double solve_time;
} dpg_report;

// Watches a solve, on the calling thread, and changes no bit of its result. Each callback may be
// NULL. It returns 0 to go on, and anything else to end the solve with DPG_STATUS_STOPPED.
typedef struct dpg_monitor_callbacks {
    // sizeof(dpg_monitor_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the monitor is replaced or its solver is freed.
    void (*destroy)(void *data);
    // Runs before the first iteration and after each one, or each batch of very cheap ones, and
    // at most once in progress_period.
    int (*progress)(void *data, const dpg_report *report);
    // Receives one line of a table of iterations, without a line break.
    int (*log)(void *data, const char *line);
} dpg_monitor_callbacks;

// All that the library needs of a transport.
typedef struct dpg_communicator_callbacks {
    // sizeof(dpg_communicator_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the communicator and its solvers are freed. May be NULL.
    void (*destroy)(void *data);
    // The number of this rank, from 0.
    size_t rank;
    // The number of ranks.
    size_t size;
    // Replaces each value by its sum over the ranks, with the same bits on all of them. It runs
    // on the calling thread. If it fails, the solver can only be read and freed.
    int (*all_reduce)(void *data, double *values, size_t values_len);
} dpg_communicator_callbacks;

// A convex function of your own. Give the callbacks that you have and leave the rest NULL: the
// default method needs only argmin for f and prox for g. Inputs are finite and do not overlap the
// output. Write every entry of the output, and keep no pointer after the call.
typedef struct dpg_function_callbacks {
    // sizeof(dpg_function_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the function and all that was built from it are freed.
    void (*destroy)(void *data);
    // Any of the DPG_FLAG_ values.
    dpg_flags flags;
    // *value = f(x), which is INFINITY outside the domain.
    int (*value)(void *data, const double *x, double *value, size_t n);
    // y = argmin f(y) + |y - v|^2 / (2 step).
    int (*prox)(void *data, const double *v, double step, double *y, size_t n);
    // x = argmin f(x) + c'x. With it f counts as strongly convex, unless a flag says otherwise.
    // Return DPG_ERROR_NO_MINIMIZER for a c that has none.
    int (*argmin)(void *data, const double *c, double *x, size_t n);
    // The gradient of f at x, which must be Lipschitz.
    int (*gradient)(void *data, const double *x, double *gradient, size_t n);
    // *value = f*(z) = sup z'x - f(x), which may be INFINITY.
    int (*conjugate_value)(void *data, const double *z, double *value, size_t n);
    // z = argmin f*(z) + |z - v|^2 / (2 step). It can stand in for prox.
    int (*conjugate_prox)(void *data, const double *v, double step, double *z, size_t n);
    // A lower bound on the modulus of strong convexity; 0 if unknown.
    double strong_convexity;
    // An upper bound on the Lipschitz constant of the gradient; 0 if unknown.
    double smoothness;
    // The k for which f is a sum over blocks of k consecutive entries; 0 leaves it to the solver
    // to find out. This and what follows only save time.
    size_t block_size;
    // y = argmin f(y) + sum (y[i] - v[i])^2 / (2 steps[i]). Entries that f couples get the same
    // step. It can stand in for prox.
    int (*prox_each)(void *data, const double *v, const double *steps, double *y, size_t n);
    // product = J direction, where J is the Jacobian of the prox at v with these steps. At a kink,
    // take either side.
    int (*prox_derivative)(void *data,
                           const double *v,
                           const double *steps,
                           const double *direction,
                           double *product,
                           size_t n);
    // product = J direction, where J is the Jacobian of argmin at c.
    int (*argmin_derivative)(void *data,
                             const double *c,
                             const double *direction,
                             double *product,
                             size_t n);
} dpg_function_callbacks;

// The second half of an iteration of alternating minimization. It runs on the calling thread.
typedef struct dpg_joint_callbacks {
    // sizeof(dpg_joint_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the problem and its solvers are freed. May be NULL.
    void (*destroy)(void *data);
    // (x2, y) = argmin f2(x2) + g(y) + |v + A2 x2 - y|^2 / (2 step).
    int (*minimize)(void *data,
                    const double *v,
                    size_t v_len,
                    double step,
                    double *x2,
                    size_t x2_len,
                    double *y,
                    size_t y_len);
} dpg_joint_callbacks;

// A linear operator of your own. Inputs are finite and do not overlap the output. Write every
// entry of the output, and keep no pointer after the call.
typedef struct dpg_operator_callbacks {
    // sizeof(dpg_operator_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the operator and all that was built from it are freed. May be NULL.
    void (*destroy)(void *data);
    // 0 or DPG_FLAG_THREAD_SAFE.
    dpg_flags flags;
    // y = Ax.
    int (*apply)(void *data, const double *x, size_t x_len, double *y, size_t y_len);
    // x = A'z.
    int (*apply_adjoint)(void *data, const double *z, size_t z_len, double *x, size_t x_len);
    // An upper bound on the largest singular value; 0 if unknown.
    double norm_bound;
} dpg_operator_callbacks;

// Your own steps of ADMM. Each may be NULL. They run on the calling thread, and the certificate
// takes them on trust.
typedef struct dpg_two_block_callbacks {
    // sizeof(dpg_two_block_callbacks).
    size_t struct_size;
    // Passed to every callback.
    void *data;
    // Runs once, when the problem and its solvers are freed; at once if there is no step.
    void (*destroy)(void *data);
    // x = argmin f(x) + |Ax - v|^2 / (2 step).
    int (*minimize_x)(void *data,
                      const double *v,
                      size_t v_len,
                      double step,
                      double *x,
                      size_t x_len);
    // y = argmin g(y) + |By - v|^2 / (2 step).
    int (*minimize_y)(void *data,
                      const double *v,
                      size_t v_len,
                      double step,
                      double *y,
                      size_t y_len);
} dpg_two_block_callbacks;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is loaded, as "MAJOR.MINOR.PATCH". The string is static.
const char *dpg_version(void);

// The UTF-8 message of this thread's last failed call; "" if none has failed. It names the
// argument, the index, the value and what was expected. The thread's next failure overwrites it.
const char *dpg_last_error(void);

// What the callback returned, if this thread's last failure was DPG_ERROR_CALLBACK; otherwise 0.
int dpg_last_callback_code(void);

// minimize f(x) + g(Ax). At a solution, -A'z is a subgradient of f at x, and z one of g at Ax.
dpg_error dpg_problem_new(const dpg_function *f,
                          const dpg_function *g,
                          const dpg_operator *A,
                          dpg_problem **out);

// The problem plus h(x), for an h that has a gradient.
dpg_error dpg_problem_with_smooth(const dpg_problem *problem,
                                  const dpg_function *h,
                                  dpg_problem **out);

// Frees a problem.
void dpg_problem_free(dpg_problem *problem);

// The length of x.
dpg_error dpg_problem_primal_size(const dpg_problem *problem, size_t *size);

// The length of y and of z.
dpg_error dpg_problem_dual_size(const dpg_problem *problem, size_t *size);

// An empty collection of blocks.
dpg_error dpg_blocks_new(dpg_blocks **out);

// Frees a collection of blocks.
void dpg_blocks_free(dpg_blocks *blocks);

// Adds the next f_j, and with it the variables x_j. The first has j = 0.
dpg_error dpg_blocks_add_f(dpg_blocks *blocks, const dpg_function *f);

// Adds the next g_i. The first has i = 0.
dpg_error dpg_blocks_add_g(dpg_blocks *blocks, const dpg_function *g);

// Adds A to A_ij, which starts as zero. g_i and f_j must have been added.
dpg_error dpg_blocks_add_operator(dpg_blocks *blocks,
                                  size_t i,
                                  size_t j,
                                  const dpg_operator *A);

// The problem of the blocks added so far. Its x, y and z are their blocks one after another.
dpg_error dpg_problem_blocks(const dpg_blocks *blocks, dpg_problem **out);

// The name in lower case, such as "quasi_newton", or "unknown". The string is static.
const char *dpg_method_name(dpg_method method);

// The default settings.
dpg_error dpg_settings_new(dpg_settings **out);

// Frees settings.
void dpg_settings_free(dpg_settings *settings);

// The relative tolerance of both residuals and the gap, 0 < tol < 1. Default 1e-6.
dpg_error dpg_settings_set_tol(dpg_settings *settings, double tol);

// The most iterations of one solve. Default 100000.
dpg_error dpg_settings_set_max_iterations(dpg_settings *settings,
                                          size_t max_iterations);

// The most seconds of one solve. Default INFINITY.
dpg_error dpg_settings_set_time_limit(dpg_settings *settings, double time_limit);

// The algorithm. Default DPG_METHOD_AUTO.
dpg_error dpg_settings_set_method(dpg_settings *settings, dpg_method method);

// A fixed step t, as in the method's formula. It turns scaling off. Default 0, for none.
dpg_error dpg_settings_set_step(dpg_settings *settings, double step);

// How the step is found when none is fixed. Default DPG_STEP_RULE_ADAPTIVE.
dpg_error dpg_settings_set_step_rule(dpg_settings *settings,
                                     dpg_step_rule step_rule);

// 1 if an accelerated method drops its momentum when a step opposes it, else 0. Default 1.
dpg_error dpg_settings_set_restart(dpg_settings *settings, int restart);

// 1 if rows get steps of their own, else 0. Default 1.
dpg_error dpg_settings_set_scaling(dpg_settings *settings, int scaling);

// The solver's threads, the caller included. OpenBLAS has its own, which are left alone. Default
// 1.
dpg_error dpg_settings_set_threads(dpg_settings *settings, size_t threads);

// The iterations between two runs of the certificate. Default 0: when it is likely to pass.
dpg_error dpg_settings_set_check_interval(dpg_settings *settings,
                                          size_t check_interval);

// The least seconds between two calls of the progress callback. Default 0.
dpg_error dpg_settings_set_progress_period(dpg_settings *settings,
                                           double progress_period);

// The seconds for which an idle thread of the solver polls for work before it sleeps. Default
// 0.002. With 0 it takes no processor time between solves, and is slower to join in.
dpg_error dpg_settings_set_spin_time(dpg_settings *settings, double spin_time);

// Sets a problem up for solving. settings may be NULL for the defaults.
dpg_error dpg_solver_new(const dpg_problem *problem,
                         const dpg_settings *settings,
                         dpg_solver **out);

// Frees a solver. Called from one of its callbacks, it takes effect when the solve returns.
void dpg_solver_free(dpg_solver *solver);

// Solves, starting from the previous result if there is one. A return of 0 means only that the
// call worked: status says how the solve ended. On one thread it allocates nothing, except when
// the automatic method first moves on to another, and in proximal Newton steps over ranks.
dpg_error dpg_solver_solve(dpg_solver *solver, dpg_status *status);

// Starts the next solve from x and z. Leave either out with NULL and length 0. Dual methods need
// only z.
dpg_error dpg_solver_warm_start(dpg_solver *solver,
                                const double *x,
                                size_t x_len,
                                const double *z,
                                size_t z_len);

// Starts the next solve from 0.
dpg_error dpg_solver_cold_start(dpg_solver *solver);

// A copy of the settings in force.
dpg_error dpg_solver_settings(const dpg_solver *solver, dpg_settings **out);

// Changes tol, max_iterations, time_limit, check_interval and progress_period. The other settings
// shaped the set-up and must be the same as before. settings may be NULL for the defaults.
dpg_error dpg_solver_set_settings(dpg_solver *solver,
                                  const dpg_settings *settings);

// The length of x.
dpg_error dpg_solver_primal_size(const dpg_solver *solver, size_t *size);

// The length of y and of z.
dpg_error dpg_solver_dual_size(const dpg_solver *solver, size_t *size);

// The x of the latest solve.
dpg_error dpg_solver_primal(const dpg_solver *solver, double *x, size_t x_len);

// The multipliers z of the latest solve.
dpg_error dpg_solver_dual(const dpg_solver *solver, double *z, size_t z_len);

// The y of the latest solve: the stand-in for Ax that lies in the domain of g, with exact zeros
// where g makes them.
dpg_error dpg_solver_auxiliary(const dpg_solver *solver, double *y, size_t y_len);

// After DPG_STATUS_INFEASIBLE: a d as long as z, with largest magnitude 1, such that d'y < d'Ax
// for every y in the domain of g and every x in the domain of f.
dpg_error dpg_solver_infeasibility_certificate(const dpg_solver *solver,
                                               double *d,
                                               size_t d_len);

// After DPG_STATUS_UNBOUNDED: a d as long as x, with largest magnitude 1, along which the
// objective falls without end from the feasible x.
dpg_error dpg_solver_unboundedness_certificate(const dpg_solver *solver,
                                               double *d,
                                               size_t d_len);

// Fills in the figures of the latest solve. Set report->struct_size first.
dpg_error dpg_solver_report(const dpg_solver *solver, dpg_report *report);

// The name in lower case, such as "iteration_limit", or "unknown". The string is static.
const char *dpg_status_name(dpg_status status);

// One sentence on why the solve of this report ended as it did, and what to try. The string is
// static, and empty for NULL or a solve under way.
const char *dpg_report_advice(const dpg_report *report);

// Sets the monitor of later solves; callbacks may be NULL for none. The struct is copied. If the
// call fails, destroy is not run.
dpg_error dpg_solver_set_monitor(dpg_solver *solver,
                                 const dpg_monitor_callbacks *callbacks);

// Sets the one monitor of this process for long factorizations and products of matrices, which may
// be part of a constructor, a set-up or a solve; callbacks may be NULL for none. Between pieces of
// such work its progress runs on the calling thread, with a report of zeros. Any value but 0 fails
// that call with DPG_ERROR_CALLBACK, and leaves all objects usable. log is not used.
dpg_error dpg_watch_long_work(const dpg_monitor_callbacks *callbacks);

// Replaces the q of a linear term q'x in f or g, with no new set-up and no allocation. block
// counts the parts of a separable sum or a block problem; any other function is its own block 0.
// Only this solver changes. Each constructor says which updates its function accepts.
dpg_error dpg_solver_update_linear(dpg_solver *solver,
                                   dpg_term term,
                                   size_t block,
                                   const double *q,
                                   size_t q_len);

// Likewise replaces the point that a distance is measured from or a function is moved to.
dpg_error dpg_solver_update_center(dpg_solver *solver,
                                   dpg_term term,
                                   size_t block,
                                   const double *center,
                                   size_t center_len);

// Likewise replaces bounds.
dpg_error dpg_solver_update_bounds(dpg_solver *solver,
                                   dpg_term term,
                                   size_t block,
                                   const double *lo,
                                   size_t lo_len,
                                   const double *hi,
                                   size_t hi_len);

// Likewise replaces the right-hand side of an equation or of a least-squares fit.
dpg_error dpg_solver_update_right_hand_side(dpg_solver *solver,
                                            dpg_term term,
                                            size_t block,
                                            const double *b,
                                            size_t b_len);

// Likewise replaces the weights of a norm or a loss.
dpg_error dpg_solver_update_weights(dpg_solver *solver,
                                    dpg_term term,
                                    size_t block,
                                    const double *weights,
                                    size_t weights_len);

// Likewise replaces an option of dpg_model_controller, or of an f that is
// dpg_function_trajectory_cost.
dpg_error dpg_solver_update_option(dpg_solver *solver,
                                   const char *name,
                                   const double *values,
                                   size_t values_len);

// Replaces A by the matrix that has values at (rows, cols), counted from 0, and zeros elsewhere.
// If rows and cols have length 0, values holds every entry, row after row. The warm start is kept.
// The first call sets up again, and so does one with an entry where A had none. Later ones allocate
// nothing under the automatic method, if f and g are piecewise linear-quadratic.
dpg_error dpg_solver_update_operator(dpg_solver *solver,
                                     const size_t *rows,
                                     size_t rows_len,
                                     const size_t *cols,
                                     size_t cols_len,
                                     const double *values,
                                     size_t values_len);

// Likewise replaces the P of an f that is dpg_function_quadratic, as in dpg_model_qp.
dpg_error dpg_solver_update_hessian(dpg_solver *solver,
                                    const size_t *rows,
                                    size_t rows_len,
                                    const size_t *cols,
                                    size_t cols_len,
                                    const double *values,
                                    size_t values_len,
                                    dpg_triangle triangle);

// Sets up another problem of the same sizes. The next solve still starts from the previous result.
dpg_error dpg_solver_replace_problem(dpg_solver *solver,
                                     const dpg_problem *problem);

// A communicator from callbacks. The struct is copied. If the call fails, destroy is not run.
dpg_error dpg_communicator_new(const dpg_communicator_callbacks *callbacks,
                               dpg_communicator **out);

// Frees a communicator.
void dpg_communicator_free(dpg_communicator *communicator);

// Takes the place of dpg_solver_new_distributed on a rank that could not build its part. The
// set-up then fails on all ranks, with DPG_ERROR_INVALID_ARGUMENT and this reason, which may be
// dpg_last_error().
dpg_error dpg_communicator_withdraw(const dpg_communicator *communicator,
                                    const char *reason);

// Sets up this rank's part of a problem. settings may be NULL for the defaults; only time_limit
// and progress_period may differ between ranks. An invalid argument on one rank, such as a NULL
// problem, fails the call on all; to give a reason instead, see dpg_communicator_withdraw.
//
// All ranks make this call. They then call solve, warm_start, cold_start, set_settings,
// replace_problem and the updates in the same order, and get the same error code and status.
dpg_error dpg_solver_new_distributed(const dpg_problem *problem,
                                     const dpg_settings *settings,
                                     const dpg_communicator *communicator,
                                     dpg_distribution distribution,
                                     dpg_solver **out);

// Takes the place of an update on a rank whose own data stay while those of others change.
dpg_error dpg_solver_skip_update(dpg_solver *solver);

// Takes the place of any call that this rank cannot make, such as an update whose data it could
// not read. That call then fails on all ranks, with DPG_ERROR_INVALID_ARGUMENT and this reason.
dpg_error dpg_solver_withdraw(dpg_solver *solver, const char *reason);

// Frees a function or a set.
void dpg_function_free(dpg_function *function);

// The number of variables.
dpg_error dpg_function_dimension(const dpg_function *function, size_t *dimension);

// value = f(x), which is INFINITY outside the domain. Like the four calls below, it allocates a
// workspace each time, and an output may overwrite the input.
dpg_error dpg_function_value(const dpg_function *function,
                             const double *x,
                             size_t x_len,
                             double *value);

// value = f*(z) = sup z'x - f(x), which may be INFINITY.
dpg_error dpg_function_conjugate_value(const dpg_function *function,
                                       const double *z,
                                       size_t z_len,
                                       double *value);

// y = argmin f(y) + |y - v|^2 / (2 step), for step > 0. For a set, the projection of v.
dpg_error dpg_function_prox(const dpg_function *function,
                            const double *v,
                            size_t v_len,
                            double step,
                            double *y,
                            size_t y_len);

// x = argmin f(x) + c'x.
dpg_error dpg_function_argmin(const dpg_function *function,
                              const double *c,
                              size_t c_len,
                              double *x,
                              size_t x_len);

// The gradient of f at x.
dpg_error dpg_function_gradient(const dpg_function *function,
                                const double *x,
                                size_t x_len,
                                double *gradient,
                                size_t gradient_len);

// Frees an operator.
void dpg_operator_free(dpg_operator *A);

// The length of Ax.
dpg_error dpg_operator_rows(const dpg_operator *A, size_t *rows);

// The length of x.
dpg_error dpg_operator_cols(const dpg_operator *A, size_t *cols);

// y = Ax. It allocates a workspace each time, and y may overwrite x.
dpg_error dpg_operator_apply(const dpg_operator *A,
                             const double *x,
                             size_t x_len,
                             double *y,
                             size_t y_len);

// x = A'z, likewise.
dpg_error dpg_operator_apply_adjoint(const dpg_operator *A,
                                     const double *z,
                                     size_t z_len,
                                     double *x,
                                     size_t x_len);

// The function of n variables that the callbacks describe. The struct is copied. If the call
// fails, destroy is not run.
dpg_error dpg_function_custom(size_t n,
                              const dpg_function_callbacks *callbacks,
                              dpg_function **out);

// minimize f1(x1) + f2(x2) + g(A1 x1 + A2 x2), where only f1 is strongly convex. x is x1 followed
// by x2. f2 and g may be NULL: they serve only for the objective, the gap and proofs of
// infeasibility. The struct is copied. If the call fails, destroy is not run.
dpg_error dpg_problem_alternating(const dpg_function *f1,
                                  const dpg_function *f2,
                                  const dpg_function *g,
                                  const dpg_operator *A1,
                                  const dpg_operator *A2,
                                  const dpg_joint_callbacks *callbacks,
                                  dpg_problem **out);

// The rows x cols operator that the callbacks describe. The struct is copied. If the call fails,
// destroy is not run.
dpg_error dpg_operator_custom(size_t rows,
                              size_t cols,
                              const dpg_operator_callbacks *callbacks,
                              dpg_operator **out);

// minimize f(x) + g(y) subject to Ax + By = c. The solver's x is x followed by y, its f has the
// blocks f and g, and its g is the point c. callbacks may be NULL, and so may the function of a
// block that has a step. The struct is copied. If the call fails, destroy is not run.
dpg_error dpg_problem_two_block(const dpg_function *f,
                                const dpg_function *g,
                                const dpg_operator *A,
                                const dpg_operator *B,
                                const double *c,
                                size_t c_len,
                                const dpg_two_block_callbacks *callbacks,
                                dpg_problem **out);

// Tests a function on random inputs drawn from seed, in about a thousand calls: that its callbacks
// belong to one convex function, use their step rightly and respect the stated moduli, to about
// 1e-9. A violation is DPG_ERROR_CALLBACK_OUTPUT, and its message gives the likely cause.
dpg_error dpg_function_verify(const dpg_function *function, uint64_t seed);

// Tests an operator likewise: that both products are linear, that each is the adjoint of the
// other, and that norm_bound is an upper bound.
dpg_error dpg_operator_verify(const dpg_operator *A, uint64_t seed);

// A copy of a dense matrix. leading_dimension is the distance between the starts of two rows, or
// of two columns for DPG_COLUMN_MAJOR.
dpg_error dpg_operator_dense(size_t rows,
                             size_t cols,
                             const double *values,
                             dpg_order order,
                             size_t leading_dimension,
                             dpg_operator **out);

// A dense matrix that is not copied. values must stay alive and unchanged until the operator and
// all that was built from it are freed. DPG_ROW_MAJOR gives the faster iteration.
dpg_error dpg_operator_dense_borrowed(size_t rows,
                                      size_t cols,
                                      const double *values,
                                      dpg_order order,
                                      size_t leading_dimension,
                                      dpg_operator **out);

// A copy of a CSR (DPG_ROW_MAJOR) or CSC (DPG_COLUMN_MAJOR) matrix. starts has one item more than
// there are rows (CSR) or columns (CSC). base, 0 or 1, is where starts and indices count from.
// Indices may be unsorted, duplicates are summed, and zeros may be stored.
dpg_error dpg_operator_sparse_i32(size_t rows,
                                  size_t cols,
                                  const int32_t *starts,
                                  size_t starts_len,
                                  const int32_t *indices,
                                  size_t indices_len,
                                  const double *values,
                                  size_t values_len,
                                  dpg_order order,
                                  size_t base,
                                  dpg_operator **out);

// dpg_operator_sparse_i32 with 64-bit indices.
dpg_error dpg_operator_sparse_i64(size_t rows,
                                  size_t cols,
                                  const int64_t *starts,
                                  size_t starts_len,
                                  const int64_t *indices,
                                  size_t indices_len,
                                  const double *values,
                                  size_t values_len,
                                  dpg_order order,
                                  size_t base,
                                  dpg_operator **out);

// The identity on n numbers.
dpg_error dpg_operator_identity(size_t n, dpg_operator **out);

// (Ax)[i] = entries[i] x[i].
dpg_error dpg_operator_diagonal(const double *entries,
                                size_t entries_len,
                                dpg_operator **out);

// Picks entries of n numbers: (Ax)[k] = x[indices[k]]. Indices may repeat.
dpg_error dpg_operator_selection(size_t n,
                                 const size_t *indices,
                                 size_t indices_len,
                                 dpg_operator **out);

// The n - order differences of n numbers: x[i+1] - x[i] for order 1, x[i+2] - 2 x[i+1] + x[i] for
// order 2, and so on. There are no rows if n <= order.
dpg_error dpg_operator_differences(size_t n, size_t order, dpg_operator **out);

// Forward differences on a grid of d axes, stored with the last axis fastest. Entry d p +
// a of Ax is x at the next point along axis a minus x at point p, or 0 if there is none. Isotropic
// total variation is thus a group norm with groups of d, and anisotropic the l1 norm.
dpg_error dpg_operator_gradient(const size_t *shape,
                                size_t shape_len,
                                dpg_operator **out);

// The incidence matrix of a graph whose nodes each hold `width` consecutive numbers. Group e of Ax
// is the numbers of node edges[2 e] minus those of node edges[2 e + 1].
dpg_error dpg_operator_incidence(size_t nodes,
                                 size_t width,
                                 const size_t *edges,
                                 size_t edges_len,
                                 dpg_operator **out);

// The transpose A'.
dpg_error dpg_operator_transpose(const dpg_operator *A, dpg_operator **out);

// factor A.
dpg_error dpg_operator_scaled(const dpg_operator *A,
                              double factor,
                              dpg_operator **out);

// The sum of operators of one size.
dpg_error dpg_operator_sum(const dpg_operator *const *terms,
                           size_t terms_len,
                           dpg_operator **out);

// The product: Ax = left (right x).
dpg_error dpg_operator_product(const dpg_operator *left,
                               const dpg_operator *right,
                               dpg_operator **out);

// The operators one above the other: Ax = (parts[0] x, parts[1] x, ...).
dpg_error dpg_operator_stack(const dpg_operator *const *parts,
                             size_t parts_len,
                             dpg_operator **out);

// The block matrix with parts[k] in block row places[2 k] and block column places[2 k + 1]. A
// place with no part is zero, and one with several holds their sum.
dpg_error dpg_operator_blocks(const size_t *row_sizes,
                              size_t row_sizes_len,
                              const size_t *col_sizes,
                              size_t col_sizes_len,
                              const size_t *places,
                              size_t places_len,
                              const dpg_operator *const *parts,
                              size_t parts_len,
                              dpg_operator **out);

// weight |x - center|^2 / 2, for weight > 0. Updates: center.
dpg_error dpg_function_squared_distance(const double *center,
                                        size_t center_len,
                                        double weight,
                                        dpg_function **out);

// x'Px / 2 + q'x, for a positive semidefinite P, which is factored once. It has an argmin if P is
// definite. Updates: linear.
dpg_error dpg_function_quadratic(const dpg_operator *P,
                                 dpg_triangle triangle,
                                 const double *q,
                                 size_t q_len,
                                 dpg_function **out);

// sum p[i] x[i]^2 / 2 + q[i] x[i], for p >= 0. Updates: linear.
dpg_error dpg_function_diagonal_quadratic(const double *p,
                                          size_t p_len,
                                          const double *q,
                                          size_t q_len,
                                          dpg_function **out);

// sum p[i] x[i]^2 / 2 + q[i] x[i] on lo <= x <= hi, for p >= 0. Bounds kept here need no
// multipliers. It has an argmin if each entry with p[i] = 0 has finite bounds. Updates: linear,
// bounds.
dpg_error dpg_function_bounded_quadratic(const double *p,
                                         size_t p_len,
                                         const double *q,
                                         size_t q_len,
                                         const double *lo,
                                         size_t lo_len,
                                         const double *hi,
                                         size_t hi_len,
                                         dpg_function **out);

// |Cx - d|^2 / 2, factored once. It has an argmin if C has full column rank. Updates:
// right_hand_side.
dpg_error dpg_function_least_squares(const dpg_operator *C,
                                     const double *d,
                                     size_t d_len,
                                     dpg_function **out);

// sum weights[i] |x[i]|, for weights >= 0. Updates: weights.
dpg_error dpg_function_l1_norm(const double *weights,
                               size_t weights_len,
                               dpg_function **out);

// sum weights[k] |x_k| over groups x_k of consecutive entries among n, for weights >= 0. sizes
// holds the size of each group, or one size for all. Updates: weights.
dpg_error dpg_function_group_l2_norm(size_t n,
                                     const size_t *sizes,
                                     size_t sizes_len,
                                     const double *weights,
                                     size_t weights_len,
                                     dpg_function **out);

// weight times the sum of the singular values of a rows x cols matrix, for weight >= 0.
dpg_error dpg_function_nuclear_norm(size_t rows,
                                    size_t cols,
                                    double weight,
                                    dpg_function **out);

// -weight log det X on the symmetric positive definite n x n matrices, as vectors of all n^2
// entries, for weight > 0.
dpg_error dpg_function_negative_log_det(size_t n, double weight, dpg_function **out);

// q'x. Updates: linear.
dpg_error dpg_function_linear(const double *q, size_t q_len, dpg_function **out);

// weight |x|, for weight >= 0. Updates: weights of length 1.
dpg_error dpg_function_l2_norm(size_t n, double weight, dpg_function **out);

// weight max |x[i]|, for weight >= 0. Updates: weights of length 1.
dpg_error dpg_function_linf_norm(size_t n, double weight, dpg_function **out);

// sum weights[i] x[i]^2 / 2, for weights >= 0. It has an argmin if all are above 0. Updates:
// linear, which adds a term q'x.
dpg_error dpg_function_squared_l2_norm(const double *weights,
                                       size_t weights_len,
                                       dpg_function **out);

// weight |x|^3, for weight > 0. Updates: weights of length 1.
dpg_error dpg_function_cubed_l2_norm(size_t n, double weight, dpg_function **out);

// sum entry_weights[i] |x[i]| + sum group_weights[k] |x_k|, with groups as for
// dpg_function_group_l2_norm. Updates: weights, the entries' followed by the groups'.
dpg_error dpg_function_l1_plus_group_l2_norm(size_t n,
                                             const size_t *sizes,
                                             size_t sizes_len,
                                             const double *entry_weights,
                                             size_t entry_weights_len,
                                             const double *group_weights,
                                             size_t group_weights_len,
                                             dpg_function **out);

// sum weights[i] |x[i]| + ridge |x|^2 / 2, for weights >= 0 and ridge >= 0. It has an argmin if
// ridge > 0. Updates: weights.
dpg_error dpg_function_elastic_net(const double *weights,
                                   size_t weights_len,
                                   double ridge,
                                   dpg_function **out);

// sum weights[i] |x[i]|^exponent, for weights > 0 and an exponent >= 1. Updates: weights.
dpg_error dpg_function_power_sum(const double *weights,
                                 size_t weights_len,
                                 double exponent,
                                 dpg_function **out);

// sum weights[k] |x[k+1] - x[k]|, with n - 1 weights >= 0. Its prox is exact. Updates: weights.
dpg_error dpg_function_total_variation_1d(size_t n,
                                          const double *weights,
                                          size_t weights_len,
                                          dpg_function **out);

// The sum of weights[k] times the k-th largest |x[i]|, for weights >= 0 that never rise. Updates:
// weights.
dpg_error dpg_function_sorted_l1_norm(const double *weights,
                                      size_t weights_len,
                                      dpg_function **out);

// weight max x[i], for n >= 1 and weight >= 0. Updates: weights of length 1.
dpg_error dpg_function_maximum(size_t n, double weight, dpg_function **out);

// weight times the sum of the k largest entries, for 1 <= k <= n and weight >= 0. Updates: weights
// of length 1.
dpg_error dpg_function_sum_of_largest(size_t n,
                                      size_t k,
                                      double weight,
                                      dpg_function **out);

// sum weights[i] max(0, x[i]), for weights >= 0. Updates: weights.
dpg_error dpg_function_sum_of_positive_parts(const double *weights,
                                             size_t weights_len,
                                             dpg_function **out);

// sum weights[i] h(x[i]), where h(r) is r^2 / 2 for |r| <= delta and delta (|r| - delta / 2)
// beyond, for weights >= 0 and delta > 0. Updates: weights.
dpg_error dpg_function_huber_loss(const double *weights,
                                  size_t weights_len,
                                  double delta,
                                  dpg_function **out);

// weight h(|x|), with the h of dpg_function_huber_loss. Updates: weights of length 1.
dpg_error dpg_function_huber_norm(size_t n,
                                  double weight,
                                  double delta,
                                  dpg_function **out);

// sum weights[i] max(0, 1 - labels[i] x[i]), for labels of 1 or -1 and weights >= 0. Updates:
// weights.
dpg_error dpg_function_hinge_loss(const double *labels,
                                  size_t labels_len,
                                  const double *weights,
                                  size_t weights_len,
                                  dpg_function **out);

// sum weights[i] max(0, 1 - labels[i] x[i])^2, for labels of 1 or -1 and weights >= 0. Updates:
// weights.
dpg_error dpg_function_squared_hinge_loss(const double *labels,
                                          size_t labels_len,
                                          const double *weights,
                                          size_t weights_len,
                                          dpg_function **out);

// sum weights[i] log(1 + exp(-labels[i] x[i])), for labels of 1 or -1 and weights >= 0. Updates:
// weights.
dpg_error dpg_function_logistic_loss(const double *labels,
                                     size_t labels_len,
                                     const double *weights,
                                     size_t weights_len,
                                     dpg_function **out);

// sum weights[i] max(level x[i], (level - 1) x[i]), for weights >= 0 and 0 <= level <= 1. Updates:
// weights.
dpg_error dpg_function_quantile_loss(const double *weights,
                                     size_t weights_len,
                                     double level,
                                     dpg_function **out);

// -sum weights[i] (targets[i] log x[i] + (1 - targets[i]) log(1 - x[i])) on 0 <= x <= 1, for 0 <=
// targets <= 1 and weights > 0. Updates: weights.
dpg_error dpg_function_cross_entropy(const double *targets,
                                     size_t targets_len,
                                     const double *weights,
                                     size_t weights_len,
                                     dpg_function **out);

// -sum weights[i] log x[i] on x > 0, for weights > 0. Updates: weights.
dpg_error dpg_function_log_barrier(const double *weights,
                                   size_t weights_len,
                                   dpg_function **out);

// sum weights[i] x[i] log x[i] on x >= 0, for weights > 0. Updates: weights.
dpg_error dpg_function_negative_entropy(const double *weights,
                                        size_t weights_len,
                                        dpg_function **out);

// sum weights[i] (x[i] log(x[i] / reference[i]) - x[i] + reference[i]) on x >= 0, for reference >
// 0 and weights > 0. Updates: weights, and center for the reference.
dpg_error dpg_function_kl_divergence(const double *reference,
                                     size_t reference_len,
                                     const double *weights,
                                     size_t weights_len,
                                     dpg_function **out);

// weight sum x[i] log x[i] on x >= 0 with sum x[i] = 1, for n >= 1 and weight > 0. It is strongly
// convex. Updates: weights of length 1.
dpg_error dpg_function_simplex_negative_entropy(size_t n,
                                                double weight,
                                                dpg_function **out);

// weight sum x[i] log(x[i] / reference[i]) on x >= 0 with sum x[i] = 1, for reference > 0 and
// weight > 0. It is strongly convex. Updates: weights of length 1, and center for the reference.
dpg_error dpg_function_simplex_kl_divergence(const double *reference,
                                             size_t reference_len,
                                             double weight,
                                             dpg_function **out);

// lo <= x <= hi. Updates: bounds.
dpg_error dpg_set_box(const double *lo,
                      size_t lo_len,
                      const double *hi,
                      size_t hi_len,
                      dpg_function **out);

// The symmetric n x n matrices with no eigenvalue below floor, as vectors of all n^2 entries. A
// floor of 0 gives the positive semidefinite cone.
dpg_error dpg_set_psd_cone(size_t n, double floor, dpg_function **out);

// The positive semidefinite n x n matrices, as their lower triangles row after row, with the
// entries off the diagonal times sqrt(2). That keeps inner products.
dpg_error dpg_set_psd_triangle_cone(size_t n, dpg_function **out);

// The rows x cols matrices with no singular value above radius.
dpg_error dpg_set_spectral_ball(size_t rows,
                                size_t cols,
                                double radius,
                                dpg_function **out);

// x >= 0.
dpg_error dpg_set_nonnegative_orthant(size_t n, dpg_function **out);

// x <= 0.
dpg_error dpg_set_nonpositive_orthant(size_t n, dpg_function **out);

// x = 0.
dpg_error dpg_set_zero_cone(size_t n, dpg_function **out);

// Every x: the zero function.
dpg_error dpg_set_free_cone(size_t n, dpg_function **out);

// x = b, so that g(Ax) means Ax = b. Updates: right_hand_side, center.
dpg_error dpg_set_point(const double *b, size_t b_len, dpg_function **out);

// a'x <= b, for a != 0. Updates: right_hand_side of length 1.
dpg_error dpg_set_halfspace(const double *a,
                            size_t a_len,
                            double b,
                            dpg_function **out);

// a'x = b, for a != 0. Updates: right_hand_side of length 1.
dpg_error dpg_set_hyperplane(const double *a,
                             size_t a_len,
                             double b,
                             dpg_function **out);

// lo <= a'x <= hi, for a != 0. Updates: bounds of length 1.
dpg_error dpg_set_slab(const double *a,
                       size_t a_len,
                       double lo,
                       double hi,
                       dpg_function **out);

// Ax = b. Rows may be dependent, but must not contradict each other. Updates: right_hand_side.
dpg_error dpg_set_affine(const dpg_operator *A,
                         const double *b,
                         size_t b_len,
                         dpg_function **out);

// The pairs (x, y) with y = Ax.
dpg_error dpg_set_graph(const dpg_operator *A, dpg_function **out);

// sum |x[i] - center[i]| <= radius. Updates: center.
dpg_error dpg_set_l1_ball(const double *center,
                          size_t center_len,
                          double radius,
                          dpg_function **out);

// |x - center| <= radius. Updates: center.
dpg_error dpg_set_l2_ball(const double *center,
                          size_t center_len,
                          double radius,
                          dpg_function **out);

// max |x[i] - center[i]| <= radius. Updates: center.
dpg_error dpg_set_linf_ball(const double *center,
                            size_t center_len,
                            double radius,
                            dpg_function **out);

// x >= 0 and sum x[i] = total, for n >= 1 and total >= 0. Updates: right_hand_side of length 1.
dpg_error dpg_set_simplex(size_t n, double total, dpg_function **out);

// lo <= x <= hi and a'x = b, for a != 0. Some x must satisfy both. Updates: bounds,
// right_hand_side of length 1.
dpg_error dpg_set_box_hyperplane(const double *lo,
                                 size_t lo_len,
                                 const double *hi,
                                 size_t hi_len,
                                 const double *a,
                                 size_t a_len,
                                 double b,
                                 dpg_function **out);

// x[0] <= x[1] <= ... <= x[n-1].
dpg_error dpg_set_monotone_cone(size_t n, dpg_function **out);

// The (t, x) with |x| <= t, with n >= 1 entries in all.
dpg_error dpg_set_second_order_cone(size_t n, dpg_function **out);

// The (s, t, x) with |x|^2 <= 2 s t, s >= 0 and t >= 0, with n >= 2 entries in all.
dpg_error dpg_set_rotated_cone(size_t n, dpg_function **out);

// The closure of the (x, y, z) with y exp(x / y) <= z and y > 0.
dpg_error dpg_set_exponential_cone(dpg_function **out);

// The closure of the (u, v, w) with -u exp(v / u - 1) <= w and u < 0.
dpg_error dpg_set_dual_exponential_cone(dpg_function **out);

// The (x, y, z) with x^alpha y^(1 - alpha) >= |z|, x >= 0 and y >= 0, for 0 < alpha < 1.
dpg_error dpg_set_power_cone(double alpha, dpg_function **out);

// The product of cones over consecutive blocks of x: a separable sum that is checked to be a cone.
dpg_error dpg_set_cone_product(const dpg_function *const *cones,
                               size_t cones_len,
                               dpg_function **out);

// x <= b, so that g(Ax) means Ax <= b. Updates: right_hand_side.
dpg_error dpg_set_at_most(const double *b, size_t b_len, dpg_function **out);

// The rows x cols matrices whose singular values add up to at most radius.
dpg_error dpg_set_nuclear_ball(size_t rows,
                               size_t cols,
                               double radius,
                               dpg_function **out);

// The members of dpg_set_psd_cone with this trace, which is at least n floor.
dpg_error dpg_set_spectraplex(size_t n, double floor, double trace, dpg_function **out);

// sum parts[j](x_j), where x is the blocks x_j one after another. It can do what all its parts
// can. An update names a part by its block number.
dpg_error dpg_function_separable_sum(const dpg_function *const *parts,
                                     size_t parts_len,
                                     dpg_function **out);

// factor f(x), for factor > 0.
dpg_error dpg_function_scale(const dpg_function *f,
                             double factor,
                             dpg_function **out);

// f(x - center). Updates: center.
dpg_error dpg_function_translate(const dpg_function *f,
                                 const double *center,
                                 size_t center_len,
                                 dpg_function **out);

// f(x) + q'x. Updates: linear.
dpg_error dpg_function_add_linear(const dpg_function *f,
                                  const double *q,
                                  size_t q_len,
                                  dpg_function **out);

// f(x) + weight |x - center|^2 / 2, for weight > 0. It is strongly convex and its argmin is one
// prox of f, so it can be the f of a dual method. Updates: center.
dpg_error dpg_function_add_quadratic(const dpg_function *f,
                                     const double *center,
                                     size_t center_len,
                                     double weight,
                                     dpg_function **out);

// The conjugate f*(x) = sup x'u - f(u). That of a set is its support function, and that of a cone
// is its polar cone.
dpg_error dpg_function_conjugate(const dpg_function *f, dpg_function **out);

// The minimum over u of f(u) + |x - u|^2 / (2 gamma), for gamma > 0. It is finite and smooth.
dpg_error dpg_function_moreau_envelope(const dpg_function *f,
                                       double gamma,
                                       dpg_function **out);

// weight dist(x, set), for weight > 0.
dpg_error dpg_function_distance_to_set(const dpg_function *set,
                                       double weight,
                                       dpg_function **out);

// weight dist(x, set)^2 / 2, for weight > 0.
dpg_error dpg_function_squared_distance_to_set(const dpg_function *set,
                                               double weight,
                                               dpg_function **out);

// f(d[0] x[0], d[1] x[1], ...), for d without zeros. Entries that f couples, such as those of one
// group of a norm, must have the same |d[i]|.
dpg_error dpg_function_compose_diagonal(const dpg_function *f,
                                        const double *d,
                                        size_t d_len,
                                        dpg_function **out);

// f(Qx), for a Q whose rows are orthogonal and of one length, which is tested. An argmin is kept
// only if Q is square.
dpg_error dpg_function_compose_orthogonal(const dpg_function *f,
                                          const dpg_operator *Q,
                                          dpg_function **out);

// h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox.
dpg_error dpg_function_compose_smooth(const dpg_function *h,
                                      const dpg_operator *B,
                                      dpg_function **out);

// No options.
dpg_error dpg_options_new(dpg_options **out);

// Frees options.
void dpg_options_free(dpg_options *options);

// Sets an option to a copy of values. With length 0 it is not given.
dpg_error dpg_options_set(dpg_options *options,
                          const char *name,
                          const double *values,
                          size_t values_len);

// minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P. z has one
// entry for each row, and Px + q + A'z = 0. Updates: linear in f, bounds in g.
dpg_error dpg_model_qp(const dpg_operator *P,
                       dpg_triangle triangle,
                       const double *q,
                       size_t q_len,
                       const dpg_operator *A,
                       const double *lo,
                       size_t lo_len,
                       const double *hi,
                       size_t hi_len,
                       dpg_problem **out);

// minimize c'x subject to Ax = b and x in the product of cones. At a solution c + A'z is in the
// dual cone and c'x = -b'z. Updates: linear in f, right_hand_side in g.
dpg_error dpg_model_conic(const double *c,
                          size_t c_len,
                          const dpg_operator *A,
                          const double *b,
                          size_t b_len,
                          const dpg_function *const *cones,
                          size_t cones_len,
                          dpg_problem **out);

// minimize x'Px / 2 + q'x subject to Ax + s = b, with s in a product of cones. In this order: zeros,
// nonnegatives, second-order cones of the given sizes, dpg_set_psd_triangle_cone of the given
// orders, exponential cones, and power cones with the given exponents. At a solution s = b - y, z
// is in the dual cone and Px + q + A'z = 0. Updates: linear in f for q, center in g for b.
dpg_error dpg_model_cone_program(const dpg_operator *P,
                                 dpg_triangle triangle,
                                 const double *q,
                                 size_t q_len,
                                 const dpg_operator *A,
                                 const double *b,
                                 size_t b_len,
                                 size_t zeros,
                                 size_t nonnegatives,
                                 const size_t *second_order,
                                 size_t second_order_len,
                                 const size_t *semidefinite,
                                 size_t semidefinite_len,
                                 size_t exponentials,
                                 const double *powers,
                                 size_t powers_len,
                                 dpg_problem **out);

// minimize |x - point|^2 / 2 subject to lo <= Ax <= hi. Updates: center in f, bounds in g.
dpg_error dpg_model_project_on_polyhedron(const double *point,
                                          size_t point_len,
                                          const dpg_operator *A,
                                          const double *lo,
                                          size_t lo_len,
                                          const double *hi,
                                          size_t hi_len,
                                          dpg_problem **out);

// minimize |x - point|^2 / 2 subject to x in each of one or more sets. The first stays in f, so x
// lies in it exactly, and sets[i] is block i - 1 of g. Updates: center in f.
dpg_error dpg_model_project_on_intersection(const double *point,
                                            size_t point_len,
                                            const dpg_function *const *sets,
                                            size_t sets_len,
                                            dpg_problem **out);

// minimize f(x) subject to x in each set. y and z have a block for each, and sets[i] is block i of
// g.
dpg_error dpg_model_minimize_over_intersection(const dpg_function *f,
                                               const dpg_function *const *sets,
                                               size_t sets_len,
                                               dpg_problem **out);

// minimize costs(x) subject to Ax = b or Ax <= b. Limits on x belong in costs, as in
// dpg_function_bounded_quadratic. z holds the prices: one more unit of b[i] lowers the optimal
// cost by z[i]. Updates: right_hand_side in g.
dpg_error dpg_model_allocation(const dpg_function *costs,
                               const dpg_operator *A,
                               const double *b,
                               size_t b_len,
                               dpg_coupling coupling,
                               dpg_problem **out);

// minimize sum agents[i](x_i) subject to sum x_i = 0, where x_i is what agent i receives of each
// good. z holds the prices, and agent i is block i of f. Updates: right_hand_side in g, for an
// outside supply.
dpg_error dpg_model_exchange(const dpg_function *const *agents,
                             size_t agents_len,
                             dpg_problem **out);

// minimize x1'P x1 / 2 + q'x1 + c'x2 subject to lo1 <= G1 x1 <= hi1, lo2 <= G2 x2 <= hi2 and
// A1 x1 + A2 x2 = b, by alternating minimization. P is positive definite, and each part's
// inequalities have a solution. x is x1 followed by x2, and z is as long as b. Updates: linear in
// block 0 of f.
dpg_error dpg_model_coupled_qp_lp(const dpg_operator *P,
                                  dpg_triangle triangle,
                                  const double *q,
                                  size_t q_len,
                                  const dpg_operator *G1,
                                  const double *lo1,
                                  size_t lo1_len,
                                  const double *hi1,
                                  size_t hi1_len,
                                  const double *c,
                                  size_t c_len,
                                  const dpg_operator *G2,
                                  const double *lo2,
                                  size_t lo2_len,
                                  const double *hi2,
                                  size_t hi2_len,
                                  const dpg_operator *A1,
                                  const dpg_operator *A2,
                                  const double *b,
                                  size_t b_len,
                                  dpg_problem **out);

// The set lo <= Ax <= hi, which must not be empty. Each projection is a warm-started solve to a
// tolerance of 1e-10. Updates: bounds.
dpg_error dpg_set_polyhedron(const dpg_operator *A,
                             const double *lo,
                             size_t lo_len,
                             const double *hi,
                             size_t hi_len,
                             dpg_function **out);

// minimize f(x) plus the norm of Ax - b. Updates: center in g, for b.
dpg_error dpg_model_norm_approximation(const dpg_function *f,
                                       const dpg_operator *A,
                                       const double *b,
                                       size_t b_len,
                                       dpg_norm norm,
                                       dpg_problem **out);

// minimize f(x) + sum |B[i] x|. y holds the B[i] x one after another, with exact zeros. Updates:
// weights in g, one for each norm.
dpg_error dpg_model_sum_of_norms(const dpg_function *f,
                                 const dpg_operator *const *B,
                                 size_t B_len,
                                 dpg_problem **out);

// minimize |X - matrix|^2 / 2 over the n x n matrices X with a unit diagonal and no eigenvalue
// below eigenvalue_floor, from 0 to 1. matrix is symmetric, and it and x hold all n^2 entries.
// fixed has length 0 or n^2, and is not 0 where an entry keeps its value. Each bound has length 0,
// 1 or n^2. What is said of entry (i, j) holds for (j, i). The rows of A are the diagonal, then
// the constrained entries below it. Updates: center in f, bounds in g.
dpg_error dpg_model_nearest_correlation(size_t n,
                                        const double *matrix,
                                        size_t matrix_len,
                                        const uint8_t *fixed,
                                        size_t fixed_len,
                                        const double *off_diagonal_min,
                                        size_t off_diagonal_min_len,
                                        const double *off_diagonal_max,
                                        size_t off_diagonal_max_len,
                                        double eigenvalue_floor,
                                        dpg_problem **out);

// dpg_model_nearest_correlation with options, which may be NULL. The cost is the sum of w[i] w[j]
// H[i, j] (C[i, j] - G[i, j])^2 / 2, for the correlations C of x and G of matrix. variable_weights
// is w, above 0, and entry_weights a symmetric H >= 0. missing is 1 where an entry is unknown, and
// with nan_is_missing NaN says so too; one whose mirror image is known takes that value. With
// covariance, matrix and x are covariances with the same diagonal, and the constraints are on C.
dpg_error dpg_model_nearest_correlation_with(size_t n,
                                             const double *matrix,
                                             size_t matrix_len,
                                             const uint8_t *fixed,
                                             size_t fixed_len,
                                             const double *off_diagonal_min,
                                             size_t off_diagonal_min_len,
                                             const double *off_diagonal_max,
                                             size_t off_diagonal_max_len,
                                             double eigenvalue_floor,
                                             const dpg_options *options,
                                             dpg_problem **out);

// minimize |x - y|^2 / 2 + weight sum |(Dx)[i]|, where D takes differences of this order: 1 gives
// a piecewise constant x, and 2 a piecewise linear one. dpg_solver_auxiliary gives Dx, which is
// exactly 0 away from the knots. Updates: center in f, weights in g for each row of D.
dpg_error dpg_model_trend_filter(const double *y,
                                 size_t y_len,
                                 double weight,
                                 size_t order,
                                 dpg_problem **out);

// dpg_model_trend_filter with options, which may be NULL. With times, which do not decrease, D
// takes divided differences, and samples whose times all but coincide get the same x. sample_weights
// weighs each square. missing is 1 where a sample is unknown, and with nan_is_missing NaN says so too.
dpg_error dpg_model_trend_filter_with(const double *y,
                                      size_t y_len,
                                      double weight,
                                      size_t order,
                                      const dpg_options *options,
                                      dpg_problem **out);

// minimize |x - data|^2 / 2 + weight TV(x) subject to lo <= x <= hi, on the grid of
// dpg_operator_gradient. A point costs the Euclidean norm of its differences if isotropic is 1,
// and the sum of their magnitudes if it is 0. Updates: center in f, bounds in f if one is finite,
// weights in g for each point if isotropic and otherwise for each row of A.
dpg_error dpg_model_tv_denoise(const size_t *shape,
                               size_t shape_len,
                               const double *data,
                               size_t data_len,
                               double weight,
                               int isotropic,
                               double lo,
                               double hi,
                               dpg_problem **out);

// dpg_model_tv_denoise with options, which may be NULL. channel_axis is an axis of channels, which
// share each norm. spacing is the distance between points along each other axis. sample_weights
// weighs the square of each entry or of each point. missing is 1 where an entry is unknown, and
// with nan_is_missing NaN says so too.
dpg_error dpg_model_tv_denoise_with(const size_t *shape,
                                    size_t shape_len,
                                    const double *data,
                                    size_t data_len,
                                    double weight,
                                    int isotropic,
                                    double lo,
                                    double hi,
                                    const dpg_options *options,
                                    dpg_problem **out);

// minimize |U - points|^2 / 2 + gamma sum weights[e] |U_i - U_j| over the edges e from i = edges[2
// e] to j = edges[2 e + 1]. points and x, which is U, hold one point of `dimension` numbers after
// another. weights may have length 0, for ones. Updates: center in f, and weights in g with gamma
// weights[e], which traces a warm-started path.
dpg_error dpg_model_convex_clustering(size_t dimension,
                                      const double *points,
                                      size_t points_len,
                                      double gamma,
                                      const size_t *edges,
                                      size_t edges_len,
                                      const double *weights,
                                      size_t weights_len,
                                      dpg_problem **out);

// Labels each point by the y of a solved dpg_model_convex_clustering, and counts the clusters. A
// cluster is connected by edges whose part of y is exactly 0. Labels count from 0 in the order of
// each cluster's first point.
dpg_error dpg_cluster_labels(const double *y,
                             size_t y_len,
                             const size_t *edges,
                             size_t edges_len,
                             size_t *labels,
                             size_t labels_len,
                             size_t *count);

// The edges and weights for dpg_model_convex_clustering that join each of n points to its
// `neighbors` nearest others. An edge of length d weighs exp(-decay d^2 / the mean of d^2). weights
// has length n min(neighbors, n), edges twice that, and count says how many edges are written.
dpg_error dpg_neighbor_graph(size_t dimension,
                             const double *points,
                             size_t points_len,
                             size_t neighbors,
                             double decay,
                             size_t *edges,
                             size_t edges_len,
                             double *weights,
                             size_t weights_len,
                             size_t *count);

// Steers x_{k+1} = A x_k + B u_k from x_0 = initial_state over N = horizon steps. The variable is
// (u_0, x_1, u_1, ..., x_N). With du and dx its deviations from reference, the cost is half the
// sum of each du'R du, of dx'Q dx for x_1 to x_{N-1}, and of dx'terminal dx for x_N. All three are
// semidefinite, and triangle applies to each. The bounds are those of one stage. reference may
// have length 0, for zeros. x obeys the dynamics exactly, and y the bounds. An iteration is linear
// in N. Updates: right_hand_side in f for the initial state, center in f for the reference, bounds
// in g for the whole variable.
dpg_error dpg_model_mpc(size_t horizon,
                        const dpg_operator *A,
                        const dpg_operator *B,
                        const dpg_operator *Q,
                        const dpg_operator *R,
                        const dpg_operator *terminal,
                        dpg_triangle triangle,
                        const double *state_lo,
                        size_t state_lo_len,
                        const double *state_hi,
                        size_t state_hi_len,
                        const double *input_lo,
                        size_t input_lo_len,
                        const double *input_hi,
                        size_t input_hi_len,
                        const double *initial_state,
                        size_t initial_state_len,
                        const double *reference,
                        size_t reference_len,
                        dpg_problem **out);

// A function of w = (u_0, x_1, u_1, ..., x_N), for N = horizon. It is infinite unless x_{k+1} = A_k
// x_k + B_k u_k + offset_k from x_0 = initial_state. With du and dx the deviations from reference,
// it is the sum of du_k'R_k du_k / 2 + dx_{k+1}'Q_k dx_{k+1} / 2 + u_k'S_k x_k, plus linear'w.
// terminal takes the place of the last Q. All these are options, for one stage or for each; A, B,
// Q, R and initial_state are needed. Updates: any option, right_hand_side for the initial state,
// center for the reference, linear.
dpg_error dpg_function_trajectory_cost(size_t horizon,
                                       size_t states,
                                       size_t inputs,
                                       const dpg_options *options,
                                       dpg_function **out);

// Minimizes dpg_function_trajectory_cost, whose options it takes. These constrain each stage k, and
// hold one stage or all: input_lo and input_hi for u_k; state_lo and state_hi for x_{k+1}; rate_lo
// and rate_hi for u_k - u_{k-1}, from previous_input; row_lo and row_hi for the `rows` entries of C
// x_k + D u_k + E x_{k+1}; norm_radius for the lengths of the parts, of norm_sizes, of norm_C x_k +
// norm_D u_k + norm_E x_{k+1} - norm_center. Bounds are soft with input_penalty or
// input_quadratic_penalty, and likewise for state, rate and row: crossing one by d costs penalty d +
// quadratic_penalty d^2 / 2. Updates: any option but rows and norm_sizes.
dpg_error dpg_model_controller(size_t horizon,
                               size_t states,
                               size_t inputs,
                               const dpg_options *options,
                               dpg_problem **out);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DPG_H */
