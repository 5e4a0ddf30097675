"""The tours that NetworkX's `christofides` could give, found sooner than it finds one.

An equally good tree or matching leads to another tour. So the tree is built with NetworkX's own
tie-breaking. Few matchings tie as a rule, so all of the lightest are tried.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product

import networkx as nx
import numpy as np

from nx_csdp._plugin.optimum import cheapest
from nx_csdp._plugin.rival import networkx_alone
from nx_csdp._problem.edges import Edges, Floats, among, pair_up
from nx_csdp._problem.forests import lightest_forest
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE

Matching = list[tuple[int, int]]

# Tied matchings are not listed if a component of their edges has more nodes than this.
LARGEST_TIE = 12
# NetworkX's matching of n nodes takes about as long as trying TOURS_FOR_SQUARE * n**2 tours.
TOURS_FOR_SQUARE = 0.01


def christofides_orders(distances: Floats) -> Iterator[list[int]]:
    """Tours of a symmetric matrix, from node 0 back to it. One of them is NetworkX's."""
    tree = _spanning_tree(distances)
    odd = [node for node, degree in tree.degree if degree % 2]
    for matching in _matchings(distances[np.ix_(odd, odd)]):
        doubled = nx.MultiGraph()
        doubled.add_edges_from(tree.edges)
        doubled.add_edges_from((odd[one], odd[other]) for one, other in matching)
        yield [*dict.fromkeys(node for node, _ in nx.eulerian_circuit(doubled)), 0]


def _spanning_tree(distances: Floats) -> nx.Graph:
    """Kruskal's tree, with its edges added in the order in which they are found."""
    count = len(distances)
    edges = pair_up(*np.triu_indices(count, 1))
    tree = nx.empty_graph(count)
    tree.add_edges_from(edges[lightest_forest(edges, count, distances[*edges.T])].tolist())
    return tree


def _matchings(distances: Floats) -> Iterable[Iterable[tuple[int, int]]]:
    """Return all the lightest perfect matchings or, if they are too many, NetworkX's choice.

    Each edge seen in a lightest matching pays a small toll, and the matching is solved again. Once
    it holds only seen edges, any matching with an unseen edge is heavier by at least the toll,
    which is more than NetworkX loses to rounding.
    """
    edges, ones = pair_up(*np.triu_indices(len(distances), 1)), np.ones(len(distances), np.int64)
    weights = distances[edges[:, 0], edges[:, 1]]
    # NetworkX subtracts each weight from 1 + the greatest, so its rounding has this scale.
    toll = FLOAT_TOLERANCE * (1 + weights.max())
    most = 1 + int(TOURS_FOR_SQUARE * len(distances) ** 2)
    seen = np.zeros(len(edges), dtype=bool)
    while (choices := _choices(edges[seen], most)) is not None:
        lightest = among(edges, cheapest(edges, weights + toll * seen, ones, ones))
        if seen[lightest].all():
            return map(chain.from_iterable, product(*choices))
        seen |= lightest
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*edges.T.tolist(), weights.tolist(), strict=True))
    with networkx_alone():
        return [nx.min_weight_matching(graph)]


def _choices(edges: Edges, most: int) -> list[list[Matching]] | None:
    """The perfect matchings of each component, unless they combine in over ``most`` ways."""
    graph = nx.Graph()
    graph.add_edges_from(edges.tolist())
    parts = list(nx.connected_components(graph))
    if max(map(len, parts), default=0) > LARGEST_TIE:
        return None
    choices = [list(islice(_perfect_matchings(graph, part), most + 1)) for part in parts]
    return choices if math.prod(map(len, choices)) <= most else None


def _perfect_matchings(graph: nx.Graph, nodes: set[int]) -> Iterator[Matching]:
    if not nodes:
        yield []
        return
    one = min(nodes)
    for other in nodes.intersection(graph[one]):
        for rest in _perfect_matchings(graph, nodes - {one, other}):
            yield [(one, other), *rest]
