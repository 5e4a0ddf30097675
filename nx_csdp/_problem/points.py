"""The complete graph on a cloud of points."""

import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.scan.points import METRICS
from nx_csdp._problem.edges import Floats

# Squares of differences must neither overflow nor vanish.
SMALLEST_EXTENT, LARGEST_EXTENT = 1e-130, 1e130


class Points:
    """The complete graph on the rows of ``X``, weighted by distance and never materialised.

    Answers are exact over all pairs, in memory linear in the number of points.

    Parameters
    ----------
    X : array_like of shape (points, dimensions)
        Finite coordinates. They are copied, as float64.
    metric : {"euclidean", "sqeuclidean", "manhattan", "cosine", "haversine"}
        ``"cosine"`` is one less the cosine of the angle between two rows. ``"haversine"`` takes
        rows of latitude and longitude in radians, and gives distances on the unit sphere.

    Examples
    --------
    >>> import nx_csdp
    >>> corners = nx_csdp.Points([[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> nx_csdp.solve(corners, 2, maximize=False).weight
    14.0
    """

    __module__ = "nx_csdp"

    def __init__(self, X: ArrayLike, metric: str = "euclidean") -> None:
        if metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}; got {metric!r}")
        given = np.asarray(X)
        if given.dtype.kind not in "biuf":
            raise TypeError(f"X must be a dense array of real numbers, not of {given.dtype}")
        if given.ndim != 2 or given.shape[1] == 0:
            raise ValueError(f"X must have the shape (points, dimensions), not {given.shape}")
        coordinates = given.astype(np.float64, order="C")
        for row in np.flatnonzero(~np.isfinite(coordinates).all(axis=1))[:1]:
            raise ValueError(f"point {row} has a coordinate that is not finite")
        if metric == "cosine":
            coordinates = _directions(coordinates)
        elif metric == "haversine":
            coordinates = _on_globe(coordinates)
        elif len(coordinates):
            extent = float((coordinates.max(axis=0) / 2 - coordinates.min(axis=0) / 2).max())
            if extent and not SMALLEST_EXTENT < extent < LARGEST_EXTENT:
                raise ValueError(
                    f"the points must span between {SMALLEST_EXTENT} and {LARGEST_EXTENT}; "
                    "rescale them"
                )
        self._coordinates = coordinates
        self._metric = metric

    def __len__(self) -> int:
        return len(self._coordinates)

    def __repr__(self) -> str:
        return f"<Points: {len(self)} points, {self._metric}>"


def _directions(rows: Floats) -> Floats:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    for row in np.flatnonzero(largest == 0)[:1]:
        raise ValueError(f"point {row} is all zeros, so it has no cosine distance")
    rows = rows / largest
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _on_globe(rows: Floats) -> Floats:
    if rows.shape[1] != 2 or np.abs(rows[:, 0]).max(initial=0) > np.pi / 2 + 1e-6:
        raise ValueError("haversine takes two columns, latitude and longitude, in radians")
    latitude, longitude = rows.T
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
