// Projection on dense halfspaces. Prints the time of a plain read of the matrix, of two dgemv
// calls, of an iteration with a fixed step and, if the run is long, of one with the default step.
#include "timing.h"
#include <cblas.h>

enum { LANES = 32, ROUNDS = 3, LONG_RUN = 50, WHOLE_SOLVE = 100000 };

// Independent sums, so that the loop waits for nothing but memory.
static double read_all(const double *values, size_t count) {
    double sums[LANES] = {0}, total = 0;
    for (size_t i = 0; i + LANES <= count; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) sums[lane] += values[i + lane];
    for (size_t lane = 0; lane < LANES; lane++) total += sums[lane];
    return total;
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: dense_pass ROWS COLUMNS ITERATIONS");
    size_t m = atol(argv[1]), n = atol(argv[2]), iterations = atol(argv[3]);
    double *a = zeros(m * n), *point = normals(n, 1), *lo = zeros(m), *hi = zeros(m);
    double *image = zeros(m), *back = zeros(n);
    for (size_t k = 0; k < m * n; k++) a[k] = sqrt(12) * (uniform() - 0.5);
    for (size_t i = 0; i < m; i++) lo[i] = -INFINITY, hi[i] = uniform();

    // The matrix is borrowed, so all four read the same memory.
    dpg_operator *A;
    dpg_problem *problem;
    must(dpg_operator_dense_borrowed(m, n, a, DPG_ROW_MAJOR, n, &A));
    must(dpg_model_project_on_polyhedron(point, n, A, lo, m, hi, m, &problem));
    // With independent entries of variance 1, |A| is close to sqrt(m) + sqrt(n).
    dpg_solver *fixed = accelerated(problem, 0.95 / pow(sqrt(m) + sqrt(n), 2), iterations);
    dpg_solver *usual = iterations >= LONG_RUN ? accelerated(problem, 0, WHOLE_SOLVE) : NULL;

    double best[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
    size_t repeats = 1 + iterations / 4;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        for (size_t k = 0; k < repeats; k++) {
            const double *volatile unknown = a; // Keeps the compiler from reading only once.
            require(isfinite(read_all(unknown, m * n)), "the matrix is not finite");
        }
        best[0] = fmin(best[0], (now() - start) / repeats);
        start = now();
        for (size_t k = 0; k < repeats; k++) {
            cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, a, n, point, 1, 0, image, 1);
            cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, a, n, image, 1, 0, back, 1);
        }
        best[1] = fmin(best[1], (now() - start) / repeats);
        best[2] = fmin(best[2], iteration_time(fixed));
        if (usual) best[3] = fmin(best[3], iteration_time(usual));
    }
    for (int k = 0; k < (usual ? 4 : 3); k++) printf("%g ", best[k]);
    putchar('\n');

    dpg_solver_free(fixed), dpg_solver_free(usual), dpg_problem_free(problem), dpg_operator_free(A);
    free(a), free(point), free(lo), free(hi), free(image), free(back);
    return 0;
}
