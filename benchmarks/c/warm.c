// Update plus warm solve over a sequence of QPs. FILE holds P, A, q, lo and hi for each step. If
// the matrices DRIFT they are updated at each step, and otherwise the bounds are.
// For each step but the first, a line has its time in every round and then x.
#include "timing.h"

int main(int argc, char **argv) {
    require(argc == 7, "usage: warm FILE ROWS COLUMNS STEPS ROUNDS DRIFT");
    size_t m = atol(argv[2]), n = atol(argv[3]), steps = atol(argv[4]), rounds = atol(argv[5]);
    size_t matrices = (n + m) * n, stride = matrices + n + 2 * m, width = rounds + n;
    int drift = atoi(argv[6]);
    double *values = read_doubles(argv[1], steps * stride);
    double *first = values + matrices, *lines = zeros(steps * width);
    dpg_operator *P = dense(n, n, values), *A = dense(m, n, values + n * n);
    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_model_qp(P, DPG_TRIANGLE_FULL, first, n, A, first + n, m, first + n + m, m, &problem));
    must(dpg_solver_new(problem, NULL, &solver));

    for (size_t round = 0; round < rounds; round++) {
        must(dpg_solver_cold_start(solver));
        for (size_t step = 0; step < steps; step++) {
            double *q = first + step * stride, *line = lines + step * width, start = now();
            dpg_status status;
            must(dpg_solver_update_linear(solver, DPG_TERM_F, 0, q, n));
            if (drift) {
                must(dpg_solver_update_hessian(solver, NULL, 0, NULL, 0, q - matrices, n * n,
                                               DPG_TRIANGLE_FULL));
                must(dpg_solver_update_operator(solver, NULL, 0, NULL, 0, q - m * n, m * n));
            } else {
                must(dpg_solver_update_bounds(solver, DPG_TERM_G, 0, q + n, m, q + n + m, m));
            }
            must(dpg_solver_solve(solver, &status));
            must(dpg_solver_primal(solver, line + rounds, n));
            line[round] = now() - start;
            require(status == DPG_STATUS_SOLVED, dpg_status_name(status));
        }
    }
    print_lines(lines + width, steps - 1, width);

    dpg_solver_free(solver), dpg_problem_free(problem), dpg_operator_free(P), dpg_operator_free(A);
    free(values), free(lines);
    return 0;
}
