"""Change a set of nodes so that it is more likely to have a subgraph that meets the request.

A node's *prize* is what an answer gains by keeping it. In a directed graph each node has two ends,
numbered v and v + count, so ``edges % count`` gives the nodes.
"""

from bisect import bisect_left
from functools import cache

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._optional.search import NodeSearch
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, components_of, degrees_of, pair_up
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._problem.pieces import Blocks, Pieces

# A set is widened until the prizes in its `core` reach this share of the set's own. The share is
# below 1, as most sets have leaves that no core keeps.
CORE_SHARE = 0.9


def fitted(search: NodeSearch, kept: Mask, value: Floats | float) -> Mask:
    """Add or drop the fewest nodes so that the degrees and ``num_edges`` can add up.

    Nodes of higher ``value``, from 0 to 1, are added first and dropped last.
    """
    choice, kept = search.choice, kept | ~search.choice.may_leave
    lower = np.maximum(choice.by_node(choice.lower), choice.problem.connectivity.crossing)
    upper, edges = choice.by_node(choice.upper), choice.num_edges

    def fits(nodes: Integers) -> Mask:
        """For each prefix of ``nodes``: can the counts add up on just those nodes?"""
        size, least, most = np.arange(1, len(nodes) + 1), lower[nodes], upper[nodes]
        is_fit = np.maximum.accumulate(least) <= (size - 1) * (1 + choice.is_directed)
        least, most = np.cumsum(least), np.cumsum(most)
        if edges is None:
            return is_fit & ((least < most) | (least % 2 == 0))
        is_fit &= (size - (choice.most_components or 1) <= edges) & (least <= 2 * edges)
        return is_fit & (
            2 * edges <= np.minimum(most, size * (size - 1) * (1 + choice.is_directed))
        )

    if kept.any() and fits(np.flatnonzero(kept))[-1]:
        return kept
    # The nodes that must be kept come first, even those whose degrees no subgraph can meet.
    value = value + 2.0 * kept + np.where(choice.may_leave, -8 * (upper < lower), 2)
    first = search.order[value[search.order].argmax()]
    order = np.lexsort((-search.trees.nearness(int(first)), -value.round(1)))
    sizes = 1 + np.flatnonzero(fits(order))
    sizes = sizes[sizes >= np.count_nonzero(~choice.may_leave)]
    if not len(sizes):
        return kept
    return np.argsort(order) < sizes[np.abs(sizes - np.count_nonzero(kept)).argmin()]


def core(search: NodeSearch, kept: Mask, edges: Edges) -> Mask:
    """Drop nodes with too few of ``edges``, and all pieces but the one of highest prizes.

    Both steps repeat until nothing changes. The result may lack a node that is not optional.
    """
    choice, count = search.choice, search.choice.count
    worth = np.where(choice.may_leave, choice.prize, 1 + np.abs(choice.prize).sum())
    # A cut node needs 2 * need edges, so there is none if every greatest degree is less.
    is_biconnected = choice.need > 1 and choice.by_node(choice.upper).max() < 2 * choice.need
    is_biconnected |= not choice.problem.connectivity.allows_cut_nodes
    while True:
        edges = edges[kept[edges % count].all(axis=1)]
        search.work.charge(5000 + 5 * len(edges) + count)
        is_short = degrees_of(edges, choice.problem.node_count) < choice.lower
        left = kept & ~is_short.reshape(-1, count).any(axis=0)
        if choice.most_components == 1 and left.any():
            nodes, ends = np.flatnonzero(kept), (np.cumsum(kept, dtype=np.int32) - 1)[edges % count]
            pieces = Pieces(ends, len(nodes), choice.need)
            if is_biconnected and pieces.count == 1 and len(nodes) > 2:
                pieces = Blocks(ends, len(nodes))
            sizes, worths = np.bincount(pieces.of_node), np.bincount(pieces.of_node, worth[nodes])
            best = np.lexsort((sizes, worths * (sizes > 1)))[-1]
            is_inside = pieces.of_node == best
            if isinstance(pieces, Blocks) and pieces.hinge[best] >= 0:
                is_inside[pieces.hinge[best]] = True
            left[nodes[~is_inside]] = False
        if np.array_equal(left, kept):
            return kept
        kept = left


def widened(search: NodeSearch, kept: Mask, links: int) -> Mask:
    """Add the nodes with ``links`` kept neighbours or, if none has, those with the most."""
    near = search.trees.edges % search.choice.count
    leads_out = kept[near[:, 0]] != kept[near[:, 1]]
    neighbours = np.bincount(near[leads_out].ravel(), minlength=len(kept))
    neighbours[kept] = 0
    search.work.charge(2000 + len(kept) + len(near) // 4)
    return kept | (neighbours >= min(links, max(1, neighbours.max())))


def supported(search: NodeSearch, kept: Mask) -> Mask:
    """The `core` of these nodes, widened by layers of neighbours until it holds `CORE_SHARE`.

    The layers spread from the nodes where the set is `_weak`. Their number is found by doubling and
    then bisection, as a long cycle needs thousands. This applies only to an incomplete graph whose
    edges are all in the pool.
    """
    choice, pool, prize = search.choice, search.pool, np.maximum(search.choice.prize, 0)
    if not pool.complete or choice.problem.weights.complete or np.count_nonzero(kept) < 2:
        return kept
    enough, wide = CORE_SHARE * prize[kept].sum(), kept | ~choice.may_leave
    layer = _layers(search, _weak(search, wide)) * ~wide
    last = int(layer[layer < choice.count].max())

    @cache
    def core_within(layers: int) -> Mask | None:
        check_deadline()
        found = core(search, layer <= layers, pool.edges)
        return found if found.any() and found[~choice.may_leave].all() else None

    def suffices(layers: int) -> bool:
        found = core_within(layers)
        return found is not None and prize[found].sum() >= enough

    low = high = 0
    while high < last and not suffices(high):
        low, high = high + 1, min(2 * high + 1, last)
    found = core_within(bisect_left(range(high), True, low, key=suffices))
    return kept if found is None else found


def _weak(search: NodeSearch, kept: Mask) -> Mask:
    """The kept nodes that may need more neighbours, or all of them if there is no such node.

    Those are the cut nodes, the nodes with too few edges, and all outside the largest component.
    """
    choice, edges = search.choice, search.pool.edges
    edges = edges[kept[edges % choice.count].all(axis=1)]
    is_short = degrees_of(edges, choice.problem.node_count) < choice.lower
    component = components_of(edges % choice.count, choice.count)
    weak = component != np.bincount(component[kept]).argmax()
    weak |= is_short.reshape(-1, choice.count).any(axis=0)
    weak |= DepthFirstForest(edges % choice.count, choice.count).is_cut_node()
    return weak & kept if (weak & kept).any() else kept


def _layers(search: NodeSearch, kept: Mask) -> Integers:
    """Each node's number of edges from the kept ones, or the node count if there is no path."""
    count, nodes = len(kept), np.flatnonzero(kept)
    edges = np.concatenate([search.trees.edges % count, pair_up(nodes, count)])
    search.work.charge(2000 + count + len(edges))
    hops = np.empty(count + 1, np.int64)
    count_hops(Adjacency(count + 1, edges), count, hops.data)
    return hops[:-1] - 1
