"""The metrics of points: by name, or as a function of two rows."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.cells import read_numbers
from nx_csdp._readers.labels import Labels
from nx_csdp._readers.numbers import rounded

Function = Callable[[Floats, Floats], Any]

# SciPy stores results of these types as they are. Others are checked and converted first.
PLAIN_TYPES = {float, bool, *(np.dtype(code).type for code in "?bBhHiIlLqQefd")}

# Each metric, with SciPy's and scikit-learn's other names for it. Their "minkowski" has the power 2
# by default.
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
    from scipy.spatial.distance import cdist

    return cdist(_places(rows), _places(columns), _by_place(function, X, Y, rows, columns))


def distances_within(function: Function, X: Any, labels: Labels) -> Floats:
    """Return the matrix of distances, by one call of ``function`` for each pair.

    One more call for each point checks that the metric is symmetric.
    """
    from scipy.spatial.distance import pdist, squareform

    places, distance = _places(labels), _by_place(function, X, X, labels, labels)
    matrix = squareform(pdist(places, distance))[: len(labels), : len(labels)]
    for at in range(1, len(labels)):
        back = distance(places[at], places[at - 1])
        if not math.isclose(back, matrix[at, at - 1], rel_tol=1e-6, abs_tol=1e-9):
            raise ValueError(
                f"the metric is not symmetric: it gives {matrix[at, at - 1]} from point "
                f"{labels[at - 1]!r} to {labels[at]!r}, but {back} back; if those are different "
                "arcs, pass the matrix of distances, with directed=True"
            )
    return matrix


def _places(labels: Labels) -> NDArray[Any]:
    """SciPy is given each point's number, so that rows may be sparse and messages can name them."""
    return np.arange(len(labels))[:, None]


def _by_place(function: Function, X: Any, Y: Any, rows: Labels, columns: Labels) -> Function:
    def distance(one: NDArray[Any], other: NDArray[Any]) -> float:
        row, column = one.item(), other.item()
        value = function(_row(X, row), _row(Y, column))
        is_plain = type(value) in PLAIN_TYPES and value == value
        if is_plain or (type(value) is int and abs(value) < EXACT_INTEGERS):
            return value
        place = f"for the points {rows[row]!r} and {columns[column]!r}, the metric gives"
        (value,) = rounded(read_numbers([value], lambda _: place)[0])
        if math.isnan(value):
            raise ValueError(f"{place} nan")
        return value

    return distance


def _row(points: Any, at: int) -> NDArray[Any]:
    """Return a copy of a row, since the caller's metric may change its arguments."""
    if isinstance(points, np.ndarray):
        return points[at].copy()
    row, held = np.zeros(points.shape[1]), slice(points.indptr[at], points.indptr[at + 1])
    row[points.indices[held]] = points.data[held]
    return row
