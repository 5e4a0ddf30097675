"""Where a k-d tree prunes too little, bound all squared distances by a matrix product."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.blas import single_threaded_blas
from nx_csdp._kernels.scan.product import ProductSource, chords_to_arcs
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._problem.clusters import as_rows
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.features import MOST_DIMENSIONS

METRICS = ("euclidean", "sqeuclidean", "cosine")
# The product is used only if COARSEST < |scale| * largest weight < FINEST. Otherwise keys might
# leave the range of float32.
COARSEST, FINEST = 2.0**20, 2.0**80
# Multiplications in one product: well under a second, so that Ctrl-C is heard.
WORK_IN_STRIP = 1 << 32


def work_of_row(distances: Distances, prices: Prices, partners: int, quota: float) -> float:
    """What scanning a node by the product costs, in the units of `Shortlist.work`."""
    dimensions = distances.coordinates.shape[1]
    in_range = COARSEST < abs(prices.scale) * distances.greatest < FINEST
    # Near points on the globe are found quickly by the tree, so only arcs from above are bounded.
    is_far_arc = distances.metric == "haversine" and prices.scale < 0
    if (
        not (distances.metric in METRICS or is_far_arc)
        or dimensions > MOST_DIMENSIONS
        or not in_range
    ):
        return math.inf
    return 1000 + 150 * quota + partners * (0.8 + dimensions / 32 + is_far_arc)


class Product:
    """A scan of the partners ``columns``, which several threads may share."""

    def __init__(self, distances: Distances, prices: Prices, columns: slice) -> None:
        self.distances, self.prices = distances, prices
        self.features, zoom = distances.features(farthest=prices.scale < 0)
        self.node = np.arange(distances.node_count)[columns]
        self.columns = self.features[:, columns]
        if prices.nested:
            self.node = self.node[np.argsort(np.asarray(prices.position)[columns])]
            self.columns = self.features.take(self.node, axis=1)
        self.column_of = np.full(distances.node_count, -1)
        self.column_of[self.node] = np.arange(len(self.node))
        # The farthest partners lie in other clusters.
        self.clusters = distances.clusters if prices.scale > 0 else None
        self.original = distances.original
        self.rooted = distances.metric in ("euclidean", "haversine")
        self.length = 1 / zoom if self.rooted else float(distances.from_squares(np.array(zoom**-2)))
        # The BLAS packs all columns anew for each strip, so strips of many rows are cheaper per
        # row.
        self.dimensions = distances.coordinates.shape[1]
        self.height = min(
            max(2 * self.dimensions, 64), 256, 16 + WORK_IN_STRIP // self.columns.size
        )

    def fill(self, strip: NDArray[np.float32], nodes: NDArray[Any]) -> None:
        """Bound the squared distances from some nodes to all the partners."""
        np.matmul(as_rows(self.features, nodes), self.columns, out=strip)
        if self.distances.metric == "haversine":
            chords_to_arcs(strip.ravel().data, 1 / self.length)
        if self.clusters is None:
            return
        for number in self.clusters.holding(nodes):
            members, columns, scale = self.clusters.all[number]
            places = np.searchsorted(members[:-1], nodes)
            rows, at = np.flatnonzero(members[places] == nodes), self.column_of[members]
            squares = as_rows(columns, places[rows]) @ columns
            strip[rows[:, None], at[at >= 0]] = scale * squares.compress(at >= 0, axis=1)


class Strips:
    """One thread's part in a scan. It stands in for a source of weights."""

    def __init__(self, product: Product) -> None:
        self.product = product
        self.strip = np.empty((product.height, len(product.node)), dtype=np.float32)
        self.source = ProductSource(
            product.distances.full_kernel,
            product.dimensions,
            product.prices,
            product.node,
            product.original,
            product.length,
            product.rooted,
        )

    def scan(self, shortlist: Shortlist, nodes: Any, *rest: Any) -> int:
        nodes = nodes[: len(self.strip)]
        strip = self.strip[: len(nodes)]
        # The limit set for the whole scan may hold only for the thread that set it, or may have
        # been another scan's, which has now ended.
        with single_threaded_blas():
            self.product.fill(strip, np.asarray(nodes))
        self.source.load(strip)
        return self.source.scan(shortlist, nodes, *rest)
