"""Round a *hint*, a fractional solution of the linear programme, to nodes and then a subgraph."""

from dataclasses import replace

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._limited.relief import enough, relieving_nodes
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.goal import Hint
from nx_csdp._optional.spanning import Setting, span
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Mask,
    distinct,
    from_keys,
    keys,
    pair_up,
    rank_within,
)
from nx_csdp._problem.forests import DepthFirstForest, lightest_forest
from nx_csdp._problem.usage import usage_of
from nx_csdp._problem.weights import EdgeList

# A node's value falls by up to this with its distance from the best node. A hint often keeps the
# same fraction of each node in a wide region, and a compact part of that is best.
DISTANCE_SHARE = 0.3
MOST_CORRECTIONS = 4
SHORT_CUT_EDGES = 6  # Short cuts past a node are made from this many of its best edges.


def rounded_nodes(search: LimitSearch, hint: Hint) -> Mask:
    """Keep as many nodes as the hint's values add up to, and then mend the sums over nodes."""
    choice, limits, count = search.choice, search.limits, search.choice.count
    first = search.variables.order[hint.of_nodes[search.variables.order].round(1).argmax()]
    hops = np.empty(count, dtype=np.int64)
    count_hops(Adjacency(count, hint.edges[hint.of_edges > 0.05] % count), int(first), hops.data)
    distance = np.argsort(np.argsort(hops, kind="stable")) / count
    value = hint.of_nodes - DISTANCE_SHARE * distance + 2 * ~choice.may_leave
    kept = ~choice.may_leave
    kept[np.argsort(-value, kind="stable")[: max(round(hint.of_nodes.sum()), 1)]] = True
    for _ in range(MOST_CORRECTIONS):
        usage = usage_of(limits, NO_EDGES, kept)
        addends = relieving_nodes(limits, usage, kept, choice.may_leave)
        loss = np.where(kept, value, -value)[addends.item]
        kept[enough(usage, addends, addends.amount, loss)] ^= True
    search.work.charge(20_000 + 20 * count + len(hint.edges))
    return kept


def spanned(search: LimitSearch, hint: Hint, kept: Mask) -> Edges | None:
    """A subgraph on just these nodes. It may break limits, and have pairs that are no edges."""
    choice, weights = search.choice, search.choice.limited_lengths
    pool, problem = distinct(search.candidates, hint.edges), search.choice.problem
    is_sparse = not problem.weights.complete_but_for_forbidden
    if weights is not None and not problem.weights.largest:
        # The edges all weigh 0, so seek the least of the length that is limited.
        problem = replace(problem, weights=weights, maximize=False)
    elif choice.upper.max() == 2 and is_sparse and not choice.is_directed:
        weights = _with_short_cuts(search, pool, kept)
        pool, problem = weights.edges, replace(problem, weights=weights, maximize=False)
    setting = Setting(replace(choice, problem=problem), pool, False, search.options, search.work)
    return span(setting, kept, None, is_quick=True)


def _with_short_cuts(search: LimitSearch, pool: Edges, kept: Mask) -> EdgeList:
    """The pool, weighed by `Burden`, and some dear pairs that ensure a route through these nodes.

    In a sparse graph few sets of nodes have any route. But one that takes a few short cuts, each
    past one node, is soon mended. A cycle through all the nodes is added at a yet higher weight.
    """
    count, burden = len(kept), search.burden.of(pool)
    pool, burden = pool[np.argsort(burden)], np.sort(burden) - min(burden.min(), 0)
    # Row v lists v's best edges, as places in `pool.ravel()`. A place ^ 1 is that of the far end.
    ends, best = pool.ravel(), np.full((count, SHORT_CUT_EDGES), -1)
    at = np.flatnonzero((rank := rank_within(ends)) < SHORT_CUT_EDGES)
    best[ends[at], rank[at]] = at
    places = best[:, np.transpose(np.triu_indices(SHORT_CUT_EDGES, 1))].reshape(-1, 2)
    places = places[(places >= 0).all(axis=1)]
    order = DepthFirstForest(pool[lightest_forest(pool, count)], count).order
    cycle = pair_up(order[kept[order]], np.roll(order[kept[order]], 1))
    pairs = np.vstack([pool, ends[places ^ 1], cycle])
    of_short_cuts = 2 * burden[places >> 1].sum(axis=1)
    weights = np.concatenate([burden, of_short_cuts, np.full(len(cycle), 10 * burden.max())])
    numbers, first = np.unique(keys(pairs), return_index=True)
    is_pair = pairs[first, 0] != pairs[first, 1]
    search.work.charge(20_000 + 5 * len(pairs))
    return EdgeList(count, from_keys(numbers[is_pair]), weights[first[is_pair]], integer=False)
