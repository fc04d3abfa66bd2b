# Generated from dpg.h by scripts/update-wrappers. Do not edit.

const SETTERS = (
    tol=dpg_settings_set_tol,
    max_iterations=dpg_settings_set_max_iterations,
    time_limit=dpg_settings_set_time_limit,
    method=dpg_settings_set_method,
    step=dpg_settings_set_step,
    step_rule=dpg_settings_set_step_rule,
    restart=dpg_settings_set_restart,
    scaling=dpg_settings_set_scaling,
    threads=dpg_settings_set_threads,
    check_interval=dpg_settings_set_check_interval,
    progress_period=dpg_settings_set_progress_period,
    spin_time=dpg_settings_set_spin_time,
)

"""
    Identity(n)

The identity on n numbers.
"""
function Identity(n)
    construct(Operator, dpg_operator_identity, n)
end

"""
    Diagonal(entries)

(Ax)[i] = entries[i] x[i].
"""
function Diagonal(entries)
    construct(Operator, dpg_operator_diagonal, floats(entries))
end

"""
    Selection(n, indices)

Picks entries of n numbers: (Ax)[k] = x[indices[k]]. Indices may repeat. `indices` count from 1.
"""
function Selection(n, indices)
    construct(Operator, dpg_operator_selection, n, zero_based("indices", indices))
end

"""
    Differences(n; order=1)

The n - order differences of n numbers: x[i+1] - x[i] for order 1, x[i+2] - 2 x[i+1] + x[i] for
order 2, and so on. There are no rows if n <= order.
"""
function Differences(n; order=1)
    construct(Operator, dpg_operator_differences, n, order)
end

"""
    Gradient(shape)

Forward differences on a grid of d axes, stored with the last axis fastest. Entry d p + a of Ax is x
at the next point along axis a minus x at point p, or 0 if there is none. Isotropic total variation
is thus a group norm with groups of d, and anisotropic the l1 norm. In Julia, `shape` is `size(X)`,
and these axes are its reverse.
"""
function Gradient(shape)
    construct(Operator, dpg_operator_gradient, reversed_sizes("shape", shape))
end

"""
    Incidence(nodes, width, edges)

The incidence matrix of a graph whose nodes each hold `width` consecutive numbers. Group e of Ax is
the numbers of node edges[2 e] minus those of node edges[2 e + 1]. In Julia, `edges` is a list of
pairs that count from 1.
"""
function Incidence(nodes, width, edges)
    construct(Operator, dpg_operator_incidence, nodes, width, zero_based_pairs("edges", edges))
end

"""
    Blocks(row_sizes, col_sizes, places, parts)

The block matrix with parts[k] in block row places[2 k] and block column places[2 k + 1]. A place
with no part is zero, and one with several holds their sum. In Julia, `places` is a list of pairs
that count from 1.
"""
function Blocks(row_sizes, col_sizes, places, parts)
    construct(Operator, dpg_operator_blocks, sizes_of("row_sizes", row_sizes),
            sizes_of("col_sizes", col_sizes), zero_based_pairs("places", places),
            HandleList(Operator, parts))
end

"""
    SquaredDistance(center; weight=1)

weight |x - center|^2 / 2, for weight > 0. Updates: center.
"""
function SquaredDistance(center; weight=1)
    construct(ConvexFunction, dpg_function_squared_distance, floats(center), weight)
end

"""
    Quadratic(P, q; triangle=:full)

x'Px / 2 + q'x, for a positive semidefinite P, which is factored once. It has an argmin if P is
definite. Updates: linear.
"""
function Quadratic(P, q; triangle=:full)
    construct(ConvexFunction, dpg_function_quadratic, Operator(P), triangle, floats(q))
end

"""
    DiagonalQuadratic(p, q)

sum p[i] x[i]^2 / 2 + q[i] x[i], for p >= 0. Updates: linear.
"""
function DiagonalQuadratic(p, q)
    construct(ConvexFunction, dpg_function_diagonal_quadratic, floats(p), floats(q))
