"""A solve leaves its host as it was: signals, hooks, greenlets, other BLAS libraries and forks."""

import ctypes
import operator
import signal
import sys
import threading
import time
from itertools import starmap

import numpy as np
import pytest
from test_process import run

import dpg
from dpg import _abi
from dpg._callbacks import callbacks, run_with_callbacks


class Alarm(Exception):
    pass


def ring(*_):
    raise Alarm


def endless(**settings):
    problem = dpg.models.trend_filter(np.sin(np.arange(3000) ** 2.0), 500.0)
    method = "accelerated_dual_proximal_gradient"
    limits = {"tol": 1e-15, "max_iterations": 10**9, "time_limit": 30}
    return dpg.Solver(problem, method=method, **limits, **settings)


@pytest.fixture
def alarm():
    """Arms a signal whose handler raises, after so many seconds of CPU time."""
    before = signal.signal(signal.SIGVTALRM, ring)
    yield lambda seconds: signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


def test_handlers_and_their_flags_stay():
    run("""
        import ctypes, faulthandler, os, signal, sys, tempfile, dpg

        def action():
            raw = ctypes.create_string_buffer(256)
            assert ctypes.CDLL(None).sigaction(signal.SIGUSR1, None, raw) == 0
            return raw.raw[:16], raw.raw[136:140]  # The handler, the mask and the flags.

        dump = tempfile.TemporaryFile()
        for number in (signal.SIGTERM, signal.SIGUSR1):
            signal.signal(number, lambda *arguments: None)
        faulthandler.register(signal.SIGTERM, file=dump, chain=True)
        signal.siginterrupt(signal.SIGUSR1, False)
        before = action(), sys.unraisablehook
        dpg.solve(lambda c: [1, 2] - c, dpg.L1Norm([1, 1]))
        assert (action(), sys.unraisablehook) == before
        os.kill(os.getpid(), signal.SIGTERM)
        assert os.fstat(dump.fileno()).st_size > 0
        faulthandler.unregister(signal.SIGTERM)
        dump.close()
    """)


def test_the_exception_of_any_signal_ends_a_solve(alarm, capfd):
    solver, started = endless(), time.monotonic()
    with pytest.raises(Alarm):
        alarm(0.05)
        solver.solve()
    assert time.monotonic() - started < 20 and capfd.readouterr() == ("", "")


def test_an_exception_set_by_another_thread_ends_a_solve(capfd):
    running, caught = threading.Event(), []

    def work():
        try:
            endless(progress=lambda _: running.set(), progress_period=0.02).solve()
        except Alarm as error:
            caught.append(error)

    thread = threading.Thread(target=work)
    thread.start()
    running.wait()
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident), ctypes.py_object(Alarm)
    )
    thread.join()
    assert len(caught) == 1 and capfd.readouterr() == ("", "")


def test_a_signal_skips_no_reduction(alarm):
    reductions = []
    # The signal is raised from C, so that it is pending on entry to the callback.
    own = callbacks(_abi.CommunicatorCallbacks, {"all_reduce": lambda *_: reductions.append(2)})
    steps = [(getattr(ctypes.CDLL(None), "raise"), signal.SIGVTALRM), (own.all_reduce, 0, 0, 0, 0)]
    codes = []
    with pytest.raises(Alarm):
        run_with_callbacks(lambda: codes.extend(starmap(operator.call, steps)))
    assert reductions[-1] == 2 and codes == [0, 0]


def test_other_unraisable_exceptions_reach_the_hosts_hook(monkeypatch):
    class Careless:
        def __del__(self):
            raise Alarm

    seen = []
    monkeypatch.setattr(sys, "unraisablehook", lambda event: seen.append(event.exc_type))
    hook = sys.unraisablehook
    result = dpg.solve(dpg.SquaredDistance([1, 2]), dpg.Box(0, 1), log=lambda _: Careless())
    assert result.status == "solved" and set(seen) == {Alarm} and sys.unraisablehook is hook


