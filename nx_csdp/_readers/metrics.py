"""The metrics of points: by name, or as a function of two rows."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats
from nx_csdp._readers.cells import read_numbers
from nx_csdp._readers.numbers import rounded
from nx_csdp._readers.tables import Labels

Function = Callable[[Floats, Floats], Any]

# Each with SciPy's and scikit-learn's other names. Their "minkowski" has the power 2 by default.
METRICS = {
    "euclidean": ("l2", "minkowski", "euclid", "eu", "e"),
    "sqeuclidean": ("sqeuclid", "sqe"),
    "manhattan": ("l1", "cityblock", "cblock", "cb", "c"),
    "chebyshev": ("chebychev", "cheby", "cheb", "ch", "infinity"),
    "cosine": ("cos",),
    "correlation": ("co",),
    "jaccard": ("jacc", "ja", "j"),
    "haversine": (),
}


def read_metric(metric: Any) -> str:
    given = metric.lower() if isinstance(metric, str) else ""
    for name, others in METRICS.items():
        if given in (name, *others):
            return name
    raise ValueError(
        f"metric must be one of {', '.join(METRICS)}, or a function of two rows; got {metric!r}"
    )


def distances_across(function: Function, X: Any, Y: Any, rows: Labels, columns: Labels) -> Floats:
    matrix = np.empty((len(rows), len(columns)))
    for at, label in enumerate(rows):
        matrix[at] = _distances_from(function, X, at, label, Y, range(len(columns)), columns)
    return matrix


def distances_within(function: Function, X: Any, labels: Labels) -> Floats:
    """One call for each pair, and one more for each point, to see that the order is no matter."""
    count = len(labels)
    matrix = np.zeros((count, count))
    for at, label in enumerate(labels):
        others = range(max(at - 1, 0), at), range(at + 1, count)
        before, after = (_distances_from(function, X, at, label, X, o, labels) for o in others)
        if at and not math.isclose(before[0], matrix[at, at - 1], rel_tol=1e-6, abs_tol=1e-9):
            raise ValueError(
                f"the metric is not symmetric: it gives {matrix[at, at - 1]} from point "
                f"{labels[at - 1]!r} to {label!r}, but {before[0]} back; if those are different "
                "arcs, pass the matrix of distances, with directed=True"
            )
        matrix[at, at + 1 :] = matrix[at + 1 :, at] = after
    return matrix


def _distances_from(
    function: Function, X: Any, at: int, label: Any, Y: Any, others: range, labels: Labels
) -> Floats:
    def place(other: int) -> str:
        return f"for the points {label!r} and {labels[others[other]]!r}, the metric gives"

    point = _row(X, at)
    found = rounded(read_numbers([function(point, _row(Y, other)) for other in others], place)[0])
    for other in np.flatnonzero(np.isnan(found))[:1]:
        raise ValueError(f"{place(int(other))} nan")
    return found


def _row(points: Any, at: int) -> NDArray[Any]:
    """A copy, which the function may change."""
    if isinstance(points, np.ndarray):
        return points[at].copy()
    row, held = np.zeros(points.shape[1]), slice(points.indptr[at], points.indptr[at + 1])
    row[points.indices[held]] = points.data[held]
    return row
