"""NetworkX's `bridges` and `has_bridges`."""

from collections.abc import Hashable, Iterator

import networkx as nx

from nx_csdp._problem.edges import components_of
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._readers.graphs import networkx_edges
from nx_csdp._readers.nodes import Nodes


def bridges(G: nx.Graph, root: Hashable | None = None) -> Iterator[tuple[Hashable, Hashable]]:
    """Yield the bridges in the order of ``G.edges``."""
    if root is not None and root not in G:
        raise nx.NodeNotFound(f"Root node {root} is not in graph")
    nodes = Nodes(list(G))
    edges, attributes = networkx_edges(G, nodes)
    found = DepthFirstForest(edges, len(G)).bridges().tolist()
    if G.is_multigraph():
        found = [edge for edge in found if len(attributes[edge]) == 1]
    ends = edges[found]
    if root is not None:
        component = components_of(edges, len(G))
        ends = ends[component[ends[:, 0]] == component[nodes.index[root]]]
    for one, other in ends.tolist():
        yield nodes.labels[one], nodes.labels[other]


def has_bridges(G: nx.Graph, root: Hashable | None = None) -> bool:
    return any(bridges(G, root))
