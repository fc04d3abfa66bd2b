// Repairs a correlation matrix: finds the nearest positive semidefinite one with a unit diagonal.
// Usage: nearest_correlation [matrix.csv [repaired.csv]]
#include "csv.h"
#include "example.h"

// Correlations that were estimated pair by pair, and that no four assets can have together.
static const double estimates[4 * 4] = {
    1.0,  0.9, 0.7, -0.3,
    0.9,  1.0, 0.2, 0.5,
    0.7,  0.2, 1.0, 0.6,
    -0.3, 0.5, 0.6, 1.0,
};

static int print_line(void *data, const char *line) {
    (void)data;
    puts(line);
    return 0;
}

static double *repair(const double *G, size_t n) {
    dpg_problem *problem;
    dpg_settings *settings;
    dpg_solver *solver;
    dpg_monitor_callbacks monitor = {.struct_size = sizeof monitor, .log = print_line};
    double *X = zeros(n * n);
    // No fixed entries, no bounds on entries, and a floor of 0 on the eigenvalues.
    must(dpg_model_nearest_correlation(n, G, n * n, NULL, 0, NULL, 0, NULL, 0, 0, &problem));
    must(dpg_settings_new(&settings));
    must(dpg_settings_set_tol(settings, 1e-11));
    must(dpg_settings_set_check_interval(settings, 1)); // Each check is a line of the log.
    must(dpg_solver_new(problem, settings, &solver));
    must(dpg_solver_set_monitor(solver, &monitor));
    solve(solver);
    must(dpg_solver_primal(solver, X, n * n));
    dpg_solver_free(solver);
    dpg_settings_free(settings);
    dpg_problem_free(problem);
    return X;
}

int main(int argc, char **argv) {
    csv_matrix input = {.order = 4};
    if (argc > 3 || (argc > 1 && argv[1][0] == '-')) {
        fputs("usage: nearest_correlation [matrix.csv [repaired.csv]]\n", stderr);
        return 2;
    }
    if (argc > 1 && csv_read_matrix(argv[1], &input)) {
        fprintf(stderr, "error: %s: %s\n", argv[1], input.error);
        return 1;
    }
    const double *G = argc > 1 ? input.entries : estimates;
    size_t n = input.order;
    printf("Repairing a %zu x %zu matrix\n", n, n);

    double *X = repair(G, n), squares = 0;
    for (size_t k = 0; k < n * n; k++) squares += (X[k] - G[k]) * (X[k] - G[k]);
    printf("distance   %.9g\n", sqrt(squares));
    for (size_t k = 0; n <= 8 && k < n * n; k++) printf("%9.6f%c", X[k], (k + 1) % n ? ' ' : '\n');
    free(input.entries);
    input.entries = X;
    int failed = argc > 2 && csv_write_matrix(argv[2], &input);
    if (failed) perror(argv[2]);
    csv_free(&input);
    return failed;
}