end

"""
    BoundedQuadratic(p, q, lo, hi)

sum p[i] x[i]^2 / 2 + q[i] x[i] on lo <= x <= hi, for p >= 0. Bounds kept here need no multipliers.
It has an argmin if each entry with p[i] = 0 has finite bounds. Updates: linear, bounds.
"""
function BoundedQuadratic(p, q, lo, hi)
    construct(ConvexFunction, dpg_function_bounded_quadratic, floats(p), floats(q), floats(lo),
            floats(hi))
end

"""
    LeastSquares(C, d)

|Cx - d|^2 / 2, factored once. It has an argmin if C has full column rank. Updates: right_hand_side.
"""
function LeastSquares(C, d)
    construct(ConvexFunction, dpg_function_least_squares, Operator(C), floats(d))
end

"""
    L1Norm(weights)

sum weights[i] |x[i]|, for weights >= 0. Updates: weights.
"""
function L1Norm(weights)
    construct(ConvexFunction, dpg_function_l1_norm, floats(weights))
end

"""
    GroupL2Norm(n, sizes, weights)

sum weights[k] |x_k| over groups x_k of consecutive entries among n, for weights >= 0. sizes holds
the size of each group, or one size for all. Updates: weights.
"""
function GroupL2Norm(n, sizes, weights)
    construct(ConvexFunction, dpg_function_group_l2_norm, n, sizes_of("sizes", sizes),
            floats(weights))
end

"""
    NuclearNorm(rows, cols; weight=1)

weight times the sum of the singular values of a rows x cols matrix, for weight >= 0. The variable
is `vec(X)`.
"""
function NuclearNorm(rows, cols; weight=1)
    construct(ConvexFunction, dpg_function_nuclear_norm, cols, rows, weight)
end

"""
    NegativeLogDet(n; weight=1)

-weight log det X on the symmetric positive definite n x n matrices, as vectors of all n^2 entries,
for weight > 0.
"""
function NegativeLogDet(n; weight=1)
    construct(ConvexFunction, dpg_function_negative_log_det, n, weight)
end

"""
    Linear(q)

q'x. Updates: linear.
"""
function Linear(q)
    construct(ConvexFunction, dpg_function_linear, floats(q))
end

"""
    L2Norm(n; weight=1)

weight |x|, for weight >= 0. Updates: weights of length 1.
"""
function L2Norm(n; weight=1)
    construct(ConvexFunction, dpg_function_l2_norm, n, weight)
end

"""
    LinfNorm(n; weight=1)

weight max |x[i]|, for weight >= 0. Updates: weights of length 1.
"""
function LinfNorm(n; weight=1)
    construct(ConvexFunction, dpg_function_linf_norm, n, weight)
end

"""
    SquaredL2Norm(weights)

sum weights[i] x[i]^2 / 2, for weights >= 0. It has an argmin if all are above 0. Updates: linear,
which adds a term q'x.
"""
function SquaredL2Norm(weights)
    construct(ConvexFunction, dpg_function_squared_l2_norm, floats(weights))
end

"""
    CubedL2Norm(n; weight=1)

weight |x|^3, for weight > 0. Updates: weights of length 1.
"""
function CubedL2Norm(n; weight=1)
    construct(ConvexFunction, dpg_function_cubed_l2_norm, n, weight)
end

"""
    L1PlusGroupL2Norm(n, sizes, entry_weights, group_weights)

sum entry_weights[i] |x[i]| + sum group_weights[k] |x_k|, with groups as for `GroupL2Norm`. Updates:
weights, the entries' followed by the groups'.
"""
function L1PlusGroupL2Norm(n, sizes, entry_weights, group_weights)
    construct(ConvexFunction, dpg_function_l1_plus_group_l2_norm, n, sizes_of("sizes", sizes),
            floats(entry_weights), floats(group_weights))
