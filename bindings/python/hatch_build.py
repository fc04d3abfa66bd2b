"""Builds libdpg with Cargo and puts it in the wheel. It uses the system's OpenBLAS."""

import json
import os
import platform
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HERE = Path(__file__).resolve().parent
# A source distribution carries the Rust sources in this folder.
WORKSPACE = HERE / "workspace" if (HERE / "workspace").is_dir() else HERE.parents[1]
SOURCES = ("Cargo.toml", "Cargo.lock", "LICENSE-MIT", "LICENSE-APACHE", "README.md", "crates")


def build_library() -> Path:
    cargo_home = Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo")
    cargo = shutil.which("cargo") or shutil.which("cargo", path=cargo_home / "bin")
    if cargo is None:
        raise RuntimeError("dpg is built with Cargo, which was not found. See https://rustup.rs")
    command = [cargo, "build", "--release", "--locked", "-p", "dpg-ffi"]
    command.append("--message-format=json-render-diagnostics")
    run = subprocess.run(command, cwd=WORKSPACE, stdout=subprocess.PIPE, text=True, check=False)
    if run.returncode:
        raise RuntimeError(
            "Cargo could not build libdpg. It needs a C compiler, pkg-config and OpenBLAS"
            " (Debian: build-essential pkg-config libopenblas-dev)"
        )
    messages = map(json.loads, run.stdout.splitlines())
    files = (Path(name) for message in messages for name in message.get("filenames", ()))
    return next(file for file in files if file.name in ("libdpg.so", "libdpg.dylib", "dpg.dll"))


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            build_data["force_include"] |= {str(WORKSPACE / n): f"workspace/{n}" for n in SOURCES}
            return
        library = build_library()
        if version == "editable":
            shutil.copy(library, Path(self.root) / "src/dpg")
            return
        build_data["force_include"][str(library)] = f"dpg/{library.name}"
        for licence in WORKSPACE.glob("LICENSE-*"):
            build_data["extra_metadata"][str(licence)] = licence.name
        # ctypes makes the wheel depend on the platform, but not on the version of Python.
        # Cargo has built for one processor, even where Python is for two.
        system = sysconfig.get_platform().replace("universal2", platform.machine())
        tag = system.replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")
