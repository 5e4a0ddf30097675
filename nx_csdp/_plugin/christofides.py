"""The very tour that NetworkX's `christofides` gives, found sooner.

Each step breaks ties as NetworkX does, since an equally good tree or matching gives another tour.
"""

import igraph
import networkx as nx
import numpy as np

from nx_csdp._costs.costs import FLOAT_TOLERANCE
from nx_csdp._plugin.optimum import cheapest
from nx_csdp._plugin.rival import networkx_alone
from nx_csdp._problem.edges import Floats, among, pair_up
from nx_csdp._problem.interrupts import uninterrupted


def christofides_order(distances: Floats) -> list[int]:
    """The nodes of a symmetric matrix along the tour, from node 0."""
    tree = _spanning_tree(distances)
    odd = [node for node, degree in tree.degree if degree % 2]
    doubled = nx.MultiGraph()
    doubled.add_edges_from(tree.edges)
    matching = _matching(distances[np.ix_(odd, odd)])
    doubled.add_edges_from((odd[one], odd[other]) for one, other in matching)
    return list(dict.fromkeys(node for node, _ in nx.eulerian_circuit(doubled)))


def _spanning_tree(distances: Floats) -> nx.Graph:
    """Kruskal's tree, with its edges added in the order in which he finds them."""
    one, other = np.triu_indices(len(distances), 1)
    rank = np.empty(len(one))
    rank[np.argsort(distances[one, other], kind="stable")] = np.arange(len(one))
    complete = uninterrupted(igraph.Graph.Full, len(distances))  # Its edges are in that order too.
    chosen = sorted(uninterrupted(complete.spanning_tree, rank.tolist(), False), key=rank.item)
    tree = nx.empty_graph(len(distances))
    tree.add_edges_from(zip(one[chosen].tolist(), other[chosen].tolist(), strict=True))
    return tree


def _matching(distances: Floats) -> list[list[int]]:
    """The lightest perfect matching, which only NetworkX can choose where there are several."""
    edges, ones = pair_up(*np.triu_indices(len(distances), 1)), np.ones(len(distances), np.int64)
    weights = distances[edges[:, 0], edges[:, 1]]
    best = cheapest(edges, weights, ones, ones)
    # NetworkX takes each weight from one more than the greatest, and rounds at that size.
    margin = FLOAT_TOLERANCE * (1 + weights.max())
    if np.array_equal(best, cheapest(edges, weights + margin * among(edges, best), ones, ones)):
        return best.tolist()
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*edges.T.tolist(), weights.tolist(), strict=True))
    with networkx_alone():
        return list(nx.min_weight_matching(graph))
