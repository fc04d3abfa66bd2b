"""A status holds up under changes that keep the problem the same, and under new data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dpg


def marginals(n):
    return np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])


def standard_lp(c, A, b, **settings):
    n = len(c)
    lo, hi = np.r_[b, np.zeros(n)], np.r_[b, np.full(n, np.inf)]
    return dpg.solve_qp(np.zeros((n, n)), c, np.vstack([A, np.eye(n)]), lo, hi, **settings)


@pytest.mark.parametrize("huge", [1e6, 1e9, 1e12, 1e16, 1e30])
@pytest.mark.parametrize("method", ["auto", "interior_point"])
def test_a_huge_cost_on_an_entry_that_is_zero(huge, method):
    from scipy.optimize import linear_sum_assignment

    rng = np.random.default_rng(0)
    for share in 0.1, 0.7:
        cost = rng.uniform(1, 10, (8, 8))
        cost[(rng.uniform(size=(8, 8)) < share) & ~np.eye(8, dtype=bool)] = huge
        result = standard_lp(cost.ravel(), marginals(8), np.ones(16), method=method)
        assert result.status == "solved"
        assert_allclose(
            result.x.reshape(8, 8), np.eye(8)[linear_sum_assignment(cost)[1]], atol=1e-4
        )


def test_a_huge_cost_that_must_be_paid():
    result = standard_lp([1, 2, 1e12], [[1, 1, 1], [1, 1, 0]], [1, 0.5])
    assert result.status == "solved"
    assert result.objective == pytest.approx(5e11, rel=1e-6)


@pytest.mark.parametrize("offset", [1e3, -1e5])
def test_shifting_x(offset):
    y, w = np.sin(np.arange(30) / 3), np.r_[np.ones(14), 0, np.ones(15)]

    def trend(data):
        result = dpg.solve(
            dpg.DiagonalQuadratic(w, -w * data), dpg.L1Norm(1), dpg.Differences(30, 2)
        )
        assert result.status == "solved"
        return result.x

    assert_allclose(trend(y + offset) - offset, trend(y), atol=1e-2)


@pytest.mark.parametrize("weight", [1e-5, 1e-7, 1e-9])
def test_a_lasso_with_a_tiny_weight(weight):
    result = dpg.solve(dpg.LeastSquares([[1, 2]], [2]), dpg.L1Norm(weight))
    assert result.status == "solved"
    assert_allclose(result.x, [0, 1], atol=1e-2)


def test_no_figure_of_a_solved_report_is_above_tol():
    result = dpg.tv_denoise(np.sin(np.arange(16.0) ** 2).reshape(4, 4), 1e12)
    assert result.status == "solved"
    assert max(result.primal_residual, result.dual_residual, result.gap) <= 1e-6


@pytest.mark.parametrize("changed", ["f", "g", "A"])
@pytest.mark.parametrize("method", ["auto", "quasi_newton", "newton"])
def test_every_solve_reads_the_callbacks_afresh(changed, method):
    data = {"f": np.array([3.0, 3.0]), "g": np.array([1.0, 9.0]), "A": np.array([1.0, 1.0])}
    f = dpg.Function(argmin=lambda c: data["f"] - c)
    g = dpg.Function(prox=lambda v, t: np.minimum(v, data["g"]))
    A = dpg.Operator.from_callbacks((2, 2), lambda x: data["A"] * x, lambda z: data["A"] * z)
    solver = dpg.Solver(dpg.Problem(f, g, A), method=method)
    assert_allclose(solver.solve().x, [1, 3], atol=1e-4)
    assert solver.solve().iterations == 0
    data[changed] *= 0.25
    result = solver.solve()
    assert result.status == "solved"
    assert_allclose(result.x, np.minimum(data["f"], data["g"] / data["A"]), atol=1e-4)


@pytest.mark.parametrize(
    ("excess", "tol", "status"),
    [(1e-8, 1e-6, "solved"), (1e-6, 1e-4, "solved"), (1e-3, 1e-6, "infeasible")],
)
def test_infeasible_only_beyond_tol(excess, tol, status):
    cost = 1.0 + abs(np.arange(5)[:, None] - np.arange(5)).ravel()
    masses = np.r_[np.full(5, 0.2 + excess / 5), np.full(5, 0.2)]
    assert standard_lp(cost, marginals(5), masses, tol=tol).status == status


@pytest.mark.parametrize("horizon", [30, 40, 70])
def test_a_large_solution_is_not_infeasible(horizon):
    one, settings = [[1.0]], {"max_iterations": 2000}
    bounds = {"initial_state": [2], "input_lo": -1, "input_hi": 1}
    assert dpg.solve(dpg.models.mpc(horizon, [[2.0]], *[one] * 4, **bounds), **settings).status != (
        "infeasible"
    )
    I = np.eye(horizon)
    A = np.block([[I - 2 * np.eye(horizon, k=-1), -I], [0 * I, I]])
    lo, hi = np.r_[4 * I[0], -np.ones(horizon)], np.r_[4 * I[0], np.ones(horizon)]
    assert dpg.solve_qp(np.eye(2 * horizon), 0, A, lo, hi, **settings).status != "infeasible"


def test_infeasible_through_the_domain_of_a_callback():
    within_box, positive = (lambda c: np.clip(-c, 0, 1)), (lambda c: np.maximum(-c, 0))
    assert dpg.solve(within_box, dpg.Point([3]), [[1, 1]]).status == "infeasible"
    assert dpg.solve(positive, lambda v, t: np.minimum(v, -1), [[1, 2]]).status == "infeasible"
    assert dpg.solve(positive, dpg.Point([3e9]), [[1, 1]]).status == "solved"


def test_rounded_input_is_ordinary_and_real_faults_are_named():
    v, rows = np.array([0.1, 0.3, 0.7], np.float32), np.vstack([np.ones(3), np.eye(3)])
    P = np.outer(v, v).astype(float)
    for rounded in P, P + np.triu(np.full((3, 3), 1e-8)):
        assert dpg.solve_qp(rounded, 0, rows, [1, 0, 0, 0], 1).objective == pytest.approx(
            5e-3, 1e-4
        )
    with pytest.raises(ValueError, match=r"not convex.*\d"):
        dpg.solve_qp(P - 0.005 * np.eye(3), 0, rows)
    with pytest.raises(ValueError, match=r"symmetric.*\d"):
        dpg.solve_qp(P + np.triu(np.full((3, 3), 0.01)), 0, rows)


@pytest.mark.parametrize("order", ["xz", "zx"])
def test_a_warm_start_keeps_the_half_given_before(order):
    problem = dpg.models.tv_denoise(np.sin(np.arange(64.0) ** 2).reshape(8, 8), 0.2)
    first, solver = dpg.solve(problem), dpg.Solver(problem)
    for name in order:
        solver.warm_start(**{name: getattr(first, name).ravel()})
    assert solver.solve().iterations == 0


def test_a_solve_that_falls_short_says_what_to_try():
    problem = dpg.models.trend_filter(np.sin(np.arange(500) / 30), 100)
    result = dpg.solve(problem, max_iterations=1)
    assert "max_iterations" in result.advice and result.advice in repr(result)
    assert "time_limit" in dpg.solve(problem, time_limit=0).advice
    assert (
        "step"
        in dpg.solve(
            lambda c: 1 - c, dpg.Point([0]), [[1]], step=1e3, method="dual_proximal_gradient"
        ).advice
    )
