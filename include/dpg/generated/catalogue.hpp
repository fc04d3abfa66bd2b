// Generated from dpg.h by scripts/update-wrappers. Do not edit.
#ifndef DPG_GENERATED_CATALOGUE_HPP
#define DPG_GENERATED_CATALOGUE_HPP

#include "../problem.hpp"

namespace dpg {

namespace functions {

// weight |x - center|^2 / 2, for weight > 0. Updates: center.
inline Function squared_distance(const Values &center, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_squared_distance,
            center.data(), center.size(), weight));
}

// x'Px / 2 + q'x, for a positive semidefinite P, which is factored once. It has an argmin if P is
// definite. Updates: linear.
inline Function quadratic(const Operator &P, const Values &q, Triangle triangle = Triangle::full) {
    return Function(detail::make<Function>(dpg_function_quadratic, P.get(), dpg_triangle(triangle),
            q.data(), q.size()));
}

// sum p[i] x[i]^2 / 2 + q[i] x[i], for p >= 0. Updates: linear.
inline Function diagonal_quadratic(const Values &p, const Values &q) {
    return Function(detail::make<Function>(dpg_function_diagonal_quadratic, p.data(), p.size(),
            q.data(), q.size()));
}

// sum p[i] x[i]^2 / 2 + q[i] x[i] on lo <= x <= hi, for p >= 0. Bounds kept here need no
// multipliers. It has an argmin if each entry with p[i] = 0 has finite bounds. Updates: linear,
// bounds.
inline Function bounded_quadratic(const Values &p, const Values &q, const Values &lo,
        const Values &hi) {
    return Function(detail::make<Function>(dpg_function_bounded_quadratic, p.data(), p.size(),
            q.data(), q.size(), lo.data(), lo.size(), hi.data(), hi.size()));
}

// |Cx - d|^2 / 2, factored once. It has an argmin if C has full column rank. Updates:
// right_hand_side.
inline Function least_squares(const Operator &C, const Values &d) {
    return Function(detail::make<Function>(dpg_function_least_squares, C.get(),
            d.data(), d.size()));
}

// sum weights[i] |x[i]|, for weights >= 0. Updates: weights.
inline Function l1_norm(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_l1_norm, weights.data(), weights.size()));
}

// sum weights[k] |x_k| over groups x_k of consecutive entries among n, for weights >= 0. sizes
// holds the size of each group, or one size for all. Updates: weights.
inline Function group_l2_norm(std::size_t n, const Indices &sizes, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_group_l2_norm, n,
            sizes.data(), sizes.size(), weights.data(), weights.size()));
}

// weight times the sum of the singular values of a rows x cols matrix, for weight >= 0.
inline Function nuclear_norm(std::size_t rows, std::size_t cols, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_nuclear_norm, rows, cols, weight));
}

// -weight log det X on the symmetric positive definite n x n matrices, as vectors of all n^2
// entries, for weight > 0.
inline Function negative_log_det(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_negative_log_det, n, weight));
}

// q'x. Updates: linear.
inline Function linear(const Values &q) {
    return Function(detail::make<Function>(dpg_function_linear, q.data(), q.size()));
}

// weight |x|, for weight >= 0. Updates: weights of length 1.
inline Function l2_norm(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_l2_norm, n, weight));
}

// weight max |x[i]|, for weight >= 0. Updates: weights of length 1.
inline Function linf_norm(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_linf_norm, n, weight));
}

// sum weights[i] x[i]^2 / 2, for weights >= 0. It has an argmin if all are above 0. Updates:
// linear, which adds a term q'x.
inline Function squared_l2_norm(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_squared_l2_norm,
            weights.data(), weights.size()));
}

// weight |x|^3, for weight > 0. Updates: weights of length 1.
inline Function cubed_l2_norm(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_cubed_l2_norm, n, weight));
}

// sum entry_weights[i] |x[i]| + sum group_weights[k] |x_k|, with groups as for
// functions::group_l2_norm. Updates: weights, the entries' followed by the groups'.
inline Function l1_plus_group_l2_norm(std::size_t n, const Indices &sizes,
        const Values &entry_weights, const Values &group_weights) {
    return Function(detail::make<Function>(dpg_function_l1_plus_group_l2_norm, n,
            sizes.data(), sizes.size(), entry_weights.data(), entry_weights.size(),
            group_weights.data(), group_weights.size()));
}

// sum weights[i] |x[i]| + ridge |x|^2 / 2, for weights >= 0 and ridge >= 0. It has an argmin if
// ridge > 0. Updates: weights.
inline Function elastic_net(const Values &weights, double ridge) {
    return Function(detail::make<Function>(dpg_function_elastic_net, weights.data(), weights.size(),
            ridge));
}