end

"""
    ElasticNet(weights, ridge)

sum weights[i] |x[i]| + ridge |x|^2 / 2, for weights >= 0 and ridge >= 0. It has an argmin if ridge
> 0. Updates: weights.
"""
function ElasticNet(weights, ridge)
    construct(ConvexFunction, dpg_function_elastic_net, floats(weights), ridge)
end

"""
    PowerSum(weights, exponent)

sum weights[i] |x[i]|^exponent, for weights > 0 and an exponent >= 1. Updates: weights.
"""
function PowerSum(weights, exponent)
    construct(ConvexFunction, dpg_function_power_sum, floats(weights), exponent)
end

"""
    TotalVariation1D(n, weights)

sum weights[k] |x[k+1] - x[k]|, with n - 1 weights >= 0. Its prox is exact. Updates: weights.
"""
function TotalVariation1D(n, weights)
    construct(ConvexFunction, dpg_function_total_variation_1d, n, floats(weights))
end

"""
    SortedL1Norm(weights)

The sum of weights[k] times the k-th largest |x[i]|, for weights >= 0 that never rise. Updates:
weights.
"""
function SortedL1Norm(weights)
    construct(ConvexFunction, dpg_function_sorted_l1_norm, floats(weights))
end

"""
    Maximum(n; weight=1)

weight max x[i], for n >= 1 and weight >= 0. Updates: weights of length 1.
"""
function Maximum(n; weight=1)
    construct(ConvexFunction, dpg_function_maximum, n, weight)
end

"""
    SumOfLargest(n, k; weight=1)

weight times the sum of the k largest entries, for 1 <= k <= n and weight >= 0. Updates: weights of
length 1.
"""
function SumOfLargest(n, k; weight=1)
    construct(ConvexFunction, dpg_function_sum_of_largest, n, k, weight)
end

"""
    SumOfPositiveParts(weights)

sum weights[i] max(0, x[i]), for weights >= 0. Updates: weights.
"""
function SumOfPositiveParts(weights)
    construct(ConvexFunction, dpg_function_sum_of_positive_parts, floats(weights))
end

"""
    HuberLoss(weights, delta)

sum weights[i] h(x[i]), where h(r) is r^2 / 2 for |r| <= delta and delta (|r| - delta / 2) beyond,
for weights >= 0 and delta > 0. Updates: weights.
"""
function HuberLoss(weights, delta)
    construct(ConvexFunction, dpg_function_huber_loss, floats(weights), delta)
end

"""
    HuberNorm(n, weight, delta)

weight h(|x|), with the h of `HuberLoss`. Updates: weights of length 1.
"""
function HuberNorm(n, weight, delta)
    construct(ConvexFunction, dpg_function_huber_norm, n, weight, delta)
end

"""
    HingeLoss(labels, weights)

sum weights[i] max(0, 1 - labels[i] x[i]), for labels of 1 or -1 and weights >= 0. Updates: weights.
"""
function HingeLoss(labels, weights)
    construct(ConvexFunction, dpg_function_hinge_loss, floats(labels), floats(weights))
end

"""
    SquaredHingeLoss(labels, weights)

sum weights[i] max(0, 1 - labels[i] x[i])^2, for labels of 1 or -1 and weights >= 0. Updates:
weights.
"""
function SquaredHingeLoss(labels, weights)
    construct(ConvexFunction, dpg_function_squared_hinge_loss, floats(labels), floats(weights))
end

"""
    LogisticLoss(labels, weights)

sum weights[i] log(1 + exp(-labels[i] x[i])), for labels of 1 or -1 and weights >= 0. Updates:
weights.
"""
function LogisticLoss(labels, weights)
    construct(ConvexFunction, dpg_function_logistic_loss, floats(labels), floats(weights))
end

