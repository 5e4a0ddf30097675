"""Read NetworkX and igraph graphs, and edge lists: directed or not, with parallel edges or none."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from itertools import chain, compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import Edges, Integers, Mask, distinct, keys, pair_up, rank_within
from nx_csdp._problem.listing import Attributes, Listing
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.edge_table import EdgeTable
from nx_csdp._readers.frames import Frame
from nx_csdp._readers.nodes import Nodes, two_sides
from nx_csdp._readers.numbers import (
    as_floats,
    check_weights,
    edge_list,
    rounded,
    same_but_for_rounding,
)


class Graph(NamedTuple):
    weights: Weights  # Of parallel edges, only the best.
    nodes: Nodes
    listing: Listing | None = None  # None for a matrix or points.


class _Listed(NamedTuple):
    """Some of the input's edges, in its order."""

    pairs: Edges
    values: Sequence[Any]
    ids: Integers

    @classmethod
    def without_loops(cls, pairs: Edges, values: Sequence[Any]) -> "_Listed":
        return cls(pairs, values, np.arange(len(pairs))).where(pairs[:, 0] != pairs[:, 1])

    def where(self, kept: Mask) -> "_Listed":
        if kept.all():
            return self
        values = list(compress(self.values, kept.tobytes()))
        return _Listed(self.pairs[kept], values, self.ids[kept])


def read_networkx(graph: nx.Graph, weight: Any, maximize: bool, linked: bool) -> Graph:
    nodes = Nodes(list(graph), lambda name: [value for _, value in graph.nodes(data=name)])
    (pairs, records), edge_keys = networkx_edges(graph, nodes, loops=True), None
    if graph.is_multigraph():
        pairs = np.repeat(pairs, [len(parallel) for parallel in records], axis=0)
        edge_keys = list(chain.from_iterable(records))
        records = [data for parallel in records for data in parallel.values()]

    def column(name: Hashable) -> list[Any] | None:
        is_known = any(name in data for data in records)
        return [data.get(name) for data in records] if is_known else None

    _check_attribute(weight, records)
    listed = _weighed(_Listed.without_loops(pairs, records), nodes.labels, weight)
    nodes = nodes.split(linked) if graph.is_directed() else nodes
    return _graph(listed, nodes, maximize, edge_keys, Attributes(column, lambda: records))


def networkx_edges(graph: nx.Graph, nodes: Nodes, loops: bool = False) -> tuple[Edges, list[Any]]:
    """Each edge once, in the order of ``graph.edges``, and its attributes. The loops run in C."""
    # In a filtered view of a multigraph, a row's `len` counts neighbours whose edges are hidden.
    adjacency = {
        label: row if type(row) is dict else dict(row.items()) for label, row in graph.adjacency()
    }
    rows = [adjacency[label] for label in nodes.labels]
    near = np.repeat(np.arange(len(rows), dtype=np.int32), [len(row) for row in rows])
    far = np.fromiter(map(nodes.index.__getitem__, chain.from_iterable(rows)), np.int32, len(near))
    forward = near != far if graph.is_directed() else near < far
    if loops:
        forward |= near == far
    attributes = compress(chain.from_iterable(row.values() for row in rows), forward.tobytes())
    return pair_up(near[forward], far[forward]), list(attributes)


