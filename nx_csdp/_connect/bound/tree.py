"""A Lagrangian bound that keeps connectivity and prices the degrees, after Held and Karp.

At any node prices, no answer costs less than the cheapest connected subgraph under the reduced
costs, plus what the degrees are worth. That subgraph is a minimum spanning tree and all the
edges of negative reduced cost. For a tour it is a 1-tree, which is stronger: a spanning tree of
all nodes but one, and that node's two cheapest edges.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._connect.improve.local_search import CANDIDATES, Guide
from nx_csdp._costs.costs import Costs, exact_dot, exact_sum
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._kernels.search.spanning import SpanningTree
from nx_csdp._problem.edges import Edges, Floats, Integers, among, degrees_of, distinct, pair_up
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

ASCENTS = 3
FEWEST_STEPS, MOST_STEPS = 40, 400
# Potentials within this keep every reduced cost within 64 bits.
LARGEST_POTENTIAL = 2.0**55


class _Tree(NamedTuple):
    value: int  # A bound if no edge outside the pool would get in.
    chosen: Integers  # Places in the pool.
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
        best.raise_bound(tree.value, "tree bound")
        if not bound.violation(tree, 0 * prices).any() and problem.cut_to_check == 1:
            best.offer(bound.pool[np.sort(tree.chosen)], "tree bound")
        if best.proved:
            return None
    if best.bound == before:
        return None
    candidates = costs.scan(bound.scan_prices(tree), problem.lower + CANDIDATES - 2).edges
    return Guide(tree.potential, candidates, bound.pool[tree.chosen])


class _TreeBound:
    """Prices are one for each node's degree and a last one for the number of edges."""

    def __init__(self, problem: Problem, costs: Costs, pool: Edges) -> None:
        self.problem, self.costs = problem, costs
        count = problem.node_count
        self.is_tour = problem.exact_degrees and bool((problem.upper == 2).all())
        self.apart = count - 1 if self.is_tour else -1
        if self.is_tour:
            star = pair_up(np.arange(count - 1), np.full(count - 1, self.apart))
            pool = distinct(pool, star[np.isfinite(problem.weights.of(star))])
        # For the last price, the range of twice the number of edges.
        self.lower = np.append(problem.lower, 2 * (problem.num_edges or 0))
        self.upper = np.append(problem.upper, 2 * (problem.num_edges or 0))
        self._set_pool(pool)

    def _set_pool(self, pool: Edges) -> None:
        self.pool, self.cost = pool, self.costs.of(pool)
        self.one, self.other = np.ascontiguousarray(pool.T, dtype=np.int64)
        self.required = np.flatnonzero(among(pool, self.problem.required))
        self.at_apart = np.flatnonzero(self.other == self.apart)
        self.spanning = SpanningTree(self.problem.node_count, pool)

    def tree(self, prices: Floats) -> _Tree:
        whole = np.rint(prices).astype(np.int64)
        potential = whole[:-1] + whole[-1]
        reduced = self.cost - potential[self.one] - potential[self.other]
        key = reduced.copy() if self.is_tour else np.maximum(reduced, 0)
        if len(self.required):
            key[self.required] = key.min() - 1
        reached = self.spanning.grow(key, 0, self.apart)
        tree = np.asarray(self.spanning.edge)[1:reached]
        if self.is_tour:
            chosen = np.append(tree, self.at_apart[np.argpartition(key[self.at_apart], 1)[:2]])
        else:
            taken = reduced < 0
            taken[tree] = taken[self.required] = True
            chosen = np.flatnonzero(taken)
        held = np.where(whole > 0, self.lower, self.upper)
        value = exact_sum(reduced[chosen]) + exact_dot(whole, held)
        # Any edge of negative reduced cost gets in, even beside a path of required ones.
        keys = key[tree] if self.is_tour else np.maximum(key[tree], 0)
        return _Tree(value, chosen, potential, np.array(self.spanning.order)[:reached], keys)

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
        potential = tree.potential + half
        order = tree.order
        if self.is_tour:
            order = np.append(order, self.apart)
            # Its edges are all in the pool, and would otherwise top every list of candidates.
            potential[self.apart] -= 2 * half - int(tree.keys.min())
        return self.costs.prices(potential, np.argsort(order), np.append(2 * half - tree.keys, 0))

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
