"""Prize-collecting Steiner trees: grow one by shortest paths, prune it, and rebuild parts of it.

A node may have a negative prize, which is a *toll* on the paths through it, and a cap on its
degree. In a directed graph every edge leads from its first end to its second, and the tree is an
arborescence.
"""

import math
from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import float64s, int8s, int32s, int64s, view
from nx_csdp._kernels.events import EventQueue
from nx_csdp._kernels.search.dice import Dice

if not cython.compiled:
    MOST_PATHS, LONGEST_WALK = 6, 12

ENDLESS = math.inf


class Tree:
    """A *key path* joins two nodes that have a prize or a branch, through nodes with neither."""

    def __init__(
        self,
        edges: ArrayLike,
        cost: ArrayLike,
        prize: ArrayLike,
        cap: ArrayLike,
        source: int,
        seed: int,
    ) -> None:
        """No cost may be negative. A node that must be kept has an infinite prize.

        ``source`` is the root of an arborescence, or -1 if edges have no direction.
        """
        self.end, self.cost = view(edges, np.int32), view(cost, np.int64)
        self.prize, self.cap, self.source = view(prize, np.float64), view(cap, np.int32), source
        self.toll = view(np.maximum(np.negative(prize), 0), np.int64)
        count = len(self.prize)
        self.graph, self.queue, self.dice = Adjacency(count, edges), EventQueue(count), Dice(seed)
        self.used, self.degree, self.entered = int8s(len(self.cost)), int32s(count), int32s(count)
        self.distance, self.seen, self.came_by = int64s(count), int64s(count), int32s(count)
        self.piece, self.worth = int32s(count), float64s(count)
        self.toggled, self.stubs = int32s(3 * count), int32s(2 * MOST_PATHS + 2)
        self.search = self.work = self.toggled_count = self.stub_count = 0
        self.node_count = self.edge_count = self.missing = 0
        self.spent = self.forgone = self.reluctance = 0.0

    def take(self, used: Any) -> None:
        """Make these the edges. ``used`` may be cut short, and the later edges are then unused."""
        for edge in range(len(self.used)):
            if self.used[edge] != (used[edge] if edge < len(used) else 0):
                self.flip(edge)
        self.work += len(self.used) // 4

    def grow(self, root: int, wanted: Any, share: Any) -> bool:
        """Add the wanted nodes to the root's tree, nearest first, each with its shortest path.

        An edge counts by its ``share`` of its cost and of the next node's toll. Returns whether a
        node was passed over as its path began at a node that had reached its cap meanwhile.
        """
        has_passed = False
        with cython.nogil:
            self.search += 1
            for node in range(len(self.degree)):
                if self.degree[node] or node == root:
                    self.reach(node, 0, -1)
            while self.queue.waiting:
                node = self.nearest()
                is_new = not self.degree[node] and node != root
                if is_new and wanted[node]:
                    has_passed |= not self.attach(node, root)
                elif self.degree[node] + is_new < self.cap[node]:
                    for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                        arc, other = self.graph.arc[slot], self.graph.neighbour[slot]
                        if self.source < 0 or not arc & 1:
                            length = (self.cost[arc >> 1] + self.toll[other]) * share[arc >> 1]
                            further = self.distance[node] + cython.cast(cython.longlong, length)
                            self.reach(other, further, arc)
        return has_passed

    def attach(self, node: int, root: int) -> bool:
        """Add the path by which the search came to a node, if the path's first node has room."""
        base = node
        while not self.degree[base] and base != root:
            base = self.end[self.came_by[base]]
        if self.degree[base] >= self.cap[base]:
            return False
        while node != base:
            arc = self.came_by[node]
            self.flip(arc >> 1)
            self.distance[node] = 0
            self.queue.schedule(node, 0)
            node = self.end[arc]
        return True

    def span(self, root: int, kept: Any) -> None:
        """Make the tree the kept nodes' minimum spanning tree, whatever the caps and directions.

        Prim's algorithm leaves its order of the nodes in `piece`.
        """
        self.take(kept[:0])
        with cython.nogil:
            self.search += 1
            self.reach(root, 0, -1)
            count = 0
            while self.queue.waiting:
                node = self.nearest()
                self.piece[count], self.distance[node] = node, -1
                count += 1
                if node != root:
                    self.flip(self.came_by[node] >> 1)
                for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                    arc = self.graph.arc[slot]
                    if kept[self.end[arc ^ 1]]:
                        self.reach(self.end[arc ^ 1], self.cost[arc >> 1], arc)

    def prune(self, root: int) -> int:
        """Keep the best subtree, and return its node that is nearest the root.

        This is Johnson, Minkoff and Phillips's strong pruning. If any node must be kept, the root
        must be one.
        """
        count = self.collect(root, len(self.degree))
        top = self.piece[count - 1]
        for place in range(count):
            self.worth[self.piece[place]] = self.prize[self.piece[place]]
        for place in range(count - 1, -1, -1):
            node = self.piece[place]
            if self.worth[node] >= self.worth[top]:
                top = node
            arc = self.came_by[node]
            if place and self.worth[node] > self.cost[arc >> 1]:
                self.worth[self.end[arc]] += self.worth[node] - self.cost[arc >> 1]
        # From here on, `seen` marks the subtree.
        self.search += 1
        self.seen[top] = self.search
        for place in range(1, count):
            node = self.piece[place]
            arc = self.came_by[node]
            if self.seen[self.end[arc]] == self.search and self.worth[node] > self.cost[arc >> 1]:
                self.seen[node] = self.search
            else:
                self.flip(arc >> 1)
        return top

    def rebuild(self, work: int, threshold: float, largest_piece: int) -> None:
        """Ruin and recreate for ``work`` units: take out a few nearby key paths, and rejoin.

        A change stays if it loses less than a random share of ``threshold``.
        """
        with cython.nogil:
            until = self.work + work
            while self.edge_count and self.work < until:
                self.work += 1
                node = self.dice.below(len(self.degree))
                if not self.degree[node]:
                    continue
                self.toggled_count = self.stub_count = self.missing = 0
                self.spent = self.forgone = 0
                allowed = threshold * self.dice.share()
                self.ruin(node)
                joined = self.recreate(allowed, largest_piece)
                if not joined or not self.edge_count or self.spent + self.forgone > allowed:
                    for place in range(self.toggled_count):
                        self.flip(self.toggled[place])

    def ruin(self, node: int) -> None:
        for _ in range(1 + self.dice.below(MOST_PATHS)):
            if self.degree[node]:
                arc = self.used_arc(node, self.dice.below(self.degree[node]))
                self.toggle(arc >> 1)
                self.stubs[self.stub_count] = self.strip(node, False)
                self.stubs[self.stub_count + 1] = self.strip(self.end[arc ^ 1], False)
                self.stub_count += 2
            node = self.stubs[self.dice.below(self.stub_count)]
            if not self.dice.below(3):
                node = self.wander(node)

    def recreate(self, allowed: float, largest_piece: int) -> bool:
        """Join the pieces by shortest paths, and return whether the result is one valid tree.

        Small pieces go first, so that the largest is seldom traversed.
        """
        noise = self.dice.share() * self.dice.below(2)
        self.dice.shuffle(self.stubs, self.stub_count)
        if self.dice.below(2):
            # One more node, to which the pieces may find shorter ways.
            node = self.wander(self.stubs[0])
            if not self.degree[node] and self.collect(node, 1):
                self.join(1, self.prize[node] + allowed - self.spent, noise)
                self.stubs[self.stub_count] = node
                self.stub_count += 1
        limit = first_limit = 1 + self.dice.below(32)
        while limit == first_limit or self.is_apart():
            if limit > 4 * largest_piece:
                return False
            for place in range(self.stub_count):
                node = self.stubs[place]
                if not self.degree[node] and self.prize[node] < ENDLESS:
                    if self.prize[node] and limit == first_limit and self.collect(node, 1):
                        self.join(1, self.prize[node], 0)
                elif self.is_apart():
                    size = self.collect(node, limit)
                    if self.source >= 0 and self.seen[self.source] == self.search:
                        continue  # No arc may enter the root's piece.
                    if size and not self.join(size, allowed - self.spent, noise):
                        return False
            limit *= 3
        for place in range(self.stub_count):
            self.strip(self.stubs[place], True)
        return not self.missing

    def is_apart(self) -> bool:
        return self.node_count - self.edge_count + self.missing > 1

    def strip(self, node: int, if_it_gains: bool) -> int:
        """Remove a path of leaves with no prize, from ``node`` inwards; return where it stops.

        With ``if_it_gains``, a leaf also goes if its prize is at most its edge's cost.
        """
        while self.degree[node] == 1:
            arc = self.used_arc(node, 0)
            if self.prize[node] > if_it_gains * self.cost[arc >> 1]:
                break
            self.toggle(arc >> 1)
            node = self.end[arc ^ 1]
        return node

    def wander(self, node: int) -> int:
        for _ in range(1 + self.dice.below(1 + self.dice.below(LONGEST_WALK))):
            first = self.graph.start[node]
            node = self.graph.neighbour[first + self.dice.below(self.graph.start[node + 1] - first)]
        return node

    def collect(self, node: int, limit: int) -> int:
        """List a node's piece and return its size, or 0 if that is above the limit."""
        self.search += 1
        self.piece[0], self.seen[node] = node, self.search
        head, size = 0, 1
        while head < size <= limit:
            node = self.piece[head]
            head += 1
            self.work += self.graph.start[node + 1] - self.graph.start[node]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other = self.graph.neighbour[slot]
                if self.used[self.graph.arc[slot] >> 1] and self.seen[other] != self.search:
                    self.piece[size], self.seen[other] = other, self.search
                    self.came_by[other] = self.graph.arc[slot]
                    size += 1
        return size if size <= limit else 0

    def join(self, size: int, longest: float, noise: float) -> bool:
        """Add a shortest path from the piece in ``piece[:size]`` to another piece, if there is one.

        Each length is first cut by a random share of up to ``noise / 2``. Returns False if no path
        is within ``longest``. In a directed graph the search runs against the arcs, from the one
        node of the piece that no arc enters.
        """
        for place in range(size):
            self.distance[self.piece[place]], self.came_by[self.piece[place]] = 0, -1
        place, found, passed = 0, -1, -1
        while found < 0 and (place < size or self.queue.waiting):
            node = self.piece[place] if place < size else self.nearest()
            place += 1
            is_in_piece = place <= size
            if self.degree[node] >= self.cap[node]:
                continue
            if not is_in_piece and (self.degree[node] or self.prize[node] == ENDLESS):
                found = node
                if (
                    self.reluctance
                    and self.degree[node] > 1
                    and self.degree[node] + 2 <= self.cap[node]
                ):
                    passed = node if passed < 0 else passed
                    found = -1 if self.dice.share() < self.reluctance else node
                if found >= 0:
                    continue
            if is_in_piece and self.source >= 0 and self.entered[node]:
                continue
            if not is_in_piece and self.cap[node] < 2:
                continue
            self.work += self.graph.start[node + 1] - self.graph.start[node]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                arc, other = self.graph.arc[slot], self.graph.neighbour[slot]
                if self.used[arc >> 1] or (self.source >= 0 and not arc & 1):
                    continue
                length = self.cost[arc >> 1]
                if not self.degree[other] and self.prize[other] < ENDLESS:
                    length = max(length - cython.cast(cython.longlong, self.prize[other]), 0)
                if noise:
                    length -= cython.cast(cython.longlong, length * noise * self.dice.share() / 2)
                if self.distance[node] + length <= longest:
                    self.reach(other, self.distance[node] + length, arc)
        while self.queue.waiting:
            self.queue.cancel(self.queue.heap[self.queue.waiting - 1])
        node = found = passed if found < 0 else found
        while node >= 0 and self.came_by[node] >= 0:
            self.toggle(self.came_by[node] >> 1)
            node = self.end[self.came_by[node]]
        return found >= 0

    def reach(self, node: int, distance: int, arc: int) -> None:
        if self.seen[node] != self.search or distance < self.distance[node]:
            self.seen[node], self.distance[node], self.came_by[node] = self.search, distance, arc
            self.queue.schedule(node, distance)

    def nearest(self) -> int:
        node = self.queue.heap[0]
        self.queue.cancel(node)
        self.work += 8 + self.graph.start[node + 1] - self.graph.start[node]
        return node

    def used_arc(self, node: int, skipped: int) -> int:
        slot = self.graph.start[node] - 1
        while skipped >= 0:
            slot += 1
            skipped -= self.used[self.graph.arc[slot] >> 1]
        return self.graph.arc[slot]

    def toggle(self, edge: int) -> None:
        self.toggled[self.toggled_count] = edge
        self.toggled_count += 1
        self.flip(edge)

    def flip(self, edge: int) -> None:
        sign = 1 - 2 * self.used[edge]
        self.used[edge] += sign
        self.edge_count += sign
        self.spent += sign * self.cost[edge]
        self.entered[self.end[2 * edge + 1]] += sign
        self.work += 4
        for arc in range(2 * edge, 2 * edge + 2):
            node = self.end[arc]
            self.degree[node] += sign
            if self.degree[node] == (sign > 0):
                self.node_count += sign
                if self.prize[node] == ENDLESS:
                    self.missing -= sign
                elif self.prize[node] < 0:
                    self.spent -= sign * self.prize[node]
                else:
                    self.forgone -= sign * self.prize[node]
