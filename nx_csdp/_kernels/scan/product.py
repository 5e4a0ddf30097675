"""Scan points by bounds on their squared distances, which a matrix product has made in float32.

The bounds only choose which distances to compute exactly, and in what order. The edges that can
matter are then offered again in a fixed order, so no rounding in the bounds shows in the result.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, view
from nx_csdp._kernels.scan.selection import Selection
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source

if not cython.compiled:
    from math import fabs
    from math import fabs as fabsf
    from math import sqrt as sqrtf

# `fill_run` does not halve a run of this many columns or fewer.
SHORTEST_RUN = 16
# Set duals within ALIKE * |the node's potential| of each other are all replaced by their least.
ALIKE = 2.0**-9
# The number of columns in a group. Must be a power of 2.
GROUP = 16
# The keys of a column that has been offered, and of one that never will be. Others lie between.
OFFERED, NEVER = float("-inf"), float("inf")
LARGEST_KEY = 2.0**60
# A relative margin that covers the rounding of a few operations on float32.
LEEWAY = 2.0**-21


def chords_to_arcs(squares: Any, zoom: float) -> None:
    """Turn upper bounds on squared chords of a sphere into upper bounds on their squared arcs.

    ``zoom`` is the sphere's radius. The polynomial is within 2e-8 of ``acos(x) / sqrt(1 - x)``
    (Abramowitz and Stegun, 4.4.46), and `margin` and `nudge` cover that and the rounding. For short
    chords, the start of the arc's series is the closer bound.
    """
    half, one, margin, half_turn = 0.5, 1.0, 4e-6, 3.14159265
    per_square, nudge, twelfth, rest = 1 / (zoom * zoom), 2e-7, 0.0833334, 0.0715
    a0, a1, a2, a3 = 1.5707963050, -0.2145988016, 0.0889789874, -0.0501743046
    a4, a5, a6, a7 = 0.0308918810, -0.0170881256, 0.0066700901, -0.0012624911
    with cython.nogil:
        for at in range(len(squares)):
            # The loop is vectorised only without branches, so absolute values stand in for clips.
            chord = fabsf(squares[at] * per_square)
            x = half * sqrtf(chord) + nudge
            less = sqrtf(half * (one - x + fabsf(one - x))) * (
                a0 + x * (a1 + x * (a2 + x * (a3 + x * (a4 + x * (a5 + x * (a6 + x * a7))))))
            )
            arc = half_turn - less - less + margin
            by_series = chord * (one + margin + chord * (twelfth + chord * rest))
            squares[at] = min(arc * arc, by_series) / per_square


class ProductSource(Source):
    """One thread's view of the partners ``node``, which must be in the order of their positions.

    A weight is ``length`` times a squared distance, or with ``rooted`` times its root. A partner's
    *key* is ``2 * scale * weight - potential + set_dual`` in units of that length, rounded down.
    """

    def __init__(
        self,
        exact: Source,
        dimensions: int,
        prices: Prices,
        node: NDArray[Any],
        original: NDArray[Any],
        length: float,
        rooted: bool,
    ) -> None:
        self.exact, self.length, self.rooted = exact, length, rooted
        self.work_of_weight = dimensions + 64
        self.sign = 1 if prices.scale > 0 else -1
        self.unit = 2 * abs(prices.scale) * length
        self.prices = prices
        self.node = view(node, np.int32)
        self.original = view(original, np.int32)
        self.weighed_for = int32s(len(original), -1)
        self.position = view(np.asarray(prices.position)[node], np.int32)
        potential = np.asarray(self.prices.rounded)[node] / self.unit
        potential = np.maximum(potential + LEEWAY * np.abs(potential), -LARGEST_KEY)
        self.potential = view(potential, np.float32)
        self.groups = len(node) // GROUP + 1
        self.key = view(np.full(GROUP * self.groups, NEVER), np.float32)
        self.least = view(np.zeros(self.groups), np.float32)
        self.folded = view(np.zeros(self.groups), np.float32)
        self.selection = Selection(self.groups)

    def load(self, squares: NDArray[np.float32]) -> None:
        """Take the bounds for the nodes to be scanned next, a row for each."""
        self.squares = view(squares, np.float32)
        self.row = 0

    def offer_edges(self, shortlist: Shortlist) -> None:
        self.find_keys(shortlist)
        self.find_best(shortlist)
        if shortlist.count:
            shortlist.begin(shortlist.node, shortlist.quota, shortlist.worst() + 1)
            self.offer_again(shortlist)
        self.row += len(self.node)

    def find_best(self, shortlist: Shortlist) -> None:
        """Offer the least keys first, as they leave the fewest others a chance."""
        node = shortlist.node
        wanted = shortlist.quota + shortlist.known.start[node + 1] - shortlist.known.start[node] + 1
        done = OFFERED
        while done < self.highest_key(shortlist):
            done = LARGEST_KEY * 4 if shortlist.count == shortlist.quota else self.guess(wanted)
            self.offer_up_to(shortlist, done)
            wanted *= 4

    def highest_key(self, shortlist: Shortlist) -> float:
        return min(shortlist.cutoff / self.unit, LARGEST_KEY * 4)

    def find_keys(self, shortlist: Shortlist) -> None:
        count = len(self.node)
        self.fill_run(shortlist, 0, count)
        if self.prices.thinning:
            for column in range(count):
                sampled = self.prices.sampled[shortlist.node + self.node[column]]
                self.key[column] = self.key[column] if sampled else NEVER

        for group in range(self.groups):
            self.least[group] = self.key[group]
        for member in range(1, GROUP):
            start = member * self.groups
            for group in range(self.groups):
                self.least[group] = min(self.least[group], self.key[start + group])

    def fill_run(self, shortlist: Shortlist, start: int, stop: int) -> None:
        """Fill the keys of the columns ``start .. stop - 1``, using one set dual for them all.

        Set duals fall with distance from the node's own position, so the run's ends bound them. A
        run is halved until its set duals are nearly equal.
        """
        own = self.prices.position[shortlist.node]
        first, last = self.position[start], self.position[stop - 1]
        least = self.set_dual(min(own, first), max(own, last))
        most = self.set_dual(own, max(first, min(own, last)))
        if stop - start > SHORTEST_RUN and most - least > ALIKE * fabs(
            self.prices.rounded[shortlist.node]
        ):
            self.fill_run(shortlist, start, (start + stop) >> 1)
            self.fill_run(shortlist, (start + stop) >> 1, stop)
        else:
            self.fill_keys(start, stop, min(least / self.unit * (1 - LEEWAY), LARGEST_KEY))

    def set_dual(self, one: int, other: int) -> float:
        if one == other and self.prices.nested:
            return LARGEST_KEY
        return self.prices.set_dual(one, other)

    def fill_keys(self, start: int, stop: int, set_dual: float) -> None:
        sign, zero = self.sign, 0.0
        if self.rooted:
            for column in range(start, stop):
                root = sqrtf(max(zero, self.squares[self.row + column]))
                self.key[column] = sign * root + set_dual - self.potential[column]
        else:
            for column in range(start, stop):
                square = self.squares[self.row + column]
                self.key[column] = sign * square + set_dual - self.potential[column]

    def guess(self, wanted: int) -> float:
        """Return a limit that admits the keys of a few more than ``wanted`` columns.

        If there are too few groups to tell, the limit admits every key.
        """
        width = min(3 * wanted, self.groups)
        if wanted >= width:
            return LARGEST_KEY * 4
        for place in range(width):
            self.folded[place] = self.least[place]
        start = width
        while start < self.groups:
            for place in range(min(width, self.groups - start)):
                self.folded[place] = min(self.folded[place], self.least[start + place])
            start += width
        for place in range(width):
            key = max(-LARGEST_KEY, min(self.folded[place] * self.unit, LARGEST_KEY))
            self.selection.values[place] = cython.cast(cython.longlong, key)
        return (self.selection.select(0, width, wanted) + 1) / self.unit

    def offer_up_to(self, shortlist: Shortlist, highest: float) -> None:
        highest = min(highest, self.highest_key(shortlist))
        for group in range(self.groups):
            if self.least[group] <= highest:
                for member in range(GROUP):
                    column = group + member * self.groups
                    if OFFERED < self.key[column] <= highest:
                        self.offer_column(shortlist, column)
                        highest = min(highest, self.highest_key(shortlist))
                self.least[group] = OFFERED

    def offer_column(self, shortlist: Shortlist, column: int) -> None:
        partner, position = self.node[column], self.position[column]
        square = max(0.0, self.squares[self.row + column])
        best = self.length * (sqrtf(square) if self.rooted else square)
        # A tie with the worst edge so far must not be lost: it may come first in the fixed order.
        worth = shortlist.worth(shortlist.prices.potential[partner] + 1, position)
        if shortlist.hidden_from[partner] != shortlist.node and shortlist.could_take(best, worth):
            self.key[column] = OFFERED
            shortlist.offer(partner, self.weight_to(shortlist, partner))
        else:
            self.key[column] = NEVER

    def weight_to(self, shortlist: Shortlist, partner: int) -> float:
        """Return the exact weight to ``partner``, computed once for all copies of one point.

        No bound can tell copies apart, so each would otherwise be weighed.
        """
        own, original = self.original[shortlist.node], self.original[partner]
        if self.weighed_for[original] != own:
            self.weighed_for[original] = own
            shortlist.work += self.work_of_weight
            shortlist.row[original] = self.exact.weight(shortlist.node, partner)
        return shortlist.row[original]

    def offer_again(self, shortlist: Shortlist) -> None:
        group, turn = shortlist.scattered(self.groups), shortlist.node
        for _ in range(self.groups):
            if self.least[group] == OFFERED:
                for member in range(turn, turn + GROUP):
                    column = group + (member & (GROUP - 1)) * self.groups
                    if self.key[column] == OFFERED:
                        partner = self.node[column]
                        shortlist.offer(partner, self.weight_to(shortlist, partner))
            group = group + 1 if group + 1 < self.groups else 0
