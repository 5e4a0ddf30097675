"""The chosen edges of a local search, and the moves that change them.

A move of size k drops k edges and takes k. The one being built is the *move in hand*. Every pair of
nodes counts as an edge; one that the graph lacks costs `PENALTY`. An edge to `OUTSIDE` is no edge
but a step in a degree: dropping one lets the node's degree rise, and taking one lets it fall.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from nx_csdp._kernels.scan.shortlist import to_cost

OUTSIDE = -1
LONGEST_MOVE = 60
PENALTY = 1 << 55
LOCKED = -(1 << 62)


class Subgraph:
    """Subclasses add the rule that moves must keep. Node v gets ``upper[v]`` slots."""

    def __init__(
        self,
        source: Source,
        scale: float,
        potential: NDArray[np.int64],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
    ) -> None:
        self.source = source
        self.scale = scale
        self.potential = view(potential, np.int64)
        self.work = self.weighing = 0
        self.start = view(np.concatenate([[0], np.cumsum(upper)]), np.int64)
        self.lower = view(lower, np.int64)
        self.degree = int64s(len(upper))
        self.mate = int32s(int(upper.sum()))
        self.price = int64s(len(self.mate))
        self.dropped = int32s(2 * LONGEST_MOVE)
        self.taken = int32s(2 * LONGEST_MOVE)
        self.landmarks = self.hop_cost = 0
        self.stranded = int32s(0)
        self.first_stranded = self.last_stranded = 0

    def locate(self, hops: NDArray[np.integer]) -> None:
        """Before `load`, give each node's number of edges from each of a few landmarks."""
        self.landmarks = hops.shape[1]
        self.hops = view(hops, np.int32)
        self.hop_cost = PENALTY // (8 * self.landmarks * int(hops.max()))

    def load(self, end: Any, required: Any) -> None:
        """Choose the first edges."""
        for edge in range(len(required)):
            one, other = end[2 * edge], end[2 * edge + 1]
            self.attach(one, other, LOCKED if required[edge] else self.reduced(one, other))

    def reload(self) -> None:
        """Catch up with slots that were written from outside."""

    def edges(self) -> NDArray[np.int32]:
        """The chosen edges, each from both ends."""
        near = np.repeat(np.arange(len(self.degree), dtype=np.int32), np.diff(self.start))
        used = np.arange(len(near)) - np.asarray(self.start)[near] < np.asarray(self.degree)[near]
        return np.stack([near[used], np.asarray(self.mate)[used]], axis=1)

    def reduced(self, one: int, other: int) -> int:
        """Return an edge's cost less its ends' potentials, which cancel over any move."""
        if one == OUTSIDE:
            return 0 if other == OUTSIDE else -self.potential[other]
        if other == OUTSIDE:
            return -self.potential[one]
        return self.cost(one, other) - self.potential[one] - self.potential[other]

    def cost(self, one: int, other: int) -> int:
        weight = self.source.weight(one, other)
        self.work += self.weighing
        return to_cost(weight, self.scale) if weight - weight == 0 else self.penalty(one, other)

    def penalty(self, one: int, other: int) -> int:
        """Return the cost of an edge that the graph lacks.

        It grows with the hops between the two ends, estimated from landmarks, or they would drift
        apart.
        """
        hops = 0
        for mark in range(self.landmarks):
            step = self.hops[one * self.landmarks + mark] - self.hops[other * self.landmarks + mark]
            hops += max(step, -step)
        return PENALTY + self.hop_cost * hops

    def saving(self, size: int) -> int:
        """By how much the move in hand lowers the cost."""
        saving = cython.cast(cython.longlong, 0)
        for at in range(0, 2 * size, 2):
            if min(self.dropped[at], self.dropped[at + 1]) != OUTSIDE:
                saving += self.cost(self.dropped[at], self.dropped[at + 1])
            if min(self.taken[at], self.taken[at + 1]) != OUTSIDE:
                saving -= self.cost(self.taken[at], self.taken[at + 1])
        return saving

    def absent_mate(self, node: int) -> int:
        """The far end of a chosen edge that the graph lacks, or -1."""
        for slot in range(self.start[node], self.start[node] + self.degree[node]):
            weight = self.source.weight(node, self.mate[slot])
            if weight - weight != 0:
                return self.mate[slot]
        return -1

    def slot_of(self, one: int, other: int) -> int:
        """Return the slot in which ``one`` holds a chosen edge to ``other``, or -1."""
        for slot in range(self.start[one], self.start[one] + self.degree[one]):
            if self.mate[slot] == other:
                return slot
        return -1

    def slots_in_play(self, node: int) -> int:
        """Return the end of the node's slots in use, plus one if it has a free slot."""
        return min(self.start[node] + self.degree[node] + 1, self.start[node + 1])

    def can_rise(self, node: int, steps: int) -> bool:
        return self.start[node] + self.degree[node] + steps <= self.start[node + 1]

    def can_fall(self, node: int, steps: int) -> bool:
        return self.degree[node] - steps >= self.lower[node]

    def rise_in(self, size: int, node: int) -> int:
        """By how much the move in hand raises a node's degree."""
        rise = 0
        for at in range(2 * size):
            if self.taken[at] == node and self.taken[at ^ 1] != OUTSIDE:
                rise += 1
            if self.dropped[at] == node and self.dropped[at ^ 1] != OUTSIDE:
                rise -= 1
        return rise

    def drops(self, size: int, one: int, other: int) -> bool:
        """Is this edge among the first ``size`` that the move drops?"""
        for at in range(2 * size):
            if self.dropped[at] == one and self.dropped[at ^ 1] == other:
                return True
        return False

    def can_take(self, size: int, one: int, other: int) -> bool:
        """Is this edge neither a loop, nor chosen, nor among the first ``size`` to be taken?"""
        if self.degree[one] > self.degree[other]:
            one, other = other, one  # A hub's slots would take long to read.
        if one == other or self.slot_of(one, other) >= 0:
            return False
        for at in range(2 * size):
            if self.taken[at] == one and self.taken[at ^ 1] == other:
                return False
        return True

    def allows(self, size: int) -> bool:
        """Would the move in hand keep the rule?"""
        return True

    def find_stranded(self, size: int) -> None:
        """List the nodes that a refused move would cut off, unless `allows` has done so."""

    def is_stranded(self, node: int) -> bool:
        """Is the node among those that the move last refused would have cut off?"""
        return False

    def apply(self, size: int) -> None:
        for at in range(size):
            one, other = self.dropped[2 * at], self.dropped[2 * at + 1]
            if one != OUTSIDE and other != OUTSIDE:
                self.detach(one, other)
        for at in range(size):
            one, other = self.taken[2 * at], self.taken[2 * at + 1]
            if one != OUTSIDE and other != OUTSIDE:
                self.attach(one, other, self.reduced(one, other))
        self.work += 4 * size

    def attach(self, one: int, other: int, price: int) -> None:
        for _ in range(2):
            slot = self.start[one] + self.degree[one]
            self.mate[slot] = other
            self.price[slot] = price
            self.degree[one] += 1
            one, other = other, one

    def detach(self, one: int, other: int) -> None:
        for _ in range(2):
            slot = self.slot_of(one, other)
            self.degree[one] -= 1
            self.mate[slot] = self.mate[self.start[one] + self.degree[one]]
            self.price[slot] = self.price[self.start[one] + self.degree[one]]
            one, other = other, one