// sum weights[i] |x[i]|^exponent, for weights > 0 and an exponent >= 1. Updates: weights.
inline Function power_sum(const Values &weights, double exponent) {
    return Function(detail::make<Function>(dpg_function_power_sum, weights.data(), weights.size(),
            exponent));
}

// sum weights[k] |x[k+1] - x[k]|, with n - 1 weights >= 0. Its prox is exact. Updates: weights.
inline Function total_variation_1d(std::size_t n, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_total_variation_1d, n,
            weights.data(), weights.size()));
}

// The sum of weights[k] times the k-th largest |x[i]|, for weights >= 0 that never rise. Updates:
// weights.
inline Function sorted_l1_norm(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_sorted_l1_norm,
            weights.data(), weights.size()));
}

// weight max x[i], for n >= 1 and weight >= 0. Updates: weights of length 1.
inline Function maximum(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_maximum, n, weight));
}

// weight times the sum of the k largest entries, for 1 <= k <= n and weight >= 0. Updates: weights
// of length 1.
inline Function sum_of_largest(std::size_t n, std::size_t k, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_sum_of_largest, n, k, weight));
}

// sum weights[i] max(0, x[i]), for weights >= 0. Updates: weights.
inline Function sum_of_positive_parts(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_sum_of_positive_parts,
            weights.data(), weights.size()));
}

// sum weights[i] h(x[i]), where h(r) is r^2 / 2 for |r| <= delta and delta (|r| - delta / 2)
// beyond, for weights >= 0 and delta > 0. Updates: weights.
inline Function huber_loss(const Values &weights, double delta) {
    return Function(detail::make<Function>(dpg_function_huber_loss, weights.data(), weights.size(),
            delta));
}

// weight h(|x|), with the h of functions::huber_loss. Updates: weights of length 1.
inline Function huber_norm(std::size_t n, double weight, double delta) {
    return Function(detail::make<Function>(dpg_function_huber_norm, n, weight, delta));
}

// sum weights[i] max(0, 1 - labels[i] x[i]), for labels of 1 or -1 and weights >= 0. Updates:
// weights.
inline Function hinge_loss(const Values &labels, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_hinge_loss, labels.data(), labels.size(),
            weights.data(), weights.size()));
}

// sum weights[i] max(0, 1 - labels[i] x[i])^2, for labels of 1 or -1 and weights >= 0. Updates:
// weights.
inline Function squared_hinge_loss(const Values &labels, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_squared_hinge_loss,
            labels.data(), labels.size(), weights.data(), weights.size()));
}

// sum weights[i] log(1 + exp(-labels[i] x[i])), for labels of 1 or -1 and weights >= 0. Updates:
// weights.
inline Function logistic_loss(const Values &labels, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_logistic_loss, labels.data(), labels.size(),
            weights.data(), weights.size()));
}

// sum weights[i] max(level x[i], (level - 1) x[i]), for weights >= 0 and 0 <= level <= 1. Updates:
// weights.
inline Function quantile_loss(const Values &weights, double level) {
    return Function(detail::make<Function>(dpg_function_quantile_loss,
            weights.data(), weights.size(), level));
}

// -sum weights[i] (targets[i] log x[i] + (1 - targets[i]) log(1 - x[i])) on 0 <= x <= 1, for 0 <=
// targets <= 1 and weights > 0. Updates: weights.
inline Function cross_entropy(const Values &targets, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_cross_entropy,
            targets.data(), targets.size(), weights.data(), weights.size()));
}

// -sum weights[i] log x[i] on x > 0, for weights > 0. Updates: weights.
inline Function log_barrier(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_log_barrier,
            weights.data(), weights.size()));
}

// sum weights[i] x[i] log x[i] on x >= 0, for weights > 0. Updates: weights.
inline Function negative_entropy(const Values &weights) {
    return Function(detail::make<Function>(dpg_function_negative_entropy,
            weights.data(), weights.size()));
}

// sum weights[i] (x[i] log(x[i] / reference[i]) - x[i] + reference[i]) on x >= 0, for reference > 0
// and weights > 0. Updates: weights, and center for the reference.
inline Function kl_divergence(const Values &reference, const Values &weights) {
    return Function(detail::make<Function>(dpg_function_kl_divergence,
            reference.data(), reference.size(), weights.data(), weights.size()));
}

// weight sum x[i] log x[i] on x >= 0 with sum x[i] = 1, for n >= 1 and weight > 0. It is strongly
// convex. Updates: weights of length 1.
inline Function simplex_negative_entropy(std::size_t n, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_simplex_negative_entropy, n, weight));
}

