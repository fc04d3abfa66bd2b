"""What the drawing examples share."""

import sys
from io import BytesIO
from pathlib import Path

from matplotlib import pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

plt.rcParams.update(
    {
        "axes.spines.right": False,
        "axes.spines.top": False,
        "figure.constrained_layout.use": True,
        "legend.frameon": False,
    }
)


def save(figure: Figure, name: str) -> None:
    """Writes a small PNG file into the folder on the command line, or the current one."""
    folder = Path(sys.argv[1] if sys.argv[1:] else ".")
    figure.savefig(full := BytesIO(), dpi=100)
    picture = Image.open(full).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    picture.save(folder / name, optimize=True)
