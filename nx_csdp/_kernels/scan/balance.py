"""A cheap guess at the node duals: give each node in turn the dual that suits its degree."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.scan.selection import Selection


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
        self.cost = self.adjacency.by_slot(cost)
        self.lower = view(lower, np.int64)
        self.upper = view(upper, np.int64)
        self.potential = view(potential, np.int64)
        self.thresholds = Selection(len(lower))

    def split_cheapest(self) -> None:
        """Give each node that has an edge half the cost of its cheapest."""
        for node in range(len(self.lower)):
            first, stop = self.adjacency.start[node], self.adjacency.start[node + 1]
            if first < stop:
                least = self.cost[first]
                for slot in range(first + 1, stop):
                    least = min(least, self.cost[slot])
                self.potential[node] = least >> 1

    def sweep(self, neutral: int) -> int:
        """Balance every node; return the sum of the degrees that they take. O(m).

        ``neutral`` is the potential of a node that is held by neither end of its range.
        """
        total = cython.cast(cython.longlong, 0)
        with cython.nogil:
            for node in range(len(self.lower)):
                total += self.balance(node, neutral)
        return total

    def unsettled(self) -> int:
        """Return the number of nodes whose degree is wrong, however their ties are broken."""
        count = 0
        for node in range(len(self.lower)):
            fewest = most = 0
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                threshold = self.cost[slot] - self.potential[self.adjacency.neighbour[slot]]
                fewest += threshold < self.potential[node]
                most += threshold <= self.potential[node]
            count += most < self.lower[node] or fewest > self.upper[node]
        return count

    def balance(self, node: int, neutral: int) -> int:
        first = self.adjacency.start[node]
        count = self.adjacency.start[node + 1] - first
        if self.lower[node] == self.upper[node] == 1 < count:
            self.potential[node] = self.between_two_least(first, first + count)
            return 1
        wanted = 0
        for slot in range(first, first + count):
            threshold = self.cost[slot] - self.potential[self.adjacency.neighbour[slot]]
            self.thresholds.values[slot - first] = threshold
            wanted += 1 if threshold < neutral else 0
        degree = max(self.lower[node], min(wanted, self.upper[node]))
        if count == 0 or (degree == wanted and self.lower[node] < self.upper[node]):
            self.potential[node] = neutral
        else:
            self.potential[node] = self.admitting(degree, count)
        return degree

    def admitting(self, wanted: int, count: int) -> int:
        """Return the potential halfway between taking ``wanted`` edges and taking one more."""
        above = self.thresholds.select(0, count, min(wanted, count - 1))
        if wanted == 0 or wanted >= count:
            return above
        below = self.thresholds.values[0]
        for place in range(1, wanted):
            below = max(below, self.thresholds.values[place])
        return (below + above) >> 1

    def between_two_least(self, first: int, stop: int) -> int:
        """Return `admitting` for a node of degree 1, in one pass over its slots with no branch."""
        least = second = cython.cast(cython.longlong, 1) << 62
        for slot in range(first, stop):
            threshold = self.cost[slot] - self.potential[self.adjacency.neighbour[slot]]
            second = min(second, max(least, threshold))
            least = min(least, threshold)
        return (least + second) >> 1
