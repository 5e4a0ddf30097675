"""Shorten costs that come in ranks, such as ``10**40 * a + 10**20 * b + c``.

Write each cost as a multiple of a *unit*, plus a *rest*. If no answer's rests can add up to half a
unit, then answers are ordered by their multiples first and by their rests second. Any other unit
for which that holds gives the same order, so a far smaller one may take its place. The rests may
have ranks of their own.

Throughout, ``most_edges`` is at least the number of edges in any answer.
"""

from collections.abc import Sequence

import numpy as np

from nx_csdp._costs.long import Long, fitted, plus, size_of

# A rank is looked for only among units of which the largest cost is at most this multiple.
MOST_STEPS_IN_RANK = 1 << 14


class Ranks:
    """``short`` holds costs that put all answers in the same order as the given costs do."""

    def __init__(self, costs: Long, units: Sequence[int], most_edges: int) -> None:
        self.short, self.lower = costs, None
        if not units:
            return
        self.unit = units[0]
        multiples, rests = divided(costs, self.unit)
        self.lower = Ranks(rests, units[1:], most_edges)
        # No answer's rests add up to more than these, in size: as given, and once shortened.
        self.reach = most_edges * size_of(rests)
        self.short_reach = most_edges * size_of(self.lower.short)
        self.short = plus(self.lower.short, multiples, 2 * self.short_reach + 1)

    def lengthened(self, bound: int) -> int:
        """Turn a bound under the short costs into a bound under the given costs."""
        if self.lower is None:
            return bound
        multiple, rest = divmod(bound + self.short_reach, 2 * self.short_reach + 1)
        rest = self.lower.lengthened(rest - self.short_reach)
        return multiple * self.unit + max(-self.reach, min(rest, self.reach))


def units_of(costs: Long, most_edges: int) -> list[int]:
    """The unit of each rank that stands clear of the ranks below it, largest first."""
    units: list[int] = []
    while (unit := _coarsest_unit(costs, most_edges)) is not None:
        units.append(unit)
        costs = divided(costs, unit)[1]
    return units


def _coarsest_unit(costs: Long, most_edges: int) -> int | None:
    """The largest cost, cut into the fewest steps that leave every cost near a multiple of one.

    Near means that no answer's rests add up to a third of the unit. Half would do, but the rests
    may yet be rounded up.
    """
    top, steps = size_of(costs), np.arange(1, MOST_STEPS_IN_RANK + 1)
    while len(steps) and (unit := top // int(steps[0])) >= MOST_STEPS_IN_RANK:
        rests = np.abs(divided(costs, unit)[1])
        if 3 * most_edges * size_of(rests) < unit:
            return unit
        # Keep only those numbers of steps that suit the cost which this one suits the least.
        steps = steps[1:]
        multiples = steps * (int(costs[rests.argmax()]) / top)
        steps = steps[3 * most_edges * np.abs(multiples - np.rint(multiples)) < 1]
    return None


def divided(costs: Long, unit: int) -> tuple[Long, Long]:
    """Each cost's nearest multiple of ``unit``, counted in units, and its rest of either sign."""
    costs = fitted(costs, size_of(costs) + unit)
    multiples = (costs + unit // 2) // unit
    rests = costs - multiples * unit
    return fitted(multiples, size_of(multiples)), fitted(rests, unit)
