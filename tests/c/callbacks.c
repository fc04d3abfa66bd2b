// f, g and A as callbacks: results, failures, ownership and verification.
#include "check.h"

enum fault { NONE, CODE, NOT_A_NUMBER, UNWRITTEN, WRONG_SIGN };

// Shared by all the callbacks of a test. The call numbered `faulty_call` misbehaves.
typedef struct {
    int calls, faulty_call, destroyed;
    enum fault fault;
} state;

static const double samples[] = {1, 3, 2, 4, 0};

static int deliver(void *data, const double *result, double *out, size_t n) {
    state *s = data;
    enum fault fault = ++s->calls == s->faulty_call || s->fault == WRONG_SIGN ? s->fault : NONE;
    for (size_t i = fault == UNWRITTEN; i < n; i++) {
        out[i] = fault == WRONG_SIGN ? -result[i] : result[i];
    }
    if (fault == NOT_A_NUMBER) out[0] = NAN;
    return fault == CODE ? -42 : 0;
}

static void destroy(void *data) { ((state *)data)->destroyed++; }

static int fit_argmin(void *data, const double *c, double *x, size_t n) {
    double result[5];
    for (size_t i = 0; i < n; i++) result[i] = samples[i] - c[i];
    return deliver(data, result, x, n);
}

static int fit_gradient(void *data, const double *x, double *gradient, size_t n) {
    double result[5];
    for (size_t i = 0; i < n; i++) result[i] = x[i] - samples[i];
    return deliver(data, result, gradient, n);
}

static int fit_value(void *data, const double *x, double *value, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += pow(x[i] - samples[i], 2) / 2;
    return deliver(data, &sum, value, 1);
}

static int fit_conjugate(void *data, const double *z, double *value, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += z[i] * (z[i] / 2 + samples[i]);
    return deliver(data, &sum, value, 1);
}

static int project(void *data, const double *v, double step, double *y, size_t m) {
    double result[4];
    CHECK(step > 0 && isfinite(step));
    for (size_t i = 0; i < m; i++) {
        CHECK(isfinite(v[i]));
        result[i] = fmax(v[i], 0);
    }
    return deliver(data, result, y, m);
}

// The conjugate of the indicator of y >= 0 is that of z <= 0.
static int project_on_polar(void *data, const double *v, double step, double *z, size_t m) {
    double result[4];
    (void)step;
    for (size_t i = 0; i < m; i++) result[i] = fmin(v[i], 0);
    return deliver(data, result, z, m);
}

// The conjugate of |x - samples|^2 / 2 is |z|^2 / 2 + samples'z.
static int fit_conjugate_prox(void *data, const double *v, double step, double *z, size_t n) {
    double result[5];
    for (size_t i = 0; i < n; i++) result[i] = (v[i] - step * samples[i]) / (1 + step);
    return deliver(data, result, z, n);
}

static int apply(void *data, const double *x, size_t n, double *y, size_t m) {
    double result[4];
    CHECK(n == 5 && m == 4);
    for (size_t i = 0; i < m; i++) result[i] = x[i + 1] - x[i];
    return deliver(data, result, y, m);
}

static int apply_adjoint(void *data, const double *z, size_t m, double *x, size_t n) {
    double result[5];
    CHECK(n == 5 && m == 4);
    for (size_t i = 0; i < n; i++) result[i] = (i > 0 ? z[i - 1] : 0) - (i < m ? z[i] : 0);
    return deliver(data, result, x, n);
}

static dpg_function *custom(size_t n, state *s, dpg_function_callbacks callbacks) {
    dpg_function *f;
    callbacks.struct_size = sizeof callbacks, callbacks.data = s, callbacks.destroy = destroy;
    OK(dpg_function_custom(n, &callbacks, &f));
    return f;
}
#define CUSTOM(n, s, ...) custom(n, s, (dpg_function_callbacks){__VA_ARGS__})

static dpg_operator *custom_differences(state *s, double norm_bound) {
    dpg_operator *A;
    dpg_operator_callbacks callbacks = {sizeof callbacks, s, destroy, 0, apply, apply_adjoint,
                                        norm_bound};
    OK(dpg_operator_custom(4, 5, &callbacks, &A));
    return A;
}

