"""NetworkX's `traveling_salesman_problem`: a tour of the stops, joined up by shortest paths."""

import math
from collections.abc import Collection, Hashable, Sequence
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._plugin.christofides import christofides_orders
from nx_csdp._plugin.rival import networkx_alone, proved_closely, proved_exactly
from nx_csdp._plugin.weighted import check_attribute, exact_floats
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.nodes import Nodes
from nx_csdp._result.solution import Solution
from nx_csdp._solve import solve

Walk = list[Hashable]

# Dijkstra's algorithm runs from this many stops at once. A batch cannot be interrupted, and holds a
# row of distances to all nodes for each stop.
SOURCES_IN_BATCH = 64


def traveling_salesman_problem(
    G: nx.Graph,
    weight: Any = "weight",
    nodes: Any = None,
    cycle: bool = True,
    method: Any = None,
    **kwargs: Any,
) -> Walk:
    if method is not None:
        raise NotImplementedError("the caller named a method")
    # These two are the arguments of NetworkX's directed method. An optimal tour needs no seed.
    for name in kwargs.keys() - ({"seed", "source"} if G.is_directed() else set()):
        raise NotImplementedError(f"{name} is an argument for one of NetworkX's methods")
    check_attribute(weight)
    given = G if nodes is None else nodes
    if not isinstance(given, Collection):
        raise NotImplementedError("nodes is not a collection")
    if G.is_directed() and not nx.is_strongly_connected(G):
        raise nx.NetworkXError("G is not strongly connected")
    stops = Nodes(list(dict.fromkeys(given)))
    if len(stops.labels) < 2:
        raise NotImplementedError("there are too few nodes to visit")
    distances, plain = _distances(G, weight, stops.labels)

    if G.is_directed():
        source = kwargs.get("source")
        if source is not None and source not in stops.index:
            raise nx.NetworkXError("Given source node not in G.")
        order = _directed_order(distances, cycle, stops.index.get(source, 0))
        return _walk(G, weight, stops, order, distances)

    if len(stops.labels) == 2:
        return _walk(G, weight, stops, [0, 1, 0] if cycle else [1, 0], distances)
    symmetric = _symmetric(distances, given)
    solution = solve(_closed(symmetric, cycle), 2, maximize=False, nonedge=None)
    ours = _walk(G, weight, stops, _order(solution, cycle, 0), distances)
    if proved_exactly(solution, symmetric):
        return ours
    if plain:
        theirs = _walk(G, weight, stops, _rival_order(symmetric, distances, cycle), distances)
    else:
        with networkx_alone():
            theirs = nx.approximation.traveling_salesman_problem(G, weight, nodes, cycle)
    return min(ours, theirs, key=lambda walk: _length(G, weight, walk))


def _distances(G: nx.Graph, weight: Any, stops: Sequence[Hashable]) -> tuple[Floats, bool]:
    """Return the shortest distances between stops, and whether NetworkX's would round the same."""
    from scipy.sparse.csgraph import dijkstra  # SciPy is slow to import.

    index = Nodes(list(G)).index
    ends = [index[stop] for stop in stops]
    edges, values = [], []
    for one, other, data in G.edges(data=True):
        edges.append((index[one], index[other]))
        values.append(data.get(weight, 1))
    lengths = exact_floats(values)
    if lengths.min(initial=0) < 0:
        raise NotImplementedError("a weight is negative")
    arcs = np.array(edges, dtype=np.int64).reshape(-1, 2)
    graph, distances = _shortest_arcs(arcs, lengths, len(G)), np.empty((len(ends), len(ends)))
    for start in range(0, len(ends), SOURCES_IN_BATCH):
        batch = slice(start, start + SOURCES_IN_BATCH)
        distances[batch] = dijkstra(graph, G.is_directed(), ends[batch])[:, ends]
        for stop in np.nonzero(np.isinf(distances[batch]))[1][:1]:
            error = KeyError(stops[stop])  # As NetworkX raises.
            error.add_note("no path joins this node to the first that is to be visited")
            raise error
    kinds = set(map(type, values))
    doubles = all(issubclass(kind, float) for kind in kinds)
    short = all(issubclass(kind, int | float | np.int64) for kind in kinds)
    return distances, doubles or (short and 8 * distances.max() < EXACT_INTEGERS)


