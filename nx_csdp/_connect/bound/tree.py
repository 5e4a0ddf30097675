"""A Lagrangian bound that keeps connectivity and prices the degrees, after Held and Karp.

Take a price for each node's degree and one for the number of edges off every cost. An answer then
pays for its required edges, and gains at most all those of negative reduced cost. Give both kinds
the *key* 0, and any other edge its reduced cost. For each t > 0 the edges with keys below t leave
some k components, and an answer needs k - 1 dearer edges to join them, or k if it has no bridge.
Summed over t, that is a minimum spanning tree, and with no bridge its heaviest key once more.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._connect.candidates import CANDIDATES, Guide
from nx_csdp._costs.costs import Costs, exact_dot, exact_sum
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._kernels.search.spanning import SpanningTree
from nx_csdp._problem.certificate import TreeProof
from nx_csdp._problem.edges import Edges, Floats, Integers, among, degrees_of, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

ASCENTS = 3
FEWEST_STEPS, MOST_STEPS = 40, 400
# Potentials within this keep every reduced cost within 64 bits.
LARGEST_POTENTIAL = 2.0**55


class _Tree(NamedTuple):
    value: int  # A bound if no edge outside the pool would get in.
    chosen: Integers  # Places in the pool; the heaviest of the tree may come twice.
    potential: Integers
    order: Integers  # The nodes as Prim's algorithm took them,
    keys: Integers  # and the key by which each but the first came.


def tree_guide(
    problem: Problem,
    costs: Costs,
    pool: Edges,
    potential: Integers,
    work: int,
    best: Incumbent,
    options: Options,
) -> Guide | None:
    """Raise the bound and, if that succeeds, return the guide that this relaxation gives."""
    steps = min(MOST_STEPS, work // (ASCENTS * len(pool)))
    if steps < FEWEST_STEPS and problem.exact_degrees:
        return None
    before, bound = best.bound, _TreeBound(problem, costs, pool)
    starts = [np.zeros(len(potential) + 1), np.append(potential, 0.0)]
    prices = max(starts, key=lambda prices: bound.tree(prices).value)
    for ascent in range(ASCENTS):
        prices = bound.ascend(prices, steps, 0.3**ascent, best, options)
        if ascent and bound.tree(prices).value <= before:
            return None
        tree = bound.priced_tree(prices)
        whole = np.rint(prices).astype(np.int64)
        proof = TreeProof(
            kind="tree", scale=costs.scale, node_price=whole[:-1], edge_price=2 * int(whole[-1])
        )
        best.raise_bound(tree.value, "tree bound", proof.copy)
        if not bound.violation(tree, 0 * prices).any() and not bound.bridgeless:
            best.offer(bound.pool[np.sort(tree.chosen)], "tree bound")
        if best.proved:
            return None
    if best.bound == before:
        return None
    candidates = costs.scan(bound.scan_prices(tree), problem.lower + CANDIDATES - 1).edges
    return Guide(tree.potential, candidates, bound.pool[tree.chosen])


class _TreeBound:
    """Prices are one for each node's degree and a last one for the number of edges."""

    def __init__(self, problem: Problem, costs: Costs, pool: Edges) -> None:
        self.problem, self.costs = problem, costs
        self.bridgeless = problem.connectivity == 2 or problem.even_degrees
        # For the last price, the range of twice the number of edges.
        self.lower = np.append(problem.lower, 2 * (problem.num_edges or 0))
        self.upper = np.append(problem.upper, 2 * (problem.num_edges or 0))
        self._set_pool(pool)

    def _set_pool(self, pool: Edges) -> None:
        self.pool, self.cost = pool, self.costs.of(pool)
        self.one, self.other = np.ascontiguousarray(pool.T, dtype=np.int64)
        self.required = np.flatnonzero(among(pool, self.problem.required))
        self.spanning = SpanningTree(self.problem.node_count, pool)

    def tree(self, prices: Floats) -> _Tree:
        whole = np.rint(prices).astype(np.int64)
        potential = whole[:-1] + whole[-1]
        reduced = self.cost - potential[self.one] - potential[self.other]
        key = np.maximum(reduced, 0)
        key[self.required] = -1
        self.spanning.grow(key, 0, -1)
        tree = np.asarray(self.spanning.edge)[1:]
        keys = np.maximum(key[tree], 0)
        taken = reduced < 0
        taken[tree] = taken[self.required] = True
        chosen = np.flatnonzero(taken)
        if self.bridgeless and keys.any():
            chosen = np.append(chosen, tree[keys.argmax()])
        held = np.where(whole > 0, self.lower, self.upper)
        value = exact_sum(reduced[chosen]) + exact_dot(whole, held)
        return _Tree(value, chosen, potential, np.array(self.spanning.order), keys)

    def violation(self, tree: _Tree, prices: Floats) -> Integers:
        """A subgradient: how far each degree is below the one that its price stands for."""
        degree = degrees_of(self.pool[tree.chosen], len(prices))
        degree[-1] = 0 if self.problem.num_edges is None else 2 * len(tree.chosen)
        wanted = np.where(prices > 0, self.lower, self.upper)
        return np.where(prices == 0, np.clip(degree, self.lower, self.upper), wanted) - degree

    def ascend(
        self, prices: Floats, steps: int, boldness: float, best: Incumbent, options: Options
    ) -> Floats:
        """Polyak steps with momentum, which shrink whenever the bound stalls."""
        highest, kept = None, prices
        direction, stalled = np.zeros(len(prices)), 0
        # The last price moves every node, so it takes smaller steps.
        metric = np.append(np.ones(len(prices) - 1), 1 / len(prices))
        for _ in range(steps):
            tree = self.tree(prices)
            stalled += 1
            if highest is None or tree.value > highest:
                highest, kept, stalled = tree.value, prices, 0
            elif stalled > steps // 20:
                boldness, stalled = boldness / 2, 0
            violation = self.violation(tree, prices)
            if not violation.any() or highest >= best.target or options.seconds_left <= 0:
                break
            direction = 0.7 * direction + 0.3 * violation
            length = boldness * float(best.cost - highest) / (metric * violation**2).sum()
            moved = np.clip(
                prices + length * metric * direction, -LARGEST_POTENTIAL, LARGEST_POTENTIAL
            )
            # The bound has a kink at 0 for a node with a range: stop there.
            prices = np.where((self.lower < self.upper) & (moved * prices < 0), 0, moved)
        return kept

    def scan_prices(self, tree: _Tree) -> Prices:
        """An edge's slack is what taking it would add: its cost less that of one it displaces."""
        half = int(tree.keys.max()) // 2 + 1
        return self.costs.prices(
            tree.potential + half, np.argsort(tree.order), 2 * half - tree.keys
        )

    def priced_tree(self, prices: Floats) -> _Tree:
        """Widen the pool until its tree is that of the whole graph."""
        quota = 2
        while True:
            tree = self.tree(prices)
            found = self.costs.scan(self.scan_prices(tree), quota, self.pool, limit=0).edges
            if not len(found):
                return tree
            self._set_pool(distinct(self.pool, found))
            quota *= 2
