"""Look for better answers near a fractional point, in small trees that prove nothing."""

from collections.abc import Iterator

from nx_csdp._exact.proof import Step
from nx_csdp._exact.root import Root
from nx_csdp._exact.separation.point import EPSILON
from nx_csdp._exact.tree import BranchTree
from nx_csdp._problem.edges import Floats

LEAST_WORK = 1_000_000  # A dive's budget is this, or half of what the root took.
# After k failures in a row, the search goes on for k times this many times the last dive's work.
PAUSE = 3


class Diver:
    def __init__(self, root: Root) -> None:
        self.root, self.work = root, root.work
        self.budget = max(LEAST_WORK, root.work.spent // 2)
        self.due, self.failures = 0, 0

    @property
    def is_due(self) -> bool:
        return self.work.spent >= self.due

    def dive_while_it_pays(self, x: Floats) -> Iterator[None]:
        best, work = self.root.goal.best, self.work
        while best.edges is not None:
            cost, start = best.cost, work.spent
            yield from self._dive(x)
            if best.cost == cost:
                self.failures += 1
                self.due = work.spent + PAUSE * self.failures * (work.spent - start)
                return
            self.failures = 0

    def _dive(self, x: Floats) -> Iterator[None]:
        """Keep the edges that the point and the best answer both have."""
        root, pool, until = self.root, self.root.pool, self.work.spent + self.budget
        assert root.goal.best.edges is not None
        shared = pool.variables(root.goal.best.edges)
        shared = shared[shared < len(x)]  # The pool may have grown since.
        box = pool.box.copy()
        box.low[shared[x[shared] > 1 - EPSILON]] = 1
        tree = BranchTree(root.goal, root.relaxation, root.separator, Step(None), box, diving=True)
        for _ in tree.bounds():
            yield
            if self.work.spent > until:
                return
