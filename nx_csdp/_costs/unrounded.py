"""Every weight as an integer cost of any size, for the requests that 64 bits cannot settle."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.long import Long, fitted, size_of
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, keys
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList

# Up to here, an integer and its float differ by at most 2 ** -53 of the float.
LARGEST_FLOAT = 1e280


class Unrounded:
    """``weight = unit * cost`` exactly. Costs are even, and are to be minimised.

    Where the weights are integers, all the edges are listed only once that is called for.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sign = problem, -1 if problem.maximize else 1
        exponent = 0
        if not problem.weights.integer:
            whole, exponent = _without_fractions(self.listed.weights)
            self.costs = self._as_costs(whole)
        self.unit = self.sign * Fraction(2) ** (exponent - 1)

    @cached_property
    def listed(self) -> EdgeList:
        weights = self.problem.weights
        if isinstance(weights, EdgeList):
            return weights
        ensure_room(weights.node_count, weights.edge_count)
        edges, floats = map(np.concatenate, zip((NO_EDGES, []), *weights.blocks(), strict=True))
        return EdgeList(weights.node_count, edges, floats, weights.integer)

    @property
    def edges(self) -> Edges:
        return self.listed.edges

    @cached_property
    def costs(self) -> Long:
        return self._as_costs(self.problem.weights.integers(self.edges, self.listed.weights))

    @cached_property
    def keys(self) -> Integers:
        return keys(self.edges)

    def places(self, edges: NDArray[Any]) -> Integers:
        """Where some of the graph's edges are in `edges` and `costs`."""
        return np.searchsorted(self.keys, keys(edges))

    def of(self, edges: Edges) -> Long:
        if self.problem.weights.integer:
            return self._as_costs(self.problem.weights.as_given(edges))
        return self.costs[self.places(edges)]

    def with_weights(self, short: Long) -> Problem:
        """The same request, with these weights to minimise. Floats must hold them."""
        weights = self.listed.reweighted(short.astype(np.float64))
        return replace(self.problem, weights=weights, maximize=False)

    def _as_costs(self, whole: Long) -> Long:
        return 2 * self.sign * fitted(whole, 2 * size_of(whole))

    def as_weight(self, bound: int) -> float:
        """A bound on cost as a bound on weight, in the caller's kind of number."""
        weight = (bound + bound % 2) * self.unit
        if self.problem.weights.integer:
            return int(weight)
        rounded = float(weight)
        overstated = (Fraction(rounded) - weight) * self.unit > 0
        return (
            math.nextafter(rounded, -math.inf if self.unit > 0 else math.inf)
            if overstated
            else rounded
        )


def _without_fractions(floats: Floats) -> tuple[Long, int]:
    """Integers, and the greatest exponent for which ``floats == integers * 2 ** exponent``."""
    fractions, exponents = np.frexp(floats)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    zeros = np.maximum(np.frexp(digits & -digits)[1] - 1, 0)
    digits, exponents = digits >> zeros, exponents + zeros - 53
    least = int(exponents[digits != 0].min()) if digits.any() else 0
    return digits.astype(object) << np.maximum(exponents - least, 0).astype(object), least
