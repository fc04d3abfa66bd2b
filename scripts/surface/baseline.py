"""The lines that earlier releases promised."""

import re
from collections.abc import Iterable
from pathlib import Path


def is_relaxed(promise: str, surface: set[str]) -> bool:
    """Whether the promise names a Python parameter that is now optional, which breaks no call."""
    if taken := re.fullmatch(r"(dpg\.\S+ takes \w+)( at \d+)", promise):
        return any(line.startswith(taken[1] + "=") and line.endswith(taken[2]) for line in surface)
    if required := re.fullmatch(r"(dpg\.\S+ requires) \((.*)\)", promise):
        names = required[2].split(", ")
        return any(f"{required[1]} ({', '.join(names[:k])})" in surface for k in range(len(names)))
    return False


def broken(baseline: Path, surface: Iterable[str]) -> list[str]:
    """The promises that the surface does not keep."""
    lines = set(surface)
    missing = set(baseline.read_text(encoding="utf-8").splitlines()) - lines
    return sorted(line for line in missing if not is_relaxed(line, lines))


def record(baseline: Path, surface: Iterable[str]) -> int:
    """Appends the lines that are new, and counts them. It never removes one."""
    with baseline.open("a+", encoding="utf-8") as file:
        file.seek(0)
        new = sorted(set(surface) - set(file.read().splitlines()))
        file.writelines(f"{line}\n" for line in new)
    return len(new)
