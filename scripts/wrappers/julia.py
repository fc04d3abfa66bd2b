"""The generated sources of the Julia package."""

from __future__ import annotations

import re

from .header import NOTICE, Call, Header, Variable, camel_case, listing, wrap

SOURCES = ["bindings/julia/src/*.jl"]
DECLARATIONS = ["bindings/julia/src/generated/raw.jl"]
# Julia code runs only on Julia's own threads, and a model with options covers its plain form.
PLAIN_MODELS = {
    f"dpg_model_{name}" for name in ("nearest_correlation", "trend_filter", "tv_denoise")
}
LEFT_OUT = {"DPG_FLAG_THREAD_SAFE", *PLAIN_MODELS}
COMMENT = r'"""[\s\S]*?"""|#.*'

TYPES = {
    "char": "UInt8",
    "double": "Cdouble",
    "int": "Cint",
    "int32_t": "Int32",
    "int64_t": "Int64",
    "size_t": "Csize_t",
    "uint8_t": "UInt8",
    "uint64_t": "UInt64",
    "void": "Cvoid",
}
HANDLES = {"dpg_function": "ConvexFunction", "dpg_operator": "Operator", "dpg_problem": "Problem"}
LITERALS = {"empty": "()", "inf": "Inf", "-inf": "-Inf"}
# Arrays of size_t that Julia writes differently: the conversion, and a note for the docstring.
INDEX_ARRAYS = {
    "indices": ("zero_based", "`indices` count from 1."),
    "edges": ("zero_based_pairs", "In Julia, `edges` is a list of pairs that count from 1."),
    "places": ("zero_based_pairs", "In Julia, `places` is a list of pairs that count from 1."),
    "shape": ("reversed_sizes", "In Julia, `shape` is `size(X)`, and these axes are its reverse."),
}


def c_type(header: Header, v: Variable) -> str:
    if v.parameters:
        return "Ptr{Cvoid}"
    if v.base == "char" and v.pointers == 1:
        return "Cstring"
    if v.base in header.enums:
        name = "Int32"
    elif v.base.startswith("dpg_"):
        name = v.base if v.base in header.structs else "Cvoid"
    else:
        name = TYPES[v.base]
    return "Ptr{" * v.pointers + name + "}" * v.pointers


def as_tuple(items: list[str]) -> str:
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def declaration(header: Header, call: Call, number: int) -> str:
    names = ["f" if p.name == "function" else p.name for p in call.parameters]
    arguments = []
    for name, p in zip(names, call.parameters):
        value = name
        if p.base in header.enums and not p.pointers and not call.name.endswith("_name"):
            value = f'enum_value({p.base}, "{name}", {name})'
        elif p.base == "size_t" and not p.pointers:
            value = f'size_of("{name}", {name})'
        arguments.append(f"{value}::{c_type(header, p)}")
        if p.is_array:
            arguments.append(f"length({name})::Csize_t")
    checked = "@checked " * (call.result.base == "dpg_error")
    start = f"{checked}@ccall $address("
    lines = [
        listing(f"function {call.name}(", names, ")"),
        f"    address = lookup({number}, :{call.name})",
        listing(start, arguments, f")::{c_type(header, call.result)}", "    "),
        "end\n",
    ]
    return "\n".join(lines)


def struct(header: Header, name: str, fields: list[Variable]) -> str:
    lines = [f"struct {name}", *(f"    {f.name}::{c_type(header, f)}" for f in fields), "end\n"]
    if not name.endswith("_callbacks"):
        return "\n".join(lines)
    options = [f"{f.name}=0" for f in fields[3:] if not f.parameters]
    lines.append(listing(f"function {name}(closures::Closures{'; ' * bool(options)}", options, ")"))
    lines.append(f"    Ref({name}(\n        sizeof({name}), pointer_from_objref(closures), C_NULL,")
    for f in fields[3:]:
        if not f.parameters:
            checked = f'size_of("{f.name}", {f.name})'
            lines.append(f"        {checked if f.base == 'size_t' else f.name},")
            continue
        names = [p.name for p in f.parameters]
        call = ", ".join([names[0], f":{f.name}", *names[1:]])
        lines += [
            f"        !haskey(closures.by_name, :{f.name}) ? C_NULL : @cfunction(",
            f"            {as_tuple(names)} ->",
            f"                run_closure({call}),",
            listing("Cint, (", [c_type(header, p) for p in f.parameters], ",)),", " " * 12),
        ]
    return "\n".join([*lines, "    ))", "end\n"])


