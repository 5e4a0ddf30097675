"""Where any shape will do, a misread file still gives numbers. These are the signs of one."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._readers.cells import from_text, nearest_floats
from nx_csdp._readers.labels import folded, some
from nx_csdp._readers.tables import Table, is_pandas_table, labels_as_data
from nx_csdp._readers.totals import is_like
from nx_csdp._readers.warn import warn

IDENTIFIER = re.compile(
    r"(?i:#|(.*[\W_])?(id|no|nr|index|idx)\.?|key|node|row|level_0)|.*[a-z]I[dD]"
)
AXIS = re.compile(r"[xyz]|lat(itude)?|lon(g|gitude)?|lng|east(ing)?|north(ing)?", re.IGNORECASE)
# pandas tells a repeated name from the first by such an ending.
REPEAT = re.compile(r"(?<=\d)\.\d+$")
# Fewer numbers than this may run in steps of 1 by chance.
LONG_COUNT = 5


def check_layout(data: Any, table: Table, numbers: NDArray[Any]) -> None:
    """``table`` and its ``numbers`` were read from ``data``. An array has no names to go by."""
    if not is_pandas_table(data) or not table.columns:
        return
    if not table.rows:
        # A selection of no rows keeps its types, and may be meant. A file's columns have none.
        message = f"the table has no rows, only the header {some(table.columns)}"
        if all(dtype.kind == "O" for dtype in data.dtypes):
            raise ValueError(message)
        warn(message)
        return
    if numbers.dtype == object:
        numbers = nearest_floats(numbers.ravel()).reshape(numbers.shape)
    if data.columns.name is None and _header_is_data(table, numbers, data.index.name):
        warn(
            f"the column names ({some(table.columns)}) look like data, as when a file has no "
            "header line and its first row is taken for one; if so, pass header=None to read_csv"
        )
    if {"source", "target"} <= set(map(folded, table.columns)):
        warn("the table looks like a list of edges; if it is, pass it to solve as it stands")
    for at, name in enumerate(table.columns):
        if sign := _sign_of_labels(table, at, numbers[:, at]):
            warn(f"{sign}{labels_as_data(name)}")
    on_axis = _is_axis(data.index.name) and data.index.dtype.kind in "iuf"
    if on_axis and any(map(_is_axis, table.columns)):
        warn(
            f"the index {data.index.name!r} looks like a coordinate read as labels; if the "
            "file has no column of labels, read it without index_col="
        )


def _is_axis(name: Hashable) -> bool:
    return isinstance(name, str) and bool(AXIS.fullmatch(name.strip()))


def _header_is_data(table: Table, numbers: NDArray[Any], corner: Hashable) -> bool:
    """``corner`` names the index: in a file with no header, it is the first row's label."""
    values = list(map(_as_number, table.columns))
    if None in values or list(table.columns) == list(range(len(values))):
        return False
    if corner is None and list(table.rows) != list(range(len(table.rows))):
        return False
    like = is_like(corner, table.rows) if corner is not None and len(table.rows) > 1 else None
    if like is not None:
        return like
    header = nearest_floats(values)
    low, high = numbers.min(axis=0).astype(float), numbers.max(axis=0).astype(float)
    with np.errstate(over="ignore", invalid="ignore"):
        among_data = bool(((2 * low - high <= header) & (header <= 2 * high - low)).all())
        steps = np.diff(header)
    if set(map(type, values)) == {int} and (steps > 0).all():
        # Rising integers number the columns, unless they are few enough to rise by chance.
        counting = (steps == 1).all() and (len(values) > 2 or values[0] in (0, 1))
        return among_data and len(values) <= 3 and not counting
    return among_data or len(values) <= 3


def _as_number(name: Hashable) -> float | None:
    value = from_text(name)
    if isinstance(value, str):
        value = from_text(REPEAT.sub("", value))
    return value if type(value) in (int, float) else None


def _sign_of_labels(table: Table, at: int, values: NDArray[Any]) -> str:
    """Why a column seems to name the rows; empty if it does not."""
    name, count = table.columns[at], len(values)
    if count < 3 or len(table.columns) < 2 or _is_axis(name):
        return ""
    named = isinstance(name, str) and bool(IDENTIFIER.fullmatch(name.strip()))
    if not named and float(values[-1]) - float(values[0]) != count - 1:
        return ""
    values = values.astype(np.float64)
    if not (np.isfinite(values) & (values == np.floor(values))).all():
        return ""
    if named:
        return "each row has a number of its own" if len(np.unique(values)) == count else ""
    if len(table.columns) < 3 or not (np.diff(values) == 1).all():
        return ""
    if isinstance(name, str) and re.search(r"[^\W\d]{2}", name):
        leading = at == 0 and values[0] in (0, 1) and list(table.rows) == list(range(count))
        likely = leading or count >= LONG_COUNT
    else:
        likely = at == 0 and values[0] == 1 and count >= LONG_COUNT
    return "a column counts the rows" if likely else ""
