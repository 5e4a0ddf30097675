"""Weights between the rows and the columns of an array, which is read in place."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.rectangle import RectangleSource
from nx_csdp._problem.edges import Edges, Floats, Integers, pair_up
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK, Weights


class Rectangle(Weights):
    """The rows are the first nodes, and an infinite entry is no edge.

    A ``diagonal`` replaces a square array's own: 0, or an infinity. The reader supplies each node's
    number of edges (``reach``), the least and greatest weight (``span``), and whether all are
    ``whole``.
    """

    def __init__(
        self,
        matrix: NDArray[Any],
        diagonal: float | None,
        reach: Integers,
        span: tuple[float, float],
        whole: bool,
    ) -> None:
        self.matrix, self.diagonal = matrix, diagonal
        self.node_count, self.row_work = sum(matrix.shape), max(matrix.shape)
        self.reach = reach
        self.least, self.greatest = span
        self.whole = whole
        self.integer = matrix.dtype.kind != "f"
        self.order = np.arange(self.node_count)
        self.kernel = RectangleSource(matrix, diagonal)

    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        count, width = self.matrix.shape
        height = 1 + ENTRIES_IN_BLOCK // max(1, width)
        for start in range(0, count, height):
            block = self.matrix[start : start + height].astype(np.float64)
            if self.diagonal is not None:
                np.fill_diagonal(block[:, start:], self.diagonal)
            present = np.isfinite(block)
            row, column = np.nonzero(present)
            yield self._allowed(pair_up(start + row, count + column), block[present])

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        entries = self.matrix[edges.min(axis=1), edges.max(axis=1) - len(self.matrix)]
        # Where the diagonal is an edge at all, it weighs 0.
        entries[rounded == 0] = 0
        return entries if entries.dtype == np.uint64 else entries.astype(np.int64)
