"""Check a table's header for signs of a misread file.

Points and `Bipartite` accept any shape, so a misread file would still give numbers.
"""

import re
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

from nx_csdp._readers.cells import from_text, is_text
from nx_csdp._readers.labels import are_positions, folded, some, summary_error, tidied
from nx_csdp._readers.tables import Table, labels_as_data

IDENTIFIER = re.compile(
    r"(?i:#|(.*[\W_])?(id|nr)\.?|.+[\W_]no\.?|no\.|index|idx|node|level_0|__index_level_0__)"
    r"|No|.*[a-z]I[dD]"
)
# pandas and polars tell a repeated name from the first by one of these endings.
REPEAT = re.compile(r"(.+)(\.[1-9]\d*|_duplicated_\d+)")
# A table's last row or column with such a name is taken for a summary of the others.
SUMMARY_OF = re.compile(r"(Total|Average) .+")
YEARS = set(range(1900, 2101))
# A table with more columns holds words or other features, whose names may be anything.
MOST_NAMED_COLUMNS = 20
# A rising header of at least this many numbers is taken for names. Fewer may rise by chance.
LONG_RISE = 5


def check_header(table: Table, columns_are_nodes: bool) -> None:
    """Raise `ValueError` if the header shows a misread file. An array has none, and passes."""
    if table.frame is None:
        return
    if not table.rows and table.cells.dtype == object:
        # An empty table with typed columns is a deliberate selection. A misread file has no types.
        raise ValueError(f"the table has no rows, only the header {some(table.columns)}")
    for noun, labels in [("row", table.rows)] + [("column", table.columns)] * columns_are_nodes:
        if len(labels) > 1 and SUMMARY_OF.fullmatch(str(labels[-1])):
            raise summary_error(f"the {noun} {labels[-1]!r}")
    if table.frame.header_is_named:
        return
    _check_not_lost(table, table.frame.index_names[0], columns_are_nodes)
    if columns_are_nodes:
        check_no_repeats(table)
    narrow = len(table.columns) <= MOST_NAMED_COLUMNS
    if narrow and {"source", "target"} <= set(map(folded, table.columns)):
        raise ValueError(
            "the table has the columns source and target; if it lists edges, pass it to solve as "
            "it stands, and if not, pass table.to_numpy()"
        )
    for at, name in enumerate(table.columns[:MOST_NAMED_COLUMNS]):
        if _is_named_as_labels(table, at) and _could_be_labels(table.cells[:, at].tolist()):
            raise ValueError(
                f"each row has a number of its own{labels_as_data(name)}; if it is data, rename it"
            )


def check_no_repeats(table: Table) -> None:
    if repeated := _repeated_name(table):
        raise ValueError(
            f"the columns {repeated[1]!r} and {repeated[0]!r} are what a repeated label in a file "
            "becomes; remove the repeat, or if they are different, rename one"
        )


def _repeated_name(table: Table) -> re.Match[str] | None:
    names = {name: None for name in table.columns if isinstance(name, str)}
    matches = (REPEAT.fullmatch(name) for name in names if name.endswith((".1", "_0")))
    return next((match for match in matches if match and match[1] in names), None)


def _check_not_lost(table: Table, corner: Hashable, columns_are_nodes: bool) -> None:
    """Refuse a header that is really the first row of data, as in a file with no header line.

    ``corner`` is the index's name. In such a file it is the first row's label.
    """
    numbers = [number for number in map(_numeral, table.columns) if number is not None]
    if not numbers or len(numbers) < len(table.columns):
        return
    if corner is None and table.rows != list(range(len(table.rows))):
        return  # The index has an empty name, and a row of data would have had a label there.
    in_series = corner is not None and {_form(corner)} == set(map(_form, table.rows))
    if in_series or not _number_the_columns(numbers, corner, columns_are_nodes):
        repeated = _repeated_name(table) if columns_are_nodes else None
        raise ValueError(
            f"the column names ({some(table.columns)}) read like a row of data"
            + (f", and have {repeated[1]!r} as a repeated label" if repeated else "")
            + "; if the file has no header line, pass header=None to read_csv, and if they are "
            "names, say so with table.rename_axis(columns='name')"
        )


def _number_the_columns(numbers: list[float], corner: Hashable, columns_are_nodes: bool) -> bool:
    count, rising = len(numbers), all(one < other for one, other in pairwise(numbers))
    if rising and count >= LONG_RISE:
        return True
    if not all(type(number) is int and number >= 0 for number in numbers):
        return False
    # Columns that are nodes may be named by any numbers, such as the ids of papers.
    if columns_are_nodes:
        return len(set(numbers)) == count
    counting = numbers[0] in (0, 1) and numbers[-1] == numbers[0] + count - 1
    # A word in lower case heads a column, where one with a capital may well name a point.
    headed = count > 2 and isinstance(corner, str) and corner.islower()
    return rising and (counting or headed or set(numbers) <= YEARS)


def _numeral(name: Hashable) -> float | None:
    if not isinstance(name, str):
        return None
    number = from_text(name)
    if isinstance(number, str) and (repeated := REPEAT.fullmatch(name)):
        number = from_text(repeated[1])
    return None if isinstance(number, str) else number


def _form(label: Hashable) -> Hashable:
    """Return a pattern shared by the labels of one series, such as A, B or p1, p2 or 7, 12."""
    text = re.sub(r"-?\d+(\.\d+)?", "0", tidied(label))
    return re.sub(r"\b[a-z](?![^\W\d])", "a", re.sub(r"\b[A-Z](?![^\W\d])", "A", text))


def _is_named_as_labels(table: Table, at: int) -> bool:
    """Is a column named like ``id``, or by the only word in a header of numbers?"""
    name, width = table.columns[at], len(table.columns)
    if not isinstance(name, str) or width < 2 or (at > 0 and width > MOST_NAMED_COLUMNS):
        return False
    if IDENTIFIER.fullmatch(tidied(name)):
        return True
    leads = at == 0 and width > 2 and is_text(name) and are_positions(table.rows)
    return leads and None not in map(_numeral, table.columns[1:])


def _could_be_labels(values: list[Any]) -> bool:
    numbers = list(map(from_text, values))
    whole = all(isinstance(number, int | float) and number % 1 == 0 for number in numbers)
    return whole and len(set(numbers)) == len(numbers) > 1
