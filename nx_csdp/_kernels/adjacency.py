"""The edges at each node, in compressed rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import int8s, int32s, view


class Adjacency:
    """Edge ``e`` has the arcs ``2e`` and ``2e + 1``, one at each end.

    A node's slots keep the order of the edges, so sorted edges give sorted neighbours.
    """

    def __init__(self, node_count: int, edges: ArrayLike) -> None:
        end = view(edges, np.int32)
        start = np.zeros(node_count + 1, dtype=np.int32)
        np.cumsum(np.bincount(end, minlength=node_count), out=start[1:])
        self.start = view(start, np.int32)
        self.neighbour = int32s(len(end))
        self.arc = int32s(len(end))
        self.fill(end, view(start.copy(), np.int32))

    def fill(self, end: Any, cursor: Any) -> None:
        for arc in range(len(end)):
            slot = cursor[end[arc]]
            cursor[end[arc]] += 1
            self.neighbour[slot] = end[arc ^ 1]
            self.arc[slot] = arc

    def breadth_first(self) -> Any:
        """All the nodes, a component at a time."""
        order = int32s(len(self.start) - 1)
        self.visit_all(order, int8s(len(order)))
        return order

    def visit_all(self, order: Any, seen: Any) -> None:
        count = root = 0
        for head in range(len(order)):
            if head == count:
                while seen[root]:
                    root += 1
                seen[root] = 1
                order[count] = root
                count += 1
            for slot in range(self.start[order[head]], self.start[order[head] + 1]):
                if not seen[self.neighbour[slot]]:
                    seen[self.neighbour[slot]] = 1
                    order[count] = self.neighbour[slot]
                    count += 1
