"""Holds the interfaces to their baselines. scripts/freeze prepares the environment for this."""

import importlib
import os
import sys
from pathlib import Path

from . import baseline, c, cpp, julia, python, rust

ROOT = Path(__file__).resolve().parents[2]


def main() -> int:
    if sys.argv[1:] not in ([], ["--record"]):
        sys.exit("usage: scripts/freeze [--record]")
    surfaces = {
        "c": set(c.surface(ROOT, Path(os.environ["DPG_LIBRARY"]))),
        "cpp": set(cpp.surface(ROOT / "include/dpg")),
        "julia": set(julia.surface()),
        "python": set(python.surface(importlib.import_module("dpg"))),
        "rust_api": set(rust.surface(ROOT)),
    }
    failed = False
    for language, lines in surfaces.items():
        path = ROOT / f"tests/frozen/baseline/{language}.txt"
        if sys.argv[1:]:
            print(f"{language}: {baseline.record(path, lines)} lines added")
        for line in baseline.broken(path, lines):
            print(f"{language}: removed or changed: {line}", file=sys.stderr)
            failed = True
    return failed


sys.exit(main())
