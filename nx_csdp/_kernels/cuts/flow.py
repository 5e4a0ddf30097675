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

EMPTY = 1e-9


class Flow:
    """An undirected graph with capacities, which may have parallel edges."""

    def __init__(self, node_count: int, edges: ArrayLike, capacity: ArrayLike) -> None:
        self.graph = Adjacency(node_count, edges)
        self.end = view(edges, np.int32)
        self.capacity = view(capacity, np.float64)
        self.room = view(np.repeat(capacity, 2), np.float64)
        self.is_sink = int8s(node_count)
        self.reached = int32s(node_count)
        self.seen = int64s(node_count)
        self.came_by = int32s(node_count)
        self.used = int32s(len(self.capacity))
        self.is_used = int8s(len(self.capacity))
        self.parent = int32s(node_count, -1)
        self.value = view(np.zeros(node_count), np.float64)
        self.search = self.reached_count = self.used_count = self.work = 0

    def send(self, source: int, limit: float) -> float:
        """Send up to ``limit`` more to the sinks. If less goes, `reached` is a minimum cut."""
        sent = 0.0
        while sent < limit:
            sink = self.find_sink(source)
            if sink < 0:
                break
            amount, node = limit - sent + EMPTY, sink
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
            sent += amount
        return sent

    def find_sink(self, source: int) -> int:
        """The nearest sink by arcs with room, or -1."""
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
                    if self.is_sink[other]:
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

    def grow_cut_tree(self, nodes: Any) -> None:
        """Make the first of ``nodes`` the root of a tree on them. No edge may leave them.

        The nodes under each one are then a minimum cut between it and its parent.
        """
        with cython.nogil:
            for place in range(1, len(nodes)):
                self.parent[nodes[place]] = nodes[0]
            for place in range(1, len(nodes)):
                node = nodes[place]
                sink = self.parent[node]
                self.is_sink[sink] = 1
                value = self.send(node, 1e30)
                self.is_sink[sink] = 0
                self.clear()
                for index in range(1, self.reached_count):
                    if self.parent[self.reached[index]] == sink:
                        self.parent[self.reached[index]] = node
                self.value[node] = value
                above = self.parent[sink]
                if above >= 0 and self.seen[above] == self.search:
                    self.parent[node], self.parent[sink] = above, node
                    self.value[node], self.value[sink] = self.value[sink], value