static dpg_solver *custom_solver(state *s) {
    dpg_function *f = CUSTOM(5, s, .argmin = fit_argmin), *g = CUSTOM(4, s, .prox = project);
    return solver_for(problem_of(f, g, custom_differences(s, 0)), NULL);
}

static void callbacks_without_values_leave_the_gap_unknown(void) {
    state s = {0};
    dpg_solver *solver = custom_solver(&s);
    SOLVES_TO(solver, FIT);
    CHECK(isnan(solve(solver).gap) && s.destroyed == 0);
    dpg_solver_free(solver);
    CHECK(s.destroyed == 3);
}

static void values_give_the_gap(void) {
    state s = {0};
    dpg_function *f =
        CUSTOM(5, &s, .argmin = fit_argmin, .value = fit_value, .strong_convexity = 1);
    dpg_function *g = CUSTOM(4, &s, .conjugate_prox = project_on_polar, .flags = DPG_FLAG_SET);
    dpg_solver *solver = solver_for(problem_of(f, g, custom_differences(&s, 2)), NULL);
    SOLVES_TO(solver, FIT);
    CHECK(solve(solver).gap <= 1e-6);
    CLOSE(solve(solver).objective, 4.375, 1e-4);
    dpg_solver_free(solver);
}

static void a_set_can_be_proved_out_of_reach(void) {
    state s = {0};
    dpg_function *orthant = CUSTOM(2, &s, .prox = project, .flags = DPG_FLAG_SET), *g;
    // x >= 1 and -x >= 1.
    OK(dpg_function_translate(orthant, VECTOR(1, 1), &g));
    dpg_problem *problem = problem_of(distance_from(VECTOR(3)), g, dense(2, 1, VECTOR(1, -1)));
    dpg_solver *solver = solver_for(problem, NULL);
    CHECK(solve(solver).status == DPG_STATUS_INFEASIBLE);
    dpg_function_free(orthant);
    dpg_solver_free(solver);
}

static void any_call_may_fail(void) {
    state clean = {0};
    dpg_solver *solver = custom_solver(&clean);
    int setup_calls = clean.calls;
    solve(solver);
    dpg_solver_free(solver);
    for (enum fault fault = CODE; fault <= UNWRITTEN; fault++) {
        for (int call = setup_calls + 1; call <= clean.calls; call++) {
            state s = {.faulty_call = call, .fault = fault};
            dpg_status status = DPG_STATUS_UNKNOWN;
            solver = custom_solver(&s);
            if (fault == CODE) {
                FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK, "with code -42");
            } else {
                FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK_OUTPUT,
                      "NaN in entry 0");
            }
            CHECK(dpg_last_callback_code() == (fault == CODE ? -42 : 0));
            CHECK(status == DPG_STATUS_UNKNOWN && s.calls == call);
            SOLVES_TO(solver, FIT);
            dpg_solver_free(solver);
        }
    }
}

static void evaluates_outside_a_solver(void) {
    state s = {0};
    double value, v[5] = {0};
    dpg_function *f = CUSTOM(5, &s, .value = fit_value, .conjugate_value = fit_conjugate,
                             .argmin = fit_argmin, .gradient = fit_gradient,
                             .conjugate_prox = fit_conjugate_prox, .smoothness = 1);
    OK(dpg_function_verify(f, 1));
    OK(dpg_function_conjugate_value(f, VECTOR(2, 0, 0, 0, 0), &value));
    CLOSE(value, 4, 0);
    OK(dpg_function_prox(f, v, 5, 3, v, 5));
    ALL_CLOSE(v, 1e-14, VECTOR(0.75, 2.25, 1.5, 3, 0));
    OK(dpg_function_gradient(f, v, 5, v, 5));
    ALL_CLOSE(v, 1e-14, VECTOR(-0.25, -0.75, -0.5, -1, 0));
    OK(dpg_function_argmin(f, v, 5, v, 5));
    ALL_CLOSE(v, 1e-14, VECTOR(1.25, 3.75, 2.5, 5, 0));
    s.fault = NOT_A_NUMBER, s.faulty_call = s.calls + 1;
    FAILS(dpg_function_value(f, v, 5, &value), DPG_ERROR_CALLBACK_OUTPUT, "value gave NaN");

    dpg_function *set = CUSTOM(4, &s, .prox = project, .flags = DPG_FLAG_SET);
    OK(dpg_function_verify(set, 1));
    OK(dpg_function_value(set, VECTOR(0, 1, 2, 3), &value));
    CHECK(value == 0);
    OK(dpg_function_value(set, VECTOR(0, 1, -2, 3), &value));
    CHECK(value == INFINITY);
    FAILS(dpg_function_argmin(set, v, 4, v, 4), DPG_ERROR_UNSUPPORTED, "has no argmin");
    dpg_function_free(f);
    dpg_function_free(set);
}

