"""A closed loop with dynamics that vary in time, rate limits and soft bounds.

The weights and the bounds are those of benchmarks/c/closed_loop.c. The peers get the sparse QP with
a slack for each state. All keep their set-up, and are timed by their own clocks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import osqp
import piqp
from scipy import linalg, sparse

from . import data
from .common import OUTPUT, Array, Table, duration, rounded
from .native import run_c

STATES, INPUTS = 12, 4
# Of the objective, and of the constraints.
ACCURACY = 1e-5


@dataclass
class Step:
    state: Array
    previous: Array
    A: Array
    B: Array


def _dynamics(count: int) -> tuple[Array, Array]:
    """Six masses on springs whose stiffness swings, in steps of 0.1 s."""
    chain, joint = np.eye(6, k=1) + np.eye(6, k=-1) - 2 * np.eye(6), np.zeros((count, 16, 16))
    joint[:, :6, 6:12], joint[:, 6:12, 6:12] = np.eye(6), -0.05 * np.eye(6)
    joint[:, 6:12, :6] = (1 + 0.5 * np.sin(np.arange(count) / 7))[:, None, None] * chain
    joint[:, [6, 8, 9, 11], [12, 13, 14, 15]] = 1
    both = linalg.expm(0.1 * joint)[:, :STATES]
    return both[:, :, :STATES], both[:, :, STATES:]


class SparseQp:
    """Of (u, x) for each stage and then the slacks: equations Ev = e, and lo <= Gv <= hi."""

    def __init__(self, horizon: int) -> None:
        self.n, slacks = horizon * (STATES + INPUTS), horizon * STATES
        stages = sparse.eye(horizon)
        u = sparse.kron(stages, sparse.eye(INPUTS, STATES + INPUTS), "csr")
        self.x = sparse.kron(stages, sparse.eye(STATES, STATES + INPUTS, INPUTS), "csr")
        rates = u - sparse.eye(horizon * INPUTS, k=-INPUTS) @ u
        slack = sparse.eye(slacks)
        self.u, self.G = u, sparse.bmat([[rates, None], [self.x, slack], [self.x, -slack]], "csc")
        weights = np.tile([0.1] * INPUTS + [1] * STATES, horizon)
        self.P = sparse.diags(np.r_[weights, np.full(slacks, 100.0)], format="csc")
        self.q = np.r_[np.zeros(self.n), np.full(slacks, 10.0)]
        self.most = np.r_[
            np.tile([1] * INPUTS + [np.inf] * STATES, horizon), np.full(slacks, np.inf)
        ]
        self.least = np.r_[-self.most[: self.n], np.zeros(slacks)]

    def data(self, step: Step) -> tuple[Any, Array, Array, Array]:
        slacks, rates = self.x.shape[0], np.zeros(self.u.shape[0])
        earlier = sparse.eye(slacks, k=-STATES) @ self.x
        E = (
            sparse.block_diag(list(step.A)) @ earlier
            + sparse.block_diag(list(step.B)) @ self.u
            - self.x
        )
        e = np.r_[-step.A[0] @ step.state, np.zeros(slacks - STATES)]
        rates[:INPUTS], limit, free = step.previous, np.full(slacks, 1.5), np.full(slacks, np.inf)
        E = sparse.hstack([E, sparse.csr_matrix((slacks, slacks))], "csc")
        return E, e, np.r_[rates - 0.3, -limit, -free], np.r_[rates + 0.3, free, limit]

    def judge(self, step: Step, w: Array) -> tuple[float, float]:
        """The objective of a trajectory, and by how much it breaks a constraint."""
        v, (E, e, lo, hi) = np.r_[w, np.maximum(abs(self.x @ w) - 1.5, 0)], self.data(step)
        misses = abs(E @ v - e), lo - self.G @ v, self.G @ v - hi, self.least - v, v - self.most
        return float(v @ (self.P @ v) / 2 + self.q @ v), float(np.concatenate(misses).max())


def _piqp(qp: SparseQp, steps: list[Step], tol: float) -> Iterator[tuple[float, Array]]:
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.compute_timings = True
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_rel = tol
    settings.eps_duality_gap_abs = tol
    for k, step in enumerate(steps):
        E, e, lo, hi = qp.data(step)
        if k == 0:
            solver.setup(qp.P, qp.q, E, e, qp.G, lo, hi, qp.least, qp.most)
        else:
            solver.update(A=E, b=e, h_l=lo, h_u=hi)
        solver.solve()
        info = solver.result.info
        yield info.update_time + info.solve_time, solver.result.x[: qp.n].copy()


def _osqp(qp: SparseQp, steps: list[Step], tol: float) -> Iterator[tuple[float, Array]]:
    solver, kept = osqp.OSQP(), np.isfinite(qp.least)
    for k, step in enumerate(steps):
        E, e, lo, hi = qp.data(step)
        A = sparse.vstack([E, qp.G, sparse.eye(len(kept), format="csr")[kept]], "csc")
        A.sort_indices()
        lo, hi = np.r_[e, lo, qp.least[kept]], np.r_[e, hi, qp.most[kept]]
        if k == 0:
            solver.setup(
                qp.P, qp.q, A, lo, hi, eps_abs=tol, eps_rel=tol, max_iter=10**5, verbose=False
            )
        else:
            solver.update(Ax=A.data, l=lo, u=hi)
        found = solver.solve(raise_error=False)
        yield found.info.update_time + found.info.solve_time, found.x[: qp.n].copy()


def _loop(qp: SparseQp, horizon: int, count: int) -> tuple[list[Step], list[float]]:
    """The steps and their optima, under noise and a hard push at every twentieth."""
    rng, (A, B), steps, optima = data.generator(), _dynamics(horizon + count), [], []
    state, action = rng.uniform(-1.5, 1.5, STATES), np.zeros(INPUTS)
    for k in range(count):
        steps.append(Step(state, action, A[k : k + horizon], B[k : k + horizon]))
        [(_, w)] = _piqp(qp, steps[-1:], 1e-9)
        optima.append(qp.judge(steps[-1], w)[0])
        action, push = w[:INPUTS], 0.8 if k % 20 == 19 else 0.02
        state = A[k] @ state + B[k] @ action + push * rng.uniform(-1, 1, STATES)
    return steps, optima


def _row(horizon: int, count: int, rounds: int) -> list[object]:
    qp = SparseQp(horizon)
    steps, optima = _loop(qp, horizon, count)

    def is_accurate(trajectories: list[Array]) -> bool:
        verdicts = map(qp.judge, steps[1:], trajectories)
        pairs = zip(verdicts, optima[1:], strict=True)
        return all(
            max(abs(value - best) / (1 + best), miss) <= ACCURACY for (value, miss), best in pairs
        )

    file = OUTPUT / "sequence.bin"
    np.concatenate([array.ravel() for step in steps for array in vars(step).values()]).tofile(file)
    lines = np.array(run_c("closed_loop", file, horizon, count, rounds))
    if not is_accurate(list(lines[:, rounds + 1 :])):
        raise RuntimeError(f"a step of the controller with {horizon} stages is not accurate")
    times = [lines[:, :rounds].min(axis=1)]
    for peer in _osqp, _piqp:
        tol = next(
            tol
            for tol in 10.0 ** -np.arange(4, 10)
            if is_accurate([w for _, w in peer(qp, steps, tol)][1:])
        )
        times.append(
            np.min([[seconds for seconds, _ in peer(qp, steps, tol)][1:] for _ in range(2)], 0)
        )
    cells = [f"{duration(each.mean())}, {duration(each.max())}" for each in times]
    ratio = min(times[1].mean(), times[2].mean()) / times[0].mean()
    return [horizon, rounded(lines[:, rounds].mean(), 2), *cells, f"**{rounded(ratio, 2)}**"]


def closed_loop_table(quick: bool) -> Table:
    names = [f"{name}: mean, worst" for name in ("libdpg", "OSQP", "PIQP")]
    table = Table("closed_loop", ["Stages", "Newton steps", *names, "Ratio of means"])
    for horizon in (10,) if quick else (30, 300):
        table.add(*_row(horizon, 5 if quick else 60, 2 if quick else 5))
    return table
