"""A square table: its columns are matched to its rows by label."""

from dataclasses import replace
from typing import Any

import numpy as np

from nx_csdp._readers.cells import is_text
from nx_csdp._readers.edge_table import ENDS
from nx_csdp._readers.header import check_no_repeats
from nx_csdp._readers.labels import Labels, are_positions, folded, node_labels, places, some
from nx_csdp._readers.tables import Table, labels_as_data, read_table

EXPECTED = "data must be a graph, Points, Bipartite, or a square matrix of real numbers"
OTHER_ENDS = ({"from", "to"}, {"src", "dst"}, {"origin", "destination"}, {"node1", "node2"})


def square_table(data: Any) -> Table:
    """A table with the nodes' labels on both axes, and nothing unreadable on its diagonal."""
    table = read_table(data, EXPECTED)
    if _lists_edges(table):
        raise ValueError(
            f"the table, with the columns {some(table.columns)}, looks like a list of edges; "
            "name the columns of their ends source and target"
        )
    if _lists_edges_with_no_header(table):
        raise ValueError(
            f"the column names ({some(table.columns)}) read like an edge; if the file lists edges "
            'and has no header line, pass header=None, names=["source", "target", "weight"] to '
            "read_csv"
        )
    if len(table.rows) != len(table.columns):
        raise not_square(table.cells.shape, _why_not_square(table))
    if table.frame is not None:
        table = _matched(table)
    if table.cells.dtype != object:
        return table
    cells = table.cells.copy()
    np.fill_diagonal(cells, 0)
    return replace(table, cells=cells)


def _lists_edges(table: Table) -> bool:
    if table.frame is None:
        return False
    names = set(map(folded, table.columns)) - set(map(folded, table.rows))
    # Columns named u and v, with no others, may well be the nodes of a square matrix.
    lettered = names >= {"u", "v"} and ("weight" in names or len(table.rows) != len(table.columns))
    one_end = "weight" in names and not names.isdisjoint(ENDS)
    return lettered or one_end or any(names >= ends for ends in OTHER_ENDS)


def _lists_edges_with_no_header(table: Table) -> bool:
    """Does the header read as an edge (two names and a numeral), as do the rows below it?"""
    if len(table.columns) != 3 or not table.rows or not isinstance(table.columns[2], str):
        return False
    ends = [*table.columns[:2], *table.cells[0, :2]]
    return all(map(is_text, ends)) and not is_text(table.columns[2])


def not_square(shape: tuple[int, ...], cause: str = "") -> ValueError:
    return ValueError(
        f"a matrix of weights must be square, not of shape {shape}{cause}; for coordinates, use "
        "nx_csdp.Points(X), and for rows against columns nx_csdp.Bipartite(W)"
    )


def _why_not_square(table: Table) -> str:
    if table.frame is None or not table.cells.size:
        return "" if table.cells.size and table.cells.dtype != object else table.likely_cause()
    first = table.columns[0]
    numeral = isinstance(first, str) and not is_text(first)
    if not numeral and set(map(folded, table.cells[:, 0])) == set(map(folded, table.columns[1:])):
        return labels_as_data(first)
    if cause := table.likely_cause():
        return cause
    if not set(map(folded, table.columns)).isdisjoint(map(folded, table.rows)):
        cause = _unmatched(table.rows, table.columns)
    return cause + "; if the file has no header line, pass header=None to read_csv" * numeral


def _matched(table: Table) -> Table:
    """The table with its columns in the order of its rows, and the nodes' labels on both."""
    rows, columns, cells = node_labels(table.rows, "row"), table.columns, table.cells
    if (order := places(rows, columns)) is not None:
        labels, cells = rows, cells if order == sorted(order) else cells[:, order]
    elif are_positions(rows):
        check_no_repeats(table)
        labels = node_labels(columns, "column")
    elif are_positions(columns):
        labels = rows
    else:
        table.check_not_shifted()
        check_no_repeats(table)
        node_labels(columns, "column")
        raise ValueError(
            "the table's rows and columns do not have the same labels"
            f"{_unmatched(rows, columns) or '; two labels differ only in case or spaces'}; if row "
            "i and column i are one node, give them one label or pass table.to_numpy(), and if "
            "rows and columns are different things, pass nx_csdp.Bipartite(table)"
        )
    return replace(table, cells=cells, rows=labels, columns=labels)


def _unmatched(rows: Labels, columns: Labels) -> str:
    """The labels that only one axis has, as the end of a message."""
    ending = ""
    for noun, own, others in (("column", rows, columns), ("row", columns, rows)):
        known = set(map(folded, others))
        if lone := [label for label in own if folded(label) not in known]:
            ending += f"; no {noun} has the label {some(lone)}"
    return ending