def read_igraph(graph: Any, weight: Any, maximize: bool, linked: bool) -> Graph:
    """If the graph has parallel edges, each edge's key is its igraph id."""

    def attribute(name: str) -> list[Any]:
        return graph.vs[name] if name in graph.vs.attributes() else [None] * graph.vcount()

    attributes = Attributes(
        lambda name: graph.es[name] if name in graph.es.attributes() else None,
        lambda: [edge.attributes() for edge in graph.es],
    )
    nodes = Nodes(igraph_labels(graph), attribute, by_position=True)
    pairs = np.array(graph.get_edgelist(), dtype=np.int32).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    parallel = (
        len(distinct(pairs[proper] + [0, graph.vcount() * graph.is_directed()])) < proper.sum()
    )
    if isinstance(weight, str) and weight in graph.es.attributes():
        weight = graph.es[weight]
    if isinstance(weight, Iterable) and not isinstance(weight, str | Mapping | Set):
        values = [1 if value is None else value for value in weight]
        if len(values) != len(pairs):
            raise ValueError(f"weight has {len(values)} values for {len(pairs)} edges")
        listed = _Listed.without_loops(pairs, values)
    else:
        _check_attribute(weight, records := attributes.records())
        listed = _weighed(_Listed.without_loops(pairs, records), range(graph.vcount()), weight)
    nodes = nodes.split(linked) if graph.is_directed() else nodes
    return _graph(listed, nodes, maximize, range(len(pairs)) if parallel else None, attributes)


def read_edge_table(
    frame: Frame, weight: Any, maximize: bool, directed: bool | None, linked: bool
) -> Graph:
    """Nodes come in the order of their first mention, and keys count each pair's rows from 0."""
    table = EdgeTable(frame)
    if not table.given:
        raise ValueError("the table of edges has no rows")
    ends = table.ends()
    nodes = Nodes(list(dict.fromkeys(ends)), loose=True, ordered=False)
    pairs = np.array(nodes.by_label(ends), np.int32).reshape(-1, 2)
    nodes = nodes.split(linked) if directed else nodes
    rows, edge_keys = np.array(table.row_numbers), np.zeros(len(frame.rows), np.int64)
    edge_keys[rows] = rank_within(keys(nodes.sides.as_edges(pairs) if nodes.sides else pairs))
    values = table.kept_of(table.records()) if callable(weight) else table.weights(weight)
    listed = _Listed(pairs, values, rows).where(pairs[:, 0] != pairs[:, 1])
    if callable(weight):
        listed = _weighed(listed, nodes.labels, weight)
    attributes = Attributes(table.column, table.records)
    graph = _graph(listed, nodes, maximize, edge_keys.tolist(), attributes)
    if directed is None:
        _check_same_both_ways(listed, nodes)
    return graph


def read_two_sided_table(table: EdgeTable, weight: Any) -> "LongTable":
    """Each side's nodes come in the order of their first mention."""
    if not table.given:
        raise ValueError("the table has no rows")
    if len(set(table.end_places)) < 2:
        raise ValueError(f"rows and columns both name the column {table.end_names[0]!r}")
    ends, ids = table.ends(two_sided=True), np.array(table.row_numbers)
    rows, columns = (
        Nodes(list(dict.fromkeys(ends[side::2])), loose=True, ordered=False, noun=noun)
        for side, noun in enumerate(["row", "column"])
    )
    nodes = two_sides(rows, columns)
    pairs = pair_up(rows.by_label(ends[::2]), columns.by_label(ends[1::2]))
    ranks = keys(pairs + np.array([0, len(rows.labels)]))
    for at in np.flatnonzero(rank_within(ranks))[:1].tolist():
        raise ValueError(
            f"the table has the pair {tuple(ends[2 * at : 2 * at + 2])} twice, in the rows number "
            f"{ids[np.argmax(ranks == ranks[at])]} and {ids[at]}; keep one, or combine them with "
            "groupby"
        )
    listed = _Listed(pairs, table.weights(weight), ids)
    return LongTable(listed, nodes, Attributes(table.column, table.records))


class LongTable(NamedTuple):
    """The table of `Bipartite.of_table`, read as far as it can be without the objective."""

    listed: _Listed
    nodes: Nodes
    attributes: Attributes

    def graph(self, maximize: bool) -> Graph:
        return _graph(self.listed, self.nodes, maximize, None, self.attributes)


