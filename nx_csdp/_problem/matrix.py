"""Weights in a square array, which is read in place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.matrix import MatrixSource
from nx_csdp._problem.edges import Edges, Floats, Integers
from nx_csdp._problem.weights import EXACT_INTEGERS, AllPairs


class Matrix(AllPairs):
    """The upper triangle counts, and an infinite entry is no edge.

    The reader supplies each node's number of edges (``reach``), the least and greatest weight
    (``span``), whether all are ``whole``, and how far an entry may differ from its mirror image
    (``asymmetry``).
    """

    def __init__(
        self,
        matrix: NDArray[Any],
        reach: Integers,
        span: tuple[float, float],
        whole: bool,
        asymmetry: float,
    ) -> None:
        self.matrix = matrix
        self.node_count = self.row_work = len(matrix)
        self.reach = reach
        self.least, self.greatest = span
        self.whole = whole
        self.integer = matrix.dtype.kind != "f"
        self.order = np.arange(len(matrix))
        self.kernel = MatrixSource(matrix, asymmetry)

    def rows(self, start: int, stop: int) -> Floats:
        return self.matrix[start:stop, start:].astype(np.float64)

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        if self.largest < EXACT_INTEGERS and self.matrix.dtype != np.uint64:
            return super().integers(edges, rounded)
        entries = self.matrix[edges.min(axis=1), edges.max(axis=1)]
        return entries if entries.dtype == np.uint64 else entries.astype(np.int64)