def raw(header: Header) -> list[str]:
    lines = [f"const ADDRESSES = fill(C_NULL, {len(header.calls)})\n"]
    for name, constants in header.enums.items():
        if name == "dpg_flags":
            lines += [f"const {c.c_name} = {c.value}" for c in constants]
        else:
            values = [f"{c.name}={c.value}" for c in constants]
            lines.append(listing(f"const {name} = (", values, ",)"))
    lines.append("")
    lines += [struct(header, name, fields) for name, fields in header.structs.items()]
    return lines + [declaration(header, call, k + 1) for k, call in enumerate(header.calls)]


def public_name(call: Call) -> str:
    """Models and rules, which act on other functions, are in lower case."""
    is_rule = any(p.base == "dpg_function" for p in call.parameters[:-1])
    return call.short_name if call.family == "model" or is_rule else camel_case(call.short_name)


def argument(p: Variable) -> str:
    if p.base in HANDLES:
        conversion = f"HandleList({HANDLES[p.base]}, " if p.is_array else f"{HANDLES[p.base]}("
        return f"{conversion}{p.name})"
    if p.is_array and p.name in INDEX_ARRAYS:
        return f'{INDEX_ARRAYS[p.name][0]}("{p.name}", {p.name})'
    if p.is_array and p.base == "size_t":
        return f'sizes_of("{p.name}", {p.name})'
    if p.is_array:
        return f"floats({p.name})" if p.base == "double" else f"dense({TYPES[p.base]}, {p.name})"
    return p.name


def docstring(header: Header, text: str) -> str:
    names = {call.name: f"`{public_name(call)}`" for call in header.constructors(set())}
    names["dpg_solver_auxiliary"] = "`result.y`"
    text = re.sub(r"dpg_\w+", lambda match: names.get(match[0], match[0]), text)
    return wrap(text.replace("\\", "\\\\").replace("$", "\\$"), "", "")


def constructor(header: Header, call: Call) -> str:
    required = [p.name for p in call.signature() if not p.default]
    optional = [p for p in call.signature() if p.default]
    items = [f"{p.name}={LITERALS.get(p.default, p.default)}" for p in optional]
    if items:
        required[-1:] = [f"{''.join(required[-1:])}; {items.pop(0)}"]
    inputs = call.parameters[:-1]
    notes = [INDEX_ARRAYS[p.name][1] for p in inputs if p.is_array and p.name in INDEX_ARRAYS]
    if call.family in ("function", "set") and [p.name for p in inputs[:2]] == ["rows", "cols"]:
        # vec(X) is the transpose of X row after row.
        inputs[:2] = inputs[1], inputs[0]
        notes.append("The variable is `vec(X)`.")
    result = HANDLES[call.parameters[-1].base]
    lines = [
        '"""',
        listing(f"{public_name(call)}(", required + items, ")", "    "),
        "",
        docstring(header, " ".join([call.comment, *notes])),
        '"""',
        listing(f"function {public_name(call)}(", required + items, ")"),
        listing("construct(", [result, call.name, *map(argument, inputs)], ")", "    "),
        "end\n",
    ]
    return "\n".join(lines)


def settings(header: Header) -> str:
    setters = [f"    {call.short_name[len('set_') :]}={call.name}," for call in header.settings()]
    return "\n".join(["const SETTERS = (", *setters, ")\n"])


def generate(header: Header, by_hand: set[str]) -> dict[str, str]:
    catalogue = [constructor(header, call) for call in header.constructors(by_hand | PLAIN_MODELS)]
    files = {"raw": raw(header), "catalogue": [settings(header), *catalogue]}
    return {
        f"bindings/julia/src/generated/{name}.jl": "\n".join([f"# {NOTICE}\n", *lines])
        for name, lines in files.items()
    }
