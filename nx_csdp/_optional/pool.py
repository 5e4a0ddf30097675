"""The edges that the operators look at.

They are the cheapest at each node, and those that the linear programme's solutions have used.
"""

from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.links import joining_edges
from nx_csdp._factor.factor import Factor
from nx_csdp._lp.goal import prizes_of
from nx_csdp._lp.work import Work
from nx_csdp._optional.bottlenecks import terminal_tree
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Integers, Mask, among, distinct, rank_within
from nx_csdp._run.params import Params


class EdgePool:
    """An edge's *place* is its index in `edges`, which never changes.

    The links that join the two ends of each node of a directed graph are not in the pool.
    """

    def __init__(
        self, choice: Choice, costs: Costs, factor: Factor | None, work: Work, params: Params
    ) -> None:
        """Take every edge if there are few, and otherwise each node's cheapest.

        Where edges have negative costs, every node's cheapest may lead to the same few hubs. So the
        edges of least slack under the duals of ``factor``, if given, are added.
        """
        self.choice, self.work, weights = choice, work, choice.problem.weights
        self.costs, self.prize = replace(costs, weights=weights), prizes_of(choice, costs)[0]
        quota = max(params.operators_quota, params.operators_edges // weights.node_count)
        self.complete = weights.edge_count <= quota * weights.node_count  # No edge is left out.
        edges = weights.all_edges() if self.complete else self._near_and_joining(quota // 2)
        if factor is not None and not self.complete:
            near = factor.costs.scan(
                factor.costs.prices(*factor.duals), params.operators_quota, roughly=True
            )
            edges = distinct(edges, factor.edges, near.edges)
        self.edges = choice.without_links(edges)
        self.cost = self.costs.of(self.edges)

    def _near_and_joining(self, quota: int) -> Edges:
        """Each node's ``quota`` cheapest edges, and the cheapest that join their components."""
        costs, zeros = self.costs, np.zeros(self.costs.weights.node_count, dtype=np.int64)
        near = costs.scan(costs.prices(zeros), quota).edges
        near = distinct(near, self.choice.problem.required)
        return distinct(near, joining_edges(costs, near, zeros))

    @cached_property
    def terminal_tree(self) -> Edges:
        """The minimum spanning tree of the nodes that must stay."""
        stays = self.choice.by_end(~self.choice.may_leave)
        edges = self.choice.without_links(terminal_tree(self.costs, stays))
        return edges[stays[edges].all(axis=1)]

    def extend(self, edges: Edges) -> None:
        """Add any of ``edges`` that the pool lacks."""
        if not self.complete:
            edges = edges[~among(edges, self.edges)]
            self.edges = np.concatenate([self.edges, edges])
            self.cost = np.append(self.cost, self.costs.of(edges))
            self.work.charge(len(self.edges) // 2)

    def places(self, edges: Edges) -> Integers:
        """The places of any of ``edges`` that are in the pool, in rising order."""
        if not len(edges):
            return np.zeros(0, dtype=np.int64)
        self.work.charge(len(self.edges) // 2)
        return np.flatnonzero(among(self.edges, edges))

    def nodes(self, places: Integers) -> Edges:
        return self.edges[places] % self.choice.count

    def least_at_each_node(self, places: Integers, value: Integers, quota: int) -> Integers:
        """The ``places`` that are among the ``quota`` of least ``value`` at either end."""
        order = places[np.argsort(value, kind="stable")]
        self.work.charge(3 * len(order))
        return order[(rank_within(self.nodes(order).ravel()).reshape(-1, 2) < quota).any(axis=1)]

    @property
    def can_be_kept(self) -> Mask:
        """By node: does the graph have enough edges for its least degrees?"""
        return self.choice.by_node(np.maximum(self.choice.lower - self.choice.upper, 0)) == 0
