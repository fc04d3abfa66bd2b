"""The Julia interface, as julia.jl prints it."""

import subprocess
from pathlib import Path

HERE = Path(__file__).parent


def run(code: str) -> str:
    """What the code prints, with print_surface defined."""
    julia = [str(HERE.parent / "julia"), "--startup-file=no", "--optimize=0", "--compile=min"]
    command = [*julia, "--load", str(HERE / "julia.jl"), "--eval", code]
    return subprocess.check_output(command, encoding="utf-8")


def surface() -> list[str]:
    return run("import DPG; print_surface(DPG)").splitlines()
