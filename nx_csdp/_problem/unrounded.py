"""Every weight as an integer cost of any size, for the requests that 64 bits cannot settle."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, keys
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import BigIntegers


class Unrounded:
    """``weight = unit * cost`` exactly. Costs are even, and are to be minimised."""

    def __init__(self, problem: Problem) -> None:
        self.weights = weights = problem.weights
        ensure_room(weights.node_count, weights.edge_count)
        edges, floats = zip((NO_EDGES, np.empty(0)), *weights.blocks(), strict=True)
        self.edges, rounded = np.concatenate(edges), np.concatenate(floats)
        self.keys = keys(self.edges)
        if weights.integer:
            whole, exponent = weights.integers(self.edges, rounded).astype(object), 0
        else:
            whole, exponent = _without_fractions(rounded)
        sign = -1 if problem.maximize else 1
        self.costs: BigIntegers = 2 * sign * whole
        self.unit = sign * Fraction(2) ** (exponent - 1)

    def places(self, edges: NDArray[Any]) -> Integers:
        """Where some of the graph's edges are in `edges` and `costs`."""
        return np.searchsorted(self.keys, keys(edges))

    def total(self, edges: Edges) -> int:
        return int(self.costs[self.places(edges)].sum())

    def as_weight(self, bound: int) -> float:
        """A bound on cost as a bound on weight, in the caller's kind of number."""
        weight = (bound + bound % 2) * self.unit
        if self.weights.integer:
            return int(weight)
        rounded = float(weight)
        overstated = (Fraction(rounded) - weight) * self.unit > 0
        return (
            math.nextafter(rounded, -math.inf if self.unit > 0 else math.inf)
            if overstated
            else rounded
        )


def _without_fractions(floats: Floats) -> tuple[BigIntegers, int]:
    """Integers, and the greatest exponent for which ``floats == integers * 2 ** exponent``."""
    fractions, exponents = np.frexp(floats)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    zeros = np.maximum(np.frexp(digits & -digits)[1] - 1, 0)
    digits, exponents = digits >> zeros, exponents + zeros - 53
    least = int(exponents[digits != 0].min()) if digits.any() else 0
    return digits.astype(object) << np.maximum(exponents - least, 0).astype(object), least
