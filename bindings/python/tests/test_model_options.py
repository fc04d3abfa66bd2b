"""The options of the models for data, against Clarabel."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import dpg


def optimum(cost, constraints=()):
    return cp.Problem(cp.Minimize(cost), list(constraints)).solve(solver="CLARABEL")


def symmetric(M):
    return np.triu(M) + np.triu(M, 1).T


@pytest.mark.parametrize("floor", [0, 0.1])
@pytest.mark.parametrize("kinds", ["v", "e", "m", "c", "vb", "cb", "eb", "vemcb"])
def test_correlations(kinds, floor):
    rng, n = np.random.default_rng(0), 9
    G = symmetric(rng.uniform(-1, 1, (n, n)))
    np.fill_diagonal(G, 1)
    w = 10 ** rng.uniform(-1, 1, n) if "v" in kinds else None
    H = symmetric(10 ** rng.uniform(-1, 1, (n, n))) if "e" in kinds else None
    s = 10 ** rng.uniform(-4, 4, n) if "c" in kinds else np.ones(n)
    mask = symmetric(1 * (rng.random((n, n)) < 0.2 * ("m" in kinds)) * (1 - np.eye(n))) > 0
    given, most = G * np.outer(s, s), 0.3 if "b" in kinds else None
    result = dpg.nearest_correlation(
        np.ma.array(given, mask=mask),
        most,
        eigenvalue_floor=floor,
        variable_weights=w,
        entry_weights=H,
        covariance="c" in kinds,
    )
    C, X = result.x / np.outer(s, s), cp.Variable((n, n), symmetric=True)
    weights = ~mask * (1 if H is None else H) * (1 if w is None else np.outer(w, w))
    rules = [cp.diag(X) == 1, X >> floor * np.eye(n), cp.upper_tri(X) <= (most or 1)]
    best = optimum(cp.sum(cp.multiply(weights, cp.square(X - G))) / 2, rules)
    assert result.status == "solved"
    assert_allclose([result.objective, (weights * (C - G) ** 2).sum() / 2], best, rtol=2e-5)
    assert (result.x.diagonal() == given.diagonal()).all() and (result.x == result.x.T).all()
    assert np.linalg.eigvalsh(C)[0] >= floor - 1e-12


def test_a_weighted_matrix_takes_a_new_center_and_a_warm_start():
    rng = np.random.default_rng(1)
    G, other, w = *(symmetric(rng.uniform(-1, 1, (6, 6))) for _ in range(2)), rng.uniform(1, 9, 6)
    solver = dpg.Solver(dpg.models.nearest_correlation(G, variable_weights=w))
    solver.update_center("f", other)
    fresh = dpg.nearest_correlation(other, variable_weights=w, tol=1e-9)
    assert_allclose(solver.solve().x, fresh.x, atol=1e-5)
    solver.warm_start(x=fresh.x, z=fresh.z)
    assert solver.solve().iterations == 0


def test_one_triangle_is_a_whole_matrix():
    G = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    half = np.where(np.tri(3), G, np.nan)
    assert_allclose(
        dpg.nearest_correlation(half, nan_is_missing=True).x, dpg.nearest_correlation(G).x
    )


def differences(shape, axis):
    D = np.diff(np.eye(np.prod(shape)).reshape(*shape, -1), axis=axis)
    return np.concatenate([D, 0 * D.take([0], axis)], axis).reshape(np.prod(shape), -1)


@pytest.mark.parametrize("isotropic", [True, False])
@pytest.mark.parametrize("fit", ["plain", "weights", "mask", "bounds"])
@pytest.mark.parametrize(
    ("shape", "channel_axis"),
    [
        ((7, 19, 3), -1),
        ((3, 7, 19), 0),
        ((7, 2, 9), 1),
        ((37, 2), 1),
        ((9, 18), None),
        ((3, 4, 9), None),
        ((3, 2, 3, 4), None),
        ((3, 4, 3, 2), 3),
    ],
)
def test_total_variation(shape, channel_axis, fit, isotropic):
    rng = np.random.default_rng(0)
    Y, channel = rng.normal(size=shape), None if channel_axis is None else channel_axis % len(shape)
    axes = [axis for axis in range(len(shape)) if axis != channel]
    spacing = rng.uniform(0.5, 2, len(axes)) if fit != "plain" or channel is None else None
    points = tuple(shape[axis] for axis in axes)
    weights = {"weights": rng.uniform(0.1, 5, points), "bounds": rng.uniform(0.1, 5, shape)}.get(
        fit
    )
    mask, hi = rng.random(shape) < 0.2 * (fit == "mask"), 0.2 if fit == "bounds" else np.inf
    result = dpg.tv_denoise(
        np.ma.array(Y, mask=mask),
        0.4,
        isotropic,
        hi=hi,
        channel_axis=channel_axis,
        spacing=spacing,
        sample_weights=weights,
    )
    x, order = cp.Variable(Y.size), np.arange(Y.size).reshape(shape)
    lines = (
        order.reshape(1, -1)
        if channel is None
        else np.moveaxis(order, channel, 0).reshape(shape[channel], -1)
    )
    steps = np.ones(len(axes)) if spacing is None else spacing
    parts = [
        [differences(shape, axis)[line] @ x / h for line in lines]
        for axis, h in zip(axes, steps, strict=True)
    ]
    groups = [[line for part in parts for line in part]] if isotropic else parts
    if fit == "weights" and channel is not None:
        weights = np.expand_dims(weights, channel)
    squares = cp.multiply(
        (~mask * (1 if weights is None else weights)).ravel(), cp.square(x - Y.ravel())
    )
    cost = cp.sum(squares) / 2 + 0.4 * sum(
        cp.sum(cp.norm(cp.vstack(group), axis=0)) for group in groups
    )
    best = optimum(cost, [x <= min(hi, 99)])
    x.value = result.x.ravel()
    assert result.status == "solved" and result.x.max() <= hi
    assert_allclose([result.objective, cost.value], best, rtol=1e-5)
    if fit != "mask" and len(shape) < 4 and (isotropic or channel is not None):
        assert result.method == "accelerated_dual_proximal_gradient"


def divided(times, order):
    D = np.diff(np.eye(len(times)), axis=0)
    for k in range(1, order):
        D = np.diff(k * D / (times[k:] - times[:-k])[:, None], axis=0)
    return D


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("share", [0, 0.2])
def test_a_trend_at_uneven_times(order, share):
    rng = np.random.default_rng(order)
    times, weights = 1e3 + np.cumsum(rng.uniform(0.1, 3, 80)), rng.uniform(0.1, 3, 80)
    y, known = np.sin(times / 9) + 0.2 * rng.normal(size=80), rng.random(80) >= share
    result = dpg.trend_filter(
        np.where(known, y, np.nan),
        2,
        order,
        times=times,
        sample_weights=weights,
        nan_is_missing=True,
    )
    x = cp.Variable(80)
    best = optimum(
        (known * weights) @ cp.square(x - y) / 2 + 2 * cp.norm1(divided(times, order) @ x)
    )
    assert result.status == "solved" and result.objective == pytest.approx(best, 1e-5)


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("gap", [0, 1e-13, 1e-9, 1e-6, 1e-4, 3e-4, 1.1e-3])
def test_times_that_nearly_coincide(gap, order):
    rng = np.random.default_rng(0)
    distinct, counts = np.arange(200.0), 1 + (rng.random(200) < 0.1) * rng.integers(1, 3, 200)
    times = np.concatenate([t + gap * np.arange(k) for t, k in zip(distinct, counts, strict=True)])
    y, owner = np.sin(times / 20) + 0.1 * rng.normal(size=len(times)), np.repeat(range(200), counts)
    result = dpg.trend_filter(y, 5, order, times=times)
    merged = dpg.trend_filter(np.bincount(owner, y) / counts, 5, order, sample_weights=counts)
    assert result.status == "solved"
    assert_allclose(result.x, merged.x[owner], atol=1e-3 if order == 2 else 3e-2)


@pytest.mark.parametrize(
    ("n", "dimension", "k"), [(300, 2, 5), (100, 20, 10), (4, 1, 9), (1, 3, 1)]
)
def test_the_graph_of_nearest_neighbors(n, dimension, k):
    X = np.random.default_rng(0).normal(size=(n, dimension))
    squares = cdist(X, X, "sqeuclidean")
    expected = sorted(
        {(min(i, j), max(i, j)) for i in range(n) for j in squares[i].argsort()[1 : k + 1]}
    )
    edges, weights = dpg.models.neighbor_graph(X, k, 2)
    assert list(map(tuple, edges)) == expected
    lengths = squares[tuple(edges.T)]
    assert_allclose(weights, np.exp(-2 * lengths * len(lengths) / (lengths.sum() or 1)))


def test_clustering_builds_its_own_graph():
    X = np.random.default_rng(0).normal(size=(90, 2)) + 30 * (np.arange(90) // 30)[:, None]
    assert (dpg.models.cluster_labels(dpg.convex_clustering(X, 50)) == np.arange(90) // 30).all()


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("trend", {"times": [0, 2, 1]}, r"times\[2\] is 1.0; expected at least 2.0"),
        ("trend", {"times": [0, 1]}, "times has length 2; expected 3"),
        ("trend", {"sample_weights": [1, -1, 1]}, r"sample_weights\[1\] is -1.0"),
        ("trend", {"sample_weights": [0, 0, 0]}, "every entry of y is missing"),
        ("gap", {}, r"y\[1\] is NaN"),
        ("image", {"spacing": [1, 0]}, r"spacing\[1\] is 0.0"),
        ("image", {"channel_axis": 2}, "channel_axis is 2"),
        ("image", {"sample_weights": np.ones((3, 2))}, r"sample_weights has shape \(3, 2\)"),
        ("matrix", {"variable_weights": [1, 0]}, r"variable_weights\[1\] is 0.0"),
        ("matrix", {"entry_weights": [[1, 2], [3, 1]]}, r"entry_weights\[1, 0\] is 3.0"),
        ("matrix", {"covariance": True}, r"variances\[1\] is -1.0"),
    ],
)
def test_bad_options_are_refused_by_name_and_index(model, options, message):
    build = {
        "trend": lambda: dpg.trend_filter([1, 2, 3], 1, **options),
        "gap": lambda: dpg.trend_filter([1, np.nan, 3], 1),
        "image": lambda: dpg.tv_denoise(np.ones((2, 3)), 1, **options),
        "matrix": lambda: dpg.nearest_correlation([[1, 0], [0, -1]], **options),
    }
    with pytest.raises(ValueError, match=message):
        build[model]()
