"""The complete graph on a cloud of points."""

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.scan.points import METRICS, PointSource
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.weights import AllPairs

POINTS_IN_LEAF = 8
# Squares of differences must neither overflow nor vanish.
SMALLEST_EXTENT, LARGEST_EXTENT = 1e-130, 1e130


class Points:
    """The complete graph on the rows of ``X``, weighted by distance and never materialised.

    Answers are exact over all pairs, in memory linear in the number of points.

    Parameters
    ----------
    X : array_like of shape (points, dimensions)
        Finite coordinates. They are copied, as float64.
    metric : {"euclidean", "sqeuclidean", "manhattan", "cosine", "haversine"}
        ``"cosine"`` is one less the cosine of the angle between two rows. ``"haversine"`` takes
        rows of latitude and longitude in radians, and gives distances on the unit sphere.

    Examples
    --------
    >>> import nx_csdp
    >>> corners = nx_csdp.Points([[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> nx_csdp.solve(corners, 2, maximize=False).weight
    14.0
    """

    __module__ = "nx_csdp"

    def __init__(self, X: ArrayLike, metric: str = "euclidean") -> None:
        if metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}; got {metric!r}")
        given = np.asarray(X)
        if given.dtype.kind not in "biuf":
            raise TypeError(f"X must be a dense array of real numbers, not of {given.dtype}")
        if given.ndim != 2 or given.shape[1] == 0:
            raise ValueError(f"X must have the shape (points, dimensions), not {given.shape}")
        coordinates = given.astype(np.float64, order="C")
        for row in np.flatnonzero(~np.isfinite(coordinates).all(axis=1))[:1]:
            raise ValueError(f"point {row} has a coordinate that is not finite")
        if metric == "cosine":
            coordinates = _directions(coordinates)
        elif metric == "haversine":
            coordinates = _on_globe(coordinates)
        elif len(coordinates):
            extent = float((coordinates.max(axis=0) / 2 - coordinates.min(axis=0) / 2).max())
            if extent and not SMALLEST_EXTENT < extent < LARGEST_EXTENT:
                raise ValueError(
                    f"the points must span between {SMALLEST_EXTENT} and {LARGEST_EXTENT}; "
                    "rescale them"
                )
        self._coordinates = coordinates
        self._metric = metric

    def __len__(self) -> int:
        return len(self._coordinates)

    def __repr__(self) -> str:
        return f"<Points: {len(self)} points, {self._metric}>"


def _directions(rows: Floats) -> Floats:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    for row in np.flatnonzero(largest == 0)[:1]:
        raise ValueError(f"point {row} is all zeros, so it has no cosine distance")
    rows = rows / largest
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _on_globe(rows: Floats) -> Floats:
    if rows.shape[1] != 2 or np.abs(rows[:, 0]).max(initial=0) > np.pi / 2 + 1e-6:
        raise ValueError("haversine takes two columns, latitude and longitude, in radians")
    latitude, longitude = rows.T
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)


class Distances(AllPairs):
    """The weights of `Points`."""

    def __init__(self, points: Points) -> None:
        self.coordinates, self.metric = points._coordinates, points._metric
        self.node_count = len(points)
        self.reach = np.full(self.node_count, self.node_count - 1)
        self.row_work = self.coordinates.size
        self.integer = False
        self.whole = self.metric in ("manhattan", "sqeuclidean") and bool(
            (self.coordinates == np.floor(self.coordinates)).all()
        )
        order, low, high = _split_into_boxes(self.coordinates)
        self.order = order
        self.least = 0.0
        self.greatest = float(self.lengths(high[1] - low[1]))
        self.kernel = PointSource(self.metric, self.coordinates, order, low, high)

    def lengths(self, steps: Floats) -> Floats:
        """The distances that differences of coordinates, along the last axis, stand for."""
        if self.metric == "manhattan":
            return np.abs(steps).sum(axis=-1)
        squares = np.einsum("...i,...i", steps, steps)
        if self.metric == "euclidean":
            return np.sqrt(squares)
        if self.metric == "haversine":
            return 2 * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
        return squares / 2 if self.metric == "cosine" else squares

    def rows(self, start: int, stop: int) -> Floats:
        return self.lengths(self.coordinates[start:stop, None] - self.coordinates[start:])


def _split_into_boxes(coordinates: Floats) -> tuple[Integers, Floats, Floats]:
    """Build a k-d tree a level at a time; return its order of the points and its boxes."""
    count, dimensions = coordinates.shape
    leaves = 1 << (count // (2 * POINTS_IN_LEAF)).bit_length()
    order = np.arange(count)
    low, high = np.zeros((2, 2 * leaves, dimensions))
    boxes = 1
    while count:
        starts = np.arange(boxes + 1) * count // boxes
        placed = coordinates[order]
        level = slice(boxes, 2 * boxes)
        low[level] = np.minimum.reduceat(placed, starts[:-1])
        high[level] = np.maximum.reduceat(placed, starts[:-1])
        if boxes == leaves:
            break
        # One sort splits every box: the key is the box's number plus a share of its longest side.
        sides = high[level] - low[level]
        box = np.repeat(np.arange(boxes), np.diff(starts))
        axis, longest = sides.argmax(axis=1)[box], sides.max(axis=1)[box]
        along = placed[np.arange(count), axis] - low[level][box, axis]
        order = order[np.argsort(box + along / np.where(longest, 2 * longest, 1))]
        boxes *= 2
    return order, low, high