"""
    QuantileLoss(weights, level)

sum weights[i] max(level x[i], (level - 1) x[i]), for weights >= 0 and 0 <= level <= 1. Updates:
weights.
"""
function QuantileLoss(weights, level)
    construct(ConvexFunction, dpg_function_quantile_loss, floats(weights), level)
end

"""
    CrossEntropy(targets, weights)

-sum weights[i] (targets[i] log x[i] + (1 - targets[i]) log(1 - x[i])) on 0 <= x <= 1, for 0 <=
targets <= 1 and weights > 0. Updates: weights.
"""
function CrossEntropy(targets, weights)
    construct(ConvexFunction, dpg_function_cross_entropy, floats(targets), floats(weights))
end

"""
    LogBarrier(weights)

-sum weights[i] log x[i] on x > 0, for weights > 0. Updates: weights.
"""
function LogBarrier(weights)
    construct(ConvexFunction, dpg_function_log_barrier, floats(weights))
end

"""
    NegativeEntropy(weights)

sum weights[i] x[i] log x[i] on x >= 0, for weights > 0. Updates: weights.
"""
function NegativeEntropy(weights)
    construct(ConvexFunction, dpg_function_negative_entropy, floats(weights))
end

"""
    KLDivergence(reference, weights)

sum weights[i] (x[i] log(x[i] / reference[i]) - x[i] + reference[i]) on x >= 0, for reference > 0
and weights > 0. Updates: weights, and center for the reference.
"""
function KLDivergence(reference, weights)
    construct(ConvexFunction, dpg_function_kl_divergence, floats(reference), floats(weights))
end

"""
    SimplexNegativeEntropy(n; weight=1)

weight sum x[i] log x[i] on x >= 0 with sum x[i] = 1, for n >= 1 and weight > 0. It is strongly
convex. Updates: weights of length 1.
"""
function SimplexNegativeEntropy(n; weight=1)
    construct(ConvexFunction, dpg_function_simplex_negative_entropy, n, weight)
end

"""
    SimplexKLDivergence(reference; weight=1)

weight sum x[i] log(x[i] / reference[i]) on x >= 0 with sum x[i] = 1, for reference > 0 and weight >
0. It is strongly convex. Updates: weights of length 1, and center for the reference.
"""
function SimplexKLDivergence(reference; weight=1)
    construct(ConvexFunction, dpg_function_simplex_kl_divergence, floats(reference), weight)
end

"""
    Box(lo, hi)

lo <= x <= hi. Updates: bounds.
"""
function Box(lo, hi)
    construct(ConvexFunction, dpg_set_box, floats(lo), floats(hi))
end

"""
    PSDCone(n; floor=0)

The symmetric n x n matrices with no eigenvalue below floor, as vectors of all n^2 entries. A floor
of 0 gives the positive semidefinite cone.
"""
function PSDCone(n; floor=0)
    construct(ConvexFunction, dpg_set_psd_cone, n, floor)
end

"""
    PSDTriangleCone(n)

The positive semidefinite n x n matrices, as their lower triangles row after row, with the entries
off the diagonal times sqrt(2). That keeps inner products.
"""
function PSDTriangleCone(n)
    construct(ConvexFunction, dpg_set_psd_triangle_cone, n)
end

"""
    SpectralBall(rows, cols, radius)

The rows x cols matrices with no singular value above radius. The variable is `vec(X)`.
"""
function SpectralBall(rows, cols, radius)
    construct(ConvexFunction, dpg_set_spectral_ball, cols, rows, radius)
end

"""
    NonnegativeOrthant(n)

x >= 0.
"""
function NonnegativeOrthant(n)
    construct(ConvexFunction, dpg_set_nonnegative_orthant, n)
end

"""
    NonpositiveOrthant(n)

x <= 0.
"""
function NonpositiveOrthant(n)
    construct(ConvexFunction, dpg_set_nonpositive_orthant, n)
end

