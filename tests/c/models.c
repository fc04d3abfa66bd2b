// Each ready model on a case that is solved by hand.
#include "check.h"

#define FUNCTIONS(...) ITEMS(const dpg_function *, __VA_ARGS__)
#define FULL DPG_TRIANGLE_FULL

static dpg_problem *problem;
static dpg_solver *solver;

static void set_up(void) {
    dpg_solver_free(solver);
    solver = solver_for(problem, NULL);
}

// The call makes a problem with this solution. Its solver is kept until the next.
#define MODEL(call, ...) (OK(call), set_up(), SOLVES_TO(solver, __VA_ARGS__))

static void constrained(void) {
    dpg_operator *sum = dense(1, 2, VECTOR(1, 1)), *P = dense(2, 2, VECTOR(1, 0, 0, 3));
    dpg_function *f = distance_from(VECTOR(3, 1)), *orthant = nonnegative(2), *line;
    double price;
    OK(dpg_set_hyperplane(VECTOR(1, 1), 1, &line));
    MODEL(dpg_model_qp(P, FULL, VECTOR(0, -4), sum, VECTOR(4), VECTOR(9), &problem), VECTOR(2, 2));
    MODEL(dpg_model_project_on_polyhedron(VECTOR(3, 1), sum, VECTOR(0), VECTOR(2), &problem),
          VECTOR(2, 0));
    MODEL(dpg_model_project_on_intersection(VECTOR(3, 1), FUNCTIONS(line, orthant), &problem),
          VECTOR(1, 0));
    MODEL(dpg_model_minimize_over_intersection(f, FUNCTIONS(line, orthant), &problem),
          VECTOR(1, 0));
    MODEL(dpg_model_allocation(f, sum, VECTOR(6), DPG_COUPLING_AT_MOST, &problem), VECTOR(3, 1));
    MODEL(dpg_model_allocation(f, sum, VECTOR(6), DPG_COUPLING_EQUAL, &problem), VECTOR(4, 2));
    OK(dpg_solver_dual(solver, &price, 1));
    CLOSE(price, -1, 1e-4);
    MODEL(dpg_model_exchange(FUNCTIONS(f, f), &problem), VECTOR(0, 0, 0, 0));
    MODEL(dpg_model_conic(VECTOR(2, 1), sum, VECTOR(5), FUNCTIONS(orthant), &problem),
          VECTOR(0, 5));
    MODEL(dpg_model_cone_program(P, FULL, VECTOR(0, 0), sum, VECTOR(-4), 0, 1, NULL, 0, NULL, 0,
                                 0, NULL, 0, &problem),
          VECTOR(-3, -1));
    dpg_function_free(f), dpg_function_free(orthant), dpg_function_free(line);
    dpg_operator_free(sum), dpg_operator_free(P);
}

static void fitting(void) {
    dpg_function *f = distance_from(VECTOR(3, 4));
    dpg_operator *identity;
    OK(dpg_operator_identity(2, &identity));
    MODEL(dpg_model_norm_approximation(f, identity, VECTOR(0, 4), DPG_NORM_L1, &problem),
          VECTOR(2, 4));
    MODEL(dpg_model_norm_approximation(f, identity, VECTOR(0, 0), DPG_NORM_L2, &problem),
          VECTOR(2.4, 3.2));
    MODEL(dpg_model_norm_approximation(f, identity, VECTOR(0, 1), DPG_NORM_LINF, &problem),
          VECTOR(2.5, 3.5));
    MODEL(dpg_model_sum_of_norms(f, ITEMS(const dpg_operator *, identity, identity), &problem),
          VECTOR(1.8, 2.4));
    MODEL(dpg_model_trend_filter(VECTOR(0, 0, 3), 1, 1, &problem), VECTOR(0.5, 0.5, 2));
    MODEL(dpg_model_tv_denoise(INDICES(1, 3), VECTOR(0, 0, 3), 1, 0, 0, 1.5, &problem),
          VECTOR(0.5, 0.5, 1.5));
    dpg_function_free(f);
    dpg_operator_free(identity);
}

static void correlation(void) {
#define NEAREST(...) dpg_model_nearest_correlation(2, VECTOR(1, 2, 2, 1), __VA_ARGS__, &problem)
    MODEL(NEAREST(NULL, 0, NULL, 0, NULL, 0, 0), VECTOR(1, 1, 1, 1));
    MODEL(NEAREST(NULL, 0, NULL, 0, NULL, 0, 0.25), VECTOR(1, 0.75, 0.75, 1));
    MODEL(NEAREST(NULL, 0, VECTOR(-1), VECTOR(0.5), 0), VECTOR(1, 0.5, 0.5, 1));
    // With both correlations of the first variable fixed at 0.8, the third is at least 0.28.
    MODEL(dpg_model_nearest_correlation(3, VECTOR(1, 0.8, 0.8, 0.8, 1, 0, 0.8, 0, 1),
                                        ITEMS(const uint8_t, 0, 1, 1, 0, 0, 0, 0, 0, 0), NULL, 0,
                                        NULL, 0, 0, &problem),
          VECTOR(1, 0.8, 0.8, 0.8, 1, 0.28, 0.8, 0.28, 1));
}

