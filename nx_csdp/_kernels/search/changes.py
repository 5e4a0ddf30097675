"""Drop and take single edges of a subgraph, with a log by which to undo the changes."""

import cython

from nx_csdp._kernels.buffers import int8s, int32s, int64s
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import OUTSIDE


class Changes:
    def __init__(self, subgraph: Subgraph) -> None:
        self.subgraph, self.count = subgraph, 0
        room = 16 + 2 * len(self.subgraph.mate)
        self.end, self.price, self.is_taken = int32s(2 * room), int64s(room), int8s(room)

    def change(self, one: int, other: int, take: bool) -> bool:
        """Take or drop an edge.

        Return False, unchanged, if that is impossible or the log is full.
        """
        if min(one, other) == OUTSIDE:
            return True
        slot = self.subgraph.slot_of(one, other)
        if take == (slot >= 0) or self.count == len(self.price):
            return False
        if take and not (self.subgraph.can_rise(one, 1) and self.subgraph.can_rise(other, 1)):
            return False
        at = self.count
        self.end[2 * at], self.end[2 * at + 1], self.is_taken[at] = one, other, take
        self.price[at] = self.subgraph.reduced(one, other) if take else self.subgraph.price[slot]
        self.count += 1
        self.play(at, take)
        return True

    def undo_to(self, count: int) -> None:
        while self.count > count:
            self.count -= 1
            self.play(self.count, not self.is_taken[self.count])

    def play(self, at: int, take: bool) -> None:
        self.subgraph.work += 1
        if take:
            self.subgraph.attach(self.end[2 * at], self.end[2 * at + 1], self.price[at])
        else:
            self.subgraph.detach(self.end[2 * at], self.end[2 * at + 1])
