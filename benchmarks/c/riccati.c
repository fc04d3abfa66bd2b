// The time of one iteration of the MPC model, for a chain of three masses pushed at both ends.
#include "timing.h"

enum { MASSES = 3, STATES = 2 * MASSES, INPUTS = 2, ITERATIONS = 100, ROUNDS = 7 };

int main(int argc, char **argv) {
    require(argc == 2, "usage: riccati HORIZON");
    size_t horizon = atol(argv[1]);
    const double period = 0.1, lo[INPUTS] = {-0.5, -0.5}, hi[INPUTS] = {0.5, 0.5};
    double a[STATES][STATES] = {{0}}, b[STATES][INPUTS] = {{0}}, start[STATES] = {1.5, 0, -1};
    double state_lo[STATES], state_hi[STATES];
    for (int i = 0; i < MASSES; i++) {
        a[i][i] = 1, a[i][MASSES + i] = period;
        a[MASSES + i][MASSES + i] = 0.95, a[MASSES + i][i] = -2 * period;
        if (i > 0) a[MASSES + i][i - 1] = a[MASSES + i - 1][i] = period;
    }
    b[MASSES][0] = b[STATES - 1][1] = period;
    for (int i = 0; i < STATES; i++) state_lo[i] = -2, state_hi[i] = 2;
    // A reference that the inputs cannot follow keeps bounds active along the whole horizon.
    size_t length = horizon * (INPUTS + STATES);
    double *reference = normals(length, 3);

    dpg_operator *A = dense(STATES, STATES, &a[0][0]), *B = dense(STATES, INPUTS, &b[0][0]), *Q, *R;
    dpg_problem *problem;
    must(dpg_operator_identity(STATES, &Q));
    must(dpg_operator_identity(INPUTS, &R));
    must(dpg_model_mpc(horizon, A, B, Q, R, Q, DPG_TRIANGLE_FULL, state_lo, STATES, state_hi, STATES,
                       lo, INPUTS, hi, INPUTS, start, STATES, reference, length, &problem));
    dpg_solver *solver = accelerated(problem, 0, ITERATIONS);
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) best = fmin(best, iteration_time(solver));
    printf("%g\n", best);

    dpg_solver_free(solver), dpg_problem_free(problem), free(reference);
    dpg_operator_free(A), dpg_operator_free(B), dpg_operator_free(Q), dpg_operator_free(R);
    return 0;
}
