"""Small cuts between each node and a root, after Hao and Orlin.

Once a node has been tried, it is merged into the root.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts.flow import Flow


class RootedFlow(Flow):
    """Flow runs against the arcs. Arc ``2e`` enters the first end of edge ``e``."""

    def __init__(self, node_count: int, edges: ArrayLike, by_arc: NDArray[np.float64]) -> None:
        super().__init__(node_count, edges, by_arc[::2])
        self.room = view(by_arc.copy(), np.float64)

    def join_root(self, node: int) -> None:
        self.demand[node] = 1e30

    def draw(self, node: int, amount: float) -> float:
        """Send up to ``amount`` more flow from a node to the root; return what could not go."""
        return amount - self.send(node, amount)

    def widen_cut(self, last_node: int) -> NDArray[np.int32]:
        """Return the node set that blocked the last flow, and give its cut's arcs capacity 1.

        The next flow then finds a different cut. Arcs to nodes above ``last_node`` are not widened.
        """
        for place in range(self.reached_count):
            node = self.reached[place]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other = self.graph.neighbour[slot]
                if self.seen[other] != self.search and other <= last_node:
                    self.room[self.graph.arc[slot]] = 1
        return np.asarray(self.reached)[: self.reached_count].copy()
