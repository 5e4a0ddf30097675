"""Random moves that rid a subgraph of an edge which the graph lacks.

Two kinds share the work. Where the graph is like a map, the edge *wanders* until its ends can be
joined. Where it is like a random graph they never meet by chance, but a short *reroute* exists.
"""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s
from nx_csdp._kernels.search.descent import Descent
from nx_csdp._kernels.search.dice import Dice

if not cython.compiled:
    from nx_csdp._kernels.search.descent import ROW
    from nx_csdp._kernels.search.subgraph import LOCKED, LONGEST_MOVE, OUTSIDE, PENALTY

# A wander takes 2**k steps, for a random k < WANDER_LENGTHS. Each step drops at most LONGEST_STEP
# edges.
WANDER_LENGTHS, LONGEST_STEP = 7, 8
# The most random draws for the next edge of a cycle.
DRAWS = 20
# A reroute is given up once it has looked at REROUTE_PASSES * (all nodes' candidates) edges.
REROUTE_PASSES = 10


class Repair(Descent):
    def __init__(self, *arguments: Any) -> None:
        Descent.__init__(self, *arguments)
        self.dice = Dice(0)
        self.next_reroute = 0
        self.parent = int32s(len(self.subgraph.degree))
        self.displaced_by = int32s(len(self.parent))
        self.queue = int32s(len(self.parent))

    def random_candidate(self, node: int) -> int:
        """Return a random candidate of the node, or the node itself if it has none."""
        choices = self.first[node + 1] - self.first[node]
        return self.candidate[self.first[node] + self.dice.below(choices)] if choices else node

    def drop_at(self, node: int, size: int) -> bool:
        """Add a random edge of the node to the ``size`` dropped ones, if it is free to go."""
        slot = self.subgraph.start[node] + self.dice.below(self.subgraph.degree[node])
        mate = self.subgraph.mate[slot]
        self.subgraph.dropped[2 * size] = node
        self.subgraph.dropped[2 * size + 1] = mate
        return self.subgraph.price[slot] != LOCKED and not self.subgraph.drops(size, node, mate)

    def repair(self, node: int, stranger: int) -> bool:
        """Reroute the absent edge between two nodes and return True, or wander and return False."""
        began = self.subgraph.work
        if began >= self.next_reroute:
            self.hang_from(self.dice.below(len(self.parent)))
            if self.parent[stranger] == node:
                node, stranger = stranger, node
            if self.reroute(stranger, node):
                return True
            self.next_reroute = 2 * self.subgraph.work - began
        self.wander(node, stranger)
        return False

    def hang_from(self, root: int) -> None:
        """Fill `parent` with a spanning tree of the subgraph, and clear `displaced_by`."""
        for node in range(len(self.parent)):
            self.parent[node] = self.displaced_by[node] = -1
        self.parent[root] = self.queue[0] = root
        length = 1
        for head in range(len(self.parent)):
            node = self.queue[head]
            first = self.subgraph.start[node]
            for slot in range(first, first + self.subgraph.degree[node]):
                mate = self.subgraph.mate[slot]
                if self.parent[mate] < 0:
                    self.parent[mate] = node
                    self.queue[length] = mate
                    length += 1
        self.subgraph.work += length

    def reroute(self, anchor: int, orphan: int) -> bool:
        """Search breadth first: an orphan takes a new parent, which orphans one of its children.

        Every node then still has a parent, so the subgraph is likely to stay connected.
        """
        self.displaced_by[orphan] = self.queue[0] = orphan
        head, length = 0, 1
        # Each move that is tried may take a search of the whole subgraph.
        until = self.subgraph.work + REROUTE_PASSES * len(self.candidate)
        while head < length and self.subgraph.work < until:
            node = self.queue[head]
            head += 1
            for choice in range(self.first[node], self.first[node + 1]):
                host = self.candidate[choice]
                self.subgraph.work += 1
                if not self.subgraph.can_take(0, node, host):
                    continue
                if self.has_place(anchor, host) and self.settle_at(anchor, node, host):
                    return True
                first = self.subgraph.start[host]
                for slot in range(first, first + self.subgraph.degree[host]):
                    child = self.subgraph.mate[slot]
                    if self.subgraph.price[slot] == LOCKED or self.displaced_by[child] >= 0:
                        continue
                    if self.parent[child] == host or self.is_one_way(host):
                        self.displaced_by[child], self.parent[child] = node, host
                        self.queue[length] = child
                        length += 1
        return False

    def is_one_way(self, host: int) -> bool:
        """Has ``host`` one required edge and one other, like each half of a split directed node?"""
        first = self.subgraph.start[host]
        if self.subgraph.degree[host] != 2:
            return False
        return min(self.subgraph.price[first], self.subgraph.price[first + 1]) == LOCKED

    def has_place(self, anchor: int, host: int) -> bool:
        if host == anchor:
            return True
        return self.subgraph.can_rise(host, 1) and self.subgraph.can_fall(anchor, 1)

    def settle_at(self, anchor: int, node: int, host: int) -> bool:
        """Make the move that ends by taking this edge, if it is short enough and legal."""
        for size in range(LONGEST_MOVE - 1):
            is_first = cython.cast(cython.bint, self.displaced_by[node] == node)
            parent = anchor if is_first else self.parent[node]
            if not self.subgraph.can_take(size, node, host) or self.subgraph.drops(
                size, node, parent
            ):
                return False
            self.subgraph.taken[2 * size], self.subgraph.taken[2 * size + 1] = node, host
            self.subgraph.dropped[2 * size], self.subgraph.dropped[2 * size + 1] = node, parent
            if is_first:
                return self.make_reroute(anchor, size + 1)
            node, host = self.displaced_by[node], parent
        return False

    def make_reroute(self, anchor: int, size: int) -> bool:
        """Make the move in hand, whose first taken edge ends at the last host, if it is legal."""
        host = self.subgraph.taken[1]
        if host != anchor:
            # The host gains a degree and the anchor loses one. A move must show that by its edges
            # to `OUTSIDE`, or `allows` would assume that every cut keeps its parity.
            self.subgraph.dropped[2 * size], self.subgraph.dropped[2 * size + 1] = host, OUTSIDE
            self.subgraph.taken[2 * size], self.subgraph.taken[2 * size + 1] = OUTSIDE, anchor
            size += 1
        if not self.subgraph.allows(size):
            return False
        self.make(size, self.subgraph.saving(size))
        return True

    def wander(self, anchor: int, node: int) -> None:
        """Carry an absent edge off by random moves that add no other, as Pósa's rotations do."""
        for _ in range(1 << self.dice.below(WANDER_LENGTHS)):
            if self.dice.below(2):
                anchor, node = node, anchor
            self.subgraph.dropped[0], self.subgraph.dropped[1] = anchor, node
            size = self.random_cycle(True)
            if size:
                node = self.subgraph.dropped[2 * size - 1]
                self.make(size, self.subgraph.saving(size))
                if self.subgraph.absent_mate(node) != anchor:
                    return

    def random_cycle(self, may_be_absent: bool) -> int:
        """Lengthen a move from its first dropped edge until it can close; return its size, or 0."""
        anchor = self.subgraph.dropped[0]
        for size in range(1, LONGEST_STEP):
            self.subgraph.work += 2
            last = self.subgraph.dropped[2 * size - 1]
            tries = 0
            while True:
                node = self.random_candidate(last)
                if self.subgraph.can_take(size - 1, last, node) and self.drop_at(node, size):
                    break
                tries += 1
                if tries == DRAWS:
                    return 0
            self.subgraph.taken[2 * size - 2], self.subgraph.taken[2 * size - 1] = last, node
            last = self.subgraph.dropped[2 * size + 1]
            if last == anchor or not (may_be_absent or self.subgraph.cost(last, anchor) < PENALTY):
                continue
            self.subgraph.taken[2 * size], self.subgraph.taken[2 * size + 1] = last, anchor
            if self.subgraph.can_take(size, last, anchor) and self.subgraph.allows(size + 1):
                return size + 1
        return 0

    def trace_absent_edge(self, node: int) -> int:
        """An end of the last absent edge that the journal's moves have left, or else ``node``."""
        for move in range(self.moves - 1, -1, -1):
            for at in range(2 * self.journal[move * ROW]):
                end = self.journal[move * ROW + 1 + at]
                if end != OUTSIDE and self.subgraph.absent_mate(end) >= 0:
                    return end
        return node
