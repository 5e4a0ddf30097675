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
    if len(terminals) < 2 or not all(node in G for node in terminals):
        raise NotImplementedError("there are fewer than two terminals, or one is not a node")
    weights = exact_floats([data.get(weight, 1) for *_, data in G.edges(data=True)])
    if weights.min(initial=0) < 0:
        raise NotImplementedError("a weight is negative")
    if not nx.is_connected(G):
        raise NotImplementedError("the graph is not connected")

    optional = [node for node in G if node not in terminals]
    solution = solve(G, weight=weight, optional=optional, maximize=False)
    ours = G.edge_subgraph(_tree_within(solution.to_networkx(), terminals))
    if proved_exactly(solution, weights):
        return ours
    with networkx_alone():
        theirs = nx.approximation.steiner_tree(G, terminal_nodes, weight)
    return min(ours, theirs, key=lambda tree: _length(tree, weight))


def _tree_within(graph: nx.Graph, terminals: set[Hashable]) -> Any:
    """Edges that weigh nothing may have closed a cycle, or led to a leaf that is no terminal."""
    tree = nx.minimum_spanning_tree(graph)
    leaves = list(tree)
    for node in leaves:
        if node in tree and node not in terminals and tree.degree(node) == 1:
            leaves.extend(tree[node])
            tree.remove_node(node)
    return tree.edges


def _length(tree: nx.Graph, weight: Any) -> float:
    return math.fsum(data.get(weight, 1) for *_, data in tree.edges(data=True))
