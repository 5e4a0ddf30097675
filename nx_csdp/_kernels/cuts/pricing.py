"""Find the arcs of most negative reduced cost into a node, under duals on sets that may cross.

An arc's reduced cost is its cost, less its ends' potentials, plus twice the dual of each set that
holds both ends. The nodes are halved again and again into boxes, and each set is listed at the
largest boxes that it fills. So the path from the root box to a node meets each set that holds the
node once. A box is skipped as soon as the duals met on the path leave none of its arcs a chance.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int32s, int64s, view
from nx_csdp._kernels.scan.points import PointSource
from nx_csdp._kernels.scan.source import EdgeSource, Source
from nx_csdp._kernels.scan.without import WithoutSource

if not cython.compiled:
    from nx_csdp._kernels.scan.shortlist import to_cost

WORK_BETWEEN_PAUSES = 1 << 23
# No cost from `to_cost` is below this.
LEAST_COST = -(1 << 54)


class Pricer:
    """For points, ``order`` must be the order of their k-d tree. Otherwise any order will do."""

    def __init__(self, source: Source, order: NDArray[Any], scale: float, known: Adjacency) -> None:
        count = len(order)
        self.source, self.scale, self.known = source, scale, known
        full = source.given if isinstance(source, WithoutSource) else source
        self.points: Any = full if isinstance(full, PointSource) else None
        self.graph: Any = source.adjacency if isinstance(source, EdgeSource) else None
        self.leaves = 1 << (count >> 4).bit_length() if self.points is None else self.points.leaves
        first = np.arange(self.leaves + 1) * count // self.leaves
        self.first = view(first, np.int64)
        self.node, self.rank = view(order, np.int32), view(np.argsort(order), np.int32)
        self.leaf = view(self.leaves + np.repeat(np.arange(self.leaves), np.diff(first)), np.int32)
        self.hidden_from = int32s(count, -1)
        self.work = 50 * count

    def take_duals(self, at_head: Any, at_tail: Any, code: Any, terms: Any, duals: Any) -> None:
        """Take the node potentials and the set duals for the next scans.

        Set i is the term that starts at ``code[terms[i]]``, and ``duals[i]`` must not be negative.
        """
        self.at_head, self.at_tail = view(at_head, np.int64), view(at_tail, np.int64)
        greatest = np.maximum.reduceat(at_tail[self.node], self.first[: self.leaves])
        self.greatest = view(np.tile(greatest, 2), np.int64)
        for box in range(self.leaves - 1, 0, -1):
            self.greatest[box] = max(self.greatest[2 * box], self.greatest[2 * box + 1])
        words = int(np.take(code, np.add(terms, 1)).sum())
        listed = np.empty((2, words + 1), dtype=np.int32)
        count = self.decompose(code, terms, int32s(2 * self.leaves), listed.data)
        sizes = np.bincount(listed[0, :count], minlength=2 * self.leaves + len(self.node))
        self.start, self.sets = view(np.cumsum(np.append(sizes, 0)), np.int64), int32s(count)
        self.sort(listed.data)
        self.dual, self.active = duals, int64s(len(duals))
        self.work += 3 * words + 4 * count

    def sort(self, listed: Any) -> None:
        """Counting sort of the listed sets by box. On entry `start` holds each box's end."""
        with cython.nogil:
            for place in range(len(self.sets)):
                self.start[listed[0, place]] -= 1
                self.sets[self.start[listed[0, place]]] = listed[1, place]

    def decompose(self, code: Any, terms: Any, held: Any, listed: Any) -> int:
        """Split each set into its largest full boxes, and return the number of pairs written.

        ``listed`` gets a column (box, set) for each. ``held`` is scratch space: it counts the set's
        nodes in a leaf, or the full halves of a larger box.
        """
        count = 0
        with cython.nogil:
            for index in range(len(terms)):
                begin = terms[index] + 2
                stop = begin + code[begin - 1]
                for place in range(begin, stop):
                    box = self.leaf[self.rank[code[place]]]
                    held[box] += 1
                    while box > 1 and self.is_full(held, box):
                        box >>= 1
                        held[box] += 1
                for place in range(begin, stop):
                    rank = self.rank[code[place]]
                    box = self.leaf[rank]
                    if not self.is_full(held, box):
                        box = 2 * self.leaves + rank
                    elif rank != self.first[box - self.leaves]:
                        continue
                    else:
                        while not box & 1 and held[box >> 1] == 2:
                            box >>= 1
                        if held[box >> 1] == 2:
                            continue
                    listed[0, count], listed[1, count] = box, index
                    count += 1
                for place in range(begin, stop):
                    box = self.leaf[self.rank[code[place]]]
                    while held[box]:
                        held[box] = 0
                        box >>= 1
        return count

    def is_full(self, held: Any, box: int) -> bool:
        if box < self.leaves:
            return held[box] == 2
        return held[box] == self.first[box - self.leaves + 1] - self.first[box - self.leaves]

    def scan(self, nodes: Any, partner: Any, reduced: Any) -> int:
        """Fill a row with each node's most negative arcs, least first, until time for a pause.

        ``reduced`` must start as zeros. Returns the number of rows filled.
        """
        self.partner, self.reduced = partner, reduced
        row, pause = 0, self.work + WORK_BETWEEN_PAUSES
        with cython.nogil:
            while row < len(nodes) and self.work < pause:
                self.own, self.row, self.limit = nodes[row], row, 0
                self.hidden_from[self.own] = self.own
                for slot in range(self.known.start[self.own], self.known.start[self.own + 1]):
                    self.hidden_from[self.known.neighbour[slot]] = self.own
                self.mark(2)
                if self.graph is None:
                    self.search(1, self.least_in(1), 0)
                else:
                    for slot in range(self.graph.start[self.own], self.graph.start[self.own + 1]):
                        rank = self.rank[self.graph.neighbour[slot]]
                        self.offer(rank, self.duals_from(self.leaf[rank]))
                self.mark(0)
                row += 1
        return row

    def add_set_duals(self, heads: Any, tails: Any, reduced: Any) -> None:
        """Add to each arc's ``reduced`` twice the duals of the sets that hold both its ends.

        Arcs with the same head should be consecutive.
        """
        with cython.nogil:
            for arc in range(len(heads)):
                if arc == 0 or heads[arc] != heads[arc - 1]:
                    self.own = heads[arc]
                    self.mark(2)
                rank = self.rank[tails[arc]]
                reduced[arc] += self.duals_at(2 * self.leaves + rank)
                reduced[arc] += self.duals_from(self.leaf[rank])
                if arc == len(heads) - 1 or heads[arc] != heads[arc + 1]:
                    self.mark(0)

    def mark(self, factor: int) -> None:
        box = 2 * self.leaves + self.rank[self.own]
        while box:
            for place in range(self.start[box], self.start[box + 1]):
                self.active[self.sets[place]] = factor * self.dual[self.sets[place]]
            self.work += self.start[box + 1] - self.start[box]
            box = self.leaf[self.rank[self.own]] if box >= 2 * self.leaves else box >> 1

    def duals_at(self, box: int) -> int:
        total = 0
        for place in range(self.start[box], self.start[box + 1]):
            total += self.active[self.sets[place]]
        self.work += self.start[box + 1] - self.start[box]
        return total

    def duals_from(self, box: int) -> int:
        """Return the sum of `active` over the sets listed at a box and at its ancestors."""
        return self.duals_at(box) + self.duals_from(box >> 1) if box else 0

    def least_in(self, box: int) -> int:
        """Return a lower bound on the reduced cost of `own`'s arcs to a box, without set duals."""
        cost = LEAST_COST
        if self.points is not None:
            best = self.points.best_in_box(self.rank[self.own], box, self.scale < 0)
            cost = to_cost(best, self.scale)
            self.work += 2 * self.points.dimensions + 16
        return cost - self.at_head[self.own] - self.greatest[box]

    def search(self, box: int, least: int, set_dual: int) -> None:
        if least + set_dual >= self.limit:
            return
        set_dual += self.duals_at(box)
        if least + set_dual >= self.limit:
            return
        if box >= self.leaves:
            for rank in range(self.first[box - self.leaves], self.first[box - self.leaves + 1]):
                self.offer(rank, set_dual)
            return
        left, right = self.least_in(2 * box), self.least_in(2 * box + 1)
        self.search(2 * box + (right < left), min(left, right), set_dual)
        self.search(2 * box + (right >= left), max(left, right), set_dual)

    def offer(self, rank: int, set_dual: int) -> None:
        other = self.node[rank]
        if self.hidden_from[other] == self.own:
            return
        weight = self.source.weight(self.own, other)
        self.work += 12 if self.points is None else 8 + self.points.dimensions
        if weight - weight != 0:
            return
        value = to_cost(weight, self.scale) - self.at_head[self.own] - self.at_tail[other]
        if value + set_dual >= self.limit:
            return
        value += set_dual + self.duals_at(2 * self.leaves + rank)
        if value >= self.limit:
            return
        row, place = self.row, self.reduced.shape[1] - 1
        while place and self.reduced[row, place - 1] > value:
            self.reduced[row, place] = self.reduced[row, place - 1]
            self.partner[row, place] = self.partner[row, place - 1]
            place -= 1
        self.reduced[row, place], self.partner[row, place] = value, other
        self.limit = self.reduced[row, self.reduced.shape[1] - 1]
