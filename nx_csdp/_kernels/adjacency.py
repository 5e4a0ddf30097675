"""The edges at each node, in compressed rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import int32s, view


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
