"""List the few edges of a matrix or of points that a Steiner tree can have.

Take a spanning tree whose inner nodes are all terminals, the nodes that must stay. An edge that is
dearer than each edge on the tree's path between its ends can give way to one of those. This is the
test by bottleneck Steiner distances (Duin and Volgenant), with one tree to stand for all walks.
"""

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.links import joining_edges
from nx_csdp._kernels.optional.trees import Tree
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, degrees_of, distinct
from nx_csdp._problem.forests import lightest_forest

# A list is made only with at most this many edges, and EDGES_FOR_NODE more for each node.
MOST_EDGES, EDGES_FOR_NODE = 1_000_000, 20
ABOVE_ANY_COST = 1 << 56
MARGIN = 64  # In cost. The list has edges this much too dear, as the checker may round differently.


def terminal_tree(costs: Costs, stays: Mask) -> Edges:
    """The terminals' minimum spanning tree, and each other node's edge to its nearest terminal.

    Where the graph lacks such an edge, the tree may have one between two other nodes.
    """
    potential = -ABOVE_ANY_COST * ~stays
    edges = joining_edges(costs, NO_EDGES, potential, most_per_part=1)
    slack = costs.of(edges) - potential[edges].sum(axis=1)
    return distinct(edges[lightest_forest(edges, len(stays), slack)])


def prim_order(edges: Edges, cost: Integers, count: int, root: int) -> tuple[Integers, Integers]:
    """The nodes that Prim's algorithm reaches, in order; and the edge to each but the first."""
    tree = Tree(edges, cost, np.zeros(count), np.zeros(count), -1, 0)
    tree.span(root, np.ones(count, dtype=np.int8).data)
    order = np.asarray(tree.piece)[: 1 + np.count_nonzero(tree.used)].astype(np.int64)
    return order, np.asarray(tree.came_by)[order[1:]] >> 1


def short_list(costs: Costs, stays: Mask) -> tuple[Edges, Edges] | None:
    """The tree, and the edges that it does not rule out; or None if those are too many."""
    count, most = len(stays), MOST_EDGES + EDGES_FOR_NODE * len(stays)
    if np.count_nonzero(stays) > 1:
        tree = terminal_tree(costs, stays)
        if len(tree) == count - 1 and stays[degrees_of(tree, count) > 1].all():
            edges = _up_to_bottlenecks(costs, tree, stays, most)
            return None if edges is None else (tree, edges)
    return (NO_EDGES, costs.weights.all_edges()) if costs.weights.edge_count <= most else None


def _up_to_bottlenecks(costs: Costs, tree: Edges, stays: Mask, most: int) -> Edges | None:
    """List the edges that cost at most their bottleneck on the tree, and a few more.

    Line the nodes up in the order of Prim's algorithm, each with the *key* of the edge that brought
    it in. The bottleneck of two nodes is then the highest key between them. A scan can price that:
    with the potential ``half`` and the gaps ``2 * half - key``, a slack is cost less bottleneck.

    A scan skips distant points quickly only if neighbours are close in the order, but a leaf on a
    dear edge would come last. So each leaf takes the key of its terminal's cheapest edge to another
    terminal, and the rest of its edge's cost is added to its potential.
    """
    count, cost = len(stays), np.maximum(costs.of(tree), 0)
    is_inner, cheapest = stays[tree].all(axis=1), np.full(count, ABOVE_ANY_COST)
    np.minimum.at(cheapest, tree[is_inner], cost[is_inner, None])
    key, beyond = np.where(is_inner, cost, cheapest[tree].min(axis=1)), np.zeros(count, np.int64)
    edge, side = np.nonzero(~stays[tree])
    beyond[tree[edge, side]] = np.maximum(cost - key, 0)[edge]
    order, taken = prim_order(tree, key, count, int(stays.argmax()))
    half = int(key.max()) // 2 + MARGIN
    prices = costs.prices(beyond + half, np.argsort(order), 2 * half - MARGIN - key[taken])
    edges, quota = tree, np.full(count, max(most // count // 2, 1))
    while quota.any():
        if len(edges) + quota.sum() // 2 > 2 * most:
            return None
        found = costs.scan(prices, quota, edges, limit=0).edges
        edges = distinct(edges, found)
        quota = 2 * quota * (np.bincount(found[:, 0], minlength=count) == quota)
    return edges if len(edges) <= most else None
