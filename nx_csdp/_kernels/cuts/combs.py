"""Tighten a comb by moving one node at a time into or out of its handle and teeth.

Many moves leave the slack unchanged, as along a path of edges with x = 1. To cross such plateaus,
one pass takes the neutral moves that grow the sets, and the next takes those that shrink them.
"""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int8s, int32s
from nx_csdp._kernels.cuts.parity import Parity

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import HANDLE, PAIR, TOOTH

# A change of slack below this counts as none.
EVEN = 1e-6
PROMISING = 0.7  # A comb with more slack is not worth tightening.
# A comb gets at most PASSES pairs of passes. A growing pass takes no more neutral moves once it has
# made EVEN_MOVES moves.
PASSES, EVEN_MOVES = 3, 150


class Combs(Parity):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.waiting, self.is_waiting = int32s(len(self.tooth)), int8s(len(self.tooth))
        self.head = self.waiting_count = 0

    def try_cuts(self, code: Any, start: Any, cuts: Any) -> None:
        """Tighten the stored parity cuts ``cuts``, which were found at other points of the LP."""
        with cython.nogil:
            for row in range(len(cuts)):
                self.load(code, start[cuts[row]], start[cuts[row] + 1])
                self.settle()
                self.clear()

    def load(self, code: Any, first: int, stop: int) -> None:
        term = first
        while term < stop:
            role = code[term]
            free = role == PAIR and self.tooth[code[term + 2]] + self.tooth[code[term + 3]] == -2
            for place in range(term + 2, term + 2 + code[term + 1]):
                if role == HANDLE:
                    self.place(code[place], 1, -1)
                elif role == TOOTH or free:
                    self.place(code[place], self.in_handle[code[place]], self.tooth_count)
            self.tooth_count += role == TOOTH or free
            term += 2 + code[term + 1]

    def settle(self) -> None:
        self.drop_poor_teeth(2)
        if self.slack() > PROMISING:
            return
        self.pairs_to_teeth()
        for _ in range(PASSES):
            if self.walk(1) + self.walk(-1) > -EVEN:
                break
        Parity.settle(self)

    def pairs_to_teeth(self) -> None:
        """Turn the edges that `slack` has just chosen as pairs into teeth of two nodes.

        An edge that meets another tooth is left as it is.
        """
        for index in range(self.member_count):
            node = self.members[index]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other = self.graph.neighbour[slot]
                free = self.tooth[node] < 0 and self.tooth[other] < 0
                if free and self.is_pair(node, slot) and self.tooth_count < len(self.tooth):
                    self.place(node, 1, self.tooth_count)
                    self.place(other, 0, self.tooth_count)
                    self.tooth_count += 1

    def walk(self, growing: int) -> float:
        """Take the moves that lower the slack, and return the total change in slack.

        Neutral moves are taken too: those that grow the sets if ``growing`` is 1, and those that
        shrink them if it is -1.
        """
        for index in range(self.member_count):
            node = self.members[index]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other = self.graph.neighbour[slot]
                same_side = self.in_handle[node] == self.in_handle[other]
                if not same_side or self.tooth[node] != self.tooth[other]:
                    self.wake(node)
                    self.wake(other)
        self.work += 3 * self.member_count
        total, moves = 0.0, 0
        while self.waiting_count:
            node = self.waiting[self.head]
            self.head = self.head + 1 if self.head + 1 < len(self.waiting) else 0
            self.waiting_count -= 1
            self.is_waiting[node] = 0
            change = self.move(node, 0 if growing > 0 and moves > EVEN_MOVES else growing)
            if change < 1:
                total += change
                moves += 1
                self.wake(node)
                for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                    self.wake(self.graph.neighbour[slot])
        return total

    def wake(self, node: int) -> None:
        if not self.is_waiting[node]:
            self.is_waiting[node] = 1
            place = self.head + self.waiting_count
            self.waiting[place if place < len(self.waiting) else place - len(self.waiting)] = node
            self.waiting_count += 1

    def move(self, node: int, growing: int) -> float:
        """Make the node's best move and return the change in slack, or return 1 if none pays."""
        side, own = self.in_handle[node], self.tooth[node]
        if own >= 0 and self.sides[2 * own + side] == 1:
            return 1
        best, best_change, best_side, best_tooth = -EVEN, 1.0, side, own
        first = self.graph.start[node]
        for slot in range(first - 2, self.graph.start[node + 1]):
            new_side, tooth = side, own
            if slot == first - 2:
                new_side = 1 - side
            else:
                tooth = -1 if slot < first else self.tooth[self.graph.neighbour[slot]]
                if tooth == own or (tooth < 0 and slot >= first):
                    continue
            change = self.change(node, new_side, tooth)
            growth = new_side - side + (tooth >= 0) - (own >= 0)
            if change - 10 * EVEN * growth * growing < best:
                best = change - 10 * EVEN * growth * growing
                best_change, best_side, best_tooth = change, new_side, tooth
        if best_change < 1:
            self.place(node, best_side, best_tooth)
        return best_change

    def change(self, node: int, in_handle: int, tooth: int) -> float:
        """Return what a move adds to the slack, plus 100 if the move may spoil the parity."""
        side, own = self.in_handle[node], self.tooth[node]
        change = 0.0
        if (in_handle != (tooth >= 0)) != (side != (own >= 0)):
            change = -self.distance[node] if side != (own >= 0) else self.distance[node]
            change += 100 * self.odd[node]
        self.work += 5
        for slot in range(self.graph.start[node], self.graph.start[node + 1]):
            other = self.graph.neighbour[slot]
            theirs = self.tooth[other]
            cuts = 0
            if in_handle != side:
                cuts += 1 if side == self.in_handle[other] else -1
            if tooth != theirs:
                cuts += (tooth >= 0) + (theirs >= 0)
            if own != theirs:
                cuts -= (own >= 0) + (theirs >= 0)
            change += cuts * self.x[self.graph.arc[slot] >> 1]
        return change
