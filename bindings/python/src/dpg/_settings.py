"""The keywords of a solve, and the monitor that some of them make."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypedDict

from . import _abi
from ._arguments import flag
from ._callbacks import callbacks, given
from ._library import Handle
from ._native import call
from ._results import Report, figures

# The seconds between two looks for Ctrl-C. A shorter solve never enters Python.
_INTERRUPT_PERIOD = 0.05
_MONITOR_KEYS = ("progress", "log", "verbose")
_PLAIN = frozenset({bool, int, float, str})


class Settings(TypedDict, total=False):
    """The keywords of `solve` and `Solver`. One that is left out has the library's default."""

    tol: float
    max_iterations: int
    time_limit: float
    method: _abi.Method
    step: float
    step_rule: _abi.StepRule
    restart: bool
    scaling: bool
    threads: int
    spin_time: float
    check_interval: int
    progress_period: float
    progress: Callable[[Report], bool | None] | None
    """Sees the figures as the solve goes on, and may return True to stop it."""
    log: Callable[[str], object] | None
    """Receives the lines of a table of iterations."""
    verbose: bool
    """Prints that table."""


def apply_settings(handle: Handle, settings: Mapping[str, Any]) -> None:
    period = 0.0 if settings.get("progress") is not None else _INTERRUPT_PERIOD
    for name, value in {"progress_period": period, **settings}.items():
        if (setter := "dpg_settings_set_" + name) in _abi.FUNCTIONS:
            call(setter, handle, value)
        elif name not in _MONITOR_KEYS:
            known = ", ".join(Settings.__annotations__)
            raise ValueError(f"{name} is not a setting; expected one of {known}")


def new_settings(settings: Mapping[str, Any]) -> Handle:
    """A handle that must not be changed. That of plain values is kept for the next solver."""
    if _PLAIN.issuperset(map(type, settings.values())):
        return _kept_settings(**settings)
    return _kept_settings.__wrapped__(**settings)


@lru_cache(maxsize=16, typed=True)
def _kept_settings(**settings: Any) -> Handle:
    handle: Handle = call("dpg_settings_new")
    apply_settings(handle, settings)
    return handle


def _go_on(_report: int) -> None:
    """Entering Python is enough for a pending Ctrl-C to be seen."""


_QUIET = callbacks(_abi.MonitorCallbacks, {"progress": _go_on})


def monitor_for(settings: Mapping[str, Any]) -> _abi.MonitorCallbacks:
    if settings.keys().isdisjoint(_MONITOR_KEYS):
        return _QUIET
    progress: Any = settings.get("progress")
    log: Any = settings.get("log")
    verbose = flag("verbose", settings.get("verbose", False))
    if progress is None and log is None and not verbose:
        return _QUIET

    def watch(report: int) -> object:
        return progress(Report(**figures(_abi.Report.from_address(report))))

    def record(line: bytes) -> None:
        if verbose:
            print(line.decode(), flush=True)
        if log is not None:
            log(line.decode())

    bodies = {
        "progress": given("progress", progress, watch) or _go_on,
        "log": given("log", log, record) or (record if verbose else None),
    }
    return callbacks(_abi.MonitorCallbacks, bodies)
