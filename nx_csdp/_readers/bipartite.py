"""Rows against columns."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_csdp._problem.limits import ensure_room
from nx_csdp._readers.axes import same_columns
from nx_csdp._readers.dense import refuse_mask
from nx_csdp._readers.edge_table import EdgeTable
from nx_csdp._readers.frames import frame_of
from nx_csdp._readers.graphs import Graph, LongTable, read_two_sided_table
from nx_csdp._readers.header import check_header
from nx_csdp._readers.labels import Labels, node_labels
from nx_csdp._readers.metrics import Function, distances_across, read_metric
from nx_csdp._readers.nodes import rows_and_columns
from nx_csdp._readers.nonedge import read_without, refuse_nonedge
from nx_csdp._readers.points import Points, distances_of, read_coordinates
from nx_csdp._readers.rectangle import read_rectangle
from nx_csdp._readers.sparse import is_sparse, read_sparse_sides
from nx_csdp._readers.tables import read_table

EXPECTED = "W must be an array, sparse matrix or table of real numbers, with two axes"


class Bipartite:
    """Rows against columns: ``W[i, j]`` is the weight of joining row ``i`` to column ``j``.

    A degree argument is then one integer for all, or a tuple ``(rows, columns)``. The pairs in
    ``required`` and `Solution.edges` are ``(row, column)``, each counted from 0. `solve`
    must be told ``connected``, which is false for an assignment.

    Parameters
    ----------
    W : array_like, SciPy sparse matrix or pandas table
        An array is read in place, when it is solved. In a sparse matrix each stored entry is an
        edge. A table's index and columns label the two sides.

    Examples
    --------
    >>> import nx_csdp
    >>> costs = nx_csdp.Bipartite([[1, 8, 4], [6, 2, 3]])
    >>> solution = nx_csdp.solve(
    ...     costs, min_degree=(0, 1), max_degree=(2, 1), connected=False, maximize=False
    ... )
    >>> solution.weight, solution.edges.tolist()
    (6, [[0, 0], [1, 1], [1, 2]])
    """

    __module__ = "nx_csdp"

    _weights: Any  # An array, a sparse matrix, or the `Points` of both sides.
    # In place of `_weights`: the arguments of `of_table`. So a pickle names no private class.
    _table: tuple[Any, Hashable, Hashable, Hashable] | None = None
    _rows: Labels
    _columns: Labels

    def __init__(self, W: Any) -> None:
        if is_sparse(W):
            if W.ndim != 2:
                raise ValueError(f"{EXPECTED}; got the shape {W.shape}")
            self._weights, self._rows, self._columns = W, range(W.shape[0]), range(W.shape[1])
            return
        table = read_table(W, EXPECTED)
        table.check_not_shifted()
        self._weights = W if np.ma.is_masked(W) else table.numbers()
        check_header(table, columns_are_nodes=True)
        self._rows = node_labels(table.rows, "row")
        self._columns = node_labels(table.columns, "column")

    @classmethod
    def of_points(cls, X: Any, Y: Any, metric: str | Function = "euclidean") -> "Bipartite":
        """The distances from the rows of ``X`` to those of ``Y``.

        Each takes what `Points` does. Two tables' columns are matched by name. A function need not
        be symmetric here, and only with one are all the distances held.

        Examples
        --------
        >>> import nx_csdp
        >>> trips = nx_csdp.Bipartite.of_points([[0, 0], [9, 0]], [[9, 4], [0, 3]])
        >>> nx_csdp.solve(trips, 1, connected=False, maximize=False).weight
        7.0
        """
        metric, self = metric if callable(metric) else read_metric(metric), cls.__new__(cls)
        one, self._rows, axes = read_coordinates(X, "X", metric)
        other, self._columns, other_axes = read_coordinates(Y, "Y", metric)
        if len(axes) != len(other_axes):
            raise ValueError(f"X has {len(axes)} dimensions, but Y has {len(other_axes)}")
        if not is_sparse(one) and not is_sparse(other):
            other = other[:, same_columns(axes, other_axes, may_differ=callable(metric))]
        if callable(metric):
            self._weights = distances_across(metric, one, other, self._rows, self._columns)
        else:
            self._weights = Points.__new__(Points)
            self._weights._place([one, other], metric, [*self._rows, *self._columns])
        return self

    @classmethod
    def of_table(
        cls, table: Any, rows: Hashable, columns: Hashable, weight: Hashable = "weight"
    ) -> "Bipartite":
        """A long table, with a line for each pair that may be chosen.

        A pair with no line is no edge, and a pair with two is an error. Each side's nodes come in
        the order of their first mention, so give degrees by label. The chosen lines are
        ``table.iloc[solution.edge_ids]``.

        Parameters
        ----------
        table : pandas, polars or Arrow table
            It is not copied, and is read again each time that it is solved.
        rows, columns : column name
            The columns that name the nodes of the two sides. The sides may share names.
        weight : column name or None
            The column of weights, or ``None`` for every pair to weigh 1.

        Examples
        --------
        >>> import nx_csdp, pandas as pd
        >>> bids = pd.DataFrame({"who": ["ann", "ann", "bo"], "paper": [7, 8, 7], "bid": [2, 1, 2]})
        >>> sides = nx_csdp.Bipartite.of_table(bids, "who", "paper", "bid")
        >>> bids.iloc[nx_csdp.solve(sides, 1, connected=False).edge_ids].to_numpy().tolist()
        [['ann', 8, 1], ['bo', 7, 2]]
        """
        self = cls.__new__(cls)
        self._table = table, rows, columns, weight
        self._rows, self._columns = (half.labels for half in _long_table(*self._table).nodes.halves)
        return self

    def __repr__(self) -> str:
        return f"<Bipartite: {len(self._rows)} rows, {len(self._columns)} columns>"


def _long_table(table: Any, rows: Hashable, columns: Hashable, weight: Hashable) -> LongTable:
    if (frame := frame_of(table)) is None:
        raise TypeError(f"of_table takes a table with named columns, not {type(table).__name__}")
    return read_two_sided_table(EdgeTable(frame, (rows, columns)), weight)


def read_bipartite(data: Bipartite, maximize: bool, nonedge: Any) -> Graph:
    if data._table is not None:
        refuse_nonedge(nonedge, "a table of pairs")
        return _long_table(*data._table).graph(maximize)
    ensure_room(len(data._rows) + len(data._columns), 0)
    given, nodes = data._weights, rows_and_columns(data._rows, data._columns)
    if not isinstance(given, np.ndarray):
        refuse_nonedge(nonedge, "a Bipartite of points or of a sparse matrix")
    if isinstance(given, Points):
        return Graph(distances_of(given, rows=len(data._rows)), nodes)
    if is_sparse(given):
        return Graph(read_sparse_sides(given, nodes, maximize), nodes)
    refuse_mask(given, maximize)
    return Graph(read_without(nonedge, read_rectangle, given, nodes, maximize), nodes)
