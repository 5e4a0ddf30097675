"""Mend a route that comes of rounding, where a window would see too little of it.

`windows.py` says what a *route* and a *window* are.
"""

import numpy as np

from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._limited.relief import enough, harm_of
from nx_csdp._limited.search import LimitSearch
from nx_csdp._limited.windows import are_absent, as_answer
from nx_csdp._problem.edges import Edges, Integers, Mask, both_ways
from nx_csdp._problem.sums import Addends
from nx_csdp._problem.usage import usage_of

# Each round of `thinned` mends up to this share of what a sum is out of range by, or takes out one
# stop. Smaller rounds choose better.
THINNING_SHARE, MOST_THINNINGS = 0.2, 60


def bridged(search: LimitSearch, route: Integers) -> Integers:
    """Replace each step that is no edge by a path through free nodes, while that succeeds."""
    choice = search.choice
    arcs = search.candidates % choice.count if choice.is_directed else both_ways(search.candidates)
    may_go = np.append(choice.may_leave, False)
    while len(gaps := np.flatnonzero(are_absent(choice, route))):
        check_deadline()
        search.work.charge(10_000 + 2 * len(arcs))
        if (closed := _closed(np.roll(route, -1 - gaps[0]), arcs, may_go)) is None:
            break
        route = closed
    return route


def _closed(path: Integers, arcs: Edges, may_go: Mask) -> Integers | None:
    """Join a path's ends through other nodes, if that is possible. Stops near them may be dropped.

    The number of nodes that are added or dropped is the least possible.
    """
    # SciPy is slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    source, reach = len(may_go), (len(path) - 1) // 3 + 1
    # The stops at which the new path may end and begin: each up to the first that must stay.
    heads, tails = (
        each[: 1 + np.argmin([*may_go[each[: reach - 1]], 0])] for each in (path, path[::-1])
    )
    is_free = ~np.isin(np.arange(source), path)
    may_enter, may_exit = is_free.copy(), is_free.copy()
    may_enter[heads] = may_exit[tails] = True
    one, other = arcs[may_exit[arcs[:, 0]] & may_enter[arcs[:, 1]]].T
    ends = np.append(one, 0 * tails + source), np.append(other, tails)
    lengths = np.append(np.ones(len(one)), 1 + np.arange(len(tails)))
    graph = csr_array((lengths, np.array(ends, dtype=np.int32)), shape=(source + 1,) * 2)
    distance, before = dijkstra(graph, indices=source, return_predecessors=True)
    first = int(np.argmin(distance[heads] + np.arange(len(heads))))
    if distance[heads[first]] == np.inf:
        return None
    way = [before[heads[first]]]
    while is_free[way[-1]]:
        way.append(before[way[-1]])
    return np.append(path[first : int(np.argmax(path == way[-1]))], way[::-1])


def thinned(search: LimitSearch, route: Integers) -> Integers:
    """Drop stops to bring the sums over edges into range, for at most `MOST_THINNINGS` rounds.

    The stops that lose least for each unit mended go first. Sums over nodes may break.
    """
    choice, limits, count = search.choice, search.limits, search.choice.count
    weights, sign = choice.problem.weights, -1 if choice.problem.maximize else 1
    for turn in range(MOST_THINNINGS * limits.concern_edges):
        usage = usage_of(limits, *as_answer(choice, route))
        search.work.charge(10_000 + 20 * len(route))
        if not any(limits.each[at].of_edges for at in usage.ranges.limit[usage.is_broken]):
            break
        # Of two stops in a row only one may go in a round, since each changes the other's detour.
        trios = np.column_stack([route[:-2], route[1:-1], route[2:]])[turn % 2 :: 2]
        trios = trios[(trios < count).all(axis=1)]
        steps = trios[:, [[0, 1], [1, 2], [0, 2]]].astype(np.int32)  # The last is the short cut.
        steps[:, :, 1] += count * choice.is_directed
        of_steps = weights.of(steps.reshape(-1, 2)).reshape(-1, 3)
        may_go = choice.may_leave[trios[:, 1]] & np.isfinite(of_steps).all(axis=1)
        stops, steps = trios[may_go, 1], steps[may_go].reshape(-1, 2)
        loss = choice.prize[stops] + sign * of_steps[may_go] @ [-1, -1, 1]
        (item, sums, _), harm = harm_of(usage, limits.of_edges(steps))
        pairs, pair = np.unique(np.column_stack([item // 3, sums]), axis=0, return_inverse=True)
        relief = np.bincount(pair.ravel(), np.where(item % 3 == 2, -harm, harm), len(pairs))
        addends = Addends(pairs[:, 0], pairs[:, 1], relief.astype(float)).where(relief > 0)
        rank = loss[addends.item] / addends.amount
        gone = stops[enough(usage, addends, addends.amount / THINNING_SHARE, rank)]
        route = route[~np.isin(route, gone)]
    return route
