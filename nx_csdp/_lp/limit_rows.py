"""The rows of the programme that stand for the limits on sums, and their part in a bound.

The sum s has two rows, 2s for its least and 2s + 1 for its most. With a sign of 1 for the first
and -1 for the second, each says::

    sum of (sign * amount + tolerance * |amount|) * variable  >=  sign * end

If the sum belongs to an optional node v, the right-hand side is multiplied by y[v]. A row with a
penalty may fall short at that price, so its dual is at most the penalty.

Amounts may be any floats, so these duals are floats too. Each product is rounded down to an
integer, which keeps a bound true.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._lp.variables import NO_NUMBERS, Entries
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.sums import NO_LIMITS, Addends
from nx_csdp._problem.usage import Usage

# All the limits together change a reduced cost by at most this, either way.
LARGEST_SHARE = 2.0**57
# A float product is within this share of the true one, and an answer's total within TOTAL_ERROR.
PRODUCT_ERROR, TOTAL_ERROR = 2.0**-51, 2.0**-49


class Multipliers(NamedTuple):
    rows: Integers  # In rising order.
    values: Floats  # Positive, in units of cost for a unit of the amount.


NO_MULTIPLIERS = Multipliers(NO_NUMBERS, np.zeros(0))


class Floor(NamedTuple):
    """No edge costs less, with its terms of the limits, than ``costs`` less ``2 * error``."""

    costs: Costs
    error: int  # For rounding.


class LimitRows:
    def __init__(self, choice: Choice, scale: float) -> None:
        """``scale`` is that of the costs."""
        self.choice, self.limits = choice, choice.limits or NO_LIMITS
        self.cost_of_weight = 2 * abs(scale)
        self.largest_term = LARGEST_SHARE / self.limits.overlap

    def first_rows(self) -> Integers:
        """The rows that a solver starts with: all if they are few, and otherwise none."""
        count = self.limits.start[-1]
        is_few = count <= 100 + self.choice.problem.node_count // 4
        return self.limits.rows_of(np.arange(count * is_few))

    def entries(self, rows: Integers, addends: Addends) -> Entries:
        """The coefficients of some items in some sorted rows, which are counted by position."""
        if not len(rows) or not len(addends.item):
            return Entries(NO_NUMBERS, NO_NUMBERS, np.zeros(0))
        tolerance, parts = self.limits.ranges(rows >> 1).tolerance, []
        tolerance += TOTAL_ERROR * (tolerance > 0)
        for side in np.unique(rows & 1).tolist():
            wanted = 2 * addends.sum + side
            place = np.minimum(rows.searchsorted(wanted), len(rows) - 1)
            at = np.flatnonzero(rows[place] == wanted)
            place, amount = place[at], addends.amount[at]
            value = (1 - 2 * side) * amount + tolerance[place] * np.abs(amount)
            parts.append(Entries(place, addends.item[at], value))
        return parts[0] if len(parts) == 1 else parts[0].joined(parts[1])

    def on_nodes(self, rows: Integers) -> tuple[Entries, Floats]:
        """The coefficients of the caller's nodes in some sorted rows, and the right-hand sides."""
        ranges = self.limits.ranges(rows >> 1)
        side = np.where(rows & 1, -ranges.most, ranges.least)
        nodes = ranges.owner % self.choice.count
        owned = np.flatnonzero((ranges.owner >= 0) & self.choice.may_leave[nodes])
        of_owners = Entries(owned, nodes[owned], -side[owned])
        side[owned] = 0
        return self.entries(rows, self.limits.of_nodes).joined(of_owners), side

    def ceilings(self, rows: Integers) -> Floats:
        """The greatest dual of each row: its penalty as a cost, or else infinity."""
        return self.limits.ranges(rows >> 1).penalty * self.cost_of_weight

    def fitted(self, rows: Integers, values: Floats) -> Multipliers:
        """Valid multipliers near some values, under which no reduced cost overflows."""
        order = np.flatnonzero(values > 0)
        order = order[np.argsort(rows[order])]
        rows, values = rows[order], np.minimum(values[order], self.ceilings(rows[order]))
        spans = np.array([limit.span for limit in self.limits.each]).reshape(-1, 2)
        least, most = spans[self.limits.ranges(rows >> 1).limit].T
        # A term that raises a reduced cost is clipped, but one that lowers it must fit.
        largest = np.maximum(np.where(rows & 1, -least, most), 0) + 2e-9 * (most - least)
        owned = self.on_nodes(rows)[0]
        at_node = np.bincount(owned.variable)[owned.variable]
        is_own = self.limits.ranges(rows >> 1).owner[owned.row] >= 0
        np.maximum.at(largest, owned.row[is_own], np.abs(owned.value * at_node)[is_own])
        with np.errstate(divide="ignore"):
            values = np.minimum(values, 0.99 * self.largest_term / largest)
        return Multipliers(rows[values > 0], values[values > 0])

    def on_items(self, multipliers: Multipliers, entries: Entries, count: int) -> Integers:
        """What some entries of their rows add to the reduced costs of ``count`` items."""
        terms = _rounded_down(-multipliers.values[entries.row] * entries.value)
        added = np.zeros(count, dtype=np.int64)
        np.add.at(added, entries.variable, np.minimum(terms, self.largest_term).astype(np.int64))
        return added

    def on_edges(self, multipliers: Multipliers, addends: Addends, count: int) -> Integers:
        return self.on_items(multipliers, self.entries(multipliers.rows, addends), count)

    def on_nodes_and_sides(self, multipliers: Multipliers) -> tuple[Integers, int]:
        """What the multipliers add to the kept nodes' reduced costs, and to the bound itself."""
        entries, side = self.on_nodes(multipliers.rows)
        constant = sum(map(int, _rounded_down(multipliers.values * side).tolist()))
        return self.on_items(multipliers, entries, self.choice.count), constant

    def floor_for_scans(self, costs: Costs, multipliers: Multipliers) -> Floor | None:
        """What a scan can read of the edges' costs under some multipliers; None if too little.

        A scan reads one weight for each edge. It can add the price of a limit on those weights. It
        can also leave out a cap on a node's neighbours of one group, as that price only raises the
        costs of a few near edges.
        """
        lengths, weights = self.choice.limited_lengths, costs.weights
        rows, of_limit = multipliers.rows, self.limits.limit_of(multipliers.rows >> 1)
        prices: list[float] = []  # Of a unit of length, in each row.
        for number in np.unique(of_limit).tolist():
            limit, at = self.limits.each[number], of_limit == number
            if limit.of_edges is None:
                continue
            if not isinstance(weights, Distances):
                return None
            is_grouped = limit.owners is not None and limit.group_count > 1
            if lengths is not None and limit.adds_up(lengths):
                unit = Addends(np.zeros(1, dtype=np.int64), rows[at][:1] >> 1, np.ones(1))
                entries = self.entries(rows, unit)
                prices += (-multipliers.values[entries.row] * entries.value).tolist()
            elif not (is_grouped and limit.span[0] >= 0 and (rows[at] & 1).all()):
                return None
        if lengths is None or not prices:
            return Floor(costs, 0)
        prices.append(2 * costs.scale * bool(weights.largest))
        size = float(np.abs(prices).sum())
        scale = (sum(prices) - size * TOTAL_ERROR * len(prices)) / 2
        if not scale or size * lengths.largest * self.limits.overlap >= LARGEST_SHARE / 16:
            return None  # Some costs might be clipped.
        return Floor(replace(costs, weights=lengths, scale=scale), len(prices))

    def violated(self, of_edges: Addends, x: Floats, kept: Floats) -> tuple[Integers, Floats]:
        """The rows that a point violates, and by what share of their terms' sizes."""
        of_nodes, demanding = self.limits.of_nodes, self.limits.demanding
        of_edges = of_edges.where(x[of_edges.item] > 0)
        terms = np.append(of_edges.amount * x[of_edges.item], of_nodes.amount * kept[of_nodes.item])
        named = np.concatenate([of_edges.sum, of_nodes.sum, demanding])
        sums, place = np.unique(named, return_inverse=True)
        total, size = (np.bincount(place[: len(terms)], t, len(sums)) for t in (terms, abs(terms)))
        ranges = self.limits.ranges(sums)
        share = np.where(ranges.owner >= 0, kept[ranges.owner % max(len(kept), 1)], 1)
        with np.errstate(invalid="ignore"):
            lack = np.column_stack([ranges.least * share - total, total - ranges.most * share])
            lack = (lack / (size[:, None] + np.abs(lack))).ravel()
        at = np.flatnonzero(lack > 1e-8)
        return 2 * sums[at >> 1] + (at & 1), lack[at]

    def for_one_answer(self, usage: Usage) -> tuple[Multipliers, bool]:
        """Multipliers that charge an answer in full, or else a ray that shows it breaks a limit."""
        at = np.flatnonzero(usage.excess)
        rows = 2 * usage.sums[at] + (usage.excess[at] > 0)
        # A larger multiplier would have its terms clipped, but not its right-hand side.
        sizes = 4 * (np.abs(usage.totals[at].astype(float)) + np.abs(usage.excess[at]))
        widest = np.array([max(map(abs, limit.span)) for limit in self.limits.each])
        widest = widest[usage.ranges.limit[at]]
        sizes = np.where(widest > 0, np.minimum(sizes, 1.01 * widest), sizes)
        values, broken = self.largest_term / sizes, np.flatnonzero(usage.is_broken[at])[:1]
        if len(broken):
            return self.fitted(rows[broken], values[broken]), True
        return self.fitted(rows, values), False


def _rounded_down(products: Floats) -> Floats:
    return np.floor(products - PRODUCT_ERROR * np.abs(products))
