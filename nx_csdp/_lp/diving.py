"""Look for better answers near a fractional point, in small trees that prove nothing."""

from collections.abc import Iterator

from nx_csdp._lp.proof import Step
from nx_csdp._lp.separators.point import EPSILON
from nx_csdp._lp.separators.separation import Separation
from nx_csdp._lp.solvers.simplex import Simplex
from nx_csdp._lp.tree import BranchTree
from nx_csdp._problem.edges import Floats

# A dive gets max(LEAST_WORK, half the work spent up to the end of the root) units of work.
LEAST_WORK = 1_000_000
PAUSE = 3  # After k failures in a row, the next dive waits for k * PAUSE times the last one's work.


class Diver:
    def __init__(self, simplex: Simplex, separation: Separation) -> None:
        self.simplex, self.separation, self.model = simplex, separation, simplex.model
        self.work = simplex.work
        self.budget = max(LEAST_WORK, self.work.spent // 2)
        self.due, self.failures = 0, 0

    @property
    def is_due(self) -> bool:
        return self.work.spent >= self.due

    def dive_while_it_pays(self, x: Floats) -> Iterator[None]:
        best, work = self.model.goal.best, self.work
        # Without degrees the answer is a plain tree, which annealing finds sooner than a dive.
        while best.edges is not None and self.model.variables.has_degrees:
            cost, start = best.cost, work.spent
            yield from self._dive(x)
            if best.cost == cost:
                self.failures += 1
                self.due = work.spent + PAUSE * self.failures * (work.spent - start)
                return
            self.failures = 0

    def _dive(self, x: Floats) -> Iterator[None]:
        """Branch for `budget` work, with the best answer's edges that are 1 in ``x`` fixed at 1."""
        model, until = self.model, self.work.spent + self.budget
        shared = model.variables_of(model.goal.answer)
        shared = shared[shared < len(x)]  # The pool may have grown since the point was found.
        box = model.box.copy()
        box.low[shared[x[shared] > 1 - EPSILON]] = 1
        for _ in BranchTree(self.simplex, self.separation, Step(None), box, diving=True).bounds():
            yield
            if self.work.spent > until:
                return
