// Each constructor of the catalogue gives the function of its formula in dpg.h.
#include "check.h"

#define FUNCTIONS(...) ITEMS(const dpg_function *, __VA_ARGS__)
#define X VECTOR(1, -2, 2)
#define POSITIVE VECTOR(0.5, 0.25, 0.25)
#define W VECTOR(3, 2, 1)
#define LABELS VECTOR(-1, -1, 1)

static dpg_function *f;

static double value_at(const double *x, size_t n) {
    double value;
    size_t dimension;
    OK(dpg_function_dimension(f, &dimension));
    CHECK(dimension == n);
    OK(dpg_function_value(f, x, n, &value));
    return value;
}

// The call makes an f with this value at x.
#define VALUE(call, x, value) (OK(call), CLOSE(value_at(x), value, 1e-12), dpg_function_free(f))

// The call makes a set that holds the first point and not the second.
#define SET(call, inside, outside)                                                \
    (OK(call), CHECK(value_at(inside) == 0), CHECK(value_at(outside) == INFINITY), \
     dpg_function_free(f))

static void quadratics_and_norms(void) {
    dpg_operator *C = dense(2, 3, VECTOR(1, 0, 2, 0, 3, 4));
    VALUE(dpg_function_linear(W, &f), X, 1);
    VALUE(dpg_function_squared_distance(W, 2, &f), X, 21);
    VALUE(dpg_function_diagonal_quadratic(W, LABELS, &f), X, 10.5);
    VALUE(dpg_function_bounded_quadratic(W, LABELS, X, VECTOR(5, 5, 5), &f), X, 10.5);
    VALUE(dpg_function_least_squares(C, VECTOR(1, 0), &f), X, 10);
    VALUE(dpg_function_l1_norm(W, &f), X, 9);
    VALUE(dpg_function_l2_norm(3, 2, &f), X, 6);
    VALUE(dpg_function_linf_norm(3, 3, &f), VECTOR(1, -4, 2), 12);
    VALUE(dpg_function_squared_l2_norm(W, &f), X, 7.5);
    VALUE(dpg_function_cubed_l2_norm(3, 2, &f), X, 54);
    VALUE(dpg_function_group_l2_norm(3, INDICES(3), VECTOR(2), &f), X, 6);
    VALUE(dpg_function_group_l2_norm(3, INDICES(1), W, &f), X, 9);
    VALUE(dpg_function_group_l2_norm(3, INDICES(1, 2), VECTOR(3, 1), &f), X, 3 + sqrt(8));
    VALUE(dpg_function_l1_plus_group_l2_norm(3, INDICES(3), W, VECTOR(2), &f), X, 15);
    VALUE(dpg_function_elastic_net(W, 2, &f), X, 18);
    VALUE(dpg_function_power_sum(W, 3, &f), X, 27);
    VALUE(dpg_function_total_variation_1d(3, VECTOR(1, 2), &f), X, 11);
    VALUE(dpg_function_sorted_l1_norm(W, &f), X, 11);
    VALUE(dpg_function_maximum(3, 3, &f), VECTOR(1, -4, 2), 6);
    VALUE(dpg_function_sum_of_largest(3, 2, 2, &f), X, 6);
    VALUE(dpg_function_sum_of_positive_parts(W, &f), X, 5);
    VALUE(dpg_function_nuclear_norm(2, 3, 2, &f), VECTOR(3, 0, 0, 0, -4, 0), 14);
    VALUE(dpg_function_negative_log_det(2, 2, &f), VECTOR(2, 1, 1, 2), -2 * log(3));
    dpg_operator_free(C);
}

static void losses(void) {
    VALUE(dpg_function_huber_loss(W, 1.5, &f), X, 1.5 + 3 * 1.875);
    VALUE(dpg_function_huber_norm(3, 4, 2, &f), X, 16);
    VALUE(dpg_function_hinge_loss(LABELS, W, &f), X, 6);
    VALUE(dpg_function_squared_hinge_loss(LABELS, W, &f), X, 12);
    VALUE(dpg_function_logistic_loss(LABELS, W, &f), X, 3 * log1p(exp(1)) + 3 * log1p(exp(-2)));
    VALUE(dpg_function_quantile_loss(W, 0.25, &f), X, 4.25);
    VALUE(dpg_function_cross_entropy(VECTOR(1, 1, 0), W, &f), POSITIVE, 7 * log(2) - log(0.75));
    VALUE(dpg_function_log_barrier(W, &f), POSITIVE, 9 * log(2));
    VALUE(dpg_function_negative_entropy(W, &f), POSITIVE, -3 * log(2));
    VALUE(dpg_function_kl_divergence(VECTOR(1, 1, 1), W, &f), POSITIVE, 3.75 - 3 * log(2));
    VALUE(dpg_function_simplex_negative_entropy(3, 2, &f), POSITIVE, -3 * log(2));
    VALUE(dpg_function_simplex_kl_divergence(VECTOR(0.25, 0.25, 0.5), 4, &f), POSITIVE, log(2));
}

