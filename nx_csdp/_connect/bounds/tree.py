"""A Lagrangian bound that keeps connectivity and prices the degrees, after Held and Karp.

Take a price for each node's degree and one for the number of edges off every cost. An answer then
pays for its required edges, and gains at most all those of negative reduced cost. Give both kinds
the *key* 0, and any other edge its reduced cost. For each t > 0 the edges with keys below t leave
some k components, and an answer needs k - 1 dearer edges to join them, or k if it has no bridge.
Summed over t, that is a minimum spanning tree, and with no bridge its heaviest key once more.

With no bridge, k counts two edges at a lone node. So each further degree there costs the node's
*moat*, half its least key, and its price may fall that far below 0 before a higher degree pays.
"""

import numpy as np

from nx_csdp._costs.costs import Costs, exact_dot, exact_sum
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._kernels.search.relaxed import RelaxedTree
from nx_csdp._problem.certificate import TreeProof
from nx_csdp._problem.edges import Edges, Floats, Integers, among, distinct
from nx_csdp._problem.problem import Problem

LIFTS = 30  # The most passes of `TreeBound._lift`.


class TreeBound:
    """The bound on a pool of edges.

    `estimate` and `prove` set the prices. The other methods describe the tree at those prices.
    """

    def __init__(self, problem: Problem, costs: Costs, pool: Edges) -> None:
        self.problem, self.costs = problem, costs
        self.bridgeless, self.counts = problem.bridgeless, problem.edge_counts
        self.use(pool)

    def use(self, pool: Edges) -> None:
        problem, self.pool = self.problem, pool
        self.required = among(pool, problem.required)
        self.tree = RelaxedTree(
            pool, self.costs.of(pool), self.required, problem.lower, problem.upper, self.bridgeless
        )
        self.reduced, self.copies = np.asarray(self.tree.reduced), np.asarray(self.tree.copies)
        self.price, self.order = np.asarray(self.tree.price), np.asarray(self.tree.order)

    def estimate(self, prices: Floats) -> float:
        """The bound on the pool alone, in floats, at the best price for the number of edges."""
        left_out, negative = self.tree.span(prices.data)
        taken = len(self.pool) - left_out + self.bridgeless
        fewest, most = self.counts
        extra = max(0, min(max(negative, fewest - taken), most - taken, left_out))
        if most <= taken:
            self.edge_price = int(self.reduced.min()) - 1
        elif extra == negative:
            self.edge_price = 0
        else:
            self.edge_price = int(np.partition(self.tree.spare[:left_out], extra - 1)[extra - 1])
        return self.tree.fill(self.edge_price, extra) + self._worth_of_count()

    def prove(self, prices: Floats) -> int:
        """The exact bound on the whole graph. The pool grows until no edge improves its tree."""
        quota, prices = 2, prices.copy()
        while True:
            self._lift(prices)
            found = self.costs.scan(self.scan_prices(), quota, self.pool, limit=0).edges
            if not len(found):
                break
            self.use(distinct(self.pool, found))
            quota *= 2
        lower, upper = self.problem.lower, self.problem.upper
        rest = self.reduced - self.edge_price
        copies = np.maximum(self.copies, rest < 0)
        return (
            exact_sum(np.repeat(rest, copies))
            + exact_dot(self.price, lower)
            + exact_dot(np.minimum(self.price + self.tree.moat, 0), upper - lower)
            + self._worth_of_count()
        )

    def proof(self) -> TreeProof:
        return TreeProof(
            kind="tree",
            scale=self.costs.scale,
            node_price=self.price.copy(),
            edge_price=self.edge_price,
        )

    def chosen(self) -> Edges:
        return self.pool[self.copies > 0]

    def keys(self) -> Integers:
        """The key by which each node but the first joined, in Prim's order."""
        edges = np.asarray(self.tree.edge)[1:]
        return np.maximum(self.reduced[edges] - self.edge_price, 0) * ~self.required[edges]

    def scan_prices(self) -> Prices:
        """Prices that make an edge's slack its key, less the key of the edge it would displace."""
        keys = self.keys() + self.edge_price
        half = int(keys.max()) // 2 + 1
        return self.costs.prices(self.price + half, np.argsort(self.order), 2 * half - keys)

    def _worth_of_count(self) -> int:
        return self.edge_price * self.counts[self.edge_price < 0]

    def _lift(self, prices: Floats) -> None:
        """Raise each price that is below minus its moat, where `estimate` overstates the bound."""
        self.estimate(prices)
        narrowed = self.problem.upper - self.problem.lower > self.tree.widest_range
        for _ in range(LIFTS if self.bridgeless else 0):
            step_up = (self.price + self.tree.moat) * narrowed
            if step_up.min() >= -1:
                return
            prices[:] = np.where(step_up < 0, np.minimum(prices - 2 * step_up, 0), prices)
            self.estimate(prices)
