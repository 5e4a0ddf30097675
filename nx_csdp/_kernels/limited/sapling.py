"""Anneal a tree under any rows over its nodes and edges.

A move grows a short path, prunes one, does both, lops a branch, puts one node in place of another,
or exchanges an edge for another on its cycle. A node that joins may take over edges from its
neighbours, and those of a node that leaves are joined to each other. So inner nodes come and go.

`sapling.pxd` describes the fields.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.limited.ledger import Ledger

if not cython.compiled:
    from math import log

    ROOT, ABSENT = -1, -2  # In place of a node's edge to its parent.

LONGEST_PATH = 8  # That one move grows or prunes.
LARGEST_BRANCH = 64  # That one move takes out whole.
MOST_CHILDREN = 3  # Of a node that may leave.
NEAR = 16  # Only a node's first NEAR edges are tried to join it to the tree.


class Sapling(Ledger):
    def __init__(
        self, may_leave: NDArray[Any], edges: NDArray[Any], burden: NDArray[Any], seed: int
    ) -> None:
        super().__init__(count := len(may_leave), edges, burden, seed)
        self.may_leave = view(may_leave, np.int8)
        self.members, self.place, self.up = int32s(count), int32s(count), int32s(count, ABSENT)
        self.mixed, self.seen, self.orphans = int32s(count), int64s(count), int32s(MOST_CHILDREN)
        self.steps = int32s(2 * LONGEST_PATH * (3 + 2 * NEAR + MOST_CHILDREN))
        self.best, self.branch = int32s(2 * count), int32s(LARGEST_BRANCH)
        self.size = self.clock = self.step_count = self.best_size = self.recorded_at = 0

    def plant(self, nodes: Any, edges: Any) -> None:
        """Start a run from some nodes, each with its edge to its parent or else `ROOT`.

        `best` is then of this run.
        """
        while self.size:
            self._set(self.members[self.size - 1], ABSENT)
        for at in range(len(nodes)):
            self._set(nodes[at], edges[at])
        self.best_size, self.best_cost = 0, 1e300

    def anneal(self, moves: int, heat: float) -> None:
        with cython.nogil:
            self.reprice()
            self._keep_if_best()
            for _ in range(moves):
                self._move(heat)
                # Copying the tree takes linear time, so a large one is not kept at each gain.
                if self.work >= self.recorded_at + self.size:
                    self._keep_if_best()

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
        kind, self.step_count = self.dice.below(8), 0
        self.work += 10
        if kind == 0 and not self.dice.below(8):
            self._lop()
        elif kind >= 6:
            self._rewire(allowed)
        elif kind >= 4:
            self._replace()
        else:
            if kind != 0:
                self._grow()
            if kind == 0 or (kind > 1 and self.step_count):
                self._prune()
        if self.cost + self.pressure > allowed:
            self._undo_to(0)

    def _undo_to(self, steps: int) -> None:
        while self.step_count > steps:
            self.step_count -= 1
            self._set(self.steps[2 * self.step_count], self.steps[2 * self.step_count + 1])

    def _keep_if_best(self) -> None:
        if self.is_record():
            self.best_size = self.size
            for at in range(self.size):
                node = self.members[at]
                self.best[2 * at], self.best[2 * at + 1] = node, self.up[node]
            self.work += self.size // 2
            self.recorded_at = self.work

    def _count_edge(self, edge: int, sign: int) -> None:
        self.enter(self.count + edge, sign)
        for side in range(2):
            self.degree[self.end[2 * edge + side]] += sign
            self.mixed[self.end[2 * edge + side]] ^= edge

    def _set(self, node: int, edge: int) -> None:
        """Give a node another `up`, which may add it to the tree or take it out."""
        if self.up[node] >= 0:
            self._count_edge(self.up[node], -1)
        elif self.up[node] == ABSENT:
            self.members[self.size], self.place[node] = node, self.size
            self.size += 1
            self.enter(node, 1)
        self.up[node] = edge
        if edge >= 0:
            self._count_edge(edge, 1)
        elif edge == ABSENT:
            self.size -= 1
            self.members[self.place[node]] = self.members[self.size]
            self.place[self.members[self.size]] = self.place[node]
            self.enter(node, -1)

    def _step(self, node: int, edge: int) -> None:
        """As `_set`, but `_undo_to` can undo it."""
        self.steps[2 * self.step_count], self.steps[2 * self.step_count + 1] = node, self.up[node]
        self.step_count += 1
        self._set(node, edge)

    def _parent(self, node: int) -> int:
        """The root counts as its own parent, and so does a node outside the tree."""
        return self.other(self.up[node], node) if self.up[node] >= 0 else node

    def _join(self, node: int, edge: int) -> None:
        """Add a node by an edge to a *host*, and let it replace the host in some of its edges.

        It does so wherever its own edge to a neighbour of the host has the lower burden.
        """
        self._step(node, edge)
        host, first = self.other(edge, node), self.start[node]
        for slot in range(first, min(self.start[node + 1], first + NEAR // 2)):
            own = self.incident[slot]
            other = self.other(own, node)
            if other == host or self.up[other] == ABSENT:
                continue
            if self._parent(other) == host and self.burden[own] < self.burden[self.up[other]]:
                self._step(other, own)
            elif self._parent(host) == other and self.burden[own] < self.burden[self.up[host]]:
                self._step(node, own)
                self._step(host, edge)
        self.work += 4

    def _leave(self, node: int) -> bool:
        """Take a node out, and hang its children as `_hang_an_orphan` says.

        If that fails for one of them, nothing is changed, and False is returned.
        """
        count = self.degree[node] - (self.up[node] >= 0)
        if not self.may_leave[node] or self.size == 1 or count > MOST_CHILDREN:
            return False
        self._list_children(node, count)
        before, anchor = self.step_count, self._parent(node)
        if anchor == node:
            count -= 1
            anchor = self.orphans[count]
            self._step(anchor, ROOT)
        self._step(node, ABSENT)
        self.clock += 1
        self.seen[anchor] = self.seen[self._parent(anchor)] = self.clock
        for left in range(count, 0, -1):
            if not self._hang_an_orphan(left):
                self._undo_to(before)
                return False
        return True

    def _list_children(self, node: int, count: int) -> None:
        """Write them to `orphans`. The last needs no search, as `mixed` is the XOR of all edges."""
        rest, slot, found = self.mixed[node] ^ max(self.up[node], 0), self.start[node], 0
        while found < count - 1:
            edge = self.incident[slot]
            if self.up[self.other(edge, node)] == edge:
                self.orphans[found], rest = self.other(edge, node), rest ^ edge
                found += 1
            slot += 1
        if count:
            self.orphans[found] = self.other(rest, node)
        self.work += slot - self.start[node]

    def _hang_an_orphan(self, count: int) -> bool:
        """Of the first ``count`` orphans, hang the one with the best edge to a safe node.

        A node is *safe* if it or its parent is `seen`, since it then lies below no orphan.
        """
        best, best_edge = -1, -1
        for at in range(count):
            node = self.orphans[at]
            for slot in range(self.start[node], min(self.start[node + 1], self.start[node] + NEAR)):
                edge = self.incident[slot]
                other = self.other(edge, node)
                self.work += 1
                if self.clock in (self.seen[other], self.seen[self._parent(other)]):
                    if best < 0 or self.burden[edge] < self.burden[best_edge]:
                        best, best_edge = at, edge
                    break
        if best >= 0:
            self._step(self.orphans[best], best_edge)
            self.seen[self.orphans[best]], self.orphans[best] = self.clock, self.orphans[count - 1]
        return best >= 0

    def _grow(self) -> None:
        """A path goes on the more often where its last node has brought no gain."""
        node = self.members[self.dice.below(self.size)]
        for _ in range(LONGEST_PATH):
            edge = self.some_edge(node)
            if edge < 0 or self.up[self.other(edge, node)] != ABSENT:
                if self.dice.below(3):
                    continue
                return
            node = self.other(edge, node)
            self._join(node, edge)
            if self.dice.below(5) < (4 if self.price[node] < 0 else 2):
                return

    def _prune(self) -> None:
        """Mostly from a leaf, towards a fork. It goes on more often where a node is no gain."""
        node = self.members[self.dice.below(self.size)]
        for _ in range(4 * self.dice.below(2)):
            if self.degree[node] != 1:
                node = self.members[self.dice.below(self.size)]
        for _ in range(LONGEST_PATH):
            is_leaf, edge = self.degree[node] == 1, self.mixed[node]
            if not (self._leave(node) and is_leaf):
                return
            node = self.other(edge, node)
            if self.degree[node] != 1 or self.dice.below(5) < (4 if self.price[node] < 0 else 1):
                return

    def _lop(self) -> None:
        """Take out a whole branch, such as a cluster, whose nodes would not leave one by one."""
        top = self.members[self.dice.below(self.size)]
        for _ in range(self.dice.below(8)):
            top = self._parent(top)
        if self.up[top] == ROOT:
            return
        self.branch[0], size, done = top, 1, 0
        while done < size:
            node, done = self.branch[done], done + 1
            slot, until = self.start[node], size + self.degree[node] - 1
            if not self.may_leave[node] or until > LARGEST_BRANCH:
                return
            while size < until:
                if self.up[self.other(self.incident[slot], node)] == self.incident[slot]:
                    self.branch[size], size = self.other(self.incident[slot], node), size + 1
                slot += 1
            self.work += 1 + slot - self.start[node]
        for at in range(size):
            self._step(self.branch[at], ABSENT)

    def _replace(self) -> None:
        """Put a node in place of one that is near it, or that is in a row with it."""
        old = self.members[self.dice.below(self.size)]
        if not self.may_leave[old]:
            return
        new = self.some_peer(old)
        if new < 0 and (edge := self.some_edge(old)) >= 0:
            new = self.other(edge, old)
        if new < 0 or self.up[new] != ABSENT:
            return
        for slot in range(self.start[new], min(self.start[new + 1], self.start[new] + NEAR)):
            if self.up[self.other(self.incident[slot], new)] != ABSENT:
                self._join(new, self.incident[slot])
                self._leave(old)
                return

    def _rewire(self, allowed: float) -> None:
        """Hang a node from a neighbour, and cut its way up before that meets the neighbour's.

        The climb to where the two ways meet can be long, so it comes last.
        """
        node = self.members[self.dice.below(self.size)]
        edge = self.some_edge(node)
        if edge < 0:
            return
        other = self.other(edge, node)
        if self.up[other] == ABSENT or edge in (self.up[node], self.up[other]):
            return
        last, climbed = node, self.dice.below(1 << self.dice.below(8)) if self.dice.below(2) else 0
        for _ in range(climbed):
            last = self._parent(last)
        self.work += climbed
        if self.up[last] == ROOT:
            return
        self._count_edge(edge, 1)
        self._count_edge(self.up[last], -1)
        if self.cost + self.pressure > allowed or self._height(node, other) <= climbed:
            self._count_edge(self.up[last], 1)
            self._count_edge(edge, -1)
            return
        while node != last:
            self.up[node], edge = edge, self.up[node]
            node = self.other(edge, node)
        self.up[last] = edge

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
