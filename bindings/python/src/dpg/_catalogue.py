"""The built-in functions. One number stands for an array of it, of the size that is needed."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._abi import Triangle
from ._arguments import each, integers, invalid, numbers
from ._function import Function
from ._native import call
from ._operators import Matrix


class SquaredDistance(Function):
    """weight |x - center|^2 / 2, for weight > 0. Updates: center."""

    def __init__(self, center: ArrayLike, weight: float = 1.0) -> None:
        self._define("dpg_function_squared_distance", center, weight)


class Quadratic(Function):
    """x'Px / 2 + q'x, for a positive semidefinite P, which is factored once.

    It has an argmin if P is definite. Updates: linear.
    """

    def __init__(self, P: Matrix, q: ArrayLike = 0.0, *, triangle: Triangle = "full") -> None:
        self._define("dpg_function_quadratic", P, triangle, q)


class DiagonalQuadratic(Function):
    """sum p[i] x[i]^2 / 2 + q[i] x[i], for p >= 0. Updates: linear."""

    def __init__(self, p: ArrayLike, q: ArrayLike = 0.0) -> None:
        self._define("dpg_function_diagonal_quadratic", p, q)


class BoundedQuadratic(Function):
    """sum p[i] x[i]^2 / 2 + q[i] x[i] on lo <= x <= hi, for p >= 0.

    Bounds kept here need no multipliers. It has an argmin if each entry with p[i] = 0 has finite
    bounds. Updates: linear, bounds.
    """

    def __init__(self, p: ArrayLike, q: ArrayLike, lo: ArrayLike, hi: ArrayLike) -> None:
        self._define("dpg_function_bounded_quadratic", p, q, lo, hi)


class LeastSquares(Function):
    """|Cx - d|^2 / 2, factored once.

    It has an argmin if C has full column rank. Updates: right_hand_side.
    """

    def __init__(self, C: Matrix, d: ArrayLike) -> None:
        self._define("dpg_function_least_squares", C, d)


class Linear(Function):
    """q'x. Updates: linear."""

    def __init__(self, q: ArrayLike) -> None:
        self._define("dpg_function_linear", q)


class L1Norm(Function):
    """sum weights[i] |x[i]|, for weights >= 0. Updates: weights."""

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_l1_norm", weights)


class L2Norm(Function):
    """weight |x|, for weight >= 0. Updates: weights of length 1."""

    def __init__(self, n: int | None = None, *, weight: float = 1.0) -> None:
        self._define("dpg_function_l2_norm", n, weight)


class LinfNorm(Function):
    """weight max |x[i]|, for weight >= 0. Updates: weights of length 1."""

    def __init__(self, n: int | None = None, *, weight: float = 1.0) -> None:
        self._define("dpg_function_linf_norm", n, weight)


class SquaredL2Norm(Function):
    """sum weights[i] x[i]^2 / 2, for weights >= 0.

    It has an argmin if all are above 0. Updates: linear, which adds a term q'x.
    """

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_squared_l2_norm", weights)


class CubedL2Norm(Function):
    """weight |x|^3, for weight > 0. Updates: weights of length 1."""

    def __init__(self, n: int | None = None, *, weight: float = 1.0) -> None:
        self._define("dpg_function_cubed_l2_norm", n, weight)


class ElasticNet(Function):
    """sum weights[i] |x[i]| + ridge |x|^2 / 2, for weights >= 0 and ridge >= 0.

    It has an argmin if ridge > 0. Updates: weights.
    """

    def __init__(self, weights: ArrayLike, ridge: float) -> None:
        self._define("dpg_function_elastic_net", weights, ridge)


class PowerSum(Function):
    """sum weights[i] |x[i]|^exponent, for weights > 0 and an exponent >= 1. Updates: weights."""

    def __init__(self, weights: ArrayLike, exponent: float) -> None:
        self._define("dpg_function_power_sum", weights, exponent)


