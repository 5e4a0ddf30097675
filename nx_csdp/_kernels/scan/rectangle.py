"""Weights read in place from an array whose rows and columns are different nodes."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.matrix import DTYPES
from nx_csdp._kernels.scan.shortlist import Shortlist
from nx_csdp._kernels.scan.source import Source

BLOCK = 32
ABSENT = float("inf")


class RectangleSource(Source):
    """An aligned array of one of `DTYPES`, in any layout. The rows are the first nodes."""

    def __init__(self, matrix: NDArray[Any], diagonal: float | None) -> None:
        self.matrix = matrix
        self.address = matrix.ctypes.data
        self.kind = DTYPES.index(matrix.dtype)
        self.rows, self.columns = matrix.shape
        self.row_bytes, self.column_bytes = matrix.strides
        self.entry_bytes = matrix.itemsize
        self.overridden = diagonal is not None
        self.diagonal = diagonal or 0.0

    def weight(self, one: int, other: int) -> float:
        row, column = min(one, other), max(one, other) - self.rows
        if row >= self.rows or column < 0:
            return ABSENT
        if row == column and self.overridden:
            return self.diagonal
        if cython.compiled:
            offset = row * self.row_bytes + column * self.column_bytes
            return read_entry(self.kind, self.address + offset)  # type: ignore[name-defined] # noqa: F821
        else:
            return float(self.matrix[row, column])

    def read_line(self, shortlist: Shortlist, first: int, count: int) -> None:
        """Copy the node's row or column to the places of its partners, from ``first`` on."""
        is_row = shortlist.node < self.rows
        line = shortlist.node if is_row else shortlist.node - self.rows
        if cython.compiled:
            address = self.address + line * (self.row_bytes if is_row else self.column_bytes)
            step = (self.column_bytes if is_row else self.row_bytes) // self.entry_bytes
            out = cython.address(shortlist.row[first])
            read_entries(self.kind, address, step, count, out)  # type: ignore[name-defined] # noqa: F821
        else:
            entries = self.matrix[line] if is_row else self.matrix[:, line]
            np.asarray(shortlist.row)[first : first + count] = entries
        if self.overridden:
            shortlist.row[first + line] = self.diagonal

    def offer_edges(self, shortlist: Shortlist) -> None:
        first = self.rows if shortlist.node < self.rows else 0
        count = self.columns if shortlist.node < self.rows else self.rows
        if count == 0:
            return
        self.read_line(shortlist, first, count)
        shortlist.work += count
        middle = first + shortlist.scattered(count)
        self.sieve(shortlist, middle, first + count)
        self.sieve(shortlist, first, middle)

    def sieve(self, shortlist: Shortlist, start: int, stop: int) -> None:
        """Offer part of the line. Most blocks are dismissed by a loop that vectorises."""
        unit = 2 * shortlist.prices.scale
        while start < stop:
            end = min(start + BLOCK, stop)
            cutoff = shortlist.cutoff
            passed = 0.0
            for node in range(start, end):
                if unit * shortlist.row[node] - shortlist.prices.rounded[node] <= cutoff:
                    passed = 1.0
            if passed:
                for node in range(start, end):
                    weight = shortlist.row[node]
                    if unit * weight - shortlist.prices.rounded[node] <= shortlist.cutoff:
                        shortlist.offer(node, weight)
            start = end
