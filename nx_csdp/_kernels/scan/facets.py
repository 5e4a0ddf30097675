"""A tree for finding the best far partners where the unit ball has flat faces.

Such a distance is the greatest of a few linear functions, ``normal . (v - u)``, one for each
*facet* of the ball. Under one facet, all nodes rank their partners alike: by a partner's *height*,
``normal . v``, plus its potential. So a cell's greatest such sum is an exact bound, and a scan
opens no cell in vain, however many partners tie. The cells need not be close in space. They are
runs of positions, which bounds their set duals as well.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import check_signals, float64s, view
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import fabs

POINTS_IN_LEAF = 4
ROUNDING = 2.0**-48  # Above the relative error of the few operations in a bound.
LOOSENESS = 8  # A loosened scan may miss a slack that is better by this many margins.
ENDLESS = float("inf")


class FacetSource(Source):
    """Cell 1 holds all points, and cell c is halved into 2c and 2c + 1. Scans must maximise.

    ``exact`` gives the weights, which exceed the facets' distance by ``error`` at most. With
    ``split`` above 0, edges run only between the nodes below it and the others.
    """

    def __init__(
        self,
        exact: Source,
        points: NDArray[np.float64],
        normals: NDArray[np.float64],
        error: float,
        whole: bool,
        split: int,
    ) -> None:
        self.exact, self.error, self.whole, self.split = exact, error, whole, split
        self.facets, self.dimensions = normals.shape
        self.point, self.normal = view(points, np.float64), view(normals, np.float64)
        self.leaves = 1 << (len(points) // (2 * POINTS_IN_LEAF)).bit_length()
        self.start = view(np.arange(self.leaves + 1) * len(points) // self.leaves, np.int32)
        self.greatest = float64s((2 if split else 1) * self.facets * 2 * self.leaves)

    def weight(self, one: int, other: int) -> float:
        return self.exact.weight(one, other)

    def height(self, node: int, facet: int) -> float:
        total = 0.0
        for axis in range(self.dimensions):
            normal = self.normal[facet * self.dimensions + axis]
            total += normal * self.point[node * self.dimensions + axis]
        return total

    def tree_of(self, facet: int, is_below_split: bool) -> int:
        """Where the cells of one facet and one side start in `greatest`."""
        return (facet + is_below_split * self.facets) * 2 * self.leaves

    def far_side(self, node: int) -> bool:
        """Are a node's partners below the split?"""
        return 0 < self.split <= node

    def prepare(self, prices: Prices) -> None:
        self.node = view(np.argsort(prices.position), np.int32)
        self.unit = -2 * prices.scale
        # Rounding to a cost takes off less than 2, and nothing if the scaled weights are whole.
        self.margin = self.unit * self.error + (0 if self.whole and self.unit >= 2 else 2)
        np.asarray(self.greatest).fill(-ENDLESS)
        for facet in range(self.facets):
            with cython.nogil:
                self.fill_trees(prices, facet)
            check_signals()

    def loosen(self) -> None:
        """Or a node must weigh all of its tied partners, to find the luckiest roundings."""
        self.margin *= -LOOSENESS

    def fill_trees(self, prices: Prices, facet: int) -> None:
        for leaf in range(self.leaves):
            for rank in range(self.start[leaf], self.start[leaf + 1]):
                node = self.node[rank]
                at = self.tree_of(facet, node < self.split) + self.leaves + leaf
                worth = self.unit * self.height(node, facet) + prices.rounded[node]
                self.greatest[at] = max(self.greatest[at], worth)
        for side in range(2 if self.split else 1):
            tree = self.tree_of(facet, side > 0)
            for cell in range(self.leaves - 1, 0, -1):
                at = tree + 2 * cell
                self.greatest[tree + cell] = max(self.greatest[at], self.greatest[at + 1])

    def offer_edges(self, shortlist: Shortlist) -> None:
        """Search the best facet first, as it leaves the others little chance."""
        node, far_side = shortlist.node, self.far_side(shortlist.node)
        shortlist.work += self.facets * (self.dimensions + 4)
        first, least, facet = 0, ENDLESS, shortlist.scattered(self.facets)
        for _ in range(self.facets):
            own = self.unit * self.height(node, facet) - shortlist.prices.rounded[node]
            key = own - self.greatest[self.tree_of(facet, far_side) + 1]
            if key < least:
                first, least = facet, key
            facet = facet + 1 if facet + 1 < self.facets else 0
        facet = first
        for _ in range(self.facets):
            own = self.unit * self.height(node, facet) - shortlist.prices.rounded[node]
            tree = self.tree_of(facet, far_side)
            if self.could_take(shortlist, own, own - self.greatest[tree + 1]):
                self.search(shortlist, tree, own, 1, self.leaves)
            facet = facet + 1 if facet + 1 < self.facets else 0

    def search(self, shortlist: Shortlist, tree: int, own: float, cell: int, width: int) -> None:
        """Offer the edges into a cell of ``width`` leaves.

        ``own`` is the scanning node's height as a cost, less its potential.
        """
        if width == 1:
            self.offer_leaf(shortlist, cell - self.leaves)
            return
        shortlist.work += 16
        one, other, width = 2 * cell, 2 * cell + 1, width >> 1
        one_slack = self.least_slack(shortlist, tree, own, one, width)
        other_slack = self.least_slack(shortlist, tree, own, other, width)
        if shortlist.prefers_second(other_slack - one_slack, cell):
            one, other, one_slack, other_slack = other, one, other_slack, one_slack
        if self.could_take(shortlist, own, one_slack):
            self.search(shortlist, tree, own, one, width)
        if self.could_take(shortlist, own, other_slack):
            self.search(shortlist, tree, own, other, width)

    def offer_leaf(self, shortlist: Shortlist, leaf: int) -> None:
        for rank in range(self.start[leaf], self.start[leaf + 1]):
            partner = self.node[rank]
            if shortlist.hidden_from[partner] != shortlist.node:
                shortlist.work += self.dimensions + 16
                shortlist.offer(partner, self.exact.weight(shortlist.node, partner))
                # The search under another facet may reach this partner too.
                shortlist.hidden_from[partner] = shortlist.node

    def least_slack(
        self, shortlist: Shortlist, tree: int, own: float, cell: int, width: int
    ) -> float:
        """Bound the slack of the edges into a cell that are longest under this tree's facet."""
        slack = own - self.greatest[tree + cell]
        if shortlist.prices.nested:
            leaf, position = cell * width - self.leaves, shortlist.prices.position[shortlist.node]
            low = min(position, shortlist.prices.position[self.node[self.start[leaf]]])
            high = max(position, shortlist.prices.position[self.node[self.start[leaf + width] - 1]])
            slack += (1 - ROUNDING) * shortlist.prices.set_dual(low, high) if low < high else 0
        return slack

    def could_take(self, shortlist: Shortlist, own: float, slack: float) -> bool:
        """Could an edge get in whose slack, but for rounding, is at least ``slack``?"""
        limit = cython.cast(cython.double, shortlist.limit)
        return slack - self.margin - ROUNDING * (fabs(own) + fabs(limit)) <= limit - 1
