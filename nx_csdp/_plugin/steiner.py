"""NetworkX's `steiner_tree`: every node but the terminals is optional."""

import math
from collections.abc import Collection, Hashable
from typing import Any

import networkx as nx

from nx_csdp._plugin.rival import networkx_alone, proved_exactly
from nx_csdp._plugin.weighted import check_attribute, exact_floats
from nx_csdp._solve import solve

METHODS = ("kou", "mehlhorn")


def steiner_tree(
    G: nx.Graph, terminal_nodes: Any, weight: Any = "weight", method: Any = None
) -> nx.Graph:
    if method is not None:
        if method not in METHODS:
            raise ValueError(f"{method} is not a valid choice for an algorithm.")
        raise NotImplementedError("the caller named a method")
    check_attribute(weight)
    if not isinstance(terminal_nodes, Collection):
        raise NotImplementedError("terminal_nodes is not a collection")
    terminals = set(terminal_nodes)
    if not terminals or not all(node in G for node in terminals):
        raise NotImplementedError("there is no terminal, or one is not a node")
    if len(terminals) == 1:
        return nx.subgraph_view(G, filter_node=terminals.__contains__, filter_edge=_no_edge)
    reached = nx.node_connected_component(G, next(iter(terminal_nodes)))
    if not terminals <= reached:
        raise NotImplementedError("the terminals are not connected")
    # Unlike `G.subgraph`, this keeps the order of the nodes, by which ties are broken.
    part = G if len(reached) == len(G) else nx.subgraph_view(G, filter_node=reached.__contains__)
    attributes = [data for *_, data in part.edges(data=True)]
    weights = exact_floats([data.get(weight, 1) for data in attributes])
    if weights.min(initial=0) < 0:
        raise NotImplementedError("a weight is negative")

    optional = [node for node in part if node not in terminals]
    # `solve` refuses a name that no edge has. For NetworkX, every edge then weighs 1.
    named = weight if any(weight in data for data in attributes) else None
    solution = solve(part, weight=named, optional=optional, maximize=False)
    ours = G.edge_subgraph(_tree_within(solution.to_networkx(), terminals))
    if proved_exactly(solution, weights):
        return ours
    try:
        with networkx_alone():
            theirs = nx.approximation.steiner_tree(part, terminal_nodes, weight)
    except KeyError:  # In a multigraph, NetworkX fails on an edge without the attribute.
        return ours
    return min(ours, theirs, key=lambda tree: _length(tree, weight))


def _no_edge(*_: Hashable) -> bool:
    return False


def _tree_within(graph: nx.Graph, terminals: set[Hashable]) -> Any:
    """Return the edges of a spanning tree of ``graph`` whose leaves are all terminals.

    Edges of weight 0 may have closed a cycle, or led to a leaf that is no terminal.
    """
    tree = nx.minimum_spanning_tree(graph)
    leaves = list(tree)
    for node in leaves:
        if node in tree and node not in terminals and tree.degree(node) == 1:
            leaves.extend(tree[node])
            tree.remove_node(node)
    return tree.edges


def _length(tree: nx.Graph, weight: Any) -> float:
    return math.fsum(data.get(weight, 1) for *_, data in tree.edges(data=True))
