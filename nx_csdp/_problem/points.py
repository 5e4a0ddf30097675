"""The coordinates that distances are computed from."""

from collections.abc import Hashable, Sequence

import numpy as np

from nx_csdp._problem.edges import Floats

# Squares of differences must neither overflow nor vanish.
SMALLEST_EXTENT, LARGEST_EXTENT = 1e-130, 1e130


class Cloud:
    """Finite coordinates, moved to where the metric is a function of their differences."""

    def __init__(self, coordinates: Floats, metric: str, labels: Sequence[Hashable]) -> None:
        """``labels`` name the points in messages."""
        if metric == "cosine":
            coordinates = _directions(coordinates, labels)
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


def _directions(rows: Floats, labels: Sequence[Hashable]) -> Floats:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    for row in np.flatnonzero(largest == 0)[:1]:
        raise ValueError(f"point {labels[row]!r} is all zeros, so it has no cosine distance")
    rows = rows / largest
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _on_globe(rows: Floats) -> Floats:
    if rows.shape[1] != 2 or np.abs(rows[:, 0]).max(initial=0) > np.pi / 2 + 1e-6:
        raise ValueError("haversine takes two columns, latitude and longitude, in radians")
    latitude, longitude = rows.T
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
