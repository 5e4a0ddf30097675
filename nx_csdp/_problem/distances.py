"""The weights that a cloud of points stands for, and its k-d tree."""

from functools import cached_property

import numpy as np

from nx_csdp._kernels.scan.boxes import Boxes
from nx_csdp._kernels.scan.points import PointSource
from nx_csdp._problem.edges import Floats, Integers, Mask
from nx_csdp._problem.features import Features, features_of
from nx_csdp._problem.points import Cloud
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK, AllPairs


class Distances(AllPairs):
    """The weights of `Points`. With ``rows``, only the first so many are joined to the others."""

    def __init__(self, points: Cloud, rows: int | None = None) -> None:
        self.coordinates, self.metric = points._coordinates, points._metric
        self.node_count = count = len(points)
        if rows is None:
            self.split, self.reach = 0, np.full(count, count - 1)
        else:
            # With no rows, all nodes lie below the split, as they do with no columns.
            self.split = rows or count
            self.reach = np.repeat([count - rows, rows], [rows, count - rows])
        self.row_work = self.coordinates.size
        self.integer = False
        self.whole = self.metric in ("manhattan", "sqeuclidean") and bool(
            (self.coordinates == np.floor(self.coordinates)).all()
        )
        boxes = Boxes(self.coordinates)
        self.order = np.asarray(boxes.node, dtype=np.int64)
        low, high = (
            np.reshape(ends, (-1, self.coordinates.shape[1]))[1] for ends in (boxes.low, boxes.high)
        )
        self.least = 0.0
        self.greatest = float(self.lengths(high - low))
        self.kernel = PointSource(self.metric, self.coordinates, boxes, self.split)
        self._features: dict[bool, Features] = {}

    def features(self, farthest: bool) -> Features:
        if farthest not in self._features:
            self._features[farthest] = features_of(self.coordinates, farthest)
        return self._features[farthest]

    @cached_property
    def original(self) -> Integers:
        """For each node, one at the very same point. Equal points nearly always name the same."""
        points = self.coordinates
        shadow = np.einsum("ij,j->i", points, np.random.default_rng(0).random(points.shape[1]))
        _, firsts, kind = np.unique(shadow, return_index=True, return_inverse=True)
        original = firsts[kind]
        copies = np.flatnonzero(original != np.arange(self.node_count))
        for part in np.array_split(copies, 1 + points.size // ENTRIES_IN_BLOCK):
            differing = part[(points[part] != points[original[part]]).any(axis=1)]
            original[differing] = differing
        return original

    def joins(self, one: Integers, other: Integers) -> Mask:
        """Which pairs of nodes are edges."""
        return (one < self.split) != (other < self.split) if self.split else one != other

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
        lengths = self.lengths(self.coordinates[start:stop, None] - self.coordinates[start:])
        nodes = np.arange(start, self.node_count)
        return np.where(self.joins(nodes[: stop - start, None], nodes), lengths, np.inf)
