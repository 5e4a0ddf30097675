"""Weights read in place from a square array."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.shortlist import Shortlist
from nx_csdp._kernels.scan.source import Source

DTYPES = [np.dtype(code) for code in ("f8", "f4", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1")]
BLOCK = 32


class MatrixSource(Source):
    """An aligned array of one of `DTYPES`, in any layout. The upper triangle is what counts."""

    def __init__(self, matrix: NDArray[Any], asymmetry: float) -> None:
        self.matrix = matrix
        self.address = matrix.ctypes.data
        self.kind = DTYPES.index(matrix.dtype)
        self.nodes = len(matrix)
        self.row_bytes, self.column_bytes = matrix.strides
        self.column_step = self.column_bytes // matrix.itemsize
        self.asymmetry = asymmetry

    def weight(self, one: int, other: int) -> float:
        row, column = min(one, other), max(one, other)
        if cython.compiled:
            offset = row * self.row_bytes + column * self.column_bytes
            return read_entry(self.kind, self.address + offset)  # type: ignore[name-defined]
        else:
            return float(self.matrix[row, column])

    def read_row(self, shortlist: Shortlist) -> None:
        if cython.compiled:
            address = self.address + shortlist.node * self.row_bytes
            out = cython.address(shortlist.row[0])
            read_entries(self.kind, address, self.column_step, self.nodes, out)  # type: ignore[name-defined]
        else:
            np.asarray(shortlist.row)[:] = self.matrix[shortlist.node]

    def offer_edges(self, shortlist: Shortlist) -> None:
        self.read_row(shortlist)
        shortlist.work += self.nodes
        middle = shortlist.scattered(self.nodes)
        self.sieve(shortlist, middle, self.nodes)
        self.sieve(shortlist, 0, middle)

    def sieve(self, shortlist: Shortlist, start: int, stop: int) -> None:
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