// weight sum x[i] log(x[i] / reference[i]) on x >= 0 with sum x[i] = 1, for reference > 0 and
// weight > 0. It is strongly convex. Updates: weights of length 1, and center for the reference.
inline Function simplex_kl_divergence(const Values &reference, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_simplex_kl_divergence,
            reference.data(), reference.size(), weight));
}

// sum parts[j](x_j), where x is the blocks x_j one after another. It can do what all its parts can.
// An update names a part by its block number.
inline Function separable_sum(const std::vector<Function> &parts) {
    return Function(detail::make<Function>(dpg_function_separable_sum,
            detail::pointers(parts).data(), parts.size()));
}

// factor f(x), for factor > 0.
inline Function scale(const Function &f, double factor) {
    return Function(detail::make<Function>(dpg_function_scale, f.get(), factor));
}

// f(x - center). Updates: center.
inline Function translate(const Function &f, const Values &center) {
    return Function(detail::make<Function>(dpg_function_translate, f.get(),
            center.data(), center.size()));
}

// f(x) + q'x. Updates: linear.
inline Function add_linear(const Function &f, const Values &q) {
    return Function(detail::make<Function>(dpg_function_add_linear, f.get(), q.data(), q.size()));
}

// f(x) + weight |x - center|^2 / 2, for weight > 0. It is strongly convex and its argmin is one
// prox of f, so it can be the f of a dual method. Updates: center.
inline Function add_quadratic(const Function &f, const Values &center, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_add_quadratic, f.get(),
            center.data(), center.size(), weight));
}

// The conjugate f*(x) = sup x'u - f(u). That of a set is its support function, and that of a cone
// is its polar cone.
inline Function conjugate(const Function &f) {
    return Function(detail::make<Function>(dpg_function_conjugate, f.get()));
}

// The minimum over u of f(u) + |x - u|^2 / (2 gamma), for gamma > 0. It is finite and smooth.
inline Function moreau_envelope(const Function &f, double gamma) {
    return Function(detail::make<Function>(dpg_function_moreau_envelope, f.get(), gamma));
}

// weight dist(x, set), for weight > 0.
inline Function distance_to_set(const Function &set, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_distance_to_set, set.get(), weight));
}

// weight dist(x, set)^2 / 2, for weight > 0.
inline Function squared_distance_to_set(const Function &set, double weight = 1) {
    return Function(detail::make<Function>(dpg_function_squared_distance_to_set, set.get(),
            weight));
}

// f(d[0] x[0], d[1] x[1], ...), for d without zeros. Entries that f couples, such as those of one
// group of a norm, must have the same |d[i]|.
inline Function compose_diagonal(const Function &f, const Values &d) {
    return Function(detail::make<Function>(dpg_function_compose_diagonal, f.get(),
            d.data(), d.size()));
}

// f(Qx), for a Q whose rows are orthogonal and of one length, which is tested. An argmin is kept
// only if Q is square.
inline Function compose_orthogonal(const Function &f, const Operator &Q) {
    return Function(detail::make<Function>(dpg_function_compose_orthogonal, f.get(), Q.get()));
}

// h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox.
inline Function compose_smooth(const Function &h, const Operator &B) {
    return Function(detail::make<Function>(dpg_function_compose_smooth, h.get(), B.get()));
}

// A function of w = (u_0, x_1, u_1, ..., x_N), for N = horizon. It is infinite unless x_{k+1} = A_k
// x_k + B_k u_k + offset_k from x_0 = initial_state. With du and dx the deviations from reference,
// it is the sum of du_k'R_k du_k / 2 + dx_{k+1}'Q_k dx_{k+1} / 2 + u_k'S_k x_k, plus linear'w.
// terminal takes the place of the last Q. All these are options, for one stage or for each; A, B,
// Q, R and initial_state are needed. Updates: any option, right_hand_side for the initial state,
// center for the reference, linear.
inline Function trajectory_cost(std::size_t horizon, std::size_t states, std::size_t inputs,
        const Options &options) {
    return Function(detail::make<Function>(dpg_function_trajectory_cost, horizon, states, inputs,
            options.get()));
}

} // namespace functions

namespace sets {

// lo <= x <= hi. Updates: bounds.
inline Function box(const Values &lo, const Values &hi) {
    return Function(detail::make<Function>(dpg_set_box, lo.data(), lo.size(),
            hi.data(), hi.size()));
}

// The symmetric n x n matrices with no eigenvalue below floor, as vectors of all n^2 entries. A
// floor of 0 gives the positive semidefinite cone.
inline Function psd_cone(std::size_t n, double floor = 0) {
    return Function(detail::make<Function>(dpg_set_psd_cone, n, floor));
}

// The positive semidefinite n x n matrices, as their lower triangles row after row, with the
// entries off the diagonal times sqrt(2). That keeps inner products.
inline Function psd_triangle_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_psd_triangle_cone, n));
}

