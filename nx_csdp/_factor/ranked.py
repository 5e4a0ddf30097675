"""The request with its nodes renumbered, so that neighbours lie close in memory."""

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, Costs
from nx_csdp._costs.links import joining_edges
from nx_csdp._costs.scan import Found
from nx_csdp._factor.demand import Demand
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.edge_arrays import sort_renamed
from nx_csdp._problem.edges import Edges, Integers, among, distinct


class Ranked:
    """Arguments and results name each node by its rank, its place in the weights' order.

    Only `by_node` keeps the problem's own node numbers.
    """

    def __init__(self, costs: Costs, demand: Demand, rows: int | None) -> None:
        self.costs, self.by_node = costs, demand
        order = costs.weights.order
        self.node, self.count = order.astype(np.int32), len(order)
        self.rank = np.empty_like(self.node)
        self.rank[order] = np.arange(self.count, dtype=np.int32)
        # Where edges run only between two sides: which nodes are on the first.
        self.is_row = None if rows is None else self.node < rows
        lower, upper, num_edges, required = demand
        self.demand = Demand(lower[order], upper[order], num_edges, self.rank.take(required))

    def cost_of(self, edges: Edges) -> Integers:
        return self.costs.of(self.node.take(edges))

    def free_among(self, pairs: Edges) -> Edges:
        """The distinct edges among some pairs, less the required ones."""
        pairs = distinct(pairs[self.node[pairs[:, 0]] != self.node[pairs[:, 1]]])
        is_edge = np.isfinite(self.costs.weights.of(self.node.take(pairs)))
        return pairs[is_edge & ~among(pairs, self.demand.required)]

    def free_edges(self) -> tuple[Edges, Integers]:
        """All edges but the required ones, in the order of their smaller ends, and their costs."""
        edges = self.costs.weights.all_edges()
        if len(self.demand.required):
            edges = edges[~among(edges, self.node[self.demand.required])]
        end, cost = np.empty(edges.size, np.int32), np.empty(len(edges), np.int64)
        given = view(edges, np.int32), self.costs.of(edges).data
        sort_renamed(*given, self.rank.data, end.data, cost.data)
        return end.reshape(-1, 2), cost

    def links(self, edges: Edges, potential: Integers, most_per_part: int) -> Edges:
        """As `joining_edges`."""
        links = joining_edges(
            self.costs, self.node.take(edges), potential[self.rank], most_per_part
        )
        return distinct(self.rank.take(links))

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
        """As `Costs.scan`, at the prices that `Costs.prices` makes."""
        position = None if position is None else position[self.rank]
        prices = self.costs.prices(potential[self.rank], position, gaps, thinning)
        scanning = quota > 0
        known = known.compress(scanning.take(known[:, 0]) | scanning.take(known[:, 1]), axis=0)
        found = self.costs.scan(prices, quota[self.rank], self.node.take(known), limit)
        return Found(self.rank.take(found.edges), found.slack)
