"""A tree for finding the best far partners under Euclidean distance.

An edge's slack is minus its length, scaled, less the potentials of its ends.

Near the optimum, a point's potential falls as fast as the point moves away from its partners. So
its best partners lie along a line, and a box around some of them bounds nothing. Here each cell is
a thin *wedge* along such lines, held in a cone whose apex is about where the lines meet. A point's
*reach* is its distance from that apex. Moving a point towards the apex brings it nearer to any
other point by at most the reach that it loses. So each point is moved to the cell's least reach,
where all lie on one small cap, and the loss is added to its potential. The two nearly cancel.

The directions only decide how quick a scan is. Any would give the same slacks.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import check_signals, float64s, identity, int32s, view
from nx_csdp._kernels.scan.selection import Selection
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import sqrt

    from nx_csdp._kernels.scan.shortlist import scramble

    AXES = 3  # Points in the plane get a third coordinate of 0.


POINTS_IN_LEAF = 8
ROUNDING = 2.0**-46  # Rounding moves no bound or distance by more than ROUNDING * diameter.
# A cell gets no cone if some point's depth is at most NEAR_APEX * diameter.
NEAR_APEX = 1e-9
ENDLESS = float("inf")


class WedgeSource(Source):
    """Cell 1 holds all points, and cell c is halved into 2c and 2c + 1.

    ``outward`` has a unit vector, or 0, for each point: the direction from its partners to it.
    ``exact`` gives the weights. Scans must maximise.
    """

    def __init__(
        self,
        exact: Source,
        points: NDArray[np.float64],
        outward: NDArray[np.float64],
        diameter: float,
    ) -> None:
        count, padding = len(points), ((0, 0), (0, AXES - points.shape[1]))
        self.exact, self.diameter = exact, diameter
        self.leaves = 1 << (count // (2 * POINTS_IN_LEAF)).bit_length()
        self.levels = int(self.leaves).bit_length() - 1
        self.node = identity(count)
        self.start = view(np.arange(self.leaves + 1) * count // self.leaves, np.int32)
        self.apex, self.axis = float64s(2 * self.leaves * AXES), float64s(2 * self.leaves * AXES)
        self.least_reach, self.greatest = float64s(2 * self.leaves), float64s(2 * self.leaves)
        self.rim_depth, self.rim_radius = float64s(2 * self.leaves), float64s(2 * self.leaves)
        self.first, self.last = int32s(2 * self.leaves), int32s(2 * self.leaves)
        self.potential, self.key = float64s(count), float64s(count)
        self.selection = Selection(count)
        points, outward = np.pad(points, padding), np.pad(outward, padding)
        for level in range(self.levels + 1):
            self.point, self.outward = view(points, np.float64), view(outward, np.float64)
            self.build_level(1 << level)
            if 1 << level < self.leaves:
                order = np.asarray(self.selection.values) & 0x7FFFFFFF
                points, outward = points.take(order, axis=0), outward.take(order, axis=0)
                self.node = view(np.asarray(self.node).take(order), np.int32)
            check_signals()
        self.rank = view(np.argsort(self.node), np.int32)

    def build_level(self, cells: int) -> None:
        leaves_in_cell = self.leaves // cells
        with cython.nogil:
            for place in range(cells):
                leaf = place * leaves_in_cell
                start, stop = self.start[leaf], self.start[leaf + leaves_in_cell]
                self.enclose(cells + place, start, stop)
                if leaves_in_cell > 1:
                    self.choose_keys(cells + place, start, stop)
                    self.halve(start, self.start[leaf + (leaves_in_cell >> 1)], stop)

    def enclose(self, cell: int, start: int, stop: int) -> None:
        """Fit a cone to the cell, along the mean direction and through the mean point."""
        at, length = AXES * cell, 0.0
        for axis in range(AXES):
            direction = offset = 0.0
            for rank in range(start, stop):
                direction += self.outward[AXES * rank + axis]
                offset += self.point[AXES * rank + axis] - self.point[AXES * start + axis]
            self.axis[at + axis] = direction
            self.apex[at + axis] = self.point[AXES * start + axis] + offset / (stop - start)
            length += direction * direction
        for axis in range(AXES):
            self.axis[at + axis] = (
                self.axis[at + axis] / sqrt(length) if length > 0.25 else axis == 0
            )
        behind = self.focal_length(cell, start, stop)
        for axis in range(AXES):
            self.apex[at + axis] -= behind * self.axis[at + axis]
        # The squares of the least reach, and of the tangent of the widest angle with the axis.
        least, widest = ENDLESS, 0.0
        for rank in range(start, stop):
            depth = self.depth(cell, rank)
            square = self.square_from_axis(cell, rank, depth)
            least = min(least, depth * depth + square)
            if depth <= NEAR_APEX * self.diameter:
                return  # With the cap left at 0, the cell is bounded as a ball about the apex.
            widest = max(widest, square / (depth * depth))
        self.least_reach[cell] = sqrt(least)
        self.rim_depth[cell] = sqrt(least / (1 + widest))
        self.rim_radius[cell] = self.rim_depth[cell] * sqrt(widest)

    def focal_length(self, cell: int, start: int, stop: int) -> float:
        """Return how far behind the mean point the lines meet, by least squares.

        `apex` must hold the mean point.
        """
        spread = divergence = 0.0
        for rank in range(start, stop):
            depth = self.depth(cell, rank)
            spread += self.square_from_axis(cell, rank, depth)
            divergence -= depth * self.cosine(cell, rank)
            for axis in range(AXES):
                step = self.point[AXES * rank + axis] - self.apex[AXES * cell + axis]
                divergence += step * self.outward[AXES * rank + axis]
        return spread / divergence if spread < self.diameter * divergence else self.diameter

    def reach(self, cell: int, rank: int) -> float:
        total = 0.0
        for axis in range(AXES):
            step = self.point[AXES * rank + axis] - self.apex[AXES * cell + axis]
            total += step * step
        return sqrt(total)

    def depth(self, cell: int, rank: int) -> float:
        total = 0.0
        for axis in range(AXES):
            step = self.point[AXES * rank + axis] - self.apex[AXES * cell + axis]
            total += step * self.axis[AXES * cell + axis]
        return total

    def square_from_axis(self, cell: int, rank: int, depth: float) -> float:
        total = 0.0
        for axis in range(AXES):
            step = self.point[AXES * rank + axis] - self.apex[AXES * cell + axis]
            step -= depth * self.axis[AXES * cell + axis]
            total += step * step
        return total

    def cosine(self, cell: int, rank: int) -> float:
        total = 0.0
        for axis in range(AXES):
            total += self.outward[AXES * rank + axis] * self.axis[AXES * cell + axis]
        return total

    def choose_keys(self, cell: int, start: int, stop: int) -> None:
        """Fill `key` with the value by which to halve the cell: `far_side` on its widest axis."""
        for rank in range(start, stop):
            self.key[rank] = self.depth(cell, rank)
        widest, width = 0, -1.0
        for axis in range(AXES):
            low, high = ENDLESS, -ENDLESS
            for rank in range(start, stop):
                side = self.far_side(cell, rank, axis)
                low, high = min(low, side), max(high, side)
            if high - low > width:
                widest, width = axis, high - low
        for rank in range(start, stop):
            self.key[rank] = self.far_side(cell, rank, widest)

    def far_side(self, cell: int, rank: int, axis: int) -> float:
        """Return one coordinate of the point's offset from the cell's axis, once moved outward.

        The point moves by `diameter` along its own direction. `key` must hold its depth.
        """
        step = self.point[AXES * rank + axis] - self.apex[AXES * cell + axis]
        step += self.diameter * self.outward[AXES * rank + axis]
        along = self.key[rank] + self.diameter * self.cosine(cell, rank)
        return step - along * self.axis[AXES * cell + axis]

    def halve(self, start: int, middle: int, stop: int) -> None:
        low, high = ENDLESS, -ENDLESS
        for rank in range(start, stop):
            low, high = min(low, self.key[rank]), max(high, self.key[rank])
        for rank in range(start, stop):
            share = (self.key[rank] - low) / (high - low) if high > low else 0.0
            self.selection.values[rank] = (
                cython.cast(cython.longlong, share * 0x3FFFFFFF) << 32 | rank
            )
        self.selection.select(start, stop, middle)

    def weight(self, one: int, other: int) -> float:
        return self.exact.weight(one, other)

    def prepare(self, prices: Prices) -> None:
        unit = -2 * prices.scale
        for cell in range(2 * self.leaves):
            self.greatest[cell] = -ENDLESS
            self.first[cell], self.last[cell] = len(self.node), 0
        for leaf in range(self.leaves):
            for rank in range(self.start[leaf], self.start[leaf + 1]):
                self.potential[rank] = prices.rounded[self.node[rank]]
                cell, position = self.leaves + leaf, prices.position[self.node[rank]]
                while cell:
                    worth = self.potential[rank] + unit * self.reach(cell, rank)
                    self.greatest[cell] = max(self.greatest[cell], worth)
                    self.first[cell] = min(self.first[cell], position)
                    self.last[cell] = max(self.last[cell], position)
                    cell >>= 1

    def offer_edges(self, shortlist: Shortlist) -> None:
        self.search(shortlist, self.rank[shortlist.node], 1)

    def search(self, shortlist: Shortlist, own: int, cell: int) -> None:
        """Offer the edges from rank ``own`` into a cell.

        A thinned scan stops ``thinning`` levels above the leaves, and there takes one point in
        ``2 ** thinning``. Picking edges by their ends, as other sources do, would open every leaf.
        """
        unit = -2 * shortlist.prices.scale
        margin = unit * ROUNDING * self.diameter
        thinning = min(shortlist.prices.thinning, self.levels)
        if cell << thinning >= self.leaves:
            leaf = (cell << thinning) - self.leaves
            start, stop = self.start[leaf], self.start[leaf + (1 << thinning)]
            rank = start + (scramble(scramble(shortlist.node) + cell) << thinning >> 31)
            while rank < stop:
                shortlist.work += 6
                key = -unit * self.distance(own, rank) - self.potential[rank]
                if key <= shortlist.cutoff + margin:
                    shortlist.work += 20
                    partner = self.node[rank]
                    shortlist.consider(partner, self.weight(shortlist.node, partner))
                rank += 1 << thinning
            return
        shortlist.work += 40
        one, other = 2 * cell, 2 * cell + 1
        one_key, other_key = (
            self.least_key(shortlist, own, one),
            self.least_key(shortlist, own, other),
        )
        # The half on the node's own line comes first. A wide cell's bound says little.
        if shortlist.prefers_second(self.cosine(other, own) - self.cosine(one, own), cell):
            one, other, one_key, other_key = other, one, other_key, one_key
        if one_key <= shortlist.cutoff + margin:
            self.search(shortlist, own, one)
        if other_key <= shortlist.cutoff + margin:
            self.search(shortlist, own, other)

    def least_key(self, shortlist: Shortlist, own: int, cell: int) -> float:
        """Bound ``slack + potential[node]`` from below, over the node's edges into the cell."""
        key = 2 * shortlist.prices.scale * self.farthest(cell, own)
        key -= self.greatest[cell]
        if shortlist.prices.nested:
            position = shortlist.prices.position[shortlist.node]
            low, high = min(position, self.first[cell]), max(position, self.last[cell])
            key += (1 - ROUNDING) * shortlist.prices.set_dual(low, high) if low < high else 0
        return key

    def farthest(self, cell: int, own: int) -> float:
        """Bound ``distance - reach`` from above, over the edges from rank ``own`` into the cell."""
        depth = self.depth(cell, own)
        across = sqrt(self.square_from_axis(cell, own, depth))
        # The cap's farthest place is on its rim, unless the line through the apex hits the cap.
        if depth * self.rim_radius[cell] + across * self.rim_depth[cell] > 0:
            depth, across = depth - self.rim_depth[cell], across + self.rim_radius[cell]
            return sqrt(depth * depth + across * across) - self.least_reach[cell]
        return sqrt(depth * depth + across * across)

    def distance(self, one: int, other: int) -> float:
        total = 0.0
        for axis in range(AXES):
            step = self.point[AXES * one + axis] - self.point[AXES * other + axis]
            total += step * step
        return sqrt(total)
