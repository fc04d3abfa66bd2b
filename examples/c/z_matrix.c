// The nearest positive semidefinite matrix of order 100 with a unit diagonal and no positive entry
// off it.
#include "example.h"

enum { N = 100 };

int main(void) {
    double *G = normals(N * N, 1), *X = zeros(N * N), zero = 0, largest = -INFINITY;
    for (size_t i = 0; i < N; i++) {
        for (size_t j = 0; j < i; j++) {
            G[i * N + j] = G[j * N + i] = (G[i * N + j] + G[j * N + i]) / 2;
        }
    }

    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_model_nearest_correlation(N, G, N * N, NULL, 0, NULL, 0, &zero, 1, 0, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    solve(solver);
    must(dpg_solver_primal(solver, X, N * N));
    for (size_t k = 0; k < N * N; k++) {
        if (k / N != k % N) largest = fmax(largest, X[k]);
    }
    printf("largest entry off the diagonal: %.1e\n", largest);

    dpg_solver_free(solver);
    dpg_problem_free(problem);
    free(G), free(X);
    return largest < 1e-5 ? 0 : 1;
}
