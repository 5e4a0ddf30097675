"""The interface of a source of weights, and the source for an explicit list of edges."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import check_signals
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist

ABSENT = float("inf")
# Numbers read between pauses of a scan: well under a second, so that Ctrl-C is noticed.
WORK_BETWEEN_PAUSES = 1 << 24
# The work counted for weighing one edge by itself.
WORK_OF_WEIGHING = 64
EDGES_BETWEEN_SIGNALS = 1 << 12  # Each may take thousands of dimensions to weigh.


class Source:
    """A graph with no edges, for the sources of weights to extend."""

    def weight(self, one: int, other: int) -> float:
        """The weight of an edge between different nodes; not finite if there is none."""
        return ABSENT

    def offer_edges(self, shortlist: Shortlist) -> None:
        """Offer the shortlist every edge at its node that it might take, and count the work."""

    def prepare(self, prices: Prices) -> None:
        """Get ready for scans at these prices, which several threads may then share."""

    def loosen(self) -> None:
        """After `prepare`: let scans take slacks that differ only by rounding for ties."""

    def weigh(self, end: Any, weights: Any) -> None:
        edge = 0
        while edge < len(weights):
            pause = min(edge + EDGES_BETWEEN_SIGNALS, len(weights))
            with cython.nogil:
                while edge < pause:
                    weights[edge] = self.weight(end[2 * edge], end[2 * edge + 1])
                    edge += 1
            check_signals()

    def scan(
        self, shortlist: Shortlist, nodes: Any, start: Any, limit: Any, partner: Any, slack: Any
    ) -> int:
        """Write the least-slack edges of ``nodes[i]`` to the places ``start[i]:start[i + 1]``.

        Only slacks below ``limit[i]`` count. Returns the number of nodes scanned before a pause.
        """
        pause, row = shortlist.work + WORK_BETWEEN_PAUSES, 0
        with cython.nogil:
            while row < len(nodes) and shortlist.work < pause:
                shortlist.begin(nodes[row], start[row + 1] - start[row], limit[row])
                self.offer_edges(shortlist)
                for rank in range(shortlist.count):
                    partner[start[row] + rank] = shortlist.partner[rank]
                    slack[start[row] + rank] = shortlist.slack[rank]
                row += 1
        return row


class EdgeSource(Source):
    """``adjacency`` must be of sorted edges, each with its smaller end first."""

    def __init__(self, adjacency: Adjacency, weights: NDArray[np.float64]) -> None:
        self.adjacency = adjacency
        self.weights = self.adjacency.by_slot(np.asarray(weights, np.float64))

    def weight(self, one: int, other: int) -> float:
        low, high = self.adjacency.start[one], self.adjacency.start[one + 1]
        while low < high:
            middle = low + ((high - low) >> 1)
            if self.adjacency.neighbour[middle] == other:
                return self.weights[middle]
            if self.adjacency.neighbour[middle] < other:
                low = middle + 1
            else:
                high = middle
        return ABSENT

    def offer_edges(self, shortlist: Shortlist) -> None:
        first, stop = self.adjacency.start[shortlist.node], self.adjacency.start[shortlist.node + 1]
        if first == stop:
            return
        shortlist.work += stop - first
        unit = 2 * shortlist.prices.scale
        slot = first + shortlist.scattered(stop - first)
        for _ in range(first, stop):
            partner, weight = self.adjacency.neighbour[slot], self.weights[slot]
            if unit * weight - shortlist.prices.rounded[partner] <= shortlist.cutoff:
                shortlist.offer(partner, weight)
            slot = slot + 1 if slot + 1 < stop else first


class SampleSource(Source):
    """Weighs only the edges in a thinned scan's sample, one by one. Pays if the sample is tiny."""

    def __init__(self, whole: Source) -> None:
        self.whole = whole

    def offer_edges(self, shortlist: Shortlist) -> None:
        node, nodes = shortlist.node, len(shortlist.prices.potential)
        count, unit = len(shortlist.prices.sums), 2 * shortlist.prices.scale
        shortlist.work += WORK_OF_WEIGHING * count
        place = shortlist.scattered(count)
        for _ in range(count):
            partner = shortlist.prices.sums[place] - node
            partner += nodes if partner < 0 else 0
            weight = self.whole.weight(node, partner) if partner != node else ABSENT
            if unit * weight - shortlist.prices.rounded[partner] <= shortlist.cutoff:
                shortlist.offer(partner, weight)
            place = place + 1 if place + 1 < count else 0
