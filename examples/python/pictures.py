"""What the drawing examples share."""

import sys
from io import BytesIO
from pathlib import Path

import numpy as np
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
    picture = Image.open(full).convert("RGB")
    # A palette would put bands into the smooth colours of a photograph.
    if picture.getcolors(5000):
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, 20)
    picture.save(folder / name, optimize=True)


def shapes(size: int) -> np.ndarray:
    """A grey picture of a disc, a square and a diamond on a ramp."""
    row, col = np.meshgrid(*[np.linspace(0, 1, size)] * 2, indexing="ij")
    picture: np.ndarray = 0.15 + 0.25 * col
    picture[np.hypot(row - 0.35, col - 0.32) < 0.22] = 0.9
    picture[(abs(row - 0.68) < 0.18) & (abs(col - 0.68) < 0.2)] = 0.65
    picture[abs(row - 0.22) + abs(col - 0.78) < 0.13] = 0.05
    return picture


def compare(original: np.ndarray, others: dict[str, np.ndarray], name: str) -> None:
    """Saves pictures side by side, each with its distance from the original."""
    figure, panels = plt.subplots(1, 1 + len(others), figsize=(6.6, 2.5))
    for axes, (title, picture) in zip(
        panels, ({"original": original} | others).items(), strict=True
    ):
        error = np.sqrt(np.mean((picture - original) ** 2))
        axes.imshow(picture.clip(0, 1), cmap="gray", vmin=0, vmax=1, interpolation="nearest")
        axes.set_title(f"{title}, RMS error {error:.3f}" if error else title, fontsize=10)
        axes.set_axis_off()
    save(figure, name)
