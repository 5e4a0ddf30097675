"""The edges that the caller names, as required or to start from, in any form that they have."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import NO_EDGES, Edges, distinct, pair_up
from nx_csdp._problem.sides import graph_names
from nx_csdp._readers.edge_table import EdgeTable, is_edge_table
from nx_csdp._readers.frames import as_list, frame_of
from nx_csdp._readers.graphs import Graph, igraph_labels, is_igraph
from nx_csdp._readers.nodes import Nodes


def read_required(given: Any, graph: Graph) -> Edges:
    """The required edges, with any links. An edge's data, after its ends, is ignored."""
    listed = [] if given is None else _listed(given, graph, "required")
    edges = _present(listed, graph, "required")
    if graph.listing and (best_keys := graph.listing.keys_at(graph.listing.places(edges))):
        for edge, (_, _, *rest), key in zip(edges, listed, best_keys, strict=True):
            if rest and not isinstance(rest[0], Mapping) and rest[0] != key:
                raise ValueError(
                    f"required gives the {graph.nodes.edge_name(edge)} the key {rest[0]!r}, but "
                    f"the best of its parallel edges, with the key {key!r}, stands for them all; "
                    "give only the two ends, or remove the better edges"
                )
    return _with_links(edges, graph.nodes)


def read_initial(given: Any, graph: Graph) -> Edges:
    """The edges to start from, with any links. Keys are ignored: the best parallel is no worse."""
    return _with_links(_present(_listed(given, graph, "initial"), graph, "initial"), graph.nodes)


def _with_links(edges: Edges, nodes: Nodes) -> Edges:
    if nodes.sides is not None:
        return distinct(edges, nodes.sides.links)
    return distinct(edges) if len(edges) else NO_EDGES


def _present(listed: list[list[Any]], graph: Graph, argument: str) -> Edges:
    """The listed edges by number, in their order. The input must have each."""
    if not listed:
        return NO_EDGES
    nodes, sides = graph.nodes, graph.nodes.sides
    edges = pairs = _numbered(listed, nodes, argument)
    if sides is not None:
        edges = sides.as_edges(pairs)
    if sides is None or sides.directed:
        for at in np.flatnonzero(pairs[:, 0] == pairs[:, 1])[:1]:
            raise ValueError(
                f"{argument} holds a self-loop at {listed[at][0]!r}; these are never chosen"
            )
    for edge in edges[~np.isfinite(graph.weights.of(edges))][:1]:
        raise ValueError(
            f"the {argument} {nodes.edge_name(edge)} is absent from the graph or forbidden; "
            f"add it with a finite weight, or take it out of {argument}"
        )
    return edges


def _numbered(listed: list[list[Any]], nodes: Nodes, argument: str) -> Edges:
    if nodes.sides is None or nodes.sides.directed:
        (own, *_) = nodes.halves or (nodes,)
        ends = own.find([end for edge in listed for end in edge[:2]], argument)
        return pair_up(ends[::2], ends[1::2])
    keys = [[edge[side] for edge in listed] for side in (0, 1)]
    return pair_up(
        *(half.find(own, argument) for half, own in zip(nodes.halves, keys, strict=True))
    )


def _listed(given: Any, graph: Graph, argument: str) -> list[list[Any]]:
    if is_igraph(given):
        labels = _vertex_names(given, graph.nodes)
        pairs = [(labels[one], labels[other]) for one, other in given.get_edgelist()]
        given = nx.from_edgelist(pairs, nx.DiGraph if given.is_directed() else nx.Graph)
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
        if len(listed[-1]) not in ((2, 3, 4) if graph.listing and graph.listing.keys else (2, 3)):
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
    if max(positions, default=-1) >= len(names):
        raise ValueError("the igraph graph is an answer for another input, which had more nodes")
    return [names[position] for position in positions]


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
    pairs = []
    for edge in given.edges():
        row, column = sorted(number.get(end, -1) for end in edge)
        if not 0 <= row < nodes.sides.rows <= column:
            raise ValueError(f"{argument} holds {edge!r}, which does not join a row to a column")
        pairs.append((nodes.labels[row], nodes.labels[column]))
    return pairs


def _is_vector(given: Any) -> bool:
    return len(getattr(given, "shape", ())) == 1 or hasattr(given, "to_pylist")


def _from_index_arrays(one: list[Any], other: list[Any], argument: str) -> list[tuple[Any, Any]]:
    """A tuple of two arrays holds the first ends and the second, as it does in NumPy."""
    if len(one) != len(other):
        raise ValueError(f"{argument} holds {len(one)} first ends, but {len(other)} second ends")
    return list(zip(one, other, strict=True))
