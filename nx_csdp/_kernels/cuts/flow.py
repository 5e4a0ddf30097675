"""Maximum flows by shortest paths, and Gusfield's cut tree.

igraph has both, but spends longer setting one flow up than these small, local ones take, and
cannot be interrupted safely.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s, int64s, view

# A search for cuts may take quadratic time. It gives up after looking at MOST_WORK arcs, so that
# the deadline and Ctrl-C are noticed.
if not cython.compiled:
    MOST_WORK = 100_000_000

# A capacity below EMPTY counts as none. ENDLESS stands for a demand without limit.
EMPTY, ENDLESS = 1e-9, 1e30


class Flow:
    """An undirected graph with capacities, which may have parallel edges."""

    def __init__(self, node_count: int, edges: ArrayLike, capacity: ArrayLike) -> None:
        self.graph = Adjacency(node_count, edges)
        self.end = view(edges, np.int32)
        self.capacity = view(capacity, np.float64)
        self.room = view(np.repeat(capacity, 2), np.float64)
        self.demand = view(np.zeros(node_count), np.float64)
        self.reached = int32s(node_count)
        self.seen = int64s(node_count)
        self.came_by = int32s(node_count)
        self.used = int32s(len(self.capacity))
        self.is_used = int8s(len(self.capacity))
        self.parent = int32s(node_count, -1)
        self.value = view(np.zeros(node_count), np.float64)
        self.search = self.reached_count = self.used_count = self.work = 0

    def send(self, source: int, limit: float) -> float:
        """Send up to ``limit`` more flow to nodes with a demand, and return the amount sent.

        If less than ``limit`` goes, `reached` is the source's side of a minimum cut.
        """
        sent = 0.0
        while sent < limit - EMPTY:
            sink = self.find_sink(source)
            if sink < 0:
                break
            amount, node = min(limit - sent, self.demand[sink]), sink
            while node != source:
                amount = min(amount, self.room[self.came_by[node]])
                node = self.end[self.came_by[node]]
            node = sink
            while node != source:
                arc = self.came_by[node]
                self.room[arc] -= amount
                self.room[arc ^ 1] += amount
                if not self.is_used[arc >> 1]:
                    self.is_used[arc >> 1] = 1
                    self.used[self.used_count] = arc >> 1
                    self.used_count += 1
                node = self.end[arc]
            self.demand[sink] -= amount
            sent += amount
        return sent

    def find_sink(self, source: int) -> int:
        """The nearest node with a demand, by arcs with room, or -1."""
        self.search += 1
        self.seen[source] = self.search
        self.reached[0] = source
        self.reached_count = 1
        head = 0
        while head < self.reached_count:
            node = self.reached[head]
            head += 1
            self.work += self.graph.start[node + 1] - self.graph.start[node]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other, arc = self.graph.neighbour[slot], self.graph.arc[slot]
                if self.seen[other] != self.search and self.room[arc] > EMPTY:
                    self.seen[other] = self.search
                    self.came_by[other] = arc
                    if self.demand[other] > EMPTY:
                        return other
                    self.reached[self.reached_count] = other
                    self.reached_count += 1
        return -1

    def clear(self) -> None:
        for place in range(self.used_count):
            edge = self.used[place]
            self.room[2 * edge] = self.room[2 * edge + 1] = self.capacity[edge]
            self.is_used[edge] = 0
        self.used_count = 0

    def find_components(self) -> None:
        """Make the least node of each component the parent of the others."""
        with cython.nogil:
            for root in range(len(self.parent)):
                if self.parent[root] < 0:
                    self.find_sink(root)
                    for place in range(1, self.reached_count):
                        self.parent[self.reached[place]] = root

    def grow_cut_trees(self, limit: float) -> None:
        """Build a Gomory-Hu tree of each component, with flows capped at ``limit``.

        Where a node's `value` is below ``limit``, its subtree is one side of a minimum cut between
        the node and its parent.
        """
        self.find_components()
        with cython.nogil:
            for node in range(len(self.parent)):
                sink = self.parent[node]
                if sink < 0:
                    continue
                self.demand[sink] = ENDLESS
                value = self.send(node, limit) if self.work < MOST_WORK else limit
                self.demand[sink] = 0
                self.clear()
                self.value[node] = value
                if value >= limit - EMPTY:
                    continue
                for place in range(1, self.reached_count):
                    if self.parent[self.reached[place]] == sink:
                        self.parent[self.reached[place]] = node
                above = self.parent[sink]
                if above >= 0 and self.seen[above] == self.search:
                    self.parent[node], self.parent[sink] = above, node
                    self.value[node], self.value[sink] = self.value[sink], value

    def line_up(self, size: Any, first: Any) -> None:
        """Lay the cut trees out in preorder, so that each subtree is one range of places.

        Node v takes ``size[v]`` places from ``first[v]``, and its descendants follow. On return
        ``size[v]`` covers the whole subtree. ``first`` must start as zeros.
        """
        with cython.nogil:
            for node in range(len(size)):
                self.came_by[node] = 0
            for node in range(len(size)):
                if self.parent[node] >= 0:
                    self.came_by[self.parent[node]] += 1
            # Children come before parents, each placed relative to its parent.
            count = total = 0
            for leaf in range(len(size)):
                node = leaf
                while node >= 0 and self.came_by[node] == 0:
                    self.came_by[node] = -1
                    self.reached[count] = node
                    count += 1
                    above = self.parent[node]
                    if above < 0:
                        first[node] = total
                        total += size[node]
                    else:
                        first[node] = size[above]
                        size[above] += size[node]
                        self.came_by[above] -= 1
                    node = above
            for place in range(count - 1, -1, -1):
                node = self.reached[place]
                if self.parent[node] >= 0:
                    first[node] += first[self.parent[node]]
