"""The Rust interface: what the crate `public-api` lists from rustdoc's JSON."""

import json
import os
import re
import subprocess
from collections.abc import Iterator
from functools import cache
from pathlib import Path

# The JSON is unstable, so the baseline is read with one release of Rust. Rustup installs it.
TOOLCHAIN = "1.95.0"
JSON = ["-Zunstable-options", "--output-format=json"]
# The compiler's other automatic traits are unstable or seldom relied on, and so is what its macros
# and bitflags add.
INCIDENTAL = re.compile(
    r"impl.*::(Freeze|\w*Unpin|\w*UnwindSafe|StructuralPartialEq|Flags|PublicFlags) for "
    r"|impl.* !|impl(?!.* for )"
)
DECLARATION = re.compile(r"^(?:#\S+ )*pub (?:struct|enum|trait) (?:\w+::)+(\w+)", re.MULTILINE)
# A type of another crate is shown where it is defined, which may move.
PRIVATE_PATH = re.compile(r"\b(dpg_\w+::)(?:[a-z]\w*::)+(?=[A-Z])")


@cache
def environment() -> dict[str, str]:
    folder = Path(os.environ.get("CARGO_TARGET_DIR", "target"), "surface").resolve()
    own = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": " ".join(JSON), "CARGO_TARGET_DIR": str(folder)}
    if subprocess.check_output(["rustc", "--version"], text=True).split()[1] != TOOLCHAIN:
        install = ["rustup", "toolchain", "install", "--profile=minimal", "--no-self-update"]
        subprocess.run([*install, TOOLCHAIN], check=True)
        own["RUSTUP_TOOLCHAIN"] = TOOLCHAIN
    return {**os.environ, **own}


def run(*command: str | Path) -> str:
    return subprocess.check_output(command, env=environment(), text=True)


def closed_items(file: Path, public: set[str]) -> Iterator[str]:
    """What users implement, build or match in full can gain nothing. The lister does not say so."""
    crate = json.loads(file.read_text("utf-8"))
    index = crate["index"]
    for key, item in index.items():
        [(kind, inner)] = item["inner"].items()
        if item["crate_id"] != 0 or item["name"] not in public or "non_exhaustive" in item["attrs"]:
            continue
        fields = inner["kind"].get("plain") if kind == "struct" and inner["kind"] != "unit" else None
        if kind == "trait":
            members = [index[str(member)] for member in inner["items"]]
            members = [m for m in members if not m["inner"].get("function", {}).get("has_body")]
        elif kind == "enum" and not inner["has_stripped_variants"]:
            members = [index[str(member)] for member in inner["variants"]]
        elif fields and not fields["has_stripped_fields"]:
            members = [index[str(member)] for member in fields["fields"]]
        else:
            continue
        # Private modules may move, so the path has only the crate.
        path = crate["paths"][key]["path"]
        names = ", ".join(sorted(member["name"] for member in members))
        yield f"{kind} {path[0]}::{path[-1]} needs exactly ({names})"


def crate(file: Path) -> Iterator[str]:
    manifest = Path(__file__).with_name("lister") / "Cargo.toml"
    listed = run("cargo", "run", "--quiet", "--locked", "--manifest-path", manifest, "--", file)
    for line in listed.splitlines():
        if not INCIDENTAL.match(line):
            line = re.sub(r"<'\w+>::", "<'_>::", line)
            yield line if DECLARATION.match(line) else PRIVATE_PATH.sub(r"\1", line)
    yield from closed_items(file, set(DECLARATION.findall(listed)))


def surface(root: Path) -> Iterator[str]:
    workspace = ["--manifest-path", str(root / "Cargo.toml"), "--workspace", "--exclude=dpg-ffi"]
    run("cargo", "doc", "--quiet", "--locked", "--no-deps", "--lib", *workspace)
    for folder in sorted((root / "crates").iterdir()):
        if folder.name != "dpg-ffi":
            name = folder.name.replace("-", "_")
            yield from crate(Path(environment()["CARGO_TARGET_DIR"], "doc", f"{name}.json"))
