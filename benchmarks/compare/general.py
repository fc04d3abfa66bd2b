"""Problems on the peers' home ground: general QPs, cone programs, and 1-D total variation."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import prox_tv
from scipy import sparse

import dpg

from . import data, peers
from .common import Array
from .peers import QP
from .race import Answer, Entrant, Workload, libdpg, relative


def qp_error(qp: QP) -> Callable[[Array], float]:
    optimum = qp.cost(peers.with_piqp(qp).solve(1e-10).x)
    return lambda x: float(np.maximum(relative(qp.cost(x), optimum), qp.violation(x)))


def _workload(name: str, qp: QP) -> Workload:
    if sparse.issparse(qp.A):
        others = peers.sparse_solvers(qp)
    else:
        others = [peers.with_daqp(qp), peers.with_piqp(qp)]
    size = f"{qp.A.shape[0]} × {qp.A.shape[1]}"
    return Workload(name, size, peers.with_libdpg(qp), others, qp_error(qp))


def _scattered(rng: np.random.Generator, m: int, n: int, per_row: int) -> Any:
    where = np.repeat(np.arange(m), per_row), rng.integers(n, size=m * per_row)
    return sparse.csr_matrix((rng.standard_normal(m * per_row), where), (m, n))


def dense_qp(n: int) -> QP:
    rng = data.generator()
    root, limit = rng.standard_normal((n, n)), rng.uniform(0.5, 1.5, 2 * n)
    P = root @ root.T / n + 0.01 * np.eye(n)
    return QP(P, rng.standard_normal(n), rng.standard_normal((2 * n, n)), -limit, limit)


def sparse_qp(n: int) -> QP:
    """P is singular, and a third of the rows are equations."""
    rng = data.generator()
    root, A = _scattered(rng, n // 2, n, 3), _scattered(rng, n // 2, n, 4)
    middle, slack = A @ rng.uniform(-1, 1, n), rng.random(n // 2) * (np.arange(n // 2) % 3 > 0)
    box = np.full(n, -2.0), np.full(n, 2.0)
    return QP(
        (root.T @ root).tocsr(), rng.standard_normal(n), A, middle - slack, middle + slack, box
    )


def portfolio(assets: int) -> QP:
    """Long only, under a factor model. x holds the weights and then the exposures."""
    rng, factors = data.generator(), assets // 50
    exposure = _scattered(rng, assets, factors, 5).T
    A = sparse.bmat([[exposure, -sparse.eye(factors)], [np.ones((1, assets)), None]], format="csr")
    b = np.append(np.zeros(factors), 1)
    P = sparse.diags(np.append(rng.uniform(0.1, 2, assets), np.ones(factors)), format="csr")
    q = np.append(-rng.normal(0, 0.1, assets), np.zeros(factors))
    least = np.append(np.zeros(assets), np.full(factors, -np.inf))
    return QP(P, q, A, b, b, (least, np.full(assets + factors, np.inf)))


def _grid_edges(side: int) -> Any:
    path, unit = sparse.diags([-1.0, 1.0], range(2), (side - 1, side)), sparse.eye(side)
    return sparse.vstack([sparse.kron(path, unit), sparse.kron(unit, path)], format="csr")


def heating(side: int) -> QP:
    """Bounded sources on a grid should give a temperature profile. x holds both."""
    n, edges = side * side, _grid_edges(side)
    A = sparse.hstack([edges.T @ edges + 0.01 * sparse.eye(n), -sparse.eye(n)], format="csr")
    wave = np.sin(np.linspace(0, 7, side))
    q = np.append(-np.outer(wave, wave), np.zeros(n))
    P, limit = sparse.diags(np.repeat([1.0, 0.1], n), format="csr"), np.repeat([np.inf, 0.02], n)
    return QP(P, q, A, np.zeros(n), np.zeros(n), (-limit, limit))


def network_flow(side: int) -> QP:
    """The cheapest flow on a grid, with capacities: a linear program."""
    rng, A = data.generator(), _grid_edges(side).T.tocsr()[1:]
    n = A.shape[1]
    demand, capacities = A @ rng.random(n), (np.zeros(n), rng.uniform(1, 2, n))
    return QP(sparse.csr_matrix((n, n)), rng.uniform(1, 5, n), A, demand, demand, capacities)


def cone_program(cones: int) -> Workload:
    """Built around a complementary pair, so that the optimum is known."""
    rng, width = data.generator(), 5
    n, tails = cones * width, rng.standard_normal((cones, width - 1))
    heads, kind = np.linalg.norm(tails, axis=1), np.arange(cones)[:, None] % 4
    # x is inside its cone with a slack of 0, or the reverse, or both are on the boundary.
    best = np.column_stack([heads, tails * (kind > 1)]) * (kind != 1)
    slack = np.column_stack([heads, -tails * (kind > 1)]) * (kind != 0)
    A = _scattered(rng, n // 2, n, 6)
    b, c = A @ best.ravel(), slack.ravel() + rng.standard_normal(n // 2) @ A

    def error(x: Array) -> float:
        parts = x.reshape(cones, width)
        outside = (np.linalg.norm(parts[:, 1:], axis=1) - parts[:, 0]) / (1 + abs(parts[:, 0]))
        off = abs(A @ x - b) / (1 + abs(b))
        return float(np.max([relative(c @ x, c @ best.ravel()), outside.max(), off.max()]))

    def ours(tol: float) -> dpg.Result:
        return dpg.solve(dpg.models.conic(c, A, b, [dpg.SecondOrderCone(width)] * cones), tol=tol)

    rows, right = sparse.vstack([A, -sparse.eye(n)]), np.append(b, np.zeros(n))
    kinds = {"z": len(b), "q": [width] * cones}
    program = peers.ConeProgram(sparse.csr_matrix((n, n)), c, rows, right, kinds)
    others = [peers.with_clarabel(program), peers.with_scs(program)]
    return Workload("Second-order cone program", f"{len(b)} × {n}", libdpg(ours), others, error)


def signal(n: int) -> Workload:
    """libdpg answers by one prox, with no solver."""
    y = data.series(n)

    def cost(x: Array) -> float:
        return float(np.sum((x - y) ** 2) / 2 + abs(np.diff(x)).sum())

    def direct(method: str) -> Entrant:
        return Entrant(
            f"prox_tv ({method})", lambda _: Answer(prox_tv.tv1_1d(y, 1.0, method=method)), [0]
        )

    ours = Entrant("libdpg", lambda _: Answer(dpg.TotalVariation1D().sized(n).prox(y)), [0])
    others = [direct("condat"), direct("hybridtautstring")]
    optimum = cost(others[0].solve(0).x)
    return Workload("1-D TV", f"{n:,} samples", ours, others, lambda x: relative(cost(x), optimum))


def workloads(quick: bool) -> Iterator[Workload]:
    yield _workload("Dense QP", dense_qp(20 if quick else 150))
    yield _workload("Random sparse QP", sparse_qp(60 if quick else 2000))
    yield _workload("Portfolio QP", portfolio(200 if quick else 5000))
    yield _workload("Heat control QP", heating(8 if quick else 70))
    yield _workload("Network flow LP", network_flow(6 if quick else 50))
    yield cone_program(8 if quick else 200)
    yield signal(1000 if quick else 1_000_000)
