"""Changes to the node prices that make some nearly tight edges exactly tight."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s, int64s, view

# Moves add up along a path, and must not overflow.
LARGEST_MOVE = 1 << 52


class Ties:
    """In each component, the edges of a breadth-first tree and one odd cycle fix all moves. O(m).

    The last node's component is searched first. With ``anchored``, that node does not move.
    """

    def __init__(
        self, node_count: int, edges: NDArray[Any], slack: NDArray[np.int64], anchored: bool
    ) -> None:
        self.adjacency = Adjacency(node_count, edges)
        self.slack = view(slack, np.int64)
        self.anchored = anchored
        self.move = int64s(node_count)
        self.root = int32s(node_count)
        self.side = int8s(node_count)
        self.queue = int32s(node_count)
        with cython.nogil:
            for root in range(len(self.move) - 1, -1, -1):
                if not self.side[root]:
                    self.tighten_from(root)

    def tighten_from(self, root: int) -> None:
        self.queue[0], self.side[root] = root, 1
        done, reached, shift = 0, 1, cython.cast(cython.longlong, 0)
        free = not (self.anchored and root == len(self.move) - 1)
        while done < reached:
            node = self.queue[done]
            done += 1
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                far = self.adjacency.neighbour[slot]
                left = self.slack[self.adjacency.arc[slot] >> 1] - self.move[node]
                if not self.side[far]:
                    self.move[far] = max(-LARGEST_MOVE, min(left, LARGEST_MOVE))
                    self.side[far] = -self.side[node]
                    self.queue[reached] = far
                    reached += 1
                elif free and self.side[far] == self.side[node]:
                    # Raising one side and lowering the other leaves the tree tight.
                    shift, free = self.side[node] * ((left - self.move[far]) >> 1), False
        for place in range(reached):
            node = self.queue[place]
            self.move[node] += self.side[node] * shift
            self.root[node] = root
