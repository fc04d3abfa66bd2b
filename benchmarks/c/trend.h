// The l1 trend filter, from the catalogue or from two callbacks.
#ifndef TREND_H
#define TREND_H

#include "example.h"

struct trend {
    size_t n;
    double *samples, weight;
};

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

static dpg_problem *trend_problem(struct trend *trend, int by_callbacks) {
    size_t n = trend->n;
    dpg_function *f, *g;
    if (by_callbacks) {
        dpg_function_callbacks own_f = {.struct_size = sizeof own_f, .data = trend->samples,
                                        .argmin = nearest, .strong_convexity = 1};
        dpg_function_callbacks own_g = {
            .struct_size = sizeof own_g, .data = &trend->weight, .prox = shrink};
        must(dpg_function_custom(n, &own_f, &f));
        must(dpg_function_custom(n - 2, &own_g, &g));
    } else {
        double *weights = zeros(n);
        for (size_t i = 0; i < n; i++) weights[i] = trend->weight;
        must(dpg_function_squared_distance(trend->samples, n, 1, &f));
        must(dpg_function_l1_norm(weights, n - 2, &g));
        free(weights);
    }
    dpg_operator *D;
    dpg_problem *problem;
    must(dpg_operator_differences(n, 2, &D));
    must(dpg_problem_new(f, g, D, &problem));
    dpg_function_free(f), dpg_function_free(g), dpg_operator_free(D);
    return problem;
}

#endif
