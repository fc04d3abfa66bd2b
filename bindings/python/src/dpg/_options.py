"""The named options of models."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, flag, numbers
from ._library import Handle
from ._native import call


def options_handle(options: Mapping[str, ArrayLike | None]) -> Handle | None:
    """Those that are not None, for C."""
    given = {name: numbers(name, value) for name, value in options.items() if value is not None}
    if not given:
        return None
    handle: Handle = call("dpg_options_new")
    for name, values in given.items():
        if not values.size:
            raise ValueError(f"{name} is empty; expected numbers, or None")
        call("dpg_options_set", handle, name, values)
    return handle


def with_gaps(
    name: str, data: ArrayLike, nan_is_missing: bool
) -> tuple[Array, dict[str, ArrayLike]]:
    """The numbers of `data`, and the options that say which of them are missing."""
    options: dict[str, ArrayLike] = (
        {"nan_is_missing": 1} if flag("nan_is_missing", nan_is_missing) else {}
    )
    if hasattr(data, "mask") and np.ma.is_masked(data):
        options["missing"] = np.ma.getmaskarray(np.asanyarray(data))
        data = np.ma.filled(data, 0)
    return numbers(name, data), options


def of_shape(name: str, value: ArrayLike | None, *shapes: tuple[int, ...]) -> Array | None:
    """An option that has one of these shapes, if it is given."""
    if value is None:
        return None
    if (array := numbers(name, value)).shape not in shapes:
        raise ValueError(
            f"{name} has shape {array.shape}; expected {' or '.join(map(str, shapes))}"
        )
    return array