def _shortest_arcs(arcs: Integers, lengths: Floats, node_count: int) -> Any:
    """A sparse matrix with the shortest of each set of parallel arcs, which SciPy would add up."""
    from scipy.sparse import csr_array

    order = np.argsort(lengths)
    kept = order[np.unique(arcs[order] @ [node_count, 1], return_index=True)[1]]
    ends = tuple(arcs[kept].T.astype(np.int32))
    return csr_array((lengths[kept], ends), shape=(node_count, node_count))


def _symmetric(distances: Floats, given: Collection[Hashable]) -> Floats:
    """Return a symmetric matrix, as the two directions between two stops may round differently.

    Like NetworkX, this keeps the distance from the stop that is listed later.
    """
    last = np.array(list({stop: at for at, stop in enumerate(given)}.values()))
    return np.where(last[:, None] > last, distances, distances.T)


def _closed(distances: Floats, cycle: bool) -> Floats:
    """Return the matrix for a tour. For a path, add a stop at distance 0 from all the others."""
    return distances if cycle else np.pad(distances, (0, 1))


def _order(solution: Solution, cycle: bool, start: int) -> list[int]:
    """A cycle from ``start`` back to it, or the path that is left without the extra stop."""
    route: list[Any] = solution.route()
    at = route.index(start if cycle else len(route) - 1)
    order = route[at:] + route[: at + 1]
    return order if cycle else order[1:-1]


def _directed_order(distances: Floats, cycle: bool, start: int) -> list[int]:
    """Return an optimal order of the stops, or decline.

    NetworkX's method is random, so nothing short of an optimum is sure to be as good.
    """
    if len(distances) == 2:
        there = [start, 1 - start]
        shorter = min(there, there[::-1], key=lambda way: distances[way[0], way[1]])
        return [*there, start] if cycle else shorter
    solution = solve(
        _closed(distances, cycle), 1, directed=True, maximize=False, method="exact", nonedge=None
    )
    if not proved_closely(solution, distances):
        raise NotImplementedError("the weights span too wide a range to prove a tour the shortest")
    return _order(solution, cycle, start)


def _rival_order(symmetric: Floats, distances: Floats, cycle: bool) -> list[int]:
    """The shortest of the answers that NetworkX could give."""
    tours = christofides_orders(symmetric)
    orders = tours if cycle else (_opened(tour, distances) for tour in tours)
    return min(orders, key=lambda order: math.fsum(distances[order[:-1], order[1:]]))


def _opened(order: list[int], distances: Floats) -> list[int]:
    """A cycle without its longest leg."""
    at = int(distances[order[:-1], order[1:]].argmax()) + 1
    return order[at:-1] + order[:at]


def _walk(G: nx.Graph, weight: Any, stops: Nodes, order: list[int], distances: Floats) -> Walk:
    walk = [stops.labels[order[0]]]
    for one, other in pairwise(order):
        ends = stops.labels[one], stops.labels[other]
        direct = G.has_edge(*ends) and _step(G, weight, *ends) == distances[one, other]
        walk += (ends if direct else nx.dijkstra_path(G, *ends, weight))[1:]
    return walk


def _length(G: nx.Graph, weight: Any, walk: Walk) -> float:
    return math.fsum(_step(G, weight, *ends) for ends in pairwise(walk))


def _step(G: nx.Graph, weight: Any, one: Hashable, other: Hashable) -> float:
    data = G.get_edge_data(one, other)
    return min(edge.get(weight, 1) for edge in (data.values() if G.is_multigraph() else [data]))
