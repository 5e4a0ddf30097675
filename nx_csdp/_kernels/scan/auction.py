"""A close guess at the node duals: an auction on the bipartite double cover (Bertsekas).

Coordinate ascent stalls where several nodes want the same edge. A bid overshoots by epsilon,
which settles such ties. The edges taken stay within epsilon of what the prices call for.
"""

import cython
import numpy as np

from nx_csdp._kernels.buffers import int8s, int64s, view
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._kernels.events import EventQueue
from nx_csdp._kernels.scan.balance import Balancer

# Prices stay within this, so that a hopeless price war cannot overflow.
FAR = 1 << 55
WORK_BETWEEN_SIGNALS = 1 << 24


class Auction(Balancer):
    def open(self) -> None:
        """Start from the present potentials, with no edge taken."""
        self.nodes = len(self.lower)
        self.work = 0
        self.price = view(np.repeat(self.potential, 2), np.int64)
        self.degree = int64s(2 * self.nodes)
        self.taken = int8s(len(self.cost))
        self.bidders = EventQueue(2 * self.nodes)

    def run(self, epsilon: int, neutral: int, radius: int, work: int) -> int:
        """Bid until no copy wants a change, or for ``work`` edges looked at in each of two phases.

        Returns the sum of the nodes' degrees. A copy gives up once its price has moved by
        ``radius``. ``neutral`` is the price of a copy that neither end of its range holds.
        """
        self.epsilon, self.neutral, self.radius = epsilon, neutral, radius
        self.reconsider()
        # Even copies take edges and odd ones shed them; then the other way about.
        for parity in range(2):
            until = self.work + work
            for copy in range(2 * self.nodes):
                self.bidders.wake(copy)
            while self.bidders.due and self.work < until:
                pause = min(until, self.work + WORK_BETWEEN_SIGNALS)
                with cython.nogil:
                    while self.bidders.due and self.work < pause:
                        # Whoever was just outbid goes next, while its edges are in the cache.
                        copy = self.bidders.pop_latest()
                        direction = 1 if copy & 1 == parity else -1
                        if self.is_unhappy(copy, direction):
                            self.bid(copy, direction)
                check_deadline()
        for node in range(self.nodes):
            self.potential[node] = (self.price[2 * node] + self.price[2 * node + 1]) >> 1
        return np.sum(self.degree) // 2

    def unmet(self) -> int:
        """Return the number of copies that want more edges or fewer."""
        count = 0
        for copy in range(2 * self.nodes):
            if self.is_unhappy(copy, 1) or self.is_unhappy(copy, -1):
                count += 1
        return count

    def reconsider(self) -> None:
        """Flip the edges that are more than epsilon on the wrong side."""
        for node in range(self.nodes):
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                far, arc = 2 * self.adjacency.neighbour[slot] + 1, self.adjacency.arc[slot]
                change = 1 - 2 * self.taken[arc]
                if (
                    change * (self.price[2 * node] + self.price[far] - self.cost[slot])
                    > self.epsilon
                ):
                    self.taken[arc] += change
                    self.degree[2 * node] += change
                    self.degree[far] += change

    def is_unhappy(self, copy: int, direction: int) -> bool:
        """Does the copy want more edges (``direction`` +1) or fewer (-1)?"""
        degree, lower, upper = self.degree[copy], self.lower[copy >> 1], self.upper[copy >> 1]
        if direction > 0:
            return degree < lower or (degree < upper and self.price[copy] < self.neutral)
        return degree > upper or (degree > lower and self.price[copy] > self.neutral)

    def bid(self, copy: int, direction: int) -> None:
        """Flip the best edge, and move the price just past the second best."""
        node, odd = copy >> 1, copy & 1
        flippable = 0 if direction > 0 else 1
        best = second = 8 * FAR
        choice = -1
        self.work += 4 + self.adjacency.start[node + 1] - self.adjacency.start[node]
        for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
            far = 2 * self.adjacency.neighbour[slot] + 1 - odd
            threshold = direction * (self.cost[slot] - self.price[far])
            threshold = (
                threshold if self.taken[self.adjacency.arc[slot] ^ odd] == flippable else 8 * FAR
            )
            second = min(second, max(best, threshold))
            choice = slot if threshold < best else choice
            best = min(best, threshold)

        nearer_end = self.lower[node] if direction > 0 else self.upper[node]
        limit = min(direction * self.potential[node] + self.radius, FAR)
        if direction * (self.degree[copy] - nearer_end) >= 0:
            # The copy has no need of the edge, so it goes no further than the neutral price.
            limit = direction * self.neutral
        if best + self.epsilon >= limit:
            self.price[copy] = direction * max(limit, direction * self.price[copy])
            return
        self.price[copy] = direction * min(
            (best if second == 8 * FAR else second) + self.epsilon, limit
        )
        far = 2 * self.adjacency.neighbour[choice] + 1 - odd
        self.taken[self.adjacency.arc[choice] ^ odd] += direction
        self.degree[copy] += direction
        self.degree[far] += direction
        self.bidders.wake(far)
        if self.is_unhappy(copy, direction):
            self.bidders.wake(copy)
