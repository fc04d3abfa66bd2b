"""`auto` against the best named method, by counted work. benchmarks/ times a larger grid."""

import itertools

import numpy as np
import pytest
from scipy import sparse

import dpg

METHODS = (
    "working_set",
    "accelerated_dual_proximal_gradient",
    "quasi_newton",
    "newton",
    "interior_point",
    "accelerated_proximal_gradient",
    "chambolle_pock",
)
LOSSES = [
    dpg.SquaredDistance,
    lambda d: dpg.LogisticLoss(np.sign(d)),
    lambda d: dpg.translate(dpg.L1Norm(), d),
]
PENALTIES = [
    dpg.L1Norm,
    lambda weight: dpg.SquaredDistance(0.0, weight),
    lambda weight: dpg.Box(0, 1 / weight),
]


def work(problem, C, method):
    """In products with C. A dense factorization runs some 30 times as fast as they do."""
    try:
        result = dpg.solve(problem, method=method, max_iterations=5000)
    except ValueError:
        return np.inf
    products = (
        20
        + 2 * (result.iterations + result.backtracks)
        + result.factorizations * (4 + min(C.shape) / 30)
    )
    return products if result.status == "solved" else np.inf


@pytest.mark.parametrize("shape", [(40, 240), (240, 40)])
def test_auto_is_near_the_best_named_method(shape):
    rng, ratios = np.random.default_rng(0), []
    for loss, penalty, share in itertools.product(LOSSES, PENALTIES, (0.1, 0.005)):
        C = rng.normal(size=shape) + rng.normal(size=(shape[0], 1))
        d = C[:, ::10] @ rng.random(shape[1] // 10) + 0.3 * rng.normal(size=shape[0])
        problem = dpg.Problem(penalty(share * abs(C.T @ np.sign(d)).max()), loss(d), C)
        ratios.append(work(problem, C, "auto") / min(work(problem, C, name) for name in METHODS))
    assert np.isfinite(ratios).all()
    assert np.mean(np.array(ratios) <= 3) >= 0.8, np.round(ratios, 1)


def test_the_log_says_what_was_chosen_and_why():
    C, lines = np.random.default_rng(0).normal(size=(60, 900)), []
    dpg.solve(dpg.LeastSquares(C, C[:, 0]), dpg.L1Norm(1.0), log=lines.append)
    assert any("working_set" in line and "since" in line for line in lines)


def test_weighted_isotonic_regression_is_one_step():
    rng = np.random.default_rng(0)
    y, weights = np.arange(500) / 100 + rng.normal(size=500), 10 ** rng.uniform(-2, 2, 500)
    result = dpg.solve(dpg.DiagonalQuadratic(weights, -weights * y), dpg.MonotoneCone())
    assert (result.status, result.iterations) == ("solved", 1)
    # The multiplier of each pair is a partial sum of the residuals, and 0 where x rises.
    multipliers, rises = np.cumsum(weights * (y - result.x)), np.diff(result.x)
    assert multipliers.min() > -1e-9 and rises.min() >= 0
    assert abs(multipliers[np.append(rises > 0, True)]).max() < 1e-9


@pytest.mark.parametrize("copies", [0, 1])
def test_sparse_least_squares_knows_its_rank_without_a_factor(copies):
    rng = np.random.default_rng(0)
    C = sparse.random(6000, 2500, 8 / 2500, "csc", rng=rng, data_rvs=rng.standard_normal)
    C = sparse.hstack([C] + [C[:, [0]] + C[:, [1]]] * copies).tocsr()
    x = rng.normal(size=C.shape[1])
    f = dpg.LeastSquares(C, C @ x)
    if copies:
        with pytest.raises(ValueError, match="argmin"):
            f.argmin(0 * x)
    else:
        assert np.allclose(f.argmin(0 * x), x)


def test_wide_group_lasso_is_the_same_in_both_statements():
    rng = np.random.default_rng(0)
    C, d, weights = rng.normal(size=(70, 400)), rng.normal(size=70), rng.uniform(0.5, 2, 70)
    groups, roots = dpg.GroupL2Norm(8.0, group_size=5), np.sqrt(weights)
    for problem in (
        dpg.Problem(groups, dpg.DiagonalQuadratic(weights, -weights * d), C),
        dpg.Problem(dpg.LeastSquares(roots[:, None] * C, roots * d), groups),
    ):
        x = dpg.solve(problem, tol=1e-9).x
        assert np.allclose(groups.prox(x - C.T @ (weights * (C @ x - d)), 1.0), x, atol=1e-6)


@pytest.mark.parametrize(("weight", "is_swapped"), [(1.0, True), (2.0, False)])
def test_a_sparse_matrix_is_not_made_dense_to_take_weights(weight, is_swapped):
    rng, lines = np.random.default_rng(0), []
    C, d = sparse.random(100, 800, 0.05, "csr", rng=rng), rng.normal(size=100)
    groups = dpg.GroupL2Norm(0.5, group_size=5)
    x = dpg.solve(groups, dpg.SquaredDistance(d, weight), C, tol=1e-9, log=lines.append).x
    assert any("small factor" in line for line in lines) == is_swapped
    assert np.allclose(groups.prox(x - weight * (C.T @ (C @ x - d)), 1.0), x, atol=1e-5)
