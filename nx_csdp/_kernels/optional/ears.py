"""Steiner subgraphs with no bridge: a `Tree` whose leaves are tied back by more paths, or *ears*.

A *thin piece* is a set of nodes with no bridge inside, that at most one edge joins to the rest.
"""

import math

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import int32s
from nx_csdp._kernels.optional.trees import Tree

ENDLESS = math.inf


class Ears(Tree):
    def __init__(
        self,
        edges: ArrayLike,
        cost: ArrayLike,
        prize: ArrayLike,
        cap: ArrayLike,
        source: int,
        seed: int,
    ) -> None:
        super().__init__(edges, cost, prize, cap, source, seed)
        count = len(self.degree)
        self.rank, self.low, self.next_slot = int32s(count), int32s(count), int32s(count)
        self.toggled = int32s(4 * count + 2 * np.size(cost))

    def close(self, until: float) -> bool:
        """Add ears until no bridge is left, drop needless paths, and return whether that worked.

        Each ear takes a search of the whole subgraph, so this stops once `work` passes ``until``.
        """
        with cython.nogil:
            self.reluctance, start = 0.8, 0
            for _ in range(len(self.used)):
                while start < len(self.degree) and not self.degree[start]:
                    start += 1
                self.toggled_count = 0
                size = self.thin_piece(start) if start < len(self.degree) else 0
                if not size:
                    break
                if self.work > until or not self.tie_back(size, ENDLESS, 0):
                    return False
            for node in range(len(self.degree)):
                self.toggled_count = 0
                if self.work <= until:
                    self.drop_needless_path(node)
        return True

    def recreate(self, allowed: float, largest_piece: int) -> bool:
        """Tie back each thin piece, and return whether the result is valid.

        `stubs` are the loose ends that `ruin` has left. At most ``largest_piece`` ears are added.
        """
        noise = self.dice.share() * self.dice.below(2)
        # An ear that ends at the first node it meets closes only a tiny cycle, so try longer ones.
        self.reluctance = min(self.dice.below(4) / 2.5, 1)
        self.dice.shuffle(self.stubs, self.stub_count)
        if not self.dice.below(3):
            self.stubs[self.stub_count] = self.wander(self.stubs[0])
            self.stub_count += 1
        for place in range(self.stub_count):
            node = self.stubs[place]
            if not self.degree[node] and self.prize[node] > 0 and self.collect(node, 1):
                self.join(1, min(self.prize[node], allowed - self.spent), noise)
        for place in range(self.stub_count):
            node = self.stubs[place]
            if self.degree[node] == 1:
                self.search += 1
                self.piece[0], self.seen[node] = node, self.search
                if not self.tie_back(1, allowed - self.spent, noise):
                    return False
        for _ in range(largest_piece):
            if not self.edge_count or self.missing or self.toggled_count > 2 * len(self.degree):
                return False
            size = self.thin_piece(self.any_node())
            if not size:
                for place in range(min(self.toggled_count, 2 * largest_piece)):
                    self.drop_needless_path(self.end[2 * self.toggled[place]])
                    self.drop_needless_path(self.end[2 * self.toggled[place] + 1])
                return True
            if not self.tie_back(size, allowed - self.spent, noise):
                return False
        return False

    def any_node(self) -> int:
        node = self.stubs[self.dice.below(self.stub_count)]
        while not self.degree[node]:
            node, self.work = self.dice.below(len(self.degree)), self.work + 1
        return node

    def tie_back(self, size: int, longest: float, noise: float) -> bool:
        """Add an ear at the piece in ``piece[:size]``, or else drop the piece if it may go."""
        prize = 0.0
        for place in range(size):
            prize += self.prize[self.piece[place]]
        if prize > 0 and self.join(size, longest, noise):
            return True
        if prize == ENDLESS:
            return False
        for place in range(size):
            while self.degree[self.piece[place]]:
                self.toggle(self.used_arc(self.piece[place], 0) >> 1)
        return True

    def drop_needless_path(self, node: int) -> None:
        """Drop a key path at a node if no bridge comes of that."""
        for skipped in range(self.degree[node]):
            if self.degree[node] < 3 or self.toggled_count > 3 * len(self.degree):
                return
            arc, mark = self.used_arc(node, skipped), self.toggled_count
            spent = self.spent
            self.toggle(arc >> 1)
            far = self.strip(self.end[arc ^ 1], False)
            if self.degree[far] > 1 and self.spent <= spent and not self.thin_piece(node):
                return
            while self.toggled_count > mark:
                self.toggled_count -= 1
                self.flip(self.toggled[self.toggled_count])

    def thin_piece(self, start: int) -> int:
        """List a thin piece and return its size, or 0 if all is connected and has no bridge.

        This is Tarjan's search for bridges. The first bridge that it finds has such a piece below.
        """
        self.search += 1
        node, count = start, 0
        self.came_by[start] = -2
        while True:
            if self.seen[node] != self.search:
                self.seen[node], self.next_slot[node] = self.search, self.graph.start[node]
                self.piece[count], self.rank[node], self.low[node] = node, count, count
                count += 1
                self.work += 2 + self.graph.start[node + 1] - self.graph.start[node]
            slot = self.next_slot[node]
            if slot < self.graph.start[node + 1]:
                self.next_slot[node] += 1
                arc, other = self.graph.arc[slot], self.graph.neighbour[slot]
                if not self.used[arc >> 1] or arc ^ 1 == self.came_by[node]:
                    continue
                if self.seen[other] == self.search:
                    self.low[node] = min(self.low[node], self.rank[other])
                else:
                    self.came_by[other], node = arc, other
            elif self.low[node] < self.rank[node]:
                other = self.end[self.came_by[node]]
                self.low[other], node = min(self.low[other], self.low[node]), other
            else:
                break
        first = self.rank[node]
        if count - first == self.node_count:
            return 0
        self.search += 1
        for place in range(count - first):
            self.piece[place] = self.piece[first + place]
            self.seen[self.piece[place]] = self.search
        return count - first
