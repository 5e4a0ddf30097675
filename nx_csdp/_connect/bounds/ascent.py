"""Raise the tree bound of `tree.py` by subgradient steps on the nodes' prices."""

import math
from collections.abc import Iterator

import numpy as np

from nx_csdp._connect.bounds.assignment import assignment
from nx_csdp._connect.bounds.tree import TreeBound
from nx_csdp._connect.candidates import DEEPEST, Candidates
from nx_csdp._connect.search import Search, Steps
from nx_csdp._connect.starts.greedy import grown
from nx_csdp._kernels.search.ascent import Subgradient
from nx_csdp._problem.edges import (
    NO_EDGES,
    Floats,
    Integers,
    both_ways,
    components_of,
    degrees_of,
    distinct,
)

# Measured work per edge of the pool: of one step, and of finding the pool or proving a bound.
STEP_WORK, SCAN_WORK = 0.4, 12
ASSIGNMENT_WORK = 4000  # Measured work per node of the assignment relaxation.

# The schedule of steps. Their length falls geometrically from FIRST_LENGTH to LAST_LENGTH strides.
FIRST_LENGTH, LAST_LENGTH = 0.3, 0.004
# The fall takes at least FEWEST_STEPS however large the pool, but a small request is done after
# STEPS_FOR_NODE * n.
FEWEST_STEPS, STEPS_FOR_NODE = 100, 5
# A proof scans the whole graph, so it comes only every STEPS_BETWEEN_PROOFS steps, and at most
# MOST_PROOFS times in all.
STEPS_BETWEEN_PROOFS, MOST_PROOFS = 50, 6
# Each node and each cluster adapts its own stride. These are the least, the first and the greatest
# stride: in units of the node's `_spacing`, and of the cluster's distance from the other nodes.
NODE_STRIDES = 0.5, 1, 100
CLUSTER_STRIDES = 1e-4, 1, 1
# The assignment relaxation is tried if the first tree bound closes less than this share of the gap
# that the factor leaves.
EXPLAINED_SHARE = 0.1
# A node is a hub if its degree in the tree is over its cap by this share of the nodes. HUB_STEPS of
# bisection, on a logarithmic scale, find its price to within 1%.
HUB_EXCESS, HUB_STEPS = 0.25, 12


