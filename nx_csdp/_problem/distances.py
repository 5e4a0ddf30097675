"""The weights that a cloud of points stands for, and its k-d tree."""

import copy
from abc import abstractmethod

import numpy as np

from nx_csdp._kernels.scan.boxes import Boxes
from nx_csdp._kernels.scan.facets import FacetSource
from nx_csdp._kernels.scan.points import PointSource
from nx_csdp._kernels.scan.source import Source
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.clusters import Clusters
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._problem.facets import Facets, along_a_line, facets_of
from nx_csdp._problem.features import Features, features_of
from nx_csdp._problem.points import Cloud
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK, AllPairs, Weights

# Whole coordinates give whole distances.
WHOLE_METRICS = ("manhattan", "sqeuclidean", "chebyshev")
# Points within THINNEST * extent of a line count as collinear. Moving them onto it would change a
# distance by only about THINNEST**2 of the extent.
THINNEST = 1e-5


class PointPairs(AllPairs):
    """All pairs of points, or with ``rows`` the pairs between the first ``rows`` and the rest."""

    least, integer = 0.0, False

    def __init__(self, count: int, rows: int | None) -> None:
        self.node_count = count
        if rows is None:
            self.split, self.reach = 0, np.full(count, count - 1)
        else:
            # With no rows, all nodes lie below the split, as they do with no columns.
            self.split = rows or count
            self.reach = np.repeat([count - rows, rows], [rows, count - rows])

    def joins(self, one: Integers, other: Integers) -> Mask:
        """Which pairs of nodes are edges."""
        return (one < self.split) != (other < self.split) if self.split else one != other

    @abstractmethod
    def between(self, one: Integers, other: Integers) -> Floats:
        """The distances of some pairs of points, without the kernel."""

    def to_last_bit(self, edges: Edges) -> Floats:
        return self.between(*np.sort(edges, axis=1).astype(np.int64).T)


class Distances(PointPairs):
    """The weights of dense `Points`. The k-d tree is built at first use, after the checks."""

    def __init__(self, points: Cloud, rows: int | None = None) -> None:
        super().__init__(len(points), rows)
        self.coordinates = coordinates = points._coordinates
        self.metric = "cosine" if points._metric == "correlation" else points._metric
        self._cloud = points
        self.row_work = coordinates.size
        self.whole = self.metric in WHOLE_METRICS and bool(
            (coordinates == np.floor(coordinates)).all()
        )
        # Steps of 0 or 1 are their own squares, so a matrix product can compare rows of bits.
        if self.metric == "manhattan" and ((coordinates == 0) | (coordinates == 1)).all():
            self.metric = "sqeuclidean"
        self._features: dict[bool, Features] = {}

    @cached_property
    def greatest(self) -> float:  # type: ignore[override]
        return float(self.lengths(np.ptp(self.coordinates, axis=0))) if self.node_count else 0.0

    @cached_property
    def collinear(self) -> bool:
        """Are the points so near one line that their distances cannot tell them from it?"""
        return along_a_line(self.coordinates - self.coordinates[0])[1] <= THINNEST * self.greatest

    @cached_property
    def _boxes(self) -> Boxes:
        return Boxes(self.coordinates)

    @cached_property
    def order(self) -> Integers:  # type: ignore[override]
        return np.asarray(self._boxes.node, dtype=np.int64)

    @cached_property
    def kernel(self) -> PointSource:  # type: ignore[override]
        return PointSource(self.metric, self.coordinates, self._boxes, self.split)

    @cached_property
    def facets(self) -> Facets | None:
        return facets_of(self.coordinates, self.metric)

    @cached_property
    def far_kernel(self) -> Source:
        if self.facets is None:
            return self.kernel
        return FacetSource(self.full_kernel, *self.facets, self.whole, self.split)

    def at(self, nodes: Mask | Integers) -> "Distances":
        """All pairs of some of the points, the forbidden ones too."""
        cloud = copy.copy(self._cloud)
        cloud._coordinates = self.coordinates[nodes]
        return Distances(cloud)

    def among(self, is_kept: Mask) -> Weights:
        """All pairs of some of the points, but for the forbidden ones."""
        number = np.cumsum(is_kept, dtype=np.int32) - 1
        return self.at(is_kept).without(number[self.forbidden[is_kept[self.forbidden].all(axis=1)]])

    def snapped(self, scale: float) -> tuple[Weights, float]:
        """Scale points that have `facets`, and round them to whole coordinates.

        Also returns the most by which a scaled distance can exceed the new one.
        """
        assert self.facets is not None
        points, normals, error = self.facets
        cloud = copy.copy(self._cloud)
        cloud._coordinates = np.rint(scale * points)
        cloud._metric = "manhattan" if self.metric == "manhattan" else "chebyshev"
        snapped = Distances(cloud, self.split or None).without(self.forbidden)
        return snapped, scale * error + np.abs(normals[0]).sum()

    def features(self, farthest: bool) -> Features:
        if farthest not in self._features:
            self._features[farthest] = features_of(self.coordinates, farthest)
        return self._features[farthest]

    @cached_property
    def clusters(self) -> Clusters:
        return Clusters(self.coordinates, self.features(farthest=False))

    @cached_property
    def original(self) -> Integers:
        """For each node, a node at exactly the same point, or itself.

        Equal points get the same node, unless a random projection collides with another point's.
        """
        points = self.coordinates
        shadow = np.einsum("ij,j->i", points, np.random.default_rng(0).random(points.shape[1]))
        _, firsts, kind = np.unique(shadow, return_index=True, return_inverse=True)
        original = firsts[kind]
        copies = np.flatnonzero(original != np.arange(self.node_count))
        for part in np.array_split(copies, 1 + points.size // ENTRIES_IN_BLOCK):
            differing = part[(points[part] != points[original[part]]).any(axis=1)]
            original[differing] = differing
        return original

    def between(self, one: Integers, other: Integers) -> Floats:
        points, found = self.coordinates, np.empty(len(one))
        step = 1 + ENTRIES_IN_BLOCK // 16 // points.shape[1]
        for start in range(0, len(one), step):
            part = slice(start, start + step)
            found[part] = self.lengths(points[one[part]] - points[other[part]])
        return found

    def lengths(self, steps: Floats) -> Floats:
        """The distances that differences of coordinates, along the last axis, stand for."""
        if self.metric == "manhattan":
            return np.abs(steps).sum(axis=-1)
        if self.metric == "chebyshev":
            return np.abs(steps).max(axis=-1)
        return self.from_squares(np.einsum("...i,...i", steps, steps))

    def from_squares(self, squares: Floats) -> Floats:
        """Convert squared Euclidean lengths to distances, for the metrics that depend on them."""
        if self.metric == "euclidean":
            return np.sqrt(squares)
        if self.metric == "haversine":
            return 2 * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
        return squares / 2 if self.metric == "cosine" else squares

    def rows(self, start: int, stop: int) -> Floats:
        from scipy.spatial.distance import cdist  # SciPy is slow to import.

        ends = self.coordinates[start:stop], self.coordinates[start:]
        if self.metric in ("manhattan", "chebyshev"):
            lengths = cdist(*ends, "cityblock" if self.metric == "manhattan" else "chebyshev")
        else:
            lengths = self.from_squares(cdist(*ends, "sqeuclidean"))
        nodes = np.arange(start, self.node_count)
        return np.where(self.joins(nodes[: stop - start, None], nodes), lengths, np.inf)