"""
    ZeroCone(n)

x = 0.
"""
function ZeroCone(n)
    construct(ConvexFunction, dpg_set_zero_cone, n)
end

"""
    FreeCone(n)

Every x: the zero function.
"""
function FreeCone(n)
    construct(ConvexFunction, dpg_set_free_cone, n)
end

"""
    Point(b)

x = b, so that g(Ax) means Ax = b. Updates: right_hand_side, center.
"""
function Point(b)
    construct(ConvexFunction, dpg_set_point, floats(b))
end

"""
    Halfspace(a, b)

a'x <= b, for a != 0. Updates: right_hand_side of length 1.
"""
function Halfspace(a, b)
    construct(ConvexFunction, dpg_set_halfspace, floats(a), b)
end

"""
    Hyperplane(a, b)

a'x = b, for a != 0. Updates: right_hand_side of length 1.
"""
function Hyperplane(a, b)
    construct(ConvexFunction, dpg_set_hyperplane, floats(a), b)
end

"""
    Slab(a, lo, hi)

lo <= a'x <= hi, for a != 0. Updates: bounds of length 1.
"""
function Slab(a, lo, hi)
    construct(ConvexFunction, dpg_set_slab, floats(a), lo, hi)
end

"""
    Affine(A, b)

Ax = b. Rows may be dependent, but must not contradict each other. Updates: right_hand_side.
"""
function Affine(A, b)
    construct(ConvexFunction, dpg_set_affine, Operator(A), floats(b))
end

"""
    Graph(A)

The pairs (x, y) with y = Ax.
"""
function Graph(A)
    construct(ConvexFunction, dpg_set_graph, Operator(A))
end

"""
    L1Ball(center, radius)

sum |x[i] - center[i]| <= radius. Updates: center.
"""
function L1Ball(center, radius)
    construct(ConvexFunction, dpg_set_l1_ball, floats(center), radius)
end

"""
    L2Ball(center, radius)

|x - center| <= radius. Updates: center.
"""
function L2Ball(center, radius)
    construct(ConvexFunction, dpg_set_l2_ball, floats(center), radius)
end

"""
    LinfBall(center, radius)

max |x[i] - center[i]| <= radius. Updates: center.
"""
function LinfBall(center, radius)
    construct(ConvexFunction, dpg_set_linf_ball, floats(center), radius)
end

"""
    Simplex(n; total=1)

x >= 0 and sum x[i] = total, for n >= 1 and total >= 0. Updates: right_hand_side of length 1.
"""
function Simplex(n; total=1)
    construct(ConvexFunction, dpg_set_simplex, n, total)
end

"""
    BoxHyperplane(lo, hi, a, b)

lo <= x <= hi and a'x = b, for a != 0. Some x must satisfy both. Updates: bounds, right_hand_side of
length 1.
"""
function BoxHyperplane(lo, hi, a, b)
    construct(ConvexFunction, dpg_set_box_hyperplane, floats(lo), floats(hi), floats(a), b)
end

"""
    MonotoneCone(n)

x[0] <= x[1] <= ... <= x[n-1].
"""
function MonotoneCone(n)
    construct(ConvexFunction, dpg_set_monotone_cone, n)
end

"""
    SecondOrderCone(n)

The (t, x) with |x| <= t, with n >= 1 entries in all.
"""
function SecondOrderCone(n)
    construct(ConvexFunction, dpg_set_second_order_cone, n)
end

"""
    RotatedCone(n)

The (s, t, x) with |x|^2 <= 2 s t, s >= 0 and t >= 0, with n >= 2 entries in all.
"""
function RotatedCone(n)
    construct(ConvexFunction, dpg_set_rotated_cone, n)
end

"""
    ExponentialCone()

The closure of the (x, y, z) with y exp(x / y) <= z and y > 0.
"""
function ExponentialCone()
    construct(ConvexFunction, dpg_set_exponential_cone)
end

