"""Problems given by `argmin` and `prox` alone, against the catalogue's interior point."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import dpg


def shrink_groups(v, step, axis, shape):
    V = v.reshape(shape)
    return (V * (1 - step / np.maximum(np.linalg.norm(V, axis=axis, keepdims=True), step))).ravel()


def trend(rng):
    y = np.cumsum(rng.normal(size=600)) / 10
    own = lambda c: y - c, lambda v, t: v - np.clip(v, -50 * t, 50 * t)
    return own, (dpg.SquaredDistance(y), dpg.L1Norm(50)), dpg.Differences(600, 2)


def unscaled_features(rng):
    X = (rng.normal(size=(400, 12)) + 2) * 10 ** rng.uniform(-2, 3, 12)
    A = np.sign(X[:, :1] - X[:, 0].mean() + X[:, 0].std() * rng.normal(size=(400, 1))) * X
    own = lambda c: -c, lambda v, t: v + np.clip(1 - v, 0, t)
    return own, (dpg.SquaredL2Norm(np.ones(12)), dpg.HingeLoss(np.ones(400))), A


def unlike_rows_and_curvatures(rng):
    p, A = (
        10 ** rng.uniform(-4, 4, 80),
        rng.normal(size=(50, 80)) * 10 ** rng.uniform(-4, 4, (50, 1)),
    )
    q, b = rng.normal(size=80) * np.sqrt(p), A @ rng.normal(size=80)
    own = lambda c: -(q + c) / p, lambda v, t: np.minimum(v, b)
    return own, (dpg.DiagonalQuadratic(p, q), dpg.AtMost(b)), A


def bounded_generators(rng):
    p, q = 10 ** rng.uniform(-3, -1, 200), rng.uniform(10, 60, 200)
    A = sp.vstack([sp.kron(np.ones((1, 10)), sp.eye(20)), sp.eye(199, 200) - sp.eye(199, 200, 1)])
    lo, hi = np.r_[np.full(20, 500), np.full(199, -5)], np.r_[np.full(20, 500), np.full(199, 5)]
    own = lambda c: np.clip(-(q + c) / p, 0, 100), lambda v, t: np.clip(v, lo, hi)
    return own, (dpg.BoundedQuadratic(p, q, 0, 100), dpg.Box(lo, hi)), A.tocsr()


def blocks_under_a_dense_cost(rng):
    root = rng.normal(size=(60, 60)) * 10 ** np.linspace(-2, 1, 60)
    P, q = root @ root.T, 30 * rng.normal(size=60)
    own = lambda c: -np.linalg.solve(P, q + c), lambda v, t: v - shrink_groups(v, 1, 1, (-1, 3))
    balls = dpg.separable_sum([dpg.L2Ball(np.zeros(3), 1)] * 20)
    return own, (dpg.Quadratic(P, q), balls), np.eye(60)


def one_large_group(rng):
    y = np.cumsum(rng.normal(size=200))
    ball = dpg.L2Ball(np.zeros(198), 0.05)
    return (lambda c: y - c, ball.prox), (dpg.SquaredDistance(y), ball), dpg.Differences(200, 2)


CASES = [
    trend,
    unscaled_features,
    unlike_rows_and_curvatures,
    bounded_generators,
    blocks_under_a_dense_cost,
    one_large_group,
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("with_values", [False, True])
def test_two_callbacks_solve_a_hard_problem_in_few_iterations(case, with_values):
    (argmin, prox), (f, g), A = case(np.random.default_rng(0))
    expected = dpg.solve(f, g, A, method="interior_point", tol=1e-10).x
    own_f = dpg.Function(argmin=argmin, value=f if with_values else None)
    own_g = dpg.Function(prox=prox, value=g if with_values else None)
    result = dpg.solve(own_f, own_g, A, tol=1e-8, max_iterations=1500)
    assert result.status == "solved", result
    assert_allclose(result.x, expected, atol=1e-4 * abs(expected).max())


def test_groups_need_not_be_consecutive():
    rng = np.random.default_rng(0)
    Y, D = np.repeat(rng.normal(size=(3, 4)), 50, axis=1), sp.eye(199, 200, 1) - sp.eye(199, 200)
    y, A = (Y + 0.1 * rng.normal(size=Y.shape)).ravel(), sp.kron(sp.eye(3), D).tocsr()
    prox = lambda v, t: shrink_groups(v, 20 * t, 0, (3, -1))
    result = dpg.solve(lambda c: y - c, prox, A, method="newton", tol=1e-8, max_iterations=100)
    together = A[np.arange(597).reshape(3, -1).T.ravel()]
    g = dpg.GroupL2Norm(20, group_size=3)
    expected = dpg.solve(dpg.SquaredDistance(y), g, together, method="interior_point", tol=1e-10)
    assert result.status == "solved"
    assert_allclose(result.x, expected.x, atol=1e-4)


def test_a_coupling_that_no_probe_sees_costs_only_time():
    """The prox acts by entries except in a narrow band, where the solution lies."""
    A, y = np.diag([1e3, 1e-3]), np.array([7.2e-3, 7.4e3])
    ball = dpg.L2Ball([7.0, 7.0], 0.1)

    def prox(v, step):
        return ball.prox(v, step) if abs(v - 7).max() < 3 else np.clip(v, 6.95, 7.05)

    result = dpg.solve(lambda c: y - c, prox, A, method="newton")
    if result.status == "solved":
        for step in 1e-3, 1e-6:
            assert_allclose(prox(result.y + step * result.z, step), result.y, atol=1e-5)
    else:
        assert result.status in ("stalled", "iteration_limit")


def test_a_probe_outside_the_domain_of_a_callback_fails_nothing():
    (argmin, prox), (f, g), A = trend(np.random.default_rng(0))

    def fussy(v, step):
        if abs(v).max() > 1e5 * max(step, 1):
            raise OverflowError("too large")
        return prox(v, step)

    result = dpg.solve(argmin, fussy, A, method="newton")
    assert_allclose(result.x, dpg.solve(f, g, A, tol=1e-9).x, atol=1e-3)


def test_the_solver_steps_back_from_a_price_with_no_demand():
    rng = np.random.default_rng(0)
    w, A = rng.uniform(0.5, 2, 40), (rng.uniform(size=(8, 40)) < 0.3) + np.eye(8).repeat(5, axis=1)
    capacity = 10 ** rng.uniform(0, 3, 8)

    def demand(price):
        if price.min() <= 0:
            raise dpg.NoMinimizer
        return w / price

    dpg.Function(40, argmin=demand).verify()
    result = dpg.solve(demand, dpg.AtMost(capacity), A, tol=1e-9)
    assert result.status == "solved"
    assert_allclose(result.x * (A.T @ result.z), w, rtol=1e-6)
    assert (A @ result.x <= capacity * (1 + 1e-8)).all()
    assert result.z @ (capacity - A @ result.x) == pytest.approx(0, abs=1e-6)
    with pytest.raises(dpg.NoMinimizer, match="newton"):
        dpg.solve(demand, dpg.AtMost(capacity), A, method="dual_proximal_gradient")


def hints(weight):
    return {
        "block_size": 1,
        "prox_each": lambda v, steps: v - np.clip(v, -weight * steps, weight * steps),
        "prox_derivative": lambda v, steps, direction: direction * (abs(v) > weight * steps),
    }


def test_stated_structure_saves_calls():
    (argmin, prox), (f, g), A = trend(np.random.default_rng(0))
    A, calls = sp.diags(np.tile([1, 1e3], 299)) @ sp.csr_matrix(np.diff(np.eye(600), 2, axis=0)), []
    stated = hints(50)

    def counted(callback):
        return lambda *arguments: calls.append(None) or callback(*arguments)

    own_f = dpg.Function(600, argmin=argmin, argmin_derivative=lambda c, d: -d, block_size=1)
    own_g = dpg.Function(598, **stated | {"prox_each": counted(stated["prox_each"])})
    own_f.verify(), own_g.verify(), calls.clear()
    told = dpg.solve(own_f, own_g, A, method="newton")
    per_step = len(calls) / told.iterations
    calls.clear()
    untold = dpg.solve(argmin, counted(prox), A, method="newton")
    assert per_step < 0.7 * len(calls) / untold.iterations
    for result in told, untold:
        assert_allclose(result.x, dpg.solve(f, g, A, tol=1e-9).x, atol=1e-3)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"prox": dpg.L2Norm(4).prox, "block_size": 2}, "block_size 2"),
        (hints(1) | {"prox_derivative": lambda v, steps, d: d}, "derivative of prox"),
        (hints(1) | {"prox": hints(2)["prox_each"], "prox_derivative": None}, "prox_each"),
        ({"argmin": lambda c: -c, "argmin_derivative": lambda c, d: d}, "derivative of argmin"),
        ({"argmin": lambda c: -c, "block_size": 3}, "divisor"),
        ({"argmin": lambda c: -c, "prox_derivative": lambda v, steps, d: d}, "no prox"),
    ],
)
def test_a_false_hint_is_named(wrong, message):
    with pytest.raises(ValueError, match=message):
        dpg.Function(4, **wrong).verify()


def test_quasi_newton_needs_no_values():
    rng = np.random.default_rng(0)
    A, y = rng.normal(size=(20, 50)).cumsum(axis=0), rng.normal(size=50)
    counts = {}
    for method in "quasi_newton", "accelerated_dual_proximal_gradient":
        result = dpg.solve(lambda c: y - c, lambda v, t: 0 * v, A, method=method, tol=1e-8)
        assert_allclose(result.x, y - np.linalg.pinv(A) @ A @ y, atol=1e-6)
        counts[method] = result.iterations
    assert counts["quasi_newton"] < counts["accelerated_dual_proximal_gradient"] / 2
