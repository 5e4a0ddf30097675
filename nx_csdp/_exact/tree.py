"""The tree of branches over one pool of edges."""

import heapq
import math
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from nx_csdp._exact.branching import Brancher, narrow
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pool import Box, Duals, Pool
from nx_csdp._exact.proof import MOST_DUALS, Step
from nx_csdp._exact.relaxation import Outcome, Relaxation
from nx_csdp._exact.separation.point import EPSILON, is_whole
from nx_csdp._exact.separation.separator import Separator
from nx_csdp._exact.tailing_off import TailingOff
from nx_csdp._problem.edges import Floats

# The shrunk graphs tried in a round, and the rounds over which tailing off is judged.
EFFORT, PATIENCE = 4, 2
# The search stays with a child that is at most this share of the gap above the least bound.
PLUNGE = 0.5


class BranchTree:
    """Searches the answers in ``box`` that beat the best, and records that under ``top``."""

    def __init__(
        self,
        goal: Goal,
        relaxation: Relaxation,
        separator: Separator,
        top: Step,
        box: Box,
        diving: bool = False,
    ) -> None:
        self.goal, self.relaxation, self.separator = goal, relaxation, separator
        self.pool, self.top, self.box = relaxation.pool, top, box
        self.diving = diving  # Only after answers: no strong branching, and it keeps to one path.
        self.brancher = Brancher(relaxation)
        self.ages = count(0, -1)
        self.open: list[tuple[float, int, Step]] = []  # A heap: least bound, then newest.
        self.next: Step | None = top  # What comes before them.
        self.kept = 0  # Duals in the record.
        self.x: Floats | None = None  # The last point that was branched on.

    def bounds(self) -> Iterator[tuple[float, bool]]:
        """Search, yielding after each solve a bound on the answers that beat the best, and
        whether the relaxation is free for another search to use.
        """
        while self.next or self.open:
            step, self.next = self.next or heapq.heappop(self.open)[2], None
            if step.bound >= self.goal.target:
                continue
            others = self.open[0][0] if self.open else math.inf
            box, best = self._box_of(step), None
            for outcome in self._tighten(step, box):
                if best is None or outcome.bound > best.bound:
                    best = outcome
                    self._record(step, outcome)
                yield min(step.bound, others), False
            if best is not None and step.bound < self.goal.target:
                if not _has_free_edge(self.pool, box):
                    self._close(step, box)
                elif self._fix_by_reduced_cost(step, box, best, outcome.x):
                    self.next = step.child()
                else:
                    self._branch(step, box, outcome, others)
            yield min(step.bound, others), True
        yield math.inf, False

    def _box_of(self, step: Step) -> Box:
        path = [step]
        while path[-1] is not self.top and (parent := path[-1].parent):
            path.append(parent)
        box = self.box.copy()
        for above, below in pairwise(path[::-1]):
            if above.fixed:
                variables, values = above.fixed
                box.low[variables] = box.high[variables] = values
            if above.split:
                narrow(box, self.pool, above.split, below is above.children[1])
        return box

    def _record(self, step: Step, outcome: Outcome) -> None:
        if step.duals is None:
            self.kept += len(outcome.duals.node) + len(outcome.duals.cuts)
        step.bound = max(step.bound, outcome.bound)
        step.duals = outcome.duals if self.kept < MOST_DUALS else None

    def _tighten(self, step: Step, box: Box) -> Iterator[Outcome]:
        """Solve and cut in turn."""
        goal, pool, relaxation = self.goal, self.pool, self.relaxation
        tailing_off = TailingOff(goal, 1 if self.diving else PATIENCE)
        if step.parent and step.parent.duals:
            relaxation.add_rows(step.parent.duals.cuts)
        while True:
            outcome = relaxation.solve(box, goal.target)
            whole = outcome.x is not None and is_whole(outcome.x)
            if outcome.x is not None and whole:
                goal.offer(pool.edges[outcome.x[pool.first_edge :] > 0.5])
            yield outcome
            if outcome.x is None or outcome.bound >= goal.target:
                return
            if tailing_off.stalled(outcome.bound) and not whole:
                return
            cuts = self.separator.separate(outcome, 0 if self.diving else EFFORT)
            relaxation.drop_dear_columns(outcome, box, goal.best.edges)
            relaxation.drop_idle_rows()
            if not relaxation.add_rows(cuts):
                return

    def _fix_by_reduced_cost(self, step: Step, box: Box, best: Outcome, x: Floats | None) -> bool:
        """Fix each edge whose other value would lift the bound to the target.

        Returns whether that leaves ``x`` nothing to branch on, or outside the box.
        """
        room, first = self.goal.target - best.bound, self.pool.first_edge
        if room >= 1 << 62:
            return False
        fixed = (box.low < box.high) & (np.abs(best.reduced) >= room)
        variables = first + np.flatnonzero(fixed[first:])
        values = best.reduced[variables] < 0
        step.fixed = variables, values
        box.low[variables] = box.high[variables] = values
        moved = x is not None and np.abs(x[variables] - values).max(initial=0) > EPSILON
        return moved or not _has_free_edge(self.pool, box)

    def _branch(self, step: Step, box: Box, outcome: Outcome, others: float) -> None:
        x, target, least = outcome.x, self.goal.target, min(step.bound, others)
        self.x, children = x, [step.child(), step.child()]
        if self.diving or target == math.inf or x is None or is_whole(x):
            step.split, self.next = self.brancher.for_diving(box, x), children.pop()
        else:
            step.split, guesses = self.brancher.by_strong_branching(box, x, outcome, target)
            if guesses.min() <= least + PLUNGE * (target - least):
                self.next = children.pop(int(guesses[1] <= guesses[0]))
        for child in children:
            heapq.heappush(self.open, (child.bound, next(self.ages), child))

    def _close(self, step: Step, box: Box) -> None:
        """One subgraph is left. With no duals at all, its bound is its cost."""
        pool, nothing = self.pool, np.zeros(0, dtype=np.int64)
        self.goal.offer(pool.edges[box.low[pool.first_edge :] == 1])
        duals = Duals(np.zeros(pool.first_edge - 1, dtype=np.int64), 0, nothing, nothing, False)
        bound, reduced = pool.price(duals, pool.sums(nothing, nothing), box)
        self._record(step.child(), Outcome(bound, duals, reduced, None))


def _has_free_edge(pool: Pool, box: Box) -> bool:
    return bool((box.low < box.high)[pool.first_edge :].any())
