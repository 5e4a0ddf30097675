"""Weights read in place from an array whose rows and columns are different nodes."""

from typing import Any

from numpy.typing import NDArray

from nx_csdp._kernels.scan.matrix import ArraySource
from nx_csdp._kernels.scan.shortlist import Shortlist

ABSENT = float("inf")


class RectangleSource(ArraySource):
    """Row i is node i, and column j is node ``rows + j``."""

    def __init__(self, matrix: NDArray[Any], diagonal: float | None) -> None:
        ArraySource.__init__(self, matrix, 0.0)
        self.overridden = diagonal is not None
        self.diagonal = diagonal or 0.0

    def weight(self, one: int, other: int) -> float:
        row, column = min(one, other), max(one, other) - self.rows
        if row >= self.rows or column < 0:
            return ABSENT
        return self.diagonal if row == column and self.overridden else self.entry(row, column)

    def offer_edges(self, shortlist: Shortlist) -> None:
        axis = 0 if shortlist.node < self.rows else 1
        line = shortlist.node - axis * self.rows
        first, count = (0 if axis else self.rows), (self.rows if axis else self.columns)
        if count:
            self.read_line(shortlist, axis, line, first, count)
            if self.overridden:
                shortlist.row[first + line] = self.diagonal
            self.offer_row(shortlist, first, count)
