"""Two threads against one, at the default tolerance and with the start of the threads included."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

import dpg

from . import data
from .common import Table, duration, solved


def _semidefinite_blocks(blocks: int, order: int) -> dpg.Problem:
    """The nearest correlation matrix to each of several, with the cones in g."""
    noise = data.generator().uniform(-0.5, 0.5, (blocks, order, order))
    diagonal = np.tile(np.eye(order).ravel(), blocks) == 1
    target = (noise + noise.transpose(0, 2, 1)).ravel()
    f = dpg.BoundedQuadratic(1, -target, np.where(diagonal, 1, -1), 1)
    g = dpg.separable_sum([dpg.PSDCone(order) for _ in range(blocks)])
    return dpg.Problem(f, g, dpg.Identity(target.size))


def _problems(quick: bool) -> Iterator[tuple[str, dpg.Problem]]:
    side, n, blocks = (64, 200, 2) if quick else (512, 20_000, 32)
    yield f"Isotropic TV, {side}² pixels", dpg.models.tv_denoise(data.picture(side), data.TV_WEIGHT)
    for count in (n // 4, n):
        points, edges, weights = data.point_cloud(count, 10)
        problem = dpg.models.convex_clustering(points, 1.0, edges, weights)
        yield f"Convex clustering, {count:,} points", problem
    yield f"{blocks} PSD cones of order 40", _semidefinite_blocks(blocks, 40)
    yield "Small: isotropic TV, 24² pixels", dpg.models.tv_denoise(data.picture(24), data.TV_WEIGHT)
    point, A, b = data.halfspaces(40, 20)
    yield "Small: polyhedron, 40 × 20", dpg.models.project_on_polyhedron(point, A, hi=b)


def section(quick: bool) -> list[Table]:
    table = Table("threads", ["Problem", "One thread", "Two threads", "Speed-up"])
    for name, problem in _problems(quick):
        samples: dict[int, list[float]] = {1: [], 2: []}
        end = perf_counter() + (0.1 if quick else 1.5)
        while len(samples[1]) < 3 or perf_counter() < end:
            for threads, times in samples.items():
                result = solved(dpg.solve(problem, threads=threads))
                times.append(result.setup_time + result.solve_time)
        one, two = min(samples[1]), min(samples[2])
        table.add(name, duration(one), duration(two), f"{one / two:.2f}")
    return [table]
