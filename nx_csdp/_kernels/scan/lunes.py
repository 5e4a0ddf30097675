"""The tree of `wedges.py` on the unit sphere, where the lines are great circles.

A point's *circle* is the great circle that comes from its partners and runs on through it. It is
named by its *pole*: the unit vector about which it turns counterclockwise. A point's partners have
the same circle the other way round, and so the opposite pole. Here `outward` holds each point's
pole, and `axis` each cell's mean pole. What `wedges.py` calls the axis is `ahead` here. Distances,
`diameter` among them, are angles.

A cell lies in a *lune*, the region between two great circles through the cell's apex. A point's
reach is its distance from the apex along the surface. Moving all points to the least reach puts
them on one short arc across the lune, which stands for the cap of a cone.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s
from nx_csdp._kernels.scan.source import Source
from nx_csdp._kernels.scan.wedges import WedgeSource

if not cython.compiled:
    from math import asin, atan2, cos, pi, sin, sqrt

# Cells are halved by their points' poles. But one great circle may pass through clusters far apart,
# so they are halved by place where BY_PLACE * the spread of the points exceeds that of the poles.
BY_PLACE = 0.5
ROUNDING = 2.0**-47  # Rounding moves no point, and changes no chord, by more than this.
ENDLESS = float("inf")


class LuneSource(WedgeSource):
    """A cell's `apex`, `ahead` and `axis` are unit vectors at right angles to each other."""

    def __init__(
        self,
        exact: Source,
        points: NDArray[np.float64],
        poles: NDArray[np.float64],
        diameter: float,
    ) -> None:
        cells = len(points) + 2  # More than the tree will have.
        self.ahead, self.height, self.length = float64s(3 * cells), float64s(cells), float64s(cells)
        WedgeSource.__init__(self, exact, points, poles, diameter)

    def enclose(self, cell: int, start: int, stop: int) -> None:
        """Fit a lune to the cell, along the mean circle and through the mean point."""
        self.stand_at_mean(cell, start, stop)
        behind = self.focal_length(cell, start, stop)
        for at in range(3 * cell, 3 * cell + 3):
            middle, ahead = self.apex[at], self.ahead[at]
            self.apex[at] = cos(behind) * middle - sin(behind) * ahead
            self.ahead[at] = sin(behind) * middle + cos(behind) * ahead
        # The least and greatest reach, and the tangent of the widest angle with the mean circle.
        least, most, widest = ENDLESS, 0.0, 0.0
        for rank in range(start, stop):
            reach, depth = self.reach(cell, rank), dot(self.point, rank, self.ahead, cell)
            least, most = min(least, reach), max(most, reach)
            across = abs(dot(self.point, rank, self.axis, cell))
            widest = max(widest, across / depth if depth > ROUNDING else ENDLESS)
        if widest == ENDLESS:
            least = widest = 0.0  # The cell is bounded as a disc about the apex.
        self.least_reach[cell], self.length[cell] = least, most - least
        self.height[cell] = cos(least)
        self.rim_depth[cell] = sin(least) / sqrt(1 + widest * widest)
        self.rim_radius[cell] = self.rim_depth[cell] * widest

    def stand_at_mean(self, cell: int, start: int, stop: int) -> None:
        """Put the apex at the mean point, and the axis near the mean pole.

        Where the points or the poles cancel out, or the pole is along the apex, any vector will do.
        """
        at = 3 * cell
        for each in range(3):
            for rank in range(start, stop):
                self.apex[at + each] += self.point[3 * rank + each]
                self.axis[at + each] += self.outward[3 * rank + each]
        if not normalise(self.apex, cell):
            self.apex[at], self.apex[at + 1], self.apex[at + 2] = 1, 0, 0
        cross(self.axis, self.apex, self.ahead, cell)
        if not normalise(self.ahead, cell):
            is_polar = abs(self.apex[at + 2]) > 0.5
            self.axis[at], self.axis[at + 1], self.axis[at + 2] = is_polar, 0, not is_polar
            cross(self.axis, self.apex, self.ahead, cell)
        # The bounds need right angles to the last bits, which the sum of many poles has lost.
        cross(self.apex, self.ahead, self.axis, cell)
        normalise(self.axis, cell)
        cross(self.axis, self.apex, self.ahead, cell)

    def focal_length(self, cell: int, start: int, stop: int) -> float:
        """Return how far behind the mean point the circles meet, by least squares.

        At a distance r from where they meet, a point that lies x to one side of the mean circle
        heads away from it at a rate of x / tan(r). `apex` must hold the mean point. If all points
        lie on the mean circle, any distance will do.
        """
        spread = divergence = 0.0
        for rank in range(start, stop):
            across = dot(self.point, rank, self.axis, cell)
            depth, up = (
                dot(self.point, rank, self.ahead, cell),
                dot(self.point, rank, self.apex, cell),
            )
            rate = depth * dot(self.outward, rank, self.apex, cell)
            rate -= up * dot(self.outward, rank, self.ahead, cell)
            spread += across * across
            divergence += across * rate
        return min(atan2(spread, divergence), self.diameter) if spread else self.diameter / 2

    def choose_keys(self, cell: int, start: int, stop: int) -> None:
        """Fill `key` with the `feature` that varies most in the cell."""
        widest, width = 0, -1.0
        for number in range(6):
            low, high = ENDLESS, -ENDLESS
            for rank in range(start, stop):
                value = self.feature(rank, number)
                low, high = min(low, value), max(high, value)
            if high - low > width:
                widest, width = number, high - low
        for rank in range(start, stop):
            self.key[rank] = self.feature(rank, widest)

    def feature(self, rank: int, number: int) -> float:
        """Numbers 0 to 2 are the coordinates of a point's pole, and 3 to 5 those of its place."""
        if number < 3:
            return self.outward[3 * rank + number]
        return BY_PLACE * self.point[3 * rank + number - 3]

    def reach(self, cell: int, rank: int) -> float:
        depth = dot(self.point, rank, self.ahead, cell)
        across = dot(self.point, rank, self.axis, cell)
        return atan2(sqrt(depth * depth + across * across), dot(self.point, rank, self.apex, cell))

    def farthest(self, cell: int, own: int) -> float:
        depth = dot(self.point, own, self.ahead, cell)
        across = abs(dot(self.point, own, self.axis, cell))
        above = dot(self.point, own, self.apex, cell) - self.height[cell]
        rim_depth, rim_radius = self.rim_depth[cell], self.rim_radius[cell]
        # Seen along the apex, the arc is part of a circle. Its farthest place is one of its ends,
        # unless the line from the point through the circle's centre hits the arc.
        if depth * rim_radius + across * rim_depth > 0:
            square = (depth - rim_depth) ** 2 + (across + rim_radius) ** 2
        else:
            square = (sqrt(depth**2 + across**2) + sqrt(rim_depth**2 + rim_radius**2)) ** 2
        arc = arc_at_most(sqrt(square + above * above))
        # The nearer two points are to being antipodes, the more rounding can lengthen their edge.
        error = 4 * ROUNDING / max(pi - arc - self.length[cell], sqrt(ROUNDING))
        return arc + error - self.least_reach[cell]

    def distance(self, one: int, other: int) -> float:
        return arc_at_most(WedgeSource.distance(self, one, other))


def arc_at_most(chord: float) -> float:
    """The arc over a chord. Rounding never makes it too short."""
    return 2 * asin(min((chord + ROUNDING) / 2, 1.0))


def dot(ones: Any, one: int, others: Any, other: int) -> float:
    total = 0.0
    for axis in range(3):
        total += ones[3 * one + axis] * others[3 * other + axis]
    return total


def cross(ones: Any, others: Any, products: Any, cell: int) -> None:
    for axis in range(3):
        after, last = 3 * cell + (axis + 1) % 3, 3 * cell + (axis + 2) % 3
        products[3 * cell + axis] = ones[after] * others[last] - ones[last] * others[after]


def normalise(vectors: Any, cell: int) -> bool:
    """Scale a vector to length 1, or return False if it is too short to have a sure direction."""
    length = sqrt(dot(vectors, cell, vectors, cell))
    if length < 0.1:
        return False
    for axis in range(3):
        vectors[3 * cell + axis] /= length
    return True