static void rules(void) {
    dpg_function *norm, *orthant = nonnegative(3), *square = distance_from(VECTOR(0));
    dpg_operator *swap = dense(3, 3, VECTOR(0, 1, 0, 1, 0, 0, 0, 0, 1)), *row = dense(1, 3, X);
    OK(dpg_function_l1_norm(W, &norm));
    VALUE(dpg_function_separable_sum(FUNCTIONS(square, norm), &f), VECTOR(4, 1, -2, 2), 17);
    VALUE(dpg_function_scale(norm, 2, &f), X, 18);
    VALUE(dpg_function_translate(norm, W, &f), X, 15);
    VALUE(dpg_function_add_linear(norm, W, &f), X, 10);
    VALUE(dpg_function_add_quadratic(norm, W, 2, &f), X, 30);
    VALUE(dpg_function_moreau_envelope(square, 3, &f), VECTOR(4), 2);
    VALUE(dpg_function_distance_to_set(orthant, 3, &f), X, 6);
    VALUE(dpg_function_squared_distance_to_set(orthant, 5, &f), X, 10);
    VALUE(dpg_function_compose_diagonal(norm, W, &f), X, 19);
    VALUE(dpg_function_compose_orthogonal(norm, swap, &f), X, 10);
    VALUE(dpg_function_compose_smooth(square, row, &f), X, 40.5);
    SET(dpg_function_conjugate(norm, &f), W, X);
    SET(dpg_set_cone_product(FUNCTIONS(orthant), &f), W, X);
    dpg_function_free(norm), dpg_function_free(orthant), dpg_function_free(square);
    dpg_operator_free(swap), dpg_operator_free(row);
}

static void sets(void) {
    dpg_operator *row = dense(1, 2, VECTOR(1, 1));
    SET(dpg_set_box(LABELS, W, &f), VECTOR(0, 2, 1), X);
    SET(dpg_set_nonnegative_orthant(3, &f), W, X);
    SET(dpg_set_nonpositive_orthant(1, &f), VECTOR(-1), VECTOR(1));
    SET(dpg_set_zero_cone(1, &f), VECTOR(0), VECTOR(-1));
    VALUE(dpg_set_free_cone(3, &f), X, 0);
    SET(dpg_set_at_most(W, &f), LABELS, X);
    SET(dpg_set_point(W, &f), W, X);
    SET(dpg_set_halfspace(W, 2, &f), X, W);
    SET(dpg_set_hyperplane(W, 1, &f), X, LABELS);
    SET(dpg_set_slab(W, 0, 2, &f), X, LABELS);
    SET(dpg_set_affine(row, VECTOR(3), &f), VECTOR(1, 2), VECTOR(1, 1));
    SET(dpg_set_polyhedron(row, VECTOR(0), VECTOR(2), &f), VECTOR(-1, 2), VECTOR(1, 2));
    SET(dpg_set_graph(row, &f), VECTOR(1, 2, 3), W);
    SET(dpg_set_l1_ball(W, 1, &f), VECTOR(3, 2, 2), VECTOR(3, 2.6, 1.6));
    SET(dpg_set_l2_ball(W, 1, &f), VECTOR(3, 2.6, 1.6), VECTOR(3, 3, 2));
    SET(dpg_set_linf_ball(W, 1, &f), VECTOR(3, 3, 2), X);
    SET(dpg_set_simplex(3, 1, &f), POSITIVE, X);
    SET(dpg_set_box_hyperplane(LABELS, W, X, 1, &f), W, X);
    SET(dpg_set_monotone_cone(3, &f), LABELS, W);
    SET(dpg_set_second_order_cone(3, &f), W, X);
    SET(dpg_set_rotated_cone(3, &f), VECTOR(1, 2, 2), VECTOR(1, 1, 2));
    SET(dpg_set_exponential_cone(&f), VECTOR(1, 1, 3), VECTOR(1, 1, 2));
    SET(dpg_set_dual_exponential_cone(&f), VECTOR(-1, -1, 1), VECTOR(-1, -1, 0.5));
    SET(dpg_set_power_cone(0.25, &f), VECTOR(1, 16, 7), VECTOR(16, 1, 7));
    SET(dpg_set_psd_triangle_cone(2, &f), VECTOR(1, 1.4, 1), VECTOR(1, 1.5, 1));
    SET(dpg_set_psd_cone(2, 0.5, &f), VECTOR(2, 1, 1, 2), VECTOR(1, 1, 1, 1));
    SET(dpg_set_spectraplex(2, 0.5, 4, &f), VECTOR(2, 1, 1, 2), VECTOR(2, 2, 2, 2));
    SET(dpg_set_nuclear_ball(2, 2, 1.5, &f), VECTOR(1, 1, 0, 0), VECTOR(1, 0, 0, -1));
    SET(dpg_set_spectral_ball(2, 2, 1, &f), VECTOR(1, 0, 0, -1), VECTOR(1, 1, 0, 0));
    dpg_operator_free(row);
}

int main(void) {
    quadratics_and_norms();
    losses();
    rules();
    sets();
}
