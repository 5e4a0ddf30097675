"""Escape local optima: kick a few nearby edges, descend again, and undo it all if that lost."""

from typing import Any

import cython

from nx_csdp._kernels.search.descent import Descent

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LOCKED

KICK_SIZE = 4
LONGEST_WALK = 30
SHUFFLES = 20
WORK_FOR_ONE_KICK = 1 << 21


class KickedDescent(Descent):
    def __init__(self, seed: int, *arguments: Any) -> None:
        Descent.__init__(self, *arguments)
        self.random_state = 1 + seed % 2147483646

    def settle(self, nodes: Any, work: int) -> bool:
        """Descend from these nodes and any left over; return True if a local optimum is reached."""
        until = self.subgraph.work + work
        self.gained = 0
        with cython.nogil:
            for at in range(len(nodes)):
                self.unsettled.wake(nodes[at])
            while self.unsettled.due and self.subgraph.work < until:
                self.moves = 0
                self.descend(until)
        return self.unsettled.due == 0

    def explore(self, nodes: Any, work: int) -> None:
        """Kick at random among these nodes. A result that costs the same is kept."""
        until = self.subgraph.work + work
        self.gained = 0
        with cython.nogil:
            while self.subgraph.work < until:
                self.moves = 0
                before = self.gained
                if not self.kick(nodes[self.random(len(nodes))]):
                    continue
                self.descend(self.subgraph.work + WORK_FOR_ONE_KICK)
                if self.gained < before:
                    self.undo_to(0)
                    self.gained = before
                    while self.unsettled.due:
                        self.unsettled.pop_due()

    def random(self, count: int) -> int:
        self.random_state = self.random_state * 48271 % 2147483647
        return self.random_state * count >> 31

    def kick(self, node: int) -> bool:
        size = KICK_SIZE - self.random(2)
        self.subgraph.work += LONGEST_WALK
        for edge in range(size):
            if not self.drop_near(node, edge):
                return False
        for _ in range(SHUFFLES):
            if self.rejoin(size):
                for at in range(0, 2 * size, 2):
                    lost = self.subgraph.reduced(
                        self.subgraph.taken[at], self.subgraph.taken[at + 1]
                    )
                    self.gained += (
                        self.subgraph.reduced(
                            self.subgraph.dropped[at], self.subgraph.dropped[at + 1]
                        )
                        - lost
                    )
                self.note(size)
                self.moves += 1
                self.subgraph.apply(size)
                self.wake_since(0)
                return True
        return False

    def drop_near(self, node: int, size: int) -> bool:
        """Add to the ``size`` dropped edges one at the end of a random walk over candidates."""
        for _ in range(1 + self.random(LONGEST_WALK) if size else 0):
            choices = self.first[node + 1] - self.first[node]
            if choices:
                node = self.candidate[self.first[node] + self.random(choices)]
        slot = self.subgraph.start[node] + self.random(self.subgraph.degree[node])
        mate = self.subgraph.mate[slot]
        self.subgraph.dropped[2 * size] = node
        self.subgraph.dropped[2 * size + 1] = mate
        return self.subgraph.price[slot] != LOCKED and not self.subgraph.drops(size, node, mate)

    def rejoin(self, size: int) -> bool:
        """Pair the ends of the dropped edges at random; return True if that is a legal move."""
        for at in range(2 * size):
            swap = self.random(at + 1)
            self.subgraph.taken[at] = self.subgraph.taken[swap]
            self.subgraph.taken[swap] = self.subgraph.dropped[at]
        for edge in range(size):
            one, other = self.subgraph.taken[2 * edge], self.subgraph.taken[2 * edge + 1]
            if not self.subgraph.can_take(edge, one, other):
                return False
        return self.subgraph.allows(size)