// The rows x cols matrices with no singular value above radius.
inline Function spectral_ball(std::size_t rows, std::size_t cols, double radius) {
    return Function(detail::make<Function>(dpg_set_spectral_ball, rows, cols, radius));
}

// x >= 0.
inline Function nonnegative_orthant(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_nonnegative_orthant, n));
}

// x <= 0.
inline Function nonpositive_orthant(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_nonpositive_orthant, n));
}

// x = 0.
inline Function zero_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_zero_cone, n));
}

// Every x: the zero function.
inline Function free_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_free_cone, n));
}

// x = b, so that g(Ax) means Ax = b. Updates: right_hand_side, center.
inline Function point(const Values &b) {
    return Function(detail::make<Function>(dpg_set_point, b.data(), b.size()));
}

// a'x <= b, for a != 0. Updates: right_hand_side of length 1.
inline Function halfspace(const Values &a, double b) {
    return Function(detail::make<Function>(dpg_set_halfspace, a.data(), a.size(), b));
}

// a'x = b, for a != 0. Updates: right_hand_side of length 1.
inline Function hyperplane(const Values &a, double b) {
    return Function(detail::make<Function>(dpg_set_hyperplane, a.data(), a.size(), b));
}

// lo <= a'x <= hi, for a != 0. Updates: bounds of length 1.
inline Function slab(const Values &a, double lo, double hi) {
    return Function(detail::make<Function>(dpg_set_slab, a.data(), a.size(), lo, hi));
}

// Ax = b. Rows may be dependent, but must not contradict each other. Updates: right_hand_side.
inline Function affine(const Operator &A, const Values &b) {
    return Function(detail::make<Function>(dpg_set_affine, A.get(), b.data(), b.size()));
}

// The pairs (x, y) with y = Ax.
inline Function graph(const Operator &A) {
    return Function(detail::make<Function>(dpg_set_graph, A.get()));
}

// sum |x[i] - center[i]| <= radius. Updates: center.
inline Function l1_ball(const Values &center, double radius) {
    return Function(detail::make<Function>(dpg_set_l1_ball, center.data(), center.size(), radius));
}

// |x - center| <= radius. Updates: center.
inline Function l2_ball(const Values &center, double radius) {
    return Function(detail::make<Function>(dpg_set_l2_ball, center.data(), center.size(), radius));
}

// max |x[i] - center[i]| <= radius. Updates: center.
inline Function linf_ball(const Values &center, double radius) {
    return Function(detail::make<Function>(dpg_set_linf_ball, center.data(), center.size(),
            radius));
}

// x >= 0 and sum x[i] = total, for n >= 1 and total >= 0. Updates: right_hand_side of length 1.
inline Function simplex(std::size_t n, double total = 1) {
    return Function(detail::make<Function>(dpg_set_simplex, n, total));
}

// lo <= x <= hi and a'x = b, for a != 0. Some x must satisfy both. Updates: bounds, right_hand_side
// of length 1.
inline Function box_hyperplane(const Values &lo, const Values &hi, const Values &a, double b) {
    return Function(detail::make<Function>(dpg_set_box_hyperplane, lo.data(), lo.size(),
            hi.data(), hi.size(), a.data(), a.size(), b));
}

// x[0] <= x[1] <= ... <= x[n-1].
inline Function monotone_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_monotone_cone, n));
}

// The (t, x) with |x| <= t, with n >= 1 entries in all.
inline Function second_order_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_second_order_cone, n));
}

// The (s, t, x) with |x|^2 <= 2 s t, s >= 0 and t >= 0, with n >= 2 entries in all.
inline Function rotated_cone(std::size_t n) {
    return Function(detail::make<Function>(dpg_set_rotated_cone, n));
}

// The closure of the (x, y, z) with y exp(x / y) <= z and y > 0.
inline Function exponential_cone() {
    return Function(detail::make<Function>(dpg_set_exponential_cone));
}

// The closure of the (u, v, w) with -u exp(v / u - 1) <= w and u < 0.
inline Function dual_exponential_cone() {
    return Function(detail::make<Function>(dpg_set_dual_exponential_cone));
}

// The (x, y, z) with x^alpha y^(1 - alpha) >= |z|, x >= 0 and y >= 0, for 0 < alpha < 1.
inline Function power_cone(double alpha) {
    return Function(detail::make<Function>(dpg_set_power_cone, alpha));
}

// The product of cones over consecutive blocks of x: a separable sum that is checked to be a cone.
inline Function cone_product(const std::vector<Function> &cones) {
    return Function(detail::make<Function>(dpg_set_cone_product,
            detail::pointers(cones).data(), cones.size()));
}

