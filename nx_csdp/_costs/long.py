"""Arithmetic on arrays of integers of any size.

A `Long` array holds Python integers, or for speed ``int64`` if every entry is below `ROOM` in size.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.costs import exact_sum

Long = NDArray[Any]
ROOM = 1 << 62


def size_of(values: Long) -> int:
    """The largest absolute value, or 0 if there is none."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def fitted(values: Long, size: int) -> Long:
    """The same numbers, in the quickest type that holds them and any result up to ``size``."""
    return values.astype(np.int64 if size < ROOM else object, copy=False)


def total(values: Long) -> int:
    return int(values.sum()) if values.dtype == object else exact_sum(values)


def plus(values: Long, others: Long, factor: int) -> Long:
    """``values + factor * others``."""
    short = values.dtype != object and others.dtype != object and abs(factor) < ROOM
    if short and np.abs(values + float(factor) * others).max(initial=0) < 0.99 * ROOM:
        return values + factor * others
    return values + factor * others.astype(object, copy=False)


def clipped(values: Long, limit: int) -> Long:
    if values.dtype != object:
        return np.clip(values, -min(limit, ROOM), min(limit, ROOM))
    # NumPy would read a bare limit as a 64-bit number.
    return fitted(np.clip(values, *np.array([-limit, limit], dtype=object)[:, None]), limit)
