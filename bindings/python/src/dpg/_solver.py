"""A problem that is set up once and solved many times."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Unpack

from numpy.typing import ArrayLike

from ._abi import ENUMS, Distribution, Term, Triangle
from ._arguments import count, each, invalid, numbers
from ._communicator import Communicator, MpiCommunicator, as_communicator
from ._library import Error, Handle, SizeMismatch
from ._native import call, choice
from ._problem import Problem
from ._results import Result, read_result
from ._settings import Settings, apply_settings, monitor_for, new_settings


def _problem_handle(problem: object) -> Handle:
    if not isinstance(problem, Problem):
        raise invalid("problem", problem, "a dpg.Problem")
    return problem._handle


class Solver:
    """A problem that is set up for solving. Each solve starts from the previous result.

    Use a solver from one thread at a time.

    With a `communicator`, `problem` is this rank's part, and all ranks make the same calls in the
    same order. A rank that could not build its part passes None, and all ranks raise.
    """

    def __init__(
        self,
        problem: Problem | None,
        *,
        communicator: Communicator | MpiCommunicator | None = None,
        distribution: Distribution = "by_variables",
        **settings: Unpack[Settings],
    ) -> None:
        self._ranks = ranks = None if communicator is None else as_communicator(communicator)
        try:
            arguments = _problem_handle(problem), new_settings(settings)
            choice(ENUMS["dpg_distribution"], "distribution", distribution)
            self._monitor = monitor_for(settings)
        except Exception as error:
            if ranks:  # The others are waiting for this rank.
                with suppress(ValueError, Error):
                    call("dpg_communicator_withdraw", ranks._handle, str(error))
            raise
        self._handle: Handle = (
            call("dpg_solver_new_distributed", *arguments, ranks._handle, distribution)
            if ranks
            else call("dpg_solver_new", *arguments)
        )
        call("dpg_solver_set_monitor", self._handle, self._monitor)
        self._settings = settings
        self._adopt(problem)
        self.primal_size: int = call("dpg_solver_primal_size", self._handle)
        self.dual_size: int = call("dpg_solver_dual_size", self._handle)

    def _adopt(self, problem: Problem | None) -> None:
        self._shape = problem._shape if problem else ()
        self._stages, self._edges = (problem._stages, problem._edges) if problem else (None, None)

    def solve(self) -> Result:
        """Solves. How it ended is no error, so look at the result's `status`.

        An exception in a callback, or Ctrl-C, ends the solve and is raised here. The solver stays
        usable.
        """
        call("dpg_solver_solve", self._handle)
        result = read_result(self._handle, self.primal_size, self.dual_size, self._shape)
        if self._edges is not None:
            object.__setattr__(result, "_edges", self._edges)
        return result

    @contextmanager
    def _checking(self) -> Iterator[None]:
        """Encloses the checks before a call, so that a rank that fails them keeps none waiting."""
        try:
            yield
        except Exception as error:
            if self._ranks:
                with suppress(ValueError, Error):
                    self.withdraw(str(error))
            raise

    def warm_start(self, *, x: ArrayLike | None = None, z: ArrayLike | None = None) -> None:
        """Starts the next solve from x and z. Dual methods need only z."""
        with self._checking():
            x = () if x is None else each("x", x, self.primal_size)
            z = () if z is None else each("z", z, self.dual_size)
        call("dpg_solver_warm_start", self._handle, x, z)

    def cold_start(self) -> None:
        """Starts the next solve from 0."""
        call("dpg_solver_cold_start", self._handle)

    def set_settings(self, **changes: Unpack[Settings]) -> None:
        """Changes the tolerance, the limits or the reporting. Settings that are not named stay."""
        settings = self._settings | changes
        with self._checking():
            apply_settings(chosen := call("dpg_solver_settings", self._handle), settings)
            monitor = monitor_for(settings)
        call("dpg_solver_set_settings", self._handle, chosen)
        previous, self._monitor, self._settings = self._monitor, monitor, settings
        call("dpg_solver_set_monitor", self._handle, monitor)
        del previous  # The library could call it until now.

    def replace_problem(self, problem: Problem) -> None:
        """Sets up another problem of the same sizes, and keeps the warm start."""
        with self._checking():
            handle = _problem_handle(problem)
        before = self._handle.borrowed
        # Both stay alive until it is known which the library holds.
        self._handle.borrowed = before | handle.borrowed
        call("dpg_solver_replace_problem", self._handle, handle)
        transport = self._ranks._handle.borrowed if self._ranks else {}
        self._handle.borrowed = handle.borrowed | transport
        self._adopt(problem)

    def _update(self, name: str, term: Term, block: int, **values: ArrayLike) -> None:
        with self._checking():
            choice(ENUMS["dpg_term"], "term", term)
            count("block", block)
            arrays = {key: numbers(key, value) for key, value in values.items()}

        def update(size: int) -> None:
            call(name, self._handle, term, block, *(each(*item, size) for item in arrays.items()))

        sizes = [array.size for array in arrays.values() if array.ndim]
        if not sizes and not self._ranks:
            # A lone number stands for the whole term, unless the function takes just one.
            with suppress(SizeMismatch):
                return update(self.primal_size if term == "f" else self.dual_size)
        return update(sizes[0] if sizes else 1)

    def update_linear(self, term: Term, q: ArrayLike, *, block: int = 0) -> None:
        """Replaces the q of a linear term q'x in "f" or "g", with no new set-up.

        `block` counts the parts of a separable sum or a block problem.
        """
        self._update("dpg_solver_update_linear", term, block, q=q)

    def update_center(self, term: Term, center: ArrayLike, *, block: int = 0) -> None:
        """Likewise replaces the point that a distance is measured from or a function moved to."""
        self._update("dpg_solver_update_center", term, block, center=center)

    def update_bounds(self, term: Term, lo: ArrayLike, hi: ArrayLike, *, block: int = 0) -> None:
        """Likewise replaces bounds."""
        self._update("dpg_solver_update_bounds", term, block, lo=lo, hi=hi)

    def update_right_hand_side(self, term: Term, b: ArrayLike, *, block: int = 0) -> None:
        """Likewise replaces the right-hand side of an equation or of a least-squares fit."""
        self._update("dpg_solver_update_right_hand_side", term, block, b=b)

    def update_weights(self, term: Term, weights: ArrayLike, *, block: int = 0) -> None:
        """Likewise replaces the weights of a norm or a loss."""
        self._update("dpg_solver_update_weights", term, block, weights=weights)

    def update_options(self, **options: ArrayLike) -> None:
        """Replaces options of a `models.controller` or of a `TrajectoryCost`, one after another."""
        with self._checking():
            read = self._stages.values if self._stages else numbers
            arrays = {name: read(name, value) for name, value in options.items()}
        for name, values in arrays.items():
            call("dpg_solver_update_option", self._handle, name, values)

    def _entries(self, name: str, matrix: Any, rows: int) -> tuple[ArrayLike, ...]:
        with self._checking():
            listed = matrix.tocoo() if hasattr(matrix, "tocoo") else None
            given = numbers(name, matrix) if listed is None else listed
            if given.shape != (rows, self.primal_size):
                raise ValueError(
                    f"{name} has shape {given.shape}; expected {rows, self.primal_size}"
                )
        return ((), (), given) if listed is None else (listed.row, listed.col, listed.data)

    def update_operator(self, A: ArrayLike) -> None:
        """Replaces the values of A by those of a dense or sparse matrix, and keeps the warm start.

        The first call sets up again, and so does one with an entry where A had none.
        """
        call("dpg_solver_update_operator", self._handle, *self._entries("A", A, self.dual_size))

    def update_hessian(self, P: ArrayLike, *, triangle: Triangle = "full") -> None:
        """Likewise replaces the P of an f that is a `Quadratic`, as in `models.qp`."""
        entries = self._entries("P", P, self.primal_size)
        call("dpg_solver_update_hessian", self._handle, *entries, triangle)

    def skip_update(self) -> None:
        """Takes the place of an update on a rank whose data stay while those of others change."""
        call("dpg_solver_skip_update", self._handle)

    def withdraw(self, reason: str) -> None:
        """Takes the place of a call that this rank cannot make. All ranks raise, with the reason."""
        call("dpg_solver_withdraw", self._handle, str(reason))

    def __repr__(self) -> str:
        return f"<dpg.Solver with {self.primal_size} variables and {self.dual_size} rows>"
