// The time and memory to share 4 resources among many agents. Usage: mpi_agents [AGENTS]
#include "market.h"

int main(int argc, char **argv) {
    int rank, size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    size_t agents = argc > 1 ? strtoull(argv[1], NULL, 10) : 10000000;
    dpg_communicator *world;
    must(dpg_communicator_from_mpi(MPI_COMM_WORLD, &world));
    dpg_problem *part = market(agents, 4);

    dpg_solver *solver;
    dpg_status status;
    MPI_Barrier(MPI_COMM_WORLD);
    double started = MPI_Wtime();
    must(dpg_solver_new_distributed(part, NULL, world, DPG_BY_VARIABLES, &solver));
    dpg_problem_free(part);
    must(dpg_solver_solve(solver, &status));
    double first = MPI_Wtime() - started;

    // The same solve again shows the time without the system's cost of fresh memory.
    must(dpg_solver_cold_start(solver));
    must(dpg_solver_solve(solver, &status));

    dpg_report report = {.struct_size = sizeof report};
    must(dpg_solver_report(solver, &report));
    double mebibytes = peak_mebibytes();
    if (rank == 0) {
        printf("%d ranks, %zu agents: %s in %zu iterations, objective %.9g, %.3f s with set-up, "
               "%.3f s again, %.0f MiB per rank\n",
               size, agents, dpg_status_name(status), report.iterations, report.objective, first,
               report.solve_time, mebibytes);
    }
    dpg_solver_free(solver);
    dpg_communicator_free(world);
    MPI_Finalize();
    return status != DPG_STATUS_SOLVED;
}
