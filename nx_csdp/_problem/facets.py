"""Distances that are the greatest of a few linear functions of the step between two points."""

from itertools import product
from typing import NamedTuple

import numpy as np

from nx_csdp._problem.edges import Floats

# Each facet takes a few numbers of memory for each point, and a scan's time for a few pairs.
MOST_FACETS = 256
# Points within STRAIGHT * extent of a line are on it but for the rounding of their coordinates.
STRAIGHT = 2.0**-42


class Facets(NamedTuple):
    """The distance from ``u`` to ``v`` is ``max(normals @ (points[v] - points[u]))``, or nearly."""

    points: Floats  # Moved to the origin, so that sums of coordinates round little.
    normals: Floats  # A row for each facet. Row -1 - i is the opposite of row i.
    error: float  # No distance is longer than the facets' by more than this.


def facets_of(coordinates: Floats, metric: str) -> Facets | None:
    """Manhattan and Chebyshev distances have facets, and so have Euclidean ones along a line."""
    if metric not in ("manhattan", "chebyshev", "euclidean") or not coordinates.size:
        return None
    points, aside = coordinates - coordinates[0], 0.0
    if metric == "euclidean":
        points, aside = along_a_line(points)
        if aside > STRAIGHT * np.ptp(points):
            return None
    count, dimensions = points.shape
    if (2**dimensions if metric == "manhattan" else 2 * dimensions) > min(count // 4, MOST_FACETS):
        return None
    if metric == "manhattan":
        normals = np.array(list(product((1.0, -1.0), repeat=dimensions)))
    else:
        normals = np.vstack([np.eye(dimensions), -np.eye(dimensions)[::-1]])
    highest = (np.abs(normals) @ np.abs(points).max(axis=0)).max()
    terms = 1 if metric == "chebyshev" else coordinates.shape[1]  # Each rounds a height once.
    return Facets(points, normals, 2 * aside + 2.0**-50 * (terms + 4) * float(highest))


def along_a_line(points: Floats) -> tuple[Floats, float]:
    """Project on the line from the origin through the farthest point.

    Returns a column of places along the line, and the greatest distance of a point from it.
    """
    squares = np.einsum("ij,ij->i", points, points)
    direction = points[squares.argmax()] / (np.sqrt(squares.max()) or 1)
    along = np.einsum("ij,j->i", points, direction)[:, None]
    aside = points - along * direction
    return along, float(np.sqrt(np.einsum("ij,ij->i", aside, aside).max()))
