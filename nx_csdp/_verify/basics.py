"""What all the checkers share."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.problem import Problem

Array = NDArray[Any]
# With every dual smaller than this in size, no slack overflows 64 bits.
LARGEST_DUAL = 2.0**59
# A scaled weight above this counts as this. Its cost, which is twice that, is then understated.
LARGEST_SCALED = 2.0**54


def expect(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(f"verification failed: {fault}")


def edge_numbers(edges: Array, node_count: int) -> Array:
    one, other = edges.astype(np.int64).T
    return np.minimum(one, other) * node_count + np.maximum(one, other)


def find(wanted: Array, listed: Array) -> tuple[Array, Array]:
    """Which of ``wanted`` are in the sorted array ``listed``, and where those are."""
    at = np.searchsorted(listed, wanted)
    present = at < len(listed)
    present[present] = listed[at[present]] == wanted[present]
    return present, at[present]


def degree_range(problem: Problem) -> tuple[Array, Array]:
    """The range asked for, within what connectivity needs and the graph offers."""
    lowest = np.maximum(
        problem.lower, problem.connectivity.crossing if problem.node_count > 1 else 0
    )
    return lowest, np.minimum(problem.upper, problem.weights.reach)


def fewest_edges(problem: Problem) -> int:
    """Enough edges for a spanning tree, and for each node to have `crossing` edges."""
    count = problem.node_count
    return max(count - 1, (problem.connectivity.crossing * count + 1) // 2)


def check_scale(problem: Problem, scale: float) -> None:
    size = -scale if problem.maximize else scale
    expect(size > 0, f"the certificate's scale is for maximize={not problem.maximize}; pass that")
    expect(math.frexp(size)[0] == 0.5, "the certificate's scale is no fit power of two")


def costs_of(weights: Array, scale: float) -> Array:
    """Costs that never overstate a weight."""
    with np.errstate(over="ignore"):
        scaled = weights * scale
    expect(scaled.min(initial=0) >= -LARGEST_SCALED, "the certificate's scale is too fine")
    if abs(scale) < 1:
        # A negative product that underflows to 0 must still be rounded down.
        scaled = np.where((scaled == 0) & (np.sign(weights) * scale < 0), -1, scaled)
    return 2 * np.floor(np.minimum(scaled, LARGEST_SCALED)).astype(np.int64)


def as_weight(problem: Problem, least_cost: int, scale: float) -> float:
    """A bound on cost as a bound on weight: exact if whole, and otherwise rounded outwards."""
    sign = -1 if problem.maximize else 1
    bound = least_cost / (2 * abs(Fraction(scale)))
    if problem.weights.whole:
        return sign * math.ceil(bound)
    rounded = float(bound)
    return sign * (rounded if rounded <= bound else math.nextafter(rounded, -math.inf))


class LeastGap:
    """The least of ``gaps[low:high]``, for many pairs of different places at once."""

    def __init__(self, gaps: Array) -> None:
        # runs[k, i] is the least of 2 ** k entries from i on.
        self.runs = runs = np.tile(gaps, (len(gaps).bit_length() + 1, 1))
        for power in range(1, len(runs)):
            half = 2 ** (power - 1)
            runs[power, :-half] = np.minimum(runs[power - 1, :-half], runs[power - 1, half:])

    def between(self, places: Array) -> Array:
        low, high = np.minimum(*places.T), np.maximum(*places.T)
        level = np.frexp(high - low)[1].astype(np.int64) - 1
        return np.minimum(self.runs[level, low], self.runs[level, high - (1 << level)])
