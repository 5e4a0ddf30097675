"""Variable-depth search over alternating cycles, after Lin and Kernighan, and Helsgaun.

From an *anchor* node, drop an edge, take a candidate at its far end, drop another, and so on, as
long as the *partial gain* (reduced cost dropped less reduced cost taken) stays positive. Close
the cycle at the anchor as soon as that gains. Failing that, make the move of `DEPTH` edges with the
best partial gain all the same, and go on from its closing edge; a chain that never gains is undone.

With `OUTSIDE` on the cycle, the same search moves, adds and drops edges within degree ranges. A
move that would cut some nodes off may be *mended* by one more edge from any of them.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.events import EventQueue
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LOCKED, LONGEST_MOVE, OUTSIDE

# The most edges that one link of a chain drops.
DEPTH = 3
# A chain is given up after looking at this many edges.
WORK_FOR_ONE_START = 20000
# A descent stops once the journal holds this many moves.
JOURNAL_MOVES = 2048
# The length of a row of the journal.
ROW = 1 + 4 * LONGEST_MOVE


class Descent:
    def __init__(
        self,
        subgraph: Subgraph,
        longest_chain: int,
        has_ranges: bool,
        count_is_free: bool,
        first: NDArray[np.int64],
        candidate: NDArray[np.int32],
        candidate_price: NDArray[np.int64],
    ) -> None:
        self.subgraph = subgraph
        self.has_ranges = has_ranges
        self.count_is_free = count_is_free
        self.first = view(first, np.int64)
        self.candidate = view(candidate, np.int32)
        self.candidate_price = view(candidate_price, np.int64)
        self.unsettled = EventQueue(len(first) - 1)
        self.last_anchor, self.closing_price = int32s(len(first), OUTSIDE), int64s(len(first))
        self.gained, self.longest_chain = 0, longest_chain
        # Most of the journal is never touched, so it is left uninitialised.
        rows = JOURNAL_MOVES + longest_chain + 2
        self.journal = view(np.empty(rows * ROW, dtype=np.int32), np.int32)
        self.moves = 0

    def descend(self, until: int) -> bool:
        """Improve until no node is unsettled, or (returning False) the work or journal runs out."""
        while self.unsettled.due:
            if self.subgraph.work >= until or self.moves >= JOURNAL_MOVES:
                return False
            self.improve_at(self.unsettled.pop_due())
        return True

    def improve_at(self, node: int) -> None:
        first = self.subgraph.start[node]
        for slot in range(first, first + self.subgraph.degree[node]):
            price = self.subgraph.price[slot]
            if price != LOCKED and self.follow_chain(node, self.subgraph.mate[slot], price):
                return
        if self.count_is_free and self.subgraph.can_rise(node, 1):
            self.follow_chain(OUTSIDE, node, self.subgraph.reduced(OUTSIDE, node))

    def follow_chain(self, anchor: int, node: int, partial: int) -> bool:
        self.chain_start, self.chain_saving = self.moves, 0
        self.patience = self.subgraph.work + WORK_FOR_ONE_START
        self.subgraph.work += 1
        for left in range(1 if anchor == OUTSIDE else self.longest_chain, 0, -1):
            self.subgraph.dropped[0] = anchor
            self.subgraph.dropped[1] = node
            # The last link looks for no move to go on from.
            self.best_partial = 0 if left > 1 else -LOCKED
            if self.close(1, partial) or self.extend(1, partial):
                self.wake_since(self.chain_start)
                return True
            if self.best_partial == 0 or left == 1:
                break
            partial = self.best_partial
            self.replay(False)
            if not cython.compiled:
                self.chain_saving += self.subgraph.saving(DEPTH)
            self.moves += 1
            node = self.subgraph.dropped[2 * DEPTH - 1]
        self.undo_to(self.chain_start)
        return False

    def extend(self, size: int, partial: int) -> bool:
        """Try every way on from ``size`` dropped edges; return True once a move has gained."""
        last = self.subgraph.dropped[2 * size - 1]
        for choice in range(self.first[last], self.first[last + 1]):
            node, rest = self.candidate[choice], partial - self.candidate_price[choice]
            if rest <= 0 or self.subgraph.work > self.patience:
                break
            self.subgraph.work += 1
            if not self.subgraph.can_take(size - 1, last, node):
                continue
            self.subgraph.taken[2 * size - 2] = last
            self.subgraph.taken[2 * size - 1] = node
            self.subgraph.dropped[2 * size] = node

            if self.has_ranges and self.close_by_rising(size, rest):
                return True

            first = self.subgraph.start[node]
            for slot in range(first, first + self.subgraph.degree[node]):
                mate, price = self.subgraph.mate[slot], self.subgraph.price[slot]
                self.subgraph.work += 1
                if price == LOCKED or self.subgraph.drops(size, node, mate):
                    continue
                self.subgraph.dropped[2 * size + 1] = mate
                if self.close(size + 1, rest + price):
                    return True
                if size + 1 < DEPTH and self.extend(size + 1, rest + price):
                    return True
        return False

    def close(self, size: int, partial: int) -> bool:
        """Make the move if closing it gains, or else note it if it is the best to go on from."""
        anchor, last = self.subgraph.dropped[0], self.subgraph.dropped[2 * size - 1]
        self.subgraph.taken[2 * size - 2] = last
        if self.has_ranges and self.close_by_falling(size, partial):
            return True
        if anchor in (OUTSIDE, last):
            return False
        # The moves from one anchor end at the same few nodes again and again.
        if self.last_anchor[last] != anchor:
            self.last_anchor[last] = anchor
            self.closing_price[last] = self.subgraph.reduced(last, anchor)
        gain = partial - self.closing_price[last]
        promising = cython.cast(cython.bint, size == DEPTH and partial > self.best_partial)
        if not (gain > 0 or promising) or not self.subgraph.can_take(size - 1, last, anchor):
            return False
        self.subgraph.taken[2 * size - 1] = anchor
        if gain > 0:
            return self.finish(size, gain, False)
        if not self.chain_took(self.subgraph.dropped[2 * size - 2], last) and self.subgraph.allows(
            size
        ):
            self.best_partial = partial
            self.note(size)
        return False

    def close_by_rising(self, size: int, partial: int) -> bool:
        """End on the edge just taken: its far end gains a degree, and the anchor loses one."""
        anchor, node = self.subgraph.dropped[0], self.subgraph.dropped[2 * size]
        if node == anchor or not self.subgraph.can_rise(node, 1):
            return False
        if anchor == OUTSIDE:
            if node == self.subgraph.dropped[1] and not self.subgraph.can_rise(node, 2):
                return False
        elif not self.subgraph.can_fall(anchor, 1):
            return False
        self.subgraph.dropped[2 * size + 1] = self.subgraph.taken[2 * size] = OUTSIDE
        self.subgraph.taken[2 * size + 1] = anchor
        partial += self.subgraph.reduced(node, OUTSIDE) - self.subgraph.reduced(OUTSIDE, anchor)
        return self.finish(size + 1, partial, False)

    def close_by_falling(self, size: int, partial: int) -> bool:
        """End on the edge just dropped: its far end loses a degree, and so does the anchor."""
        anchor, last = self.subgraph.dropped[0], self.subgraph.dropped[2 * size - 1]
        if not self.subgraph.can_fall(last, 2 if last == anchor else 1):
            return False
        if anchor != OUTSIDE and not self.subgraph.can_fall(anchor, 1):
            return False
        self.subgraph.taken[2 * size - 1] = self.subgraph.taken[2 * size] = OUTSIDE
        self.subgraph.dropped[2 * size] = self.subgraph.dropped[2 * size + 1] = OUTSIDE
        self.subgraph.taken[2 * size + 1] = anchor
        partial -= self.subgraph.reduced(last, OUTSIDE) + self.subgraph.reduced(OUTSIDE, anchor)
        if self.count_is_free:
            return self.finish(size + 1, partial, False)
        return size == 1 and self.finish(size + 1, partial, True)

    def finish(self, size: int, gain: int, lacks_an_edge: bool) -> bool:
        """Make the move, mended if need be, if it then gains and keeps the rule."""
        if gain <= 0 and not lacks_an_edge:
            return False
        if not self.subgraph.allows(size):
            if not (lacks_an_edge or self.count_is_free):
                return False
            gain = self.mend(size, gain)
            size += 1
            if gain <= 0 or not self.subgraph.allows(size):
                return False
        elif lacks_an_edge:
            return False
        if not cython.compiled:
            assert gain == self.chain_saving + self.subgraph.saving(size)
        self.make(size, gain)
        return True

    def make(self, size: int, gain: int) -> None:
        self.note(size)
        self.moves += 1
        self.subgraph.apply(size)
        self.gained += gain

    def mend(self, size: int, gain: int) -> int:
        """Add to the move the best edge that reconnects the nodes it would cut off.

        Returns the move's gain with that edge, or 0 if there is no such move that gains.
        """
        best = cython.cast(cython.longlong, 0)
        self.subgraph.find_stranded(size)
        self.subgraph.dropped[2 * size] = self.subgraph.dropped[2 * size + 1] = OUTSIDE
        for at in range(self.subgraph.first_stranded, self.subgraph.last_stranded):
            node = self.subgraph.stranded[at]
            if not self.subgraph.can_rise(node, 1 + self.subgraph.rise_in(size, node)):
                continue
            self.subgraph.work += self.first[node + 1] - self.first[node]
            for choice in range(self.first[node], self.first[node + 1]):
                far = self.candidate[choice]
                if self.subgraph.is_stranded(far):
                    continue
                worth = self.subgraph.potential[node] + self.subgraph.potential[far]
                rest = gain - self.candidate_price[choice] - worth
                if (
                    rest > best
                    and self.subgraph.can_rise(far, 1 + self.subgraph.rise_in(size, far))
                    and self.subgraph.can_take(size, node, far)
                ):
                    best = rest
                    self.subgraph.taken[2 * size], self.subgraph.taken[2 * size + 1] = node, far
        return best

    def chain_took(self, one: int, other: int) -> bool:
        for move in range(self.chain_start, self.moves):
            taken = move * ROW + 1 + 2 * LONGEST_MOVE
            for at in range(2 * DEPTH):
                if self.journal[taken + at] == one and self.journal[taken + (at ^ 1)] == other:
                    return True
        return False

    def note(self, size: int) -> None:
        """Write the move in hand into the row after the journal's last."""
        row = self.moves * ROW
        self.journal[row] = size
        for at in range(2 * size):
            self.journal[row + 1 + at] = self.subgraph.dropped[at]
            self.journal[row + 1 + 2 * LONGEST_MOVE + at] = self.subgraph.taken[at]

    def replay(self, backwards: bool) -> None:
        """Make, or unmake, the move in the row after the journal's last."""
        row = self.moves * ROW
        dropped, taken = row + 1, row + 1 + 2 * LONGEST_MOVE
        if backwards:
            dropped, taken = taken, dropped
        for at in range(2 * self.journal[row]):
            self.subgraph.dropped[at] = self.journal[dropped + at]
            self.subgraph.taken[at] = self.journal[taken + at]
        self.subgraph.apply(self.journal[row])

    def wake_since(self, moves: int) -> None:
        for move in range(moves, self.moves):
            for at in range(2 * self.journal[move * ROW]):
                if self.journal[move * ROW + 1 + at] != OUTSIDE:
                    self.unsettled.wake(self.journal[move * ROW + 1 + at])

    def undo_to(self, moves: int) -> None:
        while self.moves > moves:
            self.moves -= 1
            self.replay(True)
