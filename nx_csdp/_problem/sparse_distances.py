"""Distances between sparse rows, by the formulas that `_kernels/scan/sparse_rows.py` explains."""

import math
from itertools import pairwise

import numpy as np

from nx_csdp._kernels.scan.sparse_rows import SparseSource
from nx_csdp._problem.distances import WHOLE_METRICS, PointPairs
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.sparse_rows import SparseRows
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK, EXACT_INTEGERS

# A total below CANCELLED * (own[u] + own[v]) has lost six bits to cancellation, and is summed again
# axis by axis.
CANCELLED = 2.0**-6


class SparseDistances(PointPairs):
    def __init__(self, points: SparseRows, metric: str, rows: int | None = None) -> None:
        super().__init__(len(points), rows)
        self.points, self.columns, self.metric = points, points.transposed(), metric
        if metric in ("cosine", "correlation"):
            # Not a rounded sum, so that rows with no axis in common tie exactly.
            self.own = 1 + points.dimensions * points.mean**2
        else:
            self.own = points.sums(self._terms(points.value))
        self.whole = (
            metric in WHOLE_METRICS
            and bool((points.value == np.floor(points.value)).all())
            and 4 * float(self.own.max(initial=0)) < EXACT_INTEGERS
        )
        self.greatest = self._greatest()
        self.row_work = len(points) + len(points.value)
        self.order = np.arange(len(points))
        self.kernel = SparseSource(metric, points, self.columns, self.own, CANCELLED, self.split)

    def _greatest(self) -> float:
        if self.metric in ("cosine", "correlation", "jaccard"):
            return 1.0 if self.metric == "jaccard" else 2.001
        low, high = self.columns.ranges()
        if self.metric == "chebyshev":
            return float((high - low).max(initial=0))
        total = 1.001 * min(self._terms(high - low).sum(), 4 * self.own.max(initial=0))
        return math.sqrt(total) if self.metric == "euclidean" else float(total)

    def rows(self, start: int, stop: int) -> Floats:
        points, count = self.points, self.node_count
        own = slice(points.start[start], points.start[stop])
        place, slot = self.columns.entries(points.index[own])
        terms = self._shared_terms(points.value[own][place], self.columns.value[slot])
        cell = (points.row[own][place] - start) * count + self.columns.index[slot]
        shared = np.bincount(cell, terms, (stop - start) * count).reshape(-1, count)
        one, other = np.arange(start, stop)[:, None], np.arange(start, count)
        distances = self._distances(one, other, shared[:, start:].astype(np.float64))
        return np.where(self.joins(one, other), distances, np.inf)

    def between(self, one: Integers, other: Integers) -> Floats:
        shared = np.empty(len(one))
        for part in self._parts(one, other):
            pair, x, y = self._aligned(one[part], other[part])
            shared[part] = np.bincount(pair, self._shared_terms(x, y), len(one[part]))
        return self._distances(one, other, shared)

    def _terms(self, steps: Floats) -> Floats:
        return np.abs(steps) if self.metric in ("manhattan", "chebyshev") else steps * steps

    def _shared_terms(self, x: Floats, y: Floats) -> Floats:
        if self.metric != "manhattan":
            return 2 * x * y
        return 2 * np.minimum(np.abs(x), np.abs(y)) * ((x > 0) == (y > 0))

    def _distances(self, one: Integers, other: Integers, shared: Floats) -> Floats:
        mean, both = self.points.mean, self.own[one] + self.own[other]
        total = both - shared - self.points.dimensions * (mean[one] - mean[other]) ** 2
        again = (total < CANCELLED * both) | (self.metric == "chebyshev")
        ends = (nodes[again] for nodes in np.broadcast_arrays(one, other))
        total[again] = self._totals_of_steps(*ends)
        if self.metric == "euclidean":
            return np.sqrt(total)
        if self.metric == "jaccard":
            return 2 * total / np.maximum(both + total, 1)
        return total / 2 if self.metric in ("cosine", "correlation") else total

    def _totals_of_steps(self, one: Integers, other: Integers) -> Floats:
        total, shift = np.zeros(len(one)), self.points.mean[one] - self.points.mean[other]
        combine = np.maximum if self.metric == "chebyshev" else np.add
        for part in self._parts(one, other):
            pair, x, y = self._aligned(one[part], other[part])
            combine.at(total[part], pair, self._terms(x - y - shift[part][pair]))
            unheld = self.points.dimensions - np.bincount(pair, minlength=len(total[part]))
            total[part] += unheld * shift[part] ** 2
        return total

    def _parts(self, one: Integers, other: Integers) -> list[slice]:
        """Return slices of the pairs, each of whose rows hold about ENTRIES_IN_BLOCK entries."""
        lengths = np.diff(self.points.start)
        block = np.cumsum(lengths[one] + lengths[other]) // ENTRIES_IN_BLOCK
        firsts = np.flatnonzero(np.diff(block, prepend=-1)).tolist()
        return [slice(*ends) for ends in pairwise([*firsts, len(one)])]

    def _aligned(self, one: Integers, other: Integers) -> tuple[Integers, Floats, Floats]:
        """For each pair in turn, and each axis that either row holds: the pair, and both values."""
        points = self.points
        (pair, near), (other_pair, far) = points.entries(one), points.entries(other)
        cells = np.append(pair << 32 | points.index[near], other_pair << 32 | points.index[far])
        order = np.argsort(cells, kind="stable")
        first = np.diff(cells[order], prepend=-1) != 0
        place = np.empty_like(order)
        place[order] = np.cumsum(first) - 1
        x, y = np.zeros((2, np.count_nonzero(first)))
        x[place[: len(near)]], y[place[len(near) :]] = points.value[near], points.value[far]
        return cells[order[first]] >> 32, x, y
