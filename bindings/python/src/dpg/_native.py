"""Calls the library, converting each argument by its declaration in dpg.h.

The conversions of a function are compiled when it is first called. A loop over its parameters would
take several times as long as a small solve.
"""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from ._abi import ENUMS, FUNCTIONS, MonitorCallbacks
from ._arguments import contiguous, count, flag, integers, invalid, number
from ._callbacks import callbacks, run_with_callbacks
from ._library import Handle, failure, library


def choice(codes: dict[str, int], name: str, value: object) -> int:
    if isinstance(value, str) and value in codes:
        return codes[value]
    raise invalid(name, value, "one of " + ", ".join(map(repr, codes)))


Converter = Callable[[str, Any], Any]
_SCALARS: dict[str, tuple[Any, Converter]] = {
    "double": (ctypes.c_double, number),
    "size_t": (ctypes.c_size_t, count),
    "uint64_t": (ctypes.c_uint64, count),
    "int": (ctypes.c_int, flag),
    "const char*": (ctypes.c_char_p, lambda _, text: text.encode(errors="replace")),
    **{kind: (ctypes.c_int32, partial(choice, codes)) for kind, codes in ENUMS.items()},
}
_ARRAYS: dict[str, Converter] = {
    "const double[]": contiguous,
    "const size_t[]": lambda name, value: integers(name, value).ravel(),
    "const int32_t[]": lambda name, value: integers(name, value, np.int32).ravel(),
    "const int64_t[]": lambda name, value: integers(name, value, np.int64).ravel(),
    "const uint8_t[]": lambda name, value: integers(name, value, np.uint8).ravel(),
}
# Any other call may enter Python if its arguments hold callbacks.
_CALLS_BACK = {"dpg_solver_solve": "True", "dpg_solver_set_monitor": "False"}
_LONG_TO_BUILD = {"dpg_function**", "dpg_problem**", "dpg_solver**"}
_addressof, _from_buffer = ctypes.addressof, ctypes.c_char.from_buffer


def address(array: Any) -> int:
    """That of a contiguous array's entries. The buffer protocol is the quicker way, where it works."""
    try:
        return _addressof(_from_buffer(array))
    except (TypeError, ValueError):
        return int(array.ctypes.data)


@cache
def _declared(name: str) -> Any:
    """The C function, with its types."""
    result, parameters = FUNCTIONS[name]
    types: list[Any] = []
    for kind in parameters.values():
        types.append(_SCALARS[kind][0] if kind in _SCALARS else ctypes.c_void_p)
        if kind.endswith("[]"):
            types.append(ctypes.c_size_t)
    function = getattr(library, name)
    function.argtypes = types
    function.restype = None if result == "void" else _SCALARS[result][0]
    return function


def text(name: str, *codes: object) -> str:
    """Calls a C function that returns a string."""
    return str(_declared(name)(*codes).decode(errors="replace"))


def _failure(code: int) -> Exception:
    return failure(code, text("dpg_last_error"))


def _run_with_callbacks(function: Any, arguments: tuple[Any, ...]) -> None:
    def run() -> None:
        if code := function(*arguments):
            raise _failure(code)

    run_with_callbacks(run)


def _pointers(parts: list[Handle], borrowed: dict[int, object]) -> Any:
    for part in parts:
        borrowed |= part.borrowed
    return (ctypes.c_void_p * len(parts))(*(part._as_parameter_ for part in parts))


def _has_callbacks(borrowed: dict[int, object]) -> bool:
    for item in borrowed.values():
        if type(item) is not np.ndarray:
            return True
    return False


def _input(v: str, parameter: str, kind: str) -> tuple[str, str]:
    """The statement that prepares the variable `v`, and the C arguments that it then gives."""
    if kind in _SCALARS:
        convert = f"_SCALARS[{kind!r}][1]({parameter!r}, {v})"
        plain = f"{v} if type({v}) is int and 0 <= {v} < 1 << 30 else "
        return "", plain + convert if kind == "size_t" else convert
    if kind.endswith("*[]"):
        return "", f"_pointers({v}, borrowed), len({v})"
    if kind.endswith("[]"):
        convert = f"{v} = _ARRAYS[{kind!r}]({parameter!r}, {v})" if kind in _ARRAYS else ""
        return convert, f"address({v}), {v}.size"
    if kind.endswith("_callbacks*"):
        return f"borrowed[id({v})] = {v}", f"ctypes.byref({v})"
    if kind == "dpg_report*":
        return "", f"ctypes.byref({v})"
    if kind == "const dpg_solver*":  # Reading a solver calls nothing back.
        return "", f"{v}._as_parameter_"
    if "dpg_" in kind:
        return f"if {v}: borrowed |= {v}.borrowed", f"{v} and {v}._as_parameter_"
    return "", v


def _output(kind: str) -> tuple[str, str] | None:
    """If a parameter of this kind is an output: the statement that makes `out`, and the result."""
    if kind.endswith("**"):
        free = f"_declared({kind[:-2] + '_free'!r})"
        return f"handle = Handle(out := ctypes.c_void_p(), {free}, borrowed)", "handle"
    if kind[:-1] in _SCALARS:
        return f"out = _SCALARS[{kind[:-1]!r}][0]()", "out.value"
    return None


@cache
def _wrapper(name: str) -> Callable[..., Any]:
    parameters = list(FUNCTIONS[name][1].items())
    output = _output(parameters[-1][1])
    inputs = {f"v{k}": item for k, item in enumerate(parameters[:-1] if output else parameters)}
    steps = [_input(v, *item) for v, item in inputs.items()]
    steps += [(output[0], "ctypes.byref(out)")] if output else []
    may_be_long = parameters[-1][1] in _LONG_TO_BUILD
    calls_back = _CALLS_BACK.get(name, may_be_long or "borrowed and _has_callbacks(borrowed)")
    lines = [
        f"def {name}({', '.join(inputs)}):",
        "borrowed = {}",
        *(statement for statement, _ in steps),
        f"arguments = {', '.join(argument for _, argument in steps)},",
        f"if {calls_back}: _run_with_callbacks(function, arguments)",
        "elif code := function(*arguments): raise _failure(code)",
        f"return {output[1] if output else None}",
    ]
    scope = globals() | {"function": _declared(name)}
    exec(compile("\n ".join(lines), f"<{name}>", "exec"), scope)  # noqa: S102 Only dpg.h is in it.
    wrapper: Callable[..., Any] = scope[name]
    return wrapper


def call(name: str, *values: Any) -> Any:
    """Calls a C function with its inputs and returns its output, or raises the library's message.

    An array stands for its pointer and length. A new handle keeps alive all that the handles and
    callbacks among the arguments borrow.
    """
    return _wrapper(name)(*values)


# Entering Python between the pieces of a long factorization is enough for Ctrl-C to be seen.
_WATCHER = callbacks(MonitorCallbacks, {"progress": lambda _report: False})
call("dpg_watch_long_work", _WATCHER)
