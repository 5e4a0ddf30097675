"""The edges at each node, in compressed rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._kernels.buffers import int32s, view


class Adjacency:
    """Edge ``e`` has the arcs ``2e`` and ``2e + 1``, one at each end.

    A node's slots keep the order of the edges, so sorted edges give sorted neighbours.
    """

    def __init__(self, node_count: int, edges: ArrayLike) -> None:
        end = view(edges, np.int32)
        self.start = int32s(node_count + 1)
        self.neighbour = int32s(len(end))
        self.arc = int32s(len(end))
        self.fill(end)

    def by_slot(self, by_edge: NDArray[Any]) -> Any:
        """Return a buffer that holds, for each slot, its edge's value. Values must have 64 bits."""
        values = np.empty(len(self.arc), by_edge.dtype)
        self.spread(view(by_edge.view(np.int64), np.int64), values.view(np.int64).data)
        return values.data

    def spread(self, by_edge: Any, by_slot: Any) -> None:
        for slot in range(len(self.arc)):
            by_slot[slot] = by_edge[self.arc[slot] >> 1]

    def fill(self, end: Any) -> None:
        """Counting sort of the arcs by node.

        Each node's slots are filled from the last, which leaves `start` at the first.
        """
        for arc in range(len(end)):
            if not 0 <= end[arc] < len(self.start) - 1:
                raise IndexError("an edge ends at no node")
            self.start[end[arc]] += 1
        for node in range(1, len(self.start)):
            self.start[node] += self.start[node - 1]
        for arc in range(len(end) - 1, -1, -1):
            self.start[end[arc]] -= 1
            slot = self.start[end[arc]]
            self.neighbour[slot] = end[arc ^ 1]
            self.arc[slot] = arc
