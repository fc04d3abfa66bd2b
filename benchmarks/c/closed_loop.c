// A controller whose dynamics change at every step, with rate limits and soft bounds. FILE holds
// the initial state, the previous input, and each stage's A and B, for each step.
// For each step but the first, a line has its time in every round, its iterations and then x.
#include "timing.h"

enum { STATES = 12, INPUTS = 4 };

static void set_each(dpg_options *options, const char *name, double value, size_t count) {
    double values[STATES];
    for (size_t i = 0; i < count; i++) values[i] = value;
    must(dpg_options_set(options, name, values, count));
}

static void set_diagonal(dpg_options *options, const char *name, double value, size_t order) {
    double values[STATES * STATES] = {0};
    for (size_t i = 0; i < order; i++) values[i * (order + 1)] = value;
    must(dpg_options_set(options, name, values, order * order));
}

int main(int argc, char **argv) {
    require(argc == 5, "usage: closed_loop FILE HORIZON STEPS ROUNDS");
    size_t horizon = atol(argv[2]), steps = atol(argv[3]), rounds = atol(argv[4]);
    const char *names[] = {"initial_state", "previous_input", "A", "B"};
    size_t sizes[] = {STATES, INPUTS, horizon * STATES * STATES, horizon * STATES * INPUTS};
    size_t stride = sizes[0] + sizes[1] + sizes[2] + sizes[3], n = horizon * (STATES + INPUTS);
    size_t width = rounds + 1 + n;
    double *values = read_doubles(argv[1], steps * stride), *lines = zeros(steps * width);

    dpg_options *options;
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_options_new(&options));
    for (size_t k = 0, at = 0; k < 4; at += sizes[k++])
        must(dpg_options_set(options, names[k], values + at, sizes[k]));
    set_diagonal(options, "Q", 1, STATES), set_diagonal(options, "R", 0.1, INPUTS);
    set_each(options, "input_lo", -1, INPUTS), set_each(options, "input_hi", 1, INPUTS);
    set_each(options, "rate_lo", -0.3, INPUTS), set_each(options, "rate_hi", 0.3, INPUTS);
    set_each(options, "state_lo", -1.5, STATES), set_each(options, "state_hi", 1.5, STATES);
    set_each(options, "state_penalty", 10, STATES);
    set_each(options, "state_quadratic_penalty", 100, STATES);
    must(dpg_model_controller(horizon, STATES, INPUTS, options, &problem));
    must(dpg_solver_new(problem, NULL, &solver));

    for (size_t round = 0; round < rounds; round++) {
        must(dpg_solver_cold_start(solver));
        for (size_t step = 0; step < steps; step++) {
            double *line = lines + step * width, start = now();
            dpg_status status;
            dpg_report report = {.struct_size = sizeof report};
            for (size_t k = 0, at = step * stride; k < 4; at += sizes[k++])
                must(dpg_solver_update_option(solver, names[k], values + at, sizes[k]));
            must(dpg_solver_solve(solver, &status));
            must(dpg_solver_primal(solver, line + rounds + 1, n));
            line[round] = now() - start;
            require(status == DPG_STATUS_SOLVED, dpg_status_name(status));
            must(dpg_solver_report(solver, &report));
            line[rounds] = (double)report.iterations;
        }
    }
    print_lines(lines + width, steps - 1, width);
    dpg_solver_free(solver), dpg_problem_free(problem), dpg_options_free(options);
    free(values), free(lines);
    return 0;
}
