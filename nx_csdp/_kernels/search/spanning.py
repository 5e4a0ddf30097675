"""Prim's algorithm, for many sets of keys on one graph.

igraph has minimum spanning trees too, but takes float weights from a Python list each time, and
does not give the order in which nodes join. That order is what pricing needs: the heaviest edge on
the tree path between two nodes is the heaviest by which any node joined after the first of them, up
to the second.
"""

from typing import Any

from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int32s, int64s
from nx_csdp._kernels.events import EventQueue

JOINED, UNREACHED = -(1 << 62), 1 << 62


class SpanningTree:
    def __init__(self, node_count: int, edges: NDArray[Any]) -> None:
        self.adjacency = Adjacency(node_count, edges)
        self.frontier = EventQueue(node_count)
        self.best = int64s(node_count)
        self.best_edge = int32s(node_count)
        self.order = int32s(node_count)
        self.edge = int32s(node_count)

    def grow(self, key: Any) -> None:
        """The graph must be connected. O(m log n)."""
        for node in range(len(self.best)):
            self.best[node] = UNREACHED
        self.best_edge[0] = -1
        self.frontier.schedule(0, 0)
        for count in range(len(self.best)):
            node = self.frontier.heap[0]
            self.frontier.cancel(node)
            self.best[node] = JOINED
            self.order[count] = node
            self.edge[count] = self.best_edge[node]
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                neighbour, edge = self.adjacency.neighbour[slot], self.adjacency.arc[slot] >> 1
                if key[edge] < self.best[neighbour]:
                    self.best[neighbour] = key[edge]
                    self.best_edge[neighbour] = edge
                    self.frontier.schedule(neighbour, key[edge])
