"""NetworkX's matchings, as factors with no degree above 1."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._plugin.optimum import cheapest
from nx_csdp._plugin.weighted import weighted_edges
from nx_csdp._problem.edges import Edges, Floats, degrees_of
from nx_csdp._readers.nodes import Nodes

Pairs = set[tuple[Hashable, Hashable]]


def max_weight_matching(G: nx.Graph, maxcardinality: bool = False, weight: Any = "weight") -> Pairs:
    """Return a heaviest matching, of the size that NetworkX's would have.

    Among equally heavy matchings NetworkX gives a smallest, or a largest if no weight is positive.
    That is because it augments only while that gains weight, except that it starts on the heaviest
    edges.
    """
    nodes, edges, weights = weighted_edges(G, weight)
    if maxcardinality:
        return _pairs(nodes, cheapest_largest(len(G), edges, -weights))
    gainful = weights > 0
    if not gainful.any():
        return _pairs(nodes, largest_matching(len(G), edges[weights == 0]))
    edges, nothing = edges[gainful], np.zeros(len(G), dtype=np.int64)
    chosen = cheapest(edges, -weights[gainful], nothing, nothing + 1, fewest=True)
    return _pairs(nodes, chosen)


def min_weight_matching(G: nx.Graph, weight: Any = "weight") -> Pairs:
    nodes, edges, weights = weighted_edges(G, weight)
    return _pairs(nodes, cheapest_largest(len(G), edges, weights))


def cheapest_largest(node_count: int, edges: Edges, weights: Floats) -> Edges:
    """The cheapest of the matchings that have most edges."""
    largest = largest_matching(node_count, edges)
    if (weights == weights[:1]).all():
        return largest
    upper = np.minimum(degrees_of(edges, node_count), 1)
    if 2 * len(largest) == upper.sum():
        return cheapest(edges, weights, upper, upper)
    return cheapest(edges, weights, 0 * upper, upper, len(largest))


def largest_matching(node_count: int, edges: Edges) -> Edges:
    nothing = np.zeros(node_count, dtype=np.int64)
    return cheapest(edges, np.full(len(edges), -1.0), nothing, nothing + 1)


def _pairs(nodes: Nodes, edges: Edges) -> Pairs:
    return {(nodes.labels[one], nodes.labels[other]) for one, other in edges.tolist()}
