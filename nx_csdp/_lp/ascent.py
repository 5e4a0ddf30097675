"""Wong's dual ascent: nearly the bound of the rooted cuts, with no solver.

A *terminal* is a node that must be kept or has a prize. Each grows a moat, the one that the fewest
arcs enter going first, until it meets the root or has used up its prize. One that meets another
waits, and goes on only if that other uses up its own prize.

The ascent solves one problem, the Steiner arborescence, and each request is brought to that form:

* an edge is two opposite arcs, unless the request has a root and its own arcs;
* a node's cost goes on its arcs in, as the dual of its equation;
* a node whose degree is capped at 1 has a high fee on all its arcs and as much more prize, as the
  dual of that cap. Other limits on degrees are ignored;
* several components hang from an added node, whose arc to each terminal costs ``root_price``.
"""

import heapq
from typing import NamedTuple

import numpy as np

from nx_csdp._kernels.optional.moats import Ascent
from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, Multipliers
from nx_csdp._lp.model import LARGEST_DUAL, Duals, Moats, Model
from nx_csdp._lp.rows import Batch, Rows
from nx_csdp._lp.separators.rooted import rooted_cuts, single_nodes
from nx_csdp._lp.variables import NO_NUMBERS, Variables
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, pair_up, runs

# Switching is slow, so a moat grows until LEEWAY times as many arcs enter it as the next.
LEEWAY = 1.25
MOAT_MEMBERS = 200  # For each node, in all moats together. It keeps the memory linear.
FIRST_MEMBERS = 100  # For each node, in the cuts that a solver starts from.
BARRED = 1 << 60  # The cost of an arc that no answer has.
# A bound is tight only on cuts that the best answer enters once. So a guided moat waits longer for
# each arc of the guide that enters it: such an arc counts as this many.
GUIDE_SIZE = 30


class Ascended(NamedTuple):
    duals: Duals
    tight: Edges  # Those that the duals leave with no reduced cost.


def ascend(
    model: Model,
    root: int,
    random: np.random.Generator,
    most_work: float,
    root_price: int = 0,
    guide: Edges = NO_EDGES,
    multipliers: Multipliers = NO_MULTIPLIERS,
) -> Ascended:
    """Grow moats on the model's pool, at the costs and prizes that some multipliers leave.

    ``guide`` lists the arcs of an answer, as tail and head.
    """
    variables, count = model.variables, model.variables.node_count
    prize, of_edges = model.goal.prize, model.cost
    if len(multipliers.rows):
        prize = prize - model.limit_rows.on_nodes_and_sides(multipliers)[0]
        of_edges = of_edges + model.limit_rows.on_edges(multipliers, model.addends, len(of_edges))
    duals, fee = _on_nodes(model, prize)
    edges = model.edges[is_own := np.diff(model.edges % count)[:, 0] != 0]
    ends = edges % count
    toll = np.maximum(-prize, 0) * variables.is_entered_once
    cost = (np.maximum(of_edges[is_own], 0) + fee[ends].sum(axis=1))[:, None] + toll[ends]
    if variables.is_oriented:
        cost[:, 0] = BARRED
    # The kernel's heights are in cost. A cut counts each arc twice, so its dual is half a height.
    room = int(LARGEST_DUAL) // variables.cut_worth // 2
    left = 2 * (np.maximum(prize, 0) + fee) // variables.cut_worth
    left = np.where(variables.may_leave[:count], left, room)
    left[root] = 0
    if variables.most_roots > 1:
        roots = np.flatnonzero(left)
        ends = np.vstack([ends, pair_up(np.full(len(roots), count), roots)])
        cost = np.vstack([cost, np.full((len(roots), 2), [BARRED, root_price])])
    size = 1 * (cost < BARRED)
    arcs = (ends[:, ::-1].astype(np.int64) * (count + 1) + ends).ravel()
    size.ravel()[np.isin(arcs, guide[:, 0] * np.int64(count + 1) + guide[:, 1])] *= GUIDE_SIZE
    ascent = Ascent(count + 1, ends, cost, size)
    np.asarray(ascent.is_source)[[root, count]] = True
    turns = random.permutation(np.flatnonzero(left))
    moats = _grow(model, ascent, turns, left.tolist(), room, most_work)
    is_tight = np.asarray(ascent.reduced).reshape(-1, 2)[: len(edges)].min(axis=1) == 0
    duals = duals._replace(
        root=-1 if variables.has_roots else root, moats=moats, multipliers=multipliers
    )
    return Ascended(duals, edges[is_tight])


def _on_nodes(model: Model, prize: Integers) -> tuple[Duals, Integers]:
    """The duals that move the nodes' costs and caps onto the arcs, and each node's fee."""
    variables, goal, count = model.variables, model.goal, model.variables.node_count
    fee, duals = np.zeros(count, dtype=np.int64), model.no_duals()
    if variables.count == count and variables.need == 1:
        is_leaf = (variables.upper == 1) & (goal.weights.reach > 1)
        # A fee above the cost of a whole answer keeps every path out of a leaf.
        enough = min(
            int(np.abs(model.cost).sum(dtype=float)), abs(goal.target) + abs(goal.constant)
        )
        fee[is_leaf] = min(enough, LARGEST_DUAL / 8 / (1 + np.count_nonzero(is_leaf))) // 2 * 2
        duals = duals._replace(node=-fee)
    nodes = np.flatnonzero(variables.is_entered_once & (prize < 0))
    rows = Rows(variables.count)
    cuts = rows.keep(single_nodes(variables, nodes))
    return duals._replace(rows=rows, cuts=cuts, of_cuts=prize[nodes] // 2), fee


def _grow(
    model: Model, ascent: Ascent, terminals: Integers, left: list[int], room: int, most_work: float
) -> Moats:
    """``left`` limits the height of each node's moat, and ``room`` that of all together."""
    work, most_members = model.work, MOAT_MEMBERS * model.variables.node_count
    turns = [(0, place, node) for place, node in enumerate(terminals.tolist())]
    is_source, members, height = map(np.asarray, (ascent.is_source, ascent.members, ascent.height))
    is_source[terminals] = True
    waiting: dict[int, list[int]] = {}
    moats: dict[int, tuple[Integers, Integers]] = {}
    size, until = 0, work.spent + most_work
    while turns and room and size < most_members and work.spent < until:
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
    return Moats(
        np.concatenate([members[:0], *(inside for inside, _ in moats.values())]),
        np.cumsum([0, *(len(inside) for inside, _ in moats.values())]),
        np.concatenate([NO_NUMBERS, *(heights for _, heights in moats.values())]) >> 1,
    )


def level_sets(variables: Variables, duals: Duals) -> Batch:
    """The cuts that the moats stand for, or as many as fit: the highest dual per member first."""
    assert duals.moats is not None
    members, start, heights = duals.moats
    moat = np.repeat(np.arange(len(start) - 1), np.diff(start))
    order = np.lexsort((-heights, moat))
    below = np.append(heights[order][1:], 0)[: len(order)]
    below[start[1:] - 1] = 0
    drop, size = heights[order] - below, np.arange(len(order)) - start[moat] + 1
    last = np.flatnonzero(drop)
    last = last[np.argsort(-drop[last] / size[last], kind="stable")]
    last = last[np.cumsum(size[last]) < FIRST_MEMBERS * min(variables.node_count, 10_000)]
    listed = members[order][runs(start[moat[last]], size[last])]
    return rooted_cuts(variables, listed, size[last])
