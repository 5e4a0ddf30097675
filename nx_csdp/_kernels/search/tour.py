"""Keep a subgraph a single cycle, with a test whose time does not depend on its length."""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s
from nx_csdp._kernels.search.ring import Ring
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LONGEST_MOVE


class Tour(Subgraph):
    def load(self, end: Any, required: Any) -> None:
        Subgraph.load(self, end, required)
        self.cut = int32s(LONGEST_MOVE + 1)
        self.tip = int32s(2 * LONGEST_MOVE + 2)
        self.route = int32s(LONGEST_MOVE)
        self.ring = Ring(len(self.degree), 3)
        self.reload()

    def reload(self) -> None:
        previous, node = self.mate[0], 0
        for place in range(len(self.degree)):
            self.ring.listed[place] = node
            previous, node = node, self.mate[2 * node] + self.mate[2 * node + 1] - previous
        self.ring.lay_out()

    def split(self, size: int) -> int:
        """Fill `cut` and `tip`; return the longest piece."""
        for edge in range(size):
            last, first = self.dropped[2 * edge], self.dropped[2 * edge + 1]
            place, other = self.ring.position(last), self.ring.position(first)
            if other != place + 1 and other != place + 1 - self.ring.nodes:
                last, first, place = first, last, other
            at = edge
            while at > 0 and self.cut[at - 1] > place:
                self.cut[at] = self.cut[at - 1]
                self.tip[2 * at + 1], self.tip[2 * at] = self.tip[2 * at - 1], self.tip[2 * at - 2]
                at -= 1
            self.cut[at] = place
            self.tip[2 * at + 1], self.tip[2 * at] = last, first
        # So far, each piece holds the last node of the one before.
        self.cut[size], self.tip[2 * size + 1] = self.cut[0] + self.ring.nodes, self.tip[1]
        longest = 0
        for piece in range(size):
            self.tip[2 * piece + 1] = self.tip[2 * piece + 3]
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
        """Make the move. The longest piece stays where it is, and the others are laid after it."""
        self.allows(size)
        self.ring.make_room(size)
        for piece in range(size):
            self.ring.cut_after(self.tip[2 * piece + 1])
        for step in range(1, size):
            entry = self.route[step]
            self.ring.lift(self.tip[entry], self.tip[entry ^ 1], entry & 1)
        self.work += (
            self.ring.lay_between(self.tip[self.route[0] + 1], self.tip[self.route[0]]) >> 1
        )
        Subgraph.apply(self, size)
