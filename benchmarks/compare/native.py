"""Compiles and runs the programs in benchmarks/c."""

import os
import shlex
import subprocess
from functools import cache
from pathlib import Path

import dpg

from .common import OUTPUT, ROOT


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


@cache
def _program(name: str) -> Path:
    # The loader looks for the soname, which DPG_LIBRARY need not have.
    library = OUTPUT / f"libdpg.so.{dpg.__version__.split('.')[0]}"
    library.unlink(missing_ok=True)
    library.symlink_to(Path(os.environ["DPG_LIBRARY"]).resolve())
    output_of(
        *shlex.split(os.environ.get("CC", "cc")),
        *("-std=gnu11", "-O3", "-march=native", "-Wall", "-Wextra", "-Werror"),
        *(f"-I{ROOT}/include", f"-I{ROOT}/examples/c", ROOT / "benchmarks" / "c" / f"{name}.c"),
        *(library, f"-Wl,-rpath,{OUTPUT}", "-lm", "-o", OUTPUT / name),
        *shlex.split(output_of("pkg-config", "--cflags", "--libs", "openblas")),
    )
    return OUTPUT / name


def run_c(name: str, *arguments: object) -> list[list[float]]:
    """The numbers on each line that the program prints."""
    lines = output_of(_program(name), *arguments).splitlines()
    return [[float(word) for word in line.split()] for line in lines]
