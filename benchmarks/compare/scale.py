"""Time and peak memory at one size and at ten times the data. Each size has its own process.

The first solve gives the total time and the peak. It also pays for the first touch of its memory,
which is no part of an iteration, so the time per iteration comes from further cold solves. It is
their median: the best would favour short solves, which fit between the disturbances of a shared
machine. They hold earlier results too, and their peak is shown apart. A tiny solve comes before all,
so that the library's code is not counted.

Memory should grow in step with the data and the factor. That factor is not the library's own
figure. Where the Newton matrix is a band it is that band's numbers,
and those of P if that is a band too. Otherwise it is QDLDL's factor of the Newton matrix, at 8 bytes
for each entry and 4 more for one beside the diagonal.
"""

import ctypes
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import qdldl
from scipy import sparse

import dpg

from . import data, general
from .common import Table, duration, rounded, solved

# Cold solves are repeated until they have taken this many seconds, or are this many.
SECONDS, MOST_REPEATS = 5.0, 51


class Case(NamedTuple):
    data_bytes: int
    set_up: Callable[[], dpg.Solver]
    factor_bytes: Callable[[], int] = lambda: 0


class Family(NamedTuple):
    """`sizes` are a tiny one, and the two that are measured."""

    label: str
    make: Callable[[int], Case]
    sizes: tuple[int, int, int]


class Measurement(NamedTuple):
    total: float
    iterations: int
    per_iteration: float
    peak: int
    later_peak: int
    factor: int


def _bytes(*arrays: Any) -> int:
    parts = ((a.data, a.indices, a.indptr) if sparse.issparse(a) else (a,) for a in arrays)
    return sum(array.nbytes for part in parts for array in part)


def _bands(order: int, *widths: int) -> Callable[[], int]:
    return lambda: sum(8 * order * (width + 1) for width in widths)


def _sparse_factor(P: Any, A: Any) -> int:
    rows, columns = (sparse.eye(count) for count in A.shape)
    upper = sparse.bmat([[sparse.triu(P) + columns, A.T], [None, -rows]], format="csc")
    L, D, _ = qdldl.Solver(upper, upper=True).factors()
    return int(12 * L.nnz + D.nbytes)


def _image(side: int) -> Case:
    Y = data.picture(side)
    return Case(Y.nbytes, lambda: dpg.Solver(dpg.models.tv_denoise(Y, data.TV_WEIGHT), tol=1e-4))


def _allocation(agents: int) -> Case:
    market = data.market(agents)
    data_bytes = _bytes(market.p, market.q, market.capacity, market.usage)
    return Case(data_bytes, lambda: dpg.Solver(market.problem()))


def _trend(n: int) -> Case:
    y = data.series(n)
    problem = partial(dpg.models.trend_filter, y, data.TREND_WEIGHT)
    return Case(y.nbytes, lambda: dpg.Solver(problem()), _bands(n, 2))


def _isotonic(n: int) -> Case:
    y = data.series(n)
    g, A = dpg.NonnegativeOrthant(), dpg.Differences(n, 1)
    return Case(
        y.nbytes, lambda: dpg.Solver(dpg.Problem(dpg.SquaredDistance(y), g, A)), _bands(n, 1)
    )


def _steps(n: int) -> Any:
    return sparse.diags([-1.0, 1.0], range(2), (n - 1, n), format="csr")


def _qp(*arrays: Any, factor: Callable[[], int]) -> Case:
    return Case(_bytes(*arrays), lambda: dpg.Solver(dpg.models.qp(*arrays)), factor)


def _smoothing(n: int) -> Case:
    """The steps of the fit are both penalized and limited."""
    A, limits = _steps(n), np.full(n - 1, 0.005)
    P = (sparse.eye(n) + A.T @ A).tocsr()
    return _qp(P, -data.series(n), A, -limits, limits, factor=_bands(n, 1, 1))


def _ramping(n: int) -> Case:
    """A bounded output follows random prices, as fast as it may change."""
    A = sparse.vstack([_steps(n), sparse.eye(n)], format="csr")
    prices, limits = data.generator().standard_normal(n), np.repeat([0.1, 1.0], [n - 1, n])
    return _qp(sparse.csr_matrix((n, n)), prices, A, -limits, limits, factor=_bands(n, 1))


