"""An order of a graph's nodes in which neighbours mostly lie close together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s

# The most nodes in one patch.
PATCH = 48
UNSEEN, WAITING, PLACED = range(3)


class Patches:
    """Small breadth-first searches, each begun beside an earlier one. O(m).

    One search over all nodes would make long thin rings, and a small tree would cross many.
    """

    def __init__(self, adjacency: Adjacency) -> None:
        self.adjacency = adjacency
        count = len(self.adjacency.start) - 1
        self.state = int8s(count, UNSEEN)
        self.placed, self.waiting = int32s(count), int32s(count)
        self.placed_count = self.waiting_count = 0

    def order(self) -> NDArray[Any]:
        served = 0
        for root in range(len(self.state)):
            self.grow(root)
            while served < self.waiting_count:
                self.grow(self.waiting[served])
                served += 1
        return np.asarray(self.placed, dtype=np.int64)

    def grow(self, seed: int) -> None:
        first = head = self.placed_count
        self.reach(seed, True)
        while head < self.placed_count:
            node = self.placed[head]
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                self.reach(self.adjacency.neighbour[slot], self.placed_count < first + PATCH)
            head += 1

    def reach(self, node: int, has_room: bool) -> None:
        if has_room and self.state[node] != PLACED:
            self.state[node] = PLACED
            self.placed[self.placed_count] = node
            self.placed_count += 1
        elif self.state[node] == UNSEEN:
            self.state[node] = WAITING
            self.waiting[self.waiting_count] = node
            self.waiting_count += 1
