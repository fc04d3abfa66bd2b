// Closed-loop model predictive control of a cart with limited force and speed. The solver is set up
// once. Each step then updates the state and solves from the previous result, with no allocation.
#include "example.h"

enum { STATES = 2, INPUTS = 1, HORIZON = 30, PLAN = HORIZON * (INPUTS + STATES), STEPS = 120 };

#define PERIOD 0.1
// The state is (position, speed), and the input is the acceleration.
static const double a[STATES * STATES] = {1, PERIOD, 0, 1};
static const double b[STATES] = {PERIOD * PERIOD / 2, PERIOD};
static const double state_lo[STATES] = {-INFINITY, -1}, state_hi[STATES] = {INFINITY, 1};
static const double input_lo[INPUTS] = {-0.8}, input_hi[INPUTS] = {0.8};

static dpg_solver *controller(const double *state) {
    dpg_operator *A = dense(STATES, STATES, a), *B = dense(STATES, INPUTS, b), *Q, *R, *terminal;
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_operator_diagonal((const double[]){1, 0.2}, STATES, &Q));
    must(dpg_operator_diagonal((const double[]){0.1}, INPUTS, &R));
    must(dpg_operator_scaled(Q, 10, &terminal));
    must(dpg_model_mpc(HORIZON, A, B, Q, R, terminal, DPG_TRIANGLE_FULL,
                       state_lo, STATES, state_hi, STATES, input_lo, INPUTS, input_hi, INPUTS,
                       state, STATES, NULL, 0, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    dpg_problem_free(problem);
    dpg_operator *matrices[] = {A, B, Q, R, terminal};
    for (size_t k = 0; k < 5; k++) dpg_operator_free(matrices[k]);
    return solver;
}

int main(void) {
    double state[STATES] = {-5, 0}, plan[PLAN], slowest = 0;
    dpg_solver *solver = controller(state);
    dpg_report report = {.struct_size = sizeof report};
    dpg_status status;

    puts(" time  position   speed   input  iterations");
    for (int step = 0; step < STEPS; step++) {
        must(dpg_solver_update_right_hand_side(solver, DPG_TERM_F, 0, state, STATES));
        must(dpg_solver_solve(solver, &status));
        if (status != DPG_STATUS_SOLVED) {
            fprintf(stderr, "step %d: %s\n", step, dpg_status_name(status));
            return 1;
        }
        // y is the plan that obeys the bounds exactly. Its first entry is the input to apply.
        must(dpg_solver_auxiliary(solver, plan, PLAN));
        must(dpg_solver_report(solver, &report));
        if (step > 0) slowest = fmax(slowest, report.setup_time + report.solve_time);
        if (step % 10 == 0) {
            printf("%5.1f %9.3f %7.3f %7.3f %11zu\n", step * PERIOD, state[0], state[1], plan[0],
                   report.iterations);
        }

        // The real cart also feels gusts that the model does not know.
        double input = plan[0] + 0.1 * (uniform() - 0.5), position = state[0], speed = state[1];
        state[0] = a[0] * position + a[1] * speed + b[0] * input;
        state[1] = a[2] * position + a[3] * speed + b[1] * input;
    }
    printf("The cart ends at %.3f. The slowest update and solve took %.0f microseconds.\n",
           state[0], 1e6 * slowest);
    dpg_solver_free(solver);
    return fabs(state[0]) < 0.05 ? 0 : 1;
}
