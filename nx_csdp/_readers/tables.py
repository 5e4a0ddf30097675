"""Arrays, nested lists and pandas tables, and what goes wrong when a file is read into one."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.cells import IN_SECONDS, is_empty, is_text, read_numbers
from nx_csdp._readers.totals import check_totals

Labels = Sequence[Hashable]
# What pandas calls a column with nothing in its header.
UNNAMED = re.compile(r"Unnamed: \d+")


@dataclass(frozen=True)
class Table:
    cells: NDArray[Any]  # Real numbers, or objects that are yet to be read.
    rows: Labels
    columns: Labels

    def cell_name(self, row: int, column: int) -> str:
        return f"the cell in row {self.rows[row]!r}, column {self.columns[column]!r}"

    def numbers(self) -> NDArray[Any]:
        """The cells, with NaN for the empty ones. Objects are left only for long integers."""
        if self.cells.dtype != object:
            return self.cells
        values = self.cells.ravel().tolist()
        if not set(map(type, values)) <= {int, float, bool}:
            values = [math.nan if is_empty(value) else value for value in values]

        def place(at: int) -> str:
            return f"{self.cell_name(*divmod(at, len(self.columns)))} holds"

        try:
            numbers, integer = read_numbers(values, place)
        except TypeError as error:
            raise TypeError(f"{error}{self.likely_cause()}") from None
        if integer and numbers.dtype != object and np.isfinite(numbers).all():
            numbers = numbers.astype(np.int64)
        return numbers.reshape(self.cells.shape)

    def likely_cause(self) -> str:
        """How the table's layout went wrong, as the end of a message; empty if nothing shows."""
        if not self.cells.size:
            return "; it holds no data"
        for label, cells in zip(self.columns, self.cells.T, strict=True):
            if _are_names(cells) and not all(map(_are_names, self.cells.T)):
                return labels_as_data(label)
            if all(map(is_empty, cells)):
                return f"; the column {label!r} is empty, as a separator at the lines' ends leaves"
        for row, (label, cells) in enumerate(zip(self.rows, self.cells, strict=True)):
            if all(map(is_empty, cells)):
                return f"; the row {label!r} is empty: if it is a title or a note, remove it"
            if _are_names(cells[1:]) and not _are_names(self.cells[row - 1, 1:]):
                return (
                    f"; the row {label!r} looks like a header read as data, as happens below a "
                    "title row: name the header's line with header= or skiprows= in read_csv"
                )
            if is_empty(label):
                return f"; row number {row} has no label: if it holds units or notes, remove it"
        return ""


def labels_as_data(column: Hashable) -> str:
    return (
        f"; the column {column!r} looks like labels read as data: make it the index, "
        "as with index_col= in read_csv"
    )


def _are_names(cells: NDArray[Any]) -> bool:
    """Is all that they hold text, with letters in it and no two alike?"""
    if cells.dtype != object:
        return False
    filled = [cell for cell in cells.tolist() if not is_empty(cell)]
    named = all(is_text(cell) and re.search(r"[^\W\d]", cell) for cell in filled)
    return named and len(set(filled)) == len(filled) > min(1, len(cells) - 1)


def is_pandas_table(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "index")


def read_table(data: Any, expected: str) -> Table:
    """``expected`` says what the caller should have given. An array of numbers is not copied."""
    if is_pandas_table(data):
        return _from_pandas(data)
    cells = as_array(data, expected)
    if cells.ndim != 2:
        raise ValueError(f"{expected}; got an array of shape {cells.shape}")
    return Table(cells, range(cells.shape[0]), range(cells.shape[1]))


def as_array(data: Any, expected: str) -> NDArray[Any]:
    try:
        cells = np.asarray(data)
    except ValueError:
        raise ValueError(f"{expected}; got rows of different lengths") from None
    kind = cells.dtype.kind
    if kind not in "biufOUT" or (cells.ndim == 0 and kind in "OUT"):
        got = type(data).__name__ if cells.ndim == 0 else f"one of type {cells.dtype}"
        raise TypeError(f"{expected}; got {got}" + f"; {IN_SECONDS}" * (kind == "m"))
    if kind in "UT" or (isinstance(data, list | tuple) and _may_be_rounded(cells)):
        return np.array(data, dtype=object)
    return cells


def _may_be_rounded(cells: NDArray[Any]) -> bool:
    """NumPy makes floats of long integers that stand beside an infinity, or pass 63 bits."""
    return cells.dtype.kind == "f" and bool(
        (np.isfinite(cells) & (np.abs(cells) >= EXACT_INTEGERS)).any()
    )


