"""Every edge's weight as an even integer cost to minimise, in the units that layers count in."""

import math
from fractions import Fraction

import numpy as np

from nx_csdp._problem.problem import Problem


class IntegerCosts:
    """A weight is ``unit`` times half its cost. For floats, that is their last common bit."""

    def __init__(self, problem: Problem) -> None:
        weights, self.integer = problem.weights, problem.weights.integer
        blocks = list(weights.blocks())
        self.edges = np.concatenate([np.zeros((0, 2), np.int32), *(ends for ends, _ in blocks)])
        floats = np.concatenate([[], *(values for _, values in blocks)])
        if self.integer:
            whole, size = weights.integers(self.edges, floats).tolist(), Fraction(1)
        else:
            ratios = [value.as_integer_ratio() for value in floats.tolist()]
            denominator = max((below for _, below in ratios), default=1)
            whole = [above * (denominator // below) for above, below in ratios]
            common = min((value & -value for value in whole if value), default=denominator)
            whole, size = [value // common for value in whole], Fraction(common, denominator)
        self.sign = -1 if problem.maximize else 1
        self.unit = self.sign * size
        self.costs = 2 * self.sign * np.array(whole, dtype=object)

    def as_weight(self, least_cost: int) -> float:
        """A bound on cost as a bound on weight, which rounding only weakens."""
        exact = -(-least_cost // 2) * self.unit
        if self.integer:
            return int(exact)
        weight = float(exact)
        too_strong = self.sign * (Fraction(weight) - exact) > 0
        return math.nextafter(weight, -self.sign * math.inf) if too_strong else weight
