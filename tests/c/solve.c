// Results, statuses, settings and certificates.
#include "check.h"

static void returns_the_whole_solution(void) {
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    size_t n, m;
    double y[4], z[4];
    OK(dpg_solver_primal_size(solver, &n));
    OK(dpg_solver_dual_size(solver, &m));
    CHECK(n == 5 && m == 4);
    dpg_report report = solve(solver);
    CHECK(report.status == DPG_STATUS_SOLVED && report.method != DPG_METHOD_AUTO);
    CHECK(report.primal_residual <= 1e-6 && report.dual_residual <= 1e-6 && report.gap <= 1e-6);
    CHECK(report.iterations > 0 && report.setup_time > 0 && report.solve_time > 0);
    CLOSE(report.objective, 4.375, 1e-4);
    CLOSE(report.dual_objective, 4.375, 1e-4);
    OK(dpg_solver_auxiliary(solver, y, 4));
    OK(dpg_solver_dual(solver, z, 4));
    ALL_CLOSE(y, 1e-4, VECTOR(1.25, 0, 0, 0));
    // z holds the running sums of x - samples, since x - samples + A'z = 0.
    ALL_CLOSE(z, 1e-4, VECTOR(0, -0.75, -0.5, -2.25));
    CHECK(solve(solver).setup_time == 0);
    dpg_solver_free(solver);
}

static void a_fixed_step_follows_the_formula(void) {
    const double a[] = {1, 3, 2, 4, 0}, t = 0.25;
    double z[4] = {0}, x[5], returned[4];
    dpg_settings *settings;
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_method(settings, DPG_METHOD_DUAL_PROXIMAL_GRADIENT));
    OK(dpg_settings_set_step(settings, t));
    OK(dpg_settings_set_max_iterations(settings, 3));
    dpg_solver *solver = solver_for(monotone_fit(), settings);
    dpg_report report = solve(solver);
    CHECK(report.status == DPG_STATUS_ITERATION_LIMIT && report.iterations == 3);
    CHECK(strstr(dpg_report_advice(&report), "max_iterations") && !*dpg_report_advice(NULL));
    CHECK(report.method == DPG_METHOD_DUAL_PROXIMAL_GRADIENT && report.checked_iteration == 3);
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < 5; i++) x[i] = a[i] - (i > 0 ? z[i - 1] : 0) + (i < 4 ? z[i] : 0);
        for (int i = 0; i < 4; i++) z[i] = fmin(0, z[i] + t * (x[i + 1] - x[i]));
    }
    OK(dpg_solver_dual(solver, returned, 4));
    ALL_CLOSE(returned, 1e-14, z, 4);
    dpg_settings_free(settings);
    dpg_solver_free(solver);
}

static void every_step_rule_and_switch_solves(void) {
    for (dpg_step_rule rule = 0; rule <= DPG_STEP_RULE_BACKTRACKING; rule++) {
        for (int on = 0; on <= 1; on++) {
            dpg_settings *settings;
            OK(dpg_settings_new(&settings));
            OK(dpg_settings_set_method(settings, DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT));
            OK(dpg_settings_set_step_rule(settings, rule));
            OK(dpg_settings_set_restart(settings, on));
            OK(dpg_settings_set_scaling(settings, on));
            OK(dpg_settings_set_check_interval(settings, 7));
            OK(dpg_settings_set_tol(settings, 1e-10));
            dpg_solver *solver = solver_for(monotone_fit(), settings);
            dpg_settings_free(settings);
            dpg_report report = solve(solver);
            CHECK(report.primal_residual <= 1e-10 && report.iterations % 7 == 0);
            CHECK((report.restarts > 0) == on);
            SOLVES_TO(solver, FIT);
            dpg_solver_free(solver);
        }
    }
}

