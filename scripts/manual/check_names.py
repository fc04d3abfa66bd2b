"""Fails if a page of the manual names a C call or a Python name that does not exist."""

import re
import sys
from operator import attrgetter
from pathlib import Path

import dpg

ROOT = Path(__file__).resolve().parents[2]
C_NAMES = {name for file in ROOT.glob("include/*.h") for name in re.findall(r"\w+", file.read_text("utf-8"))}


def exists(name: str) -> bool:
    if name.startswith("dpg_"):
        return name in C_NAMES or name.endswith("_")
    try:
        return attrgetter(name.removeprefix("dpg."))(dpg) is not None
    except AttributeError:
        return False


for page in ("catalogue", "models", "callbacks", "problems", "statuses", "mpi"):
    names = re.findall(r"`(dpg[_.][\w.]+)[`(]", (ROOT / f"docs/{page}.md").read_text("utf-8"))
    if unknown := [name for name in names if not (name.endswith(".h") or exists(name))]:
        sys.exit(f"docs/{page}.md names {unknown}, which do not exist")
