"""Clusters of points that lie too close together for the matrix product to tell their pairs apart.

The product's margin grows with the points' squared distance from the centre. So each such cluster
gets features of its own, centred on itself, and so on for the clusters within it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats, Integers
from nx_csdp._problem.features import Features, features_of

# In a smaller cluster it is as quick to compute all distances exactly.
FEWEST_POINTS = 96
# One point in every POINTS_FOR_CENTRE is tried as a centre, which misses few clusters of
# FEWEST_POINTS. One matrix product tries CENTRES_AT_ONCE of them.
POINTS_FOR_CENTRE, CENTRES_AT_ONCE = 32, 64
# A cluster's squared radius is MARGINS_IN_RADIUS times the product's margin of error at its centre,
# and at most WIDEST times the squared distance from its centre to the centre of all the points.
MARGINS_IN_RADIUS, WIDEST = 256, 1 / 16
SMALLEST_SCALE = 2.0**-100  # Below this, a rescaled product would underflow.


class Cluster(NamedTuple):
    nodes: Integers  # Sorted.
    columns: NDArray[np.float32]  # As in `Features`.
    scale: float  # The power of two that converts its products to the units of the whole cloud's.


class Clusters:
    """All the clusters of a cloud, each listed after the clusters that contain it."""

    def __init__(self, points: Floats, features: Features) -> None:
        self.all: list[Cluster] = []
        self.around: list[int] = []  # By cluster: the next larger one, or -1.
        self.innermost = np.full(len(points), -1)  # By node.
        waiting = [(-1, np.arange(len(points)), features.columns)]
        while waiting:
            around, nodes, columns = waiting.pop()
            for places in _tight_sets(columns):
                inside = points[nodes[places]]
                if (inside == inside[0]).all():
                    continue
                own = features_of(inside, farthest=False)
                if (scale := (features.zoom / own.zoom) ** 2) > SMALLEST_SCALE:
                    self.innermost[nodes[places]] = len(self.all)
                    waiting.append((len(self.all), nodes[places], own.columns))
                    self.all.append(Cluster(nodes[places], own.columns, scale))
                    self.around.append(around)

    def holding(self, nodes: Integers) -> list[int]:
        """Return the numbers of the clusters that hold any of ``nodes``, in rising order."""
        found = set()
        for cluster in set(self.innermost[nodes].tolist()):
            while cluster >= 0:
                found.add(cluster)
                cluster = self.around[cluster]
        return sorted(found)


def as_rows(columns: NDArray[np.float32], places: Integers) -> NDArray[np.float32]:
    """Some points in the form whose product with the columns bounds their squared distances."""
    rows = columns.take(places, axis=1).T
    rows[:, :-2] *= -2
    rows[:, -2:] = rows[:, :-3:-1]
    return rows


def _tight_sets(columns: NDArray[np.float32]) -> Iterator[Integers]:
    """Yield disjoint sets of points that lie close together.

    The choice affects only the time of a scan, never its result.
    """
    dimensions, count = len(columns) - 2, columns.shape[1]
    share = min(MARGINS_IN_RADIUS * (dimensions + 16) * 2.0**-22, WIDEST)
    free = np.ones(count, dtype=bool)
    centres = np.random.default_rng(0).permutation(count)[: count // POINTS_FOR_CENTRE]
    for start in range(0, len(centres), CENTRES_AT_ONCE):
        some = centres[start : start + CENTRES_AT_ONCE]
        some = some[free[some]]
        near = as_rows(columns, some) @ columns < share * columns[-2, some, None]
        for row in np.flatnonzero(np.count_nonzero(near, axis=1) >= FEWEST_POINTS):
            places = np.flatnonzero(near[row] & free)
            if FEWEST_POINTS <= len(places) < count:
                free[places] = False
                yield places
