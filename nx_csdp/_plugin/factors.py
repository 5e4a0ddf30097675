"""NetworkX's `k_factor`, `min_edge_cover` and `minimum_weight_full_matching`."""

from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._plugin.matching import Pairs, largest_matching
from nx_csdp._plugin.optimum import cheapest
from nx_csdp._plugin.weighted import weighted_edges
from nx_csdp._problem.edges import degrees_of


def k_factor(G: nx.Graph, k: int, matching_weight: Any = "weight") -> nx.Graph:
    """Return the heaviest k-factor.

    As in NetworkX, it has G's graph and edge attributes, but not its node attributes.
    """
    if not isinstance(k, Integral) or k < 0:
        raise NotImplementedError("k is not an integer from 0 up")
    if any(degree < k for _, degree in G.degree):
        raise nx.NetworkXUnfeasible("Graph contains a vertex with degree less than k")
    if nx.number_of_selfloops(G):
        raise NotImplementedError("the graph has a self-loop")
    nodes, edges, weights = weighted_edges(G, matching_weight)
    degrees = np.full(len(G), k, dtype=np.int64)
    try:
        chosen = cheapest(edges, -weights, degrees, degrees)
    except InfeasibleError as error:
        message = "Cannot find k-factor because no perfect matching exists"
        raise nx.NetworkXUnfeasible(message) from error
    factor = G.__class__()
    factor.graph.update(G.graph)
    factor.add_nodes_from(G)
    ends = ((nodes.labels[one], nodes.labels[other]) for one, other in chosen.tolist())
    factor.add_edges_from((one, other, G.get_edge_data(one, other)) for one, other in ends)
    return factor


def min_edge_cover(G: nx.Graph, matching_algorithm: Any = None) -> Pairs:
    """A largest matching, and any edge for each node that it misses. Weights play no part."""
    if matching_algorithm is not None:
        raise NotImplementedError("the caller named a matching_algorithm")
    neighbours = dict(G.adjacency())
    if not all(neighbours.values()):
        raise nx.NetworkXException(
            "Graph has a node with no edge incident on it, so no edge cover exists."
        )
    nodes, edges, _ = weighted_edges(G, None)
    matching, labels = largest_matching(len(G), edges), nodes.labels
    missed = (labels[node] for node in np.flatnonzero(degrees_of(matching, len(G)) == 0).tolist())
    cover = {(labels[one], labels[other]) for one, other in matching.tolist()}
    return cover | {(next(iter(neighbours[node])), node) for node in missed}


def minimum_weight_full_matching(
    G: nx.Graph, top_nodes: Iterable[Hashable] | None = None, weight: Any = "weight"
) -> dict[Hashable, Hashable]:
    """Match all of the smaller side, and map each end of a pair to the other."""
    if G.is_directed() or G.is_multigraph():
        raise NotImplementedError("the graph is directed, or a multigraph")
    # This may decline, so it comes first: top_nodes can be an iterator, which NetworkX would need.
    nodes, edges, weights = weighted_edges(G, weight, forbidding=np.inf)
    top, bottom = nx.bipartite.sets(G, top_nodes)
    if not top:
        raise nx.NetworkXError("row_order is empty list")
    on_top = np.fromiter(map(top.__contains__, G), bool, len(G))
    crossing = on_top[edges[:, 0]] != on_top[edges[:, 1]]
    edges, weights = edges[crossing], weights[crossing]
    full = np.where(on_top, len(top) <= len(bottom), len(bottom) <= len(top)).astype(np.int64)
    try:
        chosen = cheapest(edges, weights, full, np.ones_like(full))
    except InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error
    if len(chosen) < min(len(top), len(bottom)):  # A top node is not in the graph.
        raise ValueError("cost matrix is infeasible")
    chosen = np.where(on_top[chosen[:, :1]], chosen, chosen[:, ::-1])
    mates = {nodes.labels[one]: nodes.labels[other] for one, other in chosen.tolist()}
    return mates | {other: one for one, other in mates.items()}
