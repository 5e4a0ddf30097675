"""Rows against columns."""

from typing import Any

import numpy as np

from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.axes import same_columns
from nx_csdp._readers.dense import refuse_mask
from nx_csdp._readers.header import check_header
from nx_csdp._readers.labels import Labels, node_labels
from nx_csdp._readers.metrics import Function, distances_across, read_metric
from nx_csdp._readers.nodes import Nodes, rows_and_columns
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

    def __repr__(self) -> str:
        return f"<Bipartite: {len(self._rows)} rows, {len(self._columns)} columns>"


def read_bipartite(data: Bipartite, maximize: bool, nonedge: Any) -> tuple[Weights, Nodes]:
    ensure_room(len(data._rows) + len(data._columns), 0)
    given, nodes = data._weights, rows_and_columns(data._rows, data._columns)
    if not isinstance(given, np.ndarray):
        refuse_nonedge(nonedge, "a Bipartite of points or of a sparse matrix")
    if isinstance(given, Points):
        return distances_of(given, rows=len(data._rows)), nodes
    if is_sparse(given):
        return read_sparse_sides(given, nodes, maximize), nodes
    refuse_mask(given, maximize)
    return read_without(nonedge, read_rectangle, given, nodes, maximize), nodes
