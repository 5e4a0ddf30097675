"""Searches that take the nodes one by one, and keep the flow from each step for the next."""

from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import int32s, view
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.writer import Writer

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import CROSSED, PART, REST
    from nx_csdp._kernels.cuts.flow import MOST_WORK

MARGIN = 1e-4


class Sweep(Flow):
    """A flow that serves one sweep only. ``roots`` lists all nodes, the starting node first."""

    def __init__(self, edges: ArrayLike, capacity: ArrayLike, roots: Any) -> None:
        super().__init__(len(roots), edges, capacity)
        self.order, self.rank = int32s(len(roots)), int32s(len(roots), -1)
        self.number(view(roots, np.int32))

    def number(self, roots: Any) -> None:
        count = 0
        for index in range(len(roots)):
            self.reached[0] = roots[index]
            height = 1 if self.rank[roots[index]] < 0 else 0
            while height:
                node = self.reached[height - 1]
                if self.rank[node] < 0:
                    self.order[count], self.rank[node] = node, count
                    self.came_by[node] = self.graph.start[node]
                    count += 1
                slot = self.came_by[node]
                self.came_by[node] += 1
                if slot == self.graph.start[node + 1]:
                    height -= 1
                elif self.rank[self.graph.neighbour[slot]] < 0:
                    self.reached[height] = self.graph.neighbour[slot]
                    height += 1

    def light_cuts(self, limit: float, writer: Writer) -> None:
        """Write each node's minimum cut from all earlier nodes, if its value is below ``limit``.

        One of these is a global minimum cut. The flow of earlier nodes is kept: it runs from sink
        to sink, so it changes no cut, and it offers short augmenting paths where the graph has only
        long ones.
        """
        with cython.nogil:
            for place in range(len(self.order)):
                if self.work > MOST_WORK:
                    break
                node = self.order[place]
                if place and self.send(node, limit) < limit - MARGIN:
                    self.write_reached(writer, CROSSED, CROSSED)
                self.demand[node] = 1e30

    def name_light_cuts(self, limit: float, place: int) -> int:
        """Find the cuts of `light_cuts` from ``place`` on, and return the place at which to resume.

        Pauses after MOST_WORK / 10 arcs. The cuts nest. A node's `parent` ends as the source of the
        innermost cut that holds it, or -1.
        """
        until = self.work + MOST_WORK // 10
        with cython.nogil:
            while place < len(self.order) and self.work < until:
                node = self.order[place]
                if place and self.send(node, limit) < limit - MARGIN:
                    for index in range(self.reached_count):
                        self.parent[self.reached[index]] = node
                self.demand[node] = 1e30
                place += 1
        return place

    def crowded_sets(self, surplus: float, writer: Writer) -> None:
        """Write the node sets S whose inner capacity exceeds ``|S| - 1`` by more than ``surplus``.

        Each edge's load is shared between its ends, and a node bears at most 1. A new node must
        pass all of its load on. Where it cannot, the nodes reached hold more than a tree can. Such
        sets unite into the parts of the most violated partition, and each node's `parent` ends as a
        node that names its part.
        """
        with cython.nogil:
            for arc in range(len(self.room)):
                self.room[arc] = 0
            for place in range(len(self.order)):
                node, load = self.order[place], 0.0
                self.parent[node] = node
                if self.work > MOST_WORK:
                    continue
                for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                    if self.rank[self.graph.neighbour[slot]] < place:
                        self.room[self.graph.arc[slot]] = self.capacity[self.graph.arc[slot] >> 1]
                        load += self.room[self.graph.arc[slot]]
                excess = load - self.send(node, load)
                if excess > MARGIN / 100:
                    for index in range(1, self.reached_count):
                        self.parent[self.root_of(self.reached[index])] = node
                if excess > surplus + MARGIN:
                    self.write_reached(writer, PART, REST)
                for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                    self.room[self.graph.arc[slot]] = 0
                self.demand[node] = 1
            for node in range(len(self.order)):
                self.parent[node] = self.root_of(node)

    def root_of(self, node: int) -> int:
        while self.parent[node] != node:
            self.parent[node] = self.parent[self.parent[node]]
            node = self.parent[node]
        return node

    def write_reached(self, writer: Writer, role: int, other_role: int) -> None:
        if self.reached_count > 1:
            writer.open(role)
            for place in range(self.reached_count):
                writer.put(self.reached[place])
            writer.take_smaller_side(other_role)
            writer.finish()
