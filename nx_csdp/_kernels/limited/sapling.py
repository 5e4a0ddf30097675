"""Anneal a tree under any rows over its nodes and edges.

A move grows a short path, prunes one, does both, or exchanges an edge for another on its cycle.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.limited.ledger import Ledger

if not cython.compiled:
    from math import log

LONGEST_PATH = 8  # That one move grows or prunes.


class Sapling(Ledger):
    def __init__(
        self, may_leave: NDArray[Any], edges: NDArray[Any], promise: NDArray[Any], seed: int
    ) -> None:
        super().__init__(count := len(may_leave), edges, promise, seed)
        self.may_leave = view(may_leave, np.int8)
        self.members, self.place, self.up = int32s(count), int32s(count, -1), int32s(count, -1)
        self.mixed, self.seen = int32s(count), int64s(count)
        self.steps, self.best = int32s(4 * LONGEST_PATH), int32s(2 * count)
        self.size = self.clock = self.step_count = self.best_size = 0

    def plant(self, root: int) -> None:
        """Start a run from one node. `best` is then of this run."""
        for at in range(self.size):
            node = self.members[at]
            if self.up[node] >= 0:
                self._count_edge(self.up[node], -1)
            self.enter(node, -1)
            self.place[node] = -1
        self.members[0], self.place[root], self.up[root], self.size = root, 0, -1, 1
        self.enter(root, 1)
        self.best_size, self.best_cost = 0, 1e300

    def attach(self, node: int, edge: int) -> None:
        self._toggle(node, edge)

    def anneal(self, moves: int, heat: float) -> None:
        with cython.nogil:
            self.reprice()
            self._keep_if_best()
            for _ in range(moves):
                self._move(heat)

    def mean_price(self) -> float:
        """The mean size of what a node and its edge cost."""
        total = 0.0
        for at in range(self.size):
            node = self.members[at]
            total += abs(self.price[node])
            if self.up[node] >= 0:
                total += abs(self.price[self.count + self.up[node]])
        return total / self.size

    def _move(self, heat: float) -> None:
        allowed = self.cost + self.pressure - heat * log(1 - self.dice.share())
        kind, self.step_count = self.dice.below(6), 0
        self.work += 10
        if kind >= 4:
            self._rewire(allowed)
            return
        if kind != 0:
            self._grow()
        if kind == 0 or (kind > 1 and self.step_count):
            self._prune()
        if self.cost + self.pressure <= allowed:
            self._keep_if_best()
            return
        for at in range(self.step_count - 1, -1, -1):
            self._toggle(self.steps[2 * at], self.steps[2 * at + 1])

    def _keep_if_best(self) -> None:
        if self.is_record():
            self.best_size = self.size
            for at in range(self.size):
                self.best[2 * at], self.best[2 * at + 1] = (
                    self.members[at],
                    self.up[self.members[at]],
                )
            self.work += self.size // 2

    def _count_edge(self, edge: int, sign: int) -> None:
        self.enter(self.count + edge, sign)
        for side in range(2):
            self.degree[self.end[2 * edge + side]] += sign
            self.mixed[self.end[2 * edge + side]] ^= edge

    def _toggle(self, node: int, edge: int) -> None:
        """Add a leaf by an edge, or take it off."""
        if self.place[node] < 0:
            self.members[self.size], self.place[node], self.up[node] = node, self.size, edge
            self.size += 1
            self.enter(node, 1)
            self._count_edge(edge, 1)
            return
        if self.up[node] < 0:
            self.up[self.other(edge, node)] = -1
        self.size -= 1
        self.members[self.place[node]] = self.members[self.size]
        self.place[self.members[self.size]] = self.place[node]
        self.place[node] = -1
        self.enter(node, -1)
        self._count_edge(edge, -1)

    def _step(self, node: int, edge: int) -> None:
        self.steps[2 * self.step_count], self.steps[2 * self.step_count + 1] = node, edge
        self.step_count += 1
        self._toggle(node, edge)

    def _grow(self) -> None:
        """A path goes on the more often where its last node has brought no gain."""
        node = self.members[self.dice.below(self.size)]
        for _ in range(LONGEST_PATH):
            edge = self.some_edge(node)
            if edge < 0 or self.place[self.other(edge, node)] >= 0:
                if self.dice.below(3):
                    continue
                return
            node = self.other(edge, node)
            self._step(node, edge)
            if self.dice.below(5) < (4 if self.price[node] < 0 else 2):
                return

    def _prune(self) -> None:
        """A path ends at a fork. It goes on the more often where its next node is no gain."""
        node = self.members[self.dice.below(self.size)]
        for _ in range(4):
            if self.degree[node] != 1:
                node = self.members[self.dice.below(self.size)]
        for _ in range(LONGEST_PATH):
            if self.degree[node] != 1 or not self.may_leave[node]:
                return
            edge = self.mixed[node]
            self._step(node, edge)
            node = self.other(edge, node)
            if self.dice.below(5) < (4 if self.price[node] < 0 else 1):
                return

    def _rewire(self, allowed: float) -> None:
        """Hang a node from a neighbour, and cut its way up before that meets the neighbour's."""
        node = self.members[self.dice.below(self.size)]
        edge = self.some_edge(node)
        if edge < 0:
            return
        other = self.other(edge, node)
        if self.place[other] < 0 or self.up[node] == edge or self.up[other] == edge:
            return
        if not (length := self._height(node, other)):
            return
        last = node
        for _ in range(self.dice.below(length) if self.dice.below(2) else 0):
            last = self.other(self.up[last], last)
        self._count_edge(edge, 1)
        self._count_edge(self.up[last], -1)
        if self.cost + self.pressure > allowed:
            self._count_edge(self.up[last], 1)
            self._count_edge(edge, -1)
            return
        while node != last:
            self.up[node], edge = edge, self.up[node]
            node = self.other(edge, node)
        self.up[last] = edge
        self._keep_if_best()

    def _height(self, node: int, other: int) -> int:
        """The edges from a node up to its nearest common ancestor with another."""
        self.clock += 1
        climber, length = node, 0
        self.seen[node] = self.seen[other] = self.clock
        while True:
            self.work += 2
            if self.up[climber] >= 0:
                climber = self.other(self.up[climber], climber)
                if self.seen[climber] == self.clock:
                    break
                self.seen[climber] = self.clock
            climber, other = other, climber
        while node != climber:
            node, length = self.other(self.up[node], node), length + 1
        return length
