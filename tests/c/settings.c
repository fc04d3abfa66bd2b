// Every setting has an effect, a monitor has none, and a false constant gives no false solution.
#include "check.h"
#include <pthread.h>

enum { N = 12, M = 9 };

typedef struct {
    size_t iterations, reports, lines;
    double x[N];
    dpg_status status;
} outcome;

static int count_report(void *data, const dpg_report *report) {
    ((outcome *)data)->reports += report->struct_size > 0;
    return 0;
}

static int count_line(void *data, const char *line) {
    ((outcome *)data)->lines += strlen(line) > 0;
    return 0;
}

// Takes over the settings. A method that does not apply leaves the status unknown.
static outcome run(const dpg_problem *problem, dpg_settings *settings, int watched) {
    outcome result = {0};
    dpg_monitor_callbacks monitor = {sizeof monitor, &result, NULL, count_report, count_line};
    dpg_solver *solver;
    dpg_error error = dpg_solver_new(problem, settings, &solver);
    dpg_settings_free(settings);
    if (error == DPG_ERROR_UNSUPPORTED) return result;
    OK(error);
    OK(dpg_solver_set_monitor(solver, watched ? &monitor : NULL));
    dpg_report report = solve(solver);
    result.iterations = report.iterations;
    result.status = report.status;
    OK(dpg_solver_primal(solver, result.x, N));
    dpg_solver_free(solver);
    return result;
}

static int same_result(const outcome *a, const outcome *b) {
    return a->iterations == b->iterations && a->status == b->status &&
           !memcmp(a->x, b->x, sizeof a->x);
}

static dpg_settings *with_method(dpg_method method) {
    dpg_settings *settings;
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_method(settings, method));
    OK(dpg_settings_set_max_iterations(settings, 20000));
    return settings;
}

static int is_method(dpg_method method) { return strcmp(dpg_method_name(method), "unknown"); }

// The projection of `center` on Ax >= 0, where the rows of A differ in length.
static double center[N], entries[M * N];

static dpg_problem *projection(void) {
    return problem_of(distance_from(center, N), nonnegative(M), dense(M, N, entries, M * N));
}

#define HAS_EFFECT(name, value)                                                     \
    do {                                                                            \
        dpg_settings *settings = with_method(method);                               \
        OK(dpg_settings_set_##name(settings, value));                               \
        outcome changed = run(problem, settings, 1);                                \
        check_at(HERE(name), !same_result(&changed, &plain) ||                      \
                                 changed.reports != plain.reports, "has no effect"); \
    } while (0)

static void settings_change_the_solve(void) {
    dpg_method method = DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT;
    // The curvature of this f varies, so that an adaptive step has reason to grow.
    dpg_function *cube, *f;
    OK(dpg_function_cubed_l2_norm(N, 100, &cube));
    OK(dpg_function_add_quadratic(cube, center, N, 1, &f));
    dpg_function_free(cube);
    dpg_problem *problem = problem_of(f, nonnegative(M), dense(M, N, entries, M * N));
    outcome plain = run(problem, with_method(method), 1);
    outcome again = run(problem, with_method(method), 1);
    CHECK(plain.status == DPG_STATUS_SOLVED);
    CHECK(same_result(&again, &plain) && again.reports == plain.reports);
    HAS_EFFECT(tol, 1e-3);
    HAS_EFFECT(max_iterations, 3);
    HAS_EFFECT(time_limit, 0);
    HAS_EFFECT(method, DPG_METHOD_ADMM);
    HAS_EFFECT(step, 1e-3);
    HAS_EFFECT(step_rule, DPG_STEP_RULE_NORM);
    HAS_EFFECT(step_rule, DPG_STEP_RULE_BACKTRACKING);
    HAS_EFFECT(restart, 0);
    HAS_EFFECT(scaling, 0);
    HAS_EFFECT(check_interval, 1000);
    HAS_EFFECT(progress_period, 1e6);
    dpg_problem_free(problem);
}

// Returns only when two threads are inside.
static int meet(void *data, const double *v, double step, double *y, size_t n) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t arrival = PTHREAD_COND_INITIALIZER;
    int *arrived = data;
    (void)step;
    pthread_mutex_lock(&lock);
    ++*arrived;
    pthread_cond_broadcast(&arrival);
    while (*arrived < 2) pthread_cond_wait(&arrival, &lock);
    pthread_mutex_unlock(&lock);
    for (size_t i = 0; i < n; i++) y[i] = fmax(v[i], 0);
    return 0;
}

