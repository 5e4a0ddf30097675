"""Distances between sparse rows, computed on demand through an inverted index.

A distance comes from a *total* over the axes, of squared or absolute differences. The total is the
sum of each row's total against zeros, less a term for each axis that both hold. Where that
subtraction loses digits, and for the Chebyshev distance, the differences are taken one by one.

A scan and a single pair add the same terms in the same order, so they agree to the last bit.
"""

from typing import Any

import cython
import numpy as np

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.scan.shortlist import Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import fabs, sqrt

METRICS = ("euclidean", "manhattan", "chebyshev", "jaccard", "sqeuclidean", "cosine", "correlation")
EUCLIDEAN, MANHATTAN, CHEBYSHEV, JACCARD, SQEUCLIDEAN = range(5)
ABSENT = float("inf")


class SparseSource(Source):
    """With ``split`` above 0, edges run only between the nodes below it and the others."""

    def __init__(
        self, metric: str, rows: Any, columns: Any, own: Any, cancelled: float, split: int
    ) -> None:
        self.metric = METRICS.index(metric)
        self.cancelled, self.split, self.dimensions = cancelled, split, rows.dimensions
        self.own, self.mean = view(own, np.float64), view(rows.mean, np.float64)
        self.start, self.axis = view(rows.start, np.int64), view(rows.index, np.int32)
        self.value = view(rows.value, np.float64)
        self.column_start = view(columns.start, np.int64)
        self.column_node = view(columns.index, np.int32)
        self.column_value = view(columns.value, np.float64)

    def shared_term(self, x: float, y: float) -> float:
        if self.metric != MANHATTAN:
            return 2 * x * y
        return 2 * min(fabs(x), fabs(y)) if (x > 0) == (y > 0) else 0.0

    def total_of_steps(self, one: int, other: int) -> float:
        here, there = self.start[one], self.start[other]
        shift, total, unheld = self.mean[one] - self.mean[other], 0.0, self.dimensions
        while here < self.start[one + 1] or there < self.start[other + 1]:
            near = self.axis[here] if here < self.start[one + 1] else len(self.column_start)
            far = self.axis[there] if there < self.start[other + 1] else len(self.column_start)
            x = self.value[here] if near <= far else 0.0
            y = self.value[there] if far <= near else 0.0
            here, there, unheld = here + (near <= far), there + (far <= near), unheld - 1
            step = fabs(x - y - shift)
            if self.metric == CHEBYSHEV:
                total = max(total, step)
            else:
                total += step if self.metric == MANHATTAN else step * step
        return total + unheld * (shift * shift)

    def distance(self, one: int, other: int, shared: float) -> float:
        both, shift = self.own[one] + self.own[other], self.mean[one] - self.mean[other]
        total = both - shared - self.dimensions * (shift * shift)
        if total < self.cancelled * both or self.metric == CHEBYSHEV:
            total = self.total_of_steps(one, other)
        if self.metric == EUCLIDEAN:
            return sqrt(total)
        if self.metric == JACCARD:
            return 2 * total / max(both + total, 1.0)
        return total / 2 if self.metric > SQEUCLIDEAN else total

    def weight(self, one: int, other: int) -> float:
        if self.split and (one < self.split) == (other < self.split):
            return ABSENT
        return self.distance(one, other, self.shared_by(one, other))

    def shared_by(self, one: int, other: int) -> float:
        here, there, shared = self.start[one], self.start[other], 0.0
        while here < self.start[one + 1] and there < self.start[other + 1]:
            near, far = self.axis[here], self.axis[there]
            if near == far:
                shared += self.shared_term(self.value[here], self.value[there])
            here, there = here + (near <= far), there + (far <= near)
        return shared

    def gather_shared(self, shortlist: Shortlist) -> None:
        """Write to the shortlist's row the sum of `shared_term` between its node and each other."""
        for partner in range(len(self.own)):
            shortlist.row[partner] = 0.0
        for entry in range(self.start[shortlist.node], self.start[shortlist.node + 1]):
            axis, x = self.axis[entry], self.value[entry]
            shortlist.work += self.column_start[axis + 1] - self.column_start[axis]
            for slot in range(self.column_start[axis], self.column_start[axis + 1]):
                partner = self.column_node[slot]
                shortlist.row[partner] += self.shared_term(x, self.column_value[slot])

    def offer_edges(self, shortlist: Shortlist) -> None:
        node, unit = shortlist.node, 2 * shortlist.prices.scale
        first = self.split if node < self.split else 0
        stop = self.split if 0 < self.split <= node else len(self.own)
        self.gather_shared(shortlist)
        shortlist.work += len(self.own) + len(self.value) * (self.metric == CHEBYSHEV)
        partner = first + shortlist.scattered(stop - first)
        for _ in range(first, stop):
            weight = self.distance(node, partner, shortlist.row[partner])
            if unit * weight - shortlist.prices.rounded[partner] <= shortlist.cutoff:
                shortlist.offer(partner, weight)
            partner = partner + 1 if partner + 1 < stop else first