// x <= b, so that g(Ax) means Ax <= b. Updates: right_hand_side.
inline Function at_most(const Values &b) {
    return Function(detail::make<Function>(dpg_set_at_most, b.data(), b.size()));
}

// The rows x cols matrices whose singular values add up to at most radius.
inline Function nuclear_ball(std::size_t rows, std::size_t cols, double radius) {
    return Function(detail::make<Function>(dpg_set_nuclear_ball, rows, cols, radius));
}

// The members of sets::psd_cone with this trace, which is at least n floor.
inline Function spectraplex(std::size_t n, double floor, double trace) {
    return Function(detail::make<Function>(dpg_set_spectraplex, n, floor, trace));
}

// The set lo <= Ax <= hi, which must not be empty. Each projection is a warm-started solve to a
// tolerance of 1e-10. Updates: bounds.
inline Function polyhedron(const Operator &A, const Values &lo, const Values &hi) {
    return Function(detail::make<Function>(dpg_set_polyhedron, A.get(), lo.data(), lo.size(),
            hi.data(), hi.size()));
}

} // namespace sets

namespace operators {

// A copy of a CSR (DPG_ROW_MAJOR) or CSC (DPG_COLUMN_MAJOR) matrix. starts has one item more than
// there are rows (CSR) or columns (CSC). base, 0 or 1, is where starts and indices count from.
// Indices may be unsorted, duplicates are summed, and zeros may be stored.
inline Operator sparse_i32(std::size_t rows, std::size_t cols, const Array<std::int32_t> &starts,
        const Array<std::int32_t> &indices, const Values &values, Order order,
        std::size_t base = 0) {
    return Operator(detail::make<Operator>(dpg_operator_sparse_i32, rows, cols,
            starts.data(), starts.size(), indices.data(), indices.size(),
            values.data(), values.size(), dpg_order(order), base));
}

// The identity on n numbers.
inline Operator identity(std::size_t n) {
    return Operator(detail::make<Operator>(dpg_operator_identity, n));
}

// (Ax)[i] = entries[i] x[i].
inline Operator diagonal(const Values &entries) {
    return Operator(detail::make<Operator>(dpg_operator_diagonal, entries.data(), entries.size()));
}

// Picks entries of n numbers: (Ax)[k] = x[indices[k]]. Indices may repeat.
inline Operator selection(std::size_t n, const Indices &indices) {
    return Operator(detail::make<Operator>(dpg_operator_selection, n,
            indices.data(), indices.size()));
}

// The n - order differences of n numbers: x[i+1] - x[i] for order 1, x[i+2] - 2 x[i+1] + x[i] for
// order 2, and so on. There are no rows if n <= order.
inline Operator differences(std::size_t n, std::size_t order = 1) {
    return Operator(detail::make<Operator>(dpg_operator_differences, n, order));
}

// Forward differences on a grid of d axes, stored with the last axis fastest. Entry d p + a of Ax
// is x at the next point along axis a minus x at point p, or 0 if there is none. Isotropic total
// variation is thus a group norm with groups of d, and anisotropic the l1 norm.
inline Operator gradient(const Indices &shape) {
    return Operator(detail::make<Operator>(dpg_operator_gradient, shape.data(), shape.size()));
}

// The incidence matrix of a graph whose nodes each hold `width` consecutive numbers. Group e of Ax
// is the numbers of node edges[2 e] minus those of node edges[2 e + 1].
inline Operator incidence(std::size_t nodes, std::size_t width, const Indices &edges) {
    return Operator(detail::make<Operator>(dpg_operator_incidence, nodes, width,
            edges.data(), edges.size()));
}

// The transpose A'.
inline Operator transpose(const Operator &A) {
    return Operator(detail::make<Operator>(dpg_operator_transpose, A.get()));
}

// factor A.
inline Operator scaled(const Operator &A, double factor) {
    return Operator(detail::make<Operator>(dpg_operator_scaled, A.get(), factor));
}

// The sum of operators of one size.
inline Operator sum(const std::vector<Operator> &terms) {
    return Operator(detail::make<Operator>(dpg_operator_sum,
            detail::pointers(terms).data(), terms.size()));
}

// The product: Ax = left (right x).
inline Operator product(const Operator &left, const Operator &right) {
    return Operator(detail::make<Operator>(dpg_operator_product, left.get(), right.get()));
}

// The operators one above the other: Ax = (parts[0] x, parts[1] x, ...).
inline Operator stack(const std::vector<Operator> &parts) {
    return Operator(detail::make<Operator>(dpg_operator_stack,
            detail::pointers(parts).data(), parts.size()));
}

// The block matrix with parts[k] in block row places[2 k] and block column places[2 k + 1]. A place
// with no part is zero, and one with several holds their sum.
inline Operator blocks(const Indices &row_sizes, const Indices &col_sizes, const Indices &places,
        const std::vector<Operator> &parts) {
    return Operator(detail::make<Operator>(dpg_operator_blocks, row_sizes.data(), row_sizes.size(),
            col_sizes.data(), col_sizes.size(), places.data(), places.size(),
            detail::pointers(parts).data(), parts.size()));
}

} // namespace operators

