"""Build a k-d tree: an order of the points in which each box's points are consecutive."""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import check_signals, identity, view
from nx_csdp._kernels.scan.selection import Selection

POINTS_IN_LEAF = 8
# A box is split along the axis on which a sample of about SAMPLE of its points spreads the most.
SAMPLE = 16


class Boxes:
    """Box 1 holds all points, and box b is halved into 2b and 2b + 1. O(n log n + n d)."""

    def __init__(self, coordinates: NDArray[np.float64]) -> None:
        count, self.dimensions = coordinates.shape
        self.leaves = 1 << (count // (2 * POINTS_IN_LEAF)).bit_length()
        self.given = view(coordinates, np.float64)
        self.node = identity(count)
        self.along = view(np.empty(count), np.float64)
        self.selection = Selection(count)
        self.low = view(np.zeros((2 * self.leaves, self.dimensions)), np.float64)
        self.high = view(np.zeros((2 * self.leaves, self.dimensions)), np.float64)
        for level in range(int(self.leaves).bit_length() - 1):
            self.halve_all(1 << level)
            check_signals()
        if count:
            self.enclose_all()

    def halve_all(self, boxes: int) -> None:
        """Halve each box of one level of the tree. ``boxes`` is the number of boxes on it."""
        count = len(self.node)
        with cython.nogil:
            for place in range(boxes):
                start, stop = place * count // boxes, (place + 1) * count // boxes
                axis = self.widest_axis(boxes + place, start, stop)
                self.halve(start, (2 * place + 1) * count // (2 * boxes), stop, axis)

    def widest_axis(self, box: int, start: int, stop: int) -> int:
        self.enclose(box, start, stop, 1 + (stop - start) // SAMPLE)
        widest, width = 0, 0.0
        for axis in range(self.dimensions):
            side = self.high[box * self.dimensions + axis] - self.low[box * self.dimensions + axis]
            if side > width:
                widest, width = axis, side
        return widest

    def halve(self, start: int, middle: int, stop: int, axis: int) -> None:
        least = greatest = self.given[self.node[start] * self.dimensions + axis]
        for rank in range(start, stop):
            self.along[rank] = self.given[self.node[rank] * self.dimensions + axis]
            least, greatest = min(least, self.along[rank]), max(greatest, self.along[rank])
        # A key has the scaled coordinate in its high bits, and the node in its low 32.
        for rank in range(start, stop):
            share = (self.along[rank] - least) / (greatest - least) if greatest > least else 0.0
            key = cython.cast(cython.longlong, share * 0x3FFFFFFF)
            self.selection.values[rank] = key << 32 | self.node[rank]
        self.selection.select(start, stop, middle)
        for rank in range(start, stop):
            self.node[rank] = self.selection.values[rank] & 0x7FFFFFFF

    def enclose(self, box: int, start: int, stop: int, stride: int) -> None:
        """Fit a box to the points of the ranks ``range(start, stop, stride)``."""
        corner, rank = box * self.dimensions, start
        for axis in range(self.dimensions):
            self.low[corner + axis] = self.given[self.node[rank] * self.dimensions + axis]
            self.high[corner + axis] = self.low[corner + axis]
        while rank < stop:
            point = self.node[rank] * self.dimensions
            for axis in range(self.dimensions):
                self.low[corner + axis] = min(self.low[corner + axis], self.given[point + axis])
                self.high[corner + axis] = max(self.high[corner + axis], self.given[point + axis])
            rank += stride

    def enclose_all(self) -> None:
        count, width = len(self.node), self.dimensions
        for leaf in range(self.leaves):
            start, stop = leaf * count // self.leaves, (leaf + 1) * count // self.leaves
            self.enclose(self.leaves + leaf, start, stop, 1)
        for box in range(self.leaves - 1, 0, -1):
            for axis in range(width):
                left, right = 2 * box * width + axis, (2 * box + 1) * width + axis
                self.low[box * width + axis] = min(self.low[left], self.low[right])
                self.high[box * width + axis] = max(self.high[left], self.high[right])
