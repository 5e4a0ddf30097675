"""Check an answer against the limits on sums, and price the multipliers that a proof puts on them.

The sum s has two rows: 2s says ``total >= least``, and 2s + 1 says ``-total >= -most``. A sum of
floats may miss its range by a share of its absolute sum, so that share of each amount's size is
added to the left-hand side. The sum of a node that is left out has no terms and need not be in
range, so there the right-hand side is multiplied by 1 if the node is kept, and otherwise by 0.

Take a multiplier of at least 0 for each row, and of at most its penalty if it has one. An answer
then pays at least the multiplier times the amount by which it falls short of each row.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.sums import Addends, Limits
from nx_csdp._verify.basics import Array, expect, find

# The multipliers change a reduced cost by at most this, so that it stays within 64 bits.
LARGEST_SHARE = 2.0**57
# These cover the rounding of a product of floats, and that of an answer's totals.
PRODUCT_ERROR, TOTAL_ERROR = 2.0**-51, 2.0**-49


class Totals:
    """The sums of an answer whose edges the input has. An edge listed twice counts twice."""

    def __init__(self, choice: Choice, limits: Limits, edges: Array, kept: Array) -> None:
        self.limits, self.terms, amounts = limits, choice.problem.terms, defaultdict(list)
        for part in limits.of_edges(edges), limits.of_nodes.where(kept[limits.of_nodes.item]):
            for number, amount in zip(part.sum.tolist(), part.amount.tolist(), strict=True):
                amounts[number].append(amount)
        self.of_sum: dict[int, Any] = {}  # Any other sum is 0, or belongs to a node left out.
        self.broken, charges = list[int](), []
        numbers = sorted({*amounts, *limits.demanding.tolist()})
        ranges = (each.tolist() for each in limits.ranges(np.array(numbers, dtype=np.int64)))
        for number, _, least, most, owner, penalty, share in zip(numbers, *ranges, strict=True):
            if owner >= 0 and not kept[owner % choice.count]:
                continue
            own = amounts[number]
            total = self.of_sum[number] = math.fsum(own) if share else sum(map(int, own))
            if not least <= total <= most:
                excess = float(abs(Fraction(total) - Fraction(least if total < least else most)))
                if excess <= share * math.fsum(map(abs, own)):
                    continue
                self.broken += [number] * (penalty == math.inf)
                charges += [penalty * excess] * (penalty < math.inf)
        self.charge = math.fsum(charges)

    def check(self, usage: Any, kept: Array) -> None:
        """The limits must hold, and ``usage`` must list the sums as `Solution` says."""
        limits = self.limits
        for number in self.broken[:1]:
            expect(
                False, f"the sum of {limits.describe(number, self.terms)} is {self.of_sum[number]}"
            )
        wanted: list[dict[Any, Any]] = []
        for limit, first in zip(limits.shown, limits.start.tolist(), strict=False):
            numbers: Any = range(first, first + limit.sum_count)
            if limit.owners is not None and limit.groups is not None:
                numbers = [
                    number for number, total in self.of_sum.items() if total and number in numbers
                ]
            elif limit.owners is not None:
                numbers = [at for at in numbers if kept[limit.owners[at - first] % len(kept)]]
            keys = (limit.key(number - first, self.terms.labels) for number in numbers)
            wanted.append(dict(zip(keys, (self.of_sum.get(at, 0) for at in numbers), strict=True)))
        expect(usage == wanted, "its usage is not that of its edges and nodes")


def charge_of(choice: Choice, edges: Array, kept: Array) -> float:
    """What an answer pays for passing limits, as a positive number. Infinite if it breaks one."""
    if choice.limits is None:
        return 0
    totals = Totals(choice, choice.limits, edges, kept)
    return math.inf if totals.broken else totals.charge


class StoredMultipliers:
    """``cost_of_weight`` is the cost of a unit of weight. It is infinite for a ray, where a row
    with a penalty proves nothing and so may have no multiplier.
    """

    def __init__(self, choice: Choice, rows: Array, values: Array, cost_of_weight: float) -> None:
        limits = choice.limits
        expect(limits is not None, "the certificate is for a request with limits")
        assert limits is not None
        is_listed = (np.diff(rows) > 0).all() and (rows < 2 * limits.start[-1]).all()
        expect(is_listed, "a multiplier is on no limit, or comes twice")
        self.limits, self.rows, self.values = limits, rows, values.astype(float)
        ranges = limits.ranges(rows // 2)
        side = np.where(rows % 2, -ranges.most, ranges.least)
        ceiling = np.where(ranges.penalty < np.inf, 0, np.inf)
        if cost_of_weight < math.inf:
            ceiling = ranges.penalty * cost_of_weight
        is_fit = np.isfinite(side) & np.isfinite(values) & (values >= 0) & (values <= ceiling)
        expect(is_fit.all(), "a multiplier is negative, above its penalty, or on an open end")
        self.tolerance = ranges.tolerance + TOTAL_ERROR * (ranges.tolerance > 0)

        nodes = ranges.owner % choice.count
        is_owned = (ranges.owner >= 0) & choice.may_leave[nodes]
        with np.errstate(over="ignore", invalid="ignore"):
            of_sides = _rounded_down(self.values * side)
        expect(np.isfinite(of_sides).all(), "a multiplier is too large")
        self.constant = sum(map(int, of_sides[~is_owned].tolist()))
        self.on_nodes = self._on_items(limits.of_nodes, choice.count)
        np.add.at(self.on_nodes, nodes[is_owned], self._clipped(of_sides[is_owned]).astype(object))

    def on_edges(self, addends: Addends, count: int) -> Array:
        """What the multipliers add to the reduced costs of the edges with these addends."""
        return self._on_items(addends, count, np.int64)

    def _on_items(self, addends: Addends, count: int, kind: Any = object) -> Array:
        added = np.zeros(count, dtype=kind)
        for side in np.unique(self.rows % 2).tolist():
            present, at = find(2 * addends.sum + side, self.rows)
            amount = addends.amount[present]
            value = (1 - 2 * side) * amount + self.tolerance[at] * np.abs(amount)
            with np.errstate(over="ignore", invalid="ignore"):
                terms = self._clipped(_rounded_down(-self.values[at] * value))
            np.add.at(added, addends.item[present], terms.astype(kind))
        return added

    def _clipped(self, terms: Array) -> Array:
        largest = LARGEST_SHARE / self.limits.overlap
        expect((terms >= -largest).all(), "a multiplier is too large")
        return np.minimum(terms, largest).astype(np.int64)


def _rounded_down(products: Array) -> Array:
    return np.floor(products - PRODUCT_ERROR * np.abs(products))