static void verification_finds_mistakes(void) {
    state right = {0}, wrong = {.fault = WRONG_SIGN};
    dpg_function *f = CUSTOM(5, &wrong, .argmin = fit_argmin);
    dpg_operator *good = custom_differences(&right, 2), *low = custom_differences(&right, 1);
    FAILS(dpg_function_verify(f, 1), DPG_ERROR_CALLBACK_OUTPUT, "sign");
    OK(dpg_operator_verify(good, 1));
    FAILS(dpg_operator_verify(low, 1), DPG_ERROR_CALLBACK_OUTPUT, "norm");
    dpg_function_free(f);
    dpg_operator_free(good);
    dpg_operator_free(low);
}

static void overflow_never_reaches_a_callback(void) {
    state s = {0};
    double y[4];
    dpg_function *g = CUSTOM(4, &s, .prox = project), *moved;
    OK(dpg_function_translate(g, VECTOR(-1e308, 0, 0, 0), &moved));
    FAILS(dpg_function_prox(moved, VECTOR(1e308, 0, 0, 0), 1, y, 4), DPG_ERROR_NUMERICAL,
          "overflow");
    dpg_function_free(g);
    CHECK(s.calls == 0 && s.destroyed == 0);
    dpg_function_free(moved);
    CHECK(s.destroyed == 1);
}

static void a_failed_constructor_takes_no_ownership(void) {
    state s = {0};
    dpg_function *f;
    dpg_operator *A;
    dpg_function_callbacks function = {.struct_size = sizeof function, &s, destroy};
    dpg_operator_callbacks map = {.struct_size = sizeof map, &s, destroy, .apply = apply};
    FAILS(dpg_function_custom(4, &function, &f), DPG_ERROR_INVALID_ARGUMENT, "none of prox");
    function.prox = project;
    FAILS(dpg_function_custom(SIZE_MAX, &function, &f), DPG_ERROR_TOO_LARGE, "n is");
    FAILS(dpg_function_custom(4, &function, NULL), DPG_ERROR_INVALID_ARGUMENT, "out is NULL");
    function.flags = 1 << 20;
    FAILS(dpg_function_custom(4, &function, &f), DPG_ERROR_INVALID_ARGUMENT, "flags is 1048576");
    function.flags = DPG_FLAG_NOT_STRONGLY_CONVEX, function.strong_convexity = 1;
    FAILS(dpg_function_custom(4, &function, &f), DPG_ERROR_INVALID_ARGUMENT, "strong_convexity");
    FAILS(dpg_operator_custom(4, 5, &map, &A), DPG_ERROR_INVALID_ARGUMENT, "apply_adjoint is NULL");
    CHECK(s.destroyed == 0);
}

static void a_flag_denies_strong_convexity(void) {
    state s = {0};
    dpg_settings *settings;
    dpg_solver *solver;
    dpg_function *f = CUSTOM(5, &s, .argmin = fit_argmin, .flags = DPG_FLAG_NOT_STRONGLY_CONVEX);
    dpg_problem *problem = problem_of(f, nonnegative(4), differences());
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_method(settings, DPG_METHOD_DUAL_PROXIMAL_GRADIENT));
    FAILS(dpg_solver_new(problem, settings, &solver), DPG_ERROR_UNSUPPORTED, "strong");
    dpg_settings_free(settings);
    dpg_problem_free(problem);
}

int main(void) {
    callbacks_without_values_leave_the_gap_unknown();
    values_give_the_gap();
    a_set_can_be_proved_out_of_reach();
    any_call_may_fail();
    evaluates_outside_a_solver();
    verification_finds_mistakes();
    overflow_never_reaches_a_callback();
    a_failed_constructor_takes_no_ownership();
    a_flag_denies_strong_convexity();
}
