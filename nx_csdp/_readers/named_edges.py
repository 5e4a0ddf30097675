"""The edges that the caller names: as required, as forbidden, or to start from."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    Mask,
    among,
    distinct,
    keys,
    pair_up,
    rank_within,
    runs,
)
from nx_csdp._problem.listing import Parallel
from nx_csdp._problem.sides import graph_names
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.edge_table import EdgeTable, is_edge_table
from nx_csdp._readers.frames import as_list, frame_of
from nx_csdp._readers.graphs import Graph, graph_of, igraph_labels, is_igraph
from nx_csdp._readers.nodes import Nodes


def without_forbidden(given: Any, graph: Graph) -> Graph:
    """The graph less the forbidden edges. A key names one parallel edge, and a bare pair all."""
    if given is None:
        return graph
    listed = _listed(given, graph, "forbidden", by_key=True)
    nodes, listing = graph.nodes, graph.listing
    edges = _numbered(listed, nodes, "forbidden")
    # A self-loop is never chosen. A mask such as ``team[:, None] == team`` has them all.
    is_proper = ~_are_loops(edges, nodes)
    listed, edges = list(compress(listed, is_proper)), edges[is_proper]
    is_present = np.isfinite(graph.weights.of(edges))
    # A dense matrix has an entry for every pair, and an infinite one forbids its edge already.
    if isinstance(graph.weights, EdgeList) and not is_present.all():
        raise ValueError(
            f"the forbidden {nodes.edge_name(edges[np.argmin(is_present)])} is absent from the "
            "graph; correct its ends, or take it out of forbidden"
        )
    if listing is None:
        return graph._replace(weights=graph.weights.without(distinct(edges[is_present])))
    places = _keyed_places(listed, edges, graph, "forbidden")
    is_kept = ~among(listing.edges, edges[places < 0])
    is_kept[places[places >= 0]] = False
    return graph_of(listing.where(is_kept), nodes)


def _check_not_forbidden(listed: list[list[Any]], edges: Edges, whole: Graph, graph: Graph) -> None:
    is_lost = ~np.isfinite(graph.weights.of(edges))
    if whole.listing is not None and graph.listing is not None:
        places = _keyed_places(listed, edges, whole, "required")
        is_lost |= (places >= 0) & ~np.isin(whole.listing.ids[places], graph.listing.ids)
    for edge in edges[is_lost][:1]:
        raise ValueError(
            f"the {graph.nodes.edge_name(edge)} is both required and forbidden; "
            "take it out of one of the two"
        )


def _read_required(
    given: Any, whole: Graph, graph: Graph, by_key: bool
) -> tuple[list[list[Any]], Edges]:
    """``whole`` is the input, and ``graph`` what is left of it without the forbidden edges."""
    listed = [] if given is None else _listed(given, graph, "required", by_key)
    edges = _present(listed, whole, "required")
    if graph is not whole:
        _check_not_forbidden(listed, edges, whole, graph)
    return listed, edges


def read_required_parallel(
    given: Any, whole: Graph, graph: Graph, has_limits: bool, rivals: Integers | None = None
) -> tuple[Edges, Parallel]:
    """As `read_required`, where a key may name any edge. A bare pair asks for one of its edges.

    That is its best, unless the request ``has_limits``. With ``rivals``, only one edge of a pair
    may be chosen: its best, a required one, or one at these places.
    """
    (listed, edges), listing = _read_required(given, whole, graph, by_key=True), graph.listing
    assert listing is not None
    keyed = _keyed_places(listed, edges, graph, "required")
    bare = edges[~among(edges, edges[keyed >= 0])]
    places = listing.best_first
    if rivals is not None:
        places = places[np.isin(places, np.concatenate([listing.best, rivals, keyed]))]
    if has_limits:
        pairs = listing.edges[places]
        bare = bare[~among(bare, pairs[rank_within(keys(pairs)) > 0])]
    is_required = np.isin(places, np.append(keyed, listing.places(bare)))
    order = np.lexsort((~is_required, keys(listing.edges[places])))
    return _with_links(edges, graph.nodes), Parallel(
        places[order], is_required[order], rivals is not None
    )


def read_required(given: Any, whole: Graph, graph: Graph) -> Edges:
    """The required edges, with any links. An edge's data, after its ends, is ignored."""
    listed, edges = _read_required(given, whole, graph, by_key=False)
    if graph.listing and (best_keys := graph.listing.keys_at(graph.listing.places(edges))):
        for edge, (_, _, *rest), key in zip(edges, listed, best_keys, strict=True):
            if rest and not isinstance(rest[0], Mapping) and rest[0] != key:
                raise ValueError(
                    f"required gives the {graph.nodes.edge_name(edge)} the key {rest[0]!r}, but "
                    f"the best of its parallel edges, with the key {key!r}, stands for them all; "
                    "give only the two ends, or forbid the better edges"
                )
    return _with_links(edges, graph.nodes)


