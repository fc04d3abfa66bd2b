// What the examples share: error handling, random data, and solving with a printed summary.
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <dpg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// Ends the program if a call failed.
static inline void must(dpg_error error) {
    if (!error) return;
    fprintf(stderr, "error: %s\n", dpg_last_error());
    exit(1);
}

static inline double *zeros(size_t count) {
    double *values = calloc(count ? count : 1, sizeof *values);
    if (!values) {
        fputs("error: out of memory\n", stderr);
        exit(1);
    }
    return values;
}

// Uniform on (0, 1), and the same on every platform, which rand() is not.
static inline double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(state >> 12) + 0.5) / 4503599627370496.0;
}

static inline double *normals(size_t count, double deviation) {
    double *values = zeros(count);
    for (size_t i = 0; i < count; i++) {
        double radius = sqrt(-2 * log(uniform()));
        values[i] = deviation * radius * cos(6.283185307179586 * uniform());
    }
    return values;
}

static inline dpg_operator *dense(size_t rows, size_t cols, const double *values) {
    dpg_operator *A;
    must(dpg_operator_dense(rows, cols, values, DPG_ROW_MAJOR, cols, &A));
    return A;
}

static inline dpg_operator *random_matrix(size_t rows, size_t cols, double deviation) {
    double *values = normals(rows * cols, deviation);
    dpg_operator *A = dense(rows, cols, values);
    free(values);
    return A;
}

// Solves and prints a summary. Ends the program unless the status is "solved".
static inline void solve(dpg_solver *solver) {
    dpg_status status;
    dpg_report report = {.struct_size = sizeof report};
    must(dpg_solver_solve(solver, &status));
    must(dpg_solver_report(solver, &report));
    printf("status     %s after %zu iterations of %s\n", dpg_status_name(status),
           report.iterations, dpg_method_name(report.method));
    printf("time       %.2g s to set up, %.2g s to solve\n", report.setup_time, report.solve_time);
    printf("objective  %.9g\n", report.objective);
    printf("gap        %.1e\n", report.gap);
    if (status != DPG_STATUS_SOLVED) exit(1);
}

#endif
