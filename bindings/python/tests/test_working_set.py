"""The lasso and its relatives, in both statements, against the conditions of optimality."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose

import dpg


def design(rows, columns, density=1.0, spread=0):
    rng = np.random.default_rng(rows)
    C = rng.normal(size=(rows, columns)) + 2 * rng.normal(size=(rows, 1))
    C *= rng.uniform(size=C.shape) < density
    C[:, 1], C[:, 2] = C[:, 0], 0
    d = C[:, :10].sum(1) + rng.normal(size=rows)
    C *= 10 ** rng.uniform(-spread, spread, columns)
    return (C if density == 1 else sp.csr_matrix(C)), d


def assert_optimal(x, gradient, weight):
    assert (abs(gradient) <= weight * (1 + 1e-5)).all()
    assert_allclose((-gradient / weight)[x != 0], np.sign(x[x != 0]), atol=1e-5)


@pytest.mark.parametrize("shape", [(60, 400), (400, 60), (300, 900, 0.03), (60, 400, 1, 3)])
@pytest.mark.parametrize("share", [2, 0.1, 1e-4])
def test_the_lasso_in_both_statements(shape, share):
    C, d = design(*shape)
    weight = share * abs(C.T @ d).max()
    l1 = dpg.L1Norm(weight)
    for problem in (dpg.LeastSquares(C, d), l1), (l1, dpg.SquaredDistance(d), C):
        result = dpg.solve(*problem, tol=1e-9)
        assert (result.status, result.method) == ("solved", "working_set")
        assert_optimal(result.x, C.T @ (C @ result.x - d), weight)


@pytest.mark.parametrize("loss", ["logistic", "huber"])
@pytest.mark.parametrize("shape", [(60, 400), (400, 60, 1, 2), (300, 900, 0.03)])
def test_other_losses(loss, shape):
    C, d = design(*shape)
    labels = np.where(d > 0, 1.0, -1.0)
    g, slope = {
        "logistic": (dpg.LogisticLoss(labels), lambda y: -labels / (1 + np.exp(labels * y))),
        "huber": (
            dpg.translate(dpg.HuberLoss(np.ones(len(d)), 0.1), d),
            lambda y: np.clip(y - d, -0.1, 0.1),
        ),
    }[loss]
    weight = 0.01 * abs(C.T @ slope(0 * d)).max()
    result = dpg.solve(dpg.L1Norm(weight), g, C, tol=1e-9)
    assert result.status == "solved"
    assert_optimal(result.x, C.T @ slope(C @ result.x), weight)


def test_nonnegative_least_squares_with_columns_that_are_nearly_alike():
    rng, s = np.random.default_rng(0), np.linspace(0, 1, 80)[:, None]
    C = np.exp(-(((s - rng.uniform(size=500)) / 0.1) ** 2))
    d = C[:, :5].sum(1) + 0.1 * rng.normal(size=80)
    result = dpg.solve(dpg.LeastSquares(C, d), dpg.Box(0, np.inf), tol=1e-9)
    assert (result.status, result.method) == ("solved", "working_set")
    assert result.objective == pytest.approx(scipy.optimize.nnls(C, d)[1] ** 2 / 2, rel=1e-8)


def test_a_path_of_elastic_nets_by_updates():
    C, d = design(60, 400)
    f = dpg.add_quadratic(dpg.LeastSquares(C, d), np.ones(400), 0.5)
    solver = dpg.Solver(dpg.Problem(f, dpg.L1Norm(np.ones(400))), method="working_set", tol=1e-9)
    for weight in 100, 10, 0.1, 30:
        solver.update_weights("g", weight)
        x = solver.solve().x
        assert_optimal(x, C.T @ (C @ x - d) + 0.5 * (x - 1), weight)
    assert solver.solve().iterations == 0


@pytest.mark.parametrize("order", [1, -1])
def test_a_distance_in_either_term_takes_one_prox_while_its_weights_are_equal(order):
    y = np.log1p(np.arange(3000)) + np.random.default_rng(0).normal(size=3000)
    terms = dpg.SquaredDistance(y, 3), dpg.MonotoneCone(3000)
    result = dpg.solve(*terms[::order])
    assert (result.status, result.iterations) == ("solved", 1)
    assert_allclose(result.x, scipy.optimize.isotonic_regression(y).x, atol=1e-12)


def test_a_wide_fit_with_groups_through_updates_of_both_terms():
    C, d = design(60, 400)
    solver = dpg.Solver(
        dpg.Problem(2 * dpg.LeastSquares(C, d), dpg.GroupL2Norm(1, group_size=4)), tol=1e-9
    )
    for weight, targets in (30, d), (3, d), (3, d[::-1]):
        solver.update_weights("g", np.full(100, weight))
        solver.update_right_hand_side("f", targets)
        result = solver.solve()
        assert result.status == "solved"
        assert_allclose(result.z, 2 * C.T @ (targets - C @ result.x), atol=1e-5)
        groups = result.x.reshape(-1, 4)
        assert (np.linalg.norm(result.z.reshape(-1, 4), axis=1) <= weight + 1e-6).all()
        assert result.z @ result.x == pytest.approx(weight * np.linalg.norm(groups, axis=1).sum())


def test_a_linear_term_beside_a_wide_fit():
    C, d = design(60, 400)
    result = dpg.solve(dpg.add_linear(dpg.LeastSquares(C, d), 0.5), dpg.L1Norm(2), tol=1e-9)
    assert result.status == "solved"
    assert_allclose(result.z, C.T @ (d - C @ result.x) - 0.5, atol=1e-6)
    assert_optimal(result.y, -result.z, 2)
