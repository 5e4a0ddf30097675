"""Keep a subgraph connected, and swap its edges until the degrees are right.

The subgraph is a spanning tree and some *spare* edges. A swap takes an edge, and drops a spare one
or one on the cycle that it closes, so it needs no test and costs only that cycle's length. A node
outside its range pays a *penalty*, which grows for as long as it stays there. So in the end it pays
to pass the wrong degree on to a neighbour, or even to two, and none stays trapped.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, identity, int8s, int64s, view
from nx_csdp._kernels.search.dice import Dice
from nx_csdp._kernels.search.spanning import SpanningTree

UNUSED, IN_TREE, SPARE = 0, 1, 2
FIRST_PENALTY = 2.0
NOISE = 0.03  # As a share of the penalty that is at stake.
# The probability that the random walk of `edge_near` takes one more step.
STROLLING_ODDS = 0.6
# The cost of a required edge, so low that the edge is never dropped.
KEPT = -1e300


class Swaps(SpanningTree):
    """Starts from the cheapest ``count`` edges that connect the nodes and hold the required."""

    def __init__(
        self,
        seed: int,
        edges: NDArray[Any],
        cost: NDArray[np.float64],
        required: NDArray[np.bool_],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
        count: int,
    ) -> None:
        nodes = len(lower)
        SpanningTree.__init__(self, nodes, edges)
        self.dice, self.work = Dice(seed), 0
        self.end = view(edges, np.int32)
        self.lower, self.upper = view(lower, np.int64), view(upper, np.int64)
        self.cost = view(np.where(required, KEPT, cost), np.float64)
        cheapest = np.argsort(self.cost, kind="stable")
        self.grow(view(np.argsort(cheapest), np.int64))
        to_parent = np.asarray(self.edge)[np.argsort(self.order)]
        role = np.full(len(edges), UNUSED, dtype=np.int8)
        role[to_parent[1:]] = IN_TREE
        others = cheapest[role[cheapest] == UNUSED]
        role[others[: max(count - nodes + 1, required[others].sum())]] = SPARE
        self.role, self.to_parent = view(role, np.int8), view(to_parent, np.int32)
        self.parent = view(edges[to_parent].sum(axis=1) - np.arange(nodes), np.int32)
        self.parent[0] = 0
        self.degree = view(np.bincount(edges[role != UNUSED].ravel()), np.int64)
        self.penalty_below, self.penalty_above = (
            float64s(nodes, FIRST_PENALTY),
            float64s(nodes, FIRST_PENALTY),
        )
        self.climbed = int64s(nodes)
        self.suspect, self.suspects, self.is_suspect = identity(nodes), nodes, int8s(nodes, 1)

    def run(self, work: int, harshness: float) -> None:
        """Swap until every degree is in its range, or ``work`` is spent.

        Each try at a node raises its penalty by ``harshness``.
        """
        until = self.work + work
        with cython.nogil:
            while self.suspects and self.work < until:
                self.work += 4
                place = self.dice.below(self.suspects)
                node = self.suspect[place]
                if self.degree[node] < self.lower[node]:
                    self.penalty_below[node] += harshness
                    self.try_taking(self.edge_near(node), NOISE * self.penalty_below[node])
                elif self.degree[node] > self.upper[node]:
                    self.penalty_above[node] += harshness
                    neighbour = self.adjacency.neighbour[self.random_slot(node)]
                    self.try_taking(self.edge_near(neighbour), NOISE * self.penalty_above[node])
                else:
                    self.suspects -= 1
                    self.suspect[place] = self.suspect[self.suspects]
                    self.is_suspect[node] = 0

    def random_slot(self, node: int) -> int:
        first = self.adjacency.start[node]
        return first + self.dice.below(self.adjacency.start[node + 1] - first)

    def edge_near(self, node: int) -> int:
        slot = self.random_slot(node)
        while self.dice.share() < STROLLING_ODDS:
            slot = self.random_slot(self.adjacency.neighbour[slot])
        return self.adjacency.arc[slot] >> 1

    def try_taking(self, edge: int, noise: float) -> None:
        """Swap an edge for the best one to drop, unless that loses more than a little."""
        if self.role[edge] == IN_TREE:
            return
        is_new = cython.cast(cython.bint, self.role[edge] == UNUSED)
        self.dropped, self.change = -1, -KEPT
        if is_new:
            self.count(edge, 1)
            self.consider(edge, 0.0)
            self.change += 2 * noise * self.dice.share()
        top = self.meeting_point(self.end[2 * edge], self.end[2 * edge + 1])
        below = -1  # The end whose way to the root the dropped edge cuts.
        for arc in range(2 * edge, 2 * edge + 2):
            node = self.end[arc]
            for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
                other = self.adjacency.arc[slot] >> 1
                if is_new and self.role[other] == SPARE and self.consider(other, noise):
                    below = -1
            while node != top:
                if self.consider(self.to_parent[node], noise):
                    below = self.end[arc]
                node = self.parent[node]
        if self.dropped < 0:
            return
        if below >= 0:
            self.rehang(below, edge)
        # An edge that was already spare only changes roles with a tree edge, which can then be
        # dropped by any later swap.
        self.role[edge] = self.role[self.dropped]
        self.role[self.dropped] = UNUSED if is_new else SPARE
        if is_new:
            self.count(self.dropped, -1)
            if self.dropped != edge:
                self.accuse(edge)
                self.accuse(self.dropped)

    def meeting_point(self, one: int, other: int) -> int:
        """Return the lowest common ancestor of two nodes, by climbing from both in turn."""
        stamp = self.work
        self.climbed[one] = self.climbed[other] = stamp
        while True:
            self.work += 2
            if self.parent[one] != one:
                one = self.parent[one]
                if self.climbed[one] == stamp:
                    return one
                self.climbed[one] = stamp
            one, other = other, one

    def consider(self, edge: int, noise: float) -> bool:
        """Note an edge, and return True, if it is the best yet to drop."""
        change = self.penalty_for_losing(self.end[2 * edge]) - self.cost[edge]
        change += self.penalty_for_losing(self.end[2 * edge + 1])
        if change >= self.change:
            return False
        change += noise * self.dice.share()
        if change >= self.change:
            return False
        self.dropped, self.change = edge, change
        return True

    def penalty_for_losing(self, node: int) -> float:
        if self.degree[node] > self.upper[node]:
            return -self.penalty_above[node]
        return self.penalty_below[node] if self.degree[node] <= self.lower[node] else 0.0

    def count(self, edge: int, step: int) -> None:
        self.degree[self.end[2 * edge]] += step
        self.degree[self.end[2 * edge + 1]] += step

    def rehang(self, node: int, edge: int) -> None:
        """Attach ``node`` by ``edge``, and reverse its path to the root as far as `dropped`."""
        while edge != self.dropped:
            above, next_edge = self.parent[node], self.to_parent[node]
            self.parent[node] = self.end[2 * edge] + self.end[2 * edge + 1] - node
            self.to_parent[node] = edge
            node, edge = above, next_edge

    def accuse(self, edge: int) -> None:
        for arc in range(2 * edge, 2 * edge + 2):
            if not self.is_suspect[self.end[arc]]:
                self.is_suspect[self.end[arc]] = 1
                self.suspect[self.suspects] = self.end[arc]
                self.suspects += 1
