"""The edges in view, and the exact bound that any duals prove on the answers made of them.

The variables are each node's degree, then the number of edges, then the pool's edges.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs, exact_dot, exact_sum
from nx_csdp._exact.cuts import Cuts
from nx_csdp._exact.work import Work
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, among, distinct
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem

UNLIMITED = 1 << 40


class Duals(NamedTuple):
    node: Integers  # Of "the edges at the node, less its degree, are 0".
    total: int  # Of "the degrees, less twice the number of edges, are 0".
    cuts: Integers
    of_cuts: Integers  # Negative only where a branch has capped the cut.
    ray: bool  # They go with costs of 0, so a positive bound shows that there is no answer.


class Box(NamedTuple):
    """The answers that a branch allows."""

    low: Integers  # By variable.
    high: Integers
    ranges: dict[int, tuple[int, int]]  # Of the cuts that were branched on.

    def copy(self) -> "Box":
        return Box(self.low.copy(), self.high.copy(), dict(self.ranges))


class Pool:
    def __init__(self, problem: Problem, costs: Costs, cuts: Cuts, work: Work) -> None:
        self.problem, self.costs, self.cuts, self.work = problem, costs, cuts, work
        self.first_edge = problem.node_count + 1
        self.edges, self.cost = NO_EDGES, np.zeros(0, dtype=np.int64)
        fewest, most = _edge_counts(problem)
        self.box = Box(np.append(problem.lower, fewest), np.append(problem.upper, most), {})

    @property
    def complete(self) -> bool:
        return len(self.edges) == self.problem.weights.edge_count

    def extend(self, edges: Edges) -> None:
        edges = distinct(edges)
        edges = edges[~among(edges, self.edges)]
        self.edges = np.concatenate([self.edges, edges])
        self.cost = np.append(self.cost, self.costs.of(edges))
        low = np.append(self.box.low, among(edges, self.problem.required).astype(np.int64))
        self.box = Box(low, np.append(self.box.high, np.ones(len(edges), dtype=np.int64)), {})
        self.terms = Terms(self.problem.node_count, self.edges)
        self.work.charge(1000 + len(self.edges))

    def restrict(self, kept: Mask) -> None:
        """``kept`` is by variable."""
        edges = kept[self.first_edge :]
        self.edges, self.cost = self.edges[edges], self.cost[edges]
        self.box = Box(self.box.low[kept], self.box.high[kept], {})
        self.terms = Terms(self.problem.node_count, self.edges)

    def variables(self, edges: Edges) -> Integers:
        """Those of the edges that are in the pool."""
        return self.first_edge + np.flatnonzero(among(self.edges, edges))

    def sums(self, cuts: Integers, duals: Integers) -> Sums:
        store, count = self.cuts, self.problem.node_count
        return Sums(
            count, store.code.data, store.start.data, cuts.data, duals.data, store.folded.data
        )

    def reduced_costs(
        self, edges: Edges, cost: Integers | int, terms: Terms, duals: Duals, sums: Sums
    ) -> Integers:
        potential = duals.node + sums.around
        reduced = cost - potential[edges[:, 0]] - potential[edges[:, 1]]
        before = terms.work
        terms.add_duals(self.cuts.code.data, *sums.sets(), reduced.data)
        self.work.charge(500, 4 * len(edges) + terms.work - before)
        return reduced

    def price(self, duals: Duals, sums: Sums, box: Box) -> tuple[int, Integers]:
        """A bound, and every variable's reduced cost. It holds however inexact the duals are."""
        on_degree = np.append(duals.node - duals.total, 2 * duals.total) - sums.on_degree
        cost = 0 if duals.ray else self.cost
        on_edges = self.reduced_costs(self.edges, cost, self.terms, duals, sums)
        reduced = np.concatenate([on_degree, on_edges])
        held, first = np.where(reduced < 0, box.high, box.low), self.first_edge
        low, high = self.cut_ranges(duals.cuts, box)
        sides = np.where(duals.of_cuts < 0, high, low).tolist()
        value = sum(map(int.__mul__, duals.of_cuts.tolist(), sides))
        value += exact_dot(on_degree, held[:first]) + exact_sum(on_edges[held[first:] == 1])
        return value, reduced

    def cut_ranges(self, cuts: Integers, box: Box) -> tuple[Integers, Integers]:
        low, high = self.cuts.least[cuts], np.full(len(cuts), UNLIMITED)
        for cut, (least, most) in box.ranges.items():
            at = cuts == cut
            low[at], high[at] = least, most
        return low, high


def _edge_counts(problem: Problem) -> tuple[int, int]:
    """Where no edge is a gain and no degree calls for a cycle, some best answer has no cycle but
    of required edges.
    """
    if problem.edge_count is not None:
        return problem.edge_count, problem.edge_count
    weights, count = problem.weights, problem.node_count
    no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
    most = int(problem.upper.sum()) // 2
    if no_gain and problem.connectivity.allows_bridges and problem.lower.max() == 1:
        most = min(most, len(problem.required) + Pieces(problem.required, count).count - 1)
    return problem.fewest_edges, most
