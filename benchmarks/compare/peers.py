"""The packaged solvers. Data is put into each one's format before its clock starts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import clarabel
import daqp
import numpy as np
import osqp
import piqp
import scs
from scipy import sparse

import dpg

from .common import Array
from .race import Answer, Entrant, libdpg

MANY = 10**7


@dataclass
class ConeProgram:
    """Minimize x'Px / 2 + q'x subject to b - Ax in `cones`, which are named as SCS names them.

    `extract` makes the answer of x.
    """

    P: Any
    q: Array
    A: Any
    b: Array
    cones: dict[str, Any]
    extract: Callable[[Array], Array] = np.asarray


def with_scs(program: ConeProgram) -> Entrant:
    upper, A = sparse.triu(program.P, format="csc"), sparse.csc_matrix(program.A)
    data = {"P": upper, "c": program.q, "A": A, "b": program.b}

    def solve(tol: float) -> Answer:
        solver = scs.SCS(
            data, program.cones, eps_abs=tol, eps_rel=tol, max_iters=MANY, verbose=False
        )
        found = solver.solve()
        milliseconds = found["info"]["setup_time"] + found["info"]["solve_time"]
        return Answer(program.extract(found["x"]), milliseconds / 1000)

    return Entrant("SCS", solve)


def with_clarabel(program: ConeProgram) -> Entrant:
    """Takes no semidefinite cones."""
    upper, A = sparse.triu(program.P, format="csc"), sparse.csc_matrix(program.A)
    cones = [
        clarabel.ZeroConeT(program.cones.get("z", 0)),
        clarabel.NonnegativeConeT(program.cones.get("l", 0)),
        *map(clarabel.SecondOrderConeT, program.cones.get("q", [])),
    ]

    def solve(tol: float) -> Answer:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        for name in ("tol_gap_abs", "tol_gap_rel", "tol_feas"):
            setattr(settings, name, tol)
        found = clarabel.DefaultSolver(upper, program.q, A, program.b, cones, settings).solve()
        return Answer(program.extract(np.asarray(found.x)), found.solve_time)

    return Entrant("Clarabel", solve)


def norms_as_cones(P: Any, q: Array, B: Any, group: int, weights: Array) -> ConeProgram:
    """x'Px / 2 + q'x + sum weights[k] |B_k x|, with a variable above each norm."""
    groups, n = len(weights), len(q)
    rows = sparse.block_diag([sparse.csr_matrix(B), sparse.eye(groups)], format="csr")
    order = np.column_stack(
        [groups * group + np.arange(groups), np.arange(groups * group).reshape(groups, group)]
    )
    return ConeProgram(
        sparse.block_diag([sparse.csr_matrix(P), sparse.csr_matrix((groups, groups))]),
        np.concatenate([q, weights]),
        -rows[order.ravel()],
        np.zeros(order.size),
        {"q": [group + 1] * groups},
        lambda x: x[:n],
    )


@dataclass
class QP:
    """Minimize x'Px / 2 + q'x subject to lo <= Ax <= hi and, if given, to `bounds` on x."""

    P: Any
    q: Array
    A: Any
    lo: Array
    hi: Array
    bounds: tuple[Array, Array] | None = None
    extract: Callable[[Array], Array] = np.asarray

    @cached_property
    def rows(self) -> tuple[Any, Array, Array]:
        """All constraints as rows, for the solvers that have no bounds on x."""
        if self.bounds is None:
            return self.A, self.lo, self.hi
        n, (lo, hi) = len(self.q), self.bounds
        kept = np.flatnonzero(np.isfinite(lo) | np.isfinite(hi))
        unit = sparse.eye(n, format="csr")[kept]
        if sparse.issparse(self.A):
            A = sparse.vstack([self.A, unit], format="csr")
        else:
            A = np.vstack([self.A, unit.toarray()])
        return A, np.concatenate([self.lo, lo[kept]]), np.concatenate([self.hi, hi[kept]])

    @cached_property
    def as_cones(self) -> ConeProgram:
        A, lo, hi = self.rows
        A, equal = sparse.csr_matrix(A), lo == hi
        above, below = np.isfinite(hi) & ~equal, np.isfinite(lo) & ~equal
        return ConeProgram(
            self.P,
            self.q,
            sparse.vstack([A[equal], A[above], -A[below]]),
            np.concatenate([hi[equal], hi[above], -lo[below]]),
            {"z": int(equal.sum()), "l": int(above.sum() + below.sum())},
            self.extract,
        )

    def cost(self, x: Array) -> float:
        return float(x @ (self.P @ x / 2 + self.q))

    def violation(self, x: Array) -> float:
        A, lo, hi = self.rows
        image = A @ x
        return float(np.max(abs(image - np.clip(image, lo, hi)) / (1 + abs(image))))


def with_libdpg(qp: QP) -> Entrant:
    A, lo, hi = qp.rows
    return libdpg(lambda tol: dpg.solve_qp(qp.P, qp.q, A, lo, hi, tol=tol))


def with_piqp(qp: QP, name: str = "PIQP") -> Entrant:
    dense, equal = not sparse.issparse(qp.A), qp.lo == qp.hi
    matrix: Any = np.asfortranarray if dense else sparse.csc_matrix
    data = matrix(qp.P), qp.q, matrix(qp.A[equal]), qp.hi[equal], matrix(qp.A[~equal])
    limits = qp.lo[~equal], qp.hi[~equal], *(qp.bounds or ())

    def solve(tol: float) -> Answer:
        solver = piqp.DenseSolver() if dense else piqp.SparseSolver()
        solver.settings.compute_timings = True
        for setting in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, setting, tol)
        solver.setup(*data, *limits)
        solver.solve()
        return Answer(qp.extract(np.array(solver.result.x)), solver.result.info.run_time)

    return Entrant(name, solve)


def with_osqp(qp: QP) -> Entrant:
    upper, A = sparse.csc_matrix(sparse.triu(qp.P)), sparse.csc_matrix(qp.rows[0])

    def solve(tol: float) -> Answer:
        solver = osqp.OSQP()
        options = {"eps_abs": tol, "eps_rel": tol, "max_iter": MANY, "verbose": False}
        solver.setup(upper, qp.q, A, *qp.rows[1:], polishing=True, **options)
        found = solver.solve(raise_error=False)
        return Answer(qp.extract(found.x), found.info.run_time)

    return Entrant("OSQP", solve)


def with_daqp(qp: QP) -> Entrant:
    """Takes dense inequalities only. DAQP reads bounds on x from the front of lo and hi."""
    least, most = qp.bounds or (np.empty(0), np.empty(0))
    lo = np.concatenate([least, qp.lo]).clip(min=-1e30)
    hi = np.concatenate([most, qp.hi]).clip(max=1e30)
    A = np.ascontiguousarray(qp.A)

    def solve(tol: float) -> Answer:
        senses = np.zeros(len(lo), np.intc)
        x, _, _, info = daqp.solve(qp.P, qp.q, A, hi, lo, senses, primal_tol=tol, iter_limit=MANY)
        return Answer(qp.extract(x), info["setup_time"] + info["solve_time"])

    return Entrant("DAQP", solve)


def sparse_solvers(qp: QP) -> list[Entrant]:
    return [with_piqp(qp), with_clarabel(qp.as_cones), with_osqp(qp), with_scs(qp.as_cones)]
