"""A sparse matrix, as a list of entries, times a vector."""

from typing import Any

import cython


def add_product(row: Any, column: Any, value: Any, vector: Any, product: Any) -> None:
    with cython.nogil:
        for entry in range(len(value)):
            product[row[entry]] += value[entry] * vector[column[entry]]
