"""A closed route through some of the nodes, with the moves that shorten it.

An edge has an amount in each of a few *layers*, and the route keeps the total of each. The moves
judge an edge by its *length*, a weighted sum of its amounts that is usually about 1.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, int8s, int32s, view

LONGEST_SEGMENT = 3  # That is moved to shorten the route.
NEIGHBOURS_TRIED = 5  # Of those on the route, as places for a node or a segment.


class Circuit:
    def __init__(
        self, amounts: NDArray[Any], near: NDArray[Any], symmetric: bool, sums: int
    ) -> None:
        count, self.layers = len(amounts), amounts.shape[2]
        self.count, self.amounts, self.symmetric = count, view(amounts, np.float64), symmetric
        self.near, self.width = view(near, np.int32), near.shape[1]
        self.guide, self.total = float64s(self.layers), float64s(sums)
        self.order, self.spare, self.place = int32s(count), int32s(count), int32s(count, -1)
        self.waiting, self.is_waiting = int32s(count), int8s(count)
        self.size = self.waiting_count = self.work = 0

    def after(self, node: int) -> int:
        at = self.place[node] + 1
        return self.order[at if at < self.size else 0]

    def before(self, node: int) -> int:
        at = self.place[node]
        return self.order[at - 1 if at else self.size - 1]

    def amount(self, tail: int, head: int, layer: int) -> float:
        return self.amounts[(tail * self.count + head) * self.layers + layer]

    def length(self, tail: int, head: int) -> float:
        length = 0.0
        for layer in range(self.layers):
            length += self.guide[layer] * self.amount(tail, head, layer)
        self.work += 1
        return length

    def count_edge(self, tail: int, head: int, sign: float) -> None:
        for layer in range(self.layers):
            self.total[layer] += sign * self.amount(tail, head, layer)
        self.wake(tail)
        self.wake(head)

    def wake(self, node: int) -> None:
        if not self.is_waiting[node]:
            self.is_waiting[node], self.waiting[self.waiting_count] = True, node
            self.waiting_count += 1

    def insert(self, node: int, tail: int) -> None:
        """Put a node after ``tail``."""
        head = self.after(tail)
        self.count_edge(tail, head, -1)
        self.count_edge(tail, node, 1)
        self.count_edge(node, head, 1)
        first = self.place[tail] + 1
        for at in range(self.size, first, -1):
            self.order[at] = self.order[at - 1]
            self.place[self.order[at]] = at
        self.order[first], self.place[node] = node, first
        self.size += 1
        self.work += self.size // 8

    def remove(self, node: int) -> None:
        tail, head = self.before(node), self.after(node)
        self.count_edge(tail, node, -1)
        self.count_edge(node, head, -1)
        self.count_edge(tail, head, 1)
        self.size -= 1
        for at in range(self.place[node], self.size):
            self.order[at] = self.order[at + 1]
            self.place[self.order[at]] = at
        self.place[node] = -1
        self.work += self.size // 8

    def best_tail(self, node: int, anywhere: bool) -> int:
        """The node after which another adds least length. Unless ``anywhere``, only beside its
        neighbours, and -1 if the route has none of those.
        """
        best, least, tried = -1, 1e300, 0
        if anywhere or self.size <= 2 * NEIGHBOURS_TRIED:
            for at in range(self.size):
                if (added := self.detour(node, self.order[at])) < least:
                    best, least = self.order[at], added
            return best
        for slot in range(node * self.width, (node + 1) * self.width):
            if self.place[self.near[slot]] < 0:
                continue
            for side in range(2):
                tail = self.before(self.near[slot]) if side else self.near[slot]
                if (added := self.detour(node, tail)) < least:
                    best, least = tail, added
            tried += 1
            if tried == NEIGHBOURS_TRIED - 2:
                break
        self.work += self.width // 8
        return best

    def detour(self, node: int, tail: int) -> float:
        head = self.after(tail)
        if self.symmetric:
            # The first two are then in one row, which is kinder to the cache.
            return self.length(node, tail) + self.length(node, head) - self.length(tail, head)
        return self.length(tail, node) + self.length(node, head) - self.length(tail, head)

    def move(self, first: int, span: int, tail: int, reverse: bool) -> None:
        """Move ``span`` nodes, from ``first`` on, to after another node than their own tail."""
        start, size = self.place[first], self.size
        last, head = self.order[(start + span - 1) % size], self.after(tail)
        self.count_edge(self.before(first), first, -1)
        self.count_edge(last, self.after(last), -1)
        self.count_edge(tail, head, -1)
        self.count_edge(self.before(first), self.after(last), 1)
        self.count_edge(tail, last if reverse else first, 1)
        self.count_edge(first if reverse else last, head, 1)
        filled = 0
        for at in range(start + span, start + size):
            self.spare[filled] = self.order[at if at < size else at - size]
            filled += 1
            if self.spare[filled - 1] == tail:
                for step in range(span):
                    self.spare[filled] = self.order[
                        (start + (span - 1 - step if reverse else step)) % size
                    ]
                    filled += 1
        for at in range(size):
            self.order[at] = self.spare[at]
            self.place[self.order[at]] = at
        self.work += size // 3

    def shorten(self) -> bool:
        """Make 2-opt and Or-opt moves at the nodes that wait. Return whether there were any."""
        shortened = False
        while self.waiting_count:
            self.waiting_count -= 1
            node = self.waiting[self.waiting_count]
            self.is_waiting[node] = False
            if self.place[node] >= 0 and (
                (self.symmetric and self._cross(node)) or self._shift(node)
            ):
                shortened = True
        return shortened

    def _cross(self, node: int) -> bool:
        for side in range(2):
            own = self.before(node) if side else self.after(node)
            removed = self.length(node, own)
            for slot in range(node * self.width, (node + 1) * self.width):
                other = self.near[slot]
                if self.place[other] < 0:
                    continue
                if (added := self.length(node, other)) >= removed:
                    break
                beside = self.before(other) if side else self.after(other)
                old, new = removed + self.length(other, beside), added + self.length(own, beside)
                if beside != node and old - new > 1e-9 * (abs(old) + abs(new) + 100):
                    self._reverse(own if side else node, beside if side else other)
                    return True
        return False

    def _reverse(self, one: int, other: int) -> None:
        """Replace the edges after two nodes by one between them and one between their heads."""
        self.count_edge(one, self.after(one), -1)
        self.count_edge(other, self.after(other), -1)
        self.count_edge(one, other, 1)
        self.count_edge(self.after(one), self.after(other), 1)
        low, high = (
            min(self.place[one], self.place[other]) + 1,
            max(self.place[one], self.place[other]),
        )
        self.work += (high - low) // 8
        while low < high:
            self.order[low], self.order[high] = self.order[high], self.order[low]
            self.place[self.order[low]], self.place[self.order[high]] = low, high
            low, high = low + 1, high - 1

    def _shift(self, node: int) -> bool:
        """Move a short segment that starts at the node to beside one of its neighbours."""
        last, behind = node, self.before(node)
        for span in range(1, min(LONGEST_SEGMENT, self.size - 2) + 1):
            ahead, tried = self.after(last), 0
            removed = self.length(behind, node) + self.length(last, ahead)
            closing = self.length(behind, ahead)
            for slot in range(node * self.width, (node + 1) * self.width):
                other = self.near[slot]
                if self.place[other] < 0:
                    continue
                if (self.place[other] - self.place[node] + self.size) % self.size < span:
                    continue
                added = self.length(other, node)
                tried += 1
                if tried > NEIGHBOURS_TRIED or (self.symmetric and added >= removed - closing):
                    break
                if other != behind:
                    old = removed + self.length(other, self.after(other))
                    new = closing + added + self.length(last, self.after(other))
                    if old - new > 1e-9 * (abs(old) + abs(new) + 100):
                        self.move(node, span, other, False)
                        return True
                if self.symmetric and other != ahead:
                    old = removed + self.length(other, self.before(other))
                    new = closing + added + self.length(last, self.before(other))
                    if old - new > 1e-9 * (abs(old) + abs(new) + 100):
                        self.move(node, span, self.before(other), True)
                        return True
            last = ahead
        return False
