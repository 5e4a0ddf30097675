"""Depth-first and breadth-first search, each in O(n + m).

SciPy has no bridges or blocks, and its depth-first search takes quadratic time in a node's degree.
igraph has them, but aborts the process if memory runs out on any thread but the one that imported
it.
"""

from typing import Any

import cython
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int32s


class DepthFirst:
    """A depth-first forest, with the low points of Hopcroft and Tarjan. Edges may be parallel."""

    def __init__(self, node_count: int, edges: ArrayLike, first_root: int = 0) -> None:
        self.graph, self.reached = Adjacency(node_count, edges), 0
        self.order, self.rank = int32s(node_count), int32s(node_count, -1)
        self.parent, self.edge = int32s(node_count, -1), int32s(node_count, -1)
        self.low, self.block = int32s(node_count), int32s(node_count, -1)
        self.next_slot = int32s(node_count)
        if node_count:
            if not 0 <= first_root < node_count:
                raise IndexError("the root is no node")
            root = cython.cast(cython.int, first_root)
            with cython.nogil:
                self.search_all(root)

    def search_all(self, first_root: int) -> None:
        self.search(first_root)
        for root in range(len(self.order)):
            if self.rank[root] < 0:
                self.search(root)
        for place in range(len(self.order)):
            node = self.order[place]
            parent = self.parent[node]
            if parent >= 0:
                # A subtree with an edge that leads past the parent is in the parent's block.
                self.block[node] = node
                if self.low[node] < self.rank[parent]:
                    self.block[node] = self.block[parent]

    def search(self, root: int) -> None:
        """Search depth-first from ``root``. The chain of parents serves as the stack."""
        node = root
        self.reach(root)
        while node >= 0:
            slot = self.next_slot[node]
            if slot == self.graph.start[node + 1]:
                parent = self.parent[node]
                if parent >= 0:
                    self.low[parent] = min(self.low[parent], self.low[node])
                node = parent
                continue
            self.next_slot[node] += 1
            other, edge = self.graph.neighbour[slot], self.graph.arc[slot] >> 1
            if self.rank[other] < 0:
                self.parent[other], self.edge[other] = node, edge
                self.reach(other)
                node = other
            elif edge != self.edge[node]:
                self.low[node] = min(self.low[node], self.rank[other])

    def xor_upwards(self, value: Any) -> None:
        """Replace each node's value by the exclusive or of the values in its subtree."""
        for place in range(len(self.order) - 1, -1, -1):
            if self.parent[self.order[place]] >= 0:
                value[self.parent[self.order[place]]] ^= value[self.order[place]]

    def xor_downwards(self, value: Any) -> None:
        """Replace each node's value by the exclusive or of the values on its path from the root."""
        for place in range(len(self.order)):
            if self.parent[self.order[place]] >= 0:
                value[self.order[place]] ^= value[self.parent[self.order[place]]]

    def reach(self, node: int) -> None:
        self.order[self.reached] = node
        self.rank[node] = self.low[node] = self.reached
        self.next_slot[node] = self.graph.start[node]
        self.reached += 1


def count_hops(graph: Adjacency, source: int, hops: Any) -> None:
    """Write each node's number of edges from ``source``, or the node count if there is no path."""
    queue = int32s(len(hops))
    with cython.nogil:
        for node in range(len(hops)):
            hops[node] = len(hops)
        queue[0], hops[source], head, tail = source, 0, 0, 1
        while head < tail:
            near = queue[head]
            head += 1
            for slot in range(graph.start[near], graph.start[near + 1]):
                far = graph.neighbour[slot]
                if hops[far] == len(hops):
                    hops[far], queue[tail] = hops[near] + 1, far
                    tail += 1
