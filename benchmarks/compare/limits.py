"""How far libdpg is from what the memory and LAPACK allow."""

import ctypes
import os
from time import perf_counter

import numpy as np

import dpg

from . import data
from .common import Array, Table, duration, rounded, solved
from .native import run_c


def dsyevd_seconds(G: Array) -> float:
    """All eigenvalues and vectors, by the LAPACK that libdpg links, with the workspace ready."""
    n, matrix, info = len(G), G.copy(), ctypes.c_int()
    values, work, indices = np.ones(n), np.ones(2 * n * n + 70 * n), np.ones(5 * n + 3, np.intc)
    order, work_size, index_size = (
        ctypes.byref(ctypes.c_int(size)) for size in (n, work.size, indices.size)
    )
    dsyevd, one = ctypes.CDLL(os.environ["DPG_LIBRARY"]).dsyevd_, ctypes.c_size_t(1)
    start = perf_counter()
    dsyevd(
        *(b"V", b"L", order, matrix.ctypes, order, values.ctypes),
        *(work.ctypes, work_size, indices.ctypes, index_size, ctypes.byref(info), one, one),
    )
    if info.value != 0:
        raise RuntimeError(f"dsyevd failed with the code {info.value}")
    return perf_counter() - start


def section(quick: bool) -> list[Table]:
    header = ["Matrix", "Work", "Time", "In pairs of `dgemv`", "In plain reads"]
    passes = Table("pass", header)
    works = "Plain read", "Two `cblas_dgemv`", "Iteration, fixed step", "Iteration, default step"
    for m, n, iterations in [(400, 200, 50)] if quick else [(2000, 1000, 300), (16_000, 8000, 8)]:
        [times] = run_c("dense_pass", m, n, iterations)
        # The default step is left out of a run too short for rows to be set aside.
        for work, seconds in zip(works, times, strict=False):
            units = (rounded(seconds / unit, 2) for unit in (times[1], times[0]))
            passes.add(f"{m} × {n}, {rounded(8e-6 * m * n)} MB", work, duration(seconds), *units)

    header = [
        "Correlation matrix",
        "Iterations",
        "Set-up and solve",
        "One `dsyevd`",
        "In `dsyevd`s",
    ]
    lapack = Table("lapack", header)
    for kind, G in (
        ("Random", data.random_correlations(50 if quick else 500)),
        ("Stressed", data.stressed_correlations(100 if quick else 1000)),
    ):
        runs = [(solved(dpg.nearest_correlation(G)), dsyevd_seconds(G)) for _ in range(3)]
        ours = min(result.setup_time + result.solve_time for result, _ in runs)
        unit = min(seconds for _, seconds in runs)
        figures = duration(ours), duration(unit), rounded(ours / unit, 2)
        lapack.add(f"{kind}, order {len(G)}", runs[0][0].iterations, *figures)
    return [passes, lapack]