class SortedL1Norm(Function):
    """The sum of weights[k] times the k-th largest |x[i]|, for weights >= 0 that never rise.

    Updates: weights.
    """

    def __init__(self, weights: ArrayLike) -> None:
        self._define("dpg_function_sorted_l1_norm", weights)


class NuclearNorm(Function):
    """weight times the sum of the singular values of a rows x cols matrix, for weight >= 0."""

    def __init__(self, rows: int, cols: int, *, weight: float = 1.0) -> None:
        self._define("dpg_function_nuclear_norm", rows, cols, weight)


class NegativeLogDet(Function):
    """-weight log det X on the symmetric positive definite n x n matrices, as vectors of all n^2
    entries.

    It needs weight > 0.
    """

    def __init__(self, n: int, *, weight: float = 1.0) -> None:
        self._define("dpg_function_negative_log_det", n, weight)


class Maximum(Function):
    """weight max x[i], for n >= 1 and weight >= 0. Updates: weights of length 1."""

    def __init__(self, n: int | None = None, *, weight: float = 1.0) -> None:
        self._define("dpg_function_maximum", n, weight)


class SumOfLargest(Function):
    """weight times the sum of the k largest entries, for 1 <= k <= n and weight >= 0.

    Updates: weights of length 1.
    """

    def __init__(self, n: int | None = None, *, k: int, weight: float = 1.0) -> None:
        self._define("dpg_function_sum_of_largest", n, k, weight)


class SumOfPositiveParts(Function):
    """sum weights[i] max(0, x[i]), for weights >= 0. Updates: weights."""

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_sum_of_positive_parts", weights)


class HuberLoss(Function):
    """sum weights[i] h(x[i]), where h(r) is r^2 / 2 for |r| <= delta and delta (|r| - delta / 2)
    beyond, for weights >= 0 and delta > 0.

    Updates: weights.
    """

    def __init__(self, weights: ArrayLike = 1.0, delta: float = 1.0) -> None:
        self._define("dpg_function_huber_loss", weights, delta)


class HuberNorm(Function):
    """weight h(|x|), with the h of HuberLoss. Updates: weights of length 1."""

    def __init__(self, n: int | None = None, *, weight: float = 1.0, delta: float = 1.0) -> None:
        self._define("dpg_function_huber_norm", n, weight, delta)


