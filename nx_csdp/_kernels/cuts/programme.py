"""A linear programme whose rows are sets of nodes, and two ways to raise its dual with no basis.

Each edge is two arcs, whose values add up to at most 1, or to just 1 if it is required. A row
bounds the sum of the arcs that enter its set, and if it is undirected of those that leave it too.
A row may also have *amounts*, which are coefficients on whole edges, and coefficients on other
*columns*, each of which has a range.

The first rows are nodes' degrees, and have a range too. A dual above its row's *kink* holds the row
at its least, and a dual below the kink holds it at its most. No dual passes its row's *ceiling*,
which is the price at which the row may fall short.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import float64s, view

if not cython.compiled:
    from math import fabs
    from math import inf as INFINITY

    from nx_csdp._kernels.cuts.families import counts_cut

    # The columns of the rows' table. MOVED is scratch space.
    NOW, FIRST, STEP, MOVED, LEAST, MOST, KINK, CEILING = range(8)
    # The arcs' table has the first three, and then their reduced costs at the start.
    # The columns' table has those four, and LEAST and MOST.
    REDUCED = 3

MOST_TRIALS = 12


def list_arcs(
    graph: Adjacency, code: Any, cut_start: Any, inside: Any, start: Any, arcs: Any
) -> int:
    """Write the arcs that enter each cut's sets, as far as they fit; return the room they need.

    ``start`` gets where each cut's arcs start. ``inside`` is scratch space by node, filled with -1.
    """
    written = 0
    with cython.nogil:
        for row in range(len(start) - 1):
            term = cut_start[row]
            while term < cut_start[row + 1]:
                stop = term + 2 + code[term + 1]
                if counts_cut(code[term]):
                    for place in range(term + 2, stop):
                        inside[code[place]] = term
                    for place in range(term + 2, stop):
                        for slot in range(graph.start[code[place]], graph.start[code[place] + 1]):
                            if inside[graph.neighbour[slot]] != term:
                                if written < len(arcs):
                                    arcs[written] = graph.arc[slot]
                                written += 1
                term = stop
            start[row + 1] = written
    return written


class Programme:
    def __init__(
        self, start: ArrayLike, arcs: ArrayLike, undirected: NDArray[Any], required: NDArray[Any]
    ) -> None:
        self.start, self.arcs = view(start, np.int64), view(arcs, np.int32)
        self.undirected, self.required = view(undirected, np.int8), view(required, np.int8)
        self.ahead, self.paid = float64s(2 * len(required)), float64s(2 * len(required))
        self.price = 0.0
        self.work = 0

    def take_columns(self, table: Any, rows: Any, columns: Any, values: Any) -> None:
        """`iterate` needs the columns' table, which it updates, and their coefficients."""
        self.columns, self.entry_value = table, view(values, np.float64)
        self.entry_row, self.entry_column = view(rows, np.int64), view(columns, np.int64)
        self.column_ahead, self.column_paid = float64s(len(table)), float64s(len(table))

    def take_amounts(self, rows: Any, edges: Any, values: Any) -> None:
        """`iterate` needs these too. No other method counts them."""
        self.amount_row, self.amount_edge = view(rows, np.int64), view(edges, np.int64)
        self.amount = view(values, np.float64)

    def activity(self, row: int, by_arc: Any) -> float:
        total = 0.0
        if self.undirected[row]:
            for entry in range(self.start[row], self.start[row + 1]):
                total += by_arc[self.arcs[entry]] + by_arc[self.arcs[entry] ^ 1]
        else:
            for entry in range(self.start[row], self.start[row + 1]):
                total += by_arc[self.arcs[entry]]
        return total

    def pay(self, row: int, amount: float, by_arc: Any) -> None:
        if self.undirected[row]:
            for entry in range(self.start[row], self.start[row + 1]):
                by_arc[self.arcs[entry]] += amount
                by_arc[self.arcs[entry] ^ 1] += amount
        else:
            for entry in range(self.start[row], self.start[row + 1]):
                by_arc[self.arcs[entry]] += amount

    def add_up(self, by_arc: Any, by_row: Any) -> None:
        with cython.nogil:
            for row in range(len(by_row)):
                by_row[row] = self.activity(row, by_arc)
            self.work += len(self.arcs)

    def spread(self, by_row: Any, by_arc: Any) -> None:
        with cython.nogil:
            for row in range(len(by_row)):
                self.pay(row, by_row[row], by_arc)
            self.work += len(self.arcs)

    def iterate(
        self, primal: Any, dual: Any, nodes: int, degrees: float, first: int, stop: int, last: int
    ) -> None:
        """Steps of the primal-dual hybrid gradient, reflected and then drawn back towards their
        start, as in Halpern's iteration. The last is a plain step, which ends within the ranges.

        ``degrees`` is what those of the first ``nodes`` rows add up to, or negative if it is free.
        """
        with cython.nogil:
            for iteration in range(first, stop):
                share = 1.0 if iteration == last else (iteration + 1.0) / (iteration + 2.0)
                reflected = 0.0 if iteration == last else 1.0
                self.step_edges(primal, share, reflected)
                self.step_columns(share, reflected)
                for row in range(len(dual)):
                    dual[row, MOVED] = dual[row, NOW]
                    dual[row, MOVED] -= dual[row, STEP] * self.activity(row, self.ahead)
                for entry in range(len(self.entry_value)):
                    moved = self.entry_value[entry] * self.column_ahead[self.entry_column[entry]]
                    dual[self.entry_row[entry], MOVED] -= dual[self.entry_row[entry], STEP] * moved
                for entry in range(len(self.amount)):
                    row, arc = self.amount_row[entry], 2 * self.amount_edge[entry]
                    moved = self.amount[entry] * (self.ahead[arc] + self.ahead[arc + 1])
                    dual[row, MOVED] -= dual[row, STEP] * moved
                if degrees >= 0:
                    self.find_price(dual, nodes, degrees)
                for row in range(len(dual)):
                    moved = dual[row, KINK] + (self.price if row < nodes else 0.0)
                    moved = min(moved, dual[row, MOVED] + dual[row, STEP] * dual[row, MOST])
                    moved = max(moved, dual[row, MOVED] + dual[row, STEP] * dual[row, LEAST])
                    moved = min(moved, dual[row, CEILING])
                    moved = share * (
                        moved + reflected * (moved - dual[row, NOW]) - dual[row, FIRST]
                    )
                    dual[row, NOW] = dual[row, FIRST] + moved
                    if moved != 0:
                        self.pay(row, moved, self.paid)
                for entry in range(len(self.entry_value)):
                    moved = dual[self.entry_row[entry], NOW] - dual[self.entry_row[entry], FIRST]
                    self.column_paid[self.entry_column[entry]] += self.entry_value[entry] * moved
                for entry in range(len(self.amount)):
                    row, arc = self.amount_row[entry], 2 * self.amount_edge[entry]
                    moved = self.amount[entry] * (dual[row, NOW] - dual[row, FIRST])
                    self.paid[arc] += moved
                    self.paid[arc + 1] += moved
                self.work += len(self.arcs) + 2 * len(primal) + 5 * len(dual)
                self.work += 2 * (len(self.entry_value) + len(self.amount) + len(self.columns))

    def step_edges(self, primal: Any, share: float, reflected: float) -> None:
        """Move each edge's arcs against their reduced costs, and back into their triangle."""
        for edge in range(len(self.required)):
            arc = 2 * edge
            one = primal[arc, NOW] + primal[arc, STEP] * (self.paid[arc] - primal[arc, REDUCED])
            other = primal[arc + 1, NOW]
            other += primal[arc, STEP] * (self.paid[arc + 1] - primal[arc + 1, REDUCED])
            both = min(max(one, 0.0) + max(other, 0.0) + self.required[edge], 1.0)
            one = min(max((both + one - other) / 2, 0.0), both)
            for side in range(2):
                at, value = arc + side, both - one if side else one
                self.ahead[at], self.paid[at] = 2 * value - primal[at, NOW], 0
                value += reflected * (value - primal[at, NOW])
                primal[at, NOW] = primal[at, FIRST] + share * (value - primal[at, FIRST])

    def step_columns(self, share: float, reflected: float) -> None:
        """Move each column against its reduced cost, and back into its range."""
        for at in range(len(self.columns)):
            value = self.columns[at, STEP] * (self.column_paid[at] - self.columns[at, REDUCED])
            value = max(self.columns[at, NOW] + value, self.columns[at, LEAST])
            value = min(value, self.columns[at, MOST])
            self.column_ahead[at], self.column_paid[at] = 2 * value - self.columns[at, NOW], 0
            value += reflected * (value - self.columns[at, NOW]) - self.columns[at, FIRST]
            self.columns[at, NOW] = self.columns[at, FIRST] + share * value

    def find_price(self, dual: Any, nodes: int, degrees: float) -> None:
        """The degrees that the next step settles on rise with the price. Newton's method, kept
        within what earlier trials have left, makes them about add up.
        """
        below, above = -INFINITY, INFINITY
        for _ in range(MOST_TRIALS):
            missing, slope, up, down = degrees, 0.0, INFINITY, INFINITY
            for row in range(nodes):
                lead = dual[row, KINK] + self.price - dual[row, MOVED]
                degree = lead / dual[row, STEP]
                missing -= min(max(degree, dual[row, LEAST]), dual[row, MOST])
                if degree < dual[row, LEAST] < dual[row, MOST]:
                    up = min(up, dual[row, STEP] * dual[row, MOST] - lead)
                elif degree > dual[row, MOST] > dual[row, LEAST]:
                    down = min(down, lead - dual[row, STEP] * dual[row, LEAST])
                elif dual[row, LEAST] < dual[row, MOST]:
                    slope += 1 / dual[row, STEP]
            self.work += 2 * nodes
            if fabs(missing) < 0.01:
                return
            if missing > 0:
                below, price = self.price, self.price + up
            else:
                above, price = self.price, self.price - down
            if slope > 0:
                price = self.price + missing / slope
            if not below < price < above:
                price = (below + above) / 2
            if fabs(price) < INFINITY:
                self.price = price

    def lower(self, rows: Any, sides: Any, room: Any, reduced: Any) -> None:
        """Lower each row's dual in turn, while more arcs gain by it than its side is worth.

        ``room`` is how far each may fall, and ends as how far it did. No reduced cost falls.
        """
        with cython.nogil:
            for index in range(len(rows)):
                row, count = rows[index], 0
                for entry in range(self.start[row], self.start[row + 1]):
                    arc = self.arcs[entry]
                    gain = -min(reduced[arc], reduced[arc ^ 1])
                    if self.required[arc >> 1]:
                        gain = 1e30
                    if not self.undirected[row]:
                        gain = min(gain, reduced[arc ^ 1] - reduced[arc])
                    if gain > 0:
                        self.ahead[count] = gain
                        count += 1
                room[row] = min(room[row], self.largest(count, sides[row]))
                if room[row] > 0:
                    self.pay(row, room[row], reduced)
            self.work += 3 * len(self.arcs)

    def largest(self, count: int, passed: int) -> float:
        """Of the first ``count`` values in `ahead`, the largest but ``passed``; 0 if none is."""
        if count <= passed:
            return 0
        for rank in range(passed + 1):
            for place in range(rank + 1, count):
                if self.ahead[place] > self.ahead[rank]:
                    self.ahead[place], self.ahead[rank] = self.ahead[rank], self.ahead[place]
        self.work += passed * count
        return self.ahead[passed]
