"""Distances computed on demand, with a k-d tree to skip the boxes that cannot matter."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import asin, fabs, sqrt

METRICS = ("euclidean", "manhattan", "cosine", "haversine", "sqeuclidean")
EUCLIDEAN, MANHATTAN, COSINE, HAVERSINE = range(4)


class PointSource(Source):
    """For cosine and haversine distances the points must lie on the unit sphere.

    A box's bound goes through the same rising operations as a distance, in the same order, so
    rounding never puts it on the wrong side.
    """

    def __init__(
        self,
        metric: str,
        coordinates: NDArray[np.float64],
        order: NDArray[Any],
        low: NDArray[np.float64],
        high: NDArray[np.float64],
    ) -> None:
        self.metric = METRICS.index(metric)
        self.dimensions = coordinates.shape[1]
        self.coordinates = view(coordinates[order], np.float64)
        self.node = view(order, np.int32)
        self.rank = view(np.argsort(order), np.int32)
        self.leaves = len(low) // 2
        self.low = view(low, np.float64)
        self.high = view(high, np.float64)
        self.potential = int64s(len(low))
        self.first = int32s(len(low))
        self.last = int32s(len(low))

    def distance(self, total: float) -> float:
        """The distance, from the sum over the axes of squared (or absolute) differences."""
        if self.metric == EUCLIDEAN:
            return sqrt(total)
        if self.metric == COSINE:
            return total / 2
        if self.metric == HAVERSINE:
            return 2 * asin(min(sqrt(total) / 2, 1.0))
        return total

    def between(self, one: int, other: int) -> float:
        """The distance between the points of two ranks."""
        total = 0.0
        for axis in range(self.dimensions):
            step = self.coordinates[one * self.dimensions + axis]
            step -= self.coordinates[other * self.dimensions + axis]
            total += fabs(step) if self.metric == MANHATTAN else step * step
        return self.distance(total)

    def best_in_box(self, rank: int, box: int, farthest: bool) -> float:
        total = 0.0
        for axis in range(self.dimensions):
            here = self.coordinates[rank * self.dimensions + axis]
            below = self.low[box * self.dimensions + axis] - here
            above = here - self.high[box * self.dimensions + axis]
            step = -min(below, above) if farthest else max(below, above, 0.0)
            total += step if self.metric == MANHATTAN else step * step
        return self.distance(total)

    def leaf_start(self, box: int) -> int:
        return (box - self.leaves) * len(self.node) // self.leaves

    def weight(self, one: int, other: int) -> float:
        return self.between(self.rank[one], self.rank[other])

    def prepare(self, prices: Prices) -> None:
        for box in range(self.leaves, 2 * self.leaves):
            node = self.node[self.leaf_start(box)]
            self.potential[box] = prices.potential[node]
            self.first[box] = self.last[box] = prices.position[node]
            for rank in range(self.leaf_start(box) + 1, self.leaf_start(box + 1)):
                node = self.node[rank]
                self.potential[box] = max(self.potential[box], prices.potential[node])
                self.first[box] = min(self.first[box], prices.position[node])
                self.last[box] = max(self.last[box], prices.position[node])
        for box in range(self.leaves - 1, 0, -1):
            self.potential[box] = max(self.potential[2 * box], self.potential[2 * box + 1])
            self.first[box] = min(self.first[2 * box], self.first[2 * box + 1])
            self.last[box] = max(self.last[2 * box], self.last[2 * box + 1])

    def offer_edges(self, shortlist: Shortlist) -> None:
        own = self.rank[shortlist.node]
        self.search(shortlist, 1, self.best_in_box(own, 1, shortlist.prices.scale < 0))

    def search(self, shortlist: Shortlist, box: int, best: float) -> None:
        """Offer the edges into a box, none of which weighs better than ``best``."""
        if not shortlist.could_take(best, self.potential[box], self.first[box], self.last[box]):
            return
        own = self.rank[shortlist.node]
        unit = 2 * shortlist.prices.scale
        if box >= self.leaves:
            for rank in range(self.leaf_start(box), self.leaf_start(box + 1)):
                weight = self.between(own, rank)
                if unit * weight - shortlist.prices.rounded[self.node[rank]] <= shortlist.cutoff:
                    shortlist.offer(self.node[rank], weight)
            return

        left, right = 2 * box, 2 * box + 1
        left_best = self.best_in_box(own, left, unit < 0)
        right_best = self.best_in_box(own, right, unit < 0)
        lead = unit * (right_best - left_best) - (self.potential[right] - self.potential[left])
        if lead == 0:
            # Equal points take partners of a rank near their own, not all the same few.
            middle = right
            while middle < self.leaves:
                middle *= 2
            lead = self.leaf_start(middle) - own - 0.5
        if lead < 0:
            left, right, left_best, right_best = right, left, right_best, left_best
        self.search(shortlist, left, left_best)
        self.search(shortlist, right, right_best)
