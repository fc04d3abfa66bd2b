// Progress and log callbacks, and calls from them into the running solver.
#include "check.h"

typedef struct {
    dpg_solver *solver;
    size_t reports, lines, stop_at;
    int destroyed;
} watch;

static int progress(void *data, const dpg_report *report) {
    watch *w = data;
    CHECK(report->struct_size == sizeof *report && report->status == DPG_STATUS_UNKNOWN);
    return ++w->reports == w->stop_at;
}

static int log_line(void *data, const char *line) {
    watch *w = data;
    CHECK(*line && !strchr(line, '\n'));
    return ++w->lines == w->stop_at;
}

static int reenter(void *data, const dpg_report *report) {
    watch *w = data;
    dpg_status status;
    double x[5];
    (void)report;
    FAILS(dpg_solver_solve(w->solver, &status), DPG_ERROR_INVALID_STATE, "running");
    FAILS(dpg_solver_primal(w->solver, x, 5), DPG_ERROR_INVALID_STATE, "running");
    FAILS(dpg_solver_set_monitor(w->solver, NULL), DPG_ERROR_INVALID_STATE, "running");
    FAILS(dpg_solver_update_center(w->solver, DPG_TERM_F, 0, SAMPLES), DPG_ERROR_INVALID_STATE,
          "running");
    dpg_solver *another = solver_for(monotone_fit(), NULL);
    SOLVES_TO(another, FIT);
    dpg_solver_free(another);
    w->reports++;
    return 0;
}

static int free_solver(void *data, const dpg_report *report) {
    watch *w = data;
    (void)report;
    dpg_solver_free(w->solver);
    w->solver = NULL;
    CHECK(!w->destroyed);
    return 0;
}

static void destroy(void *data) { ((watch *)data)->destroyed++; }

static dpg_solver *watched(watch *w, int (*on_progress)(void *, const dpg_report *),
                           int (*on_log)(void *, const char *)) {
    dpg_monitor_callbacks callbacks = {sizeof callbacks, w, destroy, on_progress, on_log};
    w->solver = solver_for(monotone_fit(), NULL);
    OK(dpg_solver_set_monitor(w->solver, &callbacks));
    return w->solver;
}

static void watching_changes_no_bit(void) {
    watch w = {0};
    double x[2][5];
    dpg_solver *solvers[] = {solver_for(monotone_fit(), NULL), watched(&w, progress, log_line)};
    for (int k = 0; k < 2; k++) {
        solve(solvers[k]);
        OK(dpg_solver_primal(solvers[k], x[k], 5));
        dpg_solver_free(solvers[k]);
    }
    CHECK(!memcmp(x[0], x[1], sizeof *x));
    CHECK(w.reports > 0 && w.lines > 2 && w.destroyed == 1);
}

static void either_callback_can_stop(void) {
    for (int by_log = 0; by_log <= 1; by_log++) {
        watch w = {.stop_at = 1};
        dpg_solver *solver = watched(&w, by_log ? NULL : progress, by_log ? log_line : NULL);
        CHECK(solve(solver).status == DPG_STATUS_STOPPED);
        OK(dpg_solver_set_monitor(solver, NULL));
        CHECK(w.destroyed == 1);
        SOLVES_TO(solver, FIT);
        dpg_solver_free(solver);
    }
}

static void a_long_period_silences_progress(void) {
    watch w = {0};
    dpg_settings *settings;
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_progress_period(settings, 1e6));
    OK(dpg_solver_set_settings(watched(&w, progress, NULL), settings));
    SOLVES_TO(w.solver, FIT);
    CHECK(w.reports == 0);
    dpg_settings_free(settings);
    dpg_solver_free(w.solver);
}

static void reentry_is_refused(void) {
    watch w = {0};
    SOLVES_TO(watched(&w, reenter, NULL), FIT);
    CHECK(w.reports > 0);
    dpg_solver_free(w.solver);
}

static void freeing_waits_for_the_solve(void) {
    watch w = {0};
    dpg_status status;
    OK(dpg_solver_solve(watched(&w, free_solver, NULL), &status));
    CHECK(status == DPG_STATUS_SOLVED && w.destroyed == 1);
}

int main(void) {
    watching_changes_no_bit();
    either_callback_can_stop();
    a_long_period_silences_progress();
    reentry_is_refused();
    freeing_waits_for_the_solve();
}
