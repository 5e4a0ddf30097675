"""Kruskal's algorithm within caps on the degrees."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import identity, int64s, view


class CappedForest:
    """A forest in which every component keeps a free degree until the last merge.

    On a complete graph it can therefore always be connected.
    """

    def __init__(self, lower: NDArray[np.int64], upper: NDArray[np.int64], spare: int) -> None:
        self.lower = view(lower, np.int64)
        self.upper = view(upper, np.int64)
        self.degree = int64s(len(upper))
        self.parent = identity(len(upper))
        self.room = view(upper.copy(), np.int64)
        self.components = len(upper)
        self.spare = spare

    def grow(self, end: Any, taken: Any, forced: bool) -> None:
        """Take each edge in turn that joins two components and fits, or all if ``forced``."""
        with cython.nogil:
            for edge in range(len(taken)):
                if not (forced or self.fits(end[2 * edge], end[2 * edge + 1])):
                    continue
                taken[edge] = 1
                one, other = self.root(end[2 * edge]), self.root(end[2 * edge + 1])
                if one != other:
                    self.parent[other] = one
                    self.room[one] += self.room[other]
                    self.components -= 1
                self.room[one] -= 2
                for arc in range(2 * edge, 2 * edge + 2):
                    self.spare -= 1 if self.degree[end[arc]] >= self.lower[end[arc]] else 0
                    self.degree[end[arc]] += 1

    def fits(self, one: int, other: int) -> bool:
        if self.degree[one] >= self.upper[one] or self.degree[other] >= self.upper[other]:
            return False
        one_excess = 1 if self.degree[one] >= self.lower[one] else 0
        if one_excess + (1 if self.degree[other] >= self.lower[other] else 0) > self.spare:
            return False
        one, other = self.root(one), self.root(other)
        return one != other and (self.components == 2 or self.room[one] + self.room[other] > 2)

    def root(self, node: int) -> int:
        while self.parent[node] != node:
            self.parent[node] = self.parent[self.parent[node]]
            node = self.parent[node]
        return node

    def roots(self) -> NDArray[np.int64]:
        """A node that stands for each node's component."""
        for node in range(len(self.parent)):
            self.parent[node] = self.root(node)
        return np.array(self.parent, dtype=np.int64)
