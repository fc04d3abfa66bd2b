"""The generated headers under include/dpg."""

from __future__ import annotations

import re

from .header import NOTICE, Call, Header, Variable, camel_case, listing, wrap

SOURCES = ["include/dpg.hpp", "include/dpg/*.hpp"]
DECLARATIONS: list[str] = []
LEFT_OUT: set[str] = set()
COMMENT = r"//.*"

ARRAYS = {"double": "Values", "size_t": "Indices"}
LITERALS = {"empty": "{}", "inf": "infinity", "-inf": "-infinity"}
KEYWORDS = {"auto": "automatic"}


def type_name(c_name: str) -> str:
    special = {"dpg_error": "ErrorCode", "int": "bool"}
    if c_name in special:
        return special[c_name]
    if c_name.startswith("dpg_"):
        return camel_case(c_name[4:])
    return f"std::{c_name}" if c_name.endswith("_t") else c_name


def comment(text: str, indent: str = "") -> str:
    text = re.sub(r"\bdpg_(function|set|operator|model)_(?=\w)", r"\1s::", text)
    return wrap(text.replace("dpg_solver_", "Solver::"), indent + "// ", indent + "// ")


def parameter(p: Variable) -> str:
    name = type_name(p.base)
    if p.is_array and p.pointers == 2:
        name = f"std::vector<{name}>"
    elif p.is_array:
        name = ARRAYS.get(p.base, f"Array<{name}>")
    default = LITERALS.get(p.default, p.default.replace(":", f"{name}::"))
    declaration = f"const {name} &{p.name}" if p.pointers else f"{name} {p.name}"
    return f"{declaration} = {default}" if default else declaration


def argument(p: Variable) -> str:
    if p.is_array:
        items = f"detail::pointers({p.name})" if p.pointers == 2 else p.name
        return f"{items}.data(), {p.name}.size()"
    if p.pointers:
        return f"{p.name}.get()"
    return f"{p.base}({p.name})" if p.base.startswith("dpg_") else p.name


def constructor(call: Call) -> str:
    result = type_name(call.parameters[-1].base)
    signature = [parameter(p) for p in call.signature()]
    arguments = [call.name] + [argument(p) for p in call.parameters[:-1]]
    lines = [
        comment(call.comment),
        listing(f"inline {result} {call.short_name}(", signature, ") {"),
        listing(f"return {result}(detail::make<{result}>(", arguments, "));", "    "),
        "}\n",
    ]
    return "\n".join(lines)


def enums(header: Header) -> list[str]:
    lines = []
    for name, constants in header.enums.items():
        if name != "dpg_flags":
            lines.append(f"enum class {type_name(name)} : {name} {{")
            for c in constants:
                value = f"    {KEYWORDS.get(c.name, c.name)} = {c.c_name},"
                lines += [comment(c.comment, "    "), value]
            lines.append("};\n")
    return lines


def report(header: Header) -> list[str]:
    fields = header.structs["dpg_report"][1:]
    lines = ["// The figures of a solve, finished or under way. One that is unknown is NaN."]
    lines.append("struct Report {")
    for f in fields:
        lines += [comment(f.comment, "    "), f"    {type_name(f.base)} {f.name}{{}};"]
    values = [
        f"{type_name(f.base)}(c.{f.name})" if f.base in header.enums else f"c.{f.name}"
        for f in fields
    ]
    lines += ["};\n", "namespace detail {", "inline Report translate(const dpg_report &c) {"]
    return [*lines, listing("return {", values, "};", "    "), "}", "} // namespace detail\n"]


def settings(header: Header) -> list[str]:
    lines = ["// What you may choose about a solve. An empty field changes nothing."]
    lines.append("struct Settings {")
    setters = []
    for call in header.settings():
        _, p = call.parameters
        name = call.short_name[len("set_") :]
        lines.append(comment(call.comment, "    "))
        lines.append(f"    std::optional<{type_name(p.base)}> {name}{{}};")
        setters.append(f"    visit({call.name}, settings.{name});")
    lines += ["};\n", "namespace detail {"]
    lines.append("template <class Visit> void for_each(const Settings &settings, Visit visit) {")
    return [*lines, *setters, "}", "} // namespace detail\n"]


def file(name: str, includes: list[str], lines: list[str]) -> str:
    guard = f"DPG_GENERATED_{name.upper()}_HPP"
    top = [f"// {NOTICE}", f"#ifndef {guard}", f"#define {guard}\n"]
    top += [f"#include {include}" for include in includes]
    return "\n".join([*top, "\nnamespace dpg {\n", *lines, "} // namespace dpg\n", "#endif\n"])


def generate(header: Header, by_hand: set[str]) -> dict[str, str]:
    types = enums(header) + report(header) + settings(header)
    catalogue = []
    for family in ("function", "set", "operator", "model"):
        catalogue.append(f"namespace {family}s {{\n")
        catalogue += [constructor(c) for c in header.constructors(by_hand) if c.family == family]
        catalogue.append(f"}} // namespace {family}s\n")
    includes = ['"../../dpg.h"', "<cstddef>", "<optional>"]
    return {
        "include/dpg/generated/types.hpp": file("types", includes, types),
        "include/dpg/generated/catalogue.hpp": file("catalogue", ['"../problem.hpp"'], catalogue),
    }
