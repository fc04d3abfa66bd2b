"""Reads dpg.h, and holds the conventions that the languages share."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass, field, replace

NOTICE = "Generated from dpg.h by scripts/update-wrappers. Do not edit."

# The defaults of trailing arguments, by the start of a call's name. ":" marks an enum value.
DEFAULTS = {
    "dpg_": {"triangle": ":full"},
    "dpg_function_": {"weight": "1"},
    "dpg_set_psd_cone": {"floor": "0"},
    "dpg_set_simplex": {"total": "1"},
    "dpg_operator_differences": {"order": "1"},
    "dpg_operator_sparse_": {"base": "0"},
    "dpg_model_allocation": {"coupling": ":equal"},
    "dpg_model_cone_program": {
        "second_order": "empty",
        "semidefinite": "empty",
        "exponentials": "0",
        "powers": "empty",
    },
    "dpg_model_convex_clustering": {"weights": "empty"},
    "dpg_model_mpc": {"reference": "empty"},
    "dpg_model_nearest_correlation": {
        "fixed": "empty",
        "off_diagonal_min": "empty",
        "off_diagonal_max": "empty",
        "eigenvalue_floor": "0",
    },
    "dpg_model_trend_filter": {"order": "2"},
    "dpg_model_tv_denoise": {"isotropic": "true", "lo": "-inf", "hi": "inf"},
}


@dataclass(frozen=True)
class Variable:
    """A parameter or a field. For a callback, `parameters` are its own."""

    name: str
    base: str
    pointers: int
    is_array: bool = False
    default: str = ""
    comment: str = ""
    parameters: tuple[Variable, ...] = ()
    # The type as C writes it, with no space at a star.
    spelling: str = ""


@dataclass(frozen=True)
class Call:
    """A C function. An array and its length are one parameter."""

    name: str
    result: Variable
    parameters: list[Variable]
    comment: str

    @property
    def family(self) -> str:
        return self.name.split("_")[1]

    @property
    def short_name(self) -> str:
        return self.name.split("_", 2)[2]

    def signature(self) -> list[Variable]:
        """A constructor's arguments as users give them, with `triangle` last."""
        defaults = {
            name: value
            for start, values in DEFAULTS.items()
            if self.name.startswith(start)
            for name, value in values.items()
        }
        required = sorted(self.parameters[:-1], key=lambda p: p.name == "triangle")
        if self.name.endswith("_with"):
            # The options go before the arguments that have defaults.
            required.sort(key=lambda p: p.name in defaults)
        optional: list[Variable] = []
        while required and required[-1].name in defaults:
            last = required.pop()
            optional.insert(0, replace(last, default=defaults[last.name]))
        return required + optional


@dataclass(frozen=True)
class Constant:
    """A value of an enum. `name` is in lower case, without the prefix that all share."""

    name: str
    c_name: str
    value: int
    comment: str


@dataclass
class Header:
    enums: dict[str, list[Constant]] = field(default_factory=dict)
    structs: dict[str, list[Variable]] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)

    def constructors(self, by_hand: set[str]) -> list[Call]:
        """The catalogue and the models, less those that need more than a translation."""
        return [
            call
            for call in self.calls
            if call.family in ("function", "set", "operator", "model")
            and call.parameters[-1].name == "out"
            and call.name not in by_hand
            and not any(p.base in self.structs for p in call.parameters)
        ]

    def settings(self) -> list[Call]:
        return [call for call in self.calls if call.name.startswith("dpg_settings_set_")]

    def callback_options(self) -> list[str]:
        """The flags, and the fields of the structs of callbacks."""
        structs = [fields for name, fields in self.structs.items() if name.endswith("_callbacks")]
        flags = [constant.c_name for constant in self.enums["dpg_flags"]]
        return flags + [member.name for fields in structs for member in fields[3:]]


def camel_case(name: str) -> str:
    return "".join(w.upper() if w in ("psd", "kl", "1d") else w.title() for w in name.split("_"))


def wrap(text: str, first: str, rest: str) -> str:
    """Lines of at most 100 characters, with these prefixes."""
    return textwrap.fill(
        text,
        100,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def listing(start: str, items: list[str], end: str, indent: str = "") -> str:
    """start, the items between commas, and end, with line breaks only between items."""
    glued = [text.replace(" ", "\0") for text in (start, *items, end)]
    line = glued[0] + ", ".join(glued[1:-1]) + glued[-1]
    return wrap(line, indent, indent + " " * 8).replace("\0", " ")


def commented(pattern: str, text: str) -> list[tuple[str, ...]]:
    """Each match of pattern at the start of a line: the comment above it, then its groups."""
    matches = re.findall(r"((?:^ *//.*\n)*)^ *" + pattern, text, re.MULTILINE)
    return [(" ".join(re.findall(r"// ?(.*)", above)), *groups) for above, *groups in matches]


def variable(declaration: str, comment: str = "") -> Variable:
    callback = re.fullmatch(r"(\w+) \(\*(\w+)\)\((.*)\)", declaration, re.DOTALL)
    if callback:
        own = tuple(map(variable, callback[3].split(",")))
        return Variable(callback[2], callback[1], 0, comment=comment, parameters=own)
    base, name = (word for word in re.findall(r"\w+", declaration) if word != "const")
    spelling = re.sub(r"\s*\*\s*", "*", declaration.strip().removesuffix(name).strip())
    return Variable(name, base, declaration.count("*"), comment=comment, spelling=spelling)


def parameters(text: str) -> list[Variable]:
    given = [] if text == "void" else [variable(part) for part in text.split(",")]
    names = [p.name for p in given]
    return [
        replace(p, is_array=p.name + "_len" in names) for p in given if not p.name.endswith("_len")
    ]


def parse(text: str) -> Header:
    header = Header()
    for name, body in re.findall(r"typedef int32_t (\w+);\nenum \{\n(.*?)\n\};", text, re.DOTALL):
        prefix = f"^DPG_({'FLAG' if name == 'dpg_flags' else name[4:].upper()}_)?"
        header.enums[name] = [
            Constant(re.sub(prefix, "", c_name).lower(), c_name, int(value), comment)
            for comment, c_name, value in commented(r"(DPG_\w+) = (-?\d+)", body)
        ]
    for name, body in re.findall(r"typedef struct (\w+) \{\n(.*?)\n\}", text, re.DOTALL):
        fields = commented(r"(\w[^;]*);", body)
        header.structs[name] = [variable(declaration, comment) for comment, declaration in fields]
    for comment, start, name, rest in commented(r"(\w[\w ]*[ *])(dpg_\w+)\(([^)]*)\);", text):
        header.calls.append(Call(name, variable(start + "result"), parameters(rest), comment))
    declared = set(re.findall(r"(dpg_\w+)\s*\(", re.sub("//.*", "", text)))
    unread = declared - {call.name for call in header.calls}
    if unread:
        raise ValueError(f"cannot read the declarations of {sorted(unread)}")
    return header