def read_initial(given: Any, whole: Graph, graph: Graph, repeats: bool) -> Edges:
    """The edges to start from, less any that are gone or forbidden, and with any links.

    Keys are ignored: the best parallel edge is no worse. With ``repeats``, each pair comes as often
    as it is listed, and there are no links.
    """
    listed = _listed(given, graph, "initial")
    pairs = _looked_up(listed, graph.nodes)
    edges = _as_edges(pairs[(pairs >= 0).all(axis=1)], graph.nodes)
    edges = edges[~_are_loops(edges, graph.nodes)]
    if not np.isfinite(whole.weights.of(edges)).any():
        try:
            _present(listed[:1], whole, "initial")
        except ValueError as fault:
            raise ValueError(f"initial shares no edge with the input: {fault}") from None
    edges = edges[np.isfinite(graph.weights.of(edges))]
    return edges if repeats else _with_links(edges, graph.nodes)


def _keyed_places(listed: list[list[Any]], edges: Edges, graph: Graph, argument: str) -> Integers:
    """For each listed edge, the place in the `Listing` that its key names; -1 if it has no key."""
    listing, places = graph.listing, np.full(len(listed), -1)
    keyed = [at for at, edge in enumerate(listed) if edge[2:] and not isinstance(edge[2], Mapping)]
    if listing is None or listing.keys is None or not keyed:
        return places
    known = np.flatnonzero(among(listing.edges, edges[keyed]))
    names = zip(keys(listing.edges[known]).tolist(), listing.keys_at(known) or (), strict=True)
    place_of = dict(zip(names, known.tolist(), strict=True))
    for at, pair in zip(keyed, keys(edges[keyed]).tolist(), strict=True):
        key = listed[at][2]
        if not isinstance(key, Hashable) or (pair, key) not in place_of:
            raise ValueError(
                f"{argument} gives the {graph.nodes.edge_name(edges[at])} the key {key!r}, which "
                "none of its parallel edges has; correct the key, or give only the two ends"
            )
        places[at] = place_of[pair, key]
    return places


def read_ids(given: Any, graph: Graph, argument: str) -> Integers:
    """The distinct ids of some edges. A pair with no key stands for all of its parallel edges.

    An input that lists no edges has their `keys` for ids.
    """
    listed, listing = _listed(given, graph, argument, by_key=True), graph.listing
    edges = _present(listed, graph, argument)
    if listing is None:
        return np.unique(keys(edges))
    places = _keyed_places(listed, edges, graph, argument)
    pairs, known = keys(edges[places < 0]), listing.sorted_keys
    first = known.searchsorted(pairs)
    of_pairs = listing.best_first[runs(first, known.searchsorted(pairs, "right") - first)]
    return np.unique(listing.ids[np.append(places[places >= 0], of_pairs)])


def _with_links(edges: Edges, nodes: Nodes) -> Edges:
    if nodes.sides is not None:
        return distinct(edges, nodes.sides.links)
    return distinct(edges) if len(edges) else NO_EDGES


def _present(listed: list[list[Any]], graph: Graph, argument: str) -> Edges:
    """The listed edges by number, in their order. The input must have each."""
    if not listed:
        return NO_EDGES
    edges = _numbered(listed, graph.nodes, argument)
    for at in np.flatnonzero(_are_loops(edges, graph.nodes))[:1]:
        raise ValueError(
            f"{argument} holds a self-loop at {listed[at][0]!r}; these are never chosen"
        )
    for edge in edges[~np.isfinite(graph.weights.of(edges))][:1]:
        raise ValueError(
            f"the {argument} {graph.nodes.edge_name(edge)} is absent from the graph or forbidden; "
            f"add it with a finite weight, or take it out of {argument}"
        )
    return edges


def _numbered(listed: list[list[Any]], nodes: Nodes, argument: str) -> Edges:
    """The listed edges in the problem's numbering. Raises if an end is no node."""
    pairs = _looked_up(listed, nodes)
    for at, side in np.argwhere(pairs < 0)[:1]:
        (nodes.halves or (nodes, nodes))[side].find([listed[at][side]], argument)
    return _as_edges(pairs, nodes)


