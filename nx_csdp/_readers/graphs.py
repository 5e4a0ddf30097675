"""Read NetworkX and igraph graphs, and edge lists: directed or not, with parallel edges or none."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from itertools import chain, compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, distinct, keys, pair_up, rank_within
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.edge_table import EdgeTable
from nx_csdp._readers.frames import Frame
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import (
    as_floats,
    check_weights,
    edge_list,
    rounded,
    same_but_for_rounding,
)


class Graph(NamedTuple):
    weights: Weights
    nodes: Nodes
    edge_keys: Callable[[Edges], list[Hashable]] | None = None


class _Listed(NamedTuple):
    """Each edge but the self-loops."""

    pairs: Edges
    values: Sequence[Any]
    keys: Sequence[Hashable] | None  # Only for a multigraph.

    def where(self, kept: NDArray[np.bool_]) -> "_Listed":
        keys = None if self.keys is None else list(compress(self.keys, kept))
        return _Listed(self.pairs[kept], list(compress(self.values, kept)), keys)


def read_networkx(graph: nx.Graph, weight: Any, maximize: bool, linked: bool) -> Graph:
    nodes = Nodes(list(graph), lambda name: [value for _, value in graph.nodes(data=name)])
    pairs, attributes = networkx_edges(graph, nodes)
    listed = _Listed(pairs, attributes, None)
    if graph.is_multigraph():
        listed = _Listed(
            np.repeat(pairs, [len(parallel) for parallel in attributes], axis=0),
            [data for parallel in attributes for data in parallel.values()],
            list(chain.from_iterable(attributes)),
        )
    _check_attribute(weight, lambda: (data for *_, data in graph.edges(data=True)))
    listed = _weighed(listed, nodes.labels, weight)
    return _reduced(listed, nodes.split(linked) if graph.is_directed() else nodes, maximize)


def networkx_edges(graph: nx.Graph, nodes: Nodes) -> tuple[Edges, list[Any]]:
    """Each edge but the self-loops, once, and its attributes. The loops all run in C."""
    # In a filtered view of a multigraph, a row's `len` counts neighbours whose edges are hidden.
    adjacency = {
        label: row if type(row) is dict else dict(row.items()) for label, row in graph.adjacency()
    }
    rows = [adjacency[label] for label in nodes.labels]
    near = np.repeat(np.arange(len(rows), dtype=np.int32), [len(row) for row in rows])
    far = np.fromiter(map(nodes.index.__getitem__, chain.from_iterable(rows)), np.int32, len(near))
    forward = near != far if graph.is_directed() else near < far
    attributes = compress(chain.from_iterable(row.values() for row in rows), forward.tobytes())
    return pair_up(near[forward], far[forward]), list(attributes)


def read_igraph(graph: Any, weight: Any, maximize: bool, linked: bool) -> Graph:
    """An edge's key is its index."""

    def attribute(name: str) -> list[Any]:
        return graph.vs[name] if name in graph.vs.attributes() else [None] * graph.vcount()

    nodes = Nodes(igraph_labels(graph), attribute, by_position=True)
    pairs = np.array(graph.get_edgelist(), dtype=np.int32).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    parallel = (
        len(distinct(pairs[proper] + [0, graph.vcount() * graph.is_directed()])) < proper.sum()
    )
    indices = range(len(pairs)) if parallel else None
    if isinstance(weight, str) and weight in graph.es.attributes():
        weight = graph.es[weight]
    if isinstance(weight, Iterable) and not isinstance(weight, str | Mapping | Set):
        values = [1 if value is None else value for value in weight]
        if len(values) != len(pairs):
            raise ValueError(f"weight has {len(values)} values for {len(pairs)} edges")
        listed = _Listed(pairs, values, indices).where(proper)
    else:
        listed = _Listed(pairs, [edge.attributes() for edge in graph.es], indices).where(proper)
        _check_attribute(weight, lambda: (edge.attributes() for edge in graph.es))
        listed = _weighed(listed, range(graph.vcount()), weight)
    return _reduced(listed, nodes.split(linked) if graph.is_directed() else nodes, maximize)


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
    edge_keys = rank_within(keys(pairs if nodes.sides is None else nodes.sides.as_edges(pairs)))
    values = table.records() if callable(weight) else table.weights(weight)
    listed = _Listed(pairs, values, edge_keys.tolist()).where(pairs[:, 0] != pairs[:, 1])
    if callable(weight):
        listed = _weighed(listed, nodes.labels, weight)
    graph = _reduced(listed, nodes, maximize)
    if directed is None:
        _check_same_both_ways(listed, nodes)
    return graph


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


def _check_attribute(weight: Any, attributes: Callable[[], Iterable[Mapping[Any, Any]]]) -> None:
    """Raise if no edge has the attribute and it is not the default, as it must be mistyped."""
    if weight is None or callable(weight) or not isinstance(weight, Hashable) or weight == "weight":
        return
    if not any(weight in data for data in attributes()) and (all_data := list(attributes())):
        present = ", ".join(sorted(map(repr, set().union(*all_data)))) or "none"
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


def _reduced(listed: _Listed, nodes: Nodes, maximize: bool) -> Graph:
    """The best of a pair's parallel edges, or the first of the best, stands for the pair."""
    edges = listed.pairs if nodes.sides is None else nodes.sides.as_edges(listed.pairs)
    values, integer = as_floats(listed.values, edges, nodes)
    if listed.keys is None:
        return Graph(edge_list(nodes, edges, values, integer, maximize), nodes)
    check_weights(rounded(values), maximize, lambda at: nodes.edge_name(edges[at]))
    best_first = np.argsort(-values if maximize else values, kind="stable")
    ranks, firsts = np.unique(keys(edges)[best_first], return_index=True)
    best, all_keys = best_first[firsts], listed.keys

    def edge_keys(chosen: Edges) -> list[Hashable]:
        return [all_keys[at] for at in best[np.searchsorted(ranks, keys(chosen))].tolist()]

    return Graph(edge_list(nodes, edges[best], values[best], integer, maximize), nodes, edge_keys)
