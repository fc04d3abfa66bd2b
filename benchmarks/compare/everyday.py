"""Problems with a specialist package, stated from the catalogue with no method named."""

import warnings
from collections.abc import Callable, Iterator

import celer
import numpy as np
import ot
from scipy import optimize, sparse, special
from sklearn import covariance, linear_model

import dpg

from . import data
from .common import Array
from .large import denoising
from .race import TOLERANCES, Answer, Entrant, Workload, libdpg

warnings.filterwarnings("ignore", module="sklearn|celer|ot")
Solve = Callable[[float], Array]


def _workload(
    title: tuple[str, str],
    state: Callable[[], dpg.Problem],
    cost: Callable[[Array], float],
    specialists: dict[str, Solve],
    violation: Callable[[Array], float] = lambda _: 0.0,
) -> Workload:
    """The optimum is that of the first specialist at its tightest setting."""
    optimum = cost(next(iter(specialists.values()))(TOLERANCES[-1]))

    def error(x: Array) -> float:
        return max(abs(cost(x) - optimum) / (1 + abs(optimum)), violation(x))

    def entrant(name: str, solve: Solve) -> Entrant:
        return Entrant(name, lambda tol: Answer(solve(tol)))

    ours = libdpg(lambda tol: dpg.solve(state(), tol=tol))
    return Workload(*title, ours, [entrant(*item) for item in specialists.items()], error)


def _regression(rows: int, columns: int) -> tuple[Array, Array]:
    """Features with five common factors, of which one in 200 matters."""
    rng = data.generator()
    C = rng.standard_normal((rows, columns))
    C += 0.3 * rng.standard_normal((rows, 5)) @ rng.standard_normal((5, columns))
    return np.asfortranarray(C), C[:, ::200].sum(axis=1) + rng.standard_normal(rows)


def lasso(name: str, C: Array, d: Array) -> Workload:
    weight = 0.02 * abs(C.T @ d).max()

    def by(kind: type) -> Solve:
        settings = {"alpha": weight / len(d), "fit_intercept": False, "max_iter": 100_000}
        return lambda tol: kind(tol=tol, **settings).fit(C, d).coef_

    return _workload(
        (name, "{} × {}".format(*C.shape)),
        lambda: dpg.Problem(dpg.LeastSquares(C, d), dpg.L1Norm(weight)),
        lambda x: float(np.sum((C @ x - d) ** 2) / 2 + weight * abs(x).sum()),
        {"celer": by(celer.Lasso), "scikit-learn": by(linear_model.Lasso)},
    )


def sparse_lasso(rows: int) -> Workload:
    rng = data.generator()
    C = sparse.random(rows, 4 * rows, 40 / (4 * rows), "csc", rng=rng)
    d = C[:, ::100] @ np.ones(C.shape[1] // 100) + 0.1 * rng.standard_normal(rows)
    return lasso("Lasso, sparse", C, d)


def logistic(rows: int) -> Workload:
    C, d = _regression(rows, 10 * rows)
    labels = np.sign(d)
    weight = 0.02 * abs(C.T @ labels).max()

    def specialist(tol: float) -> Array:
        model = celer.LogisticRegression(C=1 / weight, tol=tol, max_iter=1000)
        return np.ravel(model.fit(C, labels).coef_)

    return _workload(
        ("ℓ₁ logistic regression", "{} × {}".format(*C.shape)),
        lambda: dpg.Problem(dpg.L1Norm(weight), dpg.LogisticLoss(labels), C),
        lambda x: float(np.logaddexp(0, -labels * (C @ x)).sum() + weight * abs(x).sum()),
        {"celer": specialist},
    )


def nonnegative(rows: int) -> Workload:
    """Smooth curves, which are much alike."""
    rng = data.generator()
    C = abs(np.cumsum(rng.standard_normal((rows, 8 * rows)), axis=0))
    d = C[:, :20] @ rng.random(20) + rng.standard_normal(rows)
    return _workload(
        ("Nonnegative least squares", "{} × {}".format(*C.shape)),
        lambda: dpg.Problem(dpg.LeastSquares(C, d), dpg.Box(0, np.inf)),
        lambda x: float(np.sum((C @ x - d) ** 2) / 2),
        {"SciPy": lambda _: optimize.nnls(C, d)[0]},
        lambda x: -x.min(),
    )


def transport(points: int) -> Workload:
    sources, sinks = data.generator().random((2, points, 2))
    distances, ones, weight = ot.dist(sources, sinks), np.ones(points), 0.004
    cost, unit = distances.ravel(), sparse.eye(points)
    A = sparse.vstack([sparse.kron(unit, ones), sparse.kron(ones, unit)], format="csr")

    def sinkhorn(tol: float) -> Array:
        return np.ravel(ot.sinkhorn(ones, ones, distances, weight, numItermax=10**6, stopThr=tol))

    return _workload(
        ("Entropic transport", f"{points} × {points} points"),
        lambda: dpg.Problem(dpg.add_linear(dpg.NegativeEntropy(weight), cost), dpg.Point(1), A),
        lambda x: float(cost @ x + weight * special.xlogy(x, x).sum()),
        {"POT": sinkhorn},
        lambda x: abs(A @ x - 1).max(),
    )


def graphical_lasso(order: int) -> Workload:
    noise = data.generator().standard_normal((order + 1, 3 * order))
    S, weights = np.corrcoef(noise[1:] + 0.6 * noise[:-1]), 0.1 - 0.1 * np.eye(order).ravel()

    def specialist(tol: float) -> Array:
        found = covariance.graphical_lasso(S, 0.1, tol=tol, enet_tol=tol / 10, max_iter=1000)
        return np.ravel(found[1])

    def cost(x: Array) -> float:
        return float(S.ravel() @ x - np.linalg.slogdet(x.reshape(S.shape))[1] + weights @ abs(x))

    def state() -> dpg.Problem:
        fit = dpg.add_linear(dpg.NegativeLogDet(order), S.ravel())
        return dpg.Problem(fit, dpg.L1Norm(weights))

    return _workload(
        ("Graphical lasso", f"order {order}"), state, cost, {"scikit-learn": specialist}
    )


def isotonic(n: int) -> Workload:
    y = np.linspace(0, 10, n) + data.generator().standard_normal(n)
    return _workload(
        ("Isotonic regression", f"{n:,} samples"),
        lambda: dpg.Problem(dpg.SquaredDistance(y), dpg.MonotoneCone(n)),
        lambda x: float(np.sum((x - y) ** 2) / 2),
        {"SciPy": lambda _: optimize.isotonic_regression(y).x},
        lambda x: -np.diff(x).min(),
    )


def workloads(quick: bool) -> Iterator[Workload]:
    rows = 50 if quick else 500
    yield lasso("Lasso, wide", *_regression(rows, 10 * rows))
    yield sparse_lasso(20 * rows)
    yield logistic(rows)
    yield nonnegative(rows)
    yield transport(rows)
    yield graphical_lasso(20 if quick else 200)
    yield isotonic(2000 * rows)
    yield denoising(48 if quick else 512, False, 5.0)
