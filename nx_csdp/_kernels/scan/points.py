"""Distances computed on demand, with a k-d tree to skip the boxes that cannot matter."""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.scan.boxes import Boxes
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import asin, fabs, sqrt

    from nx_csdp._kernels.scan.shortlist import NOBODY

METRICS = ("euclidean", "manhattan", "cosine", "haversine", "chebyshev", "sqeuclidean")
EUCLIDEAN, MANHATTAN, COSINE, HAVERSINE, CHEBYSHEV = range(5)
ABSENT = float("inf")
ROUNDING = 2.0**-48  # Above the relative error that one axis adds to a square or a unit length.


class PointSource(Source):
    """For cosine and haversine distances the points must lie on the unit sphere.

    With ``split`` above 0, edges run only between the nodes below it and the others.

    A box's bound goes through the same monotone operations as a distance, in the same order, so
    rounding never puts it on the wrong side.
    """

    def __init__(
        self, metric: str, coordinates: NDArray[np.float64], boxes: Boxes, split: int
    ) -> None:
        self.metric = METRICS.index(metric)
        self.dimensions = boxes.dimensions
        self.split = split
        order = np.asarray(boxes.node)
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        self.coordinates = view(coordinates.take(order, axis=0), np.float64)
        self.node, self.rank = view(order, np.int32), view(rank, np.int32)
        self.leaves, self.low, self.high = boxes.leaves, boxes.low, boxes.high
        self.start = view(np.arange(self.leaves + 1) * len(order) // self.leaves, np.int32)
        self.rounded = view(np.empty(len(order)), np.float64)
        self.potential = int64s(4 * self.leaves)
        self.leader = int32s(4 * self.leaves)
        self.rest = int64s(4 * self.leaves)

    def distance(self, total: float) -> float:
        """The distance, from the sum over the axes of squared (or absolute) differences."""
        if self.metric == EUCLIDEAN:
            return sqrt(total)
        if self.metric == COSINE:
            return total / 2
        if self.metric == HAVERSINE:
            return 2 * asin(min(sqrt(total) / 2, 1.0))
        return total

    def to_point(self, here: int, there: int) -> float:
        """One axis's term of a distance, from two places in `coordinates`."""
        step = self.coordinates[here] - self.coordinates[there]
        return fabs(step) if self.metric == MANHATTAN else step * step

    def to_box(self, here: int, there: int, farthest: bool) -> float:
        step = self.step_to_box(here, there, farthest)
        return step if self.metric == MANHATTAN else step * step

    def step_to_box(self, here: int, there: int, farthest: bool) -> float:
        below = self.low[there] - self.coordinates[here]
        above = self.coordinates[here] - self.high[there]
        return -min(below, above) if farthest else max(below, above, 0.0)

    def between(self, one: int, other: int) -> float:
        """Return the distance between the points of two ranks. Four partial sums keep it quick."""
        here, there = one * self.dimensions, other * self.dimensions
        a = b = c = d = 0.0
        if self.metric == CHEBYSHEV:
            for axis in range(self.dimensions):
                a = max(a, fabs(self.coordinates[here + axis] - self.coordinates[there + axis]))
            return a
        for axis in range(0, self.dimensions & -4, 4):
            a += self.to_point(here + axis, there + axis)
            b += self.to_point(here + axis + 1, there + axis + 1)
            c += self.to_point(here + axis + 2, there + axis + 2)
            d += self.to_point(here + axis + 3, there + axis + 3)
        total = (a + c) + (b + d)
        for axis in range(self.dimensions & -4, self.dimensions):
            total += self.to_point(here + axis, there + axis)
        return self.distance(total)

    def best_in_box(self, rank: int, box: int, farthest: bool) -> float:
        """Return the least distance from a point to a box, or with ``farthest`` the greatest."""
        here, there = rank * self.dimensions, box * self.dimensions
        a = b = c = d = 0.0
        if self.metric == CHEBYSHEV:
            for axis in range(self.dimensions):
                a = max(a, self.step_to_box(here + axis, there + axis, farthest))
            return a
        if farthest and (self.metric == COSINE or self.metric == HAVERSINE):
            return self.farthest_on_sphere(here, there)
        for axis in range(0, self.dimensions & -4, 4):
            a += self.to_box(here + axis, there + axis, farthest)
            b += self.to_box(here + axis + 1, there + axis + 1, farthest)
            c += self.to_box(here + axis + 2, there + axis + 2, farthest)
            d += self.to_box(here + axis + 3, there + axis + 3, farthest)
        total = (a + c) + (b + d)
        for axis in range(self.dimensions & -4, self.dimensions):
            total += self.to_box(here + axis, there + axis, farthest)
        return self.distance(total)

    def farthest_on_sphere(self, here: int, there: int) -> float:
        """A box's far corner sticks out of the sphere, so also use |u - v|^2 = 4 - |u + v|^2."""
        corner = opposite = 0.0
        for axis in range(self.dimensions):
            corner += self.to_box(here + axis, there + axis, True)
            place = self.coordinates[here + axis]
            step = max(self.low[there + axis] + place, -place - self.high[there + axis], 0.0)
            opposite += step * step
        error = ROUNDING * (self.dimensions + 8)
        return self.distance(min(corner * (1 + error), 4 - opposite + error))

    def side(self, node: int) -> int:
        """1 for the nodes below the split, and 0 for the others."""
        return node < self.split

    def far_side(self, node: int) -> int:
        """The side of a node's partners."""
        return 0 < self.split <= node

    def weight(self, one: int, other: int) -> float:
        if self.side(other) != self.far_side(one):
            return ABSENT
        return self.between(self.rank[one], self.rank[other])

    def prepare(self, prices: Prices) -> None:
        for half in range(4 * self.leaves):
            self.potential[half] = self.rest[half] = NOBODY
        for leaf in range(self.leaves):
            for rank in range(self.start[leaf], self.start[leaf + 1]):
                node = self.node[rank]
                half = 2 * (self.leaves + leaf) + self.side(node)
                self.rounded[rank] = prices.potential[node]
                self.admit(prices, half, prices.potential[node], prices.position[node])
        for half in range(4 * self.leaves - 1, 3, -1):
            around = (half >> 2 << 1) + (half & 1)
            self.rest[around] = max(self.rest[around], self.rest[half])
            self.admit(prices, around, self.potential[half], self.leader[half])

    def admit(self, prices: Prices, half: int, potential: int, position: int) -> None:
        """Add a node, or the leader of a smaller box, to one side of a box."""
        if potential > self.potential[half]:
            potential, self.potential[half] = self.potential[half], potential
            position, self.leader[half] = self.leader[half], position
        if potential > NOBODY:
            worth = potential - prices.set_dual(position, self.leader[half])
            self.rest[half] = max(self.rest[half], worth)

    def offer_edges(self, shortlist: Shortlist) -> None:
        """Search the node's own leaf, and then the other half of each box around it."""
        own = self.rank[shortlist.node]
        if shortlist.prices.scale < 0:
            self.search(shortlist, own, 1, self.best_in_box(own, 1, True))
            return
        box = self.leaves + ((own + 1) * self.leaves - 1) // len(self.node)
        self.search(shortlist, own, box, 0.0)
        while box > 1:
            self.search(shortlist, own, box ^ 1, self.best_in_box(own, box ^ 1, False))
            box >>= 1

    def search(self, shortlist: Shortlist, own: int, box: int, best: float) -> None:
        """Offer the edges from rank ``own`` into a box.

        No such edge has a better weight than ``best``.
        """
        side, unit = self.far_side(shortlist.node), 2 * shortlist.prices.scale
        half = 2 * box + side
        if unit * best - self.potential[half] > shortlist.cutoff:
            return
        worth = shortlist.worth(self.potential[half], self.leader[half])
        if not shortlist.could_take(best, max(worth, self.rest[half])):
            return
        if box >= self.leaves:
            start, stop = self.start[box - self.leaves], self.start[box - self.leaves + 1]
            shortlist.work += (stop - start) * (self.dimensions + 8)
            for rank in range(start, stop):
                if self.side(self.node[rank]) == side:
                    weight = self.between(own, rank)
                    if unit * weight - self.rounded[rank] <= shortlist.cutoff:
                        shortlist.offer(self.node[rank], weight)
            return

        shortlist.work += 4 * (self.dimensions + 16)
        left, right = 2 * box, 2 * box + 1
        left_best = self.best_in_box(own, left, unit < 0)
        right_best = self.best_in_box(own, right, unit < 0)
        difference = unit * (right_best - left_best)
        difference -= self.potential[2 * right + side] - self.potential[2 * left + side]
        # On a tie, prefer the half nearer in rank, so that equal points do not all pick the same
        # partners.
        if (
            shortlist.prefers_second(difference, box)
            if unit < 0
            else difference < 0 or (difference == 0 and self.first_rank(right) <= own)
        ):
            left, right, left_best, right_best = right, left, right_best, left_best
        self.search(shortlist, own, left, left_best)
        self.search(shortlist, own, right, right_best)

    def first_rank(self, box: int) -> int:
        while box < self.leaves:
            box *= 2
        return self.start[box - self.leaves]
