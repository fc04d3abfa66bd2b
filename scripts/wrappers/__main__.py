"""Writes or checks the generated files, and fails on any part of dpg.h that is out of reach."""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path
from types import ModuleType

from . import cpp, julia, python
from .header import Header, parse

ROOT = Path(__file__).resolve().parents[2]
LANGUAGES = {"cpp": cpp, "julia": julia, "python": python}


def words(code: str, language: ModuleType) -> set[str]:
    """The identifiers outside comments."""
    return set(re.findall(r"\w+", re.sub(language.COMMENT, "", code)))


def update(header: Header, language: ModuleType, check: bool) -> list[str]:
    """Brings one language level with the header, and returns what is still wrong."""
    paths = [path for pattern in language.SOURCES for path in ROOT.glob(pattern)]
    by_hand = words("".join(path.read_text("utf-8") for path in paths), language)
    faults = []
    reached = set(by_hand)
    for name, text in language.generate(header, by_hand).items():
        path = ROOT / name
        if language.SOURCES and name not in language.DECLARATIONS:
            reached |= words(text, language)
        if not check:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, "utf-8")
        elif not path.exists() or path.read_text("utf-8") != text:
            faults.append(f"{name} is stale: run scripts/update-wrappers")
    if not language.SOURCES:
        return faults
    wanted = [call.name for call in header.calls] + header.callback_options()
    missing = [name for name in wanted if name not in reached | language.LEFT_OUT]
    return faults + [f"{name} is not used in {' or '.join(language.SOURCES)}" for name in missing]


def main() -> None:
    parser = argparse.ArgumentParser(prog="update-wrappers", description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing")
    parser.add_argument("--header", type=Path, default=ROOT / "include/dpg.h")
    parser.add_argument("languages", nargs="*", help="cpp, julia or python; default all")
    options = parser.parse_args()
    if not set(options.languages) <= set(LANGUAGES):
        parser.error("a language is cpp, julia or python")
    header = parse(options.header.read_text("utf-8"))
    names = options.languages or LANGUAGES
    faults = [fault for name in names for fault in update(header, LANGUAGES[name], options.check)]
    if faults:
        sys.exit("\n".join(faults))


main()
