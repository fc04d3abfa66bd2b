"""The names in a Python module's `__all__`, with their members and parameters."""

import dataclasses
import inspect
import typing
from collections.abc import Callable, Iterator
from types import ModuleType


def parameters(name: str, function: Callable[..., object]) -> Iterator[str]:
    """A new optional parameter adds a line, and a new required one changes a line."""
    required = []
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name == "self":
            continue
        where = f" at {place}" if p.kind <= p.POSITIONAL_OR_KEYWORD else ""
        yield f"{name} takes {p.replace(annotation=p.empty)}{where}"
        if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            required.append(p.name)
    yield f"{name} requires ({', '.join(required)})"


def members(name: str, kind: type) -> Iterator[str]:
    yield from (
        f"{name} is a {base.__name__}" for base in kind.__mro__[1:-1] if public(base.__name__)
    )
    for member in getattr(kind, "__annotations__", ()):
        if public(member):
            yield f"{name}.{member}"
    for member, value in vars(kind).items():
        # Users read the library's records, but never build them.
        special = member.startswith("__") and not dataclasses.is_dataclass(kind)
        if isinstance(value, classmethod | staticmethod) or inspect.isfunction(value):
            if public(member) or special and not member.startswith(("__annotate", "__repr")):
                yield from parameters(f"{name}.{member}", getattr(kind, member))
        elif public(member):
            yield f"{name}.{member}"


def public(name: str) -> bool:
    return not name.startswith("_")


def surface(module: ModuleType) -> Iterator[str]:
    for short in module.__all__:
        name, value = f"{module.__name__}.{short}", getattr(module, short)
        yield name
        if inspect.ismodule(value):
            yield from surface(value)
        elif typing.get_origin(value) is typing.Literal:
            yield from (f"{name} may be {choice!r}" for choice in typing.get_args(value))
        elif inspect.isclass(value):
            yield from members(name, value)
        elif callable(value):
            yield from parameters(name, value)
