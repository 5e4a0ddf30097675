"""A first answer within the limits, by restricting the request until its answer meets them.

Each round takes an answer that breaks some limits, and looks at the sums that are out of range.
It forbids the edges that do those sums the most harm, bans the optional nodes that harm them, and
makes nodes stay that would help. The restricted request is then solved without its limits, starting
from the last answer. The restrictions may cut off the best answer, so no bound comes of them.

Where time is short or the rounds stall, the quicker but rougher `exchanged` is tried first.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._limited.exchanges import exchanged
from nx_csdp._limited.relief import enough, harmful_edges, relieving_nodes
from nx_csdp._optional.scale import scale_for
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Mask, among, distinct
from nx_csdp._problem.gadgets import suits_gadgets
from nx_csdp._problem.sums import Limits
from nx_csdp._problem.usage import Usage, usage_of
from nx_csdp._reduce.relaxations import Relaxations
from nx_csdp._run.bound import WORK_IN_SECOND

# A round is a *stall* unless it brings `Usage.shortfall`, the total by which the limits are broken,
# below PROGRESS times the least so far.
PROGRESS, MOST_STALLS = 0.75, 10
FIRST_SHARE, LATER_SHARE = 0.4, 0.1  # Of the time left, for a round that improves its answer.


def restrict(found: Relaxations) -> None:
    """Offer ``found`` the answer of each round. The first round runs even if the time is up."""
    choice, limits, options = found.choice, found.limits, found.task.options
    edges, kept = found.first or (NO_EDGES, ~choice.may_leave)
    usage, least, stalls = usage_of(limits, edges, kept), math.inf, 0
    if found.first is not None and _is_hurried(found) and _mend(found, edges, kept):
        return
    price = _price_of_keeping(choice, options.workers)
    with suppress(InfeasibleError, SearchLimitError):
        while usage.is_broken.any() and stalls < MOST_STALLS:
            choice = _with_nodes_settled(choice, limits, usage, kept, price)
            if choice.most_components is None and not suits_gadgets(choice):
                return
            harmful = harmful_edges(choice, limits, usage, edges)
            weights = choice.problem.weights.without(harmful)
            choice = replace(choice, problem=replace(choice.problem, weights=weights))
            rest = edges[~among(edges, harmful)]
            initial = distinct(rest, choice.problem.required) if len(rest) else None
            inner = found.solved(choice, weights, initial=initial, **_effort(found, least, stalls))
            edges, kept = found.parted(inner)
            # A banned node has the degree 0, so the solver may have kept it with no edge.
            kept &= ~choice.may_leave | (choice.by_node(choice.upper) > 0)
            if not found.choice.is_met_by(edges, kept):
                return
            usage = found.offer(edges, kept)
            stalls += usage.shortfall > PROGRESS * least
            least = min(least, usage.shortfall)
            if (
                usage.is_broken.any()
                and (stalls or _is_hurried(found))
                and _mend(found, edges, kept)
            ):
                return
            if options.seconds_of_grace <= 0:
                return


def _is_hurried(found: Relaxations) -> bool:
    """Is the time left too short for the usual search of a round?"""
    options = found.task.options
    return (
        options.seconds_left * WORK_IN_SECOND < options.params.operators_work * found.choice.count
    )


def _mend(found: Relaxations, edges: Edges, kept: Mask) -> bool:
    """Offer what exchanges make of a connected near miss, and return whether it is an answer."""
    choice, workers = found.choice, found.task.options.workers
    if choice.most_components is None or not found.limits.concern_edges:
        return False
    costs = Costs(choice.problem.weights, scale_for(choice, None), workers)
    edges = exchanged(choice, found.limits, costs, edges, kept)
    return choice.is_met_by(edges, kept) and not found.offer(edges, kept).is_broken.any()


def _effort(found: Relaxations, least: float, stalls: int) -> dict[str, Any]:
    """How to steer a round's solve. ``least`` is the least shortfall so far.

    Where few nodes are worth keeping, any answer will do: the operators under limits soon find
    better ones. On other large requests they cannot match the usual search. So the first round,
    which changes most, gets that search in full, and each later round gets its local moves.

    Any answer will also do under a short time limit, and after a stall: a search may change the
    answer everywhere, and break as many sums as it mends.
    """
    params = found.task.options.params
    keeps_few = found.choice.may_leave.any() and not found.choice.edges_attract
    if keeps_few or stalls or _is_hurried(found) or not found.is_large:
        return {"share": 1, "method": "auto", "max_gap": math.inf}
    if least == math.inf:
        return {"share": FIRST_SHARE, "method": "auto"}
    paid = min(found.choice.count, params.most_nodes_paid) // 10
    params = replace(params, most_nodes_paid=paid, relaxation_work=0, tree_work=0, bounds_work=0)
    return {"share": LATER_SHARE, "method": "auto", "params": params}


def _price_of_keeping(choice: Choice, workers: int) -> Floats:
    """By node: the weight of its best edge as a cost, less its prize."""
    weights, best = choice.problem.weights, np.full(choice.count, np.inf)
    if choice.may_leave.any():
        costs = Costs(weights, scale_for(choice, None), workers)
        zeros = np.zeros(weights.node_count, dtype=np.int64)
        edges = choice.without_links(costs.scan(costs.prices(zeros), 1 + choice.is_directed).edges)
        cost = np.sign(costs.scale) * weights.of(edges)
        np.minimum.at(best, edges % choice.count, cost[:, None])
    return best - choice.prize


def _without_room(limits: Limits, stays: Mask) -> Mask:
    """The other nodes, where one would pass a cap that the staying nodes have nearly filled."""
    nodes, sums, amount = limits.of_nodes
    ranges, place = limits.ranges(sums), np.unique(sums, return_inverse=True)[1]
    only_rises = np.bincount(place, amount < 0)[place] == 0
    total = np.bincount(place, amount * stays[nodes])[place] + amount
    is_over = only_rises & (ranges.penalty == np.inf) & (total > ranges.most)
    return (np.bincount(nodes[is_over], minlength=len(stays)) > 0) & ~stays


def _with_nodes_settled(
    choice: Choice, limits: Limits, usage: Usage, kept: Mask, price: Floats
) -> Choice:
    """Ban kept nodes that harm a broken sum, and make left-out nodes stay that would help one."""
    is_open = choice.may_leave & (choice.by_node(choice.upper) > 0)
    addends = relieving_nodes(limits, usage, kept, is_open)
    loss = np.where(kept, -price, price)[addends.item]  # About how far the answer's cost rises.
    changes = np.zeros(choice.count, dtype=bool)
    changes[enough(usage, addends, addends.amount, loss / addends.amount)] = True
    problem, stays = choice.problem, changes & ~kept
    changes |= _without_room(limits, ~choice.may_leave | stays)
    # A banned node gets the degree 0. In a directed graph, it keeps the link between its two ends.
    is_banned, links = choice.by_end(changes & ~stays), problem.terms.own_links
    lower, upper = (np.where(is_banned, links, each) for each in (problem.lower, problem.upper))
    if choice.most_components is not None:
        # With a least degree above its greatest, the connected search knows never to keep it.
        lower = np.where(is_banned, np.maximum(problem.lower, links + 1), lower)
    return replace(
        choice,
        problem=replace(problem, lower=lower, upper=upper),
        may_leave=choice.may_leave & ~stays,
        penalty=choice.penalty * ~changes,
    )
