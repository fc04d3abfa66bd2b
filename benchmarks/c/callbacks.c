// Trend filtering of the samples in FILE. Prints the time of an iteration with built-in f and g,
// and then with both as callbacks. The step is fixed, so that both take the same steps.
#include "timing.h"
#include "trend.h"

enum { ROUNDS = 5 };

int main(int argc, char **argv) {
    require(argc == 5, "usage: callbacks FILE SAMPLES WEIGHT ITERATIONS");
    struct trend trend = {.n = atol(argv[2]), .weight = atof(argv[3])};
    trend.samples = read_doubles(argv[1], trend.n);
    for (int by_callbacks = 0; by_callbacks < 2; by_callbacks++) {
        dpg_problem *problem = trend_problem(&trend, by_callbacks);
        dpg_solver *solver = accelerated(problem, 1.0 / 16, atol(argv[4]));
        double best = INFINITY;
        for (int round = 0; round < ROUNDS; round++) best = fmin(best, iteration_time(solver));
        printf("%g%c", best, by_callbacks ? '\n' : ' ');
        dpg_solver_free(solver), dpg_problem_free(problem);
    }
    free(trend.samples);
    return 0;
}
