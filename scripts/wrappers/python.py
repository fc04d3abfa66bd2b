"""The declarations of dpg.h for ctypes."""

from collections.abc import Iterator

from .header import NOTICE, Header, Variable

PREAMBLE = f'''"""{NOTICE}"""

# fmt: off
from ctypes import CFUNCTYPE, Structure, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from typing import Literal
'''
SCALARS = {"void": "None", "int": "c_int", "size_t": "c_size_t", "double": "c_double"}
# The package's own tests check that it reaches all of the header.
SOURCES: list[str] = []
COMMENT = "#.*"


def ctype(v: Variable) -> str:
    if v.parameters:
        return f"CFUNCTYPE({', '.join([SCALARS[v.base], *map(ctype, v.parameters)])})"
    if v.pointers:
        return "c_char_p" if v.spelling == "const char*" else "c_void_p"
    return "c_int32" if v.base.startswith("dpg_") else SCALARS[v.base]


def class_name(name: str) -> str:
    return name.removeprefix("dpg_").title().replace("_", "")


def kind(v: Variable) -> str:
    return v.spelling.removesuffix("*").removesuffix("const") + "[]" if v.is_array else v.spelling


def lines(header: Header) -> Iterator[str]:
    yield PREAMBLE
    enums = {name: {c.name: c.value for c in values} for name, values in header.enums.items()}
    yield from (f"{class_name(name)} = Literal{list(values)}" for name, values in enums.items())
    yield "\nENUMS: dict[str, dict[str, int]] = {"
    yield from (f"    '{name}': {values}," for name, values in enums.items())
    yield "}"
    for name, fields in header.structs.items():
        yield f"\n\nclass {class_name(name)}(Structure):\n    _fields_ = ("
        yield from (f"        ('{field.name}', {ctype(field)})," for field in fields)
        yield "    )"
    yield "\n\n# The result and the parameters. An array and its length are one parameter, `type[]`."
    yield "FUNCTIONS: dict[str, tuple[str, dict[str, str]]] = {"
    for call in header.calls:
        kinds = {p.name: kind(p) for p in call.parameters}
        yield f"    '{call.name}': ('{call.result.spelling}', {kinds}),"
    yield "}\n"


def generate(header: Header, _by_hand: set[str]) -> dict[str, str]:
    return {"bindings/python/src/dpg/_abi.py": "\n".join(lines(header)).replace("'", '"')}