static void clustering(void) {
    double y[2];
    size_t labels[3], count;
    MODEL(dpg_model_convex_clustering(1, VECTOR(0, 0.5, 9), 1, INDICES(0, 1, 1, 2), NULL, 0,
                                      &problem),
          VECTOR(0.75, 0.75, 8));
    OK(dpg_solver_auxiliary(solver, y, 2));
    OK(dpg_cluster_labels(y, 2, INDICES(0, 1, 1, 2), labels, 3, &count));
    CHECK(count == 2 && labels[0] == 0 && labels[1] == 0 && labels[2] == 1);
}

static void in_one_dimension(void) {
    dpg_operator *one = dense(1, 1, VECTOR(1)), *two = dense(1, 1, VECTOR(2));
    dpg_operator *three = dense(1, 1, VECTOR(3));
    // u^2 / 2 + 3 (2 x0 + u)^2 / 2 is least at u = -1.5 x0, unless the bound u >= -2 binds.
    MODEL(dpg_model_mpc(1, two, one, two, one, three, FULL, VECTOR(-9), VECTOR(9), VECTOR(-2),
                        VECTOR(0), VECTOR(1), NULL, 0, &problem),
          VECTOR(-1.5, 0.5));
    OK(dpg_solver_update_right_hand_side(solver, DPG_TERM_F, 0, VECTOR(2)));
    SOLVES_TO(solver, VECTOR(-2, 2));
    // x1^2 - x1 + 4 x2 with x1 + 2 x2 = 5 is least at x1 = 1.5.
    MODEL(dpg_model_coupled_qp_lp(two, FULL, VECTOR(-1), one, VECTOR(0), VECTOR(4), VECTOR(4),
                                  three, VECTOR(-3), VECTOR(30), one, two, VECTOR(5), &problem),
          VECTOR(1.5, 1.75));
    dpg_operator_free(one), dpg_operator_free(two), dpg_operator_free(three);
}

static dpg_options *options;

static void forget_options(void) {
    dpg_options_free(options);
    OK(dpg_options_new(&options));
}

static void with_options(void) {
    forget_options();
    OK(dpg_options_set(options, "times", VECTOR(0, 1, 3)));
    OK(dpg_options_set(options, "nan_is_missing", VECTOR(1)));
    MODEL(dpg_model_trend_filter_with(VECTOR(0, NAN, 3), 1, 2, options, &problem), VECTOR(0, 1, 3));
    // Two pixels of two channels each move by the weight along their difference (3, 4).
    forget_options();
    OK(dpg_options_set(options, "channel_axis", VECTOR(1)));
    MODEL(dpg_model_tv_denoise_with(ITEMS(size_t, 2, 2), VECTOR(0, 0, 3, 4), 1, 1, -INFINITY,
                                    INFINITY, options, &problem),
          VECTOR(0.6, 0.8, 2.4, 3.2));
    forget_options();
    OK(dpg_options_set(options, "covariance", VECTOR(1)));
    MODEL(dpg_model_nearest_correlation_with(2, VECTOR(4, 9, 9, 9), NULL, 0, NULL, 0, NULL, 0, 0,
                                             options, &problem),
          VECTOR(4, 6, 6, 9));
    // u^2 / 2 + 3 (a + u)^2 / 2 is least at u = -0.75 a, unless the rate limit u >= -1 binds.
    forget_options();
    const char *names[] = {"A", "B", "Q", "R", "initial_state", "previous_input", "rate_lo"};
    const double values[] = {2, 1, 3, 1, 1, 0, -1};
    for (int k = 0; k < 7; k++) OK(dpg_options_set(options, names[k], values + k, 1));
    MODEL(dpg_model_controller(1, 1, 1, options, &problem), VECTOR(-1, 1));
    OK(dpg_solver_update_option(solver, "A", VECTOR(1)));
    SOLVES_TO(solver, VECTOR(-0.75, 0.25));
    dpg_options_free(options);

    size_t edges[6], count;
    double weights[3];
    OK(dpg_neighbor_graph(1, VECTOR(0, 1, 4), 1, 1, edges, 6, weights, 3, &count));
    CHECK(count == 2 && edges[0] == 0 && edges[1] == 1 && edges[2] == 1 && edges[3] == 2);
    CLOSE(weights[1], exp(-9.0 / 5), 1e-12);
}

static void new_matrices(void) {
    dpg_operator *sum = dense(1, 2, VECTOR(1, 1)), *P = dense(2, 2, VECTOR(1, 0, 0, 3));
    MODEL(dpg_model_qp(P, FULL, VECTOR(0, -4), sum, VECTOR(4), VECTOR(9), &problem), VECTOR(2, 2));
    OK(dpg_solver_update_operator(solver, NULL, 0, NULL, 0, VECTOR(2, 2)));
    SOLVES_TO(solver, VECTOR(0.5, 1.5));
    OK(dpg_solver_update_hessian(solver, ITEMS(size_t, 0, 1), ITEMS(size_t, 0, 1), VECTOR(1, 1), FULL));
    SOLVES_TO(solver, VECTOR(0, 4));
    dpg_operator_free(sum), dpg_operator_free(P);
}

int main(void) {
    with_options();
    new_matrices();
    fitting();
    correlation();
    clustering();
    in_one_dimension();
    constrained();
    dpg_solver_free(solver);
}
