"""A graph's edges without their weights, for an objective in which only the nodes count."""

import numpy as np

from nx_csdp._problem.distances import Distances, PointPairs
from nx_csdp._problem.points import Cloud
from nx_csdp._problem.weights import EdgeList, Weights


def weightless(weights: Weights) -> Weights:
    """The same edges, each of the integer weight 0. Points stay points, so memory stays linear."""
    count = weights.node_count
    if not isinstance(weights, PointPairs):
        edges = weights.all_edges()
        return EdgeList(count, edges, np.zeros(len(edges)), integer=True)
    at_origin = Distances(
        Cloud(np.zeros((count, 1)), "manhattan", range(count)), weights.split or None
    )
    at_origin.integer = True
    return at_origin.without(weights.forbidden)
