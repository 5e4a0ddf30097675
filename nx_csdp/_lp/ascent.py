"""Wong's dual ascent: nearly the bound of the rooted cuts, with no solver. It ignores the degrees.

A *terminal* is a node that must be kept or has a penalty. Each grows a moat, the one that the
fewest arcs enter going first, until it meets the root or has used up its penalty. One that meets
another waits, and goes on only if that other uses up its own penalty.
"""

import heapq

import numpy as np

from nx_csdp._kernels.optional.moats import Ascent
from nx_csdp._lp.goal import Goal, Hint
from nx_csdp._lp.model import LARGEST_DUAL, Duals, Moats, Model
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.rooted import rooted_cuts
from nx_csdp._lp.trunk import rule_out, take_bound
from nx_csdp._lp.variables import NO_NUMBERS
from nx_csdp._problem.edges import Edges, Integers, Mask, runs
from nx_csdp._run.bound import WORK_IN_SECOND

ROOTS = 10  # The ascent runs from up to this many roots, as each rules out other edges.
ENOUGH_WORK = 20 * WORK_IN_SECOND  # One ascent always gets this much.
# A moat keeps its turn until LEEWAY times as many arcs enter it as the next. Changes are dear.
LEEWAY = 1.25
MOAT_MEMBERS = 200  # For each node, in all moats together. It keeps the memory linear.
FIRST_MEMBERS = 100  # For each node, in the cuts that a solver starts from.


def ascend(goal: Goal, near: Edges, budget: float, seed: int) -> tuple[Edges, Batch]:
    """Raise the bound, and rule out edges. Return the first ascent's tight edges and its cuts.

    The moats grow on the edges ``near``. ``budget`` is the work planned for all the bounds.
    """
    variables, work, model, random = (
        goal.variables,
        goal.work,
        Model(goal),
        np.random.default_rng(seed),
    )
    model.extend(np.concatenate([near, goal.answer]))
    until, root = work.spent + min(budget, ENOUGH_WORK) / 4, int(variables.order[0])
    roots = (
        [root]
        if variables.has_roots or variables.is_oriented
        else np.flatnonzero(~variables.may_leave[: len(goal.prize)])
    )
    for turn in range(ROOTS):
        duals, is_tight = _from_root(model, root, random, max(budget / 2, ENOUGH_WORK))
        if not turn:
            first = model.edges[is_tight], _level_sets(model, duals)
        if model.has_arcs:
            edges, wanted = model.edges[is_tight], variables.terminals(goal.prize)
            goal.hint = Hint(edges, np.full(len(edges), 0.5), wanted.astype(float))
        rule_out(model, duals, take_bound(model, duals, "dual ascent"))
        work.checkpoint()
        if variables.has_degrees or work.spent > until:
            break
        root = int(random.choice(roots))
    return first


def _from_root(
    model: Model, root: int, random: np.random.Generator, most_work: float
) -> tuple[Duals, Mask]:
    """The moats, and the pool's edges that they leave with no reduced cost."""
    variables, work, count = model.variables, model.work, model.variables.node_count
    ascent = Ascent(count, model.edges % count, np.maximum(model.cost, 0))
    # The kernel charges an arc by the whole of its climb, which a cut's terms count twice.
    room, may_leave = int(LARGEST_DUAL) // variables.cut_worth, variables.may_leave[:count]
    prize = np.maximum(model.goal.prize, 0)
    left = np.where(may_leave, 2 * prize // variables.cut_worth, room).tolist()
    shuffled = random.permutation(variables.order[variables.order != root]).tolist()
    turns = [(0, place, node) for place, node in enumerate(shuffled) if left[node]]
    is_source, members, height = map(np.asarray, (ascent.is_source, ascent.members, ascent.height))
    is_source[[root, *(node for *_, node in turns)]] = True
    waiting: dict[int, list[int]] = {}
    moats: dict[int, tuple[Integers, Integers]] = {}
    size, until = 0, work.spent + most_work
    while turns and room and size < MOAT_MEMBERS * count and work.spent < until:
        work.checkpoint()
        (arcs, place, node), before = heapq.heappop(turns), ascent.work
        most_arcs = int(LEEWAY * max(arcs, turns[0][0] if turns else 1 << 40))
        met = ascent.rise(node, min(left[node], room), most_arcs)
        work.charge(60, 4 * (ascent.work - before))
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
    found = Moats(
        np.concatenate([members[:0], *(inside for inside, _ in moats.values())]),
        np.cumsum([0, *(len(inside) for inside, _ in moats.values())]),
        np.concatenate([NO_NUMBERS, *(heights for _, heights in moats.values())]) >> 1,
    )
    duals = model.no_duals()._replace(root=-1 if variables.has_roots else root, moats=found)
    is_tight = np.asarray(ascent.reduced).reshape(-1, 2).min(axis=1) == 0
    return duals, is_tight & (np.diff(model.edges % count)[:, 0] != 0)


def _level_sets(model: Model, duals: Duals) -> Batch:
    """The cuts that the moats stand for; of too many, those with the most dual for a member."""
    assert duals.moats is not None
    members, start, heights = duals.moats
    moat = np.repeat(np.arange(len(start) - 1), np.diff(start))
    order = np.lexsort((-heights, moat))
    below = np.append(heights[order][1:], 0)[: len(order)]
    below[start[1:] - 1] = 0
    drop, size = heights[order] - below, np.arange(len(order)) - start[moat] + 1
    last = np.flatnonzero(drop)
    last = last[np.argsort(-drop[last] / size[last], kind="stable")]
    last = last[np.cumsum(size[last]) < FIRST_MEMBERS * min(model.variables.node_count, 10_000)]
    listed = members[order][runs(start[moat[last]], size[last])]
    return rooted_cuts(model.variables, listed, size[last])