class HingeLoss(Function):
    """sum weights[i] max(0, 1 - labels[i] x[i]), for labels of 1 or -1 and weights >= 0.

    Updates: weights.
    """

    def __init__(self, labels: ArrayLike, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_hinge_loss", labels, weights)


class SquaredHingeLoss(Function):
    """sum weights[i] max(0, 1 - labels[i] x[i])^2, for labels of 1 or -1 and weights >= 0.

    Updates: weights.
    """

    def __init__(self, labels: ArrayLike, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_squared_hinge_loss", labels, weights)


class LogisticLoss(Function):
    """sum weights[i] log(1 + exp(-labels[i] x[i])), for labels of 1 or -1 and weights >= 0.

    Updates: weights.
    """

    def __init__(self, labels: ArrayLike, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_logistic_loss", labels, weights)


class QuantileLoss(Function):
    """sum weights[i] max(level x[i], (level - 1) x[i]), for weights >= 0 and 0 <= level <= 1.

    Updates: weights.
    """

    def __init__(self, weights: ArrayLike = 1.0, level: float = 0.5) -> None:
        self._define("dpg_function_quantile_loss", weights, level)


class CrossEntropy(Function):
    """-sum weights[i] (targets[i] log x[i] + (1 - targets[i]) log(1 - x[i])) on 0 <= x <= 1, for 0
    <= targets <= 1 and weights > 0.

    Updates: weights.
    """

    def __init__(self, targets: ArrayLike, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_cross_entropy", targets, weights)


class LogBarrier(Function):
    """-sum weights[i] log x[i] on x > 0, for weights > 0. Updates: weights."""

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_log_barrier", weights)


class NegativeEntropy(Function):
    """sum weights[i] x[i] log x[i] on x >= 0, for weights > 0. Updates: weights."""

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_negative_entropy", weights)


class KLDivergence(Function):
    """sum weights[i] (x[i] log(x[i] / reference[i]) - x[i] + reference[i]) on x >= 0, for reference
    > 0 and weights > 0.

    Updates: weights, and center for the reference.
    """

    def __init__(self, reference: ArrayLike, weights: ArrayLike = 1.0) -> None:
        self._define("dpg_function_kl_divergence", reference, weights)


class SimplexNegativeEntropy(Function):
    """weight sum x[i] log x[i] on x >= 0 with sum x[i] = 1, for n >= 1 and weight > 0.

    It is strongly convex. Updates: weights of length 1.
    """

    def __init__(self, n: int | None = None, *, weight: float = 1.0) -> None:
        self._define("dpg_function_simplex_negative_entropy", n, weight)


class SimplexKLDivergence(Function):
    """weight sum x[i] log(x[i] / reference[i]) on x >= 0 with sum x[i] = 1, for reference > 0 and
    weight > 0.

    It is strongly convex. Updates: weights of length 1, and center for the reference.
    """

    def __init__(self, reference: ArrayLike, weight: float = 1.0) -> None:
        self._define("dpg_function_simplex_kl_divergence", reference, weight)


class TotalVariation1D(Function):
    """sum weights[k] |x[k+1] - x[k]|, with n - 1 weights >= 0. Updates: weights."""

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        given = numbers("weights", weights)
        name = "dpg_function_total_variation_1d"
        self._defer(
            given.size + 1 if given.ndim else None,
            lambda n: call(name, n, each("weights", given, max(n - 1, 0))),
        )


class GroupL2Norm(Function):
    """sum weights[k] |x_k| over groups x_k of consecutive entries, for weights >= 0.

    `group_size` is one size for all groups, or the size of each. Updates: weights.
    """

    def __init__(self, weights: ArrayLike = 1.0, *, group_size: ArrayLike) -> None:
        groups = _Groups(group_size, "weights", weights)
        name = "dpg_function_group_l2_norm"
        self._defer(groups.entries, lambda n: call(name, n, groups.sizes, groups.weights(n)))


class L1PlusGroupL2Norm(Function):
    """sum entry_weights[i] |x[i]| + sum group_weights[k] |x_k|, with groups as for GroupL2Norm.

    Updates: weights, the entries' followed by the groups'.
    """

    def __init__(
        self, entry_weights: ArrayLike, group_weights: ArrayLike, *, group_size: ArrayLike
    ) -> None:
        groups = _Groups(group_size, "group_weights", group_weights)
        own = numbers("entry_weights", entry_weights)
        name = "dpg_function_l1_plus_group_l2_norm"
        self._defer(
            own.size if own.ndim else groups.entries,
            lambda n: call(name, n, groups.sizes, each("entry_weights", own, n), groups.weights(n)),
        )


class _Groups:
    """The sizes and weights of groups, and the number of entries if those imply it."""

    def __init__(self, group_size: ArrayLike, name: str, weights: ArrayLike) -> None:
        self.sizes = integers("group_size", group_size).copy()
        self._weights = numbers(name, weights)
        self.entries: int | None = None
        if self.sizes.ndim > 1 or not self.sizes.all():
            raise invalid("group_size", group_size, "one size >= 1, or a vector of them")
        if self.sizes.ndim:
            self.entries = sum(self.sizes.tolist())
        elif self._weights.ndim:
            self.entries = int(self.sizes) * self._weights.size

    def weights(self, n: int) -> ArrayLike:
        groups = self.sizes.size if self.sizes.ndim else n // int(self.sizes)
        return each("weights", self._weights, groups)
