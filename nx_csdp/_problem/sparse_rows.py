"""Points that are mostly zeros, held as SciPy's CSR format holds them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.points import check_directions, check_extent


@dataclass(frozen=True)
class SparseRows:
    start: Integers  # By row: its first entry. One more element holds the number of entries.
    # By entry: its axis, rising within a row. Only the axes that some row holds are numbered.
    index: Integers
    value: Floats  # By entry.
    dimensions: int  # The number of all axes.
    mean: Floats  # By row: what is taken off every axis, held or not.

    @classmethod
    def of(cls, row: Integers, axis: Integers, value: Floats, shape: Sequence[int]) -> "SparseRows":
        """The entries must be sorted by row and then by axis, with no zero among them."""
        start = np.searchsorted(row, np.arange(shape[0] + 1))
        index = np.unique(axis, return_inverse=True)[1]
        return cls(start, index, value, shape[1], np.zeros(shape[0]))

    def __len__(self) -> int:
        return len(self.mean)

    @cached_property
    def row(self) -> Integers:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def transposed(self) -> "SparseRows":
        order, axes = np.argsort(self.index, kind="stable"), self.index.max(initial=-1) + 1
        start = np.searchsorted(self.index[order], np.arange(axes + 1))
        return SparseRows(start, self.row[order], self.value[order], len(self), np.zeros(axes))

    def entries(self, rows: Integers) -> tuple[Integers, Integers]:
        """All the entries of some rows: the place of each one's row in ``rows``, and the entry."""
        lengths = self.start[rows + 1] - self.start[rows]
        place = np.repeat(np.arange(len(rows)), lengths)
        return place, np.arange(len(place)) + (self.start[rows + 1] - np.cumsum(lengths))[place]

    def sums(self, terms: Floats) -> Floats:
        return np.bincount(self.row, terms, len(self)).astype(np.float64)

    def ranges(self) -> tuple[Floats, Floats]:
        """Return each row's least and greatest value, counting its implicit zeros."""
        full = np.diff(self.start) == self.dimensions
        low, high = np.where(full, np.inf, 0.0), np.where(full, -np.inf, 0.0)
        np.minimum.at(low, self.row, self.value)
        np.maximum.at(high, self.row, self.value)
        return low, high

    def for_metric(self, metric: str, labels: Sequence[Hashable]) -> "SparseRows":
        """Return the rows transformed so that the metric is a function of their differences.

        ``labels`` name the rows in messages.
        """
        if metric == "jaccard":
            return replace(self, value=np.ones(len(self.value)))
        if metric not in ("cosine", "correlation"):
            check_extent(*self.transposed().ranges())
            check_extent(np.zeros(1), np.abs(self.value))
            return self
        low, high = self.ranges()
        largest = np.maximum(-low, high)
        check_directions(largest == 0 if metric == "cosine" else low == high, metric, labels)
        value = np.ldexp(self.value, -np.frexp(largest)[1][self.row])
        mean = self.sums(value) / self.dimensions * (metric == "correlation")
        unheld = self.dimensions - np.diff(self.start)
        length = np.sqrt(self.sums((value - mean[self.row]) ** 2) + unheld * mean**2)
        return replace(self, value=value / length[self.row], mean=mean / length)
