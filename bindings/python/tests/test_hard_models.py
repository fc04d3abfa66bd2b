"""Models on data that are missing, singular or badly conditioned, against closed forms and CVXPY."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dpg


@pytest.mark.parametrize("floor", [0, 0.1, 1])
@pytest.mark.parametrize("n", [2, 60, 300])
def test_a_correlation_matrix_is_one_exactly(n, floor):
    G = np.random.default_rng(n).uniform(-1, 1, (n, n)) + 1
    result = dpg.nearest_correlation(G + G.T, eigenvalue_floor=floor)
    X = result.x
    assert result.status == "solved"
    assert (X.diagonal() == 1).all()
    assert (X == X.T).all()
    assert abs(X).max() <= 1
    assert np.linalg.eigvalsh(X)[0] >= floor - 1e-11
    assert result.objective == pytest.approx(((X - G - G.T) ** 2).sum() / 2, rel=1e-12)


@pytest.mark.parametrize(
    ("n", "order", "weight"), [(1200, 4, 1e8), (600, 5, 1e12), (5000, 3, 1e11)]
)
def test_a_large_weight_leaves_the_least_squares_polynomial(n, order, weight):
    t = np.linspace(-1, 1, n)
    y = np.sin(4 * t) + 0.1 * np.random.default_rng(0).normal(size=n)
    result = dpg.trend_filter(y, weight, order, max_iterations=200)
    assert result.status == "solved"
    assert_allclose(result.x, np.polyval(np.polyfit(t, y, order - 1), t), atol=1e-3)


@pytest.mark.parametrize("isotropic", [True, False])
@pytest.mark.parametrize(("shape", "missing", "hi"), [((3, 2, 4, 3), 0, 9), ((6, 7), 0.3, 0.5)])
def test_total_variation_on_four_axes_or_under_a_mask(shape, missing, hi, isotropic):
    rng = np.random.default_rng(0)
    Y, mask = rng.normal(size=shape), rng.uniform(size=shape) < missing
    data = np.ma.masked_invalid(np.where(mask, np.nan, Y)) if missing else Y
    result = dpg.tv_denoise(data, 0.2, isotropic, hi=hi)
    x, place = cp.Variable(Y.size), np.arange(Y.size).reshape(shape)
    ahead = [place.take(np.r_[1:k, k - 1], axis).ravel() for axis, k in enumerate(shape)]
    variation = cp.sum(cp.norm(cp.vstack([x[j] - x for j in ahead]), 1 + isotropic, axis=0))
    fit = cp.sum_squares(cp.multiply(~mask.ravel(), x - Y.ravel())) / 2
    expected = cp.Problem(cp.Minimize(fit + 0.2 * variation), [x <= hi]).solve(cp.CLARABEL)
    assert (result.status, result.x.shape) == ("solved", shape)
    assert result.objective == pytest.approx(expected, rel=1e-5)


def test_a_trend_runs_straight_through_missing_samples():
    line = np.ma.masked_array(np.arange(9.0), [1, 0, 0, 1, 1, 0, 0, 0, 1])
    assert_allclose(dpg.trend_filter(line, 1).x, np.arange(9), atol=1e-4)
    with pytest.raises(ValueError, match="every entry of y is missing"):
        dpg.trend_filter(np.ma.masked_all(5), 1)


@pytest.mark.parametrize("B", [[[0.5], [1]], [[0], [1]], [[1, 1], [1, 1]]])
def test_control_with_inputs_that_cost_nothing(B):
    A, B, Q = np.array([[1, 1], [0, 1.0]]), np.array(B, float), np.diag([1.0, 0])
    R, limits = np.zeros((B.shape[1],) * 2), {"input_lo": -0.3, "input_hi": 0.3}
    result = dpg.solve(dpg.models.mpc(8, A, B, Q, R, Q, initial_state=[3, 0], **limits))
    x, u = cp.Variable((2, 9)), cp.Variable((B.shape[1], 8))
    rules = [x[:, 0] == [3, 0], x[:, 1:] == A @ x[:, :-1] + B @ u, cp.abs(u) <= 0.3]
    expected = cp.Problem(cp.Minimize(cp.sum_squares(x[0, 1:]) / 2), rules).solve(cp.CLARABEL)
    assert result.status == "solved"
    assert result.objective == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("exponent", [1.5, 3, 5])
def test_a_flow_with_tolls_and_a_power_of_congestion(exponent):
    rng, A = np.random.default_rng(0), dpg.Gradient((12, 12))
    roads = np.array([A @ unit for unit in np.eye(144)])
    roads = roads[:, roads.any(axis=0)]
    n, b = roads.shape[1], roads @ rng.normal(size=roads.shape[1]) / 2
    tolls, jam, x = rng.uniform(1, 5, n), 10 ** rng.uniform(-2, 0, n), cp.Variable(n)
    g = dpg.separable_sum([dpg.Point(b), dpg.L1Norm(tolls)])
    result = dpg.solve(dpg.PowerSum(jam, exponent), g, np.vstack([roads, np.eye(n)]))
    cost = cp.Minimize(tolls @ cp.abs(x) + jam @ cp.abs(x) ** exponent)
    assert result.status == "solved"
    assert result.objective == pytest.approx(cp.Problem(cost, [roads @ x == b]).solve(), rel=1e-5)
