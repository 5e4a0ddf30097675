"""Read NetworkX and igraph graphs."""

from itertools import chain, compress
from typing import Any

import igraph
import networkx as nx
import numpy as np

from nx_csdp._problem.edges import Edges, distinct, pair_up
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import as_floats, edge_list
from nx_csdp._readers.warn import warn


def read_networkx(graph: nx.Graph, weight: Any, maximize: bool) -> tuple[EdgeList, Nodes]:
    if graph.is_multigraph():
        raise nx.NetworkXNotImplemented(
            "not implemented for multigraphs; keep one edge for each pair, with nx.Graph(G)"
        )
    if graph.is_directed():
        raise nx.NetworkXNotImplemented(
            "not implemented for directed graphs; convert with G.to_undirected()"
        )
    nodes = Nodes(list(graph), lambda name: [value for _, value in graph.nodes(data=name)])
    edges, attributes = networkx_edges(graph, nodes)
    return _weigh(nodes, edges, attributes, weight, maximize), nodes


def networkx_edges(graph: nx.Graph, nodes: Nodes) -> tuple[Edges, list[Any]]:
    """Each edge but the self-loops, once, and its attributes. The loops all run in C."""
    adjacency = dict(graph.adjacency())
    rows = [adjacency[label] for label in nodes.labels]
    near = np.repeat(np.arange(len(rows), dtype=np.int32), [len(row) for row in rows])
    far = np.fromiter(map(nodes.index.__getitem__, chain.from_iterable(rows)), np.int32, len(near))
    forward = near < far
    attributes = compress(chain.from_iterable(row.values() for row in rows), forward.tobytes())
    return pair_up(near[forward], far[forward]), list(attributes)


def read_igraph(graph: igraph.Graph, weight: Any, maximize: bool) -> tuple[EdgeList, Nodes]:
    if graph.is_directed():
        raise nx.NetworkXNotImplemented(
            "not implemented for directed graphs; convert with graph.as_undirected()"
        )
    nodes = Nodes(
        range(graph.vcount()),
        lambda name: graph.vs[name] if name in graph.vs.attributes() else [None] * graph.vcount(),
    )
    edges = np.array(graph.get_edgelist(), dtype=np.int32).reshape(-1, 2)
    proper = edges[:, 0] != edges[:, 1]
    edges = edges[proper]
    if len(distinct(edges)) < len(edges):
        raise nx.NetworkXNotImplemented(
            "not implemented for multigraphs; convert with graph.simplify(combine_edges=...)"
        )
    if isinstance(weight, str) and weight in graph.es.attributes():
        values = list(compress(graph.es[weight], proper))
        return edge_list(nodes, edges, *as_floats(values, edges, nodes), maximize), nodes
    attributes = [edge.attributes() for edge in compress(graph.es, proper)]
    return _weigh(nodes, edges, attributes, weight, maximize), nodes


def _weigh(
    nodes: Nodes, edges: Edges, attributes: list[Any], weight: Any, maximize: bool
) -> EdgeList:
    if weight is None:
        return edge_list(nodes, edges, np.ones(len(edges)), True, maximize)
    if callable(weight):
        labels = nodes.labels
        ends = zip(*edges.T.tolist(), attributes, strict=True)
        values = [weight(labels[one], labels[other], data) for one, other, data in ends]
        shown = np.array([value is not None for value in values], dtype=bool)
        edges, values = edges[shown], list(compress(values, shown))
    else:
        values = [data.get(weight, 1) for data in attributes]
        if weight != "weight" and attributes and not any(weight in data for data in attributes):
            listed = ", ".join(sorted(map(repr, set().union(*attributes)))) or "none"
            warn(
                f"no edge has the attribute {weight!r}, so every edge weighs 1; "
                f"the names present: {listed}"
            )
    return edge_list(nodes, edges, *as_floats(values, edges, nodes), maximize)
