"""Loads the library, and holds its objects and its errors."""

import ctypes
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from ._abi import ENUMS


class Error(RuntimeError):
    """A failure that is not the input's fault: a breakdown, or a call at the wrong time."""


class NoMinimizer(Error):
    """f(x) + c'x has no minimizer. An argmin may raise this, and the solver steps back."""


class SizeMismatch(ValueError):
    """Two sizes that must agree do not."""


def _load() -> ctypes.CDLL:
    name = {"darwin": "libdpg.dylib", "win32": "dpg.dll"}.get(sys.platform, "libdpg.so")
    bundled = Path(__file__).with_name(name)
    chosen = os.environ.get("DPG_LIBRARY")
    if chosen and os.path.isdir(chosen):
        chosen = os.path.join(chosen, name)
    path = os.path.abspath(chosen) if chosen else str(bundled) if bundled.exists() else name
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(
            f"cannot load libdpg: {error}. Install this package with pip, or run"
            f" `cargo build --release -p dpg-ffi` and set DPG_LIBRARY to target/release/{name}"
        ) from error


library = _load()
_ERROR_NAMES = {code: name for name, code in ENUMS["dpg_error"].items()}
# Any other error is a ValueError.
_EXCEPTIONS = {
    "no_minimizer": NoMinimizer,
    "size_mismatch": SizeMismatch,
    "out_of_memory": MemoryError,
    "callback": Error,
    "numerical": Error,
    "invalid_state": Error,
    "internal": Error,
}


class Handle:
    """Owns one object of the library, and keeps alive the arrays and callbacks that it uses."""

    __slots__ = ("_as_parameter_", "_free", "borrowed")

    def __init__(self, pointer: ctypes.c_void_p, free: Any, borrowed: dict[int, object]) -> None:
        self._as_parameter_ = pointer
        self._free = free
        self.borrowed = borrowed

    def __del__(self) -> None:
        self._free(self._as_parameter_)

    def __reduce__(self) -> NoReturn:
        raise TypeError("an object of libdpg cannot be pickled or deep-copied")


def failure(code: int, message: str) -> Exception:
    return _EXCEPTIONS.get(_ERROR_NAMES.get(code, "internal"), ValueError)(message)
