"""Where any shape will do, a misread file still gives numbers. Its header shows the fault."""

import re
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

from nx_csdp._readers.cells import from_text
from nx_csdp._readers.labels import folded, some, tidied
from nx_csdp._readers.tables import Table, labels_as_data

IDENTIFIER = re.compile(
    r"(?i:#|(.*[\W_])?(id|nr)\.?|.+[\W_]no\.?|no\.|index|idx|node|level_0|__index_level_0__)"
    r"|No|.*[a-z]I[dD]"
)
# pandas and polars tell a repeated name from the first by one of these endings.
REPEAT = re.compile(r"(.+)(\.[1-9]\d*|_duplicated_\d+)")
YEARS = range(1900, 2101)
# A table with more columns holds words or other features, whose names may be anything.
MOST_NAMED_COLUMNS = 20
# Fewer numbers than this may rise by chance.
LONG_RISE = 5


def check_header(table: Table, columns_are_nodes: bool) -> None:
    """An array has no names to go by, and passes."""
    if table.frame is None:
        return
    if not table.rows and table.cells.dtype == object:
        # A selection of no rows keeps its types, and may be meant. A file's columns have none.
        raise ValueError(f"the table has no rows, only the header {some(table.columns)}")
    if table.frame.header_is_named:
        return
    _check_not_lost(table, columns_are_nodes)
    if columns_are_nodes:
        check_no_repeats(table)
    if len(table.columns) <= MOST_NAMED_COLUMNS and {"source", "target"} <= set(
        map(folded, table.columns)
    ):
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


def _check_not_lost(table: Table, columns_are_nodes: bool) -> None:
    """In a file with no header line, the first row's numbers become the names, as text."""
    assert table.frame is not None
    numbers, corner = list(map(_numeral, table.columns)), table.frame.index_names[0]
    if not numbers or None in numbers:
        return
    if corner is None and table.rows != list(range(len(table.rows))):
        return  # The index has an empty name, and a row of data would have had a label there.
    corner_is_label = corner is not None and {_form(corner)} == set(map(_form, table.rows))
    if numbers == list(range(len(numbers))) and not corner_is_label:
        return
    if corner_is_label or not _number_the_columns(numbers, corner is not None, columns_are_nodes):
        repeated = _repeated_name(table) if columns_are_nodes else None
        raise ValueError(
            f"the column names ({some(table.columns)}) read like a row of data"
            + (f", and have {repeated[1]!r} as a repeated label" if repeated else "")
            + "; if the file has no header line, pass header=None to read_csv, and if they are "
            "names, say so with table.rename_axis(columns='name')"
        )


def _number_the_columns(numbers: list[Any], has_corner: bool, columns_are_nodes: bool) -> bool:
    """Nodes may bear any whole numbers. The numbers of features rise, as years do."""
    rising = all(one < other for one, other in pairwise(numbers))
    if rising and len(numbers) >= LONG_RISE:
        return True
    if not all(type(number) is int and number >= 0 for number in numbers):
        return False
    if columns_are_nodes:
        return len(set(numbers)) == len(numbers)
    counting = numbers == list(range(1, len(numbers) + 1))
    years = all(number in YEARS for number in numbers)
    return rising and (counting or years or len(numbers) + has_corner > 3)


def _numeral(name: Hashable) -> float | None:
    if not isinstance(name, str):
        return None
    number = from_text(name)
    if isinstance(number, str) and (repeated := REPEAT.fullmatch(name)):
        number = from_text(repeated[1])
    return None if isinstance(number, str) else number


def _form(label: Hashable) -> Hashable:
    """The same for labels of one series, such as A, B or p1, p2 or 7, 12."""
    text = re.sub(r"-?\d+(\.\d+)?", "0", tidied(label))
    return re.sub(r"\b[a-z](?![^\W\d])", "a", re.sub(r"\b[A-Z](?![^\W\d])", "A", text))


def _is_named_as_labels(table: Table, at: int) -> bool:
    """Named like ``id``, or the only word in a header of numbers."""
    name, width = table.columns[at], len(table.columns)
    if not isinstance(name, str) or width < 2 or (at > 0 and width > MOST_NAMED_COLUMNS):
        return False
    if at == 0 and width > 2 and _numeral(name) is None:
        return bool(IDENTIFIER.fullmatch(tidied(name))) or None not in map(
            _numeral, table.columns[1:]
        )
    return bool(IDENTIFIER.fullmatch(tidied(name)))


def _could_be_labels(values: list[Any]) -> bool:
    numbers = list(map(from_text, values))
    whole = all(isinstance(number, int | float) and number % 1 == 0 for number in numbers)
    return whole and len(set(numbers)) == len(numbers) > 1
