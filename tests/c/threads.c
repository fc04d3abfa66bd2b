// Solvers on separate threads, the thread of callbacks, and the thread of error messages.
#include "check.h"
#include <pthread.h>

static void *solve_often(void *problem) {
    CHECK(!strcmp(dpg_last_error(), ""));
    for (int round = 0; round < 50; round++) {
        dpg_solver *solver;
        OK(dpg_solver_new(problem, NULL, &solver));
        SOLVES_TO(solver, FIT);
        dpg_solver_free(solver);
    }
    FAILS(dpg_solver_cold_start(NULL), DPG_ERROR_INVALID_ARGUMENT, "solver is NULL");
    return NULL;
}

static void threads_share_a_problem_and_not_their_errors(void) {
    dpg_problem *problem = monotone_fit();
    pthread_t threads[4];
    FAILS(dpg_settings_new(NULL), DPG_ERROR_INVALID_ARGUMENT, "out is NULL");
    for (int k = 0; k < 4; k++) CHECK(!pthread_create(&threads[k], NULL, solve_often, problem));
    for (int k = 0; k < 4; k++) CHECK(!pthread_join(threads[k], NULL));
    CHECK(!strcmp(dpg_last_error(), "out is NULL"));
    dpg_problem_free(problem);
}

// data is the thread that the callback must run on, or NULL for any.
static int project(void *data, const double *v, double step, double *y, size_t n) {
    (void)step;
    CHECK(!data || pthread_equal(*(pthread_t *)data, pthread_self()));
    for (size_t i = 0; i < n; i++) y[i] = fmax(v[i], 0);
    return 0;
}

static void callbacks_stay_on_the_caller_unless_thread_safe(dpg_flags flags) {
    enum { BLOCKS = 8, SIZE = 20000, N = BLOCKS * SIZE };
    static double center[N], x[N];
    pthread_t caller = pthread_self();
    dpg_function_callbacks callbacks = {.struct_size = sizeof callbacks, .flags = flags,
                                        .data = flags ? NULL : &caller, .prox = project};
    const dpg_function *parts[BLOCKS];
    dpg_function *part, *g;
    dpg_operator *identity;
    dpg_settings *settings;
    for (int i = 0; i < N; i++) center[i] = sin(i);
    OK(dpg_function_custom(SIZE, &callbacks, &part));
    for (int k = 0; k < BLOCKS; k++) parts[k] = part;
    OK(dpg_function_separable_sum(parts, BLOCKS, &g));
    OK(dpg_operator_identity(N, &identity));
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_threads(settings, 3));
    dpg_solver *solver = solver_for(problem_of(distance_from(center, N), g, identity), settings);
    CHECK(solve(solver).status == DPG_STATUS_SOLVED);
    OK(dpg_solver_primal(solver, x, N));
    for (int i = 0; i < N; i++) CHECK(fabs(x[i] - fmax(center[i], 0)) < 1e-4);
    dpg_function_free(part);
    dpg_settings_free(settings);
    dpg_solver_free(solver);
}

int main(void) {
    threads_share_a_problem_and_not_their_errors();
    callbacks_stay_on_the_caller_unless_thread_safe(0);
    callbacks_stay_on_the_caller_unless_thread_safe(DPG_FLAG_THREAD_SAFE);
}
