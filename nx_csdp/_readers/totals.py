"""Find a row or a column that only sums up the others."""

import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats
from nx_csdp._readers.cells import from_text, is_empty, nearest_floats
from nx_csdp._readers.warn import warn

TOTALS = ("total", "totals", "sum", "grand total", "all")
MEANS = ("mean", "average", "avg")
# A spreadsheet saves its cells as it shows them, rounded.
ROUNDING = 1e-3
# Sums of two terms happen by chance, as at a rectangle's corners. This many terms beyond two,
# over all the cells of a line, do not.
TERMS_BEYOND_CHANCE = 3


def check_totals(labels: Sequence[Hashable], lines: NDArray[Any], noun: str) -> None:
    """Look at the last line, the one before it, and the first."""
    count = len(labels)
    if count < 3 or not lines.size:
        return
    for at, others in ((count - 1, slice(-1)), (count - 2, slice(-2)), (0, slice(1, None))):
        label = labels[at]
        word = "" if is_empty(label) else str(label).strip(" :").lower()
        name = f"the {noun} {label!r}" if word else f"{noun} number {at}, which has no label,"
        # The first cell alone clears nearly every table.
        first, parts = _floats(lines[at, :1]), _floats(lines[others, :1])
        if len(parts) < 2:
            continue
        if word in MEANS and _sums_to(parts / len(parts), first):
            warn(f"{name} looks like the mean of the others; if it is, remove it")
        if not _sums_to(parts, first):
            continue
        fault = ValueError(f"{name} is the sum of the others; remove it")
        if word in TOTALS and at == count - 1:
            raise fault
        total, parts = _floats(lines[at]), _floats(lines[others])
        if not _sums_to(parts, total) or not total.any():
            continue
        terms = np.maximum(np.count_nonzero(parts[:, total != 0], axis=0) - 2, 0).sum()
        belongs = is_like(label, labels[others]) if word else False
        # A column may be a feature that was derived on purpose, so it is never surely wrong.
        if noun == "row" and not belongs and (not word or terms >= TERMS_BEYOND_CHANCE):
            raise fault
        if terms >= TERMS_BEYOND_CHANCE or belongs is False or word in TOTALS:
            warn(f"{name} is the sum of the others; if it holds totals, remove it")


def is_like(label: Hashable, others: Sequence[Hashable]) -> bool | None:
    """Does a label follow the others' pattern, such as A, B or p1, p2? None if they have none."""
    patterns = set(map(_pattern, others))
    return _pattern(label) in patterns if len(patterns) == 1 else None


def _pattern(label: Hashable) -> str:
    text = re.sub(r"-?\d+(\.\d+)?", "0", str(label).strip())
    return re.sub(r"\b[a-z](?![^\W\d])", "a", re.sub(r"\b[A-Z](?![^\W\d])", "A", text))


def _floats(cells: NDArray[Any]) -> Floats:
    """What is no finite number counts for nothing, as in a spreadsheet's sum."""
    if cells.dtype == object:
        values = map(from_text, cells.ravel().tolist())
        numbers = [value if isinstance(value, int | float) else math.nan for value in values]
        cells = nearest_floats(numbers).reshape(cells.shape)
    return np.nan_to_num(cells.astype(np.float64), posinf=0, neginf=0)


def _sums_to(parts: Floats, total: Floats) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(np.isclose(parts.sum(axis=0), total, rtol=ROUNDING, atol=0).all())
