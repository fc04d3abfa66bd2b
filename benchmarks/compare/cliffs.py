"""Hunts for problems on which `auto` is far slower than the best named method.

The grid crosses losses, penalties, operators, shapes and weights. Each problem is stated with the
penalty as f and, where the loss is least squares, also with that as f. Every statement is solved by
`auto`, and compared with the quickest named method on any statement.
"""

import itertools
from collections.abc import Callable, Iterator
from math import inf
from time import perf_counter

import numpy as np
from scipy import sparse

import dpg

from . import data
from .common import Array, Table, duration, rounded

METHODS: tuple[dpg.Method, ...] = (
    *("working_set", "accelerated_dual_proximal_gradient", "newton", "interior_point"),
    *("quasi_newton", "accelerated_proximal_gradient", "admm", "chambolle_pock", "newton_cg"),
)
# The seconds that `auto` gets, and the ratio from which a problem counts as a cliff.
LIMIT, STEEP = 2.0, 3.0

LOSSES: dict[str, Callable[[Array], dpg.Function]] = {
    "squares": dpg.SquaredDistance,
    "logistic": lambda d: dpg.LogisticLoss(np.where(d > 0, 1.0, -1.0)),
    "Huber": lambda d: dpg.translate(dpg.HuberLoss(1.0, 0.5), d),
    "absolute": lambda d: dpg.translate(dpg.L1Norm(), d),
}
PENALTIES: dict[str, Callable[[float], dpg.Function]] = {
    "ℓ₁": dpg.L1Norm,
    "ridge": lambda weight: dpg.SquaredDistance(0.0, weight),
    "groups": lambda weight: dpg.GroupL2Norm(weight, group_size=5),
    "box": lambda weight: dpg.Box(0, 1 / weight),
}


def _designs(size: int) -> Iterator[tuple[str, Array]]:
    rng = data.generator()
    for name, shape in ("wide", (size, 8 * size)), ("tall", (8 * size, size)):
        C = rng.standard_normal(shape) + rng.standard_normal((shape[0], 1))
        yield name, C
        yield f"{name}, unscaled", C * 10 ** rng.uniform(-2, 1, shape[1])
        yield f"{name}, sparse", sparse.random(*(3 * k for k in shape), 2 / size, "csr", rng=rng)


def _grid(size: int) -> Iterator[tuple[str, list[Callable[[], dpg.Problem]]]]:
    axes = itertools.product(_designs(size), LOSSES, PENALTIES, (0.1, 0.005))
    for (design, C), loss, penalty, share in axes:
        rng = data.generator()
        d = C[:, ::10] @ rng.random(C.shape[1] // 10) + 0.3 * rng.standard_normal(C.shape[0])
        weight = share * abs(C.T @ (d if loss == "squares" else np.sign(d))).max()
        own, g = PENALTIES[penalty](weight), LOSSES[loss](d)

        def as_loss(f: dpg.Function = own, g: dpg.Function = g, C: Array = C) -> dpg.Problem:
            return dpg.Problem(f, g, C)

        def as_fit(g: dpg.Function = own, C: Array = C, d: Array = d) -> dpg.Problem:
            return dpg.Problem(dpg.LeastSquares(C, d), g)

        statements: list[Callable[[], dpg.Problem]] = [as_loss, as_fit]
        yield f"{loss} + {penalty}, {design}, {share}", statements[: 1 + (loss == "squares")]


def _time(state: Callable[[], dpg.Problem], method: dpg.Method, limit: float) -> tuple[float, str]:
    """The seconds of a set-up and solve, infinite if it does not finish, and the last method."""
    start = perf_counter()
    try:
        result = dpg.solve(state(), method=method, time_limit=limit)
    except ValueError:
        return inf, method
    return perf_counter() - start if result.status == "solved" else inf, result.method


def section(quick: bool) -> list[Table]:
    header = ["Problem", "`auto`", "Best named method", "Slower by"]
    table, ratios = Table("cliffs", header), []
    for name, statements in itertools.islice(_grid(20 if quick else 100), 0, None, 1 + 22 * quick):
        ours = [min(_time(state, "auto", LIMIT) for _ in range(2)) for state in statements]
        best = min(ours)
        for state, method in itertools.product(statements, METHODS):
            best = min(best, _time(state, method, min(best[0], LIMIT)))
        for (seconds, last), kind in zip(ours, ("", ", as a fit"), strict=False):
            ratios.append(seconds / best[0] if best[0] < inf else 1.0)
            if ratios[-1] > STEEP:
                shown = duration(seconds) if seconds < inf else "gives up"
                cells = f"{shown}, `{last}`", f"{duration(best[0])}, `{best[1]}`"
                table.add(name + kind, *cells, f"{rounded(ratios[-1], 2)}×")
    summary = Table("cliff_count", ["Statements", f"Within {STEEP:g} times", "Given up"])
    summary.add(len(ratios), sum(ratio <= STEEP for ratio in ratios), ratios.count(inf))
    return [table, summary]
