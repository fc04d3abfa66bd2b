"""Seeded data that more than one section uses, at any size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse, spatial

import dpg

from .common import Array

TV_WEIGHT, TREND_WEIGHT = 0.1, 40.0


def generator() -> np.random.Generator:
    return np.random.default_rng(2718)


def halfspaces(m: int, n: int) -> tuple[Array, Array, Array]:
    """A point, and the A and b of a polyhedron Ax <= b around 0."""
    rng = generator()
    return rng.standard_normal(n), rng.standard_normal((m, n)), rng.uniform(0.05, 1, m)


def picture(side: int) -> Array:
    """Shaded discs, some of them striped, under noise of deviation 0.1."""
    rng = generator()
    axis = np.linspace(0, 1, side)
    canvas = 0.3 + 0.2 * np.add.outer(axis, axis)
    for radius in np.geomspace(0.25, 0.01, 80):
        down, right = axis - rng.random(), axis - rng.random()
        rows, columns = abs(down) < radius, abs(right) < radius
        down, right, window = down[rows, None], right[columns], np.ix_(rows, columns)
        stripes = 0.1 * (rng.random() < 0.3) * np.sin(rng.uniform(50, 300) * (down + right))
        shade = rng.random() + rng.normal(0, 0.1) * down / radius + stripes
        canvas[window] = np.where(down**2 + right**2 < radius**2, shade, canvas[window])
    return canvas + rng.normal(0, 0.1, canvas.shape)


def series(n: int) -> Array:
    """A noisy line whose slope changes about every 150 samples."""
    rng = generator()
    piece = np.cumsum(rng.random(n) < 1 / 150)
    return np.cumsum(rng.normal(0, 0.005, n)[piece]) + rng.normal(0, 0.2, n)


def random_correlations(n: int) -> Array:
    """Uniform entries: about half of the eigenvalues are negative."""
    lower = np.tril(generator().uniform(-1, 1, (n, n)), -1)
    return np.eye(n) + lower + lower.T


def stressed_correlations(n: int) -> Array:
    """A factor model in which the correlations between 20 sectors were shifted by decree."""
    rng = generator()
    loadings, sector = rng.uniform(0.1, 0.45, (n, 4)), rng.integers(20, size=n)
    shifts = rng.normal(0, 0.05, (20, 20))
    G = np.clip(loadings @ loadings.T + (shifts + shifts.T)[np.ix_(sector, sector)], -1, 1)
    np.fill_diagonal(G, 1)
    return (G + G.T) / 2


def point_cloud(n: int, dimension: int) -> tuple[Array, Any, Array]:
    """Points from eight Gaussians, the edges to each one's ten neighbours, and their weights."""
    rng = generator()
    points = rng.normal(rng.normal(0, 3, (8, dimension))[np.arange(n) % 8])
    distances, neighbours = spatial.KDTree(points).query(points, range(2, 12))
    starts = np.arange(0, distances.size + 1, 10)
    graph = sparse.csr_matrix((distances.ravel(), neighbours.ravel(), starts), (n, n))
    upper = sparse.triu(graph.maximum(graph.T), format="csr").tocoo()
    return points, np.column_stack([upper.row, upper.col]), np.exp(-(upper.data**2) / dimension) / 2


@dataclass
class Market:
    """Minimize sum p x^2 / 2 + q x subject to usage x <= supply and 0 <= x <= capacity."""

    p: Array
    q: Array
    capacity: Array
    usage: Any
    supply: Array

    def problem(self) -> dpg.Problem:
        costs = dpg.BoundedQuadratic(self.p, self.q, 0, self.capacity)
        return dpg.models.allocation(costs, self.usage, self.supply, coupling="at_most")


def market(agents: int) -> Market:
    """Each agent draws on three of 100 resources, one from each third."""
    rng = generator()
    p, capacity = rng.uniform(1, 4, agents), rng.uniform(0.5, 2.5, agents)
    resources = rng.integers([0, 33, 66], [33, 66, 100], (agents, 3), dtype=np.int32)
    entries = rng.uniform(0.5, 1.5, 3 * agents), resources.ravel(), 3 * np.arange(agents + 1)
    usage = sparse.csc_matrix(entries, (100, agents))
    supply = rng.uniform(0.25, 0.85, 100) * (usage @ capacity)
    return Market(p, -rng.uniform(1, 9, agents), capacity, usage, supply)