"""
    DualExponentialCone()

The closure of the (u, v, w) with -u exp(v / u - 1) <= w and u < 0.
"""
function DualExponentialCone()
    construct(ConvexFunction, dpg_set_dual_exponential_cone)
end

"""
    PowerCone(alpha)

The (x, y, z) with x^alpha y^(1 - alpha) >= |z|, x >= 0 and y >= 0, for 0 < alpha < 1.
"""
function PowerCone(alpha)
    construct(ConvexFunction, dpg_set_power_cone, alpha)
end

"""
    cone_product(cones)

The product of cones over consecutive blocks of x: a separable sum that is checked to be a cone.
"""
function cone_product(cones)
    construct(ConvexFunction, dpg_set_cone_product, HandleList(ConvexFunction, cones))
end

"""
    AtMost(b)

x <= b, so that g(Ax) means Ax <= b. Updates: right_hand_side.
"""
function AtMost(b)
    construct(ConvexFunction, dpg_set_at_most, floats(b))
end

"""
    NuclearBall(rows, cols, radius)

The rows x cols matrices whose singular values add up to at most radius. The variable is `vec(X)`.
"""
function NuclearBall(rows, cols, radius)
    construct(ConvexFunction, dpg_set_nuclear_ball, cols, rows, radius)
end

"""
    Spectraplex(n, floor, trace)

The members of `PSDCone` with this trace, which is at least n floor.
"""
function Spectraplex(n, floor, trace)
    construct(ConvexFunction, dpg_set_spectraplex, n, floor, trace)
end

"""
    separable_sum(parts)

sum parts[j](x_j), where x is the blocks x_j one after another. It can do what all its parts can. An
update names a part by its block number.
"""
function separable_sum(parts)
    construct(ConvexFunction, dpg_function_separable_sum, HandleList(ConvexFunction, parts))
end

"""
    scale(f, factor)

factor f(x), for factor > 0.
"""
function scale(f, factor)
    construct(ConvexFunction, dpg_function_scale, ConvexFunction(f), factor)
end

"""
    translate(f, center)

f(x - center). Updates: center.
"""
function translate(f, center)
    construct(ConvexFunction, dpg_function_translate, ConvexFunction(f), floats(center))
end

"""
    add_linear(f, q)

f(x) + q'x. Updates: linear.
"""
function add_linear(f, q)
    construct(ConvexFunction, dpg_function_add_linear, ConvexFunction(f), floats(q))
end

"""
    add_quadratic(f, center; weight=1)

f(x) + weight |x - center|^2 / 2, for weight > 0. It is strongly convex and its argmin is one prox
of f, so it can be the f of a dual method. Updates: center.
"""
function add_quadratic(f, center; weight=1)
    construct(ConvexFunction, dpg_function_add_quadratic, ConvexFunction(f), floats(center), weight)
end

"""
    conjugate(f)

The conjugate f*(x) = sup x'u - f(u). That of a set is its support function, and that of a cone is
its polar cone.
"""
function conjugate(f)
    construct(ConvexFunction, dpg_function_conjugate, ConvexFunction(f))
end

"""
    moreau_envelope(f, gamma)

The minimum over u of f(u) + |x - u|^2 / (2 gamma), for gamma > 0. It is finite and smooth.
"""
function moreau_envelope(f, gamma)
    construct(ConvexFunction, dpg_function_moreau_envelope, ConvexFunction(f), gamma)
end

"""
    distance_to_set(set; weight=1)

weight dist(x, set), for weight > 0.
"""
function distance_to_set(set; weight=1)
    construct(ConvexFunction, dpg_function_distance_to_set, ConvexFunction(set), weight)
end

"""
    squared_distance_to_set(set; weight=1)

weight dist(x, set)^2 / 2, for weight > 0.
"""
function squared_distance_to_set(set; weight=1)
    construct(ConvexFunction, dpg_function_squared_distance_to_set, ConvexFunction(set), weight)
