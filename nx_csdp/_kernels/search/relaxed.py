"""The cheapest connected subgraph under node prices, and the slopes of the bound that it gives.

`nx_csdp._connect.bounds.tree` states the bound. Its value here is a float, good only for steering.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, int8s, int32s, int64s, view
from nx_csdp._kernels.search.spanning import SpanningTree

FIRST = -(1 << 61)
# A moat's slope passes to a neighbour, whom that of an open range would throw far off.
WIDEST_RANGE = 2


class RelaxedTree(SpanningTree):
    def __init__(
        self,
        edges: NDArray[Any],
        cost: NDArray[np.int64],
        required: NDArray[np.bool_],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
        bridgeless: bool,
    ) -> None:
        SpanningTree.__init__(self, len(lower), edges)
        self.bridgeless, self.widest_range = bridgeless, WIDEST_RANGE
        self.end = view(edges, np.int32)
        self.cost = view(cost, np.int64)
        self.lower = view(lower, np.int64)
        self.upper = view(upper, np.int64)
        self.required = view(required, np.int8)
        self.reduced = int64s(len(cost))
        self.key = int64s(len(cost))
        self.copies = int8s(len(cost))
        self.spare = int64s(len(cost))
        self.price = int64s(len(lower))
        self.moat = int64s(len(lower))
        self.nearest = int32s(len(lower))
        self.rising = float64s(len(lower))
        self.falling = float64s(len(lower))
        self.kinked = int8s(len(lower))

    def span(self, prices: Any) -> tuple[int, int]:
        """Take the required edges and a tree. Count the others, and the negative ones of those."""
        left_out = negative = 0
        with cython.nogil:
            for node in range(len(prices)):
                self.price[node] = cython.cast(cython.longlong, prices[node])
            for edge in range(len(self.cost)):
                ends = self.price[self.end[2 * edge]] + self.price[self.end[2 * edge + 1]]
                self.reduced[edge] = self.cost[edge] - ends
                self.key[edge] = FIRST if self.required[edge] else self.reduced[edge]
                self.copies[edge] = self.required[edge]
            self.grow(self.key)
            for place in range(1, len(prices)):
                self.copies[self.edge[place]] = 1
            for edge in range(len(self.cost)):
                self.spare[left_out] = self.reduced[edge]
                left_out += 1 - self.copies[edge]
                negative += (1 - self.copies[edge]) * (self.reduced[edge] < 0)
        return left_out, negative

    def fill(self, edge_price: int, extra: int) -> float:
        """Take ``extra`` more edges, of reduced cost up to ``edge_price``, and find the slopes.

        Returns the bound, but for what the number of edges is worth.
        """
        value = 0.0
        with cython.nogil:
            for tied in range(2):
                for edge in range(len(self.cost) if extra else 0):
                    if self.reduced[edge] < edge_price + tied and extra and not self.copies[edge]:
                        self.copies[edge] = 1
                        extra -= 1
            if self.bridgeless:
                self.find_moats(edge_price)
            for node in range(len(self.price)):
                self.rising[node] = self.lower[node]
            for edge in range(len(self.cost)):
                if self.copies[edge]:
                    value += self.copies[edge] * (self.reduced[edge] - edge_price)
                    self.rising[self.end[2 * edge]] -= self.copies[edge]
                    self.rising[self.end[2 * edge + 1]] -= self.copies[edge]
            value += self.price_degrees()
        return value

    def find_moats(self, edge_price: int) -> None:
        """Also take the tree's heaviest edge again."""
        heaviest = self.edge[1]
        for node in range(len(self.price)):
            self.moat[node] = -FIRST
        for place in range(1, len(self.price)):
            edge = self.edge[place]
            if self.key[edge] > self.key[heaviest]:
                heaviest = edge
            half = max(self.key[edge] - edge_price, 0) >> 1
            for arc in range(2 * edge, 2 * edge + 2):
                if half < self.moat[self.end[arc]]:
                    self.moat[self.end[arc]] = half
                    self.nearest[self.end[arc]] = self.end[arc ^ 1]
        if self.key[heaviest] > edge_price:
            self.copies[heaviest] = 2

    def price_degrees(self) -> float:
        """Hold each node at the end of its range that is worth less; return what all are worth."""
        worth = 0.0
        for node in range(len(self.price)):
            width = self.upper[node] - self.lower[node]
            if self.bridgeless:
                width = min(width, self.widest_range)
            step_up = self.price[node] + self.moat[node]
            worth += 1.0 * self.price[node] * self.lower[node] + 1.0 * min(step_up, 0) * width
            if step_up < 0 and self.moat[node]:
                self.rising[node] += width / 2.0
                self.rising[self.nearest[node]] -= width / 2.0
            elif step_up < 0:
                self.rising[node] += width
            self.falling[node] = width if step_up == 0 else 0
            self.kinked[node] = width > 0 and self.moat[node] == 0
        for node in range(len(self.price)):
            self.falling[node] += self.rising[node]
        return worth
