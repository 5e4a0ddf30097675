"""Weights read in place from an array."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.shortlist import Shortlist
from nx_csdp._kernels.scan.source import Source

DTYPES = [np.dtype(code) for code in ("f8", "f4", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1")]
# The number of entries that `offer_run` filters at once.
BLOCK = 32


class ArraySource(Source):
    """An aligned array of one of `DTYPES`, in any layout."""

    def __init__(self, matrix: NDArray[Any], asymmetry: float) -> None:
        self.matrix = matrix
        self.address = matrix.ctypes.data
        self.kind = DTYPES.index(matrix.dtype)
        self.row_bytes, self.column_bytes = matrix.strides
        self.rows, self.columns = matrix.shape
        self.entry_bytes = matrix.itemsize
        self.asymmetry = asymmetry

    def entry(self, row: int, column: int) -> float:
        if cython.compiled:
            offset = row * self.row_bytes + column * self.column_bytes
            return read_entry(self.kind, self.address + offset)  # type: ignore[name-defined]
        else:
            return float(self.matrix[row, column])

    def read_line(self, shortlist: Shortlist, axis: int, line: int, first: int, count: int) -> None:
        """Copy a row (``axis`` 0) or a column to the shortlist's row, from ``first`` on."""
        if cython.compiled:
            address = self.address + line * (self.column_bytes if axis else self.row_bytes)
            step = (self.row_bytes if axis else self.column_bytes) // self.entry_bytes
            out = cython.address(shortlist.row[first])
            read_entries(self.kind, address, step, count, out)  # type: ignore[name-defined]
        else:
            np.asarray(shortlist.row)[first : first + count] = self.matrix.take(line, axis)

    def offer_row(self, shortlist: Shortlist, first: int, count: int) -> None:
        shortlist.work += count
        middle = first + shortlist.scattered(count)
        self.offer_run(shortlist, middle, first + count)
        self.offer_run(shortlist, first, middle)

    def offer_run(self, shortlist: Shortlist, start: int, stop: int) -> None:
        """Offer part of the row. Most blocks are dismissed by a loop that vectorises."""
        unit = 2 * shortlist.prices.scale
        margin = 2 * self.asymmetry * max(unit, -unit)
        while start < stop:
            end = min(start + BLOCK, stop)
            cutoff = shortlist.cutoff + margin
            passed = 0.0
            for node in range(start, end):
                if unit * shortlist.row[node] - shortlist.prices.rounded[node] <= cutoff:
                    passed = 1.0
            if passed:
                for node in range(start, end):
                    weight = shortlist.row[node]
                    if unit * weight - shortlist.prices.rounded[node] <= shortlist.cutoff + margin:
                        shortlist.offer(
                            node, self.weight(shortlist.node, node) if margin else weight
                        )
            start = end


class MatrixSource(ArraySource):
    """A square array, whose upper triangle is what counts."""

    def weight(self, one: int, other: int) -> float:
        return self.entry(min(one, other), max(one, other))

    def offer_edges(self, shortlist: Shortlist) -> None:
        self.read_line(shortlist, 0, shortlist.node, 0, self.columns)
        self.offer_row(shortlist, 0, self.columns)
