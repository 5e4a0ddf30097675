"""Guess each node's degree in the best factor, which says how many edges to list at it."""

import numpy as np

from nx_csdp._factor.ranked import Ranked
from nx_csdp._problem.edges import NO_EDGES, Integers

# An edge *attracts* if its cost is negative. If any does, a node is taken to use up to NARROW
# edges more than its least degree. For a wider range, the attracting edges of SAMPLE nodes are
# counted.
NARROW, SAMPLE = 64, 16


def likely_degrees(ranked: Ranked) -> Integers:
    lower, upper, count, _ = ranked.demand
    weights, scale = ranked.costs.weights, ranked.costs.scale
    if count is not None:
        # Twice the even share of the degrees above the least, as some nodes take more than others.
        above = 2 * (2 * count - lower.sum()) // max(1, np.count_nonzero(lower < upper)) + 1
        return np.minimum(upper, lower + max(above, 0))
    if min(scale * weights.least, scale * weights.greatest) >= 0:
        return np.minimum(upper, lower + 1)
    degree = np.minimum(upper, lower + NARROW)
    if len(wide := np.flatnonzero(degree < upper)):
        wanted = np.maximum(degree, _attracting_share(ranked, wide) * upper).astype(np.int64)
        is_row = np.ones(ranked.count, bool) if ranked.is_row is None else ranked.is_row
        for side in (is_row, ~is_row):
            partners = wanted if ranked.is_row is None else wanted[~side]
            degree[side] = np.maximum(degree[side], _supplied(wanted[side], partners))
    return degree


def multiple_of_mean(ranked: Ranked, degree: Integers) -> Integers:
    """Each degree over the mean on its side, rounded down. Both mean and result are at least 1."""
    if not np.any(degree != degree[:1]):
        return np.ones_like(degree)
    side = np.zeros_like(degree) if ranked.is_row is None else ranked.is_row * 1
    nodes, total = np.bincount(side)[side], np.bincount(side, degree)[side]
    return np.maximum(degree * nodes // np.maximum(total, nodes).astype(np.int64), 1)


def _attracting_share(ranked: Ranked, nodes: Integers) -> float:
    """In a sample of these nodes, the share of the caps that attracting edges could fill."""
    some, quota = nodes[:: 1 + len(nodes) // SAMPLE], np.zeros(ranked.count, np.int64)
    quota[some] = ranked.demand.upper[some]
    slack = ranked.scan(quota, NO_EDGES, 0 * quota, limit=0).slack
    return min(1.0, np.count_nonzero(slack < 0) / int(quota.sum()))


def _supplied(wanted: Integers, partners: Integers) -> Integers:
    """Cap some degrees at a level that their partners' degrees can supply (Gale and Ryser).

    A partner gives any k nodes at most k edges. If the k highest degrees add up to more than the
    partners' supply, the cap is at most that supply / k. So it errs on the low side.
    """
    k = np.arange(1, len(wanted) + 1)
    supply = np.cumsum(len(partners) - np.searchsorted(np.sort(partners), k))
    is_short = np.cumsum(np.sort(wanted)[::-1]) > supply
    return np.minimum(wanted, (supply // k)[is_short].min(initial=wanted.max(initial=0)))