end

"""
    compose_diagonal(f, d)

f(d[0] x[0], d[1] x[1], ...), for d without zeros. Entries that f couples, such as those of one
group of a norm, must have the same |d[i]|.
"""
function compose_diagonal(f, d)
    construct(ConvexFunction, dpg_function_compose_diagonal, ConvexFunction(f), floats(d))
end

"""
    compose_orthogonal(f, Q)

f(Qx), for a Q whose rows are orthogonal and of one length, which is tested. An argmin is kept only
if Q is square.
"""
function compose_orthogonal(f, Q)
    construct(ConvexFunction, dpg_function_compose_orthogonal, ConvexFunction(f), Operator(Q))
end

"""
    compose_smooth(h, B)

h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox.
"""
function compose_smooth(h, B)
    construct(ConvexFunction, dpg_function_compose_smooth, ConvexFunction(h), Operator(B))
end

"""
    qp(P, q, A, lo, hi; triangle=:full)

minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P. z has one entry
for each row, and Px + q + A'z = 0. Updates: linear in f, bounds in g.
"""
function qp(P, q, A, lo, hi; triangle=:full)
    construct(Problem, dpg_model_qp, Operator(P), triangle, floats(q), Operator(A), floats(lo),
            floats(hi))
end

"""
    conic(c, A, b, cones)

minimize c'x subject to Ax = b and x in the product of cones. At a solution c + A'z is in the dual
cone and c'x = -b'z. Updates: linear in f, right_hand_side in g.
"""
function conic(c, A, b, cones)
    construct(Problem, dpg_model_conic, floats(c), Operator(A), floats(b),
            HandleList(ConvexFunction, cones))
end

"""
    cone_program(P, q, A, b, zeros, nonnegatives; second_order=(), semidefinite=(), exponentials=0,
            powers=(), triangle=:full)

minimize x'Px / 2 + q'x subject to Ax + s = b, with s in a product of cones. In this order: zeros,
nonnegatives, second-order cones of the given sizes, `PSDTriangleCone` of the given orders,
exponential cones, and power cones with the given exponents. At a solution s = b - y, z is in the
dual cone and Px + q + A'z = 0. Updates: linear in f for q, center in g for b.
"""
function cone_program(P, q, A, b, zeros, nonnegatives; second_order=(), semidefinite=(),
        exponentials=0, powers=(), triangle=:full)
    construct(Problem, dpg_model_cone_program, Operator(P), triangle, floats(q), Operator(A),
            floats(b), zeros, nonnegatives, sizes_of("second_order", second_order),
            sizes_of("semidefinite", semidefinite), exponentials, floats(powers))
end

"""
    project_on_polyhedron(point, A, lo, hi)

minimize |x - point|^2 / 2 subject to lo <= Ax <= hi. Updates: center in f, bounds in g.
"""
function project_on_polyhedron(point, A, lo, hi)
    construct(Problem, dpg_model_project_on_polyhedron, floats(point), Operator(A), floats(lo),
            floats(hi))
end

"""
    project_on_intersection(point, sets)

minimize |x - point|^2 / 2 subject to x in each of one or more sets. The first stays in f, so x lies
in it exactly, and sets[i] is block i - 1 of g. Updates: center in f.
"""
function project_on_intersection(point, sets)
    construct(Problem, dpg_model_project_on_intersection, floats(point),
            HandleList(ConvexFunction, sets))
end

"""
    minimize_over_intersection(f, sets)

minimize f(x) subject to x in each set. y and z have a block for each, and sets[i] is block i of g.
"""
function minimize_over_intersection(f, sets)
    construct(Problem, dpg_model_minimize_over_intersection, ConvexFunction(f),
            HandleList(ConvexFunction, sets))
end

