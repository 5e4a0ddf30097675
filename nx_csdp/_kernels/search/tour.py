"""Keep a subgraph a single cycle, with a test that does not depend on its length."""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LONGEST_MOVE


class Tour(Subgraph):
    def load(self, end: Any, required: Any) -> None:
        Subgraph.load(self, end, required)
        self.nodes = len(self.degree)
        self.order = int32s(self.nodes)
        self.position = int32s(self.nodes)
        self.spare = int32s(self.nodes)
        self.cut = int32s(LONGEST_MOVE + 1)
        self.tip = int32s(2 * LONGEST_MOVE)
        self.route = int32s(LONGEST_MOVE)
        previous, node = self.mate[0], 0
        for place in range(self.nodes):
            self.order[place] = node
            self.position[node] = place
            previous, node = node, self.mate[2 * node] + self.mate[2 * node + 1] - previous

    def wrapped(self, place: int) -> int:
        return place - self.nodes if place >= self.nodes else place

    def split(self, size: int) -> int:
        """Fill `cut` and `tip`; return the longest piece."""
        for edge in range(size):
            one = self.position[self.dropped[2 * edge]]
            other = self.position[self.dropped[2 * edge + 1]]
            place = one if self.wrapped(one + 1) == other else other
            at = edge
            while at > 0 and self.cut[at - 1] > place:
                self.cut[at] = self.cut[at - 1]
                at -= 1
            self.cut[at] = place
        self.cut[size] = self.cut[0] + self.nodes
        longest = 0
        for piece in range(size):
            self.tip[2 * piece] = self.order[self.wrapped(self.cut[piece] + 1)]
            self.tip[2 * piece + 1] = self.order[self.wrapped(self.cut[piece + 1])]
            if self.cut[piece + 1] - self.cut[piece] > self.cut[longest + 1] - self.cut[longest]:
                longest = piece
        return longest

    def allows(self, size: int) -> bool:
        """Follow the taken edges from piece to piece, filling `route`. O(size ** 2)."""
        self.work += 2 * size
        longest = self.split(size)
        entry, arrival = 2 * longest, -1
        for step in range(size):
            self.route[step] = entry
            # A piece of one node has two taken edges: leave by the other one.
            at = 0
            while self.taken[at] != self.tip[entry ^ 1] or at == arrival:
                at += 1
            arrival = at ^ 1
            entry = 0
            while self.tip[entry] != self.taken[arrival]:
                entry += 1
            if entry >> 1 == longest:
                return step == size - 1
        return False

    def apply(self, size: int) -> None:
        """The longest piece stays where it is."""
        self.allows(size)
        moved = 0
        for step in range(1, size):
            piece = self.route[step] >> 1
            first, last = self.cut[piece] + 1, self.cut[piece + 1]
            for offset in range(last - first + 1):
                place = last - offset if self.route[step] & 1 else first + offset
                self.spare[moved + offset] = self.order[self.wrapped(place)]
            moved += last - first + 1
        after = self.wrapped(self.cut[(self.route[0] >> 1) + 1] + 1)
        for offset in range(moved):
            place = self.wrapped(after + offset)
            self.order[place] = self.spare[offset]
            self.position[self.spare[offset]] = place
        self.work += moved >> 3
        Subgraph.apply(self, size)
