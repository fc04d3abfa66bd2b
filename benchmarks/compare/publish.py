"""Writes measured tables into docs/performance.md, and draws its chart."""

import ctypes
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure

import dpg

from .common import ROOT, Table, rounded

PAGE, CHART = ROOT / "docs" / "performance.md", ROOT / "docs" / "images" / "performance.png"
PACKAGES = (
    *("numpy", "scipy", "piqp", "daqp", "clarabel", "osqp", "scs", "prox_tv", "scikit-image"),
    *("scikit-learn", "celer", "POT"),
)
GROUPS = {
    "large": ("Large, with structure", "#1f6fb2"),
    "everyday": ("Everyday", "#3a9a5b"),
    "cold": ("Tiny control QPs, cold", "#d9822b"),
    "general": ("General problems", "#7a7f87"),
}


def machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    configuration = ctypes.CDLL(os.environ["DPG_LIBRARY"]).openblas_get_config
    configuration.restype = ctypes.c_char_p
    blas = " ".join(configuration().decode().split()[:2])
    return (
        f"- {models[0] if models else platform.machine()}, {os.cpu_count()} cores.\n"
        f"- libdpg {dpg.__version__} on {blas}, and Python {platform.python_version()}.\n"
        f"- {', '.join(f'{name} {version(name)}' for name in PACKAGES)}."
    )


def merged(tables: list[Table]) -> dict[str, Table]:
    """Sections that share a table each measure some of its rows."""
    whole: dict[str, Table] = {}
    for table in tables:
        target = whole.setdefault(table.name, Table(table.name, table.header))
        target.rows += table.rows
        target.ratios |= table.ratios
    return whole


def summary(table: Table) -> str:
    if len(table.ratios) < len(table.rows):
        return "There is no geometric mean, since a workload has no ratio."
    mean = rounded(geometric_mean(table.ratios.values()), 2)
    return f"The geometric mean of these {len(table.rows)} ratios is **{mean}**."


def _draw(tables: dict[str, Table]) -> None:
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    for name, (label, colour) in GROUPS.items():
        ratios = dict(sorted(tables[name].ratios.items(), key=lambda item: -item[1]))
        widths = [ratio - 1 for ratio in ratios.values()]
        bars = axes.barh(list(ratios), widths, left=1, color=colour, label=label)
        axes.bar_label(bars, [rounded(ratio, 2) for ratio in ratios.values()], padding=3)
    axes.set_xscale("log")
    axes.use_sticky_edges = False
    axes.margins(x=0.12, y=0.01)
    axes.invert_yaxis()
    axes.axvline(1, color="black", linewidth=0.8)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("Time of the fastest peer / time of libdpg (right of 1: libdpg is faster)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(CHART, dpi=110)


def publish(tables: dict[str, Table], hardware: str) -> None:
    """Replaces what stands between <!-- NAME --> and <!-- end --> in the page."""
    blocks = {name: table.markdown() for name, table in tables.items()}
    blocks["large"] += "\n\n" + summary(tables["large"])
    blocks["machine"] = hardware
    page = re.sub(
        r"<!-- (\w+) -->.*?<!-- end -->",
        lambda found: f"<!-- {found[1]} -->\n{blocks[found[1]]}\n<!-- end -->",
        PAGE.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    PAGE.write_text(page, encoding="utf-8")
    _draw(tables)
