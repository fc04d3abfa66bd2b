"""Usage: reference.py FOLDER. Writes the reference pages for C and Python, from their sources."""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from wrappers.header import parse

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "bindings/python/src/dpg"


def c_entries() -> Iterator[str]:
    """Each paragraph of the header that declares a call or a type, as it stands there."""
    for paragraph in (ROOT / "include/dpg.h").read_text("utf-8").split("\n\n"):
        part = parse(paragraph)
        handles = re.findall(r"^typedef struct (\w+) \w+;", paragraph, re.MULTILINE)
        for name in [*part.enums, *part.structs, *handles, *(call.name for call in part.calls)][:1]:
            yield f"## {name}\n\n```c\n{paragraph.strip()}\n```\n"


def describe(node: ast.ClassDef | ast.FunctionDef, owner: str) -> Iterator[str]:
    yield f"{'###' if owner.count('.') > 1 and 'models' not in owner else '##'} {owner}{node.name}\n"
    members = [item for item in node.body if isinstance(item, ast.FunctionDef)]
    is_class = isinstance(node, ast.ClassDef)
    for call in [item for item in members if item.name == "__init__"] if is_class else [node]:
        assert isinstance(call, ast.FunctionDef)
        parameters = re.sub(r"^self(, )?", "", ast.unparse(call.args))
        result = f" -> {ast.unparse(call.returns)}" if call.returns and not is_class else ""
        yield f"`{node.name}({parameters}){result}`\n"
    # A formula such as f[i](x) is no link.
    yield re.sub(r"\]\(", r"]\\(", ast.get_docstring(node) or "") + "\n"
    for member in members if is_class else []:
        if not member.name.startswith("_"):
            yield from describe(member, f"{owner}{node.name}.")


def python_entries() -> Iterator[str]:
    """The classes and functions that the package imports from its modules, and the models."""
    imports = ast.parse((PACKAGE / "__init__.py").read_text("utf-8")).body
    exported = {
        item.module: {alias.name for alias in item.names}
        for item in imports
        if isinstance(item, ast.ImportFrom) and item.level and item.module
    }
    for module in [*exported, "models"]:
        for node in ast.parse((PACKAGE / f"{module}.py").read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_"):
                if module == "models":
                    yield from describe(node, "dpg.models.")
                elif exported[module] & {node.name, "*"}:
                    yield from describe(node, "dpg.")


def main() -> None:
    for language, entries in ("C", c_entries()), ("Python", python_entries()):
        page = Path(sys.argv[1]) / f"{language.lower()}_reference.md"
        page.write_text("\n".join([f"# {language} reference\n", *entries]), "utf-8")


if __name__ == "__main__":
    main()
