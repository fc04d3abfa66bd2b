"""What all sections share: folders, tables and child processes."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import dpg

Array = NDArray[np.float64]
T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[2]
OUTPUT = Path(os.environ.get("DPG_BUILD", ROOT / "build")) / "benchmarks"


@dataclass
class Table:
    """`ratios` holds, by row, the fastest peer's time over libdpg's."""

    name: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    ratios: dict[str, float] = field(default_factory=dict)

    def add(self, *cells: object) -> None:
        """Appends a row and prints it, since the next may take a while."""
        if not self.rows:
            print("\n" + self.markdown())
        self.rows.append([str(cell) for cell in cells])
        print(_line(self.rows[-1]), flush=True)

    def markdown(self) -> str:
        rule = "|---" * len(self.header) + "|"
        return "\n".join([_line(self.header), rule, *map(_line, self.rows)])


def _line(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds * 1e9)} ns"


def solved(result: dpg.Result) -> dpg.Result:
    if result.status != "solved":
        raise RuntimeError(f"libdpg ended with the status {result.status}")
    return result


_job: Callable[[], Any]


def _run_job() -> Any:
    return _job()


def in_child(job: Callable[[], T]) -> T:
    """Runs a job in a fork, which inherits it: closures and their data need no pickling.

    Raises BrokenProcessPool if the child dies.
    """
    global _job
    _job = job
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        return pool.submit(_run_job).result()
