"""A cheap guess at the node duals: give each node in turn the dual that suits its degree."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int64s, view


class Balancer:
    """Coordinate ascent on the dual without blossoms. ``potential`` is changed in place."""

    def __init__(
        self,
        edges: NDArray[Any],
        cost: NDArray[np.int64],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
        potential: NDArray[np.int64],
    ) -> None:
        self.adjacency = Adjacency(len(lower), edges)
        self.cost = view(cost[np.asarray(self.adjacency.arc) >> 1], np.int64)
        self.lower = view(lower, np.int64)
        self.upper = view(upper, np.int64)
        self.potential = view(potential, np.int64)
        self.threshold = int64s(len(lower))

    def sweep(self, neutral: int) -> int:
        """Balance every node; return the sum of the degrees that they take. O(m).

        ``neutral`` is the potential of a node that is held by neither end of its range.
        """
        total = cython.cast(cython.longlong, 0)
        with cython.nogil:
            for node in range(len(self.lower)):
                total += self.balance(node, neutral)
        return total

    def balance(self, node: int, neutral: int) -> int:
        first = self.adjacency.start[node]
        count = self.adjacency.start[node + 1] - first
        wanted = 0
        for slot in range(first, first + count):
            threshold = self.cost[slot] - self.potential[self.adjacency.neighbour[slot]]
            self.threshold[slot - first] = threshold
            if threshold < neutral:
                wanted += 1
        degree = max(self.lower[node], min(wanted, self.upper[node]))
        if count == 0 or (degree == wanted and self.lower[node] < self.upper[node]):
            self.potential[node] = neutral
        else:
            self.potential[node] = self.admitting(degree, count)
        return degree

    def admitting(self, wanted: int, count: int) -> int:
        """The potential halfway between taking ``wanted`` edges and one more, by quickselect."""
        rank = min(wanted, count - 1)
        low, high = 0, count - 1
        while low < high:
            guess = self.threshold[(low + high) >> 1]
            left, right = low, high
            while left <= right:
                while self.threshold[left] < guess:
                    left += 1
                while self.threshold[right] > guess:
                    right -= 1
                if left <= right:
                    held = self.threshold[left]
                    self.threshold[left] = self.threshold[right]
                    self.threshold[right] = held
                    left += 1
                    right -= 1
            if rank <= right:
                high = right
            elif rank >= left:
                low = left
            else:
                break
        if wanted == 0 or wanted >= count:
            return self.threshold[rank]
        below = self.threshold[0]
        for place in range(1, rank):
            below = max(below, self.threshold[place])
        return (below + self.threshold[rank]) >> 1
