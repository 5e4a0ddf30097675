"""The little of a sparse matrix that the first-order method needs, as SciPy is optional."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.optional.products import add_product
from nx_csdp._optional.lp.solver import Entries
from nx_csdp._problem.edges import Floats, Integers


@dataclass(frozen=True)
class Matrix:
    height: int
    width: int
    # By entry, in any order.
    row: NDArray[np.int32]
    column: NDArray[np.int32]
    value: Floats

    @staticmethod
    def empty() -> "Matrix":
        return Matrix(0, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))

    @property
    def transposed(self) -> "Matrix":
        return Matrix(self.width, self.height, self.column, self.row, self.value)

    def __abs__(self) -> "Matrix":
        return replace(self, value=np.abs(self.value))

    def __matmul__(self, vector: NDArray[Any]) -> Floats:
        product, vector = np.zeros(self.height), np.ascontiguousarray(vector, dtype=np.float64)
        add_product(self.row.data, self.column.data, self.value.data, vector.data, product.data)
        return product

    def with_rows(self, count: int, entries: Entries) -> "Matrix":
        return Matrix(
            self.height + count,
            self.width,
            np.append(self.row, (self.height + entries.lines).astype(np.int32)),
            np.append(self.column, entries.across.astype(np.int32)),
            np.append(self.value, entries.values),
        )

    def of_rows(self, kept: Integers) -> "Matrix":
        number = np.full(self.height, -1, dtype=np.int32)
        number[kept] = np.arange(len(kept))
        at = np.flatnonzero(number[self.row] >= 0)
        return Matrix(len(kept), self.width, number[self.row[at]], self.column[at], self.value[at])

    def of_columns(self, kept: Integers) -> "Matrix":
        return self.transposed.of_rows(kept).transposed

    def times_rows(self, factor: Floats) -> "Matrix":
        return replace(self, value=self.value * factor[self.row])
