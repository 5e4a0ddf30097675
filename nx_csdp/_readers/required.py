"""The edges that must be chosen, in the forms that people hold them in."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import NO_EDGES, Edges, distinct, pair_up
from nx_csdp._problem.sides import graph_names
from nx_csdp._readers.graphs import Graph
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.tables import is_pandas_table
from nx_csdp._readers.warn import warn


def read_required(given: Any, graph: Graph) -> Edges:
    """The required edges, with any links. An edge's data, after its ends, is ignored."""
    nodes, sides = graph.nodes, graph.nodes.sides
    listed = [] if given is None else _listed(given, graph)
    edges = pairs = _numbered(listed, nodes)
    if sides is not None:
        edges = sides.as_edges(pairs)
    if sides is None or sides.directed:
        for at in np.flatnonzero(pairs[:, 0] == pairs[:, 1])[:1]:
            raise ValueError(
                f"required holds a self-loop at {listed[at][0]!r}; these are never chosen"
            )
    for edge in edges[~np.isfinite(graph.weights.of(edges))][:1]:
        raise ValueError(
            f"the required {nodes.edge_name(edge)} is absent from the graph or forbidden; "
            "add it with a finite weight"
        )
    if graph.edge_keys is not None:
        for edge, (_, _, *rest), key in zip(edges, listed, graph.edge_keys(edges), strict=True):
            if rest and not isinstance(rest[0], Mapping) and rest[0] != key:
                raise ValueError(
                    f"required gives the {nodes.edge_name(edge)} the key {rest[0]!r}, but the best "
                    f"of its parallel edges, with the key {key!r}, stands for them all; give only "
                    "the two ends, or remove the better edges"
                )
    return distinct(edges, NO_EDGES if sides is None else sides.links)


def _numbered(listed: list[list[Any]], nodes: Nodes) -> Edges:
    if not listed:
        return NO_EDGES
    if nodes.sides is None or nodes.sides.directed:
        (own, *_) = nodes.halves or (nodes,)
        ends = own.find([end for edge in listed for end in edge[:2]], "required")
        return pair_up(ends[::2], ends[1::2])
    keys = [[edge[side] for edge in listed] for side in (0, 1)]
    # Labels or positions, but the same for both sides if that can be.
    for way in (Nodes.by_label, Nodes.by_place):
        rows, columns = map(way, nodes.halves, keys)
        if -1 not in rows + columns:
            return pair_up(rows, columns)
    return pair_up(
        *(half.find(own, "required") for half, own in zip(nodes.halves, keys, strict=True))
    )


def _listed(given: Any, graph: Graph) -> list[list[Any]]:
    if isinstance(given, nx.Graph):
        given = _edges_of(given, graph.nodes)
    elif is_pandas_table(given):
        named = {"source", "target"} <= set(given.columns)
        given = (given[["source", "target"]] if named else given).itertuples(index=False)
    elif isinstance(given, tuple) and [getattr(part, "ndim", 0) for part in given] == [1, 1]:
        given = _from_index_arrays(*(part.tolist() for part in given))
    elif hasattr(given, "tocsr") or (isinstance(given, np.ndarray) and given.dtype == bool):
        raise TypeError("required is a matrix that marks edges; list them, with R.nonzero()")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"required must be an iterable of pairs of nodes, not {given!r}")
    listed = []
    for edge in given:
        listed.append(
            list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else []
        )
        if len(listed[-1]) not in ((2, 3, 4) if graph.edge_keys else (2, 3)):
            raise TypeError(f"required must hold pairs of nodes, not {edge!r}")
    return listed


def _edges_of(given: nx.Graph, nodes: Nodes) -> Iterable[tuple[Any, Any]]:
    if nodes.sides is None or given.is_directed():
        return given.edges()
    if nodes.sides.directed:
        raise TypeError("required is an undirected graph, which does not say which way its arcs go")
    number = {
        name: at for at, name in enumerate(graph_names(*(half.labels for half in nodes.halves)))
    }
    pairs = []
    for edge in given.edges():
        row, column = sorted(number.get(end, -1) for end in edge)
        if not 0 <= row < nodes.sides.rows <= column:
            raise ValueError(f"required holds {edge!r}, which does not join a row to a column")
        pairs.append((nodes.labels[row], nodes.labels[column]))
    return pairs


def _from_index_arrays(one: list[Any], other: list[Any]) -> list[tuple[Any, Any]]:
    """A tuple of two arrays holds the first ends and the second, as it does in NumPy."""
    if len(one) != len(other):
        raise ValueError(f"required holds {len(one)} first ends, but {len(other)} second ends")
    pairs = list(zip(one, other, strict=True))
    if len(pairs) == 2 and one[1] != other[0]:
        warn(
            f"required is a tuple of two arrays, so it is read as np.nonzero writes it: {pairs}; "
            "to leave no doubt, pass a list of pairs"
        )
    return pairs
