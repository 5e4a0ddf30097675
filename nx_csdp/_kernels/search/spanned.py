"""Keep a subgraph connected, with a test whose time does not depend on the subgraph's size.

Where few edges are spare, most moves that gain would split the subgraph, and a search must cover
one of the pieces to show that. So this class keeps a spanning tree, and gives every *chord* (an
edge outside the tree) a random label. Each tree edge that a move drops stands for a cut, and any
cut that the move leaves empty is the symmetric difference of some of those cuts. The exclusive or
of the labels across an empty cut is 0. So the subgraph stays connected if the cuts' sums are
linearly independent over GF(2). If they are dependent by chance, a legal move is refused, which
does no harm.
"""

from typing import Any

import cython
import numpy as np

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.search.euler_tour import EulerTour
from nx_csdp._kernels.search.network import Network

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LONGEST_MOVE, OUTSIDE


class SpannedNetwork(Network):
    """For plain connectivity. The subgraph must be connected from `load` on."""

    def load(self, end: Any, required: Any) -> None:
        Network.load(self, end, required)
        # The halves of the dropped edges, of the taken ones, and of chords that join the tree.
        self.tour, self.half = EulerTour(self.start, 6 * LONGEST_MOVE), int32s(len(self.mate))
        self.salt = view(np.random.default_rng(0).integers(1 << 30, 1 << 31, self.nodes), np.int64)
        self.low, self.high = int32s(LONGEST_MOVE), int32s(LONGEST_MOVE)
        self.crossing, self.basis = int64s(LONGEST_MOVE), int64s(LONGEST_MOVE)
        self.reload()

    def reload(self) -> None:
        """Rebuild the spanning tree, breadth first, and its Euler tour."""
        for slot in range(len(self.half)):
            self.half[slot] = self.tour.twin[slot] = slot
            self.tour.label[slot] = 0
        self.stamp += 2
        self.seen[0], self.queue[0], length = self.stamp, 0, 1
        for head in range(self.nodes):
            node = self.queue[head]
            for slot in range(self.start[node], self.start[node] + self.degree[node]):
                mate = self.mate[slot]
                if self.seen[mate] != self.stamp:
                    self.seen[mate], self.queue[length] = self.stamp, mate
                    length += 1
                    self.tour.twin[slot] = self.slot_of(mate, node)
                    self.tour.twin[self.tour.twin[slot]] = slot
                elif self.tour.twin[slot] == slot:
                    self.tour.label[slot] = self.salt[node] * self.salt[mate]
        self.work += self.nodes + self.tour.lay_out()

    def allows(self, size: int) -> bool:
        """Would the subgraph stay connected after the move in hand? O(size ** 2)."""
        self.work += 4 * size
        chords = self.list_cuts(size)
        for edge in range(size):
            if chords >> edge & 1:
                self.toggle(self.dropped[2 * edge], self.dropped[2 * edge + 1])
            if min(self.taken[2 * edge], self.taken[2 * edge + 1]) != OUTSIDE:
                self.toggle(self.taken[2 * edge], self.taken[2 * edge + 1])
        cut = 0
        while cut < self.cuts and self.extends_basis(self.crossing[cut]):
            cut += 1
        return cut == self.cuts

    def find_stranded(self, size: int) -> None:
        self.first_stranded = self.last_stranded = 0
        Network.allows(self, size)

    def apply(self, size: int) -> None:
        """Make the move, and mend the spanning tree.

        Edges can replace those that the tree loses if the cuts that they cross are independent.
        """
        self.list_cuts(size)
        Network.apply(self, size)
        for edge in range(size):
            one, other = self.taken[2 * edge], self.taken[2 * edge + 1]
            if min(one, other) != OUTSIDE:
                self.enter(one, other, self.extends_basis(self.cuts_between(one, other)))
        if self.rank < self.cuts:
            self.find_replacements(size)
        self.work += 4 * size + self.tour.rearrange()

    def detach(self, one: int, other: int) -> None:
        """A half-edge moves with its slot, so the one that is freed is the next to be used."""
        for _ in range(2):
            slot, last = self.slot_of(one, other), self.start[one] + self.degree[one] - 1
            self.half[slot], self.half[last] = self.half[last], self.half[slot]
            self.tour.change(self.half[last], self.half[last], 0)
            one, other = other, one
        Network.detach(self, one, other)

    def list_cuts(self, size: int) -> int:
        """List the cuts of the tree edges that the move drops, and empty the basis.

        Returns a mask with a bit for each dropped edge that is a chord.
        """
        chords = self.cuts = self.rank = 0
        for edge in range(size):
            one, other = self.dropped[2 * edge], self.dropped[2 * edge + 1]
            if min(one, other) == OUTSIDE:
                continue
            half = self.half[self.slot_of(one, other)]
            twin = self.tour.twin[half]
            if twin == half:
                chords |= cython.cast(cython.longlong, 1) << edge
                continue
            here, there = self.tour.ring.position(half), self.tour.ring.position(twin)
            self.low[self.cuts], self.high[self.cuts] = min(here, there), max(here, there)
            self.crossing[self.cuts] = self.tour.sum_before(half) ^ self.tour.sum_before(twin)
            self.cuts += 1
        return chords

    def toggle(self, one: int, other: int) -> None:
        """Add an edge to the sums of the cuts that it crosses, or take it off them."""
        crossed, label = self.cuts_between(one, other), self.salt[one] * self.salt[other]
        for cut in range(self.cuts):
            self.crossing[cut] ^= label * (crossed >> cut & 1)

    def cuts_between(self, one: int, other: int) -> int:
        """Return a mask with a bit for each listed cut that separates the two nodes."""
        here = self.tour.ring.position(self.start[one])
        there = self.tour.ring.position(self.start[other])
        crossed = 0
        for cut in range(self.cuts - 1, -1, -1):
            low, high = self.low[cut], self.high[cut]
            crossed = 2 * crossed + ((low < here) ^ (high < here) ^ (low < there) ^ (high < there))
        return crossed

    def extends_basis(self, vector: int) -> bool:
        """Add a vector to the basis and return True, unless it depends on those already there."""
        for at in range(self.rank):
            vector = min(vector, vector ^ self.basis[at])
        if vector:
            self.basis[self.rank] = vector
            self.rank += 1
        return vector != 0

    def find_replacements(self, size: int) -> None:
        """Search outwards from the dropped edges for chords that complete the tree."""
        self.stamp += 2
        head = length = 0
        for at in range(2 * size):
            node = self.dropped[at]
            if node != OUTSIDE and self.seen[node] != self.stamp:
                self.seen[node], self.queue[length] = self.stamp, node
                length += 1
        while self.rank < self.cuts:
            node = self.queue[head]
            head += 1
            self.work += self.degree[node]
            for slot in range(self.start[node], self.start[node] + self.degree[node]):
                mate = self.mate[slot]
                is_chord = cython.cast(cython.bint, self.tour.label[self.half[slot]] != 0)
                if is_chord and self.extends_basis(self.cuts_between(node, mate)):
                    self.enter(node, mate, True)
                if self.seen[mate] != self.stamp:
                    self.seen[mate], self.queue[length] = self.stamp, mate
                    length += 1

    def enter(self, one: int, other: int, in_tree: bool) -> None:
        """Make a chosen edge one of the tree's, or a chord."""
        here, there = self.half[self.slot_of(one, other)], self.half[self.slot_of(other, one)]
        label = 0 if in_tree else self.salt[one] * self.salt[other]
        self.tour.change(here, there if in_tree else here, label)
        self.tour.change(there, here if in_tree else there, label)