def _flow(side: int) -> Case:
    """Its factor fills in, and so grows faster than the data."""
    lp = general.network_flow(side)
    A, lo, hi = lp.rows
    return _qp(lp.P, lp.q, A.tocsr(), lo, hi, factor=partial(_sparse_factor, lp.P, lp.A))


def _correlation(n: int) -> Case:
    G = data.stressed_correlations(n)
    return Case(G.nbytes, lambda: dpg.Solver(dpg.models.nearest_correlation(G)))


def _resident_bytes(field: str) -> int:
    [kilobytes] = re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)


def _cold_solve(solver: dpg.Solver) -> tuple[float, float, int]:
    """The times of set-up and solve, and the iterations."""
    solver.cold_start()
    result = solved(solver.solve())
    return result.setup_time, result.solve_time, result.iterations


def _measure(family: Family, size: int) -> Measurement:
    family.make(family.sizes[0]).set_up().solve()
    case = family.make(size)
    # Freed memory that stays resident would hide what the solve takes.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak, VmHWM.
    before = _resident_bytes("VmRSS")
    solver = case.set_up()
    setup_time, solve_time, iterations = _cold_solve(solver)
    peak = _resident_bytes("VmHWM") - before + case.data_bytes
    _cold_solve(solver)  # It is the first to touch the room for a second result.
    times: list[float] = []
    end = perf_counter() + SECONDS
    while len(times) < MOST_REPEATS and (len(times) < 2 or perf_counter() < end):
        times.append(_cold_solve(solver)[1])
    later_peak = _resident_bytes("VmHWM") - before + case.data_bytes
    factor, per_iteration = case.factor_bytes(), median(times) / max(iterations, 1)
    total = setup_time + solve_time
    return Measurement(total, iterations, per_iteration, peak, later_peak, factor)


def _measure_apart(family: Family, size: int) -> Measurement:
    """A fork would inherit the heap of earlier sections, and so a peak that depends on them."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, family, size).result()


def _table(*families: Family) -> list[Table]:
    header = ["Problem", "Set-up and solve", "Iterations", "Per iteration", "Peak memory"]
    table = Table("scale", [*header, "Factor", "Solving again"])
    for family in families:
        sizes = family.sizes[1:]
        small, large = (_measure_apart(family, size) for size in sizes)
        growth = large.per_iteration / small.per_iteration, large.peak / small.peak
        notes = ["", ""], [f" ({factor:.1f}×)" for factor in growth]
        for size, found, (time_note, peak_note) in zip(sizes, (small, large), notes, strict=True):
            table.add(
                family.label.format(size),
                duration(found.total),
                found.iterations,
                duration(found.per_iteration) + time_note,
                f"{rounded(found.peak / 1e6)} MB{peak_note}",
                f"{rounded(found.factor / 1e6)} MB" if found.factor else "none",
                f"{rounded(found.later_peak / 1e6)} MB",
            )
    return [table]


def section(quick: bool) -> list[Table]:
    sides = (16, 81, 256) if quick else (16, 1295, 4096)
    agents = (10**3, 10**4, 10**5) if quick else (10**3, 10**6, 10**7)
    samples = (500, 10**3, 10**4) if quick else (2000, 10**5, 10**6)
    return _table(
        Family("Isotropic TV, {}² pixels", _image, sides),
        Family("Allocation, {:,} agents", _allocation, agents),
        Family("Trend filter, {:,} samples", _trend, samples),
        Family("Isotonic fit, {:,} samples", _isotonic, samples),
        Family("Smoothing QP, {:,} samples", _smoothing, samples),
        Family("Ramping LP, {:,} periods", _ramping, samples),
        Family("Network flow LP, {}² nodes", _flow, (10, 13, 40) if quick else (40, 126, 400)),
    )


def matrix_section(quick: bool) -> list[Table]:
    orders = (30, 63, 200) if quick else (30, 1028, 3250)
    return _table(Family("Correlation, order {}", _correlation, orders))