def _from_pandas(frame: Any) -> Table:
    check_header(frame)
    table = Table(_cells_of(frame), list(frame.index), list(frame.columns))
    check_names(table, frame.index.name)
    table = _without_blank_lines(table)
    check_totals(table.rows, table.cells, "row")
    check_totals(table.columns, table.cells.T, "column")
    return table


def _cells_of(frame: Any) -> NDArray[Any]:
    """A nullable type is read as its plain one. Objects keep integers exact beside empty cells."""
    given = set(frame.dtypes)
    plain = {getattr(dtype, "numpy_dtype", dtype) for dtype in given}
    kinds = {dtype.kind if isinstance(dtype, np.dtype) else "O" for dtype in plain}
    cells = None
    if kinds <= set("biuf"):
        if all(isinstance(dtype, np.dtype) for dtype in given):
            cells = np.asarray(frame)
        elif kinds == {"f"}:
            cells = frame.to_numpy(np.result_type(*plain), na_value=np.nan)
        elif not frame.isna().to_numpy().any():
            cells = frame.to_numpy(np.result_type(*plain))
    if cells is None or (kinds != {"f"} and _may_be_rounded(cells)):
        return frame.astype(object).to_numpy()
    return cells


def check_names(table: Table, corner: Hashable) -> None:
    lines = zip(table.columns, table.cells.T, strict=True)
    unnamed = [
        label for label, cells in lines if _is_unnamed(label) and not all(map(is_empty, cells))
    ]
    if unnamed == table.columns[:1] != table.columns:
        raise ValueError(f"the first column has no name{labels_as_data(unnamed[0])}")
    if unnamed and "sep=" in str([corner, table.columns[0]]).lower():
        raise ValueError('the table begins with a line "sep="; pass skiprows=1 to read_csv')
    if unnamed:
        raise ValueError(
            f"the column {unnamed[-1]!r} holds data but has no name; if a title or another row "
            "stands above the header, pass over it with header= or skiprows= in read_csv"
        )


def check_header(frame: Any) -> None:
    """A file that is split in the wrong places leaves one column, or none but the index."""
    if frame.shape[1] > 1:
        return
    header = " ".join(str(name) for name in [*frame.index.names, *frame.columns] if name)
    if header.lower().startswith("sep="):
        raise ValueError(
            f"the table begins with the line {header!r}; pass skiprows=1 and that sep= to read_csv"
        )
    first = " ".join(str(value) for value in [*frame.index[:1], *frame.to_numpy()[:1].flat])
    # All of a line lands in one cell: the only column's, or else the index's.
    line = frame.iloc[:1, 0] if frame.shape[1] else frame.index[:1]
    for separator in ";\t|,":
        if separator in header and separator in first:
            raise ValueError(
                f"the table's columns were not told apart: its header is {header[:60]!r}; "
                f"pass sep={separator!r} to read_csv"
            )
    fields = "".join(filter(is_text, line)).split()
    if len(header.split()) > 1 and len(fields) > 1 and not is_text(fields[-1]):
        raise ValueError(
            f"the table's columns were not told apart: its header is {header[:60]!r}; "
            r"pass sep=r'\s+' to read_csv"
        )
    # Below a line of one cell, pandas takes all but the last column for the index.
    if (
        frame.index.nlevels > 1
        and frame.size
        and not any(frame.index.names)
        and (is_text(frame.iat[0, 0]) or is_empty(frame.index[0][0]))
    ):
        raise ValueError(
            f"the table's header is {header!r}, which looks like a title row above the true "
            "one; pass over it with skiprows= in read_csv"
        )


def _is_unnamed(label: Any) -> bool:
    return isinstance(label, str) and bool(UNNAMED.fullmatch(label))


def _without_blank_lines(table: Table) -> Table:
    """Drop the last rows and columns if they have neither label nor content.

    Dropping others would shift the positions by which `Solution.edges` names the nodes.
    """
    lengths = []
    for noun, labels, lines in (
        ("row", table.rows, table.cells),
        ("column", table.columns, table.cells.T),
    ):
        blank = [
            at
            for at, label in enumerate(labels)
            if (is_empty(label) or _is_unnamed(label)) and all(map(is_empty, lines[at]))
        ]
        lengths.append(len(labels) - len(blank))
        if blank and blank[0] < lengths[-1]:
            raise ValueError(
                f"the table has an empty {noun} with no label, at position {blank[0]}; remove it, "
                "or if it comes before the header or the labels, pass over it in read_csv"
            )
    height, width = lengths
    rows = table.rows[:height]
    if height < len(table.rows):
        # The empty labels made floats of the integers among them.
        rows = [
            int(label) if isinstance(label, float) and label.is_integer() else label
            for label in rows
        ]
    return Table(table.cells[:height, :width], rows, table.columns[:width])
