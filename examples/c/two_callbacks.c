// Flattens a signal: minimize |x - signal|^2 / 2 + sum |x[i+1] - x[i]|.
// The solver sees f only through its argmin and g only through its prox.
#include <dpg.h>
#include <stdio.h>

// x = argmin f(x) + c'x
static int fit(void *signal, const double *c, double *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] = ((const double *)signal)[i] - c[i];
    return 0;
}

// y = argmin g(y) + |y - v|^2 / (2 step)
static int shrink(void *data, const double *v, double step, double *y, size_t n) {
    (void)data;
    for (size_t i = 0; i < n; i++) {
        y[i] = v[i] > step ? v[i] - step : v[i] < -step ? v[i] + step : 0;
    }
    return 0;
}

int main(void) {
    double signal[4] = {0, 1, 6, 5}, x[4];
    dpg_function_callbacks own_f = {.struct_size = sizeof own_f, .data = signal, .argmin = fit};
    dpg_function_callbacks own_g = {.struct_size = sizeof own_g, .prox = shrink};
    dpg_function *f = NULL, *g = NULL;
    dpg_operator *A = NULL;
    dpg_problem *problem = NULL;
    dpg_solver *solver = NULL;
    dpg_status status = DPG_STATUS_UNKNOWN;

    if (dpg_function_custom(4, &own_f, &f) || dpg_function_custom(3, &own_g, &g) ||
        dpg_operator_differences(4, 1, &A) || dpg_problem_new(f, g, A, &problem) ||
        dpg_solver_new(problem, NULL, &solver) || dpg_solver_solve(solver, &status) ||
        dpg_solver_primal(solver, x, 4)) {
        fprintf(stderr, "%s\n", dpg_last_error());
    } else {
        printf("%s: %.3f %.3f %.3f %.3f\n", dpg_status_name(status), x[0], x[1], x[2], x[3]);
    }
    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_operator_free(A);
    dpg_function_free(f);
    dpg_function_free(g);
    return status != DPG_STATUS_SOLVED;
}
