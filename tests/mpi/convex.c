// A merely convex f, Newton's method and ADMM against the solves of one process.
// Usage: mpi_convex match | callback | proofs | shared
#include "parts.h"

typedef enum { LASSO, WIDE_LASSO, LINEAR, CONSENSUS, EXCHANGE, KINDS } kind;

static dpg_distribution layout_of(kind problem) {
    return problem == LASSO || problem == CONSENSUS ? DPG_BY_TERMS : DPG_BY_VARIABLES;
}

// By ADMM a rank's own term is a distance from a point. Those of all ranks stand side by side.
static pieces distances(kind problem, int first, int count) {
    dpg_function *terms[4] = {NULL}, *own_term, *shared;
    double entries[4 * SHARED * SHARED] = {0}, center[SHARED], weights[SHARED];
    size_t kept = 0;
    for (int k = first; k < first + count; k++) {
        if (size == 4 && k == 1) continue;
        dpg_function *norm;
        fill(center, (size_t)k * SHARED, SHARED, 7, -2, 2);
        OK(dpg_function_l2_norm(SHARED, 1 + 0.1 * k, &norm));
        OK(dpg_function_translate(norm, center, SHARED, &terms[kept]));
        dpg_function_free(norm);
        for (size_t j = 0; j < SHARED; j++) entries[(kept * SHARED + j) * SHARED + j] = 1;
        kept++;
    }
    OK(dpg_function_separable_sum((const dpg_function *const *)terms, kept, &own_term));
    for (size_t k = 0; k < kept; k++) dpg_function_free(terms[k]);
    fill(weights, 0, SHARED, 1, 0.05, 0.1);
    OK(problem == CONSENSUS ? dpg_function_l1_norm(weights, SHARED, &shared)
                            : dpg_set_point(weights, SHARED, &shared));
    pieces made = problem == CONSENSUS ? (pieces){shared, own_term, NULL} : (pieces){own_term, shared, NULL};
    OK(kept == 1 ? dpg_operator_identity(SHARED, &made.A)
       : problem == CONSENSUS
           ? dpg_operator_dense(kept * SHARED, SHARED, entries, DPG_ROW_MAJOR, SHARED, &made.A)
           : dpg_operator_dense(SHARED, kept * SHARED, entries, DPG_COLUMN_MAJOR, SHARED, &made.A));
    return made;
}

static pieces convex_pieces(kind problem, int is_whole) {
    if (problem >= CONSENSUS) return distances(problem, is_whole ? 0 : rank, is_whole ? size : 1);
    share part = is_whole ? WHOLE : own, shared = {0, SHARED};
    share x = problem == LASSO ? shared : part, y = problem == LASSO ? part : shared;
    pieces made = pieces_of(layout_of(problem), part);
    double q[SPLIT], zeros[SPLIT] = {0}, hi[SPLIT], b[SPLIT];
    fill(q, x.start, x.count, 3, -3, 1);
    fill(hi, x.start, x.count, 4, 0.5, 1);
    fill(b, y.start, y.count, 5, -3, 3);
    dpg_function_free(made.f);
    if (problem == LINEAR) {
        OK(dpg_function_bounded_quadratic(zeros, x.count, q, x.count, zeros, x.count, hi, x.count, &made.f));
    } else {
        dpg_function_free(made.g);
        OK(dpg_function_l1_norm(hi, x.count, &made.f));
        made.g = distance_from(b, y.count);
    }
    return made;
}

// Solves, and compares the objective and the shared vector with those of one process.
static void solve_like(dpg_solver *solver, dpg_distribution layout, pieces whole, size_t shared) {
    double got[SPLIT], expected[SPLIT];
    dpg_settings *settings = settings_for(DPG_METHOD_AUTO, 1e-9);
    dpg_solver *alone = solver_for(problem_of(whole.f, whole.g, whole.A), settings);
    dpg_report report = solve(solver);
    CHECK(report.status == DPG_STATUS_SOLVED && same_on_all_ranks(report.objective));
    CLOSE(report.objective, solve(alone).objective, 1e-6);
    OK((layout == DPG_BY_TERMS ? dpg_solver_primal : dpg_solver_dual)(solver, got, shared));
    OK((layout == DPG_BY_TERMS ? dpg_solver_primal : dpg_solver_dual)(alone, expected, shared));
    ALL_CLOSE(got, 1e-5, expected, shared);
    CHECK(same_on_all_ranks(got[0]));
    dpg_solver_free(alone), dpg_solver_free(solver), dpg_settings_free(settings);
}

static dpg_solver *solver_of(dpg_distribution layout, pieces made, dpg_method method) {
    dpg_solver *solver;
    OK(set_up(layout, problem_of(made.f, made.g, made.A), settings_for(method, 1e-9), &solver));
    return solver;
}

// A function that is given by its prox, which fails once when the countdown reaches 0.
typedef struct {
    dpg_function *inner;
    int countdown;
} trap;

static int trapped_prox(void *data, const double *v, double step, double *y, size_t n) {
    trap *self = data;
    return self->countdown-- == 0 ? 42 : dpg_function_prox(self->inner, v, n, step, y, n);
}

static int trapped_gradient(void *data, const double *x, double *out, size_t n) {
    trap *self = data;
    return self->countdown-- == 0 ? 42 : dpg_function_gradient(self->inner, x, n, out, n);
}

static int trapped_value(void *data, const double *x, double *value, size_t n) {
    return dpg_function_value(((trap *)data)->inner, x, n, value);
}

