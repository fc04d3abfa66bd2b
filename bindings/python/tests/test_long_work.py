"""Factorizations that are given up, by the time limit or by Ctrl-C."""

import signal
import time

import numpy as np
import pytest
from scipy import sparse

import dpg
from dpg._abi import MonitorCallbacks
from dpg._callbacks import callbacks
from dpg._native import _WATCHER, call


@pytest.fixture
def between_pieces():
    """Runs an action at each pause of long work, in the place of the package's own monitor."""
    kept = []

    def watch(action):
        kept.append(callbacks(MonitorCallbacks, {"progress": lambda _: action() and False}))
        call("dpg_watch_long_work", kept[-1])

    yield watch
    call("dpg_watch_long_work", _WATCHER)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def projection(n=3600):
    """The nearest point with Ax = b for a random sparse A, whose factor fills in."""
    rng = np.random.default_rng(0)
    A = sparse.random(n, n + 50, 25 / n, "csr", rng=rng, data_rvs=rng.standard_normal)
    z = rng.normal(size=n)
    x = rng.normal(size=n + 50)
    return dpg.Problem(dpg.SquaredDistance(x + A.T @ z), dpg.Point(A @ x), A), x


def test_ctrl_c_stops_a_constructor(between_pieces):
    C = np.random.default_rng(0).normal(size=(6000, 1000))
    between_pieces(ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        dpg.LeastSquares(C, C[:, 0])
    between_pieces(lambda: None)
    x = dpg.solve(dpg.LeastSquares(C, C[:, 0]), dpg.NonnegativeOrthant()).x
    assert np.allclose(x, np.eye(1000)[0], atol=1e-6)


def test_a_factor_in_panels_is_right():
    u = np.random.default_rng(0).normal(size=3400)
    P = np.eye(u.size) + np.outer(u, u)
    x = dpg.solve(dpg.Quadratic(P, -P @ np.ones(u.size)), dpg.NonnegativeOrthant()).x
    assert np.allclose(x, 1, atol=1e-6)


def test_a_solver_survives_ctrl_c_within_a_factorization(between_pieces):
    problem, x = projection()
    solver = dpg.Solver(problem, method="interior_point")
    between_pieces(ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    between_pieces(lambda: None)
    assert np.allclose(solver.solve().x, x, atol=1e-3)


@pytest.mark.parametrize("method", ["interior_point", "douglas_rachford", "admm"])
def test_the_time_limit_cuts_a_factorization_short(between_pieces, method):
    problem, x = projection()
    pauses = []
    between_pieces(lambda: pauses.append(time.sleep(1.01)))
    solver = dpg.Solver(problem, method=method, time_limit=1)
    assert solver.solve().status == "time_limit"
    assert len(pauses) <= 1
    between_pieces(lambda: None)
    solver.set_settings(time_limit=np.inf, max_iterations=200)
    assert np.linalg.norm(solver.solve().x - x) < 0.2 * np.linalg.norm(x)