def probe(bodies, fails):
    """Calls the bodies as the library would a function's `value`, and gives what each returned."""
    structs = [callbacks(_abi.FunctionCallbacks, {"value": body}) for body in bodies]
    codes = []

    def library():
        codes.extend(own.value(None, None, None, 0) for own in structs)
        if fails:
            raise dpg.Error("a callback failed")

    run_with_callbacks(library)
    return codes


def raising(error):
    def body(*_):
        raise error

    return body


def test_the_library_may_recover_from_a_functions_exception():
    bodies = [raising(KeyError()), lambda *_: None, raising(IndexError())]
    assert probe(bodies, fails=False) == [1, 0, 1]
    with pytest.raises(IndexError):
        probe(bodies, fails=True)


@pytest.mark.parametrize("fails", [False, True])
def test_it_never_recovers_from_an_interrupt_or_a_signals_exception(alarm, fails):
    later = []
    with pytest.raises(KeyboardInterrupt):
        probe([raising(KeyboardInterrupt()), lambda *_: later.append(1)], fails)
    with pytest.raises(Alarm):
        probe([lambda *_: signal.raise_signal(signal.SIGVTALRM), lambda *_: later.append(1)], fails)
    assert not later


def test_callbacks_may_yield_to_other_greenlets():
    run("""
        import sys, gevent, numpy as np, dpg

        def job(n, fails):
            def progress(report):
                gevent.sleep(0)
                return 1 / 0 if fails and report.iterations >= 10 else None

            problem = dpg.models.trend_filter(np.sin(np.arange(n) ** 2.0), 5.0)
            settings = dict(method="accelerated_dual_proximal_gradient", max_iterations=30)
            try:
                return dpg.solve(problem, progress=progress, threads=2, **settings).status
            except ZeroDivisionError:
                return "raised"

        hook = sys.unraisablehook
        jobs = [gevent.spawn(job, n, n == 50_000) for n in (100_000, 50_000, 70_000)]
        gevent.joinall(jobs, raise_error=True)
        assert [job.value for job in jobs] == ["iteration_limit", "raised", "iteration_limit"]
        assert sys.unraisablehook is hook
    """)


def test_a_fork_waits_for_a_threaded_blas_call():
    run("""
        import os, signal, threading, warnings
        import numpy as np  # Its own OpenBLAS has read the environment before the next line.
        os.environ["OPENBLAS_NUM_THREADS"] = "2"
        import dpg

        signal.alarm(100)
        warnings.simplefilter("ignore", DeprecationWarning)  # About forking with threads.
        G = np.random.default_rng(0).normal(size=(300, 300))
        cone, matrix, done = dpg.PSDCone(300), (G + G.T).ravel(), threading.Event()
        expected, projections = cone.prox(matrix, 1), []

        def project():
            while not done.is_set():
                projections.append(np.allclose(cone.prox(matrix, 1), expected))

        thread = threading.Thread(target=project)
        thread.start()
        while len(projections) < 4:
            if (child := os.fork()) == 0:
                os._exit(0)
            assert os.waitpid(child, 0)[1] == 0
        done.set()
        thread.join()
        assert all(projections)
    """)


def test_a_blas_with_64_bit_integers_is_refused_by_name():
    run("""
        import ctypes, numpy as np, pytest
        ctypes.CDLL("libopenblas64.so.0", ctypes.RTLD_GLOBAL)
        import dpg

        G = np.random.default_rng(0).normal(size=(100, 100))
        with pytest.raises(ValueError, match="ILP64"):
            dpg.solve(dpg.Quadratic(G @ G.T + np.eye(100), G[0]), dpg.Box(0, 1), G)
        with pytest.raises(ValueError, match="ILP64"):
            dpg.PSDCone(100).prox((G + G.T).ravel(), 1)
    """)
