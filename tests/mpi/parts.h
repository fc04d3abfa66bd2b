// A problem of each layout that can be cut into parts, and the ranks that the tests run on.
#ifndef PARTS_H
#define PARTS_H

#include "check.h"
#include <dpg_mpi.h>

// The length of the side that is split, and of the one that is shared.
enum { SPLIT = 40, SHARED = 6 };

static const dpg_distribution LAYOUTS[] = {DPG_BY_VARIABLES, DPG_BY_TERMS};
static const dpg_method METHODS[] = {DPG_METHOD_AUTO, DPG_METHOD_DUAL_PROXIMAL_GRADIENT,
                                     DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT,
                                     DPG_METHOD_QUASI_NEWTON, DPG_METHOD_NEWTON};

typedef struct {
    size_t start, count;
} share;

static const share WHOLE = {0, SPLIT};
static int rank, size;
static share own;
static dpg_communicator *world;

// The shares are uneven, and of four ranks the second has no data.
static inline void begin(int *argc, char ***argv) {
    static const size_t ends[][5] = {{0, SPLIT}, {0, 15, SPLIT}, {0, 5, 25, SPLIT},
                                     {0, 10, 10, 28, SPLIT}};
    MPI_Init(argc, argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    CHECK(size <= 4 && *argc >= 2);
    own = (share){ends[size - 1][rank], ends[size - 1][rank + 1] - ends[size - 1][rank]};
    OK(dpg_communicator_from_mpi(MPI_COMM_WORLD, &world));
}

// A communicator may outlive MPI.
static inline int end(void) {
    MPI_Finalize();
    dpg_communicator_free(world);
    return 0;
}

// Entries start, start + 1, ... of an irregular sequence in [lo, hi].
static inline void fill(double *out, size_t start, size_t count, double seed, double lo, double hi) {
    for (size_t i = 0; i < count; i++) {
        double k = (double)(start + i + 1);
        out[i] = lo + (hi - lo) * (1 + sin(seed * k * k)) / 2;
    }
}

typedef struct {
    dpg_function *f, *g;
    dpg_operator *A;
} pieces;

// By variables, bounded costs with Ax <= b. By terms, the projection on a polyhedron.
static inline pieces pieces_of(dpg_distribution layout, share part) {
    double entries[SPLIT * SHARED], p[SPLIT], q[SPLIT], lo[SPLIT] = {0}, hi[SPLIT], b[SPLIT];
    size_t count = part.count;
    pieces made;
    fill(entries, part.start * SHARED, count * SHARED, 1, -1, 1);
    if (layout == DPG_BY_VARIABLES) {
        fill(p, part.start, count, 2, 0.5, 4);
        fill(q, part.start, count, 3, -3, 1);
        fill(hi, part.start, count, 4, 0.5, 2);
        fill(b, 0, SHARED, 5, -2, 0);
        OK(dpg_function_bounded_quadratic(p, count, q, count, lo, count, hi, count, &made.f));
        OK(dpg_set_at_most(b, SHARED, &made.g));
        OK(dpg_operator_dense(SHARED, count, entries, DPG_COLUMN_MAJOR, SHARED, &made.A));
    } else {
        fill(q, 0, SHARED, 3, -3, 3);
        fill(b, part.start, count, 5, 0.5, 2);
        made.f = distance_from(q, SHARED);
        OK(dpg_set_at_most(b, count, &made.g));
        made.A = dense(count, SHARED, entries, count * SHARED);
    }
    return made;
}

static inline dpg_problem *part_of(dpg_distribution layout, share part) {
    pieces made = pieces_of(layout, part);
    return problem_of(made.f, made.g, made.A);
}

static inline dpg_settings *settings_for(dpg_method method, double tol) {
    dpg_settings *settings;
    OK(dpg_settings_new(&settings));
    OK(dpg_settings_set_method(settings, method));
    OK(dpg_settings_set_tol(settings, tol));
    return settings;
}

// Takes over the part and the settings.
static inline dpg_error set_up(dpg_distribution layout, dpg_problem *part, dpg_settings *settings,
                               dpg_solver **solver) {
    dpg_error error = dpg_solver_new_distributed(part, settings, world, layout, solver);
    dpg_problem_free(part);
    dpg_settings_free(settings);
    return error;
}

static inline dpg_solver *distributed(dpg_distribution layout, dpg_method method, double tol) {
    dpg_solver *solver;
    OK(set_up(layout, part_of(layout, own), settings_for(method, tol), &solver));
    return solver;
}

static inline int same_on_all_ranks(double value) {
    // MPI_MAX may drop a NaN, so that has a flag of its own.
    double largest[] = {value, -value, isnan(value) != 0};
    MPI_Allreduce(MPI_IN_PLACE, largest, 3, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return largest[0] == -largest[1] && largest[2] == 0;
}

// This rank's entries of x and of z.
static inline share columns(dpg_distribution layout) {
    return layout == DPG_BY_VARIABLES ? own : (share){0, SHARED};
}

static inline share rows(dpg_distribution layout) {
    return layout == DPG_BY_TERMS ? own : (share){0, SHARED};
}

// Solves, and compares the result with that of one process.
static inline dpg_report solve_and_match(dpg_solver *solver, dpg_distribution layout) {
    double x[SPLIT], z[SPLIT], whole_x[SPLIT], whole_z[SPLIT];
    dpg_solver *alone = solver_for(part_of(layout, WHOLE), NULL);
    dpg_report expected = solve(alone), report = solve(solver);
    OK(dpg_solver_primal(alone, whole_x, layout == DPG_BY_VARIABLES ? SPLIT : SHARED));
    OK(dpg_solver_dual(alone, whole_z, layout == DPG_BY_TERMS ? SPLIT : SHARED));
    dpg_solver_free(alone);

    CHECK(expected.status == DPG_STATUS_SOLVED && report.status == DPG_STATUS_SOLVED);
    CHECK(same_on_all_ranks(report.objective) && same_on_all_ranks((double)report.iterations));
    CLOSE(report.objective, expected.objective, 1e-5);
    OK(dpg_solver_primal(solver, x, columns(layout).count));
    OK(dpg_solver_dual(solver, z, rows(layout).count));
    ALL_CLOSE(x, 1e-5, whole_x + columns(layout).start, columns(layout).count);
    ALL_CLOSE(z, 1e-4, whole_z + rows(layout).start, rows(layout).count);
    return report;
}

#endif
