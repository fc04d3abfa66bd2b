// Least squares (2000 x 1000) plus 500 Euclidean norms of 10 rows each:
// minimize |Cx - d|^2 / 2 + sum_k |B_k x|.
#include "example.h"

enum { SAMPLES = 2000, N = 1000, NORMS = 500, ROWS = 10, M = NORMS * ROWS };

int main(void) {
    dpg_operator *C = random_matrix(SAMPLES, N, 1), *B = random_matrix(M, N, 0.35);
    double *d = normals(SAMPLES, 1), weights[NORMS], x[N], Bx[M];
    size_t group_size = ROWS;
    for (size_t k = 0; k < NORMS; k++) weights[k] = 1;

    dpg_function *f, *g;
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_function_least_squares(C, d, SAMPLES, &f));
    must(dpg_function_group_l2_norm(M, &group_size, 1, weights, NORMS, &g));
    must(dpg_problem_new(f, g, B, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    solve(solver);

    double misfit, penalty;
    must(dpg_solver_primal(solver, x, N));
    must(dpg_operator_apply(B, x, N, Bx, M));
    must(dpg_function_value(f, x, N, &misfit));
    must(dpg_function_value(g, Bx, M, &penalty));
    printf("the least squares cost %.4f, and the norms %.4f\n", misfit, penalty);

    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_function_free(f), dpg_function_free(g);
    dpg_operator_free(C), dpg_operator_free(B);
    free(d);
    return 0;
}
