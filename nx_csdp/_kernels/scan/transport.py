"""Many rows against few columns: a transportation problem, solved as a flow on the columns alone.

Each row always holds its best columns at their present prices, so only the columns' degrees can be
wrong. An arc from one column to another is the cheapest *move* of any row between them. Successive
shortest paths on those arcs put the degrees right, however many rows there are.

Two more nodes stand for the ranges. A row moves from the *source* to gain an edge, and back to lose
one. A column passes its degree on to the *sink*. Unless the number of edges is fixed, free arcs
join the two.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int8s, int32s, int64s, view
from nx_csdp._kernels.deadline import check_deadline

MAY_LEAVE, MAY_ENTER = 1, 2
NO_ARC = 1 << 61
FARTHEST = 1 << 56  # Prices stay within this, so that no sum overflows.
WORK_BETWEEN_SIGNALS = 1 << 24


class Transport:
    """``cost`` and ``usable`` have a last column for the source. ``price`` is changed in place.

    Each range is an array of lower ends and one of upper ends. ``count`` is the number of edges
    wanted, or -1 for any number.
    """

    def __init__(
        self,
        cost: NDArray[np.int64],
        usable: NDArray[np.bool_],
        row_range: Any,
        column_range: Any,
        count: int,
        price: NDArray[np.int64],
    ) -> None:
        self.rows, self.width = cost.shape
        self.source, self.sink = self.width - 1, self.width
        self.cost, self.price = view(cost, np.int64), view(price, np.int64)
        self.state = view(usable * np.int8(MAY_ENTER), np.int8)
        self.row_lower, self.row_upper = view(row_range[0], np.int64), view(row_range[1], np.int64)
        self.lower, self.upper = view(column_range[0], np.int64), view(column_range[1], np.int64)
        self.counted = count >= 0
        self.degree, self.passed = int64s(self.rows), int64s(self.source)
        self.excess, self.distance = int64s(self.width + 1), int64s(self.width + 1)
        self.before, self.settled = int32s(self.width + 1), int8s(self.width + 1)
        self.height = 4 * self.width
        self.leaves = self.rows // self.height + 1
        self.work = 0
        self.excess[self.source], self.excess[self.sink] = max(count, 0), -max(count, 0)
        with cython.nogil:
            self.start()

    def start(self) -> None:
        for row in range(self.rows):
            self.take_best(row)
        for column in range(self.source):
            wanted = self.excess[column]
            if self.price[column] != self.price[self.sink]:
                wanted = self.rows if self.price[column] < self.price[self.sink] else 0
            self.passed[column] = max(self.lower[column], min(wanted, self.upper[column]))
            self.excess[column] -= self.passed[column]
            self.excess[self.sink] += self.passed[column]
        if not self.counted:
            self.excess[self.sink] += self.excess[self.source]
            self.excess[self.source] = 0

    def fill_trees(self) -> None:
        for tail in range(self.width):
            for leaf in range(self.leaves):
                self.fill_leaf(tail, leaf)
            for branch in range(self.leaves - 1, 0, -1):
                self.fill_branch(tail, branch)

    def take_best(self, row: int) -> None:
        self.mark_range(row)
        while self.degree[row] < self.row_upper[row]:
            best, least = -1, NO_ARC
            for column in range(self.source):
                reduced = self.cost[row * self.width + column] - self.price[column]
                if self.state[row * self.width + column] == MAY_ENTER and reduced < least:
                    best, least = column, reduced
            needed = self.degree[row] < self.row_lower[row]
            if best < 0 or not (needed or least < -self.price[self.source]):
                return
            self.move(row, self.source, best)
            self.excess[self.source] -= 1
            self.excess[best] += 1

    def move(self, row: int, tail: int, head: int) -> None:
        self.state[row * self.width + tail] = MAY_ENTER
        self.state[row * self.width + head] = MAY_LEAVE
        self.degree[row] += (tail == self.source) - (head == self.source)
        self.mark_range(row)

    def mark_range(self, row: int) -> None:
        state = MAY_LEAVE if self.degree[row] < self.row_upper[row] else 0
        state += MAY_ENTER if self.degree[row] > self.row_lower[row] else 0
        self.state[row * self.width + self.source] = state

    def run(self) -> None:
        """Go on until the degrees are right, or no path is left. O(columns ** 2) for each path."""
        if not np.any(self.excess):
            return
        self.least = int64s(self.width * 2 * self.leaves * self.width)
        with cython.nogil:
            self.fill_trees()
        end = 0
        while end >= 0:
            pause = self.work + WORK_BETWEEN_SIGNALS
            with cython.nogil:
                while end >= 0 and self.work < pause:
                    end = self.shortest_path()
                    if end >= 0:
                        self.augment(end)
            check_deadline()

    def shortest_path(self) -> int:
        """Dijkstra's search from every excess. Make the path tight, and return its end or -1."""
        nodes = self.width + 1
        for node in range(nodes):
            self.distance[node] = 0 if self.excess[node] > 0 else NO_ARC
            self.before[node], self.settled[node] = -1, 0
        while True:
            self.work += nodes
            tail, reached = -1, FARTHEST
            for node in range(nodes):
                if self.distance[node] < reached and not self.settled[node]:
                    tail, reached = node, self.distance[node]
            if tail < 0:
                return -1
            if self.excess[tail] < 0:
                return tail if self.raise_prices(reached) else -1
            self.settled[tail] = 1
            for head in range(nodes):
                through = reached + self.arc_cost(tail, head) + self.price[tail] - self.price[head]
                if through < self.distance[head]:
                    self.distance[head], self.before[head] = through, tail

    def raise_prices(self, reached: int) -> bool:
        """Add the distances, capped at ``reached``, to the prices, keeping the sink's fixed.

        Returns False, and changes nothing, if a price would pass FARTHEST.
        """
        base = min(self.distance[self.sink], reached)
        for node in range(self.width):
            if (
                not -FARTHEST
                < self.price[node] + min(self.distance[node], reached) - base
                < FARTHEST
            ):
                return False
        for node in range(self.width):
            self.price[node] += min(self.distance[node], reached) - base
        return True

    def arc_cost(self, tail: int, head: int) -> int:
        if tail != self.sink and head != self.sink:
            return self.least[self.place(tail, 1) + head]
        other = tail + head - self.sink
        if other >= self.source:
            return NO_ARC if self.counted else 0
        limit = self.upper[other] if head == self.sink else self.lower[other]
        return NO_ARC if self.passed[other] == limit else 0

    def augment(self, head: int) -> None:
        self.excess[head] += 1
        while self.before[head] >= 0:
            tail = self.before[head]
            if tail != self.sink and head != self.sink:
                self.move_cheapest(tail, head)
            elif min(tail, head) < self.source:
                self.passed[min(tail, head)] += 1 if head == self.sink else -1
            head = tail
        self.excess[head] -= 1

    def move_cheapest(self, tail: int, head: int) -> None:
        branch, least = 1, self.least[self.place(tail, 1) + head]
        while branch < self.leaves:
            branch = 2 * branch + (self.least[self.place(tail, 2 * branch) + head] != least)
        leaf = branch - self.leaves
        row = leaf * self.height
        while self.move_cost(row, tail, head) != least:
            row += 1
        self.move(row, tail, head)
        for column in range(self.width):
            held = self.state[row * self.width + column] & MAY_LEAVE
            if held or column == tail:
                self.fill_leaf(column, leaf)
                branch = (self.leaves + leaf) >> 1
                while branch:
                    self.fill_branch(column, branch)
                    branch >>= 1
                self.work += 32 * self.width

    def move_cost(self, row: int, tail: int, head: int) -> int:
        first = row * self.width
        if self.state[first + tail] & MAY_LEAVE and self.state[first + head] & MAY_ENTER:
            return self.cost[first + head] - self.cost[first + tail]
        return NO_ARC

    def place(self, tail: int, branch: int) -> int:
        return (2 * self.leaves * tail + branch) * self.width

    def fill_leaf(self, tail: int, leaf: int) -> None:
        at = self.place(tail, self.leaves + leaf)
        for head in range(self.width):
            self.least[at + head] = NO_ARC
        for row in range(leaf * self.height, min((leaf + 1) * self.height, self.rows)):
            if self.state[row * self.width + tail] & MAY_LEAVE:
                for head in range(self.width):
                    cost = self.move_cost(row, tail, head)
                    self.least[at + head] = min(self.least[at + head], cost)

    def fill_branch(self, tail: int, branch: int) -> None:
        at, left = self.place(tail, branch), self.place(tail, 2 * branch)
        for head in range(self.width):
            right = self.least[left + self.width + head]
            self.least[at + head] = min(self.least[left + head], right)

    def row_prices(self) -> NDArray[np.int64]:
        """Return each row's dual.

        That is the value nearest to ``-price[source]`` at which the row's columns are its best.
        """
        prices = int64s(self.rows)
        self.fill_row_prices(prices)
        return np.asarray(prices)

    def fill_row_prices(self, prices: Any) -> None:
        for row in range(self.rows):
            price = -self.price[self.source]
            for column in range(self.source):
                reduced = self.cost[row * self.width + column] - self.price[column]
                if self.state[row * self.width + column] == MAY_LEAVE:
                    price = max(price, reduced)
                elif self.state[row * self.width + column] == MAY_ENTER:
                    price = min(price, reduced)
            prices[row] = price

    def taken(self) -> NDArray[np.bool_]:
        """Return a mask, by row and column, of the edges taken."""
        return np.reshape(self.state, (self.rows, self.width))[:, :-1] == MAY_LEAVE
