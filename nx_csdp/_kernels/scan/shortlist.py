"""Keep the edges of least slack at one node, out of all that a source of weights offers.

The slack of an edge is ``cost - potential[u] - potential[v] + set_dual(u, v)``, in exact
integers. The set dual is the sum of the duals of the sets that hold both ends. The sets are nested:
blossoms, components, or the clusters of a spanning tree.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int32s, int64s, view

LARGEST = 2.0**53
UNLIMITED = float("inf")
NOBODY = -(1 << 61)  # The worth of no partner: its slack is not below any limit.


def to_cost(weight: float, scale: float) -> int:
    """Scale, clip, round down and double a weight."""
    # Return the integer cost ``2 * floor(weight * scale)``, with the product clipped first.
    scaled = max(-LARGEST, min(weight * scale, LARGEST))
    whole = cython.cast(cython.longlong, scaled)
    return 2 * (whole - (whole > scaled))


def scramble(node: int) -> int:
    """Return a hash of the node: 31 bits that look random."""
    mixed = (node + 1) * 1327217885 & 0x7FFFFFFF
    return ((mixed ^ mixed >> 15) * 739982445 >> 16 & 0x7FFFFFFF) | 1


class Prices:
    """Node potentials and the duals of nested sets.

    ``position`` orders the nodes so that each set is consecutive, and ``gaps[i]`` is the set dual
    for the nodes at ``i`` and ``i + 1``. Any other set dual is the least gap between its two nodes.

    A scan at these prices sees one edge in ``2 ** thinning``: those whose ends' sum, modulo the
    number of nodes, is in a fixed random set. So a node can list its sample without trying all.
    """

    def __init__(
        self,
        scale: float,
        potential: NDArray[np.int64],
        position: NDArray[np.integer],
        gaps: NDArray[np.int64],
        thinning: int,
    ) -> None:
        nodes = len(potential)
        self.scale = scale
        self.thinning = thinning
        if thinning:
            sampled = np.random.default_rng(0).permutation(nodes) <= nodes >> thinning
            self.sums = view(np.flatnonzero(sampled), np.int32)
            self.sampled = view(np.tile(sampled, 2), np.int8)
        self.potential = view(potential, np.int64)
        self.rounded = view(potential, np.float64)
        self.largest = float(np.abs(potential).max(initial=0))
        self.greatest = float(potential.max(initial=0))
        self.position = view(position, np.int32)
        self.nested = bool(gaps.any())
        if self.nested:
            least = np.zeros((int(nodes).bit_length(), nodes), dtype=np.int64)
            least[0, : len(gaps)] = gaps
            for power in range(1, len(least)):
                half = 1 << (power - 1)
                below = least[power - 1]
                np.minimum(below[: nodes - half], below[half:], out=least[power, : nodes - half])
            self.least = view(least, np.int64)
            self.log2 = view(np.frexp(np.arange(nodes))[1] - 1, np.int8)

    def set_dual(self, one: int, other: int) -> int:
        """The set dual for two different positions. O(1)."""
        if not self.nested:
            return 0
        low, high = min(one, other), max(one, other)
        power = self.log2[high - low]
        row = power * len(self.position)
        return min(self.least[row + low], self.least[row + high - (1 << power)])


class Shortlist:
    """One thread's working space for a scan."""

    def __init__(self, prices: Prices, known: Adjacency, largest_quota: int) -> None:
        self.prices = prices
        self.known = known
        self.hidden_from = int32s(len(self.prices.potential), -1)
        self.row = view(np.empty(len(self.prices.potential)), np.float64)
        self.partner = int32s(largest_quota)
        self.slack = int64s(largest_quota)
        self.work = 0

    def begin(self, node: int, quota: int, limit: int) -> None:
        self.node = node
        self.quota = quota
        self.count = 0
        self.hidden_from[node] = node
        for slot in range(self.known.start[node], self.known.start[node + 1]):
            self.hidden_from[self.known.neighbour[slot]] = node
        self.tighten(limit)

    def tighten(self, limit: int) -> None:
        self.limit = limit
        cutoff = cython.cast(cython.double, limit + self.prices.potential[self.node])
        self.cutoff = cutoff + 2 + 1e-15 * (max(cutoff, -cutoff) + self.prices.largest)
        if self.cutoff + self.prices.greatest >= 2 * LARGEST:
            # A clipped cost might get in, whatever its weight.
            self.cutoff = UNLIMITED

    def scattered(self, count: int) -> int:
        """Where to start on ``count`` edges, so that nodes do not all break ties the same way."""
        return scramble(self.node) * count >> 31

    def prefers_second(self, excess: float, cell: int) -> bool:
        """Which half of a cell to search first, where the second's bound is worse by ``excess``.

        Each node breaks a tie in its own way, or all would list the same few of their partners.
        """
        if excess == 0:
            return scramble(scramble(self.node) + cell) & 1024 != 0
        return excess < 0

    def worst(self) -> int:
        """The greatest slack on the list, which must not be empty."""
        return self.slack[0]

    def offer(self, partner: int, weight: float) -> None:
        """Consider the edge to ``partner``, if it is in the sample."""
        if not self.prices.thinning or self.prices.sampled[self.node + partner]:
            self.consider(partner, weight)

    def consider(self, partner: int, weight: float) -> None:
        """List the edge to ``partner`` if it is good enough and its weight is finite."""
        if self.hidden_from[partner] == self.node or weight - weight != 0:
            return
        slack = to_cost(weight, self.prices.scale)
        slack -= self.prices.potential[self.node] + self.prices.potential[partner]
        if slack >= self.limit:
            return
        slack += self.prices.set_dual(
            self.prices.position[self.node], self.prices.position[partner]
        )
        if slack >= self.limit:
            return

        if self.count < self.quota:
            place = self.count
            self.count += 1
            while place > 0 and self.slack[(place - 1) >> 1] < slack:
                self.slack[place] = self.slack[(place - 1) >> 1]
                self.partner[place] = self.partner[(place - 1) >> 1]
                place = (place - 1) >> 1
        else:
            place = 0
            while 2 * place + 1 < self.count:
                child = 2 * place + 1
                if child + 1 < self.count and self.slack[child + 1] > self.slack[child]:
                    child += 1
                if self.slack[child] <= slack:
                    break
                self.slack[place] = self.slack[child]
                self.partner[place] = self.partner[child]
                place = child
        self.slack[place] = slack
        self.partner[place] = partner
        if self.count == self.quota:
            self.tighten(self.slack[0])

    def worth(self, potential: int, position: int) -> int:
        """What a partner takes off the cost of its edge: its potential, less the set dual."""
        own = self.prices.position[self.node]
        return NOBODY if position == own else potential - self.prices.set_dual(own, position)

    def could_take(self, weight: float, worth: int) -> bool:
        """Could a partner get in, given the best that its weight and its worth may be?"""
        cost = to_cost(weight, self.prices.scale)
        return cost - self.prices.potential[self.node] - worth < self.limit
