"""The tree of branches over one pool of edges."""

import heapq
import math
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from nx_csdp._lp.branching import Brancher, narrow, undecided
from nx_csdp._lp.model import Box, Outcome
from nx_csdp._lp.proof import Step
from nx_csdp._lp.separators.point import EPSILON, Point, is_whole
from nx_csdp._lp.separators.separation import Separation
from nx_csdp._lp.solvers.simplex import Simplex
from nx_csdp._lp.tailing_off import TailingOff
from nx_csdp._problem.edges import Floats
from nx_csdp._problem.usage import usage_of

EFFORT = 4  # The shrunk graphs that a round searches for combs.
PATIENCE = 2  # The rounds over which tailing off is judged.
# The search goes straight on to a child whose guessed bound is at most least + PLUNGE * (target -
# least), where least is the lowest bound of any open branch.
PLUNGE = 0.5


class BranchTree:
    """Searches the answers in ``box`` that beat the best, and records that under ``top``."""

    def __init__(
        self, simplex: Simplex, separation: Separation, top: Step, box: Box, diving: bool = False
    ) -> None:
        """A ``diving`` tree only seeks answers.

        It takes the upper branch first, and does no strong branching.
        """
        self.simplex, self.model, self.goal = simplex, simplex.model, simplex.model.goal
        self.separation, self.top, self.box, self.diving = separation, top, box, diving
        self.brancher = Brancher(simplex)
        self.ages = count(0, -1)
        self.open: list[tuple[float, int, Step]] = []  # A heap: least bound, then newest.
        self.next: Step | None = top  # The step to take before any in `open`.
        # The least bound of a leaf that holds one answer and yet stays below the target, as can
        # happen under limits, whose multipliers are rounded.
        self.floor = math.inf
        self.has_backtracked = False
        self.recorded = 0  # The number of duals in the record.
        self.x: Floats | None = None  # The last point that was branched on.

    def bounds(self) -> Iterator[tuple[float, bool]]:
        """Search, and yield after each solve.

        It yields a bound on the answers that beat the best, and whether the solver is between two
        steps, and so free for another search to use.
        """
        while self.next or self.open:
            self.has_backtracked |= self.next is None
            step, self.next = self.next or heapq.heappop(self.open)[2], None
            if step.bound >= self.goal.target:
                continue
            others = min(self.open[0][0] if self.open else math.inf, self.floor)
            box, best = self._box_of(step), None
            for outcome in self._tighten(step, box):
                if best is None or outcome.bound > best.bound:
                    best = outcome
                    self._record(step, outcome)
                yield min(step.bound, others), False
            if best is not None and step.bound < self.goal.target:
                if not undecided(self.model, box).any():
                    self._close(step, box)
                elif self._fix_by_reduced_cost(step, box, best, outcome.x):
                    self.next = step.child()
                else:
                    self._branch(step, box, outcome, others)
            yield min(step.bound, others), True
        yield self.floor, False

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
                narrow(box, self.model, above.split, below is above.children[1])
        self.model.tighten(box)
        return box

    def _record(self, step: Step, outcome: Outcome) -> None:
        if step.duals is None:
            self.recorded += len(outcome.duals.node) + len(outcome.duals.cuts)
        step.bound = max(step.bound, outcome.bound)
        step.duals = outcome.duals if self.recorded < self.goal.params.most_duals else None

    def _tighten(self, step: Step, box: Box) -> Iterator[Outcome]:
        """Solve and cut in turn, until no cut is violated or a split would pay better."""
        # Once every edge and node is fixed, only cuts can prove that the subgraph is no answer. Its
        # point can still be fractional, in the choice of a root or the direction of an edge.
        goal, simplex, can_split = self.goal, self.simplex, undecided(self.model, box).any()
        tailing_off = TailingOff(simplex, 1 if self.diving else PATIENCE)
        if step.parent and step.parent.duals:
            simplex.add_stored(step.parent.duals.cuts)
        while True:
            outcome = simplex.solve(box, goal.target)
            if outcome.x is not None:
                point = Point(self.model, outcome)
                point.report(simplex.stage, is_exact=True)
            yield outcome
            if outcome.x is None or outcome.bound >= goal.target:
                return
            if tailing_off.stalled(outcome.bound) and can_split and not is_whole(outcome.x):
                return
            cuts = self.separation.separate(point, 0 if self.diving else EFFORT)
            simplex.drop_unused(outcome, box)
            if not simplex.add_rows(cuts):
                return

    def _fix_by_reduced_cost(self, step: Step, box: Box, best: Outcome, x: Floats | None) -> bool:
        """Fix each edge whose other value would lift the bound to the target.

        Returns whether that leaves ``x`` nothing to branch on, or outside the box.
        """
        room, first = self.goal.target - best.bound, self.model.first_edge
        if room >= 1 << 62:
            return False
        fixed = (box.low < box.high) & (np.abs(best.reduced) >= room)
        variables = first + np.flatnonzero(fixed[first:])
        values = best.reduced[variables] < 0
        step.fixed = variables, values
        box.low[variables] = box.high[variables] = values
        self.model.tighten(box)
        moved = x is not None and np.abs(x[variables] - values).max(initial=0) > EPSILON
        return moved or not undecided(self.model, box).any()

    def _branch(self, step: Step, box: Box, outcome: Outcome, others: float) -> None:
        target, least, chosen = self.goal.target, min(step.bound, others), None
        self.x, children = outcome.x, [step.child(), step.child()]
        if target == math.inf and self.model.limits.each and self.has_backtracked:
            # The first dive has found no answer, so there may be none. Any high target will do.
            target = outcome.bound + self.goal.at_stake(outcome.bound) + self.goal.size
        if not self.diving and target < math.inf and outcome.x is not None:
            chosen = self.brancher.by_strong_branching(box, outcome, target)
        if chosen is None:
            step.split, self.next = self.brancher.for_diving(box, outcome.x), children.pop()
        else:
            step.split, guesses = chosen
            if guesses.min() <= least + PLUNGE * (target - least):
                self.next = children.pop(int(guesses[1] <= guesses[0]))
        for child in children:
            heapq.heappush(self.open, (child.bound, next(self.ages), child))

    def _close(self, step: Step, box: Box) -> None:
        """Finish a branch whose edges and nodes are all fixed, and offer its one subgraph.

        The leaf's bound is that subgraph's cost. It needs no duals but the multipliers of the
        limits that the subgraph breaks.
        """
        model, duals, leaf = self.model, self.model.no_duals(), step.child()
        edges = model.edges[box.low[model.first_edge :] == 1]
        kept = box.low[model.variables.kept] > 0
        is_answer = self.goal.offer(edges, self.simplex.stage, kept)
        if model.limits.each:
            usage = usage_of(model.limits, edges, kept)
            multipliers, is_ray = model.limit_rows.for_one_answer(usage)
            duals = duals._replace(multipliers=multipliers, is_ray=is_ray)
            self.goal.blame.update((multipliers.rows >> 1).tolist() * is_ray)
        self._record(leaf, model.price(duals, box))
        if is_answer and model.limits.each and leaf.bound < self.goal.target:
            self.floor = min(self.floor, leaf.bound)
