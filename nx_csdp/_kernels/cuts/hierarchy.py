"""The components that Kruskal's algorithm passes through, and the sum of x inside each."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import identity, int32s, int64s, view


class Hierarchy:
    def __init__(self, node_count: int, edges: ArrayLike, x: ArrayLike, links: ArrayLike) -> None:
        """Merge along ``links`` in their order. The point is ``x`` on ``edges``."""
        self.graph, self.x = Adjacency(node_count, edges), view(x, np.float64)
        self.group, self.last = identity(node_count), identity(node_count)
        self.following, self.latest = int32s(node_count, -1), int32s(node_count, -1)
        self.order, self.count = int32s(node_count), 0
        self.link, self.head, self.size = int64s(node_count), int64s(node_count), int64s(node_count)
        self.parent = int64s(node_count, node_count)
        self.joined = view(np.zeros(node_count), np.float64)
        self.inside = view(np.zeros(node_count), np.float64)
        self.grow(view(links, np.int32))

    def grow(self, end: Any) -> None:
        for arc in range(0, len(end), 2):
            one, other = self.group[end[arc]], self.group[end[arc + 1]]
            if self.size_of(one) < self.size_of(other):
                one, other = other, one
            if one != other:
                self.link[self.count] = arc >> 1
                self.merge(one, other)
        place = 0
        for first in range(len(self.order)):
            node = first
            while node >= 0 and self.group[node] == first:
                self.order[place] = node
                place += 1
                node = self.following[node]

    def size_of(self, group: int) -> int:
        return 1 if self.latest[group] < 0 else self.size[self.latest[group]]

    def merge(self, larger: int, smaller: int) -> None:
        merge, node = self.count, smaller
        while node >= 0:
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                if self.group[self.graph.neighbour[slot]] == larger:
                    self.joined[merge] += self.x[self.graph.arc[slot] >> 1]
            node = self.following[node]
        self.head[merge], self.inside[merge] = larger, self.joined[merge]
        self.size[merge] = self.size_of(larger) + self.size_of(smaller)
        for half in range(2):
            child = self.latest[smaller if half else larger]
            if child >= 0:
                self.parent[child] = merge
                self.inside[merge] += self.inside[child]
        node = smaller
        while node >= 0:
            self.group[node] = larger
            node = self.following[node]
        self.following[self.last[larger]] = smaller
        self.last[larger], self.latest[larger] = self.last[smaller], merge
        self.count += 1
