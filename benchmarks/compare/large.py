"""The eleven large workloads. Each error is computed in NumPy, against a peer's tight answer or a
bound from weak duality."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import prox_tv
from scipy import linalg, optimize, sparse
from skimage.restoration import denoise_tv_chambolle

import dpg

from . import baseline, data, peers
from .baseline import Dual, fista, row_lengths
from .common import Array, solved
from .race import ITERATIONS, Answer, Entrant, Workload, libdpg, relative

# The tolerance of the answers that stand for the optimum.
TIGHT = 1e-9


def _fista(dual: Callable[[], Dual]) -> Entrant:
    return Entrant("FISTA", lambda tol: Answer(fista(dual(), tol)))


def _error(
    cost: Callable[[Array], Any], best: Array, violation: Callable[[Array], float] = lambda _: 0.0
) -> Callable[[Array], float]:
    optimum = cost(best)
    return lambda x: float(np.maximum(relative(cost(x), optimum), violation(x)))


def _half_square(v: Array) -> float:
    return float(np.vdot(v, v)) / 2


def polyhedron(n: int) -> Workload:
    point, A, b = data.halfspaces(2 * n, n)
    qp = peers.QP(np.eye(n), -point, A, np.full(2 * n, -np.inf), b)

    def cost(x: Array) -> float:
        return _half_square(x - point)

    ours = libdpg(lambda tol: dpg.solve(dpg.SquaredDistance(point), dpg.AtMost(b), A, tol=tol))
    numpy = _fista(lambda: baseline.at_most(A, b, lambda c: point - c, cost))
    others = [numpy, peers.with_piqp(qp), peers.with_daqp(qp), peers.with_scs(qp.as_cones)]
    error = _error(cost, numpy.solve(TIGHT).x, qp.violation)
    return Workload("Projection on a polyhedron", f"{2 * n} × {n}, dense", ours, others, error)


def least_squares_and_norms(n: int) -> Workload:
    rng, group, groups = data.generator(), 8, n // 2
    C, d = rng.standard_normal((2 * n, n)), rng.standard_normal(2 * n)
    B = rng.normal(0, 0.4, (groups * group, n))

    def whitened(tol: float) -> Answer:
        """In u = L'x, with C'C = LL', the least squares term is a squared distance."""
        L = linalg.cholesky(C.T @ C, lower=True)
        center, Wt = (linalg.solve_triangular(L, v, lower=True) for v in (d @ C, B.T))
        dual = baseline.norms(
            center,
            lambda u: (u @ Wt).reshape(groups, group),
            lambda z: Wt @ z.ravel(),
            row_lengths,
            1.0,
            baseline.largest_eigenvalue(lambda u: Wt @ (u @ Wt), n),
            _half_square(d) - _half_square(center),
        )
        return Answer(linalg.solve_triangular(L.T, fista(dual, tol)))

    def cost(x: Array) -> float:
        return _half_square(C @ x - d) + row_lengths((B @ x).reshape(groups, group)).sum()

    def ours(tol: float) -> dpg.Result:
        return dpg.solve(dpg.LeastSquares(C, d), dpg.GroupL2Norm(group_size=group), B, tol=tol)

    cones = peers.norms_as_cones(C.T @ C, -d @ C, B, group, np.ones(groups))
    others = [Entrant("FISTA", whitened), peers.with_scs(cones), peers.with_clarabel(cones)]
    size, error = f"{n} variables, {groups} norms", _error(cost, whitened(TIGHT).x)
    return Workload("Least squares plus norms", size, libdpg(ours), others, error)


def _positive_part(M: Array) -> Array:
    """Uses whichever side of the spectrum has fewer eigenvalues."""
    values, vectors = linalg.eigh(M, driver="evd", check_finite=False)
    few_positive = 2 * np.count_nonzero(values > 0) <= len(M)
    side = values > 0 if few_positive else values < 0
    half = vectors[:, side] * np.sqrt(abs(values[side]))
    return half @ half.T if few_positive else M + half @ half.T


def _semidefinite_program(G: Array, signs: bool) -> peers.ConeProgram:
    """x is the lower triangle by columns, with sqrt(2) on the entries off the diagonal."""
    i, j = np.triu_indices(len(G))
    scale, unit = np.where(i == j, 1, np.sqrt(2)), sparse.eye(len(i), format="csr")
    limited = unit[(i != j) & signs]

    def matrix(x: Array) -> Array:
        X = np.empty_like(G)
        X[i, j] = X[j, i] = x / scale
        return X

    A = sparse.vstack([unit[i == j], limited, -unit])
    b = (np.arange(A.shape[0]) < len(G)).astype(float)
    cones = {"z": len(G), "l": limited.shape[0], "s": [len(G)]}
    return peers.ConeProgram(unit, -scale * G[i, j], A, b, cones, matrix)


