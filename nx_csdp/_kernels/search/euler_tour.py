"""The half-edges of a subgraph, in the order of a walk around a spanning tree.

The walk turns around a node from one half-edge to the next, and crosses each that is in the tree.
So each side of a tree edge is a run of the walk between the edge's two halves. An edge outside the
tree is a *chord*, and has a label on both halves. Sums of labels are by exclusive or, so the sum
over a run equals the sum over the chords that leave the run.
"""

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.search.ring import Ring

# The ring may grow to SPARE_BLOCKS times its first number of blocks. Most pieces that move are
# short, so keeping the extra blocks costs less than laying them out afresh.
SPARE_BLOCKS = 12


class EulerTour:
    def __init__(self, start: ArrayLike, most_changes: int) -> None:
        """Node v has the half-edges from ``start[v]``. Fill `twin` and `label`, then `lay_out`."""
        first = np.asarray(start)
        halves = int(first.max())
        turn = np.arange(1, halves + 1)
        turn[first[1:] - 1] = first[:-1]
        self.ring, self.turn = Ring(halves, SPARE_BLOCKS), view(turn, np.int32)
        self.twin, self.label, self.before = int32s(halves), int64s(halves), int64s(halves)
        self.shift, self.count = int64s(len(self.ring.low)), 0
        self.changed, self.place, self.first, self.last = (int32s(most_changes) for _ in range(4))

    def lay_out(self) -> int:
        """Walk around the whole tree; return the work."""
        half = self.before[0] = self.count = 0
        for place in range(self.ring.nodes):
            self.ring.listed[place] = half
            following = self.turn[self.twin[half]]
            self.before[following] = self.before[half] ^ self.label[half]
            half = following
        self.ring.lay_out()
        for block in range(self.ring.blocks):
            self.shift[block] = 0
        return self.ring.nodes >> 1

    def sum_before(self, half: int) -> int:
        """Return the sum of the labels before a half-edge, from a start that is the same for all.

        Around the whole tour the labels cancel, so the start does not matter.
        """
        return self.before[half] ^ self.shift[self.ring.block[half]]

    def change(self, half: int, twin: int, label: int) -> None:
        """Give a half-edge a new twin and label. Positions and sums are stale until `rearrange`."""
        self.twin[half], self.label[half] = twin, label
        for at in range(self.count):
            if self.changed[at] == half:
                return
        self.changed[self.count] = half
        self.count += 1

    def rearrange(self) -> int:
        """Catch up with changes that have left a spanning tree; return the work. O(sqrt n)."""
        count = self.count
        if self.ring.blocks + count > len(self.shift):
            return self.lay_out()
        for at in range(count):
            self.shift[self.ring.blocks] = self.shift[self.ring.block[self.changed[at]]]
            self.ring.cut_after(self.changed[at])
            self.place[at] = self.ring.position(self.changed[at])
        piece = longest = self.list_pieces()
        for _ in range(1, count):
            last, lifted = self.last[piece], self.ring.moving_count
            piece = piece + 1 if piece + 1 < count else 0
            shift = self.sum_before(last) ^ self.label[last] ^ self.sum_before(self.first[piece])
            self.ring.lift(self.first[piece], self.last[piece], False)
            for at in range(lifted, self.ring.moving_count):
                self.shift[self.ring.moving[at]] ^= shift
        self.count = 0
        return 4 * count + (self.ring.lay_between(self.last[longest], self.first[longest]) >> 1)

    def list_pieces(self) -> int:
        """Fill `first` and `last`; return the longest piece, which can stay where it is."""
        last, longest, most = self.changed[0], 0, 0
        for piece in range(self.count):
            first = self.turn[self.twin[last]]
            begin, least = self.ring.position(first), self.ring.nodes
            for at in range(self.count):
                length = self.place[at] - begin
                length += self.ring.nodes if length < 0 else 0
                last = self.changed[at] if length < least else last
                least = min(least, length)
            self.first[piece], self.last[piece] = first, last
            if least > most:
                longest, most = piece, least
        return longest
