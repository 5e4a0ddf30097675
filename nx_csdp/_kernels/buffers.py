"""Flat buffers for the kernels.

Compiled code reads a ``memoryview`` as a C array. Uncompiled code reads Python numbers from
it, where an ndarray would give NumPy scalars that are slow and overflow at their own width.

A buffer of zeros takes no memory until it is written to, and many never are.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike


def view(values: ArrayLike, dtype: DTypeLike) -> Any:
    """Flatten ``values``. The memory is shared if it already has this type and C order."""
    return np.asarray(values, dtype).ravel().data


def extended(buffer: Any, values: ArrayLike, dtype: DTypeLike) -> Any:
    """Return ``buffer`` followed by ``values``. If ``buffer`` is empty, memory may be shared."""
    added = view(values, dtype)
    return np.concatenate([buffer, added]).data if len(buffer) else added


def _filled(count: int, fill: float, dtype: DTypeLike) -> Any:
    values = np.empty(count, dtype)
    values.fill(fill)
    return values.data


def int8s(count: int, fill: int = 0) -> Any:
    return _filled(count, fill, np.int8) if fill else np.zeros(count, np.int8).data


def int32s(count: int, fill: int = 0) -> Any:
    return _filled(count, fill, np.int32) if fill else np.zeros(count, np.int32).data


def int64s(count: int, fill: int = 0) -> Any:
    return _filled(count, fill, np.int64) if fill else np.zeros(count, np.int64).data


def float64s(count: int, fill: float = 0) -> Any:
    return _filled(count, fill, np.float64) if fill else np.zeros(count, np.float64).data


def identity(count: int) -> Any:
    return np.arange(count, dtype=np.int32).data


def check_signals() -> None:
    """Let Ctrl-C through: the interpreter looks for signals on entering any Python function."""
