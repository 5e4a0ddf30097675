"""Weights as even integer costs to minimise, in the units that layers count in."""

import math
from fractions import Fraction

import numpy as np

from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array
from nx_csdp._verify.pairs import weights_of


class IntegerCosts:
    """The costs of some sorted edges, or of all: ``weight == sign * cost / 2 * 2 ** exponent``.

    The exponent is 0 for integers, and for floats that of the last bit that any of them uses. It is
    ``coarsest`` if that is less.
    """

    def __init__(
        self, problem: Problem, edges: Array | None = None, coarsest: float = math.inf
    ) -> None:
        weights = problem.weights
        if edges is None:
            edges = np.concatenate([NO_EDGES, *(ends for ends, _ in weights.blocks())])
        self.edges, floats = edges, weights_of(weights, edges)
        if weights.integer:
            whole, exponent = weights.integers(edges, floats).tolist(), 0
        else:
            ratios = [value.as_integer_ratio() for value in floats.tolist()]
            denominator = max((below for _, below in ratios), default=1)
            whole = [above * (denominator // below) for above, below in ratios]
            common = min((value & -value for value in whole if value), default=denominator)
            whole = [value // common for value in whole]
            exponent = common.bit_length() - denominator.bit_length()
        self.exponent, self.sign = int(min(exponent, coarsest)), -1 if problem.maximize else 1
        self.costs = (2 * self.sign << exponent - self.exponent) * np.array(whole, dtype=object)

    def as_weight(self, least_cost: int) -> Fraction:
        """Turn a bound on cost into a bound on weight."""
        return self.sign * -(-least_cost // 2) * Fraction(2) ** self.exponent
