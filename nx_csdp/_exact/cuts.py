"""The inequalities that every answer meets, and which of them a fractional point breaks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._problem.problem import Problem

EPSILON = 1e-6
VIOLATION = 1e-3
MOST_OF_A_KIND = 60


class Cut(NamedTuple):
    """``sum(coefficient * x[edge]) >= least``, over places in the pool."""

    edge: Integers
    coefficient: Integers
    least: int


def _cut(coefficients: NDArray[np.integer | np.bool_], least: int) -> Cut:
    edge = np.flatnonzero(coefficients)
    return Cut(edge, coefficients[edge].astype(np.int64), int(least))


def _most_violated(violation: Floats) -> Integers:
    order = np.argsort(-violation, kind="stable")[:MOST_OF_A_KIND]
    return order[violation[order] > VIOLATION]


class Point:
    """A solution of the linear programme. ``sets`` always has one row of nodes for each set."""

    def __init__(self, problem: Problem, pool: Edges, x: Floats) -> None:
        self.problem, self.pool = problem, pool
        self.support = np.flatnonzero(x > EPSILON)
        self.edges, self.x = pool[self.support], np.minimum(x[self.support], 1)
        self.ranged = problem.lower < problem.upper
        degree = np.bincount(self.edges.ravel(), np.repeat(self.x, 2), problem.node_count)
        above, below = degree - problem.lower, problem.upper - degree
        self.nearer_upper = below < above
        self.degree_distance = np.maximum(np.minimum(above, below), 0) * self.ranged

    def crossing(self, sets: Mask) -> Mask:
        return sets[:, self.edges[:, 0]] != sets[:, self.edges[:, 1]]

    def connectivity_cuts(self, sets: Mask) -> list[Cut]:
        """One edge must leave a set; two if there may be no bridge, or if its degrees are even."""
        need = np.full(len(sets), self.problem.connectivity)
        for side in (sets, ~sets):
            need[~(side & self.ranged).any(axis=1) & (side @ self.problem.lower % 2 == 0)] = 2
        return [
            _cut(sets[row][self.pool[:, 0]] != sets[row][self.pool[:, 1]], need[row])
            for row in _most_violated(need - self.crossing(sets) @ self.x)
        ]

    def partition_cut(self, part: Integers) -> list[Cut]:
        """To join some parts takes one edge fewer than there are parts."""
        need = len(np.unique(part)) - 1
        if self.x[part[self.edges[:, 0]] != part[self.edges[:, 1]]].sum() > need - VIOLATION:
            return []
        between = part[self.pool[:, 0]] != part[self.pool[:, 1]]
        count = self.problem.edge_count
        if count is not None and 2 * np.count_nonzero(between) > len(between):
            return [_cut(between.astype(np.int8) - 1, need - count)]
        return [_cut(between, need)]

    def crowding_cuts(self, sets: Mask) -> list[Cut]:
        """The partition into one set and the single nodes outside it."""
        sets = np.concatenate([sets, ~sets])
        inside = (sets[:, self.edges[:, 0]] & sets[:, self.edges[:, 1]]) @ self.x
        violation = (~sets).sum(axis=1) - (self.x.sum() - inside)
        singles = np.arange(self.problem.node_count)
        parts = (np.where(sets[row], -1, singles) for row in _most_violated(violation))
        return [cut for part in parts for cut in self.partition_cut(part)]

    def parity_cuts(self, sets: Mask) -> list[Cut]:
        """Round a set's cut, and its degrees to an end of their ranges. If the sum of all that
        is odd, no answer agrees with the rounding, so the distance from it is at least 1.
        """
        crossing, up = self.crossing(sets), self.x > 0.5
        rounded = np.where(self.nearer_upper, self.problem.upper, self.problem.lower)
        distance = crossing @ np.minimum(self.x, 1 - self.x) + sets @ self.degree_distance
        even = (sets @ rounded + (crossing & up).sum(axis=1)) % 2 == 0
        turning = np.where(crossing, np.abs(1 - 2 * self.x), 1)
        cuts = []
        for row in _most_violated(1 - distance - even * turning.min(axis=1, initial=1)):
            ones = crossing[row] & up
            if even[row]:
                ones[turning[row].argmin()] ^= True
            side = np.where(self.nearer_upper, -1, 1) * (sets[row] & self.ranged)
            one, other = self.pool.T
            coefficients = (sets[row][one] != sets[row][other]) + side[one] + side[other]
            coefficients[self.support[ones]] -= 2
            cuts.append(_cut(coefficients, 1 - ones.sum() + side @ rounded))
        return cuts
