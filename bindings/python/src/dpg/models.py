"""Ready models. Each returns a `Problem` for `dpg.solve` or a `dpg.Solver`.

One number stands for a vector of it, wherever the length can be inferred.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._abi import Coupling, Norm, Triangle
from ._arguments import Array, count, flag, invalid, items, numbers, pairs, shaped, vector
from ._control import read as read_stages
from ._function import Argmin, Function, as_f, first_size, sized_handle, sized_handles
from ._library import Handle
from ._native import call
from ._operators import Diagonal, Matrix, as_operator
from ._options import of_shape, options_handle, with_gaps
from ._problem import Problem, stated
from ._results import Result

__all__ = [
    "allocation",
    "cluster_labels",
    "cone_program",
    "conic",
    "controller",
    "convex_clustering",
    "coupled_qp_lp",
    "exchange",
    "minimize_over_intersection",
    "mpc",
    "nearest_correlation",
    "neighbor_graph",
    "norm_approximation",
    "project_on_intersection",
    "project_on_polyhedron",
    "qp",
    "sum_of_norms",
    "trend_filter",
    "tv_denoise",
]


def _bounded(A: Matrix, lo: ArrayLike, hi: ArrayLike, names: str = "A lo hi") -> tuple[object, ...]:
    """The arguments that state lo <= Ax <= hi."""
    matrix, lower, upper = names.split()
    operator = as_operator(matrix, A)
    rows = operator.shape[0]
    return operator._handle, vector(lower, lo, rows), vector(upper, hi, rows)


def _equation(A: Matrix, b: ArrayLike) -> tuple[int, Handle, Array]:
    """The length of x, and the arguments that state Ax = b."""
    operator = as_operator("A", A)
    return operator.shape[1], operator._handle, vector("b", b, operator.shape[0])


def _quadratic(P: Matrix, triangle: Triangle, q: ArrayLike) -> tuple[object, ...]:
    operator = as_operator("P", P)
    return operator._handle, triangle, vector("q", q, operator.shape[0])


def qp(
    P: Matrix,
    q: ArrayLike,
    A: Matrix,
    lo: ArrayLike = -inf,
    hi: ArrayLike = inf,
    *,
    triangle: Triangle = "full",
) -> Problem:
    """Minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P.

    At a solution Px + q + A'z = 0. Updates: linear in f, bounds in g.
    """
    return stated("dpg_model_qp", *_quadratic(P, triangle, q), *_bounded(A, lo, hi))


def conic(c: ArrayLike, A: Matrix, b: ArrayLike, cones: Iterable[Function]) -> Problem:
    """Minimize c'x subject to Ax = b and x in the product of cones.

    Updates: linear in f, right_hand_side in g.
    """
    n, *equation = _equation(A, b)
    parts = items("cones", cones)
    handles = sized_handles("cones", parts, n if len(parts) == 1 else None)
    return stated("dpg_model_conic", vector("c", c, n), *equation, handles)


def cone_program(
    P: Matrix | None,
    q: ArrayLike,
    A: Matrix,
    b: ArrayLike,
    *,
    zeros: int = 0,
    nonnegatives: int = 0,
    second_order: Iterable[int] = (),
    semidefinite: Iterable[int] = (),
    exponentials: int = 0,
    powers: ArrayLike = (),
    triangle: Triangle = "full",
) -> Problem:
    """Minimize x'Px / 2 + q'x subject to Ax + s = b, with s in a product of cones.

    The cones come in the order of the keywords: zeros, nonnegatives, a `SecondOrderCone` of each
    size, a `PSDTriangleCone` of each order, `ExponentialCone`s, and a `PowerCone` for each exponent.
    P may be None. At a solution s = b - y, z is in the dual cone, and Px + q + A'z = 0.
    Updates: linear in f for q, center in g for b.
    """
    n, *equation = _equation(A, b)

    def sizes(name: str, given: Iterable[int]) -> NDArray[np.uintp]:
        return np.array([count(f"{name}[{k}]", size) for k, size in enumerate(given)], np.uintp)

    return stated(
        "dpg_model_cone_program",
        *_quadratic(Diagonal(np.zeros(n)) if P is None else P, triangle, q),
        *equation,
        count("zeros", zeros),
        count("nonnegatives", nonnegatives),
        sizes("second_order", second_order),
        sizes("semidefinite", semidefinite),
        count("exponentials", exponentials),
        numbers("powers", powers),
    )


def project_on_polyhedron(
    point: ArrayLike, A: Matrix, lo: ArrayLike = -inf, hi: ArrayLike = inf
) -> Problem:
    """Minimize |x - point|^2 / 2 subject to lo <= Ax <= hi. Updates: center in f, bounds in g."""
    operator = as_operator("A", A)
    start = vector("point", point, operator.shape[1])
    return stated("dpg_model_project_on_polyhedron", start, *_bounded(operator, lo, hi))


def project_on_intersection(point: ArrayLike, sets: Iterable[Function]) -> Problem:
    """Minimize |x - point|^2 / 2 subject to x in each set. x has the shape of point.

    x lies in the first set exactly, and sets[i] is block i - 1 of g. Updates: center in f.
    """
    start = numbers("point", point)
    handles = sized_handles("sets", sets, start.size)
    return stated("dpg_model_project_on_intersection", start, handles, shape=start.shape)


def minimize_over_intersection(f: Function | Argmin, sets: Iterable[Function]) -> Problem:
    """Minimize f(x) subject to x in each set. sets[i] is block i of g."""
    cost, parts = as_f("f", f), items("sets", sets)
    n = first_size("an item of sets", [cost, *parts])
    handles = sized_handle("f", cost, n), sized_handles("sets", parts, n)
    return stated("dpg_model_minimize_over_intersection", *handles)


def allocation(
    costs: Function | Argmin, A: Matrix, b: ArrayLike, *, coupling: Coupling = "equal"
) -> Problem:
    """Minimize costs(x) subject to Ax = b, or Ax <= b if `coupling` is "at_most".

    One more unit of b[i] lowers the optimal cost by z[i]. Updates: right_hand_side in g.
    """
    n, *equation = _equation(A, b)
    return stated("dpg_model_allocation", as_f("costs", costs)._of_size(n), *equation, coupling)


def exchange(agents: Iterable[Function]) -> Problem:
    """Minimize sum agents[i](x[i]) subject to sum x[i] = 0. x has a row for each agent.

    z holds the prices. Updates: right_hand_side in g, for an outside supply.
    """
    parts = items("agents", agents)
    handles = sized_handles("agents", parts, goods := first_size("an item of agents", parts))
    return stated("dpg_model_exchange", handles, shape=(len(parts), goods or 0))


def coupled_qp_lp(
    P: Matrix,
    q: ArrayLike,
    G1: Matrix,
    lo1: ArrayLike,
    hi1: ArrayLike,
    c: ArrayLike,
    G2: Matrix,
    lo2: ArrayLike,
    hi2: ArrayLike,
    A1: Matrix,
    A2: Matrix,
    b: ArrayLike,
    *,
    triangle: Triangle = "full",
) -> Problem:
    """Minimize x1'P x1 / 2 + q'x1 + c'x2 subject to A1 x1 + A2 x2 = b and each part's bounds.

    Those are lo1 <= G1 x1 <= hi1 and lo2 <= G2 x2 <= hi2. P is positive definite, and x is x1
    followed by x2. Updates: linear in block 0 of f.
    """
    left, right = as_operator("A1", A1), as_operator("A2", A2)
    return stated(
        "dpg_model_coupled_qp_lp",
        *(*_quadratic(P, triangle, q), *_bounded(G1, lo1, hi1, "G1 lo1 hi1")),
        *(vector("c", c, right.shape[1]), *_bounded(G2, lo2, hi2, "G2 lo2 hi2")),
        *(left._handle, right._handle, vector("b", b, left.shape[0])),
    )


def norm_approximation(f: Function | Argmin, A: Matrix, b: ArrayLike, norm: Norm) -> Problem:
    """Minimize f(x) plus the "l1", "l2" or "linf" norm of Ax - b. Updates: center in g, for b."""
    n, *equation = _equation(A, b)
    return stated("dpg_model_norm_approximation", as_f("f", f)._of_size(n), *equation, norm)


def sum_of_norms(f: Function | Argmin, B: Iterable[Matrix]) -> Problem:
    """Minimize f(x) + sum |B[i] x|. y holds the B[i] x with exact zeros. Updates: weights in g."""
    parts = [as_operator(f"B[{i}]", part) for i, part in enumerate(items("B", B))]
    fit = sized_handle("f", as_f("f", f), parts[0].shape[1] if parts else None)
    return stated("dpg_model_sum_of_norms", fit, [part._handle for part in parts])


def nearest_correlation(
    G: ArrayLike,
    off_diagonal_max: ArrayLike | None = None,
    *,
    off_diagonal_min: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    eigenvalue_floor: float = 0.0,
    variable_weights: ArrayLike | None = None,
    entry_weights: ArrayLike | None = None,
    covariance: bool = False,
    nan_is_missing: bool = False,
) -> Problem:
    """Minimize |X - G|^2 / 2 over the X with a unit diagonal and no eigenvalue below the floor.

    Each bound is a number or a matrix, and `fixed` is a matrix that is True where an entry keeps
    its value. x is the matrix. Updates: center in f, bounds in g.

    The square at (i, j) is weighted by variable_weights[i] * variable_weights[j], and by
    entry_weights[i, j]. Masked entries are unknown. With `covariance`, G and x are covariances with
    the same diagonal; the distance and the constraints are those of their correlations.
    """
    data, options = with_gaps("G", G, nan_is_missing)
    n = len(shaped("G", data, 2))

    def square(name: str, value: ArrayLike | None, *others: tuple[()]) -> ArrayLike:
        return () if (array := of_shape(name, value, (n, n), *others)) is None else array

    weighting = {
        "variable_weights": of_shape("variable_weights", variable_weights, (n,)),
        "entry_weights": of_shape("entry_weights", entry_weights, (n, n)),
        "covariance": flag("covariance", covariance) or None,
    }
    return stated(
        "dpg_model_nearest_correlation_with",
        *(n, square("G", data), square("fixed", fixed)),
        square("off_diagonal_min", off_diagonal_min, ()),
        square("off_diagonal_max", off_diagonal_max, ()),
        *(eigenvalue_floor, options_handle({**options, **weighting})),
        shape=(n, n),
    )


def trend_filter(
    y: ArrayLike,
    weight: float,
    order: int = 2,
    *,
    times: ArrayLike | None = None,
    sample_weights: ArrayLike | None = None,
    nan_is_missing: bool = False,
) -> Problem:
    """Minimize |x - y|^2 / 2 + weight |Dx|_1, where D takes differences of this order.

    The result's y is Dx, and exactly 0 away from the knots. Updates: center in f, weights in g.

    With `times`, which do not decrease, D takes divided differences. `sample_weights` weighs each
    square. Masked samples are missing, and x fills them in.
    """
    data, options = with_gaps("y", y, nan_is_missing)
    handle = options_handle({**options, "times": times, "sample_weights": sample_weights})
    return stated("dpg_model_trend_filter_with", shaped("y", data, 1), weight, order, handle)


def tv_denoise(
    Y: ArrayLike,
    weight: float,
    isotropic: bool = True,
    *,
    lo: float = -inf,
    hi: float = inf,
    channel_axis: int | None = None,
    spacing: ArrayLike | None = None,
    sample_weights: ArrayLike | None = None,
    nan_is_missing: bool = False,
) -> Problem:
    """Minimize |X - Y|^2 / 2 + weight TV(X) subject to lo <= X <= hi, for Y of any axes.

    x has the shape of Y. Updates: center in f, bounds in f if one is finite, weights in g.

    The channels along `channel_axis` share each norm, so their edges line up. `spacing` is the
    distance between points along each other axis. `sample_weights` weighs the square of each entry
    or of each point. Masked entries are missing, and x fills them in.
    """
    data, options = with_gaps("Y", Y, nan_is_missing)
    shapes = [data.shape]
    if channel_axis is not None:
        if (
            not isinstance(channel_axis, int | np.integer)
            or not -data.ndim <= channel_axis < data.ndim
        ):
            raise invalid("channel_axis", channel_axis, f"one of {data.ndim} axes")
        options["channel_axis"] = axis = channel_axis % data.ndim
        shapes.append(data.shape[:axis] + data.shape[axis + 1 :])
    steps = None if spacing is None else vector("spacing", spacing, len(shapes[-1]))
    weights = of_shape("sample_weights", sample_weights, *shapes)
    handle = options_handle({**options, "spacing": steps, "sample_weights": weights})
    arguments = data.shape, data, weight, isotropic, lo, hi, handle
    return stated("dpg_model_tv_denoise_with", *arguments, shape=data.shape)


def neighbor_graph(
    X: ArrayLike, neighbors: int = 10, decay: float = 0.5
) -> tuple[NDArray[np.intp], Array]:
    """The edges from each row of X to its nearest others, each once, and their weights.

    An edge of length d weighs exp(-decay d^2 / the mean of d^2).
    """
    points = shaped("X", X, 2)
    most = len(points) * min(count("neighbors", neighbors), len(points))
    edges, weights = np.empty((most, 2), np.intp), np.empty(most)
    found = call("dpg_neighbor_graph", points.shape[1], points, neighbors, decay, edges, weights)
    return edges[:found], weights[:found]


def convex_clustering(
    X: ArrayLike, gamma: float, edges: ArrayLike | None = None, weights: ArrayLike = 1.0
) -> Problem:
    """Minimize |U - X|^2 / 2 + gamma sum weights[e] |U[i] - U[j]| over edges[e] = (i, j).

    A row is a point, and x is U. With no edges, they and a factor of each weight are those of
    `neighbor_graph(X)`. Updates: center in f, and weights in g with gamma * weights, which traces
    a warm-started path.
    """
    points = shaped("X", X, 2)
    ends, factors = neighbor_graph(points) if edges is None else (pairs("edges", edges), 1.0)
    strengths = vector("weights", weights, len(ends))
    if strengths.size != len(ends):
        raise ValueError(f"weights has length {strengths.size}; expected {len(ends)}, as edges")
    arguments = points.shape[1], points, gamma, ends, factors * strengths
    problem = stated("dpg_model_convex_clustering", *arguments, shape=points.shape)
    problem._edges = ends.copy()
    return problem


def cluster_labels(
    y: Result | ArrayLike, edges: ArrayLike | None = None, n: int | None = None
) -> NDArray[np.intp]:
    """The cluster of each point, counted from 0, by the result of a convex_clustering.

    In the place of the result it takes its y, with the edges and the number n of points.
    """
    if isinstance(y, Result):
        edges = getattr(y, "_edges", None) if edges is None else edges
        n = len(y.x) if n is None else n
        y = y.y
    if edges is None:
        raise ValueError("edges is None; expected them, or the result of a convex_clustering")
    labels = np.empty(count("n", n), np.intp)
    call("dpg_cluster_labels", y, pairs("edges", edges), labels)
    return labels


def controller(
    horizon: int,
    A: ArrayLike,
    B: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    *,
    initial_state: ArrayLike,
    **options: ArrayLike | None,
) -> Problem:
    """Steers x_{k+1} = A x_k + B u_k + offset. Row k of x is u_k followed by x_{k+1}.

    A stage costs du'R du / 2 + dx'Q dx / 2 + u_k'S x_k + linear'(row k), where (du, dx) is the
    deviation of row k from `reference`, and `terminal` takes the place of the last Q.

    input_lo, input_hi: bounds on u_k.
    state_lo, state_hi: bounds on x_{k+1}.
    rate_lo, rate_hi: bounds on u_k - u_{k-1}, which for k = 0 need `previous_input`.
    row_lo, row_hi: bounds on C x_k + D u_k + E x_{k+1}.
    norm_radius: a bound on |norm_C x_k + norm_D u_k + norm_E x_{k+1} - norm_center|, or on each of
        its parts of `norm_sizes`.
    input_penalty, input_quadratic_penalty: they make those bounds soft, and likewise for state,
        rate and row. Crossing one by d costs penalty d + quadratic_penalty d^2 / 2.

    Each argument holds one stage, or has a first axis for all. `Solver.update_options` changes
    any of them.
    """
    given = {"A": A, "B": B, "Q": Q, "R": R, "initial_state": initial_state}
    stages, handle = read_stages(horizon, {**given, **options})
    sizes = horizon, stages.states, stages.inputs
    shape = horizon, stages.inputs + stages.states
    problem = stated("dpg_model_controller", *sizes, handle, shape=shape)
    problem._stages = stages
    return problem


def mpc(
    horizon: int,
    A: Matrix,
    B: Matrix,
    Q: Matrix,
    R: Matrix,
    terminal: Matrix,
    *,
    initial_state: ArrayLike,
    state_lo: ArrayLike = -inf,
    state_hi: ArrayLike = inf,
    input_lo: ArrayLike = -inf,
    input_hi: ArrayLike = inf,
    reference: ArrayLike = 0.0,
    triangle: Triangle = "full",
) -> Problem:
    """Steers x_{k+1} = A x_k + B u_k for `horizon` steps. Row k of x is u_k followed by x_{k+1}.

    The cost is half the squared distance from `reference`, weighted by R for inputs, by Q for
    states and by `terminal` for the last state. `reference` is a number, one row, or all rows. The
    bounds are those of one stage: y obeys them exactly, and x the dynamics. Updates:
    right_hand_side in f for the initial state, center in f for the reference, bounds in g.
    """
    matrices = {"A": A, "B": B, "Q": Q, "R": R, "terminal": terminal}
    operators = [as_operator(name, matrix) for name, matrix in matrices.items()]
    states, inputs = operators[1].shape
    shape = count("horizon", horizon), inputs + states
    target = numbers("reference", reference)
    if target.shape in ((), shape[1:]):
        target = np.broadcast_to(target, shape)
    elif target.shape not in (shape, (shape[0] * shape[1],)):
        raise ValueError(f"reference has shape {target.shape}; expected {shape} or one row")
    return stated(
        "dpg_model_mpc",
        *(horizon, *(operator._handle for operator in operators), triangle),
        *(vector("state_lo", state_lo, states), vector("state_hi", state_hi, states)),
        *(vector("input_lo", input_lo, inputs), vector("input_hi", input_hi, inputs)),
        *(vector("initial_state", initial_state, states), target),
        shape=shape,
    )
