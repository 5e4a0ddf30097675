"""Round a *hint*, a fractional solution of the linear programme, to nodes and then a subgraph."""

from dataclasses import replace

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._limited.relief import enough, relieving_nodes
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.goal import Hint
from nx_csdp._optional.spanning import Setting, span
from nx_csdp._problem.edges import NO_EDGES, Edges, Mask, distinct
from nx_csdp._problem.usage import usage_of

# A node's value falls by up to this with its distance from the best node. A hint often keeps the
# same fraction of each node in a wide region, and a compact part of that is best.
DISTANCE_SHARE = 0.3
MOST_CORRECTIONS = 4


def rounded_nodes(search: LimitSearch, hint: Hint) -> Mask:
    """As many nodes as the hint has in all, changed where a sum over nodes needs it."""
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
    """A subgraph on just these nodes, which meets the request but perhaps not its limits."""
    choice, lengths = search.choice, search.choice.limited_lengths
    if lengths is not None and not choice.problem.weights.largest:
        choice = replace(choice, problem=replace(choice.problem, weights=lengths, maximize=False))
    setting = Setting(
        choice, distinct(search.candidates, hint.edges), False, search.options, search.work
    )
    return span(setting, kept, None, is_quick=True)
