"""Time and peak memory at one size and at ten times the data. Each solve has its own process."""

import ctypes
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dpg

from . import data
from .common import Table, duration, in_child, rounded, solved

# The bytes of the data, and the call that solves.
Case = tuple[int, Callable[[], dpg.Result]]


def _image(side: int) -> Case:
    Y = data.picture(side)
    return Y.nbytes, lambda: dpg.tv_denoise(Y, data.TV_WEIGHT, tol=1e-4)


def _allocation(agents: int) -> Case:
    market = data.market(agents)
    usage = market.usage
    arrays = market.p, market.q, market.capacity, usage.data, usage.indices, usage.indptr
    return sum(array.nbytes for array in arrays), lambda: dpg.solve(market.problem())


def _trend(n: int) -> Case:
    y = data.series(n)
    return y.nbytes, lambda: dpg.trend_filter(y, data.TREND_WEIGHT)


def _correlation(n: int) -> Case:
    G = data.stressed_correlations(n)
    return G.nbytes, lambda: dpg.nearest_correlation(G)


def _resident_bytes(field: str) -> int:
    [kilobytes] = re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)


def _measure(make: Callable[[int], Case], size: int) -> list[str]:
    data_bytes, solve = make(size)
    # Freed memory that stays resident would hide what the solve takes.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak, VmHWM.
    before = _resident_bytes("VmRSS")
    result = solved(solve())
    peak = _resident_bytes("VmHWM") - before + data_bytes
    budget = 2 * data_bytes + 40 * max(result.x.nbytes, result.z.nbytes)
    return [
        duration(result.setup_time + result.solve_time),
        str(result.iterations),
        duration(result.solve_time / max(result.iterations, 1)),
        f"{rounded(peak / 1e6)} MB",
        f"{peak / budget:.0%}",
    ]


def _table(*families: tuple[str, Callable[[int], Case], tuple[int, int]]) -> list[Table]:
    header = ["Problem", "Set-up and solve", "Iterations", "Per iteration", "Peak memory"]
    table = Table("scale", [*header, "Of the budget"])
    for label, make, sizes in families:
        for size in sizes:
            table.add(label.format(size), *in_child(partial(_measure, make, size)))
    return [table]


def section(quick: bool) -> list[Table]:
    return _table(
        ("Isotropic TV, {}² pixels", _image, (81, 256) if quick else (1295, 4096)),
        ("Allocation, {:,} agents", _allocation, (10**4, 10**5) if quick else (10**6, 10**7)),
        ("Trend filter, {:,} samples", _trend, (10**3, 10**4) if quick else (10**5, 10**6)),
    )


def matrix_section(quick: bool) -> list[Table]:
    return _table(("Correlation, order {}", _correlation, (63, 200) if quick else (1028, 3250)))