def nearest_matrix(name: str, G: Array, signs: bool = False) -> Workload:
    """With `signs`, no entry off the diagonal may be positive."""
    n, unit = len(G), np.eye(len(G))
    floor = np.where(unit == 1, -np.inf, 0)

    def excess(X: Array) -> Array:
        return np.where(unit == 1, abs(X - 1), X * signs)

    def quasi_newton(tol: float) -> Answer:
        X = G

        def negated_dual(z: Array) -> tuple[float, Array]:
            nonlocal X
            X = _positive_part(G - np.diag(z))
            return _half_square(X) + z.sum(), 1 - np.diag(X)

        options = {"gtol": tol, "ftol": 0}
        optimize.minimize(negated_dual, np.zeros(n), jac=True, method="L-BFGS-B", options=options)
        return Answer(X)

    if signs:
        dual = Dual(
            G.shape,
            lambda Z: _positive_part(G - Z),
            lambda X: X - unit,
            lambda V, _: np.maximum(V, floor, out=V),
            lambda _, image, Z: abs(np.maximum(image, floor - Z)).max(),
            1.0,
        )
    else:
        dual = Dual(
            (n,),
            lambda z: _positive_part(G - np.diag(z)),
            lambda X: np.diag(X) - 1,
            lambda v, _: v,
            lambda _, image, __: abs(image).max(),
            1.0,
        )
    others = [] if signs else [Entrant("L-BFGS-B", quasi_newton)]
    others += [_fista(lambda: dual), peers.with_scs(_semidefinite_program(G, signs))]
    error = _error(
        lambda X: _half_square(X - G),
        others[0].solve(TIGHT).x,
        lambda X: max(excess(X).max(), abs(X - X.T).max(), -np.linalg.eigvalsh(X).min()),
    )
    ours = libdpg(lambda tol: dpg.nearest_correlation(G, 0.0 if signs else None, tol=tol))
    return Workload(name, f"order {n}", ours, others, error)


def _gradient(X: Array) -> Array:
    V = np.zeros((2, *X.shape))
    np.subtract(X[1:], X[:-1], out=V[0, :-1])
    np.subtract(X[:, 1:], X[:, :-1], out=V[1, :, :-1])
    return V


def _gradient_adjoint(V: Array) -> Array:
    """V is 0 where there is no next pixel."""
    X = -V[0] - V[1]
    X[1:] += V[0, :-1]
    X[:, 1:] += V[1, :, :-1]
    return X


def denoising(side: int, isotropic: bool, weight: float = data.TV_WEIGHT) -> Workload:
    Y = data.picture(side)
    lengths: Any = (lambda V: np.sqrt(np.einsum("kij,kij->ij", V, V))) if isotropic else np.abs
    dual = baseline.norms(Y, _gradient, _gradient_adjoint, lengths, weight, 8.0)

    # Any feasible multipliers bound the optimum from below, so libdpg's need not be trusted.
    z = solved(dpg.tv_denoise(Y, weight, isotropic, tol=1e-6)).z
    Z = np.moveaxis(z.reshape(side, side, 2), 2, 0).copy()
    Z[0, -1] = Z[1, :, -1] = 0
    bound = _half_square(Y) - _half_square(dual.primal(dual.prox(Z, 1.0)))

    def error(X: Array) -> float:
        return relative(_half_square(X - Y) + weight * lengths(_gradient(X)).sum(), bound)

    def chambolle(iterations: float) -> Answer:
        return Answer(denoise_tv_chambolle(Y, weight, eps=0, max_num_iter=int(iterations)))

    def splitting(method: str, iterations: float) -> Answer:
        return Answer(prox_tv.tv1_2d(Y, weight, max_iters=int(iterations), method=method))

    numpy = _fista(lambda: dual)
    if isotropic:
        others = [numpy, Entrant("scikit-image", chambolle, ITERATIONS[10:])]
    else:
        others = [
            Entrant("prox_tv (Kolmogorov)", partial(splitting, "kolmogorov"), ITERATIONS),
            Entrant("prox_tv (Douglas–Rachford)", partial(splitting, "dr"), ITERATIONS),
            numpy,
        ]
    ours = libdpg(lambda tol: dpg.tv_denoise(Y, weight, isotropic, tol=tol))
    name = "Isotropic TV" if isotropic else "Anisotropic TV"
    name += "" if weight == data.TV_WEIGHT else f" of weight {weight:g}"
    return Workload(name, f"{side}² pixels", ours, others, error, accuracy=1e-4)


