"""NetworkX's `k_edge_augmentation`."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sized
from contextlib import suppress
from fractions import Fraction
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.connectivity.edge_augmentation import complement_edges

from nx_csdp._connect.moves import OUTSIDE, load
from nx_csdp._errors import SearchLimitError
from nx_csdp._kernels.search.network import Network
from nx_csdp._plugin.rival import proved_closely
from nx_csdp._plugin.weighted import exact_floats
from nx_csdp._problem.connectivity import Connectivity
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    among,
    components_of,
    distinct,
    keys,
)
from nx_csdp._problem.forests import DepthFirstForest, lightest_forest
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.graphs import networkx_edges
from nx_csdp._readers.nodes import Nodes
from nx_csdp._solve import solve

Pair = tuple[Hashable, Hashable]
# Some answers, each as indices of links, and whether the best is sure to be as light as NetworkX's.
Found = tuple[list[Integers], bool]

# With at most this many bridges the integer programme is quick. With more, `solve` is tried first.
FEW_BRIDGES = 500
# HiGHS gets LEAST_SECONDS + SECONDS_FOR_NODE_AND_LINK * nodes * links. That is about the time of
# NetworkX's own code, which has to run if HiGHS ends without a proof.
LEAST_SECONDS, SECONDS_FOR_NODE_AND_LINK = 1.0, 1e-6


def k_edge_augmentation(
    G: nx.Graph, k: int, avail: Any = None, weight: Any = None, partial: bool = False
) -> Iterator[Pair]:
    """Return the edges to add, never heavier than NetworkX's.

    The work is done at the call, since only then can the call be declined. As in NetworkX, an
    impossible request raises only when the result is iterated.
    """
    theirs = nx.k_edge_augmentation(G, k, avail, weight, partial, backend="networkx")
    if not isinstance(k, Real) or not 1 <= k < len(G) or k % 1:
        return theirs
    # Without avail, up to k = 2 NetworkX's construction is optimal, in linear time.
    if avail is None and k > 2:
        avail = list(complement_edges(G))
    if not isinstance(avail, Sized) or not len(avail):
        return theirs
    k, request = int(k), Augmentation(G, avail, "weight" if weight is None else weight)
    if k > 1 and request.weights.min(initial=0) < 0:
        raise NotImplementedError("an available edge has a negative weight")
    if k > 2 and (nx.number_of_selfloops(G) or any(link[0] == link[1] for link in avail)):
        raise NotImplementedError("above k = 2, NetworkX's answer depends on self-loops")
    connectors = request.connectors()
    if connectors is None or (k > 1 and not request.suffice(request.all_links, k)):
        return theirs  # It raises NetworkX's error, or gives its partial answer.
    if k == 1:
        return request.named(connectors)

    if k == 2:
        their_connectors = nx.k_edge_augmentation(G, 1, avail, weight, backend="networkx")
        found, safe = _without_bridges(request, connectors, their_connectors)
    else:
        found, safe = _beyond_bridges(request, G, k)
    found = [_pruned(request, chosen, k) for chosen in found]
    if not safe:
        found.append(request.numbered(theirs))
    return request.named(min(found, key=request.weight_of))


class Augmentation:
    """A graph, and its *links*: the available edges that it lacks, each once, lightest first."""

    def __init__(self, G: nx.Graph, avail: Any, weight: Any) -> None:
        if isinstance(avail, dict):
            pairs, values = list(avail), list(avail.values())
        else:
            pairs = [link[:2] for link in avail]
            values = [1 if len(link) == 2 else link[-1] for link in avail]
        nodes = Nodes(list(G))
        self.node_count, self.edges = len(G), networkx_edges(G, nodes)[0]
        ends = np.array([(nodes.index[one], nodes.index[other]) for one, other in pairs], np.int32)
        new = np.flatnonzero(~among(ends, self.edges) & (ends[:, 0] != ends[:, 1]))
        values = [values[link] for link in new.tolist()]
        weights = exact_floats([v[weight] if isinstance(v, Mapping) else v for v in values])
        # Every available edge that the graph lacks, repeats included, in the order given: their
        # names, ends and weights.
        self.listed = [tuple(pairs[link]) for link in new.tolist()], ends[new], weights
        order = np.argsort(weights, kind="stable")
        order = order[np.sort(np.unique(keys(ends[new[order]]), return_index=True)[1])]
        self.pairs = [self.listed[0][link] for link in order.tolist()]
        self.links, self.weights = ends[new[order]], weights[order]
        self.all_links = np.arange(len(order))

    def named(self, chosen: Integers) -> Iterator[Pair]:
        return (self.pairs[link] for link in chosen.tolist())

    def numbered(self, chosen: Iterable[Pair]) -> Integers:
        number = {frozenset(pair): link for link, pair in enumerate(self.pairs)}
        return np.array([number[frozenset(pair)] for pair in chosen], dtype=np.int64)

    def weight_of(self, chosen: Integers) -> Fraction:
        return sum(map(Fraction, self.weights[chosen].tolist()), Fraction())

    def joined(self, chosen: Integers) -> Edges:
        return np.concatenate([self.edges, self.links[chosen]])

    def bridges(self, chosen: Integers) -> Integers:
        return DepthFirstForest(self.joined(chosen), self.node_count).bridges()

    def suffice(self, chosen: Integers, k: int) -> bool:
        return Connectivity(k).pieces(self.joined(chosen), self.node_count).count == 1

    def connectors(self) -> Integers | None:
        """The links of a lightest spanning tree over the components, if there is one."""
        component = components_of(self.edges, self.node_count)
        if not component.any():
            return self.all_links[:0]
        chosen = lightest_forest(component[self.links], int(component.max()) + 1)
        return chosen if len(chosen) == component.max() else None


def _without_bridges(request: Augmentation, connectors: Integers, theirs: Iterable[Pair]) -> Found:
    found: list[Integers] = []
    if len(connectors) or len(request.bridges(connectors)) > FEW_BRIDGES:
        found, least = _searched(request, request.all_links, 2)
        if found and least >= request.weight_of(found[0]):
            return found, True
    # NetworkX connects the graph and then covers its bridges. So its connectors with the lightest
    # cover are at least as good as its answer.
    covers, safe = _covered(request, request.numbered(theirs))
    return found + covers, safe


def _beyond_bridges(request: Augmentation, G: nx.Graph, k: int) -> Found:
    """Return answers for k above 2, and whether one is sure to be as light as NetworkX's.

    NetworkX returns a subset of `_greedy_links`, so a lower bound on any choice among those links
    is a lower bound on its answer.
    """
    if request.suffice(request.all_links[:0], k):
        return [request.all_links[:0]], True
    found, least = _searched(request, request.all_links, k)
    if not found or least < request.weight_of(found[0]):
        more, least = _searched(request, _greedy_links(request, G, k), k)
        found += more
    return found, any(request.weight_of(chosen) <= least for chosen in found)


def _searched(
    request: Augmentation, links: Integers, k: int
) -> tuple[list[Integers], Fraction | float]:
    """Run `solve` on some links. Return a list of its answer, if any, and a lower bound."""
    from scipy.sparse import coo_array  # SciPy is slow to import.

    weights, ends = request.weights[links], tuple(request.joined(links).T)
    entries = np.pad(weights, (len(request.edges), 0))  # The graph's own edges cost nothing.
    graph = coo_array((entries, ends), shape=(request.node_count,) * 2)
    try:
        solution = solve(graph, required=request.edges, maximize=False, edge_connectivity=k)
    except SearchLimitError:
        return [], 0
    chosen = np.flatnonzero(among(request.links, solution.edges))
    if proved_closely(solution, weights):
        return [chosen], request.weight_of(chosen)
    return [chosen], solution.bound * (1 - 2 * FLOAT_TOLERANCE)


def _greedy_links(request: Augmentation, G: nx.Graph, k: int) -> Integers:
    """In NetworkX's order, each link whose ends do not yet have k paths between them."""
    pairs, ends, weights = request.listed
    degrees = np.array([degree for _, degree in G.degree])[ends].sum(axis=1)
    ranked = list(zip(weights.tolist(), degrees.tolist(), pairs, strict=True))
    with suppress(TypeError):  # Then NetworkX cannot sort them, and has no answer.
        ends = ends[sorted(range(len(ranked)), key=ranked.__getitem__)]
    edges, nothing = distinct(request.edges, request.links), np.zeros(len(G), dtype=np.int64)
    graph = EdgeList(len(G), edges, np.zeros(len(edges)), integer=False)
    network = Network(Connectivity(k).paths, graph.kernel, 1.0, nothing, nothing, graph.reach)
    load(network, request.edges, request.edges)
    for one, other in ends.tolist():
        network.join(one, other, OUTSIDE, OUTSIDE)
    return np.flatnonzero(among(request.links, network.edges()))


def _covered(request: Augmentation, connectors: Integers) -> Found:
    # HiGHS is slow to import.
    from nx_csdp._plugin.cover import lightest_cover

    count, rest = request.node_count, np.delete(request.all_links, connectors)
    seconds = LEAST_SECONDS + SECONDS_FOR_NODE_AND_LINK * count * len(rest)
    cover, lightest = lightest_cover(
        count, request.joined(connectors), request.links[rest], request.weights[rest], seconds
    )
    return ([] if cover is None else [np.append(connectors, rest[cover])]), lightest


def _pruned(request: Augmentation, chosen: Integers, k: int) -> Integers:
    """Return ``chosen`` without the links of weight 0 that it does not need."""
    for link in chosen[request.weights[chosen] == 0]:
        others = chosen[chosen != link]
        if request.suffice(others, k):
            chosen = others
    return chosen
