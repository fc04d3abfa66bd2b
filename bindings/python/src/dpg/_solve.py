"""Calls that state a problem and solve it once. They use dense matrices in place."""

from __future__ import annotations

from contextlib import suppress
from math import inf
from typing import Unpack

from numpy.typing import ArrayLike

from . import models
from ._abi import Distribution, Triangle
from ._communicator import Communicator, MpiCommunicator
from ._function import Argmin, Function, Prox
from ._operators import Matrix, as_operator
from ._problem import Problem
from ._results import Result
from ._settings import Settings
from ._solver import Solver


def solve(
    f: Problem | Function | Argmin,
    g: Function | Prox | None = None,
    A: Matrix | None = None,
    *,
    communicator: Communicator | MpiCommunicator | None = None,
    distribution: Distribution = "by_variables",
    **settings: Unpack[Settings],
) -> Result:
    """Minimizes f(x) + g(Ax), or solves the `Problem` that is given in the place of f.

    A plain callable stands for the `argmin(c)` of f, or the `prox(v, step)` of g. A is the identity
    by default. How the solve ended is no error, so test `result.status == "solved"`.
    """
    try:
        if not isinstance(f, Problem):
            f = Problem(f, g, None if A is None else as_operator("A", A, copy=False))
        elif g is not None or A is not None:
            raise ValueError("f is a whole Problem; expected no g and no A beside it")
    except Exception:
        if communicator is not None:  # The others are waiting for this rank.
            with suppress(ValueError):
                Solver(None, communicator=communicator)
        raise
    return Solver(f, communicator=communicator, distribution=distribution, **settings).solve()


def solve_qp(
    P: Matrix,
    q: ArrayLike,
    A: Matrix,
    lo: ArrayLike = -inf,
    hi: ArrayLike = inf,
    *,
    triangle: Triangle = "full",
    **settings: Unpack[Settings],
) -> Result:
    """Minimizes x'Px / 2 + q'x subject to lo <= Ax <= hi. At a solution Px + q + A'z = 0."""
    P, A = as_operator("P", P, copy=False), as_operator("A", A, copy=False)
    return solve(models.qp(P, q, A, lo, hi, triangle=triangle), **settings)


def nearest_correlation(
    G: ArrayLike,
    off_diagonal_max: ArrayLike | None = None,
    *,
    off_diagonal_min: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    eigenvalue_floor: float = 0.0,
    variable_weights: ArrayLike | None = None,
    entry_weights: ArrayLike | None = None,
    covariance: bool = False,
    nan_is_missing: bool = False,
    **settings: Unpack[Settings],
) -> Result:
    """Solves `models.nearest_correlation`: x is the correlation matrix nearest to G."""
    problem = models.nearest_correlation(
        G,
        off_diagonal_max,
        off_diagonal_min=off_diagonal_min,
        fixed=fixed,
        eigenvalue_floor=eigenvalue_floor,
        variable_weights=variable_weights,
        entry_weights=entry_weights,
        covariance=covariance,
        nan_is_missing=nan_is_missing,
    )
    return solve(problem, **settings)


def tv_denoise(
    Y: ArrayLike,
    weight: float,
    isotropic: bool = True,
    *,
    lo: float = -inf,
    hi: float = inf,
    channel_axis: int | None = None,
    spacing: ArrayLike | None = None,
    sample_weights: ArrayLike | None = None,
    nan_is_missing: bool = False,
    **settings: Unpack[Settings],
) -> Result:
    """Minimizes |X - Y|^2 / 2 + weight TV(X) subject to lo <= X <= hi, for Y of any axes."""
    problem = models.tv_denoise(
        Y,
        weight,
        isotropic,
        lo=lo,
        hi=hi,
        channel_axis=channel_axis,
        spacing=spacing,
        sample_weights=sample_weights,
        nan_is_missing=nan_is_missing,
    )
    return solve(problem, **settings)


def trend_filter(
    y: ArrayLike,
    weight: float,
    order: int = 2,
    *,
    times: ArrayLike | None = None,
    sample_weights: ArrayLike | None = None,
    nan_is_missing: bool = False,
    **settings: Unpack[Settings],
) -> Result:
    """Minimizes |x - y|^2 / 2 + weight |Dx|_1, where D takes differences of this order."""
    problem = models.trend_filter(
        y, weight, order, times=times, sample_weights=sample_weights, nan_is_missing=nan_is_missing
    )
    return solve(problem, **settings)


def convex_clustering(
    X: ArrayLike,
    gamma: float,
    edges: ArrayLike | None = None,
    weights: ArrayLike = 1.0,
    **settings: Unpack[Settings],
) -> Result:
    """Minimizes |U - X|^2 / 2 + gamma sum weights[e] |U[i] - U[j]| over edges[e] = (i, j)."""
    return solve(models.convex_clustering(X, gamma, edges, weights), **settings)
