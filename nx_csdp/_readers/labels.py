"""Match a square table's columns to its rows, as a person would."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

from nx_csdp._readers.cells import from_text
from nx_csdp._readers.tables import Labels, Table
from nx_csdp._readers.warn import warn

LABELS_SHOWN = 3


def trimmed(label: Any) -> str:
    return unicodedata.normalize("NFC", str(label)).strip().strip("\ufeff")


def folded(label: Any) -> Hashable:
    """The same for labels that differ only in case, outer spaces, or as 7 does from "7"."""
    return from_text(trimmed(label).casefold())


# From the strictest. A looser one may make two labels one.
FOLDS: tuple[Callable[[Any], Hashable], ...] = (
    lambda label: label,
    trimmed,
    lambda label: from_text(trimmed(label)),
    lambda label: trimmed(label).casefold(),
    folded,
)


def are_positions(labels: Labels) -> bool:
    return isinstance(labels, range) or list(map(str, labels)) == list(map(str, range(len(labels))))


def distinct_labels(labels: Labels, noun: str) -> Labels:
    """The labels of one axis or, if they cannot name its lines, the positions."""
    if isinstance(labels, range) or labels == list(range(len(labels))):
        return range(len(labels))
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            warn(f"{count} {noun}s have the label {label!r}, so all are known by position instead")
            return range(len(labels))
    return labels


def _places(wanted: Labels, labels: Labels) -> list[int] | None:
    """Where each of ``wanted`` is among as many ``labels``, if the two match one to one."""
    for fold in FOLDS:
        place = {fold(label): at for at, label in enumerate(labels)}
        order = [place.get(fold(label), -1) for label in wanted]
        if sorted(order) == list(range(len(wanted))):
            return order
    return None


def same_columns(first: Labels, second: Labels) -> list[int]:
    """The order that puts a second table's columns in step with the first's."""
    if (order := _places(first, second)) is not None:
        return order
    place = {folded(label): at for at, label in enumerate(second)}
    if any(place.get(folded(label), at) != at for at, label in enumerate(first)):
        raise ValueError(
            f"the columns of X ({some(first)}) and of Y ({some(second)}) do not match; give them "
            "the same names"
        )
    return list(range(len(first)))


def matched(table: Table) -> Table:
    """The table with its columns in the order of its rows, and the nodes' labels on both."""
    rows, columns = table.rows, table.columns
    if isinstance(rows, range):
        return table
    if (order := _places(rows, columns)) is not None:
        cells = table.cells if order == sorted(order) else table.cells[:, order]
        labels = distinct_labels(rows, "row")
        return Table(cells, labels, labels)
    if set(rows) == set(columns):
        repeated = Counter(rows).most_common(1)[0][0]
        raise ValueError(f"the table has the label {repeated!r} more than once; rename one")
    if are_positions(rows):
        labels = distinct_labels(columns, "column")
    elif are_positions(columns):
        labels = distinct_labels(rows, "row")
    else:
        labels = _mismatched(rows, columns)
    return Table(table.cells, labels, labels)


def _mismatched(rows: Labels, columns: Labels) -> Labels:
    """Warn, and give the labels to go by. Those that the axes do share must be in step."""
    shared = set(map(folded, rows)) & set(map(folded, columns))
    if not shared:
        warn(
            f"the table's rows ({some(rows)}) and columns ({some(columns)}) have unrelated labels, "
            "so row i and column i are read as one node; if they are different things, such as "
            "workers and tasks, pass nx_csdp.Bipartite(table)"
        )
        return range(len(rows))
    differing = [
        pair for pair in zip(rows, columns, strict=True) if folded(pair[0]) != folded(pair[1])
    ]
    if any(folded(row) in shared or folded(column) in shared for row, column in differing):
        raise ValueError(
            f"the table's columns are not in the order of its rows, and cannot be matched to them"
            f"{unmatched(rows, columns) or '; two labels differ only in case or spaces'}; "
            "rename them, or if they are different things pass nx_csdp.Bipartite(table)"
        )
    row, column = differing[0] if differing else (rows[0], columns[0])
    warn(
        f"the table's row {row!r} has the column {column!r} in its place, and the two are read "
        "as one node; give them one name, or if rows and columns are different things pass "
        "nx_csdp.Bipartite(table)"
    )
    return distinct_labels(rows, "row")


def unmatched(rows: Labels, columns: Labels) -> str:
    """The labels that only one axis has, as the end of a message."""
    ending = ""
    for noun, own, others in (("column", rows, columns), ("row", columns, rows)):
        known = set(map(folded, others))
        if lone := [label for label in own if folded(label) not in known]:
            ending += f"; no {noun} has the label {some(lone)}"
    return ending


def some(labels: Labels) -> str:
    shown = ", ".join(map(repr, labels[:LABELS_SHOWN]))
    return f"{shown}, ..." if len(labels) > LABELS_SHOWN else shown