def _check_same_both_ways(listed: _Listed, nodes: Nodes) -> None:
    """Where a pair has rows in both directions, each direction must have the same weights."""
    ranks, backward = keys(listed.pairs), listed.pairs[:, 0] > listed.pairs[:, 1]
    two_way = np.isin(ranks, ranks[backward]) & np.isin(ranks, ranks[~backward])
    listed, ranks, backward = listed.where(two_way), ranks[two_way], backward[two_way]
    values, integer = as_floats(listed.values, listed.pairs, nodes)
    lightest_first = np.argsort(values, kind="stable")
    # Compare the lightest row of each direction, and then the heaviest.
    for order in (lightest_first, lightest_first[::-1]):
        there, back = (
            rows[np.unique(ranks[rows], return_index=True)[1]]
            for rows in (order[~backward[order]], order[backward[order]])
        )
        kind = np.dtype(object if integer else float)
        for at in np.flatnonzero(~same_but_for_rounding(values[there], values[back], kind))[:1]:
            raise ValueError(
                f"{nodes.edge_name(listed.pairs[there[at]])} weighs {listed.values[there[at]]} "
                f"one way and {listed.values[back[at]]} the other; pass directed=True if the rows "
                "are arcs, or directed=False if they are parallel edges, of which the best counts"
            )


def is_igraph(given: Any) -> bool:
    """Is it an igraph graph? Does not import igraph.

    igraph turns its errors into exceptions only on the thread that imported it.
    """
    return isinstance(given, getattr(sys.modules.get("igraph"), "Graph", ()))


def igraph_labels(graph: Any) -> Sequence[Hashable]:
    """Return the vertices' names if they are distinct strings, and otherwise their positions."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    named = set(map(type, names)) == {str} and len(set(names)) == len(names)
    return names if named else range(graph.vcount())


def _check_attribute(weight: Any, records: Sequence[Mapping[Any, Any]]) -> None:
    """Raise if no edge has the attribute and it is not the default, as it must be mistyped."""
    if weight is None or callable(weight) or not isinstance(weight, Hashable) or weight == "weight":
        return
    if records and not any(weight in data for data in records):
        present = ", ".join(sorted(map(repr, set().union(*records)))) or "none"
        raise ValueError(
            f"no edge has the attribute {weight!r}; name one of those present ({present}), or "
            "pass weight=None for every edge to weigh 1"
        )


def _weighed(listed: _Listed, labels: Sequence[Hashable], weight: Any) -> _Listed:
    """Put each edge's weight in place of its attributes."""
    attributes = listed.values
    if weight is None:
        return listed._replace(values=[1] * len(attributes))
    if callable(weight):
        ends = zip(*listed.pairs.T.tolist(), attributes, strict=True)
        values = [weight(labels[one], labels[other], data) for one, other, data in ends]
        shown = np.array([value is not None for value in values], dtype=bool)
        return listed._replace(values=values).where(shown)
    if not isinstance(weight, Hashable):
        raise TypeError(
            "weight must be an attribute's name, a function, None or, for igraph, a sequence; "
            f"not a {type(weight).__name__}"
        )
    return listed._replace(values=[data.get(weight, 1) for data in attributes])


def _graph(
    listed: _Listed,
    nodes: Nodes,
    maximize: bool,
    edge_keys: Sequence[Hashable] | None,
    attributes: Attributes,
) -> Graph:
    edges = listed.pairs if nodes.sides is None else nodes.sides.as_edges(listed.pairs)
    values, integer = as_floats(listed.values, edges, nodes)
    check_weights(floats := rounded(values), maximize, lambda at: nodes.edge_name(edges[at]))
    listing = Listing(edges, values, listed.ids, integer, maximize, edge_keys, attributes)
    is_allowed = np.isfinite(floats)
    return graph_of(listing if is_allowed.all() else listing.where(is_allowed), nodes)


def graph_of(listing: Listing, nodes: Nodes) -> Graph:
    """Make the simple graph of each pair's best edge. Of equal edges, the first is taken."""
    edges, values = listing.edges.take(listing.best, axis=0), listing.weights[listing.best]
    return Graph(edge_list(nodes, edges, values, listing.integer, listing.maximize), nodes, listing)
