"""NetworkX's `k_edge_augmentation`, for k of 1 and 2."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sized
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._errors import SearchLimitError
from nx_csdp._plugin.rival import proved_closely
from nx_csdp._plugin.weighted import exact_floats
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    among,
    as_igraph,
    components_of,
    keys,
)
from nx_csdp._problem.interrupts import uninterrupted
from nx_csdp._readers.graphs import networkx_edges
from nx_csdp._readers.nodes import Nodes
from nx_csdp._solve import solve

Pair = tuple[Hashable, Hashable]
# Some answers, as numbers of links, and whether one is sure to be as light as NetworkX's.
Found = tuple[list[Integers], bool]

# Up to here the integer programme is quick. Beyond, the solver's bounds are worth trying first.
FEW_BRIDGES = 500
# A proof may take about as long as NetworkX's own answer, which is needed without one.
LEAST_SECONDS, SECONDS_FOR_NODE_AND_LINK = 1.0, 1e-6


def k_edge_augmentation(
    G: nx.Graph, k: int, avail: Any = None, weight: Any = None, partial: bool = False
) -> Iterator[Pair]:
    """The work is done at the call, as only then can it be declined; errors wait for the loop."""
    if k > 2:
        raise NotImplementedError("only k of 1 and 2 is served")
    theirs = nx.k_edge_augmentation(G, k, avail, weight, partial, backend="networkx")
    # Without avail NetworkX's construction is optimal, in linear time. The rest it only checks.
    if k not in (1, 2) or len(G) <= k or not isinstance(avail, Sized) or not len(avail):
        return theirs
    request = Request(G, avail, "weight" if weight is None else weight)
    if k == 2 and request.weights.min(initial=0) < 0:
        raise NotImplementedError("an available edge has a negative weight")
    connectors = request.connectors()
    if connectors is None or (k == 2 and request.bridges(np.arange(len(request.links)))):
        return theirs  # It raises NetworkX's error, or gives its partial answer.
    if k == 1:
        return request.named(connectors)

    their_connectors = nx.k_edge_augmentation(G, 1, avail, weight, backend="networkx")
    found: list[Integers] = []
    safe = False
    if len(connectors) or len(request.bridges(connectors)) > FEW_BRIDGES:
        found, safe = _searched(request)
    if not safe:
        # NetworkX connects the graph and then covers its bridges. The lightest cover is as good.
        covers, safe = _covered(request, request.numbered(their_connectors))
        found += covers
    found = [_pruned(request, chosen) for chosen in found]
    if not safe:
        found.append(request.numbered(theirs))
    return request.named(min(found, key=lambda chosen: math.fsum(request.weights[chosen])))


class Request:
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
        order = np.argsort(weights, kind="stable")
        order = order[np.sort(np.unique(keys(ends[new[order]]), return_index=True)[1])]
        self.pairs = [tuple(pairs[link]) for link in new[order].tolist()]
        self.links, self.weights = ends[new[order]], weights[order]

    def named(self, chosen: Integers) -> Iterator[Pair]:
        return (self.pairs[link] for link in chosen.tolist())

    def numbered(self, chosen: Iterable[Pair]) -> Integers:
        number = {frozenset(pair): link for link, pair in enumerate(self.pairs)}
        return np.array([number[frozenset(pair)] for pair in chosen], dtype=np.int64)

    def joined(self, chosen: Integers) -> Edges:
        return np.concatenate([self.edges, self.links[chosen]])

    def bridges(self, chosen: Integers) -> list[int]:
        return as_igraph(self.joined(chosen), self.node_count).bridges()

    def connectors(self) -> Integers | None:
        """The links of a lightest spanning tree over the components, if there is one."""
        component = components_of(as_igraph(self.edges, self.node_count))
        graph = as_igraph(component[self.links], int(component.max()) + 1)
        chosen = uninterrupted(graph.spanning_tree, self.weights.tolist(), False)
        return np.array(sorted(chosen), dtype=np.int64) if len(chosen) == component.max() else None


def _searched(request: Request) -> Found:
    """Ask the connected solver for a subgraph with no bridge that holds all of the graph."""
    graph = as_igraph(np.concatenate([request.edges, request.links]), request.node_count)
    graph.es["weight"] = [0.0] * len(request.edges) + request.weights.tolist()
    try:
        solution = solve(graph, required=request.edges, maximize=False, edge_connectivity=2)
    except SearchLimitError:
        return [], False
    chosen = np.flatnonzero(among(request.links, solution.edges))
    return [chosen], proved_closely(solution, request.weights)


def _covered(request: Request, connectors: Integers) -> Found:
    # HiGHS is slow to import.
    from nx_csdp._plugin.cover import lightest_cover

    count, rest = request.node_count, np.delete(np.arange(len(request.links)), connectors)
    seconds = LEAST_SECONDS + SECONDS_FOR_NODE_AND_LINK * count * len(rest)
    cover, lightest = lightest_cover(
        count, request.joined(connectors), request.links[rest], request.weights[rest], seconds
    )
    return ([] if cover is None else [np.append(connectors, rest[cover])]), lightest


def _pruned(request: Request, chosen: Integers) -> Integers:
    """Links that weigh nothing may have been taken without need."""
    for link in chosen[request.weights[chosen] == 0]:
        others = chosen[chosen != link]
        if not request.bridges(others):
            chosen = others
    return chosen
