// What the programs of tests/fuzz have found, each cut down to a few calls.
#include "check.h"

static void cluster_labels_checks_its_arrays(void) {
    size_t labels[2], count;
    FAILS(dpg_cluster_labels(VECTOR(NAN), INDICES(0, 1), labels, 2, &count),
          DPG_ERROR_INVALID_ARGUMENT, "y[0] is NaN");
    FAILS(dpg_cluster_labels(VECTOR(0), INDICES(0, 1), labels, (size_t)1 << 31, &count),
          DPG_ERROR_TOO_LARGE, "labels has length");
}

static void a_size_of_zero_excuses_no_other(void) {
    dpg_function *f;
    dpg_problem *problem;
    FAILS(dpg_set_nuclear_ball((size_t)1 << 31, 0, 1, &f), DPG_ERROR_TOO_LARGE, "factor of");
    FAILS(dpg_function_group_l2_norm(0, INDICES(SIZE_MAX), NULL, 0, &f), DPG_ERROR_TOO_LARGE,
          "group_size is");
    FAILS(dpg_model_convex_clustering(SIZE_MAX, NULL, 0, 1, NULL, 0, NULL, 0, &problem),
          DPG_ERROR_TOO_LARGE, "factor of");
}

static int sum_over_one_rank(void *data, double *values, size_t values_len) {
    (void)data, (void)values, (void)values_len;
    return 0;
}

static void a_rank_without_rows_drops_no_update(void) {
    dpg_communicator_callbacks callbacks = {.struct_size = sizeof callbacks, .size = 1,
                                            .all_reduce = sum_over_one_rank};
    dpg_communicator *ranks;
    dpg_solver *solver;
    dpg_problem *problem =
        problem_of(distance_from(VECTOR(1, 2)), distance_from(NULL, 0), dense(0, 2, NULL, 0));
    OK(dpg_communicator_new(&callbacks, &ranks));
    OK(dpg_solver_new_distributed(problem, NULL, ranks, DPG_BY_TERMS, &solver));
    OK(dpg_solver_update_center(solver, DPG_TERM_G, 0, NULL, 0));
    FAILS(dpg_solver_update_center(solver, DPG_TERM_G, 0, VECTOR(1)), DPG_ERROR_INVALID_ARGUMENT,
          "rank 0");
    SOLVES_TO(solver, VECTOR(1, 2));
    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_communicator_free(ranks);
}

int main(void) {
    cluster_labels_checks_its_arrays();
    a_size_of_zero_excuses_no_other();
    a_rank_without_rows_drops_no_update();
}
