"""What it costs to give f and g as callbacks instead of built-in functions."""

from functools import partial
from typing import Any

import numpy as np

import dpg

from . import data
from .common import OUTPUT, Array, Table, duration, rounded
from .native import run_c


def _shrink(weight: float, v: Array, step: float) -> Array:
    return v - np.clip(v, -weight * step, weight * step)


def _distance(center: Array) -> dpg.Function:
    return dpg.Function(argmin=lambda c: center - c, strong_convexity=1)


def _iterations(sizes: list[int]) -> Table:
    """The settings are those of c/callbacks.c, under which all three take the same steps."""
    table = Table("callback_iteration", ["Samples", "Built in", "C callbacks", "Python callbacks"])
    for n in sizes:
        y, file, iterations = data.series(n), OUTPUT / "series.bin", min(1000, 10**7 // n)
        y.tofile(file)
        [[built_in, in_c]] = run_c("callbacks", file, n, data.TREND_WEIGHT, iterations)
        g = dpg.Function(prox=partial(_shrink, data.TREND_WEIGHT))
        settings: dict[str, Any] = {
            "method": "accelerated_dual_proximal_gradient",
            "step": 1 / 16,
            "max_iterations": iterations,
        }
        runs = [dpg.solve(_distance(y), g, dpg.Differences(n, 2), **settings) for _ in range(5)]
        in_python = min(run.solve_time / run.iterations for run in runs)
        cells = (f"{duration(t)} ({rounded(t / built_in, 2)}×)" for t in (in_c, in_python))
        table.add(f"{n:,}", duration(built_in), *cells)
    return table


def _solves(quick: bool) -> Table:
    table = Table("callback_solve", ["Problem", "Built in", "Python callbacks", "Slower by"])
    point, A, b = data.halfspaces(*((200, 100) if quick else (2000, 1000)))
    y = data.series(100 if quick else 2000)
    shrink = partial(_shrink, data.TREND_WEIGHT)
    cases: list[tuple[str, Array, Any, dpg.Function, Any]] = [
        ("Projection on a polyhedron", point, A, dpg.AtMost(b), lambda v, _: np.minimum(v, b)),
        (
            "Trend filter, short",
            y,
            dpg.Differences(len(y), 2),
            dpg.L1Norm(data.TREND_WEIGHT),
            shrink,
        ),
    ]
    for name, center, operator, g, prox in cases:
        times, cells = [], []
        for terms in (dpg.SquaredDistance(center), g), (_distance(center), dpg.Function(prox=prox)):
            runs = [dpg.solve(*terms, operator)]
            if runs[0].solve_time < 1:
                runs += [dpg.solve(*terms, operator) for _ in range(2)]
            unsolved = "" if runs[0].status == "solved" else f", `{runs[0].status}`"
            times.append(min(run.setup_time + run.solve_time for run in runs))
            cells.append(f"{duration(times[-1])}, {runs[0].iterations:,} iterations{unsolved}")
        table.add(name, *cells, f"{rounded(times[1] / times[0], 2)}×")
    return table


def _solves_from_c(sizes: list[int]) -> Table:
    table = Table("callback_trend", ["Samples", "Built in", "C callbacks", "Slower by"])
    for n in sizes:
        data.series(n).tofile(file := OUTPUT / "series.bin")
        [[built_in, in_c]] = run_c("trend_solve", file, n, data.TREND_WEIGHT)
        table.add(f"{n:,}", duration(built_in), duration(in_c), f"{rounded(in_c / built_in, 2)}×")
    return table


def section(quick: bool) -> list[Table]:
    iterations = _iterations([100] if quick else [100, 10_000, 100_000])
    return [iterations, _solves_from_c([100] if quick else [2000, 20_000, 200_000]), _solves(quick)]
