"""The complete graph on a cloud of points."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.scan.points import METRICS
from nx_csdp._problem.edges import Floats
from nx_csdp._problem.points import Cloud
from nx_csdp._readers.cells import nearest_floats
from nx_csdp._readers.labels import distinct_labels
from nx_csdp._readers.layout import check_layout
from nx_csdp._readers.tables import Labels, read_table

# SciPy's and scikit-learn's other names. Their "minkowski" has the power 2 unless told otherwise.
ALIASES = {
    **dict.fromkeys(["l2", "minkowski", "euclid", "eu", "e"], "euclidean"),
    **dict.fromkeys(["l1", "cityblock", "cblock", "cb", "c"], "manhattan"),
    **dict.fromkeys(["sqeuclid", "sqe"], "sqeuclidean"),
    "cos": "cosine",
}


class Points(Cloud):
    """The complete graph on the rows of ``X``, weighted by distance and never materialised.

    Answers are exact over all pairs, in memory linear in the number of points.

    Parameters
    ----------
    X : array_like of shape (points, dimensions)
        Finite coordinates. They are copied, as float64. A pandas table's index labels the nodes.
    metric : {"euclidean", "sqeuclidean", "manhattan", "cosine", "haversine"}
        ``"cosine"`` is one less the cosine of the angle between two rows. ``"haversine"`` takes
        rows of latitude and longitude in radians, and gives distances on the unit sphere.
        SciPy's and scikit-learn's names for these, such as ``"cityblock"`` and ``"l2"``, also do.

    Examples
    --------
    >>> import nx_csdp
    >>> corners = nx_csdp.Points([[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> nx_csdp.solve(corners, 2, maximize=False).weight
    14.0
    """

    __module__ = "nx_csdp"

    _labels: Labels | None = None  # Stored only where they are not the positions.

    def __init__(self, X: ArrayLike, metric: str = "euclidean") -> None:
        metric = read_metric(metric)
        coordinates, labels, _ = read_coordinates(X, "X")
        super().__init__(coordinates, metric, labels)
        if not isinstance(labels, range):
            self._labels = labels

    def __repr__(self) -> str:
        return f"<Points: {len(self)} points, {self._metric}>"


def read_metric(metric: Any) -> str:
    name = metric.lower() if isinstance(metric, str) else ""
    if ALIASES.get(name, name) not in METRICS:
        raise ValueError(
            f"metric must be one of {', '.join(METRICS)}; got {metric!r}; for any other, "
            "pass the matrix of distances in place of the points"
        )
    return ALIASES.get(name, name)


def read_coordinates(X: Any, name: str) -> tuple[Floats, Labels, Labels]:
    """The coordinates, the labels of the points, and those of the axes."""
    expected = f"{name} must be a dense array of real numbers, of the shape (points, dimensions)"
    table = read_table(X, expected)
    if not table.columns:
        raise ValueError(f"{expected}; got the shape {table.cells.shape}")
    if np.ma.is_masked(X):
        row, column = np.argwhere(X.mask)[0]
        raise ValueError(
            f"{table.cell_name(row, column)} is masked; remove that point, or fill it in"
        )
    numbers = table.numbers()
    check_layout(X, table, numbers)
    if numbers.dtype == object:
        numbers = nearest_floats(numbers.ravel()).reshape(numbers.shape)
    coordinates = numbers.astype(np.float64, order="C")
    for row, column in np.argwhere(~np.isfinite(coordinates))[:1].tolist():
        raise ValueError(
            f"point {table.rows[row]!r} has a coordinate that is not finite: "
            f"{coordinates[row, column]} in column {table.columns[column]!r}{table.likely_cause()}"
        )
    return coordinates, distinct_labels(table.rows, "point"), table.columns
