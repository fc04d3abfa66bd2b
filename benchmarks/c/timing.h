// What the timed programs share. Each prints lines of numbers, with times in seconds.
#ifndef TIMING_H
#define TIMING_H

#include "example.h"
#include <time.h>

static inline void require(int holds, const char *otherwise) {
    if (holds) return;
    fprintf(stderr, "error: %s\n", otherwise);
    exit(1);
}

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static inline double *read_doubles(const char *path, size_t count) {
    double *values = zeros(count);
    FILE *file = fopen(path, "rb");
    require(file && fread(values, sizeof *values, count, file) == count, "cannot read the data");
    fclose(file);
    return values;
}

static inline void print_lines(const double *numbers, size_t lines, size_t width) {
    for (size_t k = 0; k < lines * width; k++)
        printf("%.17g%c", numbers[k], (k + 1) % width ? ' ' : '\n');
}

// A solver on the accelerated dual method. With a step of 0 it finds its own.
static inline dpg_solver *accelerated(const dpg_problem *problem, double step, size_t iterations) {
    dpg_settings *settings;
    dpg_solver *solver;
    must(dpg_settings_new(&settings));
    must(dpg_settings_set_method(settings, DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT));
    must(dpg_settings_set_max_iterations(settings, iterations));
    if (step > 0) must(dpg_settings_set_step(settings, step));
    must(dpg_solver_new(problem, settings, &solver));
    dpg_settings_free(settings);
    return solver;
}

// The time of a cold solve over its iterations, so that each bears its share of the certificates.
static inline double iteration_time(dpg_solver *solver) {
    dpg_status status;
    dpg_report report = {.struct_size = sizeof report};
    must(dpg_solver_cold_start(solver));
    must(dpg_solver_solve(solver, &status));
    must(dpg_solver_report(solver, &report));
    require(status == DPG_STATUS_SOLVED || status == DPG_STATUS_ITERATION_LIMIT,
            dpg_status_name(status));
    require(report.iterations > 0, "the solve took no iteration");
    return report.solve_time / (double)report.iterations;
}

#endif
