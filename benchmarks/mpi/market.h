// What the MPI benchmarks share: data that do not depend on how they are dealt to the ranks.
#ifndef MARKET_H
#define MARKET_H

#include <dpg_mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static inline void must(dpg_error error) {
    if (!error) return;
    fprintf(stderr, "error: %s\n", dpg_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
}

typedef struct {
    size_t reductions, bytes;
} traffic;

static traffic total;

static inline int counted_all_reduce(void *data, double *values, size_t count) {
    (void)data;
    total.reductions++;
    total.bytes += count * sizeof *values;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

// All ranks, with their traffic counted in `total`.
static inline dpg_communicator *counting_world(void) {
    int rank, size;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    dpg_communicator_callbacks callbacks = {.struct_size = sizeof callbacks,
                                            .rank = (size_t)rank,
                                            .size = (size_t)size,
                                            .all_reduce = counted_all_reduce};
    dpg_communicator *ranks;
    must(dpg_communicator_new(&callbacks, &ranks));
    return ranks;
}

// The most memory that any rank has held.
static inline double peak_mebibytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    // Linux counts in KiB.
    double peak = (double)usage.ru_maxrss / 1024;
    MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return peak;
}

// Entries start, start + 1, ... of the sequence `stream`, uniform on [lo, hi). The caller frees them.
static inline double *uniforms(uint64_t stream, size_t start, size_t count, double lo, double hi) {
    double *values = malloc((count + 1) * sizeof *values);
    if (!values) MPI_Abort(MPI_COMM_WORLD, 1);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = ((stream << 48) + start + i + 1) * 0x9e3779b97f4a7c15u;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
        values[i] = lo + (hi - lo) * (double)(bits >> 11) / 9007199254740992.0;
    }
    return values;
}

// This rank's even share of `total` items.
static inline size_t own_share(size_t total, size_t *start) {
    int rank, size;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    *start = total * (size_t)rank / (size_t)size;
    return total * (size_t)(rank + 1) / (size_t)size - *start;
}

// This rank's part of a market. Each agent has a bounded quadratic cost and uses every resource,
// and the supply is about half of what the agents would take for free.
static inline dpg_problem *market(size_t agents, size_t resources) {
    size_t start, n = own_share(agents, &start);
    double *p = uniforms(1, start, n, 0.5, 2), *q = uniforms(2, start, n, -2, 0);
    double *lo = uniforms(3, start, n, 0, 0), *hi = uniforms(4, start, n, 0.5, 1.5);
    dpg_function *costs;
    must(dpg_function_bounded_quadratic(p, n, q, n, lo, n, hi, n, &costs));
    free(p), free(q), free(lo), free(hi);

    double *use = malloc((resources * n + 1) * sizeof *use);
    if (!use) MPI_Abort(MPI_COMM_WORLD, 1);
    for (size_t i = 0; i < resources; i++) {
        double *row = uniforms(6 + i, start, n, 0, 1);
        memcpy(use + i * n, row, n * sizeof *row);
        free(row);
    }
    dpg_operator *A;
    must(dpg_operator_dense(resources, n, use, DPG_ROW_MAJOR, n, &A));
    free(use);

    double *supply = uniforms(5, 0, resources, 0.15 * (double)agents, 0.17 * (double)agents);
    dpg_problem *problem;
    must(dpg_model_allocation(costs, A, supply, resources, DPG_COUPLING_AT_MOST, &problem));
    free(supply);
    dpg_function_free(costs);
    dpg_operator_free(A);
    return problem;
}

#endif