static void limits_change_after_setup(void) {
    dpg_solver *solver = solver_for(monotone_fit(), NULL);
    dpg_settings *settings;
    OK(dpg_solver_settings(solver, &settings));
    OK(dpg_settings_set_time_limit(settings, 0));
    OK(dpg_solver_set_settings(solver, settings));
    CHECK(solve(solver).status == DPG_STATUS_TIME_LIMIT);
    OK(dpg_settings_set_threads(settings, 2));
    FAILS(dpg_solver_set_settings(solver, settings), DPG_ERROR_INVALID_STATE, "after set-up");
    OK(dpg_solver_set_settings(solver, NULL));
    SOLVES_TO(solver, FIT);
    dpg_settings_free(settings);
    dpg_solver_free(solver);
}

static void proves_infeasibility(void) {
    dpg_function *g;
    double d[2];
    // x >= 1 and x <= -1.
    OK(dpg_set_box(VECTOR(1, -INFINITY), VECTOR(INFINITY, -1), &g));
    dpg_problem *problem = problem_of(distance_from(VECTOR(0.5)), g, dense(2, 1, VECTOR(1, 1)));
    dpg_solver *solver = solver_for(problem, NULL);
    CHECK(solve(solver).status == DPG_STATUS_INFEASIBLE);
    OK(dpg_solver_infeasibility_certificate(solver, d, 2));
    ALL_CLOSE(d, 1e-6, VECTOR(-1, 1));
    FAILS(dpg_solver_unboundedness_certificate(solver, d, 1), DPG_ERROR_INVALID_STATE,
          "the status is infeasible");
    dpg_solver_free(solver);
}

static void proves_unboundedness(void) {
    dpg_function *f;
    double d[2];
    // x0^2 / 2 - x1 on x1 >= 0.
    OK(dpg_function_diagonal_quadratic(VECTOR(1, 0), VECTOR(0, -1), &f));
    dpg_solver *solver = solver_for(problem_of(f, nonnegative(1), dense(1, 2, VECTOR(0, 1))), NULL);
    CHECK(solve(solver).status == DPG_STATUS_UNBOUNDED);
    OK(dpg_solver_unboundedness_certificate(solver, d, 2));
    ALL_CLOSE(d, 1e-6, VECTOR(0, 1));
    dpg_solver_free(solver);
}

static void adds_a_smooth_term(void) {
    dpg_function *f, *h = distance_from(VECTOR(3, -3, 0.5));
    dpg_operator *identity;
    dpg_problem *sum;
    size_t n, m;
    OK(dpg_function_l1_norm(VECTOR(1, 1, 1), &f));
    OK(dpg_operator_identity(3, &identity));
    dpg_problem *problem = problem_of(f, nonnegative(3), identity);
    OK(dpg_problem_with_smooth(problem, h, &sum));
    OK(dpg_problem_primal_size(sum, &n));
    OK(dpg_problem_dual_size(sum, &m));
    CHECK(n == 3 && m == 3);
    dpg_solver *solver = solver_for(sum, NULL);
    SOLVES_TO(solver, VECTOR(2, 0, 0));
    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_function_free(h);
}

static void names_are_static_strings(void) {
    unsigned major, minor, patch;
    CHECK(sscanf(dpg_version(), "%u.%u.%u", &major, &minor, &patch) == 3);
    CHECK(!strcmp(dpg_status_name(DPG_STATUS_ITERATION_LIMIT), "iteration_limit"));
    CHECK(!strcmp(dpg_status_name(-7), "unknown"));
    CHECK(!strcmp(dpg_method_name(DPG_METHOD_QUASI_NEWTON), "quasi_newton"));
    CHECK(!strcmp(dpg_method_name(1000), "unknown"));
}

int main(void) {
    returns_the_whole_solution();
    a_fixed_step_follows_the_formula();
    every_step_rule_and_switch_solves();
    limits_change_after_setup();
    proves_infeasibility();
    proves_unboundedness();
    adds_a_smooth_term();
    names_are_static_strings();
}