def _looked_up(listed: list[list[Any]], nodes: Nodes) -> Edges:
    """Each end's number within its side, or -1 if it is no node."""
    sides = enumerate(nodes.halves or (nodes, nodes))
    return pair_up(*(own.search([edge[side] for edge in listed]) for side, own in sides))


def _as_edges(pairs: Edges, nodes: Nodes) -> Edges:
    return pairs if nodes.sides is None else nodes.sides.as_edges(pairs)


def _are_loops(edges: Edges, nodes: Nodes) -> Mask:
    is_directed = nodes.sides is not None and nodes.sides.directed
    return edges[:, 1] - edges[:, 0] == len(nodes.labels) // 2 * is_directed


def _listed(given: Any, graph: Graph, argument: str, by_key: bool = False) -> list[list[Any]]:
    """Each edge as its two ends and anything after them. ``by_key`` keeps a multigraph's keys."""
    has_keys = graph.listing is not None and graph.listing.keys is not None
    if by_key and has_keys and isinstance(given, nx.MultiGraph):
        pairs = _edges_of(given, graph.nodes, argument)
        return [[*pair, edge[2]] for pair, edge in zip(pairs, given.edges, strict=True)]
    if is_igraph(given):
        labels = _vertex_names(given, graph.nodes)
        pairs = [(labels[one], labels[other]) for one, other in given.get_edgelist()]
        given = nx.from_edgelist(pairs, nx.MultiDiGraph if given.is_directed() else nx.MultiGraph)
    if isinstance(given, nx.Graph):
        given = _edges_of(given, graph.nodes, argument)
    elif (frame := frame_of(given)) and is_edge_table(frame):
        given = EdgeTable(frame).pairs_among(graph.nodes.index)
    elif frame:
        given = zip(*map(frame.column, range(len(frame.columns))), strict=True)
    elif isinstance(given, tuple) and len(given) == 2 and all(map(_is_vector, given)):
        given = _from_index_arrays(as_list(given[0]), as_list(given[1]), argument)
    elif hasattr(given, "tocsr") or (isinstance(given, np.ndarray) and given.dtype == bool):
        raise TypeError(f"{argument} is a matrix that marks edges; list them, with R.nonzero()")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{argument} must be an iterable of pairs of nodes, not {given!r}")
    listed = []
    for edge in given:
        listed.append(
            list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else []
        )
        if len(listed[-1]) not in ((2, 3, 4) if has_keys else (2, 3)):
            raise TypeError(
                f"{argument} must hold pairs of nodes, not {edge!r}; "
                "for the edges along a route, use nx.utils.pairwise"
            )
    return listed


def _vertex_names(given: Any, nodes: Nodes) -> Sequence[Hashable]:
    """`Solution.to_igraph` keeps only labels that are strings. Other nodes go by their positions.

    If any were left out, the attribute ``node`` has the positions of the rest.
    """
    labels = igraph_labels(given)
    if "csdp_status" not in given.attributes() or not isinstance(labels, range):
        return labels
    names = nodes.labels
    if nodes.sides is not None:
        rows, columns = (half.labels for half in nodes.halves)
        names = rows if nodes.sides.directed else graph_names(rows, columns)
    positions = given.vs["node"] if "node" in given.vs.attributes() else labels
    return [names[at] if at < len(names) else f"vertex {at}" for at in positions]


def _edges_of(given: nx.Graph, nodes: Nodes, argument: str) -> Iterable[tuple[Any, Any]]:
    if nodes.sides is None or given.is_directed():
        return given.edges()
    if nodes.sides.directed:
        raise TypeError(
            f"{argument} is an undirected graph, which does not say which way its arcs go"
        )
    number = {
        name: at for at, name in enumerate(graph_names(*(half.labels for half in nodes.halves)))
    }
    pairs, strays = [], []
    for edge in given.edges():
        row, column = sorted(number.get(end, -1) for end in edge)
        if 0 <= row < nodes.sides.rows <= column:
            pairs.append((nodes.labels[row], nodes.labels[column]))
        else:
            strays.append(edge)
    if strays and not (pairs and argument == "initial"):
        raise ValueError(f"{argument} holds {strays[0]!r}, which does not join a row to a column")
    return pairs


def _is_vector(given: Any) -> bool:
    return len(getattr(given, "shape", ())) == 1 or hasattr(given, "to_pylist")


def _from_index_arrays(one: list[Any], other: list[Any], argument: str) -> list[tuple[Any, Any]]:
    """A tuple of two arrays holds the first ends and the second, as it does in NumPy."""
    if len(one) != len(other):
        raise ValueError(f"{argument} holds {len(one)} first ends, but {len(other)} second ends")
    return list(zip(one, other, strict=True))
