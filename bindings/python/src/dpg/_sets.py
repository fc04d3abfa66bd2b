"""The built-in sets. One number stands for an array of it, of the size that is needed."""

from __future__ import annotations

from math import inf

from numpy.typing import ArrayLike

from ._function import Function
from ._operators import Matrix


class Box(Function):
    """lo <= x <= hi. Updates: bounds."""

    def __init__(self, lo: ArrayLike = -inf, hi: ArrayLike = inf) -> None:
        self._define("dpg_set_box", lo, hi)


class Point(Function):
    """x = b, so that g(Ax) means Ax = b. Updates: right_hand_side, center."""

    def __init__(self, b: ArrayLike) -> None:
        self._define("dpg_set_point", b)


class AtMost(Function):
    """x <= b, so that g(Ax) means Ax <= b. Updates: right_hand_side."""

    def __init__(self, b: ArrayLike) -> None:
        self._define("dpg_set_at_most", b)


class Halfspace(Function):
    """a'x <= b, for a != 0. Updates: right_hand_side of length 1."""

    def __init__(self, a: ArrayLike, b: float) -> None:
        self._define("dpg_set_halfspace", a, b)


class Hyperplane(Function):
    """a'x = b, for a != 0. Updates: right_hand_side of length 1."""

    def __init__(self, a: ArrayLike, b: float) -> None:
        self._define("dpg_set_hyperplane", a, b)


class Slab(Function):
    """lo <= a'x <= hi, for a != 0. Updates: bounds of length 1."""

    def __init__(self, a: ArrayLike, lo: float, hi: float) -> None:
        self._define("dpg_set_slab", a, lo, hi)


class BoxHyperplane(Function):
    """lo <= x <= hi and a'x = b, for a != 0.

    Some x must satisfy both. Updates: bounds, right_hand_side of length 1.
    """

    def __init__(self, lo: ArrayLike, hi: ArrayLike, a: ArrayLike, b: float) -> None:
        self._define("dpg_set_box_hyperplane", lo, hi, a, b)


class Affine(Function):
    """Ax = b.

    Rows may be dependent, but must not contradict each other. Updates: right_hand_side.
    """

    def __init__(self, A: Matrix, b: ArrayLike) -> None:
        self._define("dpg_set_affine", A, b)


class Graph(Function):
    """The pairs (x, y) with y = Ax."""

    def __init__(self, A: Matrix) -> None:
        self._define("dpg_set_graph", A)


class Polyhedron(Function):
    """The set lo <= Ax <= hi, which must not be empty.

    Each projection is a warm-started solve to a tolerance of 1e-10. Updates: bounds.
    """

    def __init__(self, A: Matrix, lo: ArrayLike = -inf, hi: ArrayLike = inf) -> None:
        self._define("dpg_set_polyhedron", A, lo, hi)


class L1Ball(Function):
    """sum |x[i] - center[i]| <= radius. Updates: center."""

    def __init__(self, center: ArrayLike = 0.0, radius: float = 1.0) -> None:
        self._define("dpg_set_l1_ball", center, radius)


class L2Ball(Function):
    """|x - center| <= radius. Updates: center."""

    def __init__(self, center: ArrayLike = 0.0, radius: float = 1.0) -> None:
        self._define("dpg_set_l2_ball", center, radius)


class LinfBall(Function):
    """max |x[i] - center[i]| <= radius. Updates: center."""

    def __init__(self, center: ArrayLike = 0.0, radius: float = 1.0) -> None:
        self._define("dpg_set_linf_ball", center, radius)


class Simplex(Function):
    """x >= 0 and sum x[i] = total, for n >= 1 and total >= 0.

    Updates: right_hand_side of length 1.
    """

    def __init__(self, n: int | None = None, *, total: float = 1.0) -> None:
        self._define("dpg_set_simplex", n, total)


class NonnegativeOrthant(Function):
    """x >= 0."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_nonnegative_orthant", n)


class NonpositiveOrthant(Function):
    """x <= 0."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_nonpositive_orthant", n)


class ZeroCone(Function):
    """x = 0."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_zero_cone", n)


class FreeCone(Function):
    """Every x: the zero function."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_free_cone", n)


class MonotoneCone(Function):
    """x[0] <= x[1] <= ... <= x[n-1]."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_monotone_cone", n)


class SecondOrderCone(Function):
    """The (t, x) with |x| <= t, with n >= 1 entries in all."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_second_order_cone", n)


class RotatedCone(Function):
    """The (s, t, x) with |x|^2 <= 2 s t, s >= 0 and t >= 0, with n >= 2 entries in all."""

    def __init__(self, n: int | None = None) -> None:
        self._define("dpg_set_rotated_cone", n)


class ExponentialCone(Function):
    """The closure of the (x, y, z) with y exp(x / y) <= z and y > 0."""

    def __init__(self) -> None:
        self._define("dpg_set_exponential_cone")


class DualExponentialCone(Function):
    """The closure of the (u, v, w) with -u exp(v / u - 1) <= w and u < 0."""

    def __init__(self) -> None:
        self._define("dpg_set_dual_exponential_cone")


class PowerCone(Function):
    """The (x, y, z) with x^alpha y^(1 - alpha) >= |z|, x >= 0 and y >= 0, for 0 < alpha < 1."""

    def __init__(self, alpha: float) -> None:
        self._define("dpg_set_power_cone", alpha)


class PSDCone(Function):
    """The symmetric n x n matrices with no eigenvalue below floor, as vectors of all n^2 entries.

    A floor of 0 gives the positive semidefinite cone.
    """

    def __init__(self, n: int, *, floor: float = 0.0) -> None:
        self._define("dpg_set_psd_cone", n, floor)


class PSDTriangleCone(Function):
    """The positive semidefinite n x n matrices, as their lower triangles row after row.

    The entries off the diagonal are times sqrt(2), which keeps inner products.
    """

    def __init__(self, n: int) -> None:
        self._define("dpg_set_psd_triangle_cone", n)


class Spectraplex(Function):
    """The members of PSDCone with this trace, which is at least n floor."""

    def __init__(self, n: int, *, floor: float = 0.0, trace: float = 1.0) -> None:
        self._define("dpg_set_spectraplex", n, floor, trace)


class SpectralBall(Function):
    """The rows x cols matrices with no singular value above radius."""

    def __init__(self, rows: int, cols: int, radius: float = 1.0) -> None:
        self._define("dpg_set_spectral_ball", rows, cols, radius)


class NuclearBall(Function):
    """The rows x cols matrices whose singular values add up to at most radius."""

    def __init__(self, rows: int, cols: int, radius: float = 1.0) -> None:
        self._define("dpg_set_nuclear_ball", rows, cols, radius)
