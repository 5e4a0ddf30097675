"""Add up an answer's sums exactly, and hold them against their limits."""

import math
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.sums import Addends, Limits, Ranges, joined
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights


class Usage(NamedTuple):
    """The sums that an answer adds to, and those that it should. Every other is 0, and in range."""

    sums: Integers  # In rising order.
    totals: NDArray[Any]  # Floats, or objects where those would round whole numbers.
    ranges: Ranges
    excess: Floats  # Above the range if positive, below it if negative; 0 within the tolerance.

    def totals_of(self, sums: Integers) -> Floats:
        """The totals of any sums, listed or not, as floats."""
        at = self.sums.searchsorted(sums)
        return np.append(self.totals.astype(float), 0)[at] * (np.append(self.sums, -1)[at] == sums)

    @property
    def is_broken(self) -> Mask:
        return (self.excess != 0) & (self.ranges.penalty == np.inf)

    @property
    def shortfall(self) -> float:
        """The sum of the excesses that may not be, each as a share of the end of its range."""
        at = np.flatnonzero(self.is_broken)
        ends = np.where(self.excess > 0, self.ranges.most, self.ranges.least)[at]
        return float((np.abs(self.excess[at]) / np.where(ends == 0, 1, np.abs(ends))).sum())

    @property
    def charge(self) -> float:
        """What is paid for the sums that are out of range. Infinite if one has no penalty."""
        at = np.flatnonzero(self.excess)
        return math.fsum((self.ranges.penalty[at] * np.abs(self.excess[at])).tolist())


def usage_of(limits: Limits, edges: Edges, kept: Mask) -> Usage:
    """An edge that is listed twice counts twice."""
    addends = joined(limits.of_edges(edges), limits.of_nodes.where(kept[limits.of_nodes.item]))
    sums = np.union1d(addends.sum, limits.demanding)
    ranges, place = limits.ranges(sums), np.searchsorted(sums, addends.sum)
    sizes = np.bincount(place, np.abs(addends.amount), len(sums)).astype(float)
    totals = _totals(addends._replace(sum=place), sizes, ranges.tolerance == 0)
    excess = np.zeros(len(sums))
    for ends, is_beyond in (ranges.least, np.less), (ranges.most, np.greater):
        at = np.flatnonzero(is_beyond(totals, ends))
        beyond = totals[at] - ends[at]
        if totals.dtype == object:
            beyond = [
                total - (int(end) if end % 1 == 0 else end)
                for total, end in zip(totals[at], ends[at].tolist(), strict=True)
            ]
        excess[at] = beyond
    excess[np.abs(excess) <= ranges.tolerance * sizes] = 0
    excess[(ranges.owner >= 0) & ~kept[ranges.owner % len(kept)]] = 0
    return Usage(sums, totals, ranges, excess)


def is_answer(choice: Choice, edges: Edges, kept: Mask) -> bool:
    """Do these nodes, and distinct edges of the graph, meet the request with all its limits?"""
    if not choice.is_met_by(edges, kept):
        return False
    return choice.limits is None or not usage_of(choice.limits, edges, kept).is_broken.any()


def with_charge(
    choice: Choice, answer: Edges, charge: float | None = None
) -> tuple[Weights, Edges]:
    """`Choice.weights` and an answer, each with one more edge that weighs what the answer pays for
    passing limits. ``charge`` is that sum, if the caller has it.
    """
    weights, limits = choice.weights, choice.limits
    if limits is None or not limits.has_penalties:
        return weights, answer
    if charge is None:
        charge = usage_of(limits, *choice.parted(answer)).charge
    paid = np.array([0 - charge if choice.problem.maximize else charge], dtype=float)
    added = np.array([[0, weights.node_count]], dtype=np.int32)
    return Extended(weights, weights.node_count + 1, added, paid), np.vstack([answer, added])


def listed_usage(choice: Choice, edges: Edges, kept: Mask) -> list[dict[Hashable, float]] | None:
    """As `Solution.usage` has it."""
    if choice.limits is None or not choice.limits.shown:
        return None
    usage, listed = usage_of(choice.limits, edges, kept), []
    for at, limit in enumerate(choice.limits.shown):
        is_own = usage.ranges.limit == at
        numbers = (usage.sums[is_own] - choice.limits.start[at]).tolist()
        found = dict(zip(numbers, usage.totals[is_own].tolist(), strict=True))
        if limit.owners is None:
            numbers = range(limit.sum_count)
        elif limit.groups is None:
            numbers = np.flatnonzero(choice.by_end(kept)[limit.owners]).tolist()
        else:
            numbers = [number for number in numbers if found[number]]
        # A float would round a long sum of whole amounts.
        is_long = limit.whole and max(map(abs, found.values()), default=0) >= EXACT_INTEGERS
        kind, labels = int if limit.integer or is_long else float, choice.problem.labels
        listed.append({limit.key(number, labels): kind(found.get(number, 0)) for number in numbers})
    return listed


def _totals(addends: Addends, sizes: Floats, is_whole: Mask) -> NDArray[Any]:
    """Exact for whole amounts, and correctly rounded for others."""
    is_long = is_whole & (sizes >= EXACT_INTEGERS)
    totals = np.bincount(addends.sum, addends.amount, len(sizes)).astype(float)
    if is_whole.all() and not is_long.any():
        return totals
    order = np.argsort(addends.sum, kind="stable")
    amounts = addends.amount[order].tolist()
    runs = list(pairwise(np.searchsorted(addends.sum[order], np.arange(len(sizes) + 1)).tolist()))
    totals = totals.astype(object if is_long.any() else float)
    for at in np.flatnonzero(~is_whole).tolist():
        totals[at] = math.fsum(amounts[slice(*runs[at])])
    for at in np.flatnonzero(is_long).tolist():
        totals[at] = sum(map(int, amounts[slice(*runs[at])]))
    return totals