namespace models {

// minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P. z has one entry
// for each row, and Px + q + A'z = 0. Updates: linear in f, bounds in g.
inline Problem qp(const Operator &P, const Values &q, const Operator &A, const Values &lo,
        const Values &hi, Triangle triangle = Triangle::full) {
    return Problem(detail::make<Problem>(dpg_model_qp, P.get(), dpg_triangle(triangle),
            q.data(), q.size(), A.get(), lo.data(), lo.size(), hi.data(), hi.size()));
}

// minimize c'x subject to Ax = b and x in the product of cones. At a solution c + A'z is in the
// dual cone and c'x = -b'z. Updates: linear in f, right_hand_side in g.
inline Problem conic(const Values &c, const Operator &A, const Values &b,
        const std::vector<Function> &cones) {
    return Problem(detail::make<Problem>(dpg_model_conic, c.data(), c.size(), A.get(),
            b.data(), b.size(), detail::pointers(cones).data(), cones.size()));
}

// minimize x'Px / 2 + q'x subject to Ax + s = b, with s in a product of cones. In this order:
// zeros, nonnegatives, second-order cones of the given sizes, sets::psd_triangle_cone of the given
// orders, exponential cones, and power cones with the given exponents. At a solution s = b - y, z
// is in the dual cone and Px + q + A'z = 0. Updates: linear in f for q, center in g for b.
inline Problem cone_program(const Operator &P, const Values &q, const Operator &A, const Values &b,
        std::size_t zeros, std::size_t nonnegatives, const Indices &second_order = {},
        const Indices &semidefinite = {}, std::size_t exponentials = 0, const Values &powers = {},
        Triangle triangle = Triangle::full) {
    return Problem(detail::make<Problem>(dpg_model_cone_program, P.get(), dpg_triangle(triangle),
            q.data(), q.size(), A.get(), b.data(), b.size(), zeros, nonnegatives,
            second_order.data(), second_order.size(), semidefinite.data(), semidefinite.size(),
            exponentials, powers.data(), powers.size()));
}

// minimize |x - point|^2 / 2 subject to lo <= Ax <= hi. Updates: center in f, bounds in g.
inline Problem project_on_polyhedron(const Values &point, const Operator &A, const Values &lo,
        const Values &hi) {
    return Problem(detail::make<Problem>(dpg_model_project_on_polyhedron,
            point.data(), point.size(), A.get(), lo.data(), lo.size(), hi.data(), hi.size()));
}

// minimize |x - point|^2 / 2 subject to x in each of one or more sets. The first stays in f, so x
// lies in it exactly, and sets[i] is block i - 1 of g. Updates: center in f.
inline Problem project_on_intersection(const Values &point, const std::vector<Function> &sets) {
    return Problem(detail::make<Problem>(dpg_model_project_on_intersection,
            point.data(), point.size(), detail::pointers(sets).data(), sets.size()));
}

// minimize f(x) subject to x in each set. y and z have a block for each, and sets[i] is block i of
// g.
inline Problem minimize_over_intersection(const Function &f, const std::vector<Function> &sets) {
    return Problem(detail::make<Problem>(dpg_model_minimize_over_intersection, f.get(),
            detail::pointers(sets).data(), sets.size()));
}

// minimize costs(x) subject to Ax = b or Ax <= b. Limits on x belong in costs, as in
// functions::bounded_quadratic. z holds the prices: one more unit of b[i] lowers the optimal cost
// by z[i]. Updates: right_hand_side in g.
inline Problem allocation(const Function &costs, const Operator &A, const Values &b,
        Coupling coupling = Coupling::equal) {
    return Problem(detail::make<Problem>(dpg_model_allocation, costs.get(), A.get(),
            b.data(), b.size(), dpg_coupling(coupling)));
}

// minimize sum agents[i](x_i) subject to sum x_i = 0, where x_i is what agent i receives of each
// good. z holds the prices, and agent i is block i of f. Updates: right_hand_side in g, for an
// outside supply.
inline Problem exchange(const std::vector<Function> &agents) {
    return Problem(detail::make<Problem>(dpg_model_exchange,
            detail::pointers(agents).data(), agents.size()));
}

// minimize x1'P x1 / 2 + q'x1 + c'x2 subject to lo1 <= G1 x1 <= hi1, lo2 <= G2 x2 <= hi2 and A1 x1
// + A2 x2 = b, by alternating minimization. P is positive definite, and each part's inequalities
// have a solution. x is x1 followed by x2, and z is as long as b. Updates: linear in block 0 of f.
inline Problem coupled_qp_lp(const Operator &P, const Values &q, const Operator &G1,
        const Values &lo1, const Values &hi1, const Values &c, const Operator &G2,
        const Values &lo2, const Values &hi2, const Operator &A1, const Operator &A2,
        const Values &b, Triangle triangle = Triangle::full) {
    return Problem(detail::make<Problem>(dpg_model_coupled_qp_lp, P.get(), dpg_triangle(triangle),
            q.data(), q.size(), G1.get(), lo1.data(), lo1.size(), hi1.data(), hi1.size(),
            c.data(), c.size(), G2.get(), lo2.data(), lo2.size(), hi2.data(), hi2.size(), A1.get(),
            A2.get(), b.data(), b.size()));
}

// minimize f(x) plus the norm of Ax - b. Updates: center in g, for b.
inline Problem norm_approximation(const Function &f, const Operator &A, const Values &b,
        Norm norm) {
    return Problem(detail::make<Problem>(dpg_model_norm_approximation, f.get(), A.get(),
            b.data(), b.size(), dpg_norm(norm)));
}

// minimize f(x) + sum |B[i] x|. y holds the B[i] x one after another, with exact zeros. Updates:
// weights in g, one for each norm.
inline Problem sum_of_norms(const Function &f, const std::vector<Operator> &B) {
    return Problem(detail::make<Problem>(dpg_model_sum_of_norms, f.get(),
            detail::pointers(B).data(), B.size()));
}

// minimize |X - matrix|^2 / 2 over the n x n matrices X with a unit diagonal and no eigenvalue
// below eigenvalue_floor, from 0 to 1. matrix is symmetric, and it and x hold all n^2 entries.
// fixed has length 0 or n^2, and is not 0 where an entry keeps its value. Each bound has length 0,
// 1 or n^2. What is said of entry (i, j) holds for (j, i). The rows of A are the diagonal, then the
// constrained entries below it. Updates: center in f, bounds in g.
inline Problem nearest_correlation(std::size_t n, const Values &matrix,
        const Array<std::uint8_t> &fixed = {}, const Values &off_diagonal_min = {},
        const Values &off_diagonal_max = {}, double eigenvalue_floor = 0) {
    return Problem(detail::make<Problem>(dpg_model_nearest_correlation, n,
            matrix.data(), matrix.size(), fixed.data(), fixed.size(),
            off_diagonal_min.data(), off_diagonal_min.size(),
            off_diagonal_max.data(), off_diagonal_max.size(), eigenvalue_floor));
}

// models::nearest_correlation with options, which may be NULL. The cost is the sum of w[i] w[j]
// H[i, j] (C[i, j] - G[i, j])^2 / 2, for the correlations C of x and G of matrix. variable_weights
// is w, above 0, and entry_weights a symmetric H >= 0. missing is 1 where an entry is unknown, and
// with nan_is_missing NaN says so too; one whose mirror image is known takes that value. With
// covariance, matrix and x are covariances with the same diagonal, and the constraints are on C.
inline Problem nearest_correlation_with(std::size_t n, const Values &matrix, const Options &options,
        const Array<std::uint8_t> &fixed = {}, const Values &off_diagonal_min = {},
        const Values &off_diagonal_max = {}, double eigenvalue_floor = 0) {
    return Problem(detail::make<Problem>(dpg_model_nearest_correlation_with, n,
            matrix.data(), matrix.size(), fixed.data(), fixed.size(),
            off_diagonal_min.data(), off_diagonal_min.size(),
            off_diagonal_max.data(), off_diagonal_max.size(), eigenvalue_floor, options.get()));
}

// minimize |x - y|^2 / 2 + weight sum |(Dx)[i]|, where D takes differences of this order: 1 gives a
// piecewise constant x, and 2 a piecewise linear one. Solver::auxiliary gives Dx, which is exactly
// 0 away from the knots. Updates: center in f, weights in g for each row of D.
inline Problem trend_filter(const Values &y, double weight, std::size_t order = 2) {
    return Problem(detail::make<Problem>(dpg_model_trend_filter, y.data(), y.size(), weight,
            order));
}

// models::trend_filter with options, which may be NULL. With times, which do not decrease, D takes
// divided differences, and samples whose times all but coincide get the same x. sample_weights
// weighs each square. missing is 1 where a sample is unknown, and with nan_is_missing NaN says so
// too.
inline Problem trend_filter_with(const Values &y, double weight, const Options &options,
        std::size_t order = 2) {
    return Problem(detail::make<Problem>(dpg_model_trend_filter_with, y.data(), y.size(), weight,
            order, options.get()));
}

// minimize |x - data|^2 / 2 + weight TV(x) subject to lo <= x <= hi, on the grid of
// operators::gradient. A point costs the Euclidean norm of its differences if isotropic is 1, and
// the sum of their magnitudes if it is 0. Updates: center in f, bounds in f if one is finite,
// weights in g for each point if isotropic and otherwise for each row of A.
inline Problem tv_denoise(const Indices &shape, const Values &data, double weight,
        bool isotropic = true, double lo = -infinity, double hi = infinity) {
    return Problem(detail::make<Problem>(dpg_model_tv_denoise, shape.data(), shape.size(),
            data.data(), data.size(), weight, isotropic, lo, hi));
}

// models::tv_denoise with options, which may be NULL. channel_axis is an axis of channels, which
// share each norm. spacing is the distance between points along each other axis. sample_weights
// weighs the square of each entry or of each point. missing is 1 where an entry is unknown, and
// with nan_is_missing NaN says so too.
inline Problem tv_denoise_with(const Indices &shape, const Values &data, double weight,
        const Options &options, bool isotropic = true, double lo = -infinity,
        double hi = infinity) {
    return Problem(detail::make<Problem>(dpg_model_tv_denoise_with, shape.data(), shape.size(),
            data.data(), data.size(), weight, isotropic, lo, hi, options.get()));
}

// minimize |U - points|^2 / 2 + gamma sum weights[e] |U_i - U_j| over the edges e from i = edges[2
// e] to j = edges[2 e + 1]. points and x, which is U, hold one point of `dimension` numbers after
// another. weights may have length 0, for ones. Updates: center in f, and weights in g with gamma
// weights[e], which traces a warm-started path.
inline Problem convex_clustering(std::size_t dimension, const Values &points, double gamma,
        const Indices &edges, const Values &weights = {}) {
    return Problem(detail::make<Problem>(dpg_model_convex_clustering, dimension,
            points.data(), points.size(), gamma, edges.data(), edges.size(),
            weights.data(), weights.size()));
}

// Steers x_{k+1} = A x_k + B u_k from x_0 = initial_state over N = horizon steps. The variable is
// (u_0, x_1, u_1, ..., x_N). With du and dx its deviations from reference, the cost is half the sum
// of each du'R du, of dx'Q dx for x_1 to x_{N-1}, and of dx'terminal dx for x_N. All three are
// semidefinite, and triangle applies to each. The bounds are those of one stage. reference may have
// length 0, for zeros. x obeys the dynamics exactly, and y the bounds. An iteration is linear in N.
// Updates: right_hand_side in f for the initial state, center in f for the reference, bounds in g
// for the whole variable.
inline Problem mpc(std::size_t horizon, const Operator &A, const Operator &B, const Operator &Q,
        const Operator &R, const Operator &terminal, const Values &state_lo, const Values &state_hi,
        const Values &input_lo, const Values &input_hi, const Values &initial_state,
        const Values &reference = {}, Triangle triangle = Triangle::full) {
    return Problem(detail::make<Problem>(dpg_model_mpc, horizon, A.get(), B.get(), Q.get(), R.get(),
            terminal.get(), dpg_triangle(triangle), state_lo.data(), state_lo.size(),
            state_hi.data(), state_hi.size(), input_lo.data(), input_lo.size(),
            input_hi.data(), input_hi.size(), initial_state.data(), initial_state.size(),
            reference.data(), reference.size()));
}

// Minimizes functions::trajectory_cost, whose options it takes. These constrain each stage k, and
// hold one stage or all: input_lo and input_hi for u_k; state_lo and state_hi for x_{k+1}; rate_lo
// and rate_hi for u_k - u_{k-1}, from previous_input; row_lo and row_hi for the `rows` entries of C
// x_k + D u_k + E x_{k+1}; norm_radius for the lengths of the parts, of norm_sizes, of norm_C x_k +
// norm_D u_k + norm_E x_{k+1} - norm_center. Bounds are soft with input_penalty or
// input_quadratic_penalty, and likewise for state, rate and row: crossing one by d costs penalty d
// + quadratic_penalty d^2 / 2. Updates: any option but rows and norm_sizes.
inline Problem controller(std::size_t horizon, std::size_t states, std::size_t inputs,
        const Options &options) {
    return Problem(detail::make<Problem>(dpg_model_controller, horizon, states, inputs,
            options.get()));
}

} // namespace models

} // namespace dpg

#endif
