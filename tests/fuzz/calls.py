"""Usage: calls.py HEADER OUTPUT. Writes the calls as a C table. PYTHONPATH must hold scripts/."""

import sys
from pathlib import Path

from wrappers.header import Header, Variable, parse

HANDLES = (
    "function",
    "operator",
    "problem",
    "solver",
    "settings",
    "blocks",
    "communicator",
    "options",
)
INPUTS = {"double": "REALS", "size_t": "SIZES", "int32_t": "I32S", "int64_t": "I64S"}
SCALARS = {"double": "REAL", "size_t": "SIZE", "uint64_t": "SEED", "int": "SWITCH"}


def describe(header: Header, p: Variable, is_output: bool) -> tuple[str, object]:
    """The kind of a parameter, and the detail that goes with it."""
    noun = p.base.removeprefix("dpg_")
    if noun in HANDLES:
        kind = "HANDLES" if p.is_array else "NEW_HANDLE" if p.pointers == 2 else "HANDLE"
        return kind, noun.upper()
    if p.base in header.structs:
        return "STRUCT", noun.upper()
    if is_output:
        return ("OUTPUTS" if p.is_array else "OUTPUT"), f"sizeof({p.base})"
    if p.base in header.enums:
        return "ENUM", len(header.enums[p.base])
    if p.pointers == 0:
        return SCALARS[p.base], 0
    if p.is_array:
        return {**INPUTS, "uint8_t": "BYTES"}[p.base], 0
    return {"char": "TEXT", "double": "MATRIX"}[p.base], 0


def main() -> None:
    header = parse(Path(sys.argv[1]).read_text("utf-8"))
    thunks, rows = [], []
    for call in header.calls:
        if not call.parameters:
            continue
        arguments, entries = [], []
        for k, p in enumerate(call.parameters):
            is_output = p.pointers == 1 and not p.spelling.startswith("const")
            kind, detail = describe(header, p, is_output)
            field = "pointer" if p.pointers else "real" if kind == "REAL" else "size"
            arguments += [f"a[{k}].{field}"] + [f"a[{k}].size"] * p.is_array
            entries.append(f'{{"{p.name}", {kind}, {detail}}}')
        invocation = f"{call.name}({', '.join(arguments)})"
        can_fail = call.result.base == "dpg_error"
        body = f"return {invocation};" if can_fail else f"{invocation}; return DPG_OK;"
        thunks.append(f"static dpg_error call_{call.name}(const argument *a) {{ {body} }}")
        rows.append(
            f'{{"{call.name}", call_{call.name}, {int(can_fail)}, {len(entries)}, '
            f"{{{', '.join(entries)}}}}},"
        )
    table = ["const call calls[] = {", *rows, "};", f"const size_t call_count = {len(rows)};"]
    Path(sys.argv[2]).write_text("\n".join(['#include "program.h"', *thunks, *table, ""]), "utf-8")


main()
