// Bad input gets an error that names its cause, changes nothing, and leaves the process alive.
#include "check.h"

#define INVALID DPG_ERROR_INVALID_ARGUMENT
#define MISMATCH DPG_ERROR_SIZE_MISMATCH

static void null_and_oversized_arguments(void) {
    dpg_function *f = NULL, *g = nonnegative(4);
    dpg_operator *A = NULL;
    dpg_problem *problem = NULL;
    dpg_status status;
    const double one = 1;
    FAILS(dpg_function_l1_norm(NULL, 3, &f), INVALID, "weights is NULL");
    FAILS(dpg_function_l1_norm(&one, 1, NULL), INVALID, "out is NULL");
    FAILS(dpg_function_l1_norm(&one, SIZE_MAX, &f), DPG_ERROR_TOO_LARGE, "weights has length");
    FAILS(dpg_function_separable_sum(ITEMS(const dpg_function *, g, NULL), &f), INVALID,
          "parts[1] is NULL");
    FAILS(dpg_function_custom(1, NULL, &f), INVALID, "callbacks is NULL");
    FAILS(dpg_operator_identity(SIZE_MAX, &A), DPG_ERROR_TOO_LARGE, "the limit is");
    FAILS(dpg_problem_new(g, g, NULL, &problem), INVALID, "A is NULL");
    FAILS(dpg_settings_set_tol(NULL, 0.1), INVALID, "settings is NULL");
    FAILS(dpg_solver_solve(NULL, &status), INVALID, "solver is NULL");
    CHECK(!f && !A && !problem);

    OK(dpg_function_l1_norm(NULL, 0, &f));
    dpg_function_free(f);
    dpg_function_free(g);
    dpg_function_free(NULL);
    dpg_operator_free(NULL);
    dpg_problem_free(NULL);
    dpg_blocks_free(NULL);
    dpg_settings_free(NULL);
    dpg_solver_free(NULL);
}

static void wrong_sizes_and_values(void) {
    dpg_function *f = NULL, *g = nonnegative(4);
    dpg_operator *A = differences(), *saddle = dense(2, 2, VECTOR(1, 2, 2, 1));
    dpg_problem *problem;
    FAILS(dpg_problem_new(g, g, A, &problem), MISMATCH, "A has 5 columns; expected 4");
    FAILS(dpg_set_box(VECTOR(0, 0), VECTOR(1), &f), MISMATCH, "hi has length 1; expected 2");
    FAILS(dpg_set_box(VECTOR(0, 2), VECTOR(1, 1), &f), INVALID, "lo[1] is 2.0");
    FAILS(dpg_function_squared_distance(VECTOR(0, NAN), 1, &f), INVALID, "center[1] is NaN");
    FAILS(dpg_function_quadratic(saddle, DPG_TRIANGLE_FULL, VECTOR(0, 0), &f),
          DPG_ERROR_NOT_CONVEX, "P");
    FAILS(dpg_function_quadratic(saddle, 3, VECTOR(0, 0), &f), INVALID, "triangle is 3");
    FAILS(dpg_operator_incidence(3, 1, INDICES(0, 1, 2), &A), MISMATCH, "edges has length 3");
    CHECK(!f);
    dpg_function_free(g);
    dpg_operator_free(A);
    dpg_operator_free(saddle);
}

static void refused_settings_are_not_kept(void) {
    dpg_settings *settings;
    OK(dpg_settings_new(&settings));
    FAILS(dpg_settings_set_tol(settings, NAN), INVALID, "tol is NaN");
    FAILS(dpg_settings_set_time_limit(settings, -1), INVALID, "time_limit is -1.0");
    FAILS(dpg_settings_set_step(settings, -1), INVALID, "step is -1.0");
    FAILS(dpg_settings_set_threads(settings, 0), INVALID, "threads is 0");
    FAILS(dpg_settings_set_method(settings, -1), INVALID, "method is -1");
    FAILS(dpg_settings_set_step_rule(settings, 99), INVALID, "step_rule is 99");
    FAILS(dpg_settings_set_restart(settings, 2), INVALID, "restart is 2");
    dpg_solver *solver = solver_for(monotone_fit(), settings);
    SOLVES_TO(solver, FIT);
    dpg_settings_free(settings);
    dpg_solver_free(solver);
}

