"""Python code inside a solve: its results, its exceptions, signals and threads."""

import gc
import os
import signal
import threading
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dpg

a = np.array([0.0, 1.0, 6.0, 5.0])
D = np.diff(np.eye(4), axis=0)
FLAT = [1, 1, 5, 5]


def fit(c):
    return a - c


def shrink(v, step):
    return np.sign(v) * np.maximum(abs(v) - step, 0)


def endless(**settings):
    """A solver that would run for a minute."""
    problem = dpg.models.trend_filter(np.sin(np.arange(5000) / 300), 1e5)
    limits = {"tol": 1e-12, "max_iterations": 10**12, "time_limit": 60}
    return dpg.Solver(problem, method="dual_proximal_gradient", **limits, **settings)


def test_every_callback_of_a_function():
    f = dpg.Function(
        4,
        argmin=fit,
        prox=lambda v, step: (v + step * a) / (1 + step),
        value=lambda x: (x - a) @ (x - a) / 2,
        gradient=lambda x: x - a,
        conjugate_value=lambda z: z @ a + z @ z / 2,
        conjugate_prox=lambda v, step: (v - step * a) / (1 + step),
        strong_convexity=1,
        smoothness=1,
    )
    f.verify()
    result = dpg.solve(f, dpg.L1Norm(), D)
    assert_allclose(result.x, FLAT, atol=1e-4)
    assert result.objective == pytest.approx(5, abs=1e-4)
    assert dpg.Function(prox=lambda v, step: v.clip(0), is_set=True)([-1]) == np.inf


def test_the_checks_find_wrong_callbacks():
    with pytest.raises(ValueError, match="step"):
        dpg.Function(3, prox=lambda v, step: shrink(v, 1)).verify()
    dpg.Operator.from_callbacks((3, 4), np.diff, D.T.dot, norm_bound=2).verify()
    with pytest.raises(ValueError, match="adjoint"):
        dpg.Operator.from_callbacks((3, 4), np.diff, (-D.T).dot).verify()


def test_a_callback_may_keep_and_change_its_input_collect_and_solve():
    kept = []

    def careless(c):
        kept.append(c)
        gc.collect(0)
        c -= a
        return dpg.solve(lambda d: -c - d, dpg.FreeCone(4), tol=1e-12).x

    solver = dpg.Solver(dpg.Problem(careless, lambda v, step: shrink(v, step), D))
    gc.collect()
    assert_allclose(solver.solve().x, FLAT, atol=1e-4)
    assert len({id(c) for c in kept}) == len(kept) and all(c.flags.owndata for c in kept)


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(3)])
@pytest.mark.parametrize("place", ["f", "g", "A", "progress", "log"])
def test_an_exception_comes_back_and_the_solver_goes_on(place, error, capfd):
    armed = []

    def failing(name, callback):
        def run(*arguments):
            if armed and name == place:
                raise armed.pop()
            return callback(*arguments)

        return run

    A = dpg.Operator.from_callbacks((3, 4), failing("A", np.diff), D.T.dot)
    watchers = {name: failing(name, lambda _: None) for name in ("progress", "log")}
    solver = dpg.Solver(dpg.Problem(failing("f", fit), failing("g", shrink), A), **watchers)
    armed.append(error)
    with pytest.raises(type(error)) as caught:
        solver.solve()
    assert caught.value is error
    assert_allclose(solver.solve().x, FLAT, atol=1e-4)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("wrong", [None, 1.0, [1, 2], a * 1j, a * np.nan, "abcd"])
def test_a_wrong_result_is_refused(wrong):
    with pytest.raises(ValueError, match="argmin"):
        dpg.solve(lambda c: wrong, shrink, D)


def test_a_running_solver_cannot_be_entered():
    solver = dpg.Solver(dpg.Problem(fit, shrink, D), progress=lambda _: solver.cold_start())
    with pytest.raises(dpg.Error):
        solver.solve()


def test_a_cycle_through_a_callback_is_collected():
    class Owner:
        def __init__(self):
            self.solver = dpg.Solver(dpg.Problem(self.fit, shrink, D))

        def fit(self, c):
            return a - c

    owner = weakref.ref(Owner())
    gc.collect()
    assert owner() is None


def test_progress_can_stop_and_verbose_prints(capfd):
    result = endless(progress=lambda report: report.iterations >= 5).solve()
    assert result.status == "stopped" and capfd.readouterr() == ("", "")
    lines = []
    dpg.solve(fit, shrink, D, verbose=True, log=lines.append)
    assert lines and capfd.readouterr() == ("".join(line + "\n" for line in lines), "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_solve(number, capfd):
    solver = endless()
    before = signal.signal(number, signal.default_int_handler)

    timer = threading.Timer(0.2, os.kill, (os.getpid(), number))
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        timer.join()
        signal.signal(number, before)
    solver.set_settings(max_iterations=3)
    assert solver.solve().status == "iteration_limit"
    assert capfd.readouterr() == ("", "")


def test_a_solve_releases_the_gil():
    solver, statuses = endless(progress_period=100), []
    solver.set_settings(time_limit=0.5)
    thread = threading.Thread(target=lambda: statuses.append(solver.solve().status))
    thread.start()
    thread.join(0.1)
    # A solver refuses calls only while it runs, and this one never enters Python meanwhile.
    with pytest.raises(dpg.Error):
        solver.cold_start()
    thread.join()
    assert statuses == ["time_limit"]


def test_threads_share_a_problem_and_keep_their_own_exceptions():
    problem, outcomes = dpg.Problem(fit, shrink, D), {}

    def work(k):
        try:
            for _ in range(20):
                outcomes[k] = dpg.solve(problem, progress=lambda _: 1 / (k % 2) < 0).status
        except ZeroDivisionError:
            outcomes[k] = "raised"

    threads = [threading.Thread(target=work, args=(k,)) for k in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert outcomes == {0: "raised", 1: "solved", 2: "raised", 3: "solved"}
