// Assertions and small problems that the C tests share. A failed check prints and exits.
#ifndef CHECK_H
#define CHECK_H

#include <dpg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
// An array literal followed by its length, as the library takes arrays.
#define ITEMS(type, ...) (type[]){__VA_ARGS__}, COUNT(((type[]){__VA_ARGS__}))
#define VECTOR(...) ITEMS(const double, __VA_ARGS__)
#define INDICES(...) ITEMS(const size_t, __VA_ARGS__)

#define HERE(code) __FILE__, __LINE__, #code
#define CHECK(condition) check_at(HERE(condition), condition, "is false")
#define OK(call) check_ok(HERE(call), call)
// The call fails with this code, and its message contains `text`.
#define FAILS(call, code, text) check_fails(HERE(call), call, code, text)
#define CLOSE(actual, expected, tol) \
    check_all(HERE(actual), tol, &(double){actual}, VECTOR(expected))
// ALL_CLOSE(actual, tol, expected, count)
#define ALL_CLOSE(actual, tol, ...) check_all(HERE(actual), tol, actual, __VA_ARGS__)

static inline void check_at(const char *file, int line, const char *code, int holds,
                            const char *detail) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s: %s\n", file, line, code, detail);
    _Exit(1);
}

static inline void check_ok(const char *file, int line, const char *code, dpg_error error) {
    check_at(file, line, code, error == DPG_OK, dpg_last_error());
}

static inline void check_fails(const char *file, int line, const char *code, dpg_error error,
                               dpg_error expected, const char *text) {
    check_at(file, line, code, error != DPG_OK, "succeeded");
    int as_expected = error == expected && strstr(dpg_last_error(), text);
    check_at(file, line, code, as_expected, dpg_last_error());
}

static inline void check_all(const char *file, int line, const char *code, double tol,
                             const double *actual, const double *expected, size_t count) {
    for (size_t i = 0; i < count; i++) {
        char detail[100];
        snprintf(detail, sizeof detail, "[%zu] is %.15g; expected %.15g", i,
                 actual[i], expected[i]);
        int close = actual[i] == expected[i] || fabs(actual[i] - expected[i]) <= tol;
        check_at(file, line, code, close, detail);
    }
}

// The functions below take over the handles that they are given.

static inline dpg_solver *solver_for(dpg_problem *problem, const dpg_settings *settings) {
    dpg_solver *solver;
    OK(dpg_solver_new(problem, settings, &solver));
    dpg_problem_free(problem);
    return solver;
}

static inline dpg_problem *problem_of(dpg_function *f, dpg_function *g, dpg_operator *A) {
    dpg_problem *problem;
    OK(dpg_problem_new(f, g, A, &problem));
    dpg_function_free(f);
    dpg_function_free(g);
    dpg_operator_free(A);
    return problem;
}

static inline dpg_operator *dense(size_t rows, size_t cols, const double *values, size_t count) {
    dpg_operator *A;
    CHECK(count == rows * cols);
    OK(dpg_operator_dense(rows, cols, values, DPG_ROW_MAJOR, cols, &A));
    return A;
}

static inline dpg_function *distance_from(const double *center, size_t n) {
    dpg_function *f;
    OK(dpg_function_squared_distance(center, n, 1, &f));
    return f;
}

static inline dpg_function *nonnegative(size_t n) {
    dpg_function *g;
    OK(dpg_set_nonnegative_orthant(n, &g));
    return g;
}

static inline dpg_report solve(dpg_solver *solver) {
    dpg_status status;
    dpg_report report = {.struct_size = sizeof report};
    OK(dpg_solver_solve(solver, &status));
    OK(dpg_solver_report(solver, &report));
    CHECK(report.status == status);
    return report;
}

// The solver reaches this x.
#define SOLVES_TO(solver, ...) check_solution(HERE(solver), solver, __VA_ARGS__)

static inline void check_solution(const char *file, int line, const char *code, dpg_solver *solver,
                                  const double *expected, size_t n) {
    double x[32];
    dpg_status status = solve(solver).status;
    check_at(file, line, code, status == DPG_STATUS_SOLVED, dpg_status_name(status));
    check_ok(file, line, code, dpg_solver_primal(solver, x, n));
    check_all(file, line, code, 1e-4, x, expected, n);
}

// The nondecreasing fit to five numbers: the last four pool to their mean.
#define SAMPLES VECTOR(1, 3, 2, 4, 0)
#define FIT VECTOR(1, 2.25, 2.25, 2.25, 2.25)

static inline dpg_operator *differences(void) {
    dpg_operator *A;
    OK(dpg_operator_differences(5, 1, &A));
    return A;
}

static inline dpg_problem *monotone_fit(void) {
    return problem_of(distance_from(SAMPLES), nonnegative(4), differences());
}

#endif
