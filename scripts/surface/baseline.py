"""The lines that earlier releases promised."""

from collections.abc import Iterable
from pathlib import Path


def broken(baseline: Path, surface: Iterable[str]) -> list[str]:
    """The promises that the surface does not keep."""
    return sorted(set(baseline.read_text(encoding="utf-8").splitlines()) - set(surface))


def record(baseline: Path, surface: Iterable[str]) -> int:
    """Appends the lines that are new, and counts them. It never removes one."""
    with baseline.open("a+", encoding="utf-8") as file:
        file.seek(0)
        new = sorted(set(surface) - set(file.read().splitlines()))
        file.writelines(f"{line}\n" for line in new)
    return len(new)
