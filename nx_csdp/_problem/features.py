"""Points in float32, laid out so that one matrix product bounds their squared distances."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats

# The error bound in `features_of` needs dimensions * 2 ** -24 to be small.
MOST_DIMENSIONS = 1 << 16
# Coordinates are scaled to below 2 ** 10. Those below 2 ** -50 become 0, to keep products normal.
BITS, NEGLIGIBLE = 10, 2.0**-50
ENTRIES_AT_ONCE = 1 << 16


class Features(NamedTuple):
    # A column for each point: its coordinates, its squared length with a margin, and 1.
    columns: NDArray[np.float32]
    zoom: float  # The power of two that the coordinates were multiplied by.


def features_of(points: Floats, farthest: bool) -> Features:
    """Return features whose products are lower bounds on the squared distances.

    With ``farthest`` they are upper bounds instead.

    A float32 sum of ``d + 2`` products, in any order, is off by at most ``(d + 2) * 2 ** -24`` of
    the sum of their absolute values, to first order. That sum is at most twice the two squared
    lengths, so each point can carry its own margin. The rest of the margin covers the second order,
    the rounding of the coordinates, and a few later operations on the bound.
    """
    count, dimensions = points.shape
    centre = np.median(points[:: 1 + count // 64], axis=0)
    zoom = 2.0 ** (BITS - math.frexp(np.ptp(points, axis=0).max())[1])
    lean = 1 if farthest else -1
    stretch = 1 + lean * 1.25 * (dimensions + 16) * 2.0**-23
    columns = np.ones((dimensions + 2, count), dtype=np.float32)
    height = 1 + ENTRIES_AT_ONCE // dimensions
    for start in range(0, count, height):
        part = slice(start, start + height)
        moved = (points[part] - centre) * zoom
        columns[-2, part] = stretch * np.einsum("ij,ij->i", moved, moved) + lean * 2.0**-50
        columns[:-2, part] = np.where(np.abs(moved) < NEGLIGIBLE, 0, moved).T
    return Features(columns, zoom)
