"""The library as a guest in a Python process. Each test has a fresh one, which must be silent."""

import subprocess
import sys
from textwrap import dedent

import pytest


def run(code):
    command = [sys.executable, "-W", "error", "-c", dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ten_thousand_rounds_do_not_grow_memory():
    run("""
        import gc, mmap, sys
        from contextlib import suppress
        import numpy as np, dpg

        def rounds(count):
            for k in range(count):
                f = dpg.SquaredDistance([2, -1]) if k % 4 else lambda c: [2, -1] - c
                assert dpg.solve(f, dpg.Box(0, 1), np.eye(2)).status == "solved"
                if k % 10 == 0:
                    with suppress(ZeroDivisionError):
                        dpg.solve(f, lambda v, step: 1 / 0, np.eye(2), log=len)
            gc.collect()
            with open("/proc/self/statm") as file:
                return int(file.read().split()[1]) * mmap.PAGESIZE, sys.getallocatedblocks()

        before, after = rounds(1000), rounds(10_000)
        # One leaked allocation in each round would be at least 320 kB, or 10,000 objects.
        assert after[0] - before[0] < 200_000 and after[1] - before[1] < 500, (before, after)
    """)


@pytest.mark.parametrize("imports", ["numpy as np, dpg", "dpg, numpy as np"])
def test_beside_numpys_openblas_and_in_a_forked_child(imports):
    run(f"""
        import os, signal, warnings
        import {imports}

        G = np.random.default_rng(0).uniform(-1, 1, (80, 80))

        def check():
            result = dpg.nearest_correlation(G + G.T, threads=2)
            assert result.status == "solved" and np.linalg.eigvalsh(result.x)[0] > -1e-9
            inherited.cold_start()
            assert inherited.solve().status == "solved"
            return result.x @ result.x

        image = np.random.default_rng(1).uniform(size=(400, 400))
        inherited = dpg.Solver(dpg.models.tv_denoise(image, 0.1), threads=2, tol=1e-2)
        expected = check()
        warnings.simplefilter("ignore", DeprecationWarning)  # About forking with threads.
        if (child := os.fork()) == 0:
            signal.alarm(60)
            os._exit(0 if np.allclose(check(), expected) else 1)
        assert os.waitpid(child, 0)[1] == 0 and np.allclose(check(), expected)
    """)


def test_scipy_is_optional_and_live_objects_exit_cleanly():
    run("""
        import sys
        sys.modules["scipy"] = sys.modules["mpi4py"] = None
        import dpg

        solver = dpg.Solver(dpg.Problem(lambda c: 2 - c, dpg.Box(0, 1), [[1]]), log=len)
        assert abs(solver.solve().x[0] - 1) < 1e-5
    """)
