// The all-reduces, time and memory of a whole solve, on two ill-conditioned problems.
// Usage: mpi_conditioning allocation|fit METHOD [COUNT [SECONDS]]
#include "market.h"
#include <math.h>

enum { SHARED = 50 };

// `count` agents with bounded quadratic costs take up 50 resources exactly. Their curvatures span
// four decades, and each resource is used much like the one before it.
static dpg_problem *allocation(size_t count) {
    size_t start, n = own_share(count, &start);
    double *p = uniforms(1, start, n, -2, 2), *q = uniforms(2, start, n, -2, 0);
    double *lo = uniforms(3, start, n, 0, 0), *hi = uniforms(4, start, n, 0.5, 1.5);
    double *use = uniforms(5, start * SHARED, n * SHARED, 0, 1), supply[SHARED] = {0};
    for (size_t j = 0; j < n; j++) {
        double *column = use + j * SHARED;
        p[j] = pow(10, p[j]);
        for (int i = 0; i < SHARED; i++) {
            if (i) column[i] = column[i - 1] + pow(0.85, i) * (column[i] - 0.5);
            supply[i] += 0.4 * hi[j] * column[i];
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, supply, SHARED, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    dpg_function *costs;
    dpg_operator *A;
    dpg_problem *problem;
    must(dpg_function_bounded_quadratic(p, n, q, n, lo, n, hi, n, &costs));
    must(dpg_operator_dense(SHARED, n, use, DPG_COLUMN_MAJOR, SHARED, &A));
    free(p), free(q), free(lo), free(hi), free(use);
    must(dpg_model_allocation(costs, A, supply, SHARED, DPG_COUPLING_EQUAL, &problem));
    dpg_function_free(costs), dpg_operator_free(A);
    return problem;
}

// An l1 logistic regression on `count` samples. The 50 features are as measured: their sizes span
// four decades, and their means are ten times their spread.
static dpg_problem *fit(size_t count) {
    size_t start, m = own_share(count, &start);
    double *rows = uniforms(1, start * SHARED, m * SHARED, -1, 1);
    double *labels = uniforms(2, start, m, 0, 1), *ones = uniforms(3, start, m, 1, 1);
    double *sizes = uniforms(4, 0, SHARED, -2, 2), *truth = uniforms(5, 0, SHARED, -1, 1);
    double *lambdas = uniforms(6, 0, SHARED, 1e-4 * (double)count, 1e-4 * (double)count);
    for (int j = 0; j < SHARED; j++) sizes[j] = pow(10, sizes[j]);
    for (size_t i = 0; i < m; i++) {
        double score = 0, *row = rows + i * SHARED;
        for (int j = 0; j < SHARED; j++) {
            score += j % 2 * truth[j] * row[j];
            row[j] = sizes[j] * (row[j] + 6);
        }
        labels[i] = labels[i] < 1 / (1 + exp(-score)) ? 1 : -1;
    }
    dpg_function *penalty, *loss;
    dpg_operator *A;
    dpg_problem *problem;
    must(dpg_function_l1_norm(lambdas, SHARED, &penalty));
    must(dpg_function_logistic_loss(labels, m, ones, m, &loss));
    must(dpg_operator_dense(m, SHARED, rows, DPG_ROW_MAJOR, SHARED, &A));
    free(rows), free(labels), free(ones), free(sizes), free(truth), free(lambdas);
    must(dpg_problem_new(penalty, loss, A, &problem));
    dpg_function_free(penalty), dpg_function_free(loss), dpg_operator_free(A);
    return problem;
}

int main(int argc, char **argv) {
    int rank, size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (argc < 3) MPI_Abort(MPI_COMM_WORLD, 2);
    int is_fit = !strcmp(argv[1], "fit");
    size_t count = argc > 3 ? strtoull(argv[3], NULL, 10) : 1000000;
    dpg_method method = DPG_METHOD_AUTO;
    while (strcmp(dpg_method_name(method), argv[2])) {
        if (++method > DPG_METHOD_WORKING_SET) MPI_Abort(MPI_COMM_WORLD, 2);
    }
    dpg_problem *part = is_fit ? fit(count) : allocation(count);
    dpg_communicator *ranks = counting_world();
    dpg_settings *settings;
    must(dpg_settings_new(&settings));
    must(dpg_settings_set_method(settings, method));
    if (argc > 4) must(dpg_settings_set_time_limit(settings, atof(argv[4])));

    dpg_solver *solver;
    dpg_status status;
    MPI_Barrier(MPI_COMM_WORLD);
    double started = MPI_Wtime();
    must(dpg_solver_new_distributed(part, settings, ranks, is_fit ? DPG_BY_TERMS : DPG_BY_VARIABLES, &solver));
    must(dpg_solver_solve(solver, &status));
    double seconds = MPI_Wtime() - started, mebibytes = peak_mebibytes();
    traffic first = total;
    // The same solve again shows the time without the system's cost of fresh memory.
    if (argc <= 4) must(dpg_solver_cold_start(solver)), must(dpg_solver_solve(solver, &status));
    dpg_report report = {.struct_size = sizeof report};
    must(dpg_solver_report(solver, &report));
    if (rank == 0) {
        printf("%s of %zu on %d ranks, %s: %s by %s in %zu iterations, %zu all-reduces, %.2f MB, "
               "%.2f s with set-up, %.2f s without, %.0f MiB per rank, objective %.9g\n",
               argv[1], count, size, argv[2], dpg_status_name(status), dpg_method_name(report.method),
               report.iterations, first.reductions, 1e-6 * (double)first.bytes, seconds,
               report.solve_time, mebibytes, report.objective);
    }
    dpg_solver_free(solver), dpg_settings_free(settings), dpg_problem_free(part);
    dpg_communicator_free(ranks);
    MPI_Finalize();
    return status != DPG_STATUS_SOLVED && argc <= 4;
}
