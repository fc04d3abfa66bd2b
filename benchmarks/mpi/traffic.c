// Counts the all-reduces and their bytes, for each layout and method, with 100 shared numbers.
#include "market.h"

enum { SHARED = 100, SPLIT = 2000, MOST_ITERATIONS = 20000 };

static traffic before[MOST_ITERATIONS + 1];

static int mark(void *data, const dpg_report *report) {
    (void)data;
    before[report->iterations] = total;
    return 0;
}

static int by_bytes(const void *a, const void *b) {
    size_t first = ((const traffic *)a)->bytes, second = ((const traffic *)b)->bytes;
    return (first > second) - (first < second);
}

// This rank's part of the projection of a point on many halfspaces.
static dpg_problem *halfspaces(void) {
    size_t start, m = own_share(SPLIT, &start);
    double *point = uniforms(1, 0, SHARED, -1, 1), *b = uniforms(2, start, m, 0.5, 1.5);
    double *normals = uniforms(3, start * SHARED, m * SHARED, -1, 1);
    dpg_function *f, *g;
    dpg_operator *A;
    dpg_problem *problem;
    must(dpg_function_squared_distance(point, SHARED, 1, &f));
    must(dpg_set_at_most(b, m, &g));
    must(dpg_operator_dense(m, SHARED, normals, DPG_ROW_MAJOR, SHARED, &A));
    must(dpg_problem_new(f, g, A, &problem));
    free(point), free(b), free(normals);
    dpg_function_free(f), dpg_function_free(g), dpg_operator_free(A);
    return problem;
}

static void measure(const dpg_communicator *ranks, int speak, dpg_distribution layout,
                    dpg_method method) {
    dpg_problem *part = layout == DPG_BY_TERMS ? halfspaces() : market(SPLIT, SHARED);
    dpg_settings *settings;
    dpg_solver *solver;
    dpg_status status;
    dpg_monitor_callbacks monitor = {.struct_size = sizeof monitor, .progress = mark};
    dpg_report report = {.struct_size = sizeof report};
    must(dpg_settings_new(&settings));
    must(dpg_settings_set_method(settings, method));
    must(dpg_settings_set_max_iterations(settings, MOST_ITERATIONS));
    must(dpg_solver_new_distributed(part, settings, ranks, layout, &solver));
    must(dpg_solver_set_monitor(solver, &monitor));
    total = (traffic){0, 0};
    must(dpg_solver_solve(solver, &status));
    must(dpg_solver_report(solver, &report));
    if (status != DPG_STATUS_SOLVED) MPI_Abort(MPI_COMM_WORLD, 1);

    size_t count = report.iterations;
    before[count] = total;
    for (size_t k = 0; k < count; k++) {
        before[k].reductions = before[k + 1].reductions - before[k].reductions;
        before[k].bytes = before[k + 1].bytes - before[k].bytes;
    }
    qsort(before, count, sizeof *before, by_bytes);
    if (speak) {
        printf("%-9s %-34s %5zu iterations; median %zu, %zu B; mean %.2f, %.0f B\n",
               layout == DPG_BY_TERMS ? "terms" : "variables", dpg_method_name(method), count,
               before[count / 2].reductions, before[count / 2].bytes,
               (double)total.reductions / (double)count, (double)total.bytes / (double)count);
    }
    dpg_solver_free(solver), dpg_settings_free(settings), dpg_problem_free(part);
}

int main(int argc, char **argv) {
    int rank, size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    dpg_communicator *ranks = counting_world();
    if (rank == 0) printf("All-reduces and their bytes per iteration, on %d ranks\n", size);
    for (dpg_distribution layout = DPG_BY_VARIABLES; layout <= DPG_BY_TERMS; layout++) {
        measure(ranks, rank == 0, layout, DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT);
        measure(ranks, rank == 0, layout, DPG_METHOD_QUASI_NEWTON);
    }
    dpg_communicator_free(ranks);
    MPI_Finalize();
    return 0;
}