"""
    allocation(costs, A, b; coupling=:equal)

minimize costs(x) subject to Ax = b or Ax <= b. Limits on x belong in costs, as in
`BoundedQuadratic`. z holds the prices: one more unit of b[i] lowers the optimal cost by z[i].
Updates: right_hand_side in g.
"""
function allocation(costs, A, b; coupling=:equal)
    construct(Problem, dpg_model_allocation, ConvexFunction(costs), Operator(A), floats(b),
            coupling)
end

"""
    exchange(agents)

minimize sum agents[i](x_i) subject to sum x_i = 0, where x_i is what agent i receives of each good.
z holds the prices, and agent i is block i of f. Updates: right_hand_side in g, for an outside
supply.
"""
function exchange(agents)
    construct(Problem, dpg_model_exchange, HandleList(ConvexFunction, agents))
end

"""
    coupled_qp_lp(P, q, G1, lo1, hi1, c, G2, lo2, hi2, A1, A2, b; triangle=:full)

minimize x1'P x1 / 2 + q'x1 + c'x2 subject to lo1 <= G1 x1 <= hi1, lo2 <= G2 x2 <= hi2 and A1 x1 +
A2 x2 = b, by alternating minimization. P is positive definite, and each part's inequalities have a
solution. x is x1 followed by x2, and z is as long as b. Updates: linear in block 0 of f.
"""
function coupled_qp_lp(P, q, G1, lo1, hi1, c, G2, lo2, hi2, A1, A2, b; triangle=:full)
    construct(Problem, dpg_model_coupled_qp_lp, Operator(P), triangle, floats(q), Operator(G1),
            floats(lo1), floats(hi1), floats(c), Operator(G2), floats(lo2), floats(hi2),
            Operator(A1), Operator(A2), floats(b))
end

"""
    Polyhedron(A, lo, hi)

The set lo <= Ax <= hi, which must not be empty. Each projection is a warm-started solve to a
tolerance of 1e-10. Updates: bounds.
"""
function Polyhedron(A, lo, hi)
    construct(ConvexFunction, dpg_set_polyhedron, Operator(A), floats(lo), floats(hi))
end

"""
    norm_approximation(f, A, b, norm)

minimize f(x) plus the norm of Ax - b. Updates: center in g, for b.
"""
function norm_approximation(f, A, b, norm)
    construct(Problem, dpg_model_norm_approximation, ConvexFunction(f), Operator(A), floats(b),
            norm)
end

"""
    sum_of_norms(f, B)

minimize f(x) + sum |B[i] x|. y holds the B[i] x one after another, with exact zeros. Updates:
weights in g, one for each norm.
"""
function sum_of_norms(f, B)
    construct(Problem, dpg_model_sum_of_norms, ConvexFunction(f), HandleList(Operator, B))
end

"""
    mpc(horizon, A, B, Q, R, terminal, state_lo, state_hi, input_lo, input_hi,
            initial_state; reference=(), triangle=:full)

Steers x_{k+1} = A x_k + B u_k from x_0 = initial_state over N = horizon steps. The variable is
(u_0, x_1, u_1, ..., x_N). With du and dx its deviations from reference, the cost is half the sum of
each du'R du, of dx'Q dx for x_1 to x_{N-1}, and of dx'terminal dx for x_N. All three are
semidefinite, and triangle applies to each. The bounds are those of one stage. reference may have
length 0, for zeros. x obeys the dynamics exactly, and y the bounds. An iteration is linear in N.
Updates: right_hand_side in f for the initial state, center in f for the reference, bounds in g for
the whole variable.
"""
function mpc(horizon, A, B, Q, R, terminal, state_lo, state_hi, input_lo, input_hi,
        initial_state; reference=(), triangle=:full)
    construct(Problem, dpg_model_mpc, horizon, Operator(A), Operator(B), Operator(Q), Operator(R),
            Operator(terminal), triangle, floats(state_lo), floats(state_hi), floats(input_lo),
            floats(input_hi), floats(initial_state), floats(reference))
end
