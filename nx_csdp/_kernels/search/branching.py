"""Depth-first branch-and-bound on 1-trees, after Held and Karp, and Volgenant and Jonker.

A *step* is a node of the tree of branches. It fixes the edges that the degrees force in or out,
raises the bound by an ascent from its parent's prices, drops the edges that the best prices rule
out, and branches on one edge. `nx_csdp._verify.one_trees` replays all but the ascents.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.search.dilation import Dilation
from nx_csdp._kernels.search.one_tree import OneTree

FAR, HALF_FAR = 1 << 61, 1 << 60
# An ascent ends once PATIENCE trials in a row have closed less than the share PROGRESS of the gap.
# The root's prices have far to go, so its ascent gets PATIENCE + n trials.
PATIENCE, PROGRESS = 10, 0.03
FIRST_RISE = 0.5  # An ascent's first stride aims to close this share of the gap.


class Branching(OneTree):
    """No cost may exceed ``largest`` in magnitude. The prices are kept within the same limit."""

    def __init__(
        self, required: NDArray[Any], largest: int, most_steps: int, *relaxed: Any
    ) -> None:
        OneTree.__init__(self, *relaxed)
        pairs = self.count * self.count
        self.target = self.cheapest = FAR
        self.largest = largest
        self.found = self.ended = self.proved = False
        self.fixed = self.depth = self.steps = self.trials = 0
        self.most_steps = most_steps
        self.trail = int32s(pairs // 2)
        self.open_step = int32s(most_steps)
        self.open_fixed = int32s(most_steps)
        self.record = view(np.empty(most_steps * (self.count + 2), dtype=np.int64), np.int64)
        self.ascent = Dilation(self.count)
        self.uses = int32s(pairs)
        self.heaviest = int64s(pairs)
        for one, other in required.tolist():
            self.fix(one, other, -FAR)

    def run(self, target: int, work: int) -> None:
        """Go on for about ``work`` pairs looked at, or until a cheaper answer is `found`."""
        self.target, self.found = target, False
        self.cheapest = min(self.cheapest, target)
        pause = self.work + work
        with cython.nogil:
            while self.work < pause and not (self.found or self.ended):
                self.step()

    def answer(self) -> NDArray[np.int32]:
        pairs = np.sort(np.asarray(self.chosen)[: self.chosen_count])
        return np.array(np.divmod(pairs, self.count), dtype=np.int32).T.copy()

    def recorded(self) -> NDArray[np.int64]:
        return np.asarray(self.record).reshape(-1, self.count + 2)[: self.steps]

    def step(self) -> None:
        """Close the present branch or split it. If it finds an answer, the next call repeats it."""
        row = self.steps * (self.count + 2)
        for node in range(self.count):
            self.record[row + node] = self.price[node]
        value = self.ascend() if self.propagate() else FAR
        if self.found:
            return
        self.record[row + self.count] = self.edge_price
        self.record[row + self.count + 1] = -1
        self.steps += 1
        if value >= self.target:
            self.backtrack()
        else:
            self.eliminate(self.target - value)
            pair = self.record[row + self.count + 1] = self.most_doubtful()
            if pair < 0:
                self.ended = True
                return
            self.open_step[self.depth] = self.steps - 1
            self.open_fixed[self.depth] = self.fixed
            self.depth += 1
            self.fix(pair // self.count, pair % self.count, -FAR)
        self.ended = self.proved or self.steps == self.most_steps

    def backtrack(self) -> None:
        """Return to the deepest open split, and take its second branch: without the edge."""
        if self.depth == 0:
            self.proved = True
            return
        self.depth -= 1
        while self.fixed > self.open_fixed[self.depth]:
            self.fixed -= 1
            pair = self.trail[self.fixed]
            self.forced -= self.key[pair] == -FAR
            self.key[pair] = self.cost[pair]
            self.key[pair % self.count * self.count + pair // self.count] = self.cost[pair]
        step = self.open_step[self.depth]
        self.restore_prices(step)
        split = self.record[step * (self.count + 2) + self.count + 1]
        self.fix(split // self.count, split % self.count, FAR)

    def fix(self, one: int, other: int, key: int) -> None:
        self.key[one * self.count + other] = self.key[other * self.count + one] = key
        self.forced += key == -FAR
        self.trail[self.fixed] = one * self.count + other
        self.fixed += 1

    def propagate(self) -> bool:
        """Fix the free edges where a node needs all or none; return False if a degree fails."""
        before = -1
        while before < self.fixed:
            before = self.fixed
            self.work += self.count * self.count // 2
            for node in range(self.count):
                held = free = 0
                for pair in range(node * self.count, (node + 1) * self.count):
                    held += self.key[pair] == -FAR
                    free += -FAR < self.key[pair] < FAR
                if held > self.upper[node] or held + free < self.lower[node]:
                    return False
                if free and (held == self.upper[node] or held + free == self.lower[node]):
                    for other in range(self.count):
                        if -FAR < self.key[node * self.count + other] < FAR:
                            self.fix(node, other, FAR if held == self.upper[node] else -FAR)
        return True

    def ascend(self) -> int:
        """Return the highest bound found. Its prices are recorded, and its subgraph chosen."""
        patience = PATIENCE + (0 if self.steps else self.count)
        highest = mark = -FAR
        stalled = self.trials = 0
        for pair in range(self.count * self.count):
            self.uses[pair] = 0
        while stalled < patience:
            value = self.relax()
            if value > highest:
                highest = value
                for node in range(self.count):
                    self.record[self.steps * (self.count + 2) + node] = self.price[node]
            if value >= self.target:
                return value
            if self.chosen_cost < self.cheapest and self.meets_degrees():
                self.cheapest, self.found = self.chosen_cost, True
                return value
            stalled += 1
            if value - mark > PROGRESS * (self.target - mark):
                mark, stalled = value, 0
            for place in range(self.chosen_count):
                self.uses[self.chosen[place]] += 1
            if not self.move_prices(self.target - value):
                stalled = patience
            self.trials += 1
        self.restore_prices(self.steps)
        return self.relax()

    def meets_degrees(self) -> bool:
        for node in range(self.count):
            if not self.lower[node] <= self.degree[node] <= self.upper[node]:
                return False
        return True

    def move_prices(self, gap: float) -> bool:
        """Take one step of the ascent; return False if the bound has no slope."""
        self.work += self.count * self.count // 4
        for node in range(self.count):
            lacking = self.lower[node] - self.degree[node]
            room = self.upper[node] - self.degree[node]
            self.ascent.slope[node] = max(lacking, min(room, 0))
            if self.price[node]:
                self.ascent.slope[node] = lacking if self.price[node] > 0 else room
        if not (self.ascent.turn() if self.trials else self.ascent.begin(FIRST_RISE * gap)):
            return False
        for node in range(self.count):
            old, move = self.price[node], self.ascent.stride * self.ascent.direction[node]
            price = max(-self.largest, min(old + move, self.largest))
            # For a range of degrees the bound has a kink at price 0. The price stops at 0, and
            # leaves it only in a direction that raises the bound.
            is_kinked = price * old < 0 if old else move * self.ascent.slope[node] <= 0
            if is_kinked and self.lower[node] < self.upper[node]:
                price = 0
            self.price[node] = cython.cast(cython.longlong, price)
        return True

    def restore_prices(self, step: int) -> None:
        for node in range(self.count):
            self.price[node] = self.record[step * (self.count + 2) + node]

    def eliminate(self, room: int) -> None:
        """Drop each free edge whose use would raise the bound by ``room`` or more.

        The rise is its reduced cost, less that of the dearest edge that it could displace.
        """
        self.work += 2 * self.count * self.count
        for place in range(self.count - (self.special >= 0)):
            node, row = self.order[place], place * self.count
            self.heaviest[row + place] = -FAR
            for earlier in range(place):
                above = self.heaviest[self.parent[place] * self.count + earlier]
                displaced = max(above, self.distance[place])
                self.heaviest[row + earlier] = displaced
                self.heaviest[earlier * self.count + place] = displaced
                self.drop_if_dear(node, self.order[earlier], displaced, room)
            if self.special >= 0:
                self.drop_if_dear(node, self.special, self.second, room)

    def drop_if_dear(self, one: int, other: int, displaced: int, room: int) -> None:
        is_free = -FAR < self.key[one * self.count + other] < FAR
        if is_free and self.reduced(one, other) - max(displaced, self.edge_price) >= room:
            self.fix(one, other, FAR)

    def most_doubtful(self) -> int:
        """The free edge whose share of the ascent's subgraphs is nearest to a half, or -1."""
        best, most = -1, -1
        for one in range(self.count):
            for pair in range(one * self.count + one + 1, (one + 1) * self.count):
                doubt = min(self.uses[pair], self.trials - self.uses[pair])
                if doubt > most and -FAR < self.key[pair] < FAR:
                    best, most = pair, doubt
        return best
