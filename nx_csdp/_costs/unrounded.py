"""Every weight as an integer cost of any size, for the requests that 64 bits cannot settle."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.costs import rounded_bound
from nx_csdp._costs.long import Long, fitted, size_of
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import Edges, Floats, Integers, keys
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList, Weights

# Up to this size, an integer weight and its float differ by at most 2 ** -53 of the float.
LARGEST_FLOAT = 1e280


class Unrounded:
    """Even integer costs to minimise, with ``weight == sign * cost / 2 * 2 ** exponent`` exactly.

    The exponent is 0 for integers, and for floats that of the last bit that any of them uses. It is
    ``coarsest`` if that is less. Nothing is listed before it is needed.
    """

    def __init__(self, problem: Problem, coarsest: float = math.inf) -> None:
        self.problem, self.coarsest = problem, coarsest
        self.sign = -1 if problem.maximize else 1

    @cached_property
    def listed(self) -> EdgeList:
        weights = self.problem.weights
        if isinstance(weights, EdgeList):
            return weights
        ensure_room(weights.node_count, weights.edge_count)
        return listed(weights, weights.all_edges())

    @property
    def edges(self) -> Edges:
        return self.listed.edges

    @cached_property
    def exponent(self) -> int:
        last = 0 if self.problem.weights.integer else last_exponent(self.listed.weights)
        return int(min(last, self.coarsest))

    @cached_property
    def costs(self) -> Long:
        return self.of(self.edges)

    @cached_property
    def keys(self) -> Integers:
        return keys(self.edges)

    def places(self, edges: NDArray[Any]) -> Integers:
        """Where some of the graph's edges are in `edges` and `costs`."""
        return np.searchsorted(self.keys, keys(edges))

    def of(self, edges: Edges) -> Long:
        return exact_costs(self.problem, edges, self.exponent)

    def with_weights(self, short: Long) -> Problem:
        """The same request, with these weights to minimise. Floats must hold them exactly."""
        weights = self.listed.reweighted(short.astype(np.float64))
        return replace(self.problem, weights=weights, maximize=False)

    def as_weight(self, bound: int) -> float:
        """Turn a bound on cost into a bound on weight, in the caller's kind of number."""
        least = -(-bound // 2) * Fraction(2) ** self.exponent
        return rounded_bound(self.problem.weights, least, self.sign)


def listed(weights: Weights, edges: Edges) -> EdgeList:
    """The graph of some sorted and distinct edges, with their weights to the last bit."""
    floats, exact = weights.to_last_bit(edges), None
    if weights.has_long_integers:
        exact = weights.integers(edges, floats)
    return EdgeList(weights.node_count, edges, floats, weights.integer, exact)


def exact_costs(problem: Problem, edges: Edges, exponent: int) -> Long:
    """The `Unrounded` costs of some edges, whose weights must be multiples of ``2 ** exponent``."""
    weights = problem.weights
    if weights.integer:
        whole = weights.as_given(edges)
        whole = whole.astype(object) << -exponent if exponent else whole
    else:
        digits, exponents = _odd_digits(weights.to_last_bit(edges))
        whole = digits.astype(object) << np.maximum(exponents - exponent, 0).astype(object)
    return (-2 if problem.maximize else 2) * fitted(whole, 2 * size_of(whole))


def last_exponent(floats: Floats) -> int:
    """The greatest e for which every float is a multiple of ``2 ** e``, or 0 if all are 0."""
    digits, exponents = _odd_digits(floats)
    return int(exponents[digits != 0].min()) if digits.any() else 0


def _odd_digits(floats: Floats) -> tuple[Integers, Integers]:
    """Integers that are odd or 0, and exponents, with ``floats == integers * 2 ** exponents``."""
    fractions, exponents = np.frexp(floats)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    zeros = np.maximum(np.frexp(digits & -digits)[1] - 1, 0)
    return digits >> zeros, exponents + zeros - 53
