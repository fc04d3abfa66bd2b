// A user's program, written against the first release. It shares power among three plants.
#include <dpg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == DPG_OK)
#define NEAR(actual, ...)                                                                          \
    CHECK(near(actual, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double)))

static void check(int holds, const char *text, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\nlast error: %s\n", line, text, dpg_last_error());
    exit(1);
}

static int near(const double *actual, const double *expected, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (!(fabs(actual[i] - expected[i]) < 1e-5)) return 0;
    return 1;
}

// The cost of fuel is the sum of slopes[i] x[i]^2 / 2.
typedef struct {
    double slopes[3];
    int failure, destroyed;
} plants;

static int fuel_argmin(void *data, const double *c, double *x, size_t n) {
    const plants *p = data;
    for (size_t i = 0; i < n; i++) x[i] = -c[i] / p->slopes[i];
    return p->failure;
}

static int fuel_value(void *data, const double *x, double *value, size_t n) {
    const plants *p = data;
    *value = 0;
    for (size_t i = 0; i < n; i++) *value += 0.5 * p->slopes[i] * x[i] * x[i];
    return 0;
}

static void fuel_destroy(void *data) { ((plants *)data)->destroyed++; }

static int add_up(void *data, const double *x, size_t x_len, double *y, size_t y_len) {
    (void)data, (void)x_len, (void)y_len;
    y[0] = x[0] + x[1] + x[2];
    return 0;
}

static int spread(void *data, const double *z, size_t z_len, double *x, size_t x_len) {
    (void)data, (void)z_len;
    for (size_t i = 0; i < x_len; i++) x[i] = z[0];
    return 0;
}

static int count_line(void *lines, const char *line) {
    *(int *)lines += line[0] != 0;
    return 0;
}

static dpg_solver *solver_for(dpg_problem *problem) {
    dpg_settings *settings;
    dpg_solver *solver;
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_tol(settings, 1e-9));
    OK(dpg_settings_set_max_iterations(settings, 50000));
    OK(dpg_settings_set_method(settings, DPG_METHOD_AUTO));
    OK(dpg_solver_new(problem, settings, &solver));
    dpg_settings_free(settings);
    dpg_problem_free(problem);
    return solver;
}

static dpg_status solve(dpg_solver *solver) {
    dpg_status status;
    OK(dpg_solver_solve(solver, &status));
    return status;
}

static void own_terms_and_updates(void) {
    plants fleet = {{1, 2, 4}, 0, 0};
    int lines = 0;
    dpg_function_callbacks own_f = {.struct_size = sizeof own_f, .data = &fleet,
                                    .destroy = fuel_destroy, .flags = DPG_FLAG_FINITE,
                                    .value = fuel_value, .argmin = fuel_argmin,
                                    .strong_convexity = 1};
    dpg_operator_callbacks own_a = {.struct_size = sizeof own_a, .apply = add_up,
                                    .apply_adjoint = spread, .norm_bound = 2};
    dpg_monitor_callbacks monitor = {.struct_size = sizeof monitor, .data = &lines,
                                     .log = count_line};
    dpg_function *fuel, *demand, *limits;
    dpg_operator *total, *identity;
    OK(dpg_function_custom(3, &own_f, &fuel));
    OK(dpg_operator_custom(1, 3, &own_a, &total));
    OK(dpg_function_verify(fuel, 1));
    OK(dpg_operator_verify(total, 1));
    OK(dpg_set_point((double[]){7}, 1, &demand));
    OK(dpg_set_box((double[]){0, 0, 0}, 3, (double[]){5, 5, 5}, 3, &limits));
    OK(dpg_operator_identity(3, &identity));

    dpg_blocks *blocks;
    dpg_problem *problem;
    OK(dpg_blocks_new(&blocks));
    OK(dpg_blocks_add_f(blocks, fuel));
    OK(dpg_blocks_add_g(blocks, demand));
    OK(dpg_blocks_add_g(blocks, limits));
    OK(dpg_blocks_add_operator(blocks, 0, 0, total));
    OK(dpg_blocks_add_operator(blocks, 1, 0, identity));
    OK(dpg_problem_blocks(blocks, &problem));
    dpg_blocks_free(blocks);
    dpg_function_free(fuel), dpg_function_free(demand), dpg_function_free(limits);
    dpg_operator_free(total), dpg_operator_free(identity);

    double x[3], y[4], z[4];
    dpg_report report = {.struct_size = sizeof report};
    dpg_solver *solver = solver_for(problem);
    OK(dpg_solver_set_monitor(solver, &monitor));
    CHECK(solve(solver) == DPG_STATUS_SOLVED && lines > 0);
    OK(dpg_solver_primal(solver, x, 3));
    OK(dpg_solver_auxiliary(solver, y, 4));
    OK(dpg_solver_dual(solver, z, 4));
    OK(dpg_solver_report(solver, &report));
    NEAR(x, 4, 2, 1);
    NEAR(y, 7, 4, 2, 1);
    NEAR(z, -4, 0, 0, 0);
    NEAR(&report.objective, 14);
    CHECK(report.status == DPG_STATUS_SOLVED && report.primal_residual <= 1e-9);

    // The cheapest plant reaches its limit, and the first attempt fails.
    dpg_status status;
    OK(dpg_solver_update_right_hand_side(solver, DPG_TERM_G, 0, (double[]){11}, 1));
    fleet.failure = 42;
    CHECK(dpg_solver_solve(solver, &status) == DPG_ERROR_CALLBACK);
    CHECK(dpg_last_callback_code() == 42);
    fleet.failure = 0;
    CHECK(solve(solver) == DPG_STATUS_SOLVED);
    OK(dpg_solver_primal(solver, x, 3));
    NEAR(x, 5, 4, 2);
    dpg_solver_free(solver);
    CHECK(fleet.destroyed == 1);
}

