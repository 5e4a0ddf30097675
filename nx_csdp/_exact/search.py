"""Prove the best answer optimal, or that there is none, on ever wider pools of edges."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from nx_csdp._exact.coroutine import Coroutine
from nx_csdp._exact.cuts import Batch, Cuts
from nx_csdp._exact.diving import Diver
from nx_csdp._exact.first_order.bound import CutBound
from nx_csdp._exact.first_order.rounding import rounded
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.proof import write_proof
from nx_csdp._exact.root import Root
from nx_csdp._exact.tree import BranchTree
from nx_csdp._exact.work import Work
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The root starts from so many edges for each node, and the first tree may add so many in all.
LEAST_QUOTA, FIRST_POOL_SIZE = 8, 30_000
# About what the cut relaxation takes: by the simplex method for each node squared, and by the
# first-order one for each node.
SIMPLEX_WORK, FIRST_ORDER_WORK = 5, 3000
# The point is rounded again once the work has grown so many times.
ROUNDING_PAUSE = 2
CONNECTING_WORK = 200  # For each edge.


class _FirstAnswer(Exception):
    """It rules out most edges, and tells how fine the costs can be, so the search starts anew."""


class BranchAndCut:
    """A `Bound` that ends with a proof. With no answer known, it finds one or proves there is none.

    Where it pauses does not change what it does next, unless the best answer improves meanwhile.
    """

    def __init__(
        self,
        problem: Problem,
        factor: Factor,
        best: Incumbent,
        options: Options,
        connect: Callable[[Edges], Edges | None] | None = None,
    ) -> None:
        """``connect`` makes an answer of a factor. Without it only the simplex method runs."""
        self.connect = connect
        self.problem, self.factor, self.best, self.options = problem, factor, best, options
        self.work, self.coroutine = Work(self._checkpoint), Coroutine(self._run)
        self.pause_at = 0
        self.had_answer = False
        self.first_order_at = math.inf if connect is None else _head_start(problem, options)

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
        cuts, pool_size = Cuts(self.problem), FIRST_POOL_SIZE
        while not self.best.finished:
            self.had_answer = self.best.edges is not None
            with suppress(_FirstAnswer):
                self.work.checkpoint()
                goal = Goal(self.problem, self.factor, self.best, self.options)
                root = self._tight_root(goal, cuts)
                for _ in _branch(root, pool_size):
                    self.work.checkpoint()
                pool_size *= 4

    def _tight_root(self, goal: Goal, cuts: Cuts) -> Root:
        start = self._first_order(goal)
        root = Root(goal, self.factor, Pool(self.problem, goal.costs, cuts, self.work), LEAST_QUOTA)
        if start:
            root.start_from(*start)
        for _ in root.tighten():
            self.work.checkpoint()
            self._first_order(goal)
        return root

    def _first_order(self, goal: Goal) -> tuple[Edges, Batch] | None:
        """Run it if it is due, which is once at most."""
        if self.work.spent < self.first_order_at or not self.had_answer:
            return None
        self.first_order_at = math.inf
        bound, round_at = CutBound(goal, self.factor, self.work), 0
        for _ in bound.tighten():
            self.work.checkpoint()
            if self.work.spent >= round_at and bound.blames_the_answer:
                self._offer_connected(rounded(bound.relaxation))
                round_at = ROUNDING_PAUSE * self.work.spent
        return bound.for_simplex()

    def _offer_connected(self, factor: Edges) -> None:
        assert self.connect is not None
        self.work.checkpoint()
        self.work.charge(50_000 + CONNECTING_WORK * len(factor))
        if (edges := self.connect(factor)) is not None:
            self.best.offer(edges, "rounding")


def _head_start(problem: Problem, options: Options) -> float:
    """The work that the simplex method gets before the first-order one.

    That one ends in no proof. But it is the quicker on many nodes, and where there may be a bridge
    its directed cuts do at once what can take hundreds of rounds of partitions.
    """
    count = problem.node_count
    if options.method == "exact" and not (options.timed or options.max_gap):
        return math.inf
    first_order = FIRST_ORDER_WORK * (count + 200)
    if SIMPLEX_WORK * count**2 > first_order:
        return 0
    return math.inf if problem.bridgeless else first_order


def _branch(root: Root, pool_size: int) -> Iterator[None]:
    goal, pool = root.goal, root.pool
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
