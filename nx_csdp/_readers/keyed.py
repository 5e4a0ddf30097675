"""Read values that are keyed by node: a mapping, or a column whose index names the nodes."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from nx_csdp._readers.cells import from_text, is_empty, is_text
from nx_csdp._readers.frames import frame_of
from nx_csdp._readers.labels import Labels, check_summaries, node_labels
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.tables import Table, check_split, labels_as_data


@dataclass(frozen=True)
class Column:
    labels: Labels
    values: list[Any]
    name: Hashable
    index_name: Hashable

    @property
    def is_unlabelled(self) -> bool:
        """Is the index pandas' default, 0, 1, 2, ...?"""
        return self.index_name is None and self.labels == list(range(len(self.labels)))

    def items(self) -> Iterable[tuple[Any, Any]]:
        return zip(self.labels, self.values, strict=True)


def numbered(given: Any, nodes: Nodes, argument: str) -> dict[int, Any]:
    """Return the values of a mapping or a `Column`, keyed by node number in place of label."""
    pairs = list(given.items())
    named = nodes.find([key for key, _ in pairs], argument)
    if len(set(named)) < len(named):
        repeated = nodes.labels[Counter(named).most_common(1)[0][0]]
        raise ValueError(f"{argument} names {nodes.noun} {repeated!r} more than once")
    return {number: value for number, (_, value) in zip(named, pairs, strict=True)}


def column_of(given: Any, nodes: Nodes, argument: str) -> Column | None:
    """A pandas Series or a table of one column, less its empty rows. None for anything else."""
    frame = frame_of(given)
    is_series = frame is None and hasattr(given, "iloc")
    if not (frame := frame_of(given.to_frame(str(given.name))) if is_series else frame):
        return None
    columns = [frame.column(at) for at in range(len(frame.columns))]
    filled = [at for at, values in enumerate(columns) if not all(map(is_empty, values))]
    if len(filled) != 1 and len(columns) != 1:
        check_split(Table(frame.cells(), frame.rows, frame.columns, frame))
        raise TypeError(
            f"{argument} is a table of {len(filled)} columns; pass the one that holds the "
            f"{'penalties' if argument == 'optional' else 'values'}, with the {nodes.noun}s as "
            "its index, or pass a dict"
        )
    (at,) = filled or [0]
    rows = [row for row in zip(frame.rows, columns[at], strict=True) if not all(map(is_empty, row))]
    labels, values = [label for label, _ in rows], [value for _, value in rows]
    column = Column(
        labels, values, given.name if is_series else frame.columns[at], frame.index_names[0]
    )
    if rows and column.index_name is not None and all(map(is_text, values)) and nodes.knows(values):
        raise TypeError(f"{argument} holds no numbers{labels_as_data(column.name)}")
    if not nodes.knows(labels):
        check_split(Table(frame.cells(), frame.rows, frame.columns, frame))
        strangers = [label for label in labels if not nodes.knows([label])]
        check_summaries(strangers, "row")
        if any(map(is_empty, strangers)):
            node_labels(labels, "row")
    _check_header_is_no_row(column, nodes, argument)
    return column


def _check_header_is_no_row(column: Column, nodes: Nodes, argument: str) -> None:
    """Refuse a header that is really a row: a node as the index's name, a value as the column's."""
    if not isinstance(column.name, str) or is_text(column.name):
        return
    corner = {column.index_name, from_text(column.index_name)} - {None}
    if corner.isdisjoint(column.labels) and max(nodes.by_label(list(corner)), default=-1) >= 0:
        raise ValueError(
            f"in {argument}, the header {column.index_name!r}, {column.name!r} reads like a row of "
            "data; if the file has no header line, pass header=None to read_csv, and if it has "
            "one, pass column.to_dict()"
        )
