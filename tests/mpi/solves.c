// Distributed solves against those of one process. Usage: mpi_solves match | save FILE | resume FILE
#include "parts.h"

static void match(dpg_distribution layout) {
    for (size_t k = 0; k < COUNT(METHODS); k++) {
        dpg_solver *solver = distributed(layout, METHODS[k], 1e-9);
        CHECK(solve_and_match(solver, layout).iterations > 1);
        dpg_solver_free(solver);
    }
}

// Writes the whole z.
static void save(dpg_distribution layout, FILE *file) {
    double z[SPLIT] = {0};
    dpg_solver *solver = distributed(layout, DPG_METHOD_AUTO, 1e-11);
    solve_and_match(solver, layout);
    OK(dpg_solver_dual(solver, z + rows(layout).start, rows(layout).count));
    if (layout == DPG_BY_TERMS) {
        MPI_Allreduce(MPI_IN_PLACE, z, SPLIT, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    }
    CHECK(rank != 0 || fwrite(z, sizeof z, 1, file) == 1);
    dpg_solver_free(solver);
}

static void resume(dpg_distribution layout, FILE *file) {
    double z[SPLIT];
    CHECK(fread(z, sizeof z, 1, file) == 1);
    dpg_solver *solver = distributed(layout, DPG_METHOD_AUTO, 1e-8);
    OK(dpg_solver_warm_start(solver, NULL, 0, z + rows(layout).start, rows(layout).count));
    CHECK(solve_and_match(solver, layout).iterations == 0);
    dpg_solver_free(solver);
}

int main(int argc, char **argv) {
    begin(&argc, &argv);
    int saving = !strcmp(argv[1], "save"), resuming = !strcmp(argv[1], "resume");
    FILE *file = NULL;
    if (resuming || (saving && rank == 0)) {
        CHECK(argc == 3 && (file = fopen(argv[2], saving ? "wb" : "rb")));
    }
    for (size_t k = 0; k < COUNT(LAYOUTS); k++) {
        if (saving) save(LAYOUTS[k], file);
        else if (resuming) resume(LAYOUTS[k], file);
        else match(LAYOUTS[k]);
    }
    CHECK(!file || fclose(file) == 0);
    return end();
}