static void a_solver_survives_bad_calls(void) {
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    dpg_report report = {.struct_size = sizeof report};
    double x[5] = {0};
    FAILS(dpg_solver_primal(solver, x, 5), DPG_ERROR_INVALID_STATE, "no result yet");
    FAILS(dpg_solver_report(solver, &report), DPG_ERROR_INVALID_STATE, "no result yet");
    FAILS(dpg_solver_solve(solver, NULL), INVALID, "status is NULL");
    FAILS(dpg_solver_warm_start(solver, NULL, 0, x, 5), MISMATCH, "z has length 5; expected 4");
    FAILS(dpg_solver_warm_start(solver, NULL, 5, NULL, 0), INVALID, "x is NULL");
    FAILS(dpg_solver_update_center(solver, 2, 0, x, 5), INVALID, "term is 2");
    FAILS(dpg_solver_update_center(solver, DPG_TERM_F, 1, x, 5), INVALID, "block is 1");
    FAILS(dpg_solver_update_center(solver, DPG_TERM_F, 0, VECTOR(9, 9, 9, 9, INFINITY)), INVALID,
          "center[4] is inf");
    FAILS(dpg_solver_update_weights(solver, DPG_TERM_G, 0, x, 4), DPG_ERROR_UNSUPPORTED, "weights");
    SOLVES_TO(solver, FIT);
    FAILS(dpg_solver_primal(solver, x, 4), MISMATCH, "x has length 4; expected 5");
    CHECK(x[0] == 0);
    dpg_solver_free(solver);
}

static int copy(void *data, const double *v, double step, double *y, size_t n) {
    (void)data, (void)step;
    memcpy(y, v, n * sizeof *y);
    return 0;
}

// A program built against a later header has longer structs.
static void structs_may_grow(void) {
    struct {
        dpg_function_callbacks known;
        double added;
    } callbacks = {{.struct_size = sizeof callbacks, .prox = copy}, 0};
    dpg_function *f;
    OK(dpg_function_custom(1, &callbacks.known, &f));
    dpg_function_free(f);
    callbacks.added = 1;
    FAILS(dpg_function_custom(1, &callbacks.known, &f), DPG_ERROR_UNSUPPORTED, "sets a field");
    callbacks.known.struct_size = 0;
    FAILS(dpg_function_custom(1, &callbacks.known, &f), INVALID, "struct_size is 0");

    struct {
        dpg_report known;
        double added;
    } report = {{.struct_size = sizeof report}, 7};
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    solve(solver);
    OK(dpg_solver_report(solver, &report.known));
    CHECK(report.known.status == DPG_STATUS_SOLVED && report.added == 0);
    CHECK(report.known.struct_size == sizeof report);
    report.known.struct_size = 16;
    FAILS(dpg_solver_report(solver, &report.known), INVALID, "struct_size is 16");
    dpg_solver_free(solver);
}

// 64 levels can be built and solved, and one more cannot be built.
static void nesting_has_a_limit(void) {
    dpg_function *g = nonnegative(4), *outer;
    dpg_operator *A = differences(), *wider;
    for (int depth = 2; depth <= 64; depth++) {
        OK(dpg_function_translate(g, VECTOR(0, 0, 0, 0), &outer));
        OK(dpg_operator_stack(ITEMS(const dpg_operator *, A), &wider));
        dpg_function_free(g);
        dpg_operator_free(A);
        g = outer;
        A = wider;
    }
    FAILS(dpg_function_moreau_envelope(g, 1, &outer), DPG_ERROR_TOO_LARGE, "65 levels deep");
    FAILS(dpg_operator_scaled(A, 2, &wider), DPG_ERROR_TOO_LARGE, "65 levels deep");
    dpg_solver *solver = solver_for(problem_of(distance_from(SAMPLES), g, A), NULL);
    SOLVES_TO(solver, FIT);
    dpg_solver_free(solver);
}

// Each level doubles the work of a product.
static void sharing_has_a_limit(void) {
    dpg_operator *A = differences(), *twice;
    dpg_error error;
    while (!(error = dpg_operator_sum(ITEMS(const dpg_operator *, A, A), &twice))) {
        dpg_operator_free(A);
        A = twice;
    }
    FAILS(error, DPG_ERROR_TOO_LARGE, "pieces; the limit is 4194304");
    dpg_operator_free(A);
}

int main(void) {
    CHECK(!strcmp(dpg_last_error(), ""));
    null_and_oversized_arguments();
    wrong_sizes_and_values();
    refused_settings_are_not_kept();
    a_solver_survives_bad_calls();
    structs_may_grow();
    nesting_has_a_limit();
    sharing_has_a_limit();
}
