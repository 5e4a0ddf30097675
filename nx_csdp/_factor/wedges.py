"""Maximising over points in the plane or in space, where each point's partners lie opposite it."""

import numpy as np

from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.scan.wedges import WedgeSource
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges


def has_opposite_partners(ranked: Ranked) -> bool:
    """With a limit on the edges, only the outermost points may have any."""
    weights = ranked.costs.weights
    return (
        isinstance(weights, Distances)
        and (weights.metric, weights.split) == ("euclidean", 0)
        and weights.coordinates.shape[1] in (2, 3)
        and ranked.costs.scale < 0
        and ranked.demand.num_edges is None
    )


def build_wedges(ranked: Ranked, taken: Edges) -> None:
    """Give later scans a tree whose cells run along these edges."""
    weights = ranked.costs.weights
    assert isinstance(weights, Distances)
    points, (one, other) = weights.coordinates, ranked.node[taken].T
    outward = np.column_stack(
        [
            np.bincount(one, step, ranked.count) - np.bincount(other, step, ranked.count)
            for step in (points[one] - points[other]).T
        ]
    )
    length = np.linalg.norm(outward, axis=1, keepdims=True)
    outward = outward / np.where(length > 0, length, 1)
    weights.wedges = WedgeSource(weights.kernel, points, outward, weights.greatest)