static void a_quadratic_program_and_its_infeasibility(void) {
    const double lo[] = {7, -INFINITY};
    dpg_operator *P, *A;
    dpg_problem *problem;
    OK(dpg_operator_sparse_i32(3, 3, (int32_t[]){0, 1, 2, 3}, 4, (int32_t[]){0, 1, 2}, 3,
                               (double[]){1, 2, 4}, 3, DPG_COLUMN_MAJOR, 0, &P));
    OK(dpg_operator_dense(2, 3, (double[]){1, 1, 1, 1, 1, 1}, DPG_ROW_MAJOR, 3, &A));
    OK(dpg_model_qp(P, DPG_TRIANGLE_UPPER, (double[]){0, 0, 0}, 3, A, lo, 2,
                    (double[]){INFINITY, 9}, 2, &problem));
    dpg_operator_free(P), dpg_operator_free(A);

    double x[3], proof[2];
    dpg_solver *solver = solver_for(problem);
    CHECK(solve(solver) == DPG_STATUS_SOLVED);
    OK(dpg_solver_primal(solver, x, 3));
    NEAR(x, 4, 2, 1);
    OK(dpg_solver_update_bounds(solver, DPG_TERM_G, 0, lo, 2, (double[]){INFINITY, 6}, 2));
    CHECK(strcmp(dpg_status_name(solve(solver)), "infeasible") == 0);
    OK(dpg_solver_infeasibility_certificate(solver, proof, 2));
    CHECK(proof[0] < 0 && fabs(proof[0] + proof[1]) < 1e-5 * proof[1]);
    dpg_solver_free(solver);
}

static void denoising_rules_and_errors(void) {
    double x[4];
    dpg_problem *problem;
    OK(dpg_model_tv_denoise((size_t[]){4}, 1, (double[]){0, 0, 4, 4}, 4, 1, 1, -INFINITY, 3,
                            &problem));
    dpg_solver *solver = solver_for(problem);
    CHECK(solve(solver) == DPG_STATUS_SOLVED);
    OK(dpg_solver_primal(solver, x, 4));
    NEAR(x, 0.5, 0.5, 3, 3);
    CHECK(dpg_solver_primal(solver, x, 3) == DPG_ERROR_SIZE_MISMATCH);
    dpg_solver_free(solver);

    dpg_function *norm, *moved, *empty = NULL;
    OK(dpg_function_l1_norm((double[]){1, 1}, 2, &norm));
    OK(dpg_function_translate(norm, (double[]){1, 1}, 2, &moved));
    OK(dpg_function_prox(moved, (double[]){4, 1.5}, 2, 1, x, 2));
    NEAR(x, 3, 1);
    dpg_function_free(norm), dpg_function_free(moved);
    CHECK(dpg_set_box((double[]){2}, 1, (double[]){1}, 1, &empty) == DPG_ERROR_INVALID_ARGUMENT);
    CHECK(empty == NULL && strstr(dpg_last_error(), "lo"));
}

int main(void) {
    own_terms_and_updates();
    a_quadratic_program_and_its_infeasibility();
    denoising_rules_and_errors();
    return 0;
}
