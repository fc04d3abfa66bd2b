// Block problems, alternating minimization and the two-block form.
#include "check.h"

// minimize |u - (1, 2)|^2 / 2 + (w - 6)^2 / 2 subject to u0 + u1 + w = 3 and u >= 0.
static void builds_a_problem_piece_by_piece(void) {
    dpg_function *f[] = {distance_from(VECTOR(1, 2)), distance_from(VECTOR(6))};
    dpg_function *g[] = {NULL, nonnegative(2)};
    dpg_operator *A[] = {dense(1, 2, VECTOR(1, 1)), dense(1, 1, VECTOR(1)), NULL};
    dpg_blocks *blocks;
    dpg_problem *problem;
    OK(dpg_set_point(VECTOR(3), &g[0]));
    OK(dpg_operator_identity(2, &A[2]));
    OK(dpg_blocks_new(&blocks));
    for (int k = 0; k < 2; k++) {
        OK(dpg_blocks_add_f(blocks, f[k]));
        OK(dpg_blocks_add_g(blocks, g[k]));
        dpg_function_free(f[k]);
        dpg_function_free(g[k]);
    }
    OK(dpg_blocks_add_operator(blocks, 0, 0, A[0]));
    OK(dpg_blocks_add_operator(blocks, 0, 1, A[1]));
    FAILS(dpg_blocks_add_operator(blocks, 2, 0, A[2]), DPG_ERROR_INVALID_ARGUMENT, "i is 2");
    FAILS(dpg_blocks_add_operator(blocks, 1, 1, A[2]), DPG_ERROR_SIZE_MISMATCH, "expected 2 x 1");
    OK(dpg_blocks_add_operator(blocks, 1, 0, A[2]));
    for (int k = 0; k < 3; k++) dpg_operator_free(A[k]);
    OK(dpg_problem_blocks(blocks, &problem));
    dpg_blocks_free(blocks);

    dpg_solver *solver = solver_for(problem, NULL);
    SOLVES_TO(solver, VECTOR(0, 0, 3));
    OK(dpg_solver_update_center(solver, DPG_TERM_F, 1, VECTOR(1.5)));
    SOLVES_TO(solver, VECTOR(0.5, 1.5, 1));
    dpg_solver_free(solver);
}

typedef struct {
    int code, skips_x2, destroyed;
} joint_state;

// For f2 = |x2|_1, A2 = -I and g = the indicator of 0, x2 is v shrunk by the step.
static int shrink(void *data, const double *v, size_t v_len, double step, double *x2,
                  size_t x2_len, double *y, size_t y_len) {
    const joint_state *s = data;
    CHECK(v_len == 3 && x2_len == 3 && y_len == 3);
    for (size_t i = 0; i < 3; i++) {
        if (!s->skips_x2) x2[i] = copysign(fmax(fabs(v[i]) - step, 0), v[i]);
        y[i] = 0;
    }
    return s->code;
}

static void destroy(void *data) { ((joint_state *)data)->destroyed++; }

static void alternates(dpg_method method, int with_values) {
    joint_state s = {0};
    dpg_joint_callbacks callbacks = {sizeof callbacks, &s, destroy, shrink};
    dpg_function *f1 = distance_from(VECTOR(3, -0.5, -2)), *f2 = NULL, *g = NULL;
    dpg_operator *A1, *A2, *wrong = differences();
    dpg_problem *problem;
    dpg_settings *settings;
    dpg_status status;
    OK(dpg_operator_identity(3, &A1));
    OK(dpg_operator_scaled(A1, -1, &A2));
    if (with_values) {
        OK(dpg_function_l1_norm(VECTOR(1, 1, 1), &f2));
        OK(dpg_set_zero_cone(3, &g));
    }
    FAILS(dpg_problem_alternating(f1, f2, g, A1, wrong, &callbacks, &problem),
          DPG_ERROR_SIZE_MISMATCH, "A2 has 4 rows");
    OK(dpg_problem_alternating(f1, f2, g, A1, A2, &callbacks, &problem));
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_method(settings, method));
    dpg_solver *solver = solver_for(problem, settings);

    s.code = 5;
    FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK, "minimize failed with code 5");
    s.code = 0, s.skips_x2 = 1;
    FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK_OUTPUT, "entry 0 of x2");
    s.skips_x2 = 0;
    SOLVES_TO(solver, VECTOR(2, 0, -1, 2, 0, -1));
    if (with_values) CLOSE(solve(solver).objective, 4.125, 1e-4);
    CHECK(s.destroyed == 0);
    dpg_solver_free(solver);
    CHECK(s.destroyed == 1);

    dpg_settings_free(settings);
    dpg_function_free(f1), dpg_function_free(f2), dpg_function_free(g);
    dpg_operator_free(A1), dpg_operator_free(A2), dpg_operator_free(wrong);
}

// For g = |y|_1 and B = -I, y is -v shrunk by the step.
static int shrink_negated(void *data, const double *v, size_t v_len, double step, double *y,
                          size_t y_len) {
    CHECK(v_len == 3 && y_len == 3);
    for (size_t i = 0; i < 3; i++) y[i] = copysign(fmax(fabs(v[i]) - step, 0), -v[i]);
    return ((joint_state *)data)->code;
}

// minimize |x - (3, -0.5, -2)|^2 / 2 + |y|_1 subject to x - y = (1, 0, 0).
static void two_blocks(int with_step) {
    joint_state s = {0};
    dpg_two_block_callbacks steps = {sizeof steps, &s, destroy, NULL, shrink_negated};
    const dpg_two_block_callbacks *callbacks = with_step ? &steps : NULL;
    dpg_function *f = distance_from(VECTOR(3, -0.5, -2)), *g = NULL;
    dpg_operator *A, *B;
    dpg_problem *problem;
    dpg_status status;
    OK(dpg_operator_identity(3, &A));
    OK(dpg_operator_scaled(A, -1, &B));
    if (!with_step) OK(dpg_function_l1_norm(VECTOR(1, 1, 1), &g));
    FAILS(dpg_problem_two_block(NULL, g, A, B, VECTOR(1, 0, 0), callbacks, &problem),
          DPG_ERROR_INVALID_ARGUMENT, "f and its step");
    OK(dpg_problem_two_block(f, g, A, B, VECTOR(1, 0, 0), callbacks, &problem));
    dpg_solver *solver = solver_for(problem, NULL);
    if (with_step) {
        s.code = 9;
        FAILS(dpg_solver_solve(solver, &status), DPG_ERROR_CALLBACK, "minimize_y failed");
        s.code = 0;
    }
    SOLVES_TO(solver, VECTOR(2, 0, -1, 1, 0, -1));
    CHECK(s.destroyed == 0);
    dpg_solver_free(solver);
    CHECK(s.destroyed == with_step);
    dpg_function_free(f), dpg_function_free(g);
    dpg_operator_free(A), dpg_operator_free(B);
}

int main(void) {
    two_blocks(0);
    two_blocks(1);
    builds_a_problem_piece_by_piece();
    alternates(DPG_METHOD_AUTO, 0);
    alternates(DPG_METHOD_ALTERNATING_MINIMIZATION, 1);
    alternates(DPG_METHOD_ACCELERATED_ALTERNATING_MINIMIZATION, 1);
}
