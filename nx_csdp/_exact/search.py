"""Prove the best answer optimal, or that there is none, on ever wider pools of edges."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial

from nx_csdp._exact.coroutine import Coroutine
from nx_csdp._exact.cuts import Cuts
from nx_csdp._exact.diving import Diver
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.proof import write_proof
from nx_csdp._exact.root import Root
from nx_csdp._exact.tree import BranchTree
from nx_csdp._exact.work import Work
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The root starts from so many edges for each node, and the first tree may add so many in all.
LEAST_QUOTA, FIRST_POOL_SIZE = 8, 30_000


class _FirstAnswer(Exception):
    """It rules out most edges, and tells how fine the costs can be, so the search starts anew."""


class BranchAndCut:
    """A `Bound` that ends with a proof. With no answer known, it finds one or proves there is none.

    Where it pauses does not change what it does next, unless the best answer improves meanwhile.
    """

    def __init__(self, problem: Problem, factor: Factor, best: Incumbent, options: Options) -> None:
        self.problem, self.factor, self.best, self.options = problem, factor, best, options
        self.work, self.coroutine = Work(self._checkpoint), Coroutine(self._run)
        self.pause_at = 0
        self.had_answer = False

    @property
    def exhausted(self) -> bool:
        return self.best.finished or self.coroutine.finished

    def improve(self, work: int) -> int:
        before = self.work.spent
        self.pause_at = before + work
        if not self.exhausted:
            self.coroutine.resume()
        return self.work.spent - before

    def close(self) -> None:
        self.coroutine.close()

    def _checkpoint(self) -> None:
        if self.work.spent >= self.pause_at or self.best.finished or self.coroutine.closing:
            self.coroutine.pause()
        if self.options.seconds_left <= 0:
            raise TimeoutError
        if not self.had_answer and self.best.edges is not None:
            raise _FirstAnswer

    def _run(self) -> None:
        problem, factor, best = self.problem, self.factor, self.best
        cuts, pool_size = Cuts(problem), FIRST_POOL_SIZE
        while not best.finished:
            self.had_answer = best.edges is not None
            with suppress(_FirstAnswer):
                self.work.checkpoint()
                goal = Goal(problem, factor, best, self.options)
                root = Root(goal, factor, Pool(problem, goal.costs, cuts, self.work), LEAST_QUOTA)
                for _ in _search(root, pool_size):
                    self.work.checkpoint()
                pool_size *= 4


def prove(
    problem: Problem,
    factor: Factor,
    best: Incumbent,
    options: Options,
    work: float,
    until_answer: bool,
) -> None:
    """Raise `InfeasibleError` on a proof of that, and `TimeoutError` at the deadline."""
    with closing(BranchAndCut(problem, factor, best, options)) as search:
        while work > 0 and not (search.exhausted or (until_answer and best.edges is not None)):
            work -= search.improve(int(min(work, 10_000 if until_answer else 1 << 60)))


def _search(root: Root, pool_size: int) -> Iterator[None]:
    goal, pool = root.goal, root.pool
    yield from root.tighten()
    diver = Diver(root)
    if root.x is not None:
        yield from diver.dive_while_it_pays(root.x)
    outside = root.eliminate(pool_size)
    tree = BranchTree(goal, root.relaxation, root.separator, root.step.child(), pool.box)
    proof = partial(write_proof, root.step, pool.cuts, pool.costs.scale)
    for bound, between_steps in tree.bounds():
        goal.raise_bound(min(bound, outside), proof)
        yield
        if outside < bound < goal.target < math.inf:
            return
        if between_steps and tree.x is not None and diver.is_due:
            yield from diver.dive_while_it_pays(tree.x)
