"""The options of a controller, whose shapes C cannot see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, count, numbers
from ._function import Function
from ._library import Handle
from ._native import call
from ._options import of_shape, options_handle


@dataclass(frozen=True)
class Stages:
    """The shape of each option at one stage."""

    horizon: int
    states: int
    inputs: int
    rows: int
    norm_sizes: tuple[int, ...]

    def shape(self, name: str) -> tuple[int, ...] | None:
        x, u, p, q = self.states, self.inputs, self.rows, sum(self.norm_sizes)
        shapes = {
            **dict.fromkeys(("A", "Q", "terminal"), (x, x)),
            "B": (x, u),
            "R": (u, u),
            "S": (u, x),
            "C": (p, x),
            "D": (p, u),
            "E": (p, x),
            "norm_C": (q, x),
            "norm_D": (q, u),
            "norm_E": (q, x),
            "norm_center": (q,),
            "norm_radius": (len(self.norm_sizes),),
            "previous_input": (u,),
            "initial_state": (x,),
            "offset": (x,),
            "reference": (u + x,),
            "linear": (u + x,),
        }
        kinds = {"input": (u,), "state": (x,), "rate": (u,), "row": (p,)}
        return shapes.get(name, kinds.get(name.split("_")[0]))

    def values(self, name: str, value: ArrayLike) -> Array:
        """An option for one stage or for each. One number stands for a vector of it."""
        array, shape = numbers(name, value), self.shape(name)
        if shape is None or 0 in shape:  # The library names the fault.
            return array
        if array.ndim == 0 and len(shape) == 1:
            return np.full(shape, array)
        if name in ("initial_state", "previous_input", "terminal"):
            of_shape(name, array, shape)
        elif not (len(shape) == 1 and array.shape == (self.horizon * shape[0],)):
            of_shape(name, array, shape, (self.horizon, *shape))
        return array


def read(horizon: int, options: dict[str, ArrayLike | None]) -> tuple[Stages, Handle | None]:
    """The sizes that the options imply, and the options for C."""
    given = {name: numbers(name, value) for name, value in options.items() if value is not None}
    if (B := given.get("B", np.empty(0))).ndim not in (2, 3):
        raise ValueError(f"B has shape {B.shape}; expected a matrix, or one for each stage")

    def height(*names: str) -> int:
        matrices = [given[name] for name in names if name in given]
        return next((matrix.shape[-2] if matrix.ndim > 1 else 1 for matrix in matrices), 0)

    rows, normed = height("C", "D", "E"), height("norm_C", "norm_D", "norm_E")
    sizes = given.pop("norm_sizes", np.full(int(normed > 0), normed)).ravel()
    stages = Stages(
        count("horizon", horizon), B.shape[-2], B.shape[-1], rows, tuple(map(int, sizes))
    )
    checked: dict[str, ArrayLike | None] = {
        name: stages.values(name, value) for name, value in given.items()
    }
    return stages, options_handle(
        checked | {"rows": rows or None, "norm_sizes": sizes if sizes.size else None}
    )


class TrajectoryCost(Function):
    """The cost of `models.controller` on the trajectories that obey its dynamics.

    It takes the same arguments, less the constraints, and is infinite off the dynamics. As the f
    of a problem it accepts `Solver.update_options`, right_hand_side for the initial state,
    center for the reference, and linear.
    """

    def __init__(
        self,
        horizon: int,
        A: ArrayLike,
        B: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike,
        *,
        initial_state: ArrayLike,
        **options: ArrayLike | None,
    ) -> None:
        given = {"A": A, "B": B, "Q": Q, "R": R, "initial_state": initial_state}
        self._stages, handle = read(horizon, {**given, **options})
        sizes = horizon, self._stages.states, self._stages.inputs
        self._handle = call("dpg_function_trajectory_cost", *sizes, handle)