static void run(kind problem, dpg_method method, int fails) {
    dpg_distribution layout = layout_of(problem);
    pieces made = convex_pieces(problem, 0);
    dpg_function **own_term = layout == DPG_BY_TERMS ? &made.g : &made.f;
    trap state = {fails ? *own_term : NULL, -1};
    if (fails) {
        dpg_function_callbacks callbacks = {.struct_size = sizeof callbacks, .data = &state,
                                            .prox = trapped_prox, .value = trapped_value};
        if (problem == LASSO) callbacks.gradient = trapped_gradient;
        size_t n;
        OK(dpg_function_dimension(state.inner, &n));
        OK(dpg_function_custom(n, &callbacks, own_term));
    }
    dpg_solver *solver = solver_of(layout, made, method);
    for (int call = 0; fails && call < 5; call += 2) {
        dpg_status status;
        state.countdown = rank == size - 1 ? call : -1;
        FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK, "failed with code 42");
    }
    solve_like(solver, layout, convex_pieces(problem, 1), SHARED);
    dpg_function_free(state.inner);
}

static void run_all(int fails) {
    const dpg_method general[] = {DPG_METHOD_AUTO, DPG_METHOD_CHAMBOLLE_POCK,
                                  DPG_METHOD_PROXIMAL_OUTER_LOOP, DPG_METHOD_NEWTON};
    for (kind problem = LASSO; problem < KINDS; problem++) {
        for (size_t k = 0; k < COUNT(general); k++) run(problem, general[k], fails);
        if (problem >= CONSENSUS) run(problem, DPG_METHOD_ADMM, fails);
        if (problem <= WIDE_LASSO) run(problem, DPG_METHOD_ACCELERATED_PROXIMAL_GRADIENT, fails);
    }
}

// The dual subgradient method is slow, so it only has to come near.
static void subgradient(void) {
    pieces made = convex_pieces(LINEAR, 0), whole = convex_pieces(LINEAR, 1);
    dpg_solver *alone = solver_for(problem_of(whole.f, whole.g, whole.A), NULL), *solver;
    OK(set_up(DPG_BY_VARIABLES, problem_of(made.f, made.g, made.A),
              settings_for(DPG_METHOD_DUAL_SUBGRADIENT, 1e-2), &solver));
    dpg_report report = solve(solver);
    double best = solve(alone).objective;
    CHECK(report.status == DPG_STATUS_SOLVED && fabs(report.objective / best - 1) < 2e-2);
    dpg_solver_free(solver), dpg_solver_free(alone);
}

// Limits that are out of reach, and then costs that fall without end.
static void proofs(void) {
    for (int is_bounded = 0; is_bounded < 2; is_bounded++) {
        double q[SPLIT], zeros[SPLIT] = {0}, hi[SPLIT], b[SHARED];
        pieces made = pieces_of(DPG_BY_VARIABLES, own);
        size_t n = own.count;
        fill(q, own.start, n, 3, -3, 1);
        fill(b, 0, SHARED, 5, is_bounded ? -90 : 1, is_bounded ? -80 : 2);
        for (size_t j = 0; j < n; j++) hi[j] = is_bounded ? 1 : INFINITY;
        dpg_function_free(made.f), dpg_function_free(made.g);
        OK(dpg_function_bounded_quadratic(zeros, n, q, n, zeros, n, hi, n, &made.f));
        OK(dpg_set_at_most(b, SHARED, &made.g));
        dpg_solver *solver = solver_of(DPG_BY_VARIABLES, made, DPG_METHOD_AUTO);
        CHECK(solve(solver).status == (is_bounded ? DPG_STATUS_INFEASIBLE : DPG_STATUS_UNBOUNDED));
        dpg_solver_free(solver);
    }
}

// By terms with a dense shared f, whose rounding depends on the processor.
static pieces dense_pieces(share part) {
    enum { TALL = 2 * SPLIT };
    static double entries[TALL * SPLIT];
    double d[TALL], b[SPLIT];
    pieces made;
    fill(entries, 0, TALL * SPLIT, 2, -1, 1);
    fill(d, 0, TALL, 3, -9, 9);
    dpg_operator *C = dense(TALL, SPLIT, entries, TALL * SPLIT);
    OK(dpg_function_least_squares(C, d, TALL, &made.f));
    dpg_operator_free(C);
    fill(entries, part.start * SPLIT, part.count * SPLIT, 1, -1, 1);
    fill(b, part.start, part.count, 5, 0.5, 2);
    OK(dpg_set_at_most(b, part.count, &made.g));
    made.A = dense(part.count, SPLIT, entries, part.count * SPLIT);
    return made;
}

static void shared(void) {
    const dpg_method methods[] = {DPG_METHOD_AUTO, DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT,
                                  DPG_METHOD_QUASI_NEWTON, DPG_METHOD_CHAMBOLLE_POCK, DPG_METHOD_NEWTON};
    for (size_t k = 0; k < COUNT(methods); k++) {
        dpg_solver *solver = solver_of(DPG_BY_TERMS, dense_pieces(own), methods[k]);
        solve_like(solver, DPG_BY_TERMS, dense_pieces(WHOLE), SPLIT);
    }
    run_all(0);
}

int main(int argc, char **argv) {
    begin(&argc, &argv);
    if (!strcmp(argv[1], "match")) run_all(0), subgradient();
    else if (!strcmp(argv[1], "callback")) run_all(1);
    else if (!strcmp(argv[1], "proofs")) proofs();
    else shared();
    return end();
}