class TreeAscent:
    """A `Bound`. If it beats the factor's bound, its prices guide the moves afterwards."""

    def __init__(self, search: Search) -> None:
        self.search, self.best = search, search.bounded
        self.params = search.params
        self.ended = False
        self.steps = self._climb()
        self.tree: TreeBound | None = None
        self.proved: list[tuple[int, Integers]] = []  # Each bound, with its prices.

    @property
    def exhausted(self) -> bool:
        """A negligible gap stops the ascent only before it begins, as early prices are poor."""
        return self.ended or (not self.tree and self.search.effort.gap_is_negligible)

    def improve(self, work: int) -> int:
        spent = 0
        for step in self.steps:
            spent += step
            if self.best.proved or spent >= work or self.search.options.seconds_left <= 0:
                return spent
        self.ended = True
        return spent

    def close(self) -> None:
        self.steps.close()

    def hand_over(self) -> None:
        """Give the search the pool, the prices, and the candidates that the best prices imply."""
        search, tree = self.search, self.tree
        if tree is None or search.is_over:
            return
        self.proved.sort(key=lambda each: each[0])
        search.candidates.pool = tree.pool
        search.tree_prices = [prices for _, prices in self.proved]
        if self.proved[-1][0] > search.factor.bound:
            tree.estimate(search.tree_prices[-1].astype(float))
            found = tree.price.copy(), tree.scan_prices(), tree.chosen()
            search.neighbourhood = search.candidates.by_tree(*found)

    def _climb(self) -> Steps:
        """Step on a pool of edges, and now and then prove the best prices on the whole graph."""
        problem, candidates = self.search.problem, self.search.candidates
        answer = NO_EDGES if self.best.edges is None else self.best.edges
        tree = self.tree = TreeBound(problem, candidates.costs, distinct(candidates.pool, answer))
        yield SCAN_WORK * len(tree.pool)
        prices = max(_starts(tree, candidates), key=tree.estimate)
        prices = _sinking_hub(tree, prices, candidates.depth)
        yield self._prove(tree, prices)
        if not self._suits_assignment():
            yield from self._step(tree, prices)
            if not self._is_held_back_by_leaves():
                return
        yield self._assign(tree)
        yield from self._step(tree, max(self.proved, key=lambda each: each[0])[1].astype(float))

    def _step(self, tree: TreeBound, prices: Floats) -> Steps:
        problem, ascent = tree.problem, _ascent(tree, _spacing(self.search.candidates), prices)
        count = max(int(self.params.tree_work / STEP_WORK / len(tree.pool)), FEWEST_STEPS)
        count = min(count, self.params.most_steps, STEPS_FOR_NODE * problem.node_count)
        proofs = min(MOST_PROOFS, 1 + count // STEPS_BETWEEN_PROOFS)
        for lengths in np.array_split(np.geomspace(FIRST_LENGTH, LAST_LENGTH, count), proofs):
            highest, kept, sloped, pool = -math.inf, prices, True, tree.pool
            for length in lengths.tolist():
                value = tree.estimate(prices)
                if value >= highest:
                    highest, kept = value, prices.copy()
                sloped = ascent.step(tree.tree, length)  # It changes `prices` in place.
                yield 1 + int(STEP_WORK * len(pool))
                if not sloped or highest >= self.best.target:
                    break
            yield self._prove(tree, kept)
            if not sloped and tree.pool is pool:
                return

    def _suits_assignment(self) -> bool:
        """Are several of the factor's components trees, while the tree bound has gained little?"""
        problem, factor, best = self.search.problem, self.search.factor, self.best
        if best.edges is None or best.satisfied or problem.bridgeless:
            return False
        part = components_of(factor.edges, problem.node_count)
        edges_in = np.bincount(part[factor.edges[:, 0]], minlength=part.max() + 1)
        trees = int(np.count_nonzero(edges_in < np.bincount(part)))
        gained, gap = best.bound - factor.bound, best.cost - factor.bound
        return trees > 1 and gained < EXPLAINED_SHARE * gap

    def _is_held_back_by_leaves(self) -> bool:
        """Have the steps left a wide gap, where most nodes are leaves that compete for a few hubs?

        If hubs are scarce in one region, prices must change from end to end of it, which small
        steps do too slowly.
        """
        problem, params = self.search.problem, self.params
        is_wide = (
            self.best.edges is not None and self.best.gap > params.widest_gap * params.usual_gap
        )
        return is_wide and 2 * int(np.count_nonzero(problem.upper == 1)) > problem.node_count

    def _assign(self, tree: TreeBound) -> int:
        """Try the assignment relaxation for prices and for an answer; return the work."""
        search, answer = self.search, self.best.edges
        assert answer is not None
        try:
            prices, edges = assignment(search.problem, search.costs, answer)
        except OverflowError:  # The scale was chosen for the factor's duals, not for these.
            return 0
        prices = search.candidates.sinking_leaves(np.clip(prices, -DEEPEST, DEEPEST))
        if (answer := grown(search, search.costs, prices, edges)) is not None:
            self.best.offer(answer, "assignment")
        tree.use(distinct(tree.pool, edges))
        return ASSIGNMENT_WORK * len(prices) + self._prove(tree, prices.astype(np.float64))

    def _prove(self, tree: TreeBound, prices: Floats) -> int:
        """Record the bound that ``prices`` prove on the whole graph; return the work."""
        value = tree.prove(prices)
        self.proved.append((value, tree.price.copy()))
        self.best.raise_bound(value, "tree bound", tree.proof().copy)
        if tree.problem.is_met_by(tree.chosen()):
            self.best.offer(tree.chosen(), "tree bound")
        return SCAN_WORK * len(tree.pool)


def _starts(bound: TreeBound, candidates: Candidates) -> Iterator[Floats]:
    """Prices from which the ascent might begin: zero, and the factor's."""
    for prices in (0 * candidates.factor_prices, candidates.factor_prices):
        yield candidates.sinking_leaves(prices).astype(np.float64)
        if bound.bridgeless and not bound.problem.exact_degrees:
            # With all prices this low, only the moats of `tree.py` count, and they favour degree 2.
            yield (prices - candidates.depth).astype(np.float64)


def _sinking_hub(bound: TreeBound, prices: Floats, depth: int) -> Floats:
    """If the tree gives one node far more edges than its cap, bisect for that node's best price.

    Subgradient steps are sized for a node's near edges, which at a hub may all cost the same.
    """
    problem = bound.problem

    def excess(prices: Floats) -> Integers:
        bound.estimate(prices)
        return degrees_of(bound.chosen(), problem.node_count) - problem.upper

    over = excess(prices)
    hub = np.arange(problem.node_count) == over.argmax()
    if over.max() <= HUB_EXCESS * problem.node_count or not problem.connectivity.allows_bridges:
        return prices
    low, high = 1.0, float(depth)
    for _ in range(HUB_STEPS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if excess(prices - middle * hub)[hub] > 0 else (low, middle)
    return max(prices, prices - high * hub, key=bound.estimate)


def _spacing(candidates: Candidates) -> Floats:
    """The range of reduced costs of a node's nearest edges, averaged with its neighbours'."""
    edges, slack = candidates.nearest
    count = candidates.problem.node_count
    to_hub = candidates.problem.upper[edges[:, 1]] > 1
    least, greatest = np.zeros((2, count))
    greatest[edges[to_hub, 0]] = slack[to_hub]
    least[edges[to_hub, 0][::-1]] = slack[to_hub][::-1]
    spread = greatest - least
    near, far = both_ways(edges).T
    spacing = (spread + np.bincount(near, spread[far], count)) / (
        1 + np.bincount(near, None, count)
    )
    return np.maximum(spacing, np.mean(spacing) / 100 or candidates.depth / 100)


def _ascent(bound: TreeBound, spacing: Floats, prices: Floats) -> Subgradient:
    """The kernel that moves the price of each node, and of each cluster that lies well apart."""
    count, spacing = len(prices), spacing[bound.order]
    runs, distance = _clusters(bound.keys())
    size, summed = runs[:, 1] - runs[:, 0], np.append(0, np.cumsum(spacing))
    hubs = np.count_nonzero(bound.problem.upper > 1)
    apart = (2 * distance * size > summed[runs[:, 1]] - summed[runs[:, 0]]) & (2 * size <= hubs)
    singles = np.arange(count)[:, None] + [0, 1]
    strides = (
        np.outer(spacing, NODE_STRIDES),
        np.outer(distance[apart], CLUSTER_STRIDES),
    )
    return Subgradient(
        prices, bound.order.copy(), np.vstack([singles, runs[apart]]), np.vstack(strides)
    )


def _clusters(keys: Integers) -> tuple[Integers, Floats]:
    """The clusters of single linkage, from the keys by which nodes join Prim's tree.

    Each is a range (start, stop) in Prim's order. Its distance is the key that joins it to another
    cluster, less the largest key within it.
    """
    rows = []
    open_keys, open_starts = [math.inf], [0]
    for stop, key in enumerate([*keys.tolist(), math.inf], 1):
        start = stop - 1
        while open_keys[-1] < key:
            formed, start = open_keys.pop(), open_starts.pop()
            rows.append((start, stop, min(key, open_keys[-1]) - formed))
        open_keys.append(key)
        open_starts.append(start)
    table = np.array(rows[:-1]).reshape(-1, 3)
    return table[:, :2].astype(np.int64), table[:, 2]
