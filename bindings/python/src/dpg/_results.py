"""What a solve reports."""

import ctypes
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

from . import _abi
from ._arguments import Array
from ._library import Handle
from ._native import call, text


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The figures of a solve, finished or under way. One that is unknown is NaN."""

    status: _abi.Status
    method: _abi.Method
    iterations: int
    checked_iteration: int
    """The iteration of the point that the objectives, the residuals and the gap describe."""
    restarts: int
    backtracks: int
    factorizations: int
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    """Like the residuals, it is relative, and to be compared with tol."""
    setup_time: float
    """The library's seconds for building the problem and the solver, or for the latest updates."""
    solve_time: float

    @property
    def advice(self) -> str:
        """One sentence on why the solve ended as it did, and what to try."""
        names = ("primal_residual", "dual_residual", "gap")
        report = _abi.Report(
            ctypes.sizeof(_abi.Report),
            _abi.ENUMS["dpg_status"][self.status],
            **{name: getattr(self, name) for name in names},
        )
        return text("dpg_report_advice", ctypes.byref(report))

    def _lines(self) -> dict[str, str]:
        is_plain = self.status in ("solved", "unknown")
        return {
            "status": self.status,
            "method": f"{self.method}, {self.iterations} iterations",
            "objective": f"{self.objective:.9g}",
            "residuals": f"primal {self.primal_residual:.1e}, dual {self.dual_residual:.1e},"
            f" gap {self.gap:.1e}",
            "seconds": f"{self.setup_time:.2g} to set up, {self.solve_time:.2g} to solve",
        } | ({} if is_plain else {"advice": self.advice})

    def __repr__(self) -> str:
        lines = (f"  {name:<10} {line}" for name, line in self._lines().items())
        return "\n".join([f"dpg.{type(self).__name__}", *lines])


@dataclass(frozen=True, eq=False, repr=False)
class Result(Report):
    """How a solve ended, and its point. After a limit, a stop or a stall, the best so far."""

    x: Array
    y: Array
    """The stand-in for Ax that lies in the domain of g, with exact zeros where g makes them."""
    z: Array
    """The multipliers: -A'z is a subgradient of f at x, and z one of g at y."""
    certificate: Array | None
    """If infeasible, a d with d'y < d'Ax for all y in the domain of g and x in that of f. If
    unbounded, a direction along which the objective falls without end from x. Otherwise None."""

    def _lines(self) -> dict[str, str]:
        def brief(array: Array) -> str:
            return np.array2string(array, precision=4, threshold=8, edgeitems=3, prefix=" " * 13)

        return super()._lines() | {"x": brief(self.x), "z": brief(self.z)}


_FIELDS = tuple(Report.__dataclass_fields__)
_read_fields = attrgetter(*_FIELDS)
_name = cache(text)


def figures(report: _abi.Report) -> dict[str, Any]:
    values = dict(zip(_FIELDS, _read_fields(report), strict=True))
    values["status"] = _name("dpg_status_name", report.status)
    values["method"] = _name("dpg_method_name", report.method)
    return values


def read_result(solver: Handle, n: int, m: int, shape: tuple[int, ...]) -> Result:
    def fetch(name: str, size: int) -> Array:
        call(name, solver, array := np.empty(size))
        return array

    call("dpg_solver_report", solver, report := _abi.Report(ctypes.sizeof(_abi.Report)))
    values = figures(report)
    certificate = None
    if values["status"] == "infeasible":
        certificate = fetch("dpg_solver_infeasibility_certificate", m)
    elif values["status"] == "unbounded":
        certificate = fetch("dpg_solver_unboundedness_certificate", n).reshape(shape)
    # The constructor of a frozen class takes longer than a small solve.
    result = Result.__new__(Result)
    vars(result).update(
        values,
        x=fetch("dpg_solver_primal", n).reshape(shape),
        y=fetch("dpg_solver_auxiliary", m),
        z=fetch("dpg_solver_dual", m),
        certificate=certificate,
    )
    return result