def trend(name: str, n: int) -> Workload:
    """The peers get the dual, a banded QP in a box, which is smaller than the primal QP."""
    y, weight = data.series(n), data.TREND_WEIGHT
    D = sparse.diags([1.0, -2.0, 1.0], range(3), (n - 2, n), format="csr")
    none, limit = np.empty(0), np.full(n - 2, weight)
    no_rows = sparse.csr_matrix((0, n - 2))
    qp = peers.QP(D @ D.T, -(D @ y), no_rows, none, none, (-limit, limit), lambda z: y - z @ D)
    others = [peers.with_piqp(qp), peers.with_clarabel(qp.as_cones), peers.with_osqp(qp)]
    others.append(_fista(lambda: baseline.norms(y, D.dot, D.T.dot, np.abs, weight, 16.0)))
    error = _error(
        lambda x: _half_square(x - y) + weight * abs(D @ x).sum(), others[0].solve(1e-11).x
    )
    ours = libdpg(lambda tol: dpg.trend_filter(y, weight, tol=tol))
    return Workload(name, f"{n:,} samples", ours, others, error)


def clustering(n: int) -> Workload:
    points, edges, weights = data.point_cloud(n, dimension := 10)
    unit = sparse.eye(n, format="csr")
    D = unit[edges[:, 0]] - unit[edges[:, 1]]
    Dt = D.T.tocsr()

    def dual() -> Dual:
        lipschitz = baseline.largest_eigenvalue(lambda v: Dt @ (D @ v), n)
        return baseline.norms(points, D.dot, Dt.dot, row_lengths, weights[:, None], lipschitz)

    def cost(U: Array) -> float:
        U = U.reshape(points.shape)
        return _half_square(U - points) + float(np.vdot(weights, row_lengths(D @ U)))

    B = sparse.kron(D, sparse.eye(dimension), format="csr")
    cones = peers.norms_as_cones(sparse.eye(points.size), -points.ravel(), B, dimension, weights)
    others = [_fista(dual), peers.with_scs(cones), peers.with_clarabel(cones)]
    ours = libdpg(lambda tol: dpg.convex_clustering(points, 1.0, edges, weights, tol=tol))
    size = f"{n} points in {dimension}-D"
    return Workload("Convex clustering", size, ours, others, _error(cost, fista(dual(), TIGHT)))


def allocation(agents: int) -> Workload:
    market = data.market(agents)
    p, q, A, b = market.p, market.q, market.usage, market.supply
    bounds = np.zeros(agents), market.capacity
    qp = peers.QP(sparse.diags(p), q, A.tocsr(), np.full(len(b), -np.inf), b, bounds)
    numpy = _fista(
        lambda: baseline.at_most(A, b, lambda c: np.clip(-(q + c) / p, *bounds), qp.cost, p)
    )
    others = [numpy, peers.with_piqp(qp), peers.with_scs(qp.as_cones)]
    ours = libdpg(lambda tol: dpg.solve(market.problem(), tol=tol))
    error = _error(qp.cost, numpy.solve(TIGHT).x, qp.violation)
    return Workload("Allocation", f"{agents:,} agents, {len(b)} resources", ours, others, error)


def dense(quick: bool) -> Iterator[Workload]:
    yield polyhedron(100 if quick else 1000)
    yield least_squares_and_norms(60 if quick else 1000)


def spectral(quick: bool) -> Iterator[Workload]:
    small, medium, big = (20, 40, 60) if quick else (100, 500, 1000)
    yield nearest_matrix("Nearest Z-matrix", data.random_correlations(small), signs=True)
    yield nearest_matrix("Correlation, random", data.random_correlations(medium))
    yield nearest_matrix("Correlation, stressed", data.stressed_correlations(big))


def images(quick: bool) -> Iterator[Workload]:
    for isotropic in (True, False):
        yield denoising(48 if quick else 512, isotropic)


def structured(quick: bool) -> Iterator[Workload]:
    yield trend("Trend filter, short", 100 if quick else 2000)
    yield trend("Trend filter, long", 400 if quick else 100_000)
    yield clustering(80 if quick else 5000)
    yield allocation(1000 if quick else 200_000)
