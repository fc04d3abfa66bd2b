"""Turns what users pass into what C takes. Nothing is rounded, wrapped or dropped silently."""

import operator
import reprlib
import sys
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
_FLOAT = np.dtype(np.float64)
SIZE_MAX = 2 * sys.maxsize + 1


def invalid(name: str, value: object, expected: str) -> ValueError:
    return ValueError(f"{name} is {reprlib.repr(value)}; expected {expected}")


def contiguous(name: str, value: object) -> Array:
    """Real numbers that lie one after another, in the order of their rows."""
    if type(value) is np.ndarray and value.dtype is _FLOAT and value.flags.carray:
        return value
    return numbers(name, value).ravel()


def numbers(name: str, value: object) -> Array:
    """Real numbers of any shape, copied only if they are not aligned float64."""
    if type(value) is np.ndarray and value.dtype is _FLOAT and value.flags.aligned:
        return value
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; expected real numbers")
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if array.dtype.kind in "biuf" or (array.dtype == object and all(map(_is_real, array.flat))):
            return array.astype(np.float64, copy=not array.flags.aligned)
    except (TypeError, ValueError, OverflowError) as error:
        raise invalid(name, value, "a rectangular array of real numbers") from error
    raise invalid(name, value, "real numbers")


def _is_real(item: object) -> bool:
    return isinstance(item, Number) and not isinstance(
        item, (complex, np.complexfloating, np.timedelta64)
    )


def shaped(name: str, value: object, ndim: int) -> Array:
    array = numbers(name, value)
    if array.ndim != ndim:
        expected = ("one number", "a vector", "a matrix")[ndim]
        raise ValueError(f"{name} has shape {array.shape}; expected {expected}")
    return array


def number(name: str, value: object) -> float:
    return value if type(value) is float else float(shaped(name, value, 0))


def each(name: str, value: ArrayLike, size: int) -> Array:
    """An array as it is, or one number repeated `size` times."""
    array = numbers(name, value)
    return array if array.ndim else np.full(size, array)


def vector(name: str, value: ArrayLike, size: int) -> Array:
    """A vector as it is, or one number repeated `size` times."""
    array = each(name, value, size)
    return array if array.ndim == 1 else shaped(name, array, 1)


def count(name: str, value: Any) -> int:
    try:
        if 0 <= (result := operator.index(value)) <= SIZE_MAX:
            return result
    except TypeError:
        pass
    raise invalid(name, value, f"an integer from 0 to {SIZE_MAX}")


def flag(name: str, value: object) -> bool:
    if isinstance(value, (int, np.integer, np.bool_)) and int(value) in (0, 1):
        return bool(value)
    raise invalid(name, value, "True or False")


def integers(name: str, value: object, dtype: type[np.integer[Any]] = np.uintp) -> NDArray[Any]:
    """Whole numbers >= 0 of any shape. Those of the right width are not copied."""
    if type(value) is np.ndarray and value.dtype == dtype and value.flags.aligned:
        return value
    array: Any = value
    if type(array) is not np.ndarray or array.dtype.kind not in "iu":
        array = numbers(name, value)
    wrong = (array < 0) | ~(array < np.iinfo(dtype).max)
    if array.dtype.kind == "f":
        wrong |= array != np.floor(array)
    if wrong.any():
        place = np.argwhere(wrong)[0].tolist()
        raise invalid(f"{name}{place or ''}", array[tuple(place)].item(), "an integer >= 0")
    result: NDArray[Any] = array.astype(dtype)
    return result


def pairs(name: str, value: object) -> NDArray[Any]:
    array = integers(name, value)
    if array.size and array.shape[1:] != (2,):
        raise ValueError(f"{name} has shape {array.shape}; expected one pair in each row")
    return array.reshape(-1, 2)


def items(name: str, value: Any) -> list[Any]:
    try:
        iterator = iter(value)
    except TypeError:
        raise invalid(name, value, "a sequence") from None
    return list(iterator)
