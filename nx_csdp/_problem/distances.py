"""The weights that a cloud of points stands for, and its k-d tree."""

import numpy as np

from nx_csdp._kernels.scan.points import PointSource
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.points import Points
from nx_csdp._problem.weights import AllPairs

POINTS_IN_LEAF = 8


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
        return self.from_squares(np.einsum("...i,...i", steps, steps))

    def from_squares(self, squares: Floats) -> Floats:
        """The distances that squared straight lengths stand for, in any metric but manhattan."""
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
