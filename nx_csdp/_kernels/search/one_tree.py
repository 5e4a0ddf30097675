"""Held and Karp's relaxation on a full table of costs, in which edges can be fixed in or out.

The degrees are priced, and what is left is a matroid: a spanning tree, and then the cheapest other
edges up to their number. A *special* node, which can be no cut node, stays out of the tree and
takes its two cheapest edges. For a tour that is the 1-tree.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int8s, int32s, int64s, view
from nx_csdp._kernels.scan.selection import Selection

# FAR stands for infinity. Every subgraph's sum of costs and prices must stay well below HALF_FAR.
FAR, HALF_FAR = 1 << 61, 1 << 60


class OneTree:
    def __init__(
        self,
        cost: NDArray[np.int64],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
        counts: tuple[int, int],
        special: int,
    ) -> None:
        self.count = count = len(lower)
        self.special = special
        self.fewest, self.most = counts
        self.work = self.forced = self.chosen_count = 0
        self.chosen_cost = self.edge_price = self.second = 0
        self.cost = view(cost, np.int64)
        self.key = view(cost.copy(), np.int64)
        self.is_chosen = int8s(count * count)
        self.lower = view(lower, np.int64)
        self.upper = view(upper, np.int64)
        self.price = int64s(count)
        self.degree = int64s(count)
        self.order = int32s(count)
        self.parent = int32s(count)
        self.distance = int64s(count)
        self.chosen = int32s(count * count // 2)
        self.spare = Selection(count * count // 2)

    def value_at(self, price: Any) -> int:
        """Set the nodes' prices, and return the bound at them."""
        for node in range(self.count):
            self.price[node] = price[node]
        return self.relax()

    def relax(self) -> int:
        """Choose the cheapest relaxed subgraph; return its bound, or FAR if there is none."""
        self.chosen_count = self.chosen_cost = 0
        self.edge_price = -FAR
        for node in range(self.count):
            self.degree[node] = 0
        exists = self.span() and self.attach_special() and self.fill()
        for place in range(self.chosen_count):
            self.is_chosen[self.chosen[place]] = 0
        if not exists:
            return FAR
        value = self.chosen_cost
        for node in range(self.count):
            held = self.lower[node] if self.price[node] > 0 else self.upper[node]
            value += self.price[node] * (held - self.degree[node])
        return value

    def reduced(self, one: int, other: int) -> int:
        return self.key[one * self.count + other] - self.price[one] - self.price[other]

    def choose(self, one: int, other: int) -> None:
        pair = min(one, other) * self.count + max(one, other)
        self.chosen[self.chosen_count] = pair
        self.chosen_count += 1
        self.chosen_cost += self.cost[pair]
        self.is_chosen[pair] = 1
        self.degree[one] += 1
        self.degree[other] += 1

    def span(self) -> bool:
        """Prim's algorithm, on all nodes but the special one. O(n^2)."""
        size = self.count - (self.special >= 0)
        self.work += size * (size + 40) // 2
        for place in range(size):
            self.order[place] = place + (0 <= self.special <= place)
            self.distance[place] = FAR
        for last in range(size - 1):
            node, nearest, least = self.order[last], 0, HALF_FAR
            for place in range(last + 1, size):
                key, known = self.reduced(node, self.order[place]), self.distance[place]
                self.parent[place] = last if key < known else self.parent[place]
                self.distance[place] = key = min(key, known)
                nearest = place if key < least else nearest
                least = min(key, least)
            if nearest == 0:
                return False
            place = last + 1
            self.order[place], self.order[nearest] = self.order[nearest], self.order[place]
            self.parent[place], self.parent[nearest] = self.parent[nearest], self.parent[place]
            self.distance[nearest], self.distance[place] = self.distance[place], least
            self.choose(self.order[place], self.order[self.parent[place]])
        return True

    def attach_special(self) -> bool:
        if self.special < 0:
            return True
        first = second = -1
        least = self.second = HALF_FAR
        for node in range(self.count):
            key = self.reduced(self.special, node)
            if key < least:
                second, self.second, first, least = first, least, node, key
            elif key < self.second:
                second, self.second = node, key
        if second < 0:
            return False
        self.choose(self.special, first)
        self.choose(self.special, second)
        return True

    def fill(self) -> bool:
        """Choose the other forced edges, and as many free ones as gain or are needed."""
        missing = self.forced
        for place in range(self.chosen_count):
            missing -= self.key[self.chosen[place]] == -FAR
        if missing:
            self.choose_below(-HALF_FAR, self.chosen_count + missing)
        if self.chosen_count >= self.most:
            return self.chosen_count == self.most
        free = gaining = 0
        self.work += self.count * self.count // 2
        for one in range(self.count):
            for other in range(one + 1, self.count):
                key = self.spare.values[free] = self.reduced(one, other)
                is_free = key < HALF_FAR and not self.is_chosen[one * self.count + other]
                free += is_free
                gaining += is_free and key < 0
        extra = min(max(gaining, self.fewest - self.chosen_count), self.most - self.chosen_count)
        if extra > free:
            self.edge_price = FAR
            return False
        self.edge_price = 0
        if extra != gaining:
            self.work += 4 * free
            self.edge_price = self.spare.select(0, free, extra - 1)
        until = self.chosen_count + extra
        self.choose_below(self.edge_price, until)
        self.choose_below(self.edge_price + 1, until)
        return True

    def choose_below(self, limit: int, until: int) -> None:
        """Choose edges of reduced key below ``limit``, up to ``until`` chosen edges in all."""
        for one in range(self.count):
            if self.chosen_count == until:
                return
            self.work += self.count - one
            for other in range(one + 1, self.count):
                is_wanted = self.reduced(one, other) < limit and self.chosen_count < until
                if is_wanted and not self.is_chosen[one * self.count + other]:
                    self.choose(one, other)
