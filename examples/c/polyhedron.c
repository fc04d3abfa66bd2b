// Projects a point on 2000 halfspaces in 1000 variables:
// minimize |x - point|^2 / 2 subject to Ax <= b.
#include "example.h"

enum { M = 2000, N = 1000 };

int main(void) {
    double *entries = normals(M * N, 1), *point = normals(N, 1), b[M], x[N], Ax[M], z[M];
    for (size_t i = 0; i < M; i++) b[i] = uniform();

    dpg_function *f, *g;
    dpg_operator *A;
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_function_squared_distance(point, N, 1, &f));
    must(dpg_set_at_most(b, M, &g));
    // Borrowing saves a copy of 16 MB. The entries must then outlive the solver.
    must(dpg_operator_dense_borrowed(M, N, entries, DPG_ROW_MAJOR, N, &A));
    must(dpg_problem_new(f, g, A, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    solve(solver);

    size_t active = 0;
    double violation = 0;
    must(dpg_solver_primal(solver, x, N));
    must(dpg_solver_dual(solver, z, M));
    must(dpg_operator_apply(A, x, N, Ax, M));
    for (size_t i = 0; i < M; i++) {
        active += z[i] > 0;
        violation = fmax(violation, Ax[i] - b[i]);
    }
    printf("%zu halfspaces are active; the worst is violated by %.1e\n", active, violation);

    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_operator_free(A);
    dpg_function_free(f), dpg_function_free(g);
    free(entries), free(point);
    return violation < 1e-5 ? 0 : 1;
}
