// A strongly convex QP and an LP, each with its own inequalities, coupled by equations:
// minimize x1'P x1 / 2 + q'x1 + c'x2 subject to G1 x1 <= h1, G2 x2 <= h2 and A1 x1 + A2 x2 = b.
// Alternating minimization solves the two parts in turn.
#include "example.h"

enum { N = 100, INEQUALITIES = 200, COUPLINGS = 20 };

// P = R'R for a tall random R, which is positive definite.
static dpg_operator *random_hessian(void) {
    dpg_operator *R = random_matrix(2 * N, N, 1 / sqrt(N)), *transposed, *P;
    must(dpg_operator_transpose(R, &transposed));
    must(dpg_operator_product(transposed, R, &P));
    dpg_operator_free(R), dpg_operator_free(transposed);
    return P;
}

int main(void) {
    dpg_operator *P = random_hessian();
    dpg_operator *G1 = random_matrix(INEQUALITIES, N, 1), *A1 = random_matrix(COUPLINGS, N, 1);
    dpg_operator *G2 = random_matrix(INEQUALITIES, N, 1), *A2 = random_matrix(COUPLINGS, N, 1);
    double *q = normals(N, 1), *b = normals(COUPLINGS, 0.1), c[N], x[2 * N];
    double lo[INEQUALITIES], h1[INEQUALITIES], h2[INEQUALITIES], multipliers[INEQUALITIES];
    for (size_t i = 0; i < INEQUALITIES; i++) {
        lo[i] = -INFINITY, h1[i] = uniform(), h2[i] = uniform();
        multipliers[i] = -uniform() / sqrt(INEQUALITIES);
    }
    // A cost that is a negative combination of the rows of G2 keeps the LP bounded.
    must(dpg_operator_apply_adjoint(G2, multipliers, INEQUALITIES, c, N));

    dpg_problem *problem;
    dpg_solver *solver;
    must(dpg_model_coupled_qp_lp(P, DPG_TRIANGLE_FULL, q, N, G1, lo, INEQUALITIES, h1, INEQUALITIES,
                                 c, N, G2, lo, INEQUALITIES, h2, INEQUALITIES,
                                 A1, A2, b, COUPLINGS, &problem));
    must(dpg_solver_new(problem, NULL, &solver));
    solve(solver);

    double first[COUPLINGS], second[COUPLINGS], violation = 0;
    must(dpg_solver_primal(solver, x, 2 * N));
    must(dpg_operator_apply(A1, x, N, first, COUPLINGS));
    must(dpg_operator_apply(A2, x + N, N, second, COUPLINGS));
    for (size_t i = 0; i < COUPLINGS; i++) {
        violation = fmax(violation, fabs(first[i] + second[i] - b[i]));
    }
    printf("the coupling holds to %.1e\n", violation);

    dpg_solver_free(solver);
    dpg_problem_free(problem);
    dpg_operator *matrices[] = {P, G1, G2, A1, A2};
    for (size_t k = 0; k < 5; k++) dpg_operator_free(matrices[k]);
    free(q), free(b);
    return violation < 1e-4 ? 0 : 1;
}
