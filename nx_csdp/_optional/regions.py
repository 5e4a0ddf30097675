"""The general operator: free some edges, keep the rest of an answer, and search that part.

The free edges are those of a region around a node, or those on which a hint is undecided.
"""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._lp.goal import Hint
from nx_csdp._optional.parts import Subrequest
from nx_csdp._problem.edges import Edges, Mask, among, distinct
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.rounds import Steps

if TYPE_CHECKING:
    from nx_csdp._optional.search import NodeSearch

REGION_WORK, HINT_WORK = 0.15 * WORK_IN_SECOND, 0.5 * WORK_IN_SECOND  # The most for one part.
# A region starts with this many kept nodes. It grows by the factor GROWTH after a part that is
# proved within half its work, and shrinks by it after one that is not proved.
FIRST_SIZE, LEAST_SIZE, GROWTH = 40, 10, 1.2
REGIONS_FOR_HINT = 8  # A sweep breaks off after this many regions if a new hint is waiting.
MOST_FREE = 3000  # A hint that leaves more edges undecided is not rounded here.
UNDECIDED = 0.02  # An edge's value in a hint counts as 1 if it is within this of 1.


class Regions:
    def __init__(self, search: "NodeSearch") -> None:
        self.search, self.size = search, float(FIRST_SIZE)
        self.due_in = np.zeros(search.choice.count, dtype=np.int64)  # By node: its next sweep.
        self.sweeps = 0

    def sweep(self, least_size: int = LEAST_SIZE) -> Steps:
        """Free one region after another, around random nodes that are due in this sweep.

        A node is done once it lies in the inner two thirds of a region that brings no gain.
        """
        search, count = self.search, self.search.choice.count
        graph = Adjacency(count, search.trees.edges % count)
        for turn in itertools.count():
            is_called_away = search.hint is not None and turn >= REGIONS_FOR_HINT
            if search.best.edges is None or search.effort.left_for_operators <= 0 or is_called_away:
                return
            (edges, kept), before = search.choice.parted(search.best.edges), search.best.edges
            due = np.flatnonzero(kept & (self.due_in <= self.sweeps))
            if not len(due) or np.count_nonzero(kept) < 2 * LEAST_SIZE:
                self.sweeps += 1
                return
            hops = np.empty(count, dtype=np.int64)
            count_hops(graph, int(search.random.choice(due)), hops.data)
            order = np.argsort(hops + search.random.random(count))
            size = min(max(self.size, least_size), np.count_nonzero(kept) / 2)
            is_inside = np.zeros(count, dtype=bool)
            is_inside[order[: np.searchsorted(np.cumsum(kept[order]), size)]] = True
            share = self._free_region(
                is_inside, edges, kept, max(1, least_size / 100) * REGION_WORK
            )
            self.size = max(
                size * (GROWTH if share < 0.5 else 1 / GROWTH if share >= 1 else 1), LEAST_SIZE
            )
            middle = order[: 1 + 2 * np.count_nonzero(is_inside) // 3]
            self.due_in[middle] = self.sweeps + (search.best.edges is before)
            yield search.report()

    def _free_region(self, is_inside: Mask, edges: Edges, kept: Mask, work: float) -> float:
        search, count = self.search, len(kept)
        near, is_free = search.trees.edges, is_inside[edges % count].all(axis=1)
        free = distinct(near[is_inside[near % count].all(axis=1)], edges[is_free])
        return self._solve(edges[~is_free], free, kept, edges, work)

    def round(self, hint: Hint) -> None:
        """Fix the edges that have the value 1 in a hint, and free those with a lower value.

        If the hint has over half of the best answer's edges, only the edges of both are fixed, and
        the rest of that answer is free too. The part then has an answer to start from.
        """
        search, choice = self.search, self.search.choice
        ones, free = hint.edges[hint.of_edges > 1 - UNDECIDED], hint.edges[hint.of_edges > 0]
        best, kept = None, ~choice.may_leave
        if search.best.edges is not None:
            best = choice.parted(search.best.edges)[0]
            if np.count_nonzero(among(ones, best)) > len(best) / 2:
                ones, free = ones[among(ones, best)], np.vstack([free, best])
            else:
                best = None
        fixed, free = distinct(ones, choice.required), distinct(free)
        if len(free := free[~among(free, fixed)]) <= MOST_FREE:
            self._solve(fixed, free, kept, best, HINT_WORK)

    def _solve(
        self, fixed: Edges, free: Edges, kept: Mask, start: Edges | None, work: float
    ) -> float:
        """Offer the best answer found. Return the share of ``work`` that it took to prove that."""
        search = self.search
        search.work.charge(20_000 + len(kept) + len(search.trees.edges) // 4)
        if not len(free) or search.solve_part is None:
            return 0
        part = Subrequest(search.choice, fixed, free, kept)
        initial = None if start is None else part.carry(start)
        answer, is_proved, spent = search.solve_part(part.choice, initial, work)
        search.work.charge(spent)
        if answer is not None:
            search.offer(*part.lift(answer), "region")
        return min(spent / work, 0.99) if is_proved else 1
