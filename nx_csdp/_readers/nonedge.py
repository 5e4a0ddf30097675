"""Read ``nonedge``: the entry of a dense matrix that stands for an absent edge."""

import math
import numbers
from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.weights import ENTRIES_IN_BLOCK, EXACT_INTEGERS, Weights
from nx_csdp._readers.nodes import Nodes

Reader = Callable[[NDArray[Any], Nodes, bool], Weights]


class _Default(Enum):
    """The default of an argument for which ``None`` has a meaning of its own."""

    NOT_GIVEN = "<not given>"

    def __repr__(self) -> str:
        return self.value


NOT_GIVEN = _Default.NOT_GIVEN


def refuse_nonedge(nonedge: Any, kind: str) -> None:
    if nonedge is not NOT_GIVEN:
        raise ValueError(f"nonedge is for a dense matrix, not for {kind}")


def check_zeros(matrix: NDArray[Any]) -> None:
    """Refuse a square matrix in which more than half of the entries off the diagonal are 0."""
    count = len(matrix)
    if abs(matrix.strides[0]) < abs(matrix.strides[1]):
        matrix = matrix.T
    filled, height = -np.count_nonzero(matrix.diagonal() != 0), 1 + ENTRIES_IN_BLOCK // (count or 1)
    for top in range(0, count, height):
        filled += np.count_nonzero(matrix[top : top + height] != 0)
        if filled >= math.comb(count, 2):
            return
    if count:
        raise ValueError(
            "the matrix is mostly zeros, which would be the lightest edges; pass nonedge=0 if a "
            "zero is an absent edge, as in an adjacency matrix, or nonedge=None if it is an edge "
            "of weight 0"
        )


def read_without(
    nonedge: Any, read: Reader, matrix: NDArray[Any], nodes: Nodes, maximize: bool
) -> Weights:
    """Read a copy of the matrix that has the forbidding infinity in place of each ``nonedge``."""
    if nonedge is None or nonedge is NOT_GIVEN:
        return read(matrix, nodes, maximize)
    if not isinstance(nonedge, numbers.Real | np.bool_) or isinstance(nonedge, np.timedelta64):
        raise TypeError(f"nonedge must be a number or None, not {nonedge!r}")
    # A Python number is compared in the matrix's own precision.
    marker = nonedge.item() if isinstance(nonedge, np.generic) else nonedge
    absent = matrix != matrix if marker != marker else matrix == marker
    if not absent.any():
        return read(matrix, nodes, maximize)
    integer, kind = matrix.dtype.kind in "biu", matrix.dtype
    if integer:
        present = matrix[~absent]
        largest = max(-int(present.min(initial=0)), int(present.max(initial=0)))
        kind = np.dtype(float if largest < EXACT_INTEGERS else object)
    marked = matrix.astype(kind)
    marked[absent] = -math.inf if maximize else math.inf
    weights = read(marked, nodes, maximize)
    weights.integer |= integer
    return weights
