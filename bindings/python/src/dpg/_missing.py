"""Data of which a NumPy mask says that some are missing."""

from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import numbers
from ._catalogue import BoundedQuadratic, DiagonalQuadratic
from ._function import Function
from ._rules import translate


def known_distance(name: str, data: ArrayLike, lo: float = -inf, hi: float = inf) -> Function:
    """Half the squared distance from the entries that are not masked, on lo <= x <= hi."""
    known = ~np.ma.getmaskarray(np.asanyarray(data)).ravel()
    if not known.any():
        raise ValueError(f"{name} has only masked entries; expected at least one that is known")
    center = numbers(name, np.ma.filled(data, 0)).ravel()
    if isfinite(lo) or isfinite(hi):
        return translate(BoundedQuadratic(1.0 * known, 0, lo - center, hi - center), center)
    return translate(DiagonalQuadratic(1.0 * known), center)
