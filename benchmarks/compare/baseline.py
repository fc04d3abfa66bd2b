"""What one would write in NumPy instead: restarted FISTA on the dual of f(x) + g(Ax)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from .common import Array

# Iterations between stopping tests, and iterations of the power method.
TEST_EVERY, POWER_STEPS = 4, 15


@dataclass
class Dual:
    """The dual of one problem.

    `primal(z)` minimizes f(x) + z'Ax, and `image(x)` is the dual's gradient there. `prox(v, step)`
    is that of the dual's other term, and may overwrite v. `distance(x, image, z)` is compared with
    the tolerance.
    """

    shape: tuple[int, ...]
    primal: Callable[[Array], Array]
    image: Callable[[Array], Array]
    prox: Callable[[Array, float], Array]
    distance: Callable[[Array, Array, Array], float]
    lipschitz: float


def fista(dual: Dual, tol: float) -> Array:
    step, z, ahead, age = 1 / dual.lipschitz, np.zeros(dual.shape), np.zeros(dual.shape), 0
    for iteration in count(1):
        x = dual.primal(ahead)
        image = dual.image(x)
        following = dual.prox(ahead + step * image, step)
        if iteration % TEST_EVERY == 0 and dual.distance(x, image, following) <= tol:
            break
        move = following - z
        # Drop the momentum when the gradient step opposes it.
        age = 0 if np.vdot(following - ahead, move) < 0 else age + 1
        move *= age / (age + 3)
        move += following
        z, ahead = following, move
    return x


def largest_eigenvalue(product: Callable[[Array], Array], n: int) -> float:
    """An estimate with a margin, since the power method approaches from below."""
    v = np.cos(np.arange(n, dtype=float) ** 2)
    for _ in range(POWER_STEPS):
        v = product(v / np.linalg.norm(v))
    return 1.1 * float(np.linalg.norm(v))


def at_most(
    A: Any, b: Array, argmin: Callable[[Array], Array], cost: Callable[[Array], float], p: Any = 1.0
) -> Dual:
    """cost(x), which has the curvatures p, subject to Ax <= b."""
    adjoint = A.T

    def distance(x: Array, excess: Array, z: Array) -> float:
        violation, gap = np.max(excess / (1 + abs(b))), abs(np.vdot(z, excess))
        return max(float(violation), float(gap) / (1 + abs(cost(x))))

    return Dual(
        b.shape,
        lambda z: argmin(adjoint @ z),
        lambda x: A @ x - b,
        lambda v, _: np.maximum(v, 0, out=v),
        distance,
        largest_eigenvalue(lambda z: A @ (adjoint @ z / p), len(b)),
    )


def norms(
    center: Array,
    apply: Callable[[Array], Array],
    adjoint: Callable[[Array], Array],
    lengths: Callable[[Array], Array],
    weights: Any,
    lipschitz: float,
    offset: float = 0.0,
) -> Dual:
    """offset + |x - center|^2 / 2 + sum(weights * lengths(apply(x)))."""

    def project(v: Array, _: float) -> Array:
        if lengths is np.abs:
            return np.clip(v, -weights, weights, out=v)
        v *= weights / np.maximum(lengths(v), weights)
        return v

    def gap(x: Array, image: Array, z: Array) -> float:
        penalty, change = np.sum(weights * lengths(image)), x - center
        return (penalty - np.vdot(z, image)) / (1 + offset + np.vdot(change, change) / 2 + penalty)

    return Dual(apply(center).shape, lambda z: center - adjoint(z), apply, project, gap, lipschitz)


def row_lengths(v: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", v, v))[:, None]
