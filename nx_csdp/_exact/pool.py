"""The edges that branch-and-cut may use, chosen by their slack under the factor's duals."""

import math
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, Costs
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.edges import Edges, distinct

NEAREST = 4


class Pool(NamedTuple):
    edges: Edges
    promising: Edges  # The first columns of the linear programme.
    outside: float  # No answer with an edge outside the pool costs less.


def gather(factor: Factor, costs: Costs, target: float, quota: int) -> Pool:
    """An answer with an edge costs at least the factor's bound plus that edge's slack."""
    prices = costs.prices(*factor.duals)
    limit = int(min(target - factor.bound, NO_LIMIT))
    found = costs.scan(prices, quota, factor.edges, limit)
    node_count, scanner = costs.weights.node_count, found.edges[:, 0]
    worst = np.zeros(node_count, dtype=np.int64)
    np.maximum.at(worst, scanner, found.slack)
    cut_short = np.bincount(scanner, minlength=node_count) == quota
    outside = factor.bound + int(worst[cut_short].min()) if cut_short.any() else math.inf
    nearest = costs.scan(prices, NEAREST, factor.edges, limit).edges
    edges = distinct(found.edges, nearest, factor.edges)
    return Pool(edges, distinct(nearest, factor.edges), outside)
