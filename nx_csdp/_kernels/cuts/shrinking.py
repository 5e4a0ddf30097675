"""Shrink sets whose cut is 2 to single nodes. A blossom of the result is a comb of the graph."""

from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import identity, int32s, view

if not cython.compiled:
    from nx_csdp._kernels.cuts.flow import MOST_WORK

MARGIN = 1e-4


class Shrinking:
    def __init__(self, node_count: int, edges: ArrayLike, x: ArrayLike) -> None:
        self.graph = Adjacency(node_count, edges)
        self.end, self.x = view(edges, np.int32), view(x, np.float64)
        self.group, self.following = identity(node_count), identity(node_count)
        self.size, self.neighbours = int32s(node_count, 1), int32s(node_count)
        self.shared = view(np.zeros(node_count), np.float64)
        self.work = 0

    def take_sets(self, code: Any, terms: Any) -> None:
        """Shrink the node set of each term in turn, unless it meets a set already shrunk."""
        with cython.nogil:
            for index in range(len(terms)):
                first = terms[index] + 2
                stop, place = first + code[first - 1], first
                while place < stop and self.size[self.group[code[place]]] == 1:
                    place += 1
                if place == stop:
                    for place in range(first + 1, stop):
                        self.unite(self.group[code[first]], code[place])

    def merge(self, edges: Any, weight: float) -> None:
        """Merge the groups at the ends of each edge, where that leaves a candidate for a tooth.

        The union's cut must be 2, and the greatest sum of x from it to one other group must lie
        between ``weight`` and 1.5.
        """
        with cython.nogil:
            for index in range(len(edges)):
                one = self.group[self.end[2 * edges[index]]]
                other = self.group[self.end[2 * edges[index] + 1]]
                if one == other or self.work > MOST_WORK:
                    continue
                cut = heaviest = 0.0
                for place in range(self.gather(other, self.gather(one, 0))):
                    group = self.neighbours[place]
                    if group != one and group != other:
                        cut += self.shared[group]
                        heaviest = max(heaviest, self.shared[group])
                    self.shared[group] = 0
                if cut < 2 + MARGIN and weight - MARGIN < heaviest < 1.5:
                    self.unite(one, other)

    def gather(self, group: int, count: int) -> int:
        node = group
        for _ in range(self.size[group]):
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other = self.group[self.graph.neighbour[slot]]
                if self.shared[other] == 0:
                    self.neighbours[count] = other
                    count += 1
                self.shared[other] += self.x[self.graph.arc[slot] >> 1]
            node = self.following[node]
        self.work += 3 * self.size[group]
        return count

    def unite(self, one: int, other: int) -> None:
        if self.size[one] < self.size[other]:
            one, other = other, one
        node = other
        for _ in range(self.size[other]):
            self.group[node] = one
            node = self.following[node]
        self.size[one] += self.size[other]
        self.following[one], self.following[other] = self.following[other], self.following[one]
