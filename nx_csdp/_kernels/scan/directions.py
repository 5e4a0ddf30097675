"""Find the directions in which each point of the plane stands highest."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, int32s, view

if not cython.compiled:
    LISTED = 8

ENDLESS = float("inf")


class Directions:
    """A point's height in a direction is its projection on it, less the direction's offset.

    The angles must rise, once around the circle.
    """

    def __init__(self, angle: NDArray[np.float64], offset: NDArray[np.float64]) -> None:
        count = self.count = len(angle)
        self.cosine = view(np.cos(np.append(angle, angle[0])), np.float64)
        self.sine = view(np.sin(np.append(angle, angle[0])), np.float64)
        self.offset = view(np.append(offset, offset[0]), np.float64)
        self.stretch, self.bulge = float64s(count), float64s(count)
        self.best, self.which = float64s(LISTED), int32s(LISTED)
        self.bound_arc(0, self.count)

    def bound_arc(self, first: int, last: int) -> None:
        """Fill `stretch` and `bulge` for an arc of directions, and for its halves in turn.

        The bound holds as each direction within an arc is a positive combination of those at its
        ends.
        """
        if last - first < 2:
            return
        middle = (first + last) >> 1
        span = self.cosine[first] * self.sine[last] - self.sine[first] * self.cosine[last]
        stretch, bulge = 1.0, ENDLESS
        if span > 1e-12:
            bulge = 0.0
            for each in range(first + 1, last):
                one = self.cosine[each] * self.sine[last] - self.sine[each] * self.cosine[last]
                other = self.cosine[first] * self.sine[each] - self.sine[first] * self.cosine[each]
                chord = (one * self.offset[first] + other * self.offset[last]) / span
                stretch = max(stretch, (one + other) / span)
                bulge = max(bulge, chord - self.offset[each])
        self.stretch[middle], self.bulge[middle] = stretch, bulge
        self.bound_arc(first, middle)
        self.bound_arc(middle, last)

    def highest(self, points: NDArray[np.float64]) -> tuple[Any, Any]:
        """Return each point's LISTED highest directions and its heights in them, highest first."""
        shape = len(points), LISTED
        listed, heights = np.empty(shape, dtype=np.int32), np.empty(shape)
        self.fill(view(points, np.float64), view(listed, np.int32), view(heights, np.float64))
        return listed, heights

    def fill(self, points: Any, listed: Any, heights: Any) -> None:
        with cython.nogil:
            for point in range(len(points) >> 1):
                self.x, self.y = points[2 * point], points[2 * point + 1]
                for place in range(LISTED):
                    self.best[place] = -ENDLESS
                self.search(0, self.count, self.height(0), self.height(0))
                for place in range(LISTED):
                    listed[LISTED * point + place] = self.which[place]
                    heights[LISTED * point + place] = self.best[place]

    def height(self, direction: int) -> float:
        along = self.x * self.cosine[direction] + self.y * self.sine[direction]
        return along - self.offset[direction]

    def search(self, first: int, last: int, at_first: float, at_last: float) -> None:
        """Offer the directions from ``first`` up to ``last``, given the heights at those two."""
        if last - first == 1:
            if at_first > self.best[LISTED - 1]:
                place = LISTED - 1
                while place and self.best[place - 1] < at_first:
                    self.best[place] = self.best[place - 1]
                    self.which[place] = self.which[place - 1]
                    place -= 1
                self.best[place], self.which[place] = at_first, first
            return
        middle, higher = (first + last) >> 1, max(at_first, at_last)
        if max(higher, higher * self.stretch[middle]) + self.bulge[middle] <= self.best[LISTED - 1]:
            return
        at_middle = self.height(middle)
        if at_first >= at_last:
            self.search(first, middle, at_first, at_middle)
            self.search(middle, last, at_middle, at_last)
        else:
            self.search(middle, last, at_middle, at_last)
            self.search(first, middle, at_first, at_middle)
