"""The complete graph on a cloud of points."""

from dataclasses import asdict
from typing import Any

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Floats
from nx_csdp._problem.points import Cloud
from nx_csdp._problem.sparse_distances import SparseDistances
from nx_csdp._problem.sparse_rows import SparseRows
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.axes import check_axes, latitude_first
from nx_csdp._readers.cells import nearest_floats
from nx_csdp._readers.dense import read_square
from nx_csdp._readers.header import check_header
from nx_csdp._readers.labels import Labels, node_labels
from nx_csdp._readers.metrics import Function, distances_within, read_metric
from nx_csdp._readers.nodes import Nodes, table_nodes
from nx_csdp._readers.sparse import is_sparse
from nx_csdp._readers.tables import read_table


class Points(Cloud):
    """The complete graph on the rows of ``X``, weighted by distance.

    Answers are exact over all pairs. With a named metric, memory is linear in the size of ``X``.

    Parameters
    ----------
    X : array_like, table or SciPy sparse matrix, of shape (points, dimensions)
        Finite coordinates. They are copied, as float64, and sparse rows stay sparse. A pandas
        table's index labels the nodes. Beside columns that are named as axes, such as ``x`` and
        ``y``, a table may have no others.
    metric : str or callable
        ``"euclidean"``, ``"sqeuclidean"``, ``"manhattan"``, ``"chebyshev"``, ``"cosine"``,
        ``"correlation"`` or ``"jaccard"``, as SciPy's ``cdist`` defines them, or by another of its
        or scikit-learn's names for them. ``"haversine"`` takes rows of latitude and longitude in
        radians, in that order unless a table's columns are named so, and gives distances on the
        unit sphere. A symmetric function of two rows is called here for each pair, and all its
        results are kept.

    Examples
    --------
    >>> import nx_csdp
    >>> corners = nx_csdp.Points([[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> nx_csdp.solve(corners, 2, maximize=False).weight
    14.0
    """

    __module__ = "nx_csdp"

    _labels: Labels | None = None  # Stored only where they are not the positions.
    # `_sparse` or `_matrix` may stand in place of the cloud's coordinates. Both are plain data, so
    # that a pickle names no private class.
    _sparse: dict[str, Any] | None = None  # The fields of `SparseRows`.
    _matrix: Floats | None = None  # All the distances that a function gave.

    def __init__(self, X: Any, metric: str | Function = "euclidean") -> None:
        metric = metric if callable(metric) else read_metric(metric)
        coordinates, labels, _ = read_coordinates(X, "X", metric)
        if callable(metric):
            self._matrix, self._metric = distances_within(metric, coordinates, labels), "a function"
        else:
            self._place([coordinates], metric, labels)
        if not isinstance(labels, range):
            self._labels = labels

    def _place(self, parts: list[Any], metric: str, labels: Labels) -> None:
        """Store the rows of each part in turn. For Jaccard's distance they are always sparse."""
        if metric == "haversine":
            parts = [part[:, :3].toarray() if is_sparse(part) else part for part in parts]
        if metric == "jaccard" or any(map(is_sparse, parts)):
            self._sparse = asdict(_sparse_rows(parts).for_metric(metric, labels))
            self._metric = metric
        else:
            super().__init__(np.concatenate(parts) if parts[1:] else parts[0], metric, labels)

    def __len__(self) -> int:
        if self._sparse is not None:
            return len(SparseRows(**self._sparse))
        return super().__len__() if self._matrix is None else len(self._matrix)

    def __repr__(self) -> str:
        return f"<Points: {len(self)} points, {self._metric}>"


def read_points(points: Points, maximize: bool) -> tuple[Weights, Nodes]:
    nodes = table_nodes(points._labels or range(len(points)))
    if points._matrix is not None:
        return read_square(points._matrix, nodes, maximize), nodes
    return distances_of(points), nodes


def distances_of(points: Points, rows: int | None = None) -> Weights:
    """For a named metric. With ``rows``, the first ``rows`` points are one side of two."""
    if points._sparse is not None:
        return SparseDistances(SparseRows(**points._sparse), points._metric, rows)
    return Distances(points, rows)


def _sparse_rows(parts: list[Any]) -> SparseRows:
    entries, count = [], 0
    for part in parts:
        row, axis = part.nonzero()
        entries.append((row + count, axis, part.data if is_sparse(part) else part[row, axis]))
        count += part.shape[0]
    row, axis, value = map(np.concatenate, zip(*entries, strict=True))
    return SparseRows.of(row, axis, value, (count, parts[0].shape[1]))


def read_coordinates(X: Any, name: str, metric: str | Function) -> tuple[Any, Labels, Labels]:
    """The coordinates, dense or as CSR, the labels of the points, and those of the axes."""
    expected = f"{name} must be an array of real numbers, of the shape (points, dimensions)"
    if is_sparse(X):
        return _read_sparse(X, expected), range(X.shape[0]), range(X.shape[1])
    table = read_table(X, expected)
    if not table.columns:
        raise ValueError(f"{expected}; got the shape {table.cells.shape}")
    if np.ma.is_masked(X):
        row, column = np.argwhere(X.mask)[0]
        raise ValueError(
            f"{table.cell_name(row, column)} is masked; remove that point, or fill it in"
        )
    table.check_not_shifted()
    numbers = table.numbers()
    check_header(table, columns_are_nodes=False)
    check_axes(table)
    if numbers.dtype == object:
        numbers = nearest_floats(numbers.ravel()).reshape(numbers.shape)
    coordinates = numbers.astype(np.float64, order="C")
    for row, column in np.argwhere(~np.isfinite(coordinates))[:1].tolist():
        raise ValueError(
            f"point {table.rows[row]!r} has a coordinate that is not finite: "
            f"{coordinates[row, column]} in column {table.columns[column]!r}{table.likely_cause()}"
        )
    columns = table.columns
    if metric == "haversine":
        order = latitude_first(columns)
        coordinates, columns = coordinates.take(order, axis=1), [columns[at] for at in order]
    return coordinates, node_labels(table.rows, "row"), columns


def _read_sparse(X: Any, expected: str) -> Any:
    """A copy with its entries in order, one in each place, and none of them 0."""
    if X.dtype.kind not in "biuf":
        raise TypeError(f"{expected}; got one of type {X.dtype}")
    if X.ndim != 2 or not X.shape[1]:
        raise ValueError(f"{expected}; got the shape {X.shape}")
    rows = X.tocsr(copy=True)
    rows.sum_duplicates()
    rows = rows.astype(np.float64, copy=False)
    rows.eliminate_zeros()
    for at in np.flatnonzero(~np.isfinite(rows.data))[:1]:
        raise ValueError(
            f"point {np.searchsorted(rows.indptr, at, 'right') - 1} has a coordinate that is not "
            f"finite: {rows.data[at]} in column {rows.indices[at]}"
        )
    return rows
