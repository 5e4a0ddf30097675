"""The assignment relaxation, whose duals are a start for the tree bound's prices.

Orient an answer so that a spanning tree points away from a root. Then every other node has a
parent. The factor does not know that: it may pair leaves off, and spend the edges so saved. So each
node gets a *twin*, which takes one of its degrees and may not be joined to another twin. At the
duals of that factor the tree bound is at least its cost. Subgradient steps can take for ever to get
there if whole regions nearly tie, as they do when distances are maximised.
"""

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, PENALTY, Costs
from nx_csdp._costs.scan import Found
from nx_csdp._factor.core import Core, Start
from nx_csdp._factor.demand import Demand
from nx_csdp._factor.estimate import Estimate
from nx_csdp._factor.pricing import FIRST_QUOTA
from nx_csdp._factor.ranked import Ranked
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, among, both_ways, distinct
from nx_csdp._problem.problem import Problem

PRICINGS = 2  # The scans of all pairs for edges of negative reduced cost.


def assignment(problem: Problem, costs: Costs, answer: Edges) -> tuple[Integers, Edges]:
    """Each node's price, and the edges taken. They are only a start, so need not be optimal."""
    twins = _Twins(problem, costs)
    # With the answer's edges in both directions, the relaxation is sure to be feasible.
    feasible = twins.edges_for(both_ways(twins.rank[answer]))
    guess = _Estimate(twins, from_samples=True, feasible=feasible).heuristic
    edges = distinct(guess.edges, feasible)
    core = Core(twins, Start(guess.potential, guess.neutral, edges, twins.cost_of(edges)))
    core.solve()
    for _ in range(PRICINGS):
        found, slack = twins.scan(np.full(twins.count, FIRST_QUOTA), NO_EDGES, core.node_dual[:-1])
        edges = distinct(found[(slack < 0) & ~among(found, core.known)])
        core.add(edges, twins.cost_of(edges))
        core.solve()
    prices = core.node_dual[twins.rank] + core.node_dual[-1]
    # A node that needs no edge but to its parent gains nothing by a price above 0.
    return np.where(problem.lower > 1, prices, np.minimum(prices, 0)), core.chosen()


class _Twins(Ranked):
    """The factor problem with twins, where node v's twin is number n + v.

    It ignores required edges, and its scans ignore the duals of blossoms.
    """

    def __init__(self, problem: Problem, costs: Costs) -> None:
        super().__init__(costs, Demand(problem.lower, problem.upper, None, NO_EDGES), None)
        lower, upper, _, _ = self.demand
        self.half, self.is_tree = self.count, problem.edge_counts[1] < self.count
        parents = (np.arange(self.half) != upper.argmax()).astype(np.int64)
        self.by_node = self.demand = Demand(
            np.append(lower - parents, parents),
            np.append(upper - parents, parents),
            None if self.is_tree else problem.num_edges,
            NO_EDGES,
        )
        self.node, self.count = np.tile(self.node, 2), 2 * self.half

    def edges_for(self, arcs: Edges) -> Edges:
        """For each arc (u, v): u's twin to v, and also u to v unless the answer is a tree."""
        from_twins = arcs + np.array([self.half, 0], dtype=np.int32)
        return from_twins if self.is_tree else np.vstack([from_twins, arcs])

    def free_among(self, pairs: Edges) -> Edges:
        twins = np.count_nonzero(pairs >= self.half, axis=1)
        return super().free_among(pairs[twins == 1 if self.is_tree else twins < 2])

    def free_edges(self) -> tuple[Edges, Integers]:
        edges = distinct(self.edges_for(both_ways(self.rank[self.costs.weights.all_edges()])))
        return edges, self.cost_of(edges)

    def scan(
        self,
        quota: Integers,
        known: Edges,
        potential: Integers,
        position: Integers | None = None,
        gaps: Integers | None = None,
        limit: int = NO_LIMIT,
        thinning: int = 0,
    ) -> Found:
        """A node and its twin rank their partners alike, so one scan serves both."""
        has_room, half = self.demand.upper > 0, self.half
        quota, shown = quota * has_room, np.where(has_room, potential, -PENALTY)

        def best(quota: Integers, potential: Integers) -> Edges:
            prices = self.costs.prices(potential[self.rank], thinning=thinning)
            return self.rank[self.costs.scan(prices, quota[self.rank]).edges]

        of_both = quota[half:] if self.is_tree else np.maximum(quota[:half], quota[half:])
        to_twins = best(quota[:half], shown[half:]) + np.array([0, half], dtype=np.int32)
        edges = np.vstack([self.edges_for(best(of_both, shown[:half])), to_twins])
        edges = edges[has_room[edges].all(axis=1)]
        return Found(edges, self.cost_of(edges) - potential[edges].sum(axis=1))


class _Estimate(Estimate):
    def aim_scans(self) -> None:
        """Keep the scans as they were set up for the request's own factor."""
