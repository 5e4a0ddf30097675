"""Wong's dual ascent: nearly the bound of the directed cuts, with no linear programme.

A *terminal* is a node that must be kept or has a penalty. Each grows a moat, the one that the
fewest arcs enter going first, until it meets the root or has used up its penalty. One that meets
another waits, and goes on only if that other uses up its own.
"""

import heapq

import numpy as np

from nx_csdp._kernels.optional.moats import Ascent
from nx_csdp._optional.duals import LARGEST_DUAL, Cut, Duals
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._problem.edges import Integers


def ascend(prover: Prover, order: Integers, most_work: float) -> tuple[Duals, Integers]:
    """From the first node of ``order``. Also returns the reduced costs of the live edges."""
    pool, choice = prover.pool, prover.choice
    ascent = Ascent(choice.count, pool.nodes(pool.live), np.maximum(pool.cost[pool.live], 0))
    # Where an edge is charged in both directions, the heights are halved and count `need` times.
    halved = int(choice.need > 1)
    left = np.where(
        choice.may_leave, (pool.penalty << halved) // choice.need, LARGEST_DUAL
    ).tolist()
    shuffled = prover.random.permutation(order[1:]).tolist()
    turns = [(0, place, node) for place, node in enumerate(shuffled) if left[node]]
    is_source, members, height = map(np.asarray, (ascent.is_source, ascent.members, ascent.height))
    is_source[[order[0], *(node for *_, node in turns)]] = True
    waiting: dict[int, list[int]] = {}
    moats: dict[int, tuple[Integers, Integers]] = {}
    room, size, until = LARGEST_DUAL, 0, prover.work.spent + most_work
    while (
        turns and room and size < PARAMS.moat_members * choice.count and prover.work.spent < until
    ):
        if prover.options.seconds_left <= 0:
            break
        arcs, place, node = heapq.heappop(turns)
        most_arcs, before = (
            int(PARAMS.leeway * max(arcs, turns[0][0] if turns else 1 << 40)),
            ascent.work,
        )
        met = ascent.rise(node, min(left[node], room), most_arcs)
        prover.work.charge(60, 4 * (ascent.work - before))
        if rise := int(height[node]):
            inside = members[: ascent.size].copy()
            inside = inside[height[inside] > 0]
            # The moat only grows, so it holds all that it held before.
            if node in moats:
                height[moats[node][0]] += moats[node][1]
                size -= len(moats[node][0])
            moats[node] = inside, height[inside]
            left[node], room, size = left[node] - rise, room - rise, size + len(inside)
        if met < 0 and left[node]:
            heapq.heappush(turns, (ascent.entering, place, node))
            continue
        is_source[node] = False
        if met >= 0:
            waiting.setdefault(met, []).append(node)
            continue
        for other in waiting.pop(node, ()):
            is_source[other] = True
            heapq.heappush(turns, (ascent.entering, place, other))
    cuts = [Cut(inside.astype(np.int32), node) for node, (inside, _) in moats.items()]
    heights = np.concatenate([np.zeros(0, np.int64), *(each for _, each in moats.values())])
    heights >>= halved
    duals = Duals(order, np.zeros(choice.problem.node_count, dtype=np.int64), 0, cuts, heights)
    return duals, np.asarray(ascent.reduced).reshape(-1, 2).min(axis=1)


def level_sets(duals: Duals, most_members: int) -> list[Cut]:
    """The cuts that the moats stand for; of too many, those with the most dual for a member."""
    found, first = [], 0
    for cut in duals.cuts:
        heights = duals.heights[first : first + len(cut.members)]
        order, first = np.argsort(-heights, kind="stable"), first + len(heights)
        members, drop = cut.members[order], -np.diff(heights[order], append=0)
        found += [
            (-drop[last] / (last + 1), Cut(members[: last + 1], cut.keeper))
            for last in np.flatnonzero(drop).tolist()
        ]
    cuts = [cut for _, cut in sorted(found, key=lambda pair: pair[0])]
    total = np.cumsum([len(cut.members) for cut in cuts])
    return cuts[: np.searchsorted(total, most_members)]
