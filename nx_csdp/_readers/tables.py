"""Read arrays, nested lists and tables, and explain the usual signs of a misread file."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._readers.cells import IN_SECONDS, is_empty, is_text, may_be_rounded, read_numbers
from nx_csdp._readers.frames import Frame, frame_of
from nx_csdp._readers.labels import Labels

# What pandas and polars call a column with nothing in its header.
UNNAMED = re.compile(r"Unnamed: \d+|(_duplicated_\d+)?")


@dataclass(frozen=True)
class Table:
    cells: NDArray[Any]  # Real numbers, or objects that are yet to be read.
    rows: Labels
    columns: Labels
    frame: Frame | None = None  # None for an array, which has no names.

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
                return f"; {shifted_error(label)}"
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

    def check_not_shifted(self) -> None:
        """Refuse an empty last column beside an index that has labels but no name."""
        if self.frame is None or any(self.frame.index_names) or not self.cells.size:
            return
        if all(map(is_empty, self.cells[:, -1])) and self.rows != list(range(len(self.rows))):
            raise shifted_error(self.columns[-1])


def shifted_error(column: Hashable) -> ValueError:
    """Return the error for an empty column, whose likely cause is a separator at each line's end.

    Where each line has one field more than the header, pandas takes the first for an index.
    """
    return ValueError(
        f"the column {column!r} is empty; if the file's lines end with a separator, which shifts "
        "the columns, pass index_col=False to read_csv, and if not, fill or remove that column"
    )


def labels_as_data(column: Hashable) -> str:
    return (
        f"; the column {column!r} looks like labels read as data: make it the index, "
        "as with index_col= in read_csv, or leave it out"
    )


def _are_names(cells: NDArray[Any]) -> bool:
    """True if the cells that are not empty all hold words, and no two are alike."""
    if cells.dtype != object:
        return False
    filled = [cell for cell in cells.tolist() if not is_empty(cell)]
    named = all(is_text(cell) and re.search(r"[^\W\d]", cell) for cell in filled)
    return named and len(set(filled)) == len(filled) > min(1, len(cells) - 1)


def read_table(data: Any, expected: str) -> Table:
    """``expected`` says what the caller should have given. An array of numbers is not copied."""
    if frame := frame_of(data):
        table = Table(frame.cells(), frame.rows, frame.columns, frame)
        check_split(table)
        return _without_blank_lines(table)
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
    if kind in "UT" or (isinstance(data, list | tuple) and may_be_rounded(cells)):
        return np.array(data, dtype=object)
    return cells


def check_split(table: Table) -> None:
    """Refuse a file that was split in the wrong places, or whose header is not its first line."""
    assert table.frame is not None
    names = [name for name in [*table.frame.index_names, *table.columns[:2]] if name]
    header = " ".join(map(str, names))
    if header.lower().startswith("sep="):
        raise ValueError('the table begins with "sep="; pass skiprows=1 and that sep= to read_csv')
    if len(table.columns) < 2 and table.rows:
        _check_one_column(table, header)
    lines = zip(table.columns, table.cells.T, strict=True)
    unnamed = [name for name, cells in lines if is_unnamed(name) and not all(map(is_empty, cells))]
    if unnamed == table.columns[:1] != table.columns:
        raise ValueError(f"the first column has no name{labels_as_data(unnamed[0])}")
    if unnamed:
        raise ValueError(
            f"the column {unnamed[-1]!r} holds data but has no name; if a title or another row "
            "stands above the header, pass over it with header= or skiprows= in read_csv"
        )


def _check_one_column(table: Table, header: str) -> None:
    """Refuse a table of one column that comes from the wrong separator or from a title row.

    With the wrong separator all of a line lands in one cell: the column's, or the index's.
    """
    assert table.frame is not None
    label = table.rows[0]
    line = table.cells[0, 0] if table.columns else label
    separators = [mark for mark in ";\t|," if mark in header and mark in f"{label} {line}"]
    fields = str(line).split() if is_text(line) else []
    if separators or (" " in header and len(fields) > 1 and not is_text(fields[-1])):
        separator = repr(separators[0]) if separators else r"r'\s+'"
        raise ValueError(
            f"the table's columns were not told apart: its header is {header[:60]!r}; "
            f"pass sep={separator} to read_csv"
        )
    # Below a line of one cell, pandas takes all but the last column for the index.
    unnamed = not any(table.frame.index_names)
    if unnamed and isinstance(label, tuple) and (is_text(line) or is_empty(label[0])):
        raise ValueError(
            f"the table's header is {header!r}, which looks like a title row above the true "
            "one; pass over it with skiprows= in read_csv"
        )


def is_unnamed(label: Any) -> bool:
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
            if (is_empty(label) or is_unnamed(label)) and all(map(is_empty, lines[at]))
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
        # pandas reads integer labels as floats if one label is empty. Undo that.
        rows = [
            int(label) if isinstance(label, float) and label.is_integer() else label
            for label in rows
        ]
    return replace(
        table, cells=table.cells[:height, :width], rows=rows, columns=table.columns[:width]
    )
