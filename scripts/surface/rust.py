"""The Rust interface: the declarations on the pages that rustdoc writes."""

import html
import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The other traits that the compiler derives are unstable, or seldom relied on.
AUTOMATIC = re.compile(r"impl.* (Send|Sync) for ")
# Headings of inherent blocks, and what the macros of the compiler and of bitflags add.
INCIDENTAL = re.compile(r"impl(?!.* for )|impl.* (StructuralPartialEq|Flags|PublicFlags) for ")


def plain(markup: str) -> str:
    """One line, however rustdoc has wrapped and folded it."""
    text = html.unescape(
        re.sub(r"<summary.*?</summary>|<[^>]*>", "", markup.replace("<div", " <div"))
    )
    text = re.sub(r"([(<]) ", r"\1", " ".join(text.split()))
    return re.sub(r", ?([)>]|$)", r"\1", text)


def headers(markup: str) -> list[str]:
    return [plain(text) for text in re.findall(r'(?s)class="code-header">(.*?)</h\d>', markup)]


def item(name: str, kind: str, page: str) -> Iterator[str]:
    yield f"{kind} {name}"
    declaration = plain(re.findall(r'(?s)<pre class="rust item-decl">(.*?)</pre>', page)[0])
    # Each part of the page starts at a heading with an id.
    pieces = re.split(r'<h2 id="([\w-]+)" class="[^"]*section-header', page)
    parts = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    if kind not in ("struct", "enum", "trait"):
        yield f"{name}: {declaration}"
        return
    own = ("variants", "required-methods", "provided-methods", "implementations")
    members = [text for part in own for text in headers(parts.get(part, ""))]
    fields = re.findall(r'(?s)id="structfield\.\w+".*?<code>(.*?)</code>', parts.get("fields", ""))
    traits = headers(parts.get("trait-implementations", ""))
    automatic = filter(AUTOMATIC.match, headers(parts.get("synthetic-implementations", "")))
    implemented = (text for text in traits if text.startswith("impl"))
    for text in (*members, *map(plain, fields), *implemented, *automatic):
        if not INCIDENTAL.match(text):
            yield f"{name}: {text}"
    # What users implement, build or match in full can gain nothing.
    if kind == "trait":
        required = re.findall(r'id="tymethod\.(\w+)"', page)
        yield f"{name}: {declaration.split(' {')[0]} requires ({', '.join(sorted(required))})"
    elif not re.search(r"non_exhaustive|private fields|variants omitted", declaration):
        yield f"{name} is exactly {declaration}"


def crate(name: str, source: Path, options: list[str]) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = ["rustdoc", "--edition=2024", "--crate-name", name, "--out-dir", folder]
        subprocess.run([*command, *options, str(source)], check=True)
        for path in Path(folder, name).rglob("*.*.html"):
            kind, short, _ = path.name.split(".")
            page = path.read_text(encoding="utf-8")
            # The other pages redirect from private modules.
            if "item-decl" in page:
                yield from item(
                    "::".join([*path.parent.relative_to(folder).parts, short]), kind, page
                )


def cargo(root: Path, *arguments: str) -> list[Any]:
    output = subprocess.check_output(["cargo", *arguments, "--locked", "--quiet"], cwd=root)
    return [json.loads(line) for line in output.splitlines()]


def surface(root: Path) -> Iterator[str]:
    """`cargo doc` would check every dependency again. This uses what the tests have compiled."""
    built = cargo(root, "test", "--workspace", "--test=frozen", "--no-run", "--message-format=json")
    libraries = {
        unit["package_id"]: unit["filenames"][0]
        for unit in built
        # Only what build scripts use is not optimized.
        if "profile" in unit
        and unit["profile"]["opt_level"] != "0"
        and "lib" in unit["target"]["kind"]
    }
    host = subprocess.check_output(["rustc", "--print=host-tuple"], text=True).strip()
    [metadata] = cargo(root, "metadata", "--format-version=1", f"--filter-platform={host}")
    uses = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    for package in metadata["packages"]:
        target = package["targets"][0]
        if package["id"] in metadata["workspace_members"] and target["kind"] == ["lib"]:
            options = [f"-Ldependency={Path(libraries[package['id']]).parent}"]
            for used in uses[package["id"]]:
                if any(use["kind"] is None for use in used["dep_kinds"]):
                    options.append(f"--extern={used['name']}={libraries[used['pkg']]}")
            yield from crate(target["name"], Path(target["src_path"]), options)
