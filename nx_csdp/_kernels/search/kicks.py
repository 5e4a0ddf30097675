"""Escape local optima: kick a few nearby edges, descend again, and undo it all if that lost."""

from typing import Any

import cython

from nx_csdp._kernels.search.descent import Descent

if not cython.compiled:
    from nx_csdp._kernels.search.descent import ROW
    from nx_csdp._kernels.search.subgraph import LOCKED, LONGEST_MOVE, OUTSIDE

KICK_SIZE = 4
# A kick reaches 16, 32 ... or 256 steps, so that it suits clusters of any size.
SHORTEST_REACH, REACHES = 16, 5
SHUFFLES = 20
WANDER_LENGTHS = 7
# One wander in so many is kept though it leaves its absent edge a few hops longer.
DRIFT_ODDS, DRIFT_HOPS = 4, 32
WORK_FOR_ONE_KICK = 1 << 21


class KickedDescent(Descent):
    def __init__(self, seed: int, *arguments: Any) -> None:
        Descent.__init__(self, *arguments)
        self.random_state = 1 + seed % 2147483646
        self.changed = False

    def settle(self, nodes: Any, work: int) -> bool:
        """Descend from these nodes and any left over; return True if a local optimum is reached."""
        until = self.subgraph.work + work
        with cython.nogil:
            for at in range(len(nodes)):
                self.unsettled.wake(nodes[at])
            while self.unsettled.due and self.subgraph.work < until:
                self.moves = self.gained = 0
                self.descend(until)
                self.changed = self.changed or self.moves > 0
        return self.unsettled.due == 0

    def explore(self, nodes: Any, work: int) -> None:
        """Kick at random among these nodes. A result that costs the same is kept.

        A node with an absent edge wanders instead, and its entry follows that edge.
        """
        until = self.subgraph.work + work
        with cython.nogil:
            while self.subgraph.work < until:
                self.moves = self.gained = 0
                floor = cython.cast(cython.longlong, 0)
                place = self.random(len(nodes))
                node = nodes[place]
                stranger = self.subgraph.absent_mate(node)
                if stranger >= 0:
                    self.wander(node, stranger)
                    if self.random(DRIFT_ODDS) == 0:
                        floor = -DRIFT_HOPS * self.subgraph.hop_cost
                else:
                    self.kick(node)
                self.wake_since(0)
                self.descend(self.subgraph.work + WORK_FOR_ONE_KICK)
                if self.gained < floor:
                    self.undo_to(0)
                    while self.unsettled.due:
                        self.unsettled.pop_due()
                    continue
                self.changed = self.changed or self.gained != 0
                if stranger >= 0:
                    nodes[place] = self.trace_absent_edge(node)

    def trace_absent_edge(self, node: int) -> int:
        """An end of the last absent edge that the journal's moves have left, or else ``node``."""
        for move in range(self.moves - 1, -1, -1):
            for at in range(2 * self.journal[move * ROW]):
                end = self.journal[move * ROW + 1 + at]
                if end != OUTSIDE and self.subgraph.absent_mate(end) >= 0:
                    return end
        return node

    def random(self, count: int) -> int:
        self.random_state = self.random_state * 48271 % 2147483647
        return self.random_state * count >> 31

    def random_candidate(self, node: int) -> int:
        """The node itself, if it has none."""
        choices = self.first[node + 1] - self.first[node]
        return self.candidate[self.first[node] + self.random(choices)] if choices else node

    def drop_at(self, node: int, size: int) -> bool:
        """Add a random edge of the node to the ``size`` dropped ones, if it is free to go."""
        slot = self.subgraph.start[node] + self.random(self.subgraph.degree[node])
        mate = self.subgraph.mate[slot]
        self.subgraph.dropped[2 * size] = node
        self.subgraph.dropped[2 * size + 1] = mate
        return self.subgraph.price[slot] != LOCKED and not self.subgraph.drops(size, node, mate)

    def kick(self, node: int) -> None:
        """Drop a few edges at the ends of random walks over the candidates, and rejoin them."""
        reach = SHORTEST_REACH << self.random(REACHES)
        self.subgraph.work += reach
        for edge in range(KICK_SIZE):
            near = node
            for _ in range(1 + self.random(reach) if edge else 0):
                near = self.random_candidate(near)
            if not self.drop_at(near, edge):
                return
        for _ in range(SHUFFLES):
            if self.rejoin(KICK_SIZE):
                self.make(KICK_SIZE, self.subgraph.saving(KICK_SIZE))
                return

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

    def wander(self, anchor: int, node: int) -> None:
        """Carry an absent edge off by random moves that add no other, as Pósa's rotations do."""
        for _ in range(1 << self.random(WANDER_LENGTHS)):
            if self.random(2):
                anchor, node = node, anchor
            self.subgraph.dropped[0], self.subgraph.dropped[1] = anchor, node
            size = self.random_cycle()
            if size:
                node = self.subgraph.dropped[2 * size - 1]
                self.make(size, self.subgraph.saving(size))
                if self.subgraph.absent_mate(node) != anchor:
                    return

    def random_cycle(self) -> int:
        """Lengthen a move from its first dropped edge until it can close; return its size, or 0."""
        anchor = self.subgraph.dropped[0]
        for size in range(1, LONGEST_MOVE):
            self.subgraph.work += 2
            last = self.subgraph.dropped[2 * size - 1]
            tries = 0
            while True:
                node = self.random_candidate(last)
                if self.subgraph.can_take(size - 1, last, node) and self.drop_at(node, size):
                    break
                tries += 1
                if tries == SHUFFLES:
                    return 0
            self.subgraph.taken[2 * size - 2], self.subgraph.taken[2 * size - 1] = last, node
            last = self.subgraph.dropped[2 * size + 1]
            self.subgraph.taken[2 * size], self.subgraph.taken[2 * size + 1] = last, anchor
            if self.subgraph.can_take(size, last, anchor) and self.subgraph.allows(size + 1):
                return size + 1
        return 0