static void two_threads_work_at_once(void) {
    enum { HALF = 100000 };
    static double point[2 * HALF];
    int arrived = 0;
    dpg_function_callbacks callbacks = {sizeof callbacks, &arrived, NULL, DPG_FLAG_THREAD_SAFE,
                                        .prox = meet};
    dpg_function *half, *g;
    dpg_operator *identity;
    dpg_settings *settings = with_method(DPG_METHOD_AUTO);
    OK(dpg_function_custom(HALF, &callbacks, &half));
    OK(dpg_function_separable_sum(ITEMS(const dpg_function *, half, half), &g));
    OK(dpg_operator_identity(2 * HALF, &identity));
    OK(dpg_settings_set_threads(settings, 2));
    dpg_problem *problem = problem_of(distance_from(point, 2 * HALF), g, identity);
    dpg_solver *solver = solver_for(problem, settings);
    CHECK(solve(solver).status == DPG_STATUS_SOLVED && arrived >= 2);
    dpg_solver_free(solver);
    dpg_settings_free(settings);
    dpg_function_free(half);
}

static void a_monitor_changes_no_bit_of_any_method(void) {
    dpg_problem *problem = projection();
    for (dpg_method method = 0; is_method(method); method++) {
        outcome quiet = run(problem, with_method(method), 0);
        outcome watched = run(problem, with_method(method), 1);
        CHECK(same_result(&quiet, &watched));
        CHECK(watched.lines > 0 || watched.status == DPG_STATUS_UNKNOWN);
    }
    dpg_problem_free(problem);
}

static int argmin(void *data, const double *c, double *x, size_t n) {
    for (size_t j = 0; j < n; j++) x[j] = ((double *)data)[j] - c[j];
    return 0;
}

static int apply(void *data, const double *x, size_t n, double *y, size_t m) {
    memset(y, 0, m * sizeof *y);
    for (size_t k = 0; k < m * n; k++) y[k / n] += ((double *)data)[k] * x[k % n];
    return 0;
}

static int apply_adjoint(void *data, const double *z, size_t m, double *x, size_t n) {
    memset(x, 0, n * sizeof *x);
    for (size_t k = 0; k < m * n; k++) x[k % n] += ((double *)data)[k] * z[k / n];
    return 0;
}

// The true modulus is 1 and the true norm about 20. The default method must still solve, and the
// others must solve or say that they did not.
static void false_constants_are_survived(double modulus, double norm, const double *solution) {
    dpg_function_callbacks cost = {sizeof cost, center, .argmin = argmin,
                                   .strong_convexity = modulus};
    dpg_operator_callbacks map = {sizeof map, entries, NULL, 0, apply, apply_adjoint, norm};
    dpg_function *f;
    dpg_operator *A;
    OK(dpg_function_custom(N, &cost, &f));
    OK(dpg_operator_custom(M, N, &map, &A));
    dpg_problem *problem = problem_of(f, nonnegative(M), A);
    for (dpg_method method = 0; is_method(method); method++) {
        for (dpg_step_rule rule = 0; rule <= DPG_STEP_RULE_BACKTRACKING; rule++) {
            dpg_settings *settings = with_method(method);
            OK(dpg_settings_set_step_rule(settings, rule));
            OK(dpg_settings_set_max_iterations(settings, 2000));
            outcome result = run(problem, settings, 0);
            CHECK(result.status != DPG_STATUS_INFEASIBLE && result.status != DPG_STATUS_UNBOUNDED);
            if (result.status == DPG_STATUS_SOLVED) ALL_CLOSE(result.x, 1e-3, solution, N);
            else CHECK(method != DPG_METHOD_AUTO || rule != DPG_STEP_RULE_ADAPTIVE);
        }
    }
    dpg_problem_free(problem);
}

int main(void) {
    for (int j = 0; j < N; j++) center[j] = cos(j * j);
    for (int k = 0; k < M * N; k++) entries[k] = (1 + k / N) * sin(k * k);
    settings_change_the_solve();
    two_threads_work_at_once();
    a_monitor_changes_no_bit_of_any_method();

    dpg_problem *problem = projection();
    outcome exact = run(problem, with_method(DPG_METHOD_ACTIVE_SET), 0);
    CHECK(exact.status == DPG_STATUS_SOLVED);
    dpg_problem_free(problem);
    static const double factors[] = {1e-12, 1e-3, 1, 1e3, 1e12};
    for (size_t k = 0; k < COUNT(factors) * COUNT(factors); k++) {
        false_constants_are_survived(factors[k / COUNT(factors)], 20 * factors[k % COUNT(factors)],
                                     exact.x);
    }
}
