"""Moats: heights on nodes that stand for the duals of nested sets, and Wong's ascent on them.

A moat charges an arc by how much higher its head is than its tail. Arc ``2e`` enters the first end
of edge ``e``, and arc ``2e + 1`` the second.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s, int64s, view
from nx_csdp._kernels.events import EventQueue


class Ascent:
    def __init__(self, node_count: int, edges: ArrayLike, cost: ArrayLike, size: ArrayLike) -> None:
        """``cost`` and ``size`` are by arc. No cost may be negative, and no edge a loop."""
        self.graph, self.queue = Adjacency(node_count, edges), EventQueue(node_count)
        self.reduced = view(np.array(cost), np.int64)
        self.arc_size = view(size, np.int32)
        self.is_source, self.inside = int8s(node_count), int8s(node_count)
        self.members, self.height = int32s(node_count), int64s(node_count)
        self.size = self.entering = self.work = 0

    def rise(self, terminal: int, most_height: int, most_arcs: int) -> int:
        """Grow a moat backwards along shortest paths; return the source that it met, or -1.

        It also stops at ``most_height``, or once the arcs that enter it have a size above
        ``most_arcs``.
        """
        met = -1
        with cython.nogil:
            for place in range(self.size):
                self.height[self.members[place]] = 0
            self.size = self.entering = now = 0
            self.queue.schedule(terminal, 0)
            while met < 0:
                due = min(self.queue.time[0], most_height) if self.queue.waiting else most_height
                if due > now and self.entering > most_arcs:
                    break
                now = due
                if now == most_height:
                    break
                node = self.queue.heap[0]
                self.queue.cancel(node)
                if node != terminal and self.is_source[node]:
                    met = node
                else:
                    self.take_in(node, now)
            while self.queue.waiting:
                self.queue.cancel(self.queue.heap[self.queue.waiting - 1])
            self.charge(now)
        return met

    def take_in(self, node: int, now: int) -> None:
        """Until `charge`, a member's height is the time at which it came in."""
        self.members[self.size], self.inside[node], self.height[node] = node, 1, now
        self.size += 1
        self.work += 4 + self.graph.start[node + 1] - self.graph.start[node]
        for slot in range(self.graph.start[node], self.graph.start[node + 1]):
            other, due = self.graph.neighbour[slot], now + self.reduced[self.graph.arc[slot]]
            if self.inside[other]:
                self.entering -= self.arc_size[self.graph.arc[slot] ^ 1]
                continue
            self.entering += self.arc_size[self.graph.arc[slot]]
            place = self.queue.place[other]
            if place < 0 or due < self.queue.time[place]:
                self.queue.schedule(other, due)

    def charge(self, now: int) -> None:
        for place in range(self.size):
            node = self.members[place]
            self.height[node], self.inside[node] = now - self.height[node], 0
        for place in range(self.size if now else 0):
            node = self.members[place]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                step = self.height[node] - self.height[self.graph.neighbour[slot]]
                if step > 0:
                    self.reduced[self.graph.arc[slot]] -= step


def add_climbs(
    graph: Adjacency, start: Any, members: Any, heights: Any, zeros: Any, by_edge: Any
) -> int:
    """Add to each edge the difference between its ends' heights, in each moat.

    ``zeros`` is scratch space by node. Returns the number of arcs looked at.
    """
    work = 0
    with cython.nogil:
        for moat in range(len(start) - 1):
            for place in range(start[moat], start[moat + 1]):
                zeros[members[place]] = heights[place]
            for place in range(start[moat], start[moat + 1]):
                node = members[place]
                work += 1 + graph.start[node + 1] - graph.start[node]
                for slot in range(graph.start[node], graph.start[node + 1]):
                    climb = heights[place] - zeros[graph.neighbour[slot]]
                    by_edge[graph.arc[slot] >> 1] += max(climb, 0)
            for place in range(start[moat], start[moat + 1]):
                zeros[members[place]] = 0
    return work
