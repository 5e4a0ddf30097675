"""Convert the Python objects and text of graphs and tables to numbers."""

import math
import numbers
import re
import sys
from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.weights import EXACT_INTEGERS

INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
FLOAT = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
# Patterns of text that is no plain numeral, each with its likely cause. The first match counts.
CAUSES = {
    r"[+-]?[1-9]\d{0,2},\d{3}": 'a decimal or thousands comma: pass decimal="," or thousands=","',
    r"[+-]?\d*,\d+(e[+-]?\d+)?": 'a decimal comma: pass decimal="," to read_csv',
    r"[+-]?\d{1,3}([,.'\s]\d{3})+([.,]\d+)?": "marks for thousands: pass thousands= to read_csv",
    r"[^\x00-\x7f]*[^\x00-\x7f\D][^\x00-\x7f]*": "digits of another width or script: retype it",
    r"#.+": "an error left by a spreadsheet's formula: mend it there",
    r"\W+|n\.?/?a\.?|nan|null|none": "a mark for a missing value",
    r"\D*\d[\d.,\s]*\D*": "a unit or a note beside the number: remove it",
}
# The soft hyphen, the zero-width spaces and joiners, the marks of direction, the byte order mark.
INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
IN_SECONDS = 'give each duration as a number, as by dividing it by np.timedelta64(1, "s")'


def is_number(value: Any) -> bool:
    """Is it a real number? Booleans and durations are refused, though they pass for integers."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)


def from_text(value: Any) -> Any:
    """The number that a plain numeral stands for. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    if INTEGER.fullmatch(text):
        return int(text)
    return float(text) if FLOAT.fullmatch(text) else value


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return not INVISIBLE.sub("", value).strip()
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_text(value: Any) -> bool:
    """Is it a string that is neither a numeral nor blank?"""
    return isinstance(from_text(value), str) and not is_empty(value)


def may_be_rounded(cells: NDArray[Any]) -> bool:
    """Might these floats be rounded integers?

    NumPy makes floats of long integers that stand beside an infinity, or pass 63 bits.
    """
    return cells.dtype.kind == "f" and bool(
        (np.isfinite(cells) & (np.abs(cells) >= EXACT_INTEGERS)).any()
    )


def read_numbers(values: Sequence[Any], place: Callable[[int], str]) -> tuple[NDArray[Any], bool]:
    """Convert Python objects; also say whether all the finite ones are integers.

    The array is of floats, unless those would round integers. ``place`` begins a message about
    one of the values.
    """
    kinds = set(map(type, values))
    if any(issubclass(kind, str) for kind in kinds):
        values = list(map(from_text, values))
        kinds = set(map(type, values))
    if np.timedelta64 in kinds:
        values = _in_one_unit(values, place)
        kinds = set(map(type, values))
    wrong = {kind for kind in kinds if not issubclass(kind, numbers.Real | Decimal | np.bool_)}
    if wrong:
        at = next(at for at, value in enumerate(values) if type(value) in wrong)
        raise TypeError(f"{place(at)} {values[at]!r}{_complaint(values[at])}")
    floats = nearest_floats(values)
    finite = np.isfinite(floats)
    inexact = {kind for kind in kinds if not issubclass(kind, numbers.Integral | np.bool_)}
    if inexact and inexact != kinds:
        inexact &= set(map(type, compress(values, finite.tobytes())))
    if inexact or np.abs(floats[finite]).max(initial=0) < EXACT_INTEGERS:
        return floats, not inexact
    exact = floats.astype(object)
    exact[finite] = np.array(list(map(int, compress(values, finite.tobytes()))), dtype=object)
    return exact, True


def _in_one_unit(values: Sequence[Any], place: Callable[[int], str]) -> list[Any]:
    """NumPy's durations pass for integers. Count each in the finest of their units."""
    units = {value.dtype for value in values if isinstance(value, np.timedelta64)}
    try:
        finest = np.result_type(*units)
        length = {unit: int(np.ones((), unit).astype(finest).view(np.int64)) for unit in units}
    except (TypeError, OverflowError):
        at = next(at for at, value in enumerate(values) if isinstance(value, np.timedelta64))
        raise TypeError(
            f"{place(at)} {values[at]!r}, and other durations have no unit in common with it; "
            f"{IN_SECONDS}"
        ) from None
    counts = []
    for at, value in enumerate(values):
        if isinstance(value, np.timedelta64):
            value = math.nan if np.isnat(value) else int(value.view(np.int64)) * length[value.dtype]
        elif len(units) > 1 and value not in (0, math.inf, -math.inf):
            raise TypeError(
                f"{place(at)} {value!r}, among durations of several units; {IN_SECONDS}"
            )
        counts.append(value)
    return counts


def _complaint(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"; only real numbers will do: {IN_SECONDS}"
    if not isinstance(value, str):
        return "; only real numbers will do"
    causes = (cause for shape, cause in CAUSES.items() if re.fullmatch(shape, value.strip(), re.I))
    cause = next(causes, None)
    return f", which is no plain numeral{f'; it looks like {cause}' if cause else ''}"


def nearest_floats(values: Any) -> NDArray[np.float64]:
    """A number too large for a float becomes the largest finite one."""
    try:
        return np.fromiter(values, dtype=np.float64, count=len(values))
    except OverflowError:
        most = sys.float_info.max
        return np.array(
            [v if isinstance(v, float) else max(-most, min(v, most)) for v in values],
            dtype=np.float64,
        )
