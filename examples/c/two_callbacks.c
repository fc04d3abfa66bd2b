// Fit a non-decreasing sequence to five numbers: minimize |x - a|^2 / 2 subject to Ax >= 0.
#include <dpg.h>
#include <stdio.h>

static int fit(void *a, const double *c, double *x, size_t n) { // x = argmin f(x) + c'x
    for (size_t i = 0; i < n; i++) x[i] = ((const double *)a)[i] - c[i];
    return 0;
}

static int project(void *data, const double *v, double step, double *y, size_t m) { // prox of g
    (void)data, (void)step;
    for (size_t i = 0; i < m; i++) y[i] = v[i] > 0 ? v[i] : 0;
    return 0;
}

int main(void) {
    double a[5] = {1, 3, 2, 4, 0}, x[5];
    dpg_function_callbacks own_f = {.struct_size = sizeof own_f, .data = a, .argmin = fit};
    dpg_function_callbacks own_g = {.struct_size = sizeof own_g, .prox = project};
    dpg_function *f = NULL, *g = NULL;
    dpg_operator *A = NULL;
    dpg_problem *problem = NULL;
    dpg_solver *solver = NULL;
    dpg_status status = DPG_STATUS_UNKNOWN;

    if (dpg_function_custom(5, &own_f, &f) || dpg_function_custom(4, &own_g, &g) ||
        dpg_operator_differences(5, 1, &A) || dpg_problem_new(f, g, A, &problem) ||
        dpg_solver_new(problem, NULL, &solver) || dpg_solver_solve(solver, &status) ||
        dpg_solver_primal(solver, x, 5))
        fprintf(stderr, "%s\n", dpg_last_error());
    else
        printf("%s: %.3f %.3f %.3f %.3f %.3f\n", dpg_status_name(status), x[0], x[1], x[2], x[3], x[4]);

    dpg_function_free(f), dpg_function_free(g), dpg_operator_free(A);
    dpg_problem_free(problem), dpg_solver_free(solver);
    return status != DPG_STATUS_SOLVED;
}
