"""libdpg as a solver for CVXPY, which is needed by this module alone.

    from dpg.cvxpy import DPG
    problem.solve(solver=DPG(), tol=1e-8)

Further keywords of `solve` are the settings of `dpg.Solver`. `problem.solver_stats.extra_stats`
is the `dpg.Result`, whose `advice` says why a solve fell short.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from cvxpy import constraints
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from . import models
from ._results import Result
from ._solver import Solver

__all__ = ["DPG"]

_STATUSES = {
    "solved": keys.OPTIMAL,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "iteration_limit": keys.USER_LIMIT,
    "time_limit": keys.USER_LIMIT,
    "stopped": keys.USER_LIMIT,
}
# A stalled solve with no larger figure counts as inaccurate, and not as failed.
_USABLE = 1e-4


@dataclass
class _Kept:
    """The solver of an earlier call, with its data and its result."""

    solver: Solver
    matrices: tuple[Any, Any]
    vectors: tuple[Any, Any]
    cones: dict[str, Any]
    settings: dict[str, Any]
    result: Result

    def fits(self, matrices: tuple[Any, Any], cones: dict[str, Any]) -> bool:
        pairs = zip(self.matrices, matrices, strict=True)
        return self.cones == cones and all(old.shape == new.shape for old, new in pairs)

    def can_update(self, matrices: tuple[Any, Any], settings: dict[str, Any]) -> bool:
        pairs = zip(self.matrices, matrices, strict=True)
        return self.settings == settings and all((old != new).nnz == 0 for old, new in pairs)


def _status(result: Result) -> str:
    figures = [result.primal_residual, result.dual_residual, result.gap]
    is_usable = all(figure <= _USABLE for figure in figures)
    stalled = keys.OPTIMAL_INACCURATE if is_usable else keys.SOLVER_ERROR
    return str(_STATUSES.get(result.status, stalled))


class DPG(ConicSolver):  # type: ignore[misc]
    """Quadratic costs over linear, second-order, semidefinite, exponential and power cones."""

    MIP_CAPABLE = False
    SUPPORTED_CONSTRAINTS = (
        *ConicSolver.SUPPORTED_CONSTRAINTS,
        constraints.SOC,
        constraints.SvecPSD,
        constraints.ExpCone,
        constraints.PowCone3D,
    )
    # The upper triangle by columns is the lower one by rows.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = True
    EXP_CONE_ORDER = (0, 1, 2)

    def __eq__(self, other: object) -> bool:
        """All are equal, so that CVXPY keeps its compiled problem and our warm start."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "DPG"

    def import_solver(self) -> None:
        """The library is loaded with this package."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: object) -> str:
        return "@misc{libdpg, title = {libdpg: minimize f(x) + g(Ax)}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        q, b, sizes = data[keys.C], data[keys.B], data[self.DIMS]
        matrices = sp.csr_array(data.get(keys.P, (q.size, q.size))), sp.csr_array(data[keys.A])
        cones = {
            "zeros": sizes.zero,
            "nonnegatives": sizes.nonneg,
            "second_order": list(sizes.soc),
            "semidefinite": list(sizes.psd),
            "exponentials": sizes.exp,
            "powers": list(sizes.p3d),
        }
        settings = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        settings.setdefault("log", print if verbose else None)
        b = _without_infinite_bounds(b, sizes.zero, sizes.nonneg)

        kept = (solver_cache or {}).get(self.name()) if warm_start else None
        kept = kept if kept and kept.fits(matrices, cones) else None
        if kept and kept.can_update(matrices, settings):
            solver = kept.solver
            if not all(map(np.array_equal, kept.vectors, (q, b))):
                solver.update_linear("f", q)
                solver.update_center("g", b)
        else:
            P, A = matrices
            solver = Solver(models.cone_program((P + P.T) / 2, q, A, b, **cones), **settings)
            if kept and kept.result.status == "solved":
                solver.warm_start(x=kept.result.x, z=kept.result.z)
        result = solver.solve()
        if solver_cache is not None:
            solver_cache[self.name()] = _Kept(solver, matrices, (q, b), cones, settings, result)
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status, zeros = _status(solution), inverse_data[self.DIMS].zero
        attributes = {
            keys.SETUP_TIME: solution.setup_time,
            keys.SOLVE_TIME: solution.solve_time,
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        proof = solution.certificate if status == keys.INFEASIBLE else None
        z = solution.z if proof is None else proof
        duals: dict[int, Any] = {}
        for part, kind in (z[:zeros], self.EQ_CONSTR), (z[zeros:], self.NEQ_CONSTR):
            read = utilities.extract_dual_value
            duals |= utilities.get_dual_values(part, read, inverse_data[kind])
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, attributes, {} if proof is None else duals)
        value = solution.objective + inverse_data[keys.OFFSET]
        return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, attributes)


def _without_infinite_bounds(b: Any, zeros: int, nonnegatives: int) -> Any:
    """CVXPY passes `x <= inf` on as a row. A bound that no x comes near stands in for it."""
    b, rows = np.array(b, dtype=float), slice(zeros, zeros + nonnegatives)
    b[rows] = np.where(b[rows] == np.inf, 1e20, b[rows])
    return b
