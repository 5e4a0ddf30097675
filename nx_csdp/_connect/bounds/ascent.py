"""Climb towards the prices that give the highest tree bound."""

import math
from collections.abc import Iterator

import numpy as np

from nx_csdp._connect.bounds.tree import TreeBound
from nx_csdp._connect.candidates import Candidates
from nx_csdp._kernels.search.ascent import Ascent
from nx_csdp._problem.edges import Floats, Integers, both_ways
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

STEPS_IN_ROUND, MOST_ROUNDS = 50, 6
FIRST_BOLDNESS, LAST_BOLDNESS = 0.3, 0.004
# A stride's least, first and greatest value, in units of a node's spacing or a cluster's distance.
NODE_STRIDES, CLUSTER_STRIDES = (0.5, 1, 100), (1e-4, 1, 1)


def climb(
    bound: TreeBound, candidates: Candidates, steps: int, best: Incumbent, options: Options
) -> Iterator[int]:
    """Yield a proved bound at the start and after each round, with ``bound`` at its prices."""
    prices = max(_starts(bound, candidates), key=bound.estimate)
    yield bound.prove(prices)
    ascent = _ascent(bound, _spacing(candidates), prices)
    boldness = np.geomspace(FIRST_BOLDNESS, LAST_BOLDNESS, steps)
    for round_ in np.array_split(boldness, min(MOST_ROUNDS, 1 + steps // STEPS_IN_ROUND)):
        highest, kept, sloped = -math.inf, prices, True
        for step in round_.tolist():
            value = bound.estimate(prices)
            if value >= highest:
                highest, kept = value, prices.copy()
            sloped = ascent.step(bound.tree, step)
            if not sloped or highest >= best.target or options.seconds_left <= 0:
                break
        pool = bound.pool
        yield bound.prove(kept)
        if not sloped and bound.pool is pool:
            return


def _starts(bound: TreeBound, candidates: Candidates) -> Iterator[Floats]:
    for prices in (0 * candidates.factor_prices, candidates.factor_prices):
        yield candidates.sinking_leaves(prices).astype(np.float64)
        if bound.bridgeless and not bound.problem.exact_degrees:
            # Deep down, every degree is held at 2 by its moat.
            yield (prices - candidates.depth).astype(np.float64)


def _spacing(candidates: Candidates) -> Floats:
    """How far the reduced costs of the nearest edges spread, around each node."""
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


def _ascent(bound: TreeBound, spacing: Floats, prices: Floats) -> Ascent:
    """Steps for each node, and for each cluster that lies well apart from the rest."""
    count, spacing = len(prices), spacing[bound.order]
    runs, distance = _clusters(bound.keys())
    size, summed = runs[:, 1] - runs[:, 0], np.append(0, np.cumsum(spacing))
    hubs = np.count_nonzero(bound.problem.upper > 1)
    apart = (2 * distance * size > summed[runs[:, 1]] - summed[runs[:, 0]]) & (2 * size <= hubs)
    singles = np.arange(count)[:, None] + [0, 1]
    strides = np.outer(spacing, NODE_STRIDES), np.outer(distance[apart], CLUSTER_STRIDES)
    return Ascent(prices, bound.order.copy(), np.vstack([singles, runs[apart]]), np.vstack(strides))


def _clusters(keys: Integers) -> tuple[Integers, Floats]:
    """Single linkage: each cluster's run in Prim's order, and how long it stays apart."""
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
