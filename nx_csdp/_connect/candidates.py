"""Choose the few edges at each node on which the moves and the tree bound work.

An edge's *reduced cost*, or *slack*, is its cost less the prices of its two ends.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import PENALTY, Costs
from nx_csdp._costs.links import leaving
from nx_csdp._costs.scan import Found
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    both_ways,
    components_of,
    distinct,
    from_keys,
    rank_within,
)
from nx_csdp._problem.problem import Problem
from nx_csdp._run.params import Params

DEEPEST = PENALTY // 2  # The largest magnitude of a node's price, so that sums fit in 64 bits.
# The spread of the costs is NEAR_SPREAD times the median slack of the candidates, or FAR_SPREAD
# times that of SAMPLES random pairs. Both are fitted so that on uniform points the spread is about
# the length of an edge of the shortest tour.
NEAR_SPREAD, FAR_SPREAD, SAMPLES = 5, 0.02, 500


class Neighbourhood(NamedTuple):
    """What a relaxation tells the search."""

    potential: Integers  # Each node's price.
    candidates: Edges  # A row (u, v) makes v a candidate of u, but not u one of v.
    relaxed: Edges  # The relaxation's own edges. Kicks go where the answer differs from them.


class Candidates:
    """Each set of edges takes a scan of all pairs, so it is found only when first wanted."""

    def __init__(self, problem: Problem, factor: Factor, costs: Costs, params: Params) -> None:
        self.problem, self.factor, self.costs, self.params = problem, factor, costs, params
        weights = problem.weights
        # A price of -depth outweighs any difference between two costs.
        self.depth = int(
            min(4 * abs(costs.scale) * (weights.greatest - weights.least) + 2, DEEPEST)
        )
        prices = factor.certificate["node_dual"] + factor.certificate["count_dual"]
        self.factor_prices = np.clip(prices, -DEEPEST, DEEPEST)

    def sinking_leaves(self, prices: Integers) -> Integers:
        """Lower the price of each node capped at one edge, so that a cheapest tree ends there."""
        return np.where(self.problem.upper == 1, -self.depth, prices)

    @cached_property
    def tightest(self) -> Found:
        """Each node's edges of least slack under the factor's duals, outside the factor."""
        prices = self.costs.prices(*self.factor.duals)
        return self.costs.scan(prices, self.params.candidates, self.factor.edges, roughly=True)

    @cached_property
    def by_factor(self) -> Neighbourhood:
        factor = self.factor
        candidates = np.concatenate([self.tightest.edges, both_ways(factor.edges)])
        return Neighbourhood(factor.certificate["node_dual"], candidates, factor.edges)

    def spread(self) -> float:
        """The usual extra cost of an edge outside the factor, from the slack of the candidates.

        Where those nearly tie, as when maximising distances, the slack of random pairs decides.
        """
        pairs = np.random.default_rng(0).integers(self.problem.node_count, size=(SAMPLES, 2))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int32)
        pairs = pairs[np.isfinite(self.problem.weights.of(pairs))]
        far = self.costs.of(pairs) - self.by_factor.potential[pairs].sum(axis=1)
        untied = (slack[slack > 0] for slack in (self.tightest.slack, far))
        near, far = (np.median(np.append(slack, 0)) for slack in untied)
        return float(max(NEAR_SPREAD * near, FAR_SPREAD * far))

    def widened(self, neighbourhood: Neighbourhood) -> Neighbourhood:
        """Add each node's edges of least reduced cost, which a scrambled subgraph needs."""
        prices = self.costs.prices(self.sinking_leaves(neighbourhood.potential))
        cheapest = self.costs.scan(prices, self.params.breeding_candidates, roughly=True).edges
        return neighbourhood._replace(candidates=_arcs(neighbourhood.candidates, cheapest))

    def by_tree(self, potential: Integers, prices: Prices, tree: Edges) -> Neighbourhood:
        """The edges that would add least to the tree bound (Helsgaun's alpha), and `links`."""
        quota = np.maximum(self.problem.lower, 2) + self.params.candidates - 2
        groups = [self.costs.scan(prices, quota, roughly=True).edges, both_ways(self.links)]
        if not self.problem.is_tour_or_path:
            # At a node of high degree the tree's own edges fill the quota, leaving no others.
            groups.append(self.nearest.edges)
        return Neighbourhood(potential, _arcs(*groups), tree)

    @cached_property
    def nearest(self) -> Found:
        """Each node's edges of least reduced cost, in one list sorted by that cost."""
        prices = self.costs.prices(self.sinking_leaves(self.factor_prices))
        edges, slack = self.costs.scan(prices, self.params.candidates, roughly=True)
        order = np.argsort(slack, kind="stable")
        return Found(edges[order], slack[order])

    @cached_property
    def links(self) -> Edges:
        """Edges between clusters, which no node has among its nearest.

        Parts merge as in Borůvka's algorithm, and each keeps a few edges to the parts around it.
        """
        near, potential = self.nearest.edges, self.sinking_leaves(self.factor_prices)
        part = components_of(near[rank_within(near[:, 0]) < 2], len(potential))
        # The links kept from one part to another. Unless the answer is a tour or a path, many nodes
        # have no edge that they could drop for a link, so more are kept.
        to_a_part = 2 if self.problem.is_tour_or_path else 5
        links = [NO_EDGES]
        while part.any():
            edges, slack = leaving(self.costs, potential, part, 1)
            edges = edges[np.argsort(slack, kind="stable")]
            # All nodes of a cluster choose the same nearest node in the next, but a tour needs two
            # ends there. So keep only one link from each part to each node.
            edges = edges[rank_within(part[edges[:, 0]] << 32 | edges[:, 1]) == 0]
            edges = edges[rank_within(part[edges] @ [1 << 32, 1]) < to_a_part]
            turn = rank_within(part[edges[:, 0]])
            links.append(edges[turn < self.params.candidates * to_a_part])
            part = components_of(part[edges[turn == 0]], int(part.max()) + 1)[part]
        return distinct(*links)

    @cached_property
    def pool(self) -> Edges:
        """The edges that the tree bound starts on: a connected graph that holds the factor."""
        return distinct(self.nearest.edges, self.links, self.factor.edges)


def _arcs(*groups: Edges) -> Edges:
    """The union of the groups, in which (u, v) and (v, u) count as different."""
    numbers = np.sort(np.concatenate(groups).astype(np.int64) @ np.array([1 << 32, 1]))
    return from_keys(numbers)
