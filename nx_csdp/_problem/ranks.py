"""Ranked penalties, such as ``10**40 * a + 10**20 * b + c``, with their ranks moved together."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import BigIntegers

MOST_STEPS_IN_RANK = 1 << 12


class Ranks:
    """``short`` puts all subgraphs in the same order as the costs do.

    A cost is a multiple of the first of ``units``, and a rest. Where no subgraph's rests can add
    up to half a unit, any other unit of which that is true does as well. So on, for the rests.
    """

    def __init__(self, problem: Problem, costs: BigIntegers, units: Sequence[int]) -> None:
        self.short, self.lower = costs, None
        if not units:
            return
        self.unit = int(units[0])
        multiples, rests = _divided(costs, self.unit)
        self.reach = _reach(problem, rests)
        if 2 * self.reach >= self.unit:
            raise ValueError("verification failed: the certificate's ranks overlap")
        self.lower = Ranks(problem, rests, units[1:])
        self.short_reach = _reach(problem, self.lower.short)
        self.short = (2 * self.short_reach + 1) * multiples + self.lower.short

    def lengthened(self, bound: int) -> int:
        """A bound under the short costs as one under the true costs."""
        if self.lower is None:
            return bound
        multiple, rest = divmod(bound + self.short_reach, 2 * self.short_reach + 1)
        rest = self.lower.lengthened(rest - self.short_reach)
        return multiple * self.unit + max(-self.reach, min(rest, self.reach))


def units_of(problem: Problem, costs: BigIntegers) -> list[int]:
    """The unit of each rank that stands clear of those below, from the top."""
    units: list[int] = []
    while top := int(np.abs(costs).max(initial=0)):
        steps = 1
        while True:
            unit = top // steps
            if steps > MOST_STEPS_IN_RANK or unit < MOST_STEPS_IN_RANK:
                return units
            rests = _divided(costs, unit)[1]
            worst = int(np.abs(rests).max())
            finer = Fraction(worst, unit).limit_denominator(MOST_STEPS_IN_RANK).denominator
            if finer == 1:
                break
            steps *= finer
        if 2 * _reach(problem, rests) >= unit:
            break
        units.append(unit)
        costs = rests
    return units


def _divided(costs: BigIntegers, unit: int) -> tuple[BigIntegers, BigIntegers]:
    multiples = (costs + unit // 2) // unit
    return multiples, costs - multiples * unit


def _reach(problem: Problem, costs: BigIntegers) -> int:
    """No subgraph that meets the request has a total further from 0."""
    allowed = int(np.minimum(problem.upper, problem.weights.reach).sum()) // 2
    return int(np.abs(costs).max(initial=0)) * (problem.num_edges or allowed)
