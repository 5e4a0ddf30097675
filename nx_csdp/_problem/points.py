"""The coordinates that distances are computed from."""

from collections.abc import Hashable, Sequence

import numpy as np

from nx_csdp._problem.edges import Floats, Mask

# Squares of differences must neither overflow nor vanish.
SMALLEST_EXTENT, LARGEST_EXTENT = 1e-130, 1e130


class Cloud:
    """Finite coordinates, moved to where the metric is a function of their differences."""

    def __init__(self, coordinates: Floats, metric: str, labels: Sequence[Hashable]) -> None:
        """``labels`` name the points in messages."""
        if metric == "cosine":
            coordinates = _directions(coordinates, metric, labels)
        elif metric == "correlation":
            coordinates = _directions(_centred(coordinates), metric, labels)
        elif metric == "haversine":
            coordinates = _on_globe(coordinates)
        elif len(coordinates):
            check_extent(coordinates.min(axis=0), coordinates.max(axis=0))
        self._coordinates = coordinates
        self._metric = metric

    def __len__(self) -> int:
        return len(self._coordinates)


def check_extent(low: Floats, high: Floats) -> None:
    extent = float((high / 2 - low / 2).max(initial=0))
    if extent and not SMALLEST_EXTENT < extent < LARGEST_EXTENT:
        raise ValueError(
            f"the points must span between {SMALLEST_EXTENT} and {LARGEST_EXTENT}; rescale them"
        )


def check_directions(lacking: Mask, metric: str, labels: Sequence[Hashable]) -> None:
    fault = "all zeros" if metric == "cosine" else "the same in every column"
    for row in np.flatnonzero(lacking)[:1]:
        raise ValueError(f"point {labels[row]!r} is {fault}, so it has no {metric} distance")


def _centred(rows: Floats) -> Floats:
    """Return each row less its mean, scaled by a power of two so that nothing overflows.

    A constant row becomes exactly 0.
    """
    rows = np.ldexp(rows, -np.frexp(np.abs(rows).max(axis=1, keepdims=True))[1])
    rows = rows - rows[:, :1]
    return rows - rows.mean(axis=1, keepdims=True)


def _directions(rows: Floats, metric: str, labels: Sequence[Hashable]) -> Floats:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    check_directions(largest == 0, metric, labels)
    rows = rows / largest
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _on_globe(rows: Floats) -> Floats:
    if rows.shape[1] != 2 or np.abs(rows[:, 0]).max(initial=0) > np.pi / 2 + 1e-6:
        raise ValueError("haversine takes two columns, latitude and longitude, in radians")
    latitude, longitude = rows.T
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
