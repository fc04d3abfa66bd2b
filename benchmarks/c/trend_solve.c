// A whole trend filter of the samples in FILE, set-up included. Prints its time with built-in f and
// g, and then with both as callbacks.
#include "timing.h"
#include "trend.h"

int main(int argc, char **argv) {
    require(argc == 4, "usage: trend_solve FILE SAMPLES WEIGHT");
    struct trend trend = {.n = atol(argv[2]), .weight = atof(argv[3])};
    trend.samples = read_doubles(argv[1], trend.n);
    for (int by_callbacks = 0; by_callbacks < 2; by_callbacks++) {
        dpg_problem *problem = trend_problem(&trend, by_callbacks);
        double best = INFINITY;
        for (int round = 0; round < 3; round++) {
            dpg_solver *solver;
            dpg_status status;
            double start = now();
            must(dpg_solver_new(problem, NULL, &solver));
            must(dpg_solver_solve(solver, &status));
            best = fmin(best, now() - start);
            require(status == DPG_STATUS_SOLVED, dpg_status_name(status));
            dpg_solver_free(solver);
        }
        printf("%g%c", best, by_callbacks ? '\n' : ' ');
        dpg_problem_free(problem);
    }
    free(trend.samples);
    return 0;
}
