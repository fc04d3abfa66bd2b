// Trend filtering of the samples in FILE. Prints the time of an iteration with built-in f and g,
// and then with both as callbacks. The step is fixed, so that both take the same steps.
#include "timing.h"

enum { ROUNDS = 5 };

static int nearest(void *samples, const double *c, double *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] = ((const double *)samples)[i] - c[i];
    return 0;
}

static int shrink(void *weight, const double *v, double step, double *y, size_t m) {
    double limit = *(const double *)weight * step;
    for (size_t i = 0; i < m; i++) {
        double capped = v[i] < limit ? v[i] : limit;
        y[i] = v[i] - (capped > -limit ? capped : -limit);
    }
    return 0;
}

int main(int argc, char **argv) {
    require(argc == 5, "usage: callbacks FILE SAMPLES WEIGHT ITERATIONS");
    size_t n = atol(argv[2]), iterations = atol(argv[4]);
    double *samples = read_doubles(argv[1], n), *weights = zeros(n), weight = atof(argv[3]);
    for (size_t i = 0; i < n; i++) weights[i] = weight;
    dpg_function_callbacks own_f = {
        .struct_size = sizeof own_f, .data = samples, .argmin = nearest, .strong_convexity = 1};
    dpg_function_callbacks own_g = {.struct_size = sizeof own_g, .data = &weight, .prox = shrink};
    dpg_function *f[2], *g[2];
    dpg_operator *D;
    must(dpg_function_squared_distance(samples, n, 1, &f[0]));
    must(dpg_function_l1_norm(weights, n - 2, &g[0]));
    must(dpg_function_custom(n, &own_f, &f[1]));
    must(dpg_function_custom(n - 2, &own_g, &g[1]));
    must(dpg_operator_differences(n, 2, &D));

    for (int k = 0; k < 2; k++) {
        dpg_problem *problem;
        must(dpg_problem_new(f[k], g[k], D, &problem));
        dpg_solver *solver = accelerated(problem, 1.0 / 16, iterations);
        double best = INFINITY;
        for (int round = 0; round < ROUNDS; round++) best = fmin(best, iteration_time(solver));
        printf("%g%c", best, k ? '\n' : ' ');
        dpg_solver_free(solver), dpg_problem_free(problem);
        dpg_function_free(f[k]), dpg_function_free(g[k]);
    }
    dpg_operator_free(D), free(samples), free(weights);
    return 0;
}
