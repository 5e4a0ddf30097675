"""The cost of some nodes and edges, and the rows over them, as an annealing changes them.

A row that must hold may be broken on the way, at a rate that is adapted. The *energy* is the cost
together with what those rows lack, times their rates.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, int32s, view
from nx_csdp._kernels.search.dice import Dice

SLIGHT = 1e-10  # A row that lacks less than this holds. Its usual entry should be about 1.
MOST_PEERS = 64


class Ledger:
    def __init__(self, count: int, edges: NDArray[Any], burden: NDArray[Any], seed: int) -> None:
        """The edges of least ``burden`` at a node are tried most often."""
        self.count, self.end, self.dice = count, view(edges, np.int32), Dice(seed)
        self.burden = view(burden, np.float64)
        self.incident = view(np.lexsort((np.repeat(burden, 2), edges.ravel())) // 2, np.int32)
        sizes = np.bincount(edges.ravel(), minlength=count)
        self.start, self.degree = view(np.append(0, sizes.cumsum()), np.int32), int32s(count)
        self.spent = self.cost = self.pressure = 0.0
        self.best_cost, self.work, self.broken = 1e300, 0, 0

    def take_rows(
        self, price: NDArray[Any], entries: Any, sides: NDArray[Any], is_hard: NDArray[Any]
    ) -> None:
        """``entries`` is three arrays: the rows, the items and the values."""
        order = np.argsort(entries[1], kind="stable")
        self.item_start = view(entries[1][order].searchsorted(np.arange(len(price) + 1)), np.int32)
        self.item_row = view(entries[0][order], np.int32)
        self.item_value = view(entries[2][order], np.float64)
        on_nodes = np.flatnonzero(entries[1] < self.count)
        order = on_nodes[np.argsort(entries[0][on_nodes], kind="stable")]
        self.row_start = view(entries[0][order].searchsorted(np.arange(len(sides) + 1)), np.int32)
        self.row_node = view(entries[1][order], np.int32)
        self.price, self.is_hard = view(price, np.float64), view(is_hard, np.int8)
        self.lack, self.rate = view(sides.copy(), np.float64), float64s(len(sides))

    def enter(self, item: int, sign: float) -> None:
        """Add an item with the sign 1, or take it out with -1."""
        self.spent += sign * self.price[item]
        self.cost += sign * self.price[item]
        for slot in range(self.item_start[item], self.item_start[item + 1]):
            row = self.item_row[slot]
            before = self.lack[row]
            self.lack[row] = after = before - sign * self.item_value[slot]
            if self.is_hard[row]:
                self.pressure += self.rate[row] * (max(after, 0.0) - max(before, 0.0))
                self.broken += (after > SLIGHT) - (before > SLIGHT)
            else:
                self.cost += self.rate[row] * (max(after, 0.0) - max(before, 0.0))
            self.work += 1
        self.work += 1

    def reprice(self) -> None:
        """Add the energy up anew, once the rates have changed."""
        self.cost, self.pressure, self.broken = self.spent, 0, 0
        for row in range(len(self.lack)):
            if self.is_hard[row]:
                self.pressure += self.rate[row] * max(self.lack[row], 0.0)
                self.broken += self.lack[row] > SLIGHT
            else:
                self.cost += self.rate[row] * max(self.lack[row], 0.0)
        self.work += len(self.lack) // 2

    def is_record(self) -> bool:
        """Is this the cheapest state so far that breaks no row? It then sets `best_cost`."""
        if self.broken or self.cost >= self.best_cost - 1e-8:
            return False
        self.best_cost = self.cost
        return True

    def other(self, edge: int, node: int) -> int:
        return self.end[2 * edge] + self.end[2 * edge + 1] - node

    def some_peer(self, node: int) -> int:
        """A node of one of a node's rows; -1 if that row has one node, or over `MOST_PEERS`."""
        if not (rows := self.item_start[node + 1] - self.item_start[node]):
            return -1
        row = self.item_row[self.item_start[node] + self.dice.below(rows)]
        size = self.row_start[row + 1] - self.row_start[row]
        if not 1 < size <= MOST_PEERS:
            return -1
        return self.row_node[self.row_start[row] + self.dice.below(size)]

    def some_edge(self, node: int) -> int:
        """Mostly one of the first at a node; -1 if it has none."""
        size = self.start[node + 1] - self.start[node]
        if not size:
            return -1
        if size > 8 and self.dice.below(2):
            size = 1 + self.dice.below(size)
        return self.incident[
            self.start[node] + self.dice.below(min(size, 2 + self.dice.below(size)))
        ]
