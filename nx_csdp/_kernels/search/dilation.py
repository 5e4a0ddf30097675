"""Shor's r-algorithm: a subgradient method that dilates space across each ridge that it meets.

Plain subgradient steps zigzag along a ridge, as when all the prices of a cluster must move
together. A turn takes O(n^2), which is no more than a spanning tree of a full table.
"""

import cython

from nx_csdp._kernels.buffers import float64s

if not cython.compiled:
    from math import sqrt

# The share of the metric that is taken off across a ridge.
SHRINKING = 0.8
# The stride is multiplied by LONGER at each further stride in one direction, and by SHORTER if a
# direction's first stride overshoots.
LONGER, SHORTER = 1.25, 0.85


class Dilation:
    def __init__(self, count: int) -> None:
        self.count = count
        self.stride, self.strides = 0.0, 0
        self.slope = float64s(count)
        self.direction = float64s(count)
        self.change = float64s(count)
        self.image = float64s(count)
        self.metric = float64s(count * count)

    def begin(self, rise: float) -> bool:
        """Reset the metric, and choose a first stride whose linear gain is ``rise``.

        Returns False if the slope is 0.
        """
        for place in range(self.count * self.count):
            self.metric[place] = 0
        for row in range(self.count):
            self.metric[row * self.count + row] = 1
        steepness = self.aim()
        self.stride = rise / steepness if steepness else 0
        return steepness > 0

    def turn(self) -> bool:
        """Go on while the slope rises, and else dilate; return False if there is no slope."""
        rise = 0.0
        for row in range(self.count):
            rise += self.slope[row] * self.direction[row]
        if rise > 0:
            self.strides += 1
            self.stride *= LONGER
            return True
        if self.strides == 1:
            self.stride *= SHORTER
        for row in range(self.count):
            self.change[row] -= self.slope[row]
        square = self.transform()
        for row in range(self.count if square > 0 else 0):
            share, first = SHRINKING * self.image[row] / square, row * self.count
            for column in range(self.count):
                self.metric[first + column] -= share * self.image[column]
        return self.aim() > 0

    def aim(self) -> float:
        """Set `direction` from the slope, and return the slope's length in the metric."""
        for row in range(self.count):
            self.change[row] = self.slope[row]
        square = self.transform()
        if not square > 0:
            return 0
        steepness = sqrt(square)
        for row in range(self.count):
            self.direction[row] = self.image[row] / steepness
        self.strides = 1
        return steepness

    def transform(self) -> float:
        """Set ``image = metric @ change``, and return ``change @ image``. `change` is sparse."""
        for row in range(self.count):
            self.image[row] = 0
        for row in range(self.count):
            share, first = self.change[row], row * self.count
            for column in range(self.count if share else 0):
                self.image[column] += share * self.metric[first + column]
        square = 0.0
        for row in range(self.count):
            square += self.change[row] * self.image[row]
        return square
