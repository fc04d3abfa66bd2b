"""Lets C call Python, and carries an exception through C back to the caller."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from itertools import pairwise
from traceback import walk_tb
from typing import Any, TypeVar

import numpy as np

from ._abi import ENUMS, FunctionCallbacks
from ._arguments import Array, invalid, number, numbers
from ._library import NoMinimizer

# Takes the C arguments after `data`. A true result asks the library to stop.
Body = Callable[..., object]
Callbacks = TypeVar("Callbacks", bound=ctypes.Structure)


class _Call:
    """What was raised during one call into C."""

    # Blocks later callbacks, and is raised however the call ends.
    fatal: BaseException | None = None
    # The latest failure of a function, from which the library may recover.
    recoverable: BaseException | None = None


# Greenlets share a thread, but not a context.
_current: ContextVar[_Call | None] = ContextVar("dpg_call", default=None)


def _is_from_signal_handler(error: BaseException) -> bool:
    """A handler shows in a traceback by having the frame above it as an argument."""
    frames = (frame for frame, _ in walk_tb(error.__traceback__))
    for interrupted, frame in pairwise(frames):
        for value in frame.f_locals.values():
            if any(item is interrupted for item in (value if type(value) is tuple else (value,))):
                return True
    return False


def _trampoline(body: Body, *, may_recover: bool, despite_failure: bool) -> Callable[..., int]:
    def enter(_data: object, *arguments: object) -> int:
        call = _current.get() or _Call()
        try:
            if call.fatal is None or despite_failure:
                return 1 if body(*arguments) else 0
        except NoMinimizer as error:
            call.recoverable = None if may_recover else error
            return ENUMS["dpg_error"]["no_minimizer"]
        except BaseException as error:  # noqa: BLE001 It is raised again once C has returned.
            if may_recover and isinstance(error, Exception) and not _is_from_signal_handler(error):
                call.recoverable = error
            elif call.fatal is None:
                call.fatal = error
        return 1

    return enter


_idle = _trampoline(lambda *_: None, may_recover=False, despite_failure=False)


def _never_skipped(prototype: Any, enter: Callable[..., int]) -> Any:
    """`enter`, after an idle callback that takes a pending signal's exception in its place."""
    first = prototype(_idle)
    first.errcheck = lambda _result, _function, arguments: enter(*arguments)
    return first


def callbacks(kind: type[Callbacks], bodies: dict[str, Body | None], **fields: object) -> Callbacks:
    """A struct of callbacks. A body of None stays NULL."""
    types = {field[0]: field[1] for field in kind._fields_}
    for name, body in bodies.items():
        if body is not None:
            # It is through all_reduce that the other ranks learn of a failure.
            shared = name == "all_reduce"
            enter = _trampoline(body, may_recover=kind is FunctionCallbacks, despite_failure=shared)
            fields[name] = types[name](_never_skipped(types[name], enter) if shared else enter)
    return kind(struct_size=ctypes.sizeof(kind), **fields)


def _catching(previous: Callable[[Any], object]) -> Callable[[Any], None]:
    def hook(unraisable: Any) -> None:
        call, traceback = _current.get(), unraisable.exc_traceback
        if call is None or traceback is None or traceback.tb_frame.f_code is not _idle.__code__:
            previous(unraisable)
        elif call.fatal is None:
            call.fatal = unraisable.exc_value

    return hook


class _Hook:
    """Holds `sys.unraisablehook` while any thread is in a call.

    A signal that arrives while C runs is handled on entry to the next callback, before its `try`.
    ctypes hands that exception to the hook, as it does one that another thread has set.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.calls: set[_Call] = set()
        self.own: Any = None
        self.previous: Any = None

    def hold(self, call: _Call) -> None:
        with self.lock:
            self.calls.add(call)
            if sys.unraisablehook is not self.own:
                self.previous = sys.unraisablehook
                sys.unraisablehook = self.own = _catching(self.previous)

    def release(self, call: _Call) -> None:
        with self.lock:
            self.calls.discard(call)
            if not self.calls and sys.unraisablehook is self.own:
                sys.unraisablehook = self.previous

    def after_fork(self) -> None:
        self.lock = threading.RLock()


_hook = _Hook()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_hook.after_fork)


def run_with_callbacks(run: Callable[[], None]) -> None:
    """Runs a C call, and raises what a callback or a signal handler raised meanwhile."""
    call, raised = _Call(), None
    token = _current.set(call)
    try:
        _hook.hold(call)
        run()
    except Exception as error:
        if _is_from_signal_handler(error) or (call.fatal is None and call.recoverable is None):
            raise
        raised = call.recoverable
    finally:
        _current.reset(token)
        _hook.release(call)
        raised = raised if call.fatal is None else call.fatal
        call.fatal = call.recoverable = None
    if raised is not None:
        try:
            raise raised
        finally:
            del raised  # Otherwise the traceback and this frame would form a cycle.


def read(pointer: int, size: int) -> Array:
    """A copy, which the callback may change or keep."""
    array = np.empty(size)
    ctypes.memmove(array.ctypes.data, pointer, array.nbytes)
    return array


def write(name: str, value: object, pointer: int, size: int) -> None:
    array = numbers(f"the result of {name}", value).ravel()
    if array.size != size:
        raise ValueError(f"the result of {name} has length {array.size}; expected {size}")
    ctypes.memmove(pointer, array.ctypes.data, array.nbytes)


def given(name: str, callback: Any, body: Body) -> Body | None:
    """`body`, if there is a callback for it to call."""
    if callback is not None and not callable(callback):
        raise invalid(name, callback, "a callable")
    return None if callback is None else body


def as_value(name: str, callback: Any) -> Body | None:
    def body(x: int, value: int, n: int) -> None:
        result = number(f"the result of {name}", callback(read(x, n)))
        ctypes.c_double.from_address(value).value = result

    return given(name, callback, body)


def as_map(name: str, callback: Any) -> Body | None:
    def body(*arguments: int) -> None:
        *inputs, output, n = arguments
        write(name, callback(*[read(pointer, n) for pointer in inputs]), output, n)

    return given(name, callback, body)


def as_prox(name: str, callback: Any) -> Body | None:
    return given(name, callback, lambda v, t, y, n: write(name, callback(read(v, n), t), y, n))


def as_product(name: str, callback: Any) -> Body | None:
    return given(name, callback, lambda x, n, y, m: write(name, callback(read(x, n)), y, m))


def as_block_step(name: str, callback: Any) -> Body | None:
    return given(name, callback, lambda v, m, t, x, n: write(name, callback(read(v, m), t), x, n))
