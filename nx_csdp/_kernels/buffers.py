"""Flat buffers for the kernels.

Compiled code reads a ``memoryview`` as a C array. Uncompiled code reads Python numbers from
it, where an ndarray would give NumPy scalars that are slow and overflow at their own width.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike


def view(values: ArrayLike, dtype: DTypeLike) -> Any:
    """Flatten ``values``. The memory is shared if it already has this type and C order."""
    return np.ascontiguousarray(values, dtype=dtype).reshape(-1).data


def int8s(count: int, fill: int = 0) -> Any:
    return np.full(count, fill, dtype=np.int8).data


def int32s(count: int, fill: int = 0) -> Any:
    return np.full(count, fill, dtype=np.int32).data


def int64s(count: int, fill: int = 0) -> Any:
    return np.full(count, fill, dtype=np.int64).data


def float64s(count: int, fill: float = 0) -> Any:
    return np.full(count, fill, dtype=np.float64).data


def identity(count: int) -> Any:
    return np.arange(count, dtype=np.int32).data


def check_signals() -> None:
    """Let Ctrl-C through: the interpreter looks for signals on entering any Python function."""
