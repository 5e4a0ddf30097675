"""Choose the stops of a route under limits on sums, by ruin and recreation.

A *trial* changes the route at random: it takes out some stops, forces some in, or moves a stretch.
Then it shortens the route, adds or drops stops until the limits hold, and adds or drops any more
that gain. Simulated annealing decides whether the next trial starts from the result.

A route's *fault* is how far it breaks the limits that have no penalty.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, int32s, int64s, view
from nx_csdp._kernels.limited.circuit import Circuit
from nx_csdp._kernels.search.dice import Dice

if not cython.compiled:
    from math import log

MOST_CHANGED = 48  # The stops that the first change of a trial may move. Most move far fewer.
FEW_MEMBERS = 64  # The nodes of a sum with at most this many are tried at every place.
REFRESHED = 8  # After a change, this many of the node's neighbours are rated again.
SLIGHT = 1e-9  # A fault below this is a rounding error.
NOISE = 0.3  # The share by which a change may seem better or worse than it is.


class Stops(Circuit):
    def __init__(
        self,
        amounts: NDArray[Any],
        near: NDArray[Any],
        symmetric: bool,
        ranges: NDArray[Any],
        seed: int,
    ) -> None:
        """``ranges`` has the rows `least`, `most`, `rate` and `hardness`."""
        super().__init__(amounts, near, symmetric, ranges.shape[1])
        count, self.sum_count, self.dice = len(amounts), ranges.shape[1], Dice(seed)
        self.least, self.most = view(ranges[0], np.float64), view(ranges[1], np.float64)
        self.rate, self.hardness = view(ranges[2], np.float64), view(ranges[3], np.float64)
        self.merit, self.mood, self.changed_in = float64s(count), float64s(count), int64s(count)
        self.held, self.best, self.misses = int32s(count), int32s(count), int64s(self.layers)
        self.held_size = self.best_size = self.trial = 0
        self.is_firm, self.best_cost, self.best_fault = False, 1e300, 1e300

    def take_costs(
        self, in_cost: NDArray[Any], price: NDArray[Any], may_leave: NDArray[Any]
    ) -> None:
        self.in_cost, self.price = view(in_cost, np.float64), view(price, np.float64)
        self.may_leave = view(may_leave, np.int8)

    def take_addends(self, nodes: NDArray[Any], sums: NDArray[Any], amounts: NDArray[Any]) -> None:
        by_node, by_sum = np.argsort(nodes, kind="stable"), np.argsort(sums, kind="stable")
        self.node_start = view(np.searchsorted(nodes[by_node], np.arange(self.count + 1)), np.int32)
        self.sum_start = view(
            np.searchsorted(sums[by_sum], np.arange(self.sum_count + 1)), np.int32
        )
        self.node_sum, self.node_amount = (
            view(sums[by_node], np.int32),
            view(amounts[by_node], np.float64),
        )
        self.sum_node = view(nodes[by_sum], np.int32)

    def begin(self) -> None:
        """Start a run from `held`, which may be any nodes but none. `best` is then of this run."""
        self._load()
        for node in range(self.count):
            if self.place[node] >= 0:
                self.wake(node)
            elif not self.may_leave[node]:
                self._toggle(node, self.best_tail(node, True))
        self.trial, self.is_firm, self.best_fault = self.trial + 1, False, 1e300
        self._settle()
        self._descend()
        self._settle()
        self._hold()

    def anneal(self, work: int, heat: float) -> int:
        """Make trials at one temperature for some work, and return their number."""
        with cython.nogil:
            trials = self._anneal(work, heat)
        return trials

    def _anneal(self, work: int, heat: float) -> int:
        until, trials = self.work + work, 0
        self._load()
        energy, fault = self._settle(), self.fault
        while self.work < until:
            trials, self.trial = trials + 1, self.trial + 1
            self._perturb()
            self._descend()
            new = self._settle()
            for layer in range(self.layers):
                self.misses[layer] += self._excess(layer, self.total[layer]) > 0
            is_taken = new < energy - heat * log(1 - self.dice.share())
            if self.fault < fault - SLIGHT or (is_taken and self.fault <= fault + SLIGHT):
                energy, fault = new, self.fault
                self._hold()
            else:
                self._load()
        return trials

    def _load(self) -> None:
        """Go back to `held`. Its sums are added up anew, so that no rounding error grows."""
        for at in range(self.size):
            self.place[self.order[at]] = -1
        for number in range(self.sum_count):
            self.total[number] = 0
        self.size = self.held_size
        for at in range(self.size):
            node = self.held[at]
            self.order[at], self.place[node] = node, at
            self._count_node(node, 1)
            for layer in range(self.layers):
                self.total[layer] += self.amount(
                    self.held[at - 1 if at else self.size - 1], node, layer
                )
        self.work += self.size

    def _hold(self) -> None:
        self.held_size = self.size
        for at in range(self.size):
            self.held[at] = self.order[at]

    def _settle(self) -> float:
        """Set `cost` and `fault`, and keep the route if it is the best. Return its energy, in
        which the edges count at their lengths, so that room under a limit is worth something.
        """
        self.cost = self.fault = energy = 0.0
        for at in range(self.size):
            self.cost += self.price[self.order[at]]
        for number in range(self.sum_count):
            excess = self._excess(number, self.total[number])
            self.cost += self.rate[number] * excess
            self.fault += self.hardness[number] * excess
        for layer in range(self.layers):
            self.cost += self.in_cost[layer] * self.total[layer]
            energy += (self.guide[layer] - self.in_cost[layer]) * self.total[layer]
        is_cheaper = self.cost < self.best_cost and self.fault <= self.best_fault + SLIGHT
        if self.fault < self.best_fault - SLIGHT or is_cheaper:
            self.best_cost, self.best_fault, self.best_size = self.cost, self.fault, self.size
            for at in range(self.size):
                self.best[at] = self.order[at]
        self.work += 10 + (self.size + self.sum_count) // 4
        return energy + self.cost

    def _excess(self, number: int, total: float) -> float:
        return max(self.least[number] - total, total - self.most[number], 0.0)

    def _toggle(self, node: int, tail: int) -> None:
        """Take a node out, or else put it in after ``tail``."""
        if self.place[node] >= 0:
            self.remove(node)
            self._count_node(node, -1)
        else:
            self.insert(node, tail)
            self._count_node(node, 1)

    def _count_node(self, node: int, sign: float) -> None:
        for slot in range(self.node_start[node], self.node_start[node + 1]):
            self.total[self.node_sum[slot]] += sign * self.node_amount[slot]

    def _weigh_sum(self, number: int, change: float) -> None:
        total = self.total[number]
        more = self._excess(number, total + change) - self._excess(number, total)
        self.more_cost += self.rate[number] * more
        self.more_length += self.rate[number] * more
        self.more_fault += self.hardness[number] * more
        if self.most[number] < 1e300 if change > 0 else self.least[number] > -1e300:
            self.more_use += self.hardness[number] * abs(change)

    def _weigh_node(self, node: int) -> None:
        """The first part of weighing `_toggle`, which needs no place on the route."""
        sign = -1 if self.place[node] >= 0 else 1
        self.more_cost = self.more_length = sign * self.price[node]
        self.more_fault = self.more_use = 0
        for slot in range(self.node_start[node], self.node_start[node + 1]):
            self._weigh_sum(self.node_sum[slot], sign * self.node_amount[slot])
        self.work += 1

    def _weigh_edges(self, node: int, tail: int) -> None:
        if self.place[node] >= 0:
            sign, tail, head = -1, self.before(node), self.after(node)
        else:
            sign, head = 1, self.after(tail)
        for layer in range(self.layers):
            change = self.amount(tail, node, layer) + self.amount(node, head, layer)
            change = sign * (change - self.amount(tail, head, layer))
            self.more_cost += self.in_cost[layer] * change
            self.more_length += self.guide[layer] * change
            self._weigh_sum(layer, change)
        self.work += 3

    def _perturb(self) -> None:
        kind, share = self.dice.below(8), self.dice.share()
        most = 1 + self.dice.below(2 + cython.cast(cython.Py_ssize_t, MOST_CHANGED * share * share))
        self.is_firm = self.dice.below(3) > 0
        if kind == 0:
            self._kick(2 * most)
        if 0 < kind < 5 or self.size == self.count:
            self._take_out(most, kind % 2 == 0)
        if kind >= 4 and self.size < self.count:
            self._put_in(most)

    def _take_out(self, most: int, in_a_row: bool) -> None:
        """Some stops in a row, or near each other. Those that must stay go back where they fit."""
        node, taken = self.order[self.dice.below(self.size)], 0
        slot, stop = node * self.width, (node + 1) * self.width
        while taken < most and self.size > 1 and slot < stop:
            following = self.after(node) if in_a_row else self.near[slot]
            if self.place[node] >= 0:
                self._toggle(node, -1)
                self.spare[taken], self.changed_in[node] = node, self.trial
                taken += 1
            node, slot = following, slot + 1
        self.dice.shuffle(self.spare, taken)
        for at in range(taken):
            if not self.may_leave[self.spare[at]]:
                self._toggle(self.spare[at], self.best_tail(self.spare[at], True))

    def _put_in(self, most: int) -> None:
        """Some nodes near each other, whatever they cost."""
        node = self.dice.below(self.count)
        while self.place[node] >= 0:
            node = self.dice.below(self.count)
        first = node * self.width
        for slot in range(first, first + min(most, self.width)):
            if self.place[node] < 0:
                self._toggle(node, self.best_tail(node, True))
                self.changed_in[node] = self.trial
            node = self.near[slot]

    def _kick(self, most: int) -> None:
        """Exchange two stretches that follow each other: a double bridge."""
        if self.size >= 5:
            first, most = self.dice.below(self.size), min(most, (self.size - 1) // 2)
            span = 1 + self.dice.below(most)
            tail = self.order[(first + span + self.dice.below(most)) % self.size]
            self.move(self.order[first], span, tail, False)

    def _descend(self) -> None:
        self.shorten()
        self._repair()
        self.shorten()
        self._fill()
        was_firm, self.is_firm = self.is_firm, False
        if self.shorten() or was_firm:
            # A shorter route is not always a better one, so this could go round for ever.
            for _ in range(3):
                self._repair()
                if not (self._fill() and self.shorten()):
                    break

    def _repair(self) -> None:
        """Go round the sums, and add or drop stops for each while that lessens the fault."""
        first = self.dice.below(self.sum_count)
        for _ in range(2):
            for step in range(self.sum_count):
                number = (
                    first + step if first + step < self.sum_count else first + step - self.sum_count
                )
                while self.hardness[number] * self._excess(number, self.total[number]) > SLIGHT:
                    if not self._mend(number):
                        break
        self.work += self.sum_count // 2

    def _mend(self, number: int) -> bool:
        """Make the change to a sum that costs least for the fault that it removes, if any does."""
        best, best_tail, least = -1, -1, 1e300
        is_layer = number < self.layers
        first, stop = self.sum_start[number], self.sum_start[number + 1]
        only_drops = is_layer and self.total[number] > self.most[number]
        if is_layer:
            first, stop = 0, self.size if only_drops else self.count
        for slot in range(first, stop):
            node = self.order[slot] if only_drops else slot if is_layer else self.sum_node[slot]
            if not self.may_leave[node] or (self.size == 1 and self.place[node] >= 0):
                continue
            self._weigh_node(node)
            if self.more_fault >= 0 and not is_layer:
                continue
            tail = (
                node if self.place[node] >= 0 else self.best_tail(node, stop - first <= FEW_MEMBERS)
            )
            if tail < 0:
                continue
            self._weigh_edges(node, tail)
            if self.more_fault < -SLIGHT:
                score = (
                    self.more_length + NOISE * self.dice.share() * abs(self.more_cost)
                ) / -self.more_fault
                if self.is_firm and self.changed_in[node] == self.trial:
                    score = 1e200 + 1e190 * score
                if score < least or best < 0:
                    best, best_tail, least = node, tail, score
        if best >= 0:
            self._toggle(best, best_tail)
        return best >= 0

    def _fill(self) -> bool:
        """Add or drop stops while that gains and adds no fault, the best for their use first."""
        filled = False
        for node in range(self.count):
            self.mood[node] = 1 + NOISE * self.dice.share()
            self._rate(node)
        while True:
            best = 0
            for node in range(self.count):
                if self.merit[node] > self.merit[best]:
                    best = node
            self.work += self.count // 8
            if (promised := self.merit[best]) <= 0:
                return filled
            tail = self._rate(best)
            if self.merit[best] >= promised:
                self._toggle(best, tail)
                self.merit[best], filled = 0, True
                for slot in range(
                    best * self.width, best * self.width + min(REFRESHED, self.width)
                ):
                    self._rate(self.near[slot])

    def _rate(self, node: int) -> int:
        """Set a node's `merit`, which is 0 unless changing it gains. Return where it would go."""
        self.merit[node], tail = 0, node
        is_barred = self.is_firm and self.changed_in[node] == self.trial
        if is_barred or not self.may_leave[node] or (self.size == 1 and self.place[node] >= 0):
            return -1
        self._weigh_node(node)
        if self.more_fault > SLIGHT:
            return -1
        if self.place[node] < 0 and (tail := self.best_tail(node, False)) < 0:
            return -1
        self._weigh_edges(node, tail)
        if self.more_fault <= 0 and self.more_cost < -SLIGHT:
            self.merit[node] = -self.more_cost * self.mood[node] / (self.more_use + 0.01)
        return tail
