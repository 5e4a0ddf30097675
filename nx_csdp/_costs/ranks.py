"""Ranked penalties, such as ``10**40 * a + 10**20 * b + c``, with their ranks moved together."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nx_csdp._costs.long import Long, fitted, plus, size_of
from nx_csdp._problem.problem import Problem

MOST_STEPS_IN_RANK = 1 << 12
SAMPLE = 1000


class Ranks:
    """``short`` puts all subgraphs in the same order as the costs do.

    A cost is a multiple of the first of ``units``, and a rest. Where no subgraph's rests can add
    up to half a unit, any other unit of which that is true does as well. So on, for the rests.
    """

    def __init__(self, problem: Problem, costs: Long, units: Sequence[int]) -> None:
        self.short, self.lower = costs, None
        if not units:
            return
        self.unit = int(units[0])
        multiples, rests = _divided(costs, self.unit)
        self.reach = _reach(problem, rests)
        self.lower = Ranks(problem, rests, units[1:])
        self.short_reach = _reach(problem, self.lower.short)
        self.short = plus(self.lower.short, multiples, 2 * self.short_reach + 1)

    def lengthened(self, bound: int) -> int:
        """A bound under the short costs as one under the true costs."""
        if self.lower is None:
            return bound
        multiple, rest = divmod(bound + self.short_reach, 2 * self.short_reach + 1)
        rest = self.lower.lengthened(rest - self.short_reach)
        return multiple * self.unit + max(-self.reach, min(rest, self.reach))


def units_of(problem: Problem, costs: Long) -> list[int]:
    """The unit of each rank that stands clear of those below, from the top."""
    units: list[int] = []
    while top := size_of(costs):
        steps = 1
        while True:
            unit = top // steps
            if steps > MOST_STEPS_IN_RANK or unit < MOST_STEPS_IN_RANK:
                return units
            # A few costs mostly show that a unit is too coarse.
            finer = _finer_steps(_divided(costs[:: 1 + len(costs) // SAMPLE], unit)[1], unit)
            if finer == 1:
                rests = _divided(costs, unit)[1]
                if (finer := _finer_steps(rests, unit)) == 1:
                    break
            steps *= finer
        if 2 * _reach(problem, rests) >= unit:
            break
        units.append(unit)
        costs = rests
    return units


def _finer_steps(rests: Long, unit: int) -> int:
    """Into how many parts the unit must be cut for the largest rest to be near a multiple."""
    return Fraction(size_of(rests), unit).limit_denominator(MOST_STEPS_IN_RANK).denominator


def _divided(costs: Long, unit: int) -> tuple[Long, Long]:
    """``unit`` is at most the size of the largest cost, so nothing here outgrows 64 bits."""
    multiples = (costs + unit // 2) // unit
    rests = costs - multiples * unit
    return fitted(multiples, size_of(multiples)), fitted(rests, unit)


def _reach(problem: Problem, costs: Long) -> int:
    """No subgraph that meets the request has a total further from 0."""
    allowed = int(np.minimum(problem.upper, problem.weights.reach).sum()) // 2
    return size_of(costs) * (problem.num_edges or allowed)
