"""Run the stages of the bound in turn: the first-order method, and then branch-and-cut.

Each stage starts from the edges and the cuts that the last one found of use. Only branch-and-cut
ends in a proof. If it finishes its pool of edges while an edge outside could still be in a better
answer, it runs again on a pool four times as large.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from nx_csdp._factor.factor import Factor
from nx_csdp._lp.ascent import Ascended, level_sets
from nx_csdp._lp.coroutine import Coroutine
from nx_csdp._lp.diving import Diver
from nx_csdp._lp.goal import Goal, Hint, reachable_target
from nx_csdp._lp.model import Model
from nx_csdp._lp.paths import through_edges
from nx_csdp._lp.plan import Plan
from nx_csdp._lp.pricing import cheapest_outside
from nx_csdp._lp.root import Root
from nx_csdp._lp.rounding import blames_the_answer, rounded
from nx_csdp._lp.rows import Batch, Rows
from nx_csdp._lp.separators.point import Point
from nx_csdp._lp.separators.rooted import single_nodes
from nx_csdp._lp.solvers.first_order import FirstOrder
from nx_csdp._lp.solvers.simplex import Simplex
from nx_csdp._lp.tree import BranchTree
from nx_csdp._lp.trunk import proof_writer, rule_out
from nx_csdp._lp.variables import Variables
from nx_csdp._lp.work import Work
from nx_csdp._problem.edges import NO_EDGES, Edges
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The edges at each node that the first-order method and the simplex method start from.
ROUGH_QUOTA, EXACT_QUOTA = 5, 2
ROUNDING_PAUSE = 2  # The point is rounded again once the work has grown by this factor.
CONNECTING_WORK = 200  # The units of work to connect a rounded point, for each of its edges.
# Presolving anew loses the cuts, so it pays only if under this share of the edges is left.
SHRUNK = 0.6
SHRINKING_PAUSE = 1.4  # The edges left are counted again once the work has grown by this factor.


class Handover(NamedTuple):
    """What one stage hands to the next."""

    edges: Edges
    cuts: Batch


class _FirstAnswer(Exception):
    """Raised when the first answer arrives, to start the root again.

    An answer rules out most edges, and shows how finely the costs can be scaled.
    """


class _Shrunk(Exception):
    """See `Plan.ends_if_shrunk`."""


class BranchAndCut:
    """A `Bound` that ends with a proof. With no answer known, it finds one or proves there is none.

    Where it pauses does not change what it does next, unless the best answer improves meanwhile.
    """

    def __init__(
        self,
        variables: Variables,
        factor: Factor | None,
        best: Incumbent,
        options: Options,
        plan: Plan,
        connect: Callable[[Edges], Edges | None] | None = None,
    ) -> None:
        """``connect`` turns a subgraph with the right degrees into a connected answer.

        If it is given, the first-order method's solutions are rounded and offered as answers.
        """
        self.variables, self.factor, self.best, self.options = variables, factor, best, options
        self.plan, self.connect = plan, connect
        self.work, self.coroutine = Work(self._checkpoint), Coroutine(self._run)
        self.goal: Goal | None = None
        self.pause_at = 0
        self.awaits_answer = False
        self.has_relaxed = False  # Has the first-order method begun?
        self.ascended: Ascended | None = None
        self.shrink_at, self.has_shrunk = 0.0, False

    def take_over(self, goal: Goal, ascended: Ascended | None) -> None:
        """Go on from dual ascent: from the edges it has not ruled out, and its best duals' cuts."""
        goal.best, goal.work = self.best, self.work
        self.goal, self.ascended = goal, ascended

    @property
    def exhausted(self) -> bool:
        return self._is_done or self.coroutine.finished

    def improve(self, work: int) -> int:
        before = self.work.spent
        self.pause_at = before + work
        if not self.exhausted:
            self.coroutine.resume()
        return self.work.spent - before

    def take_hint(self) -> Hint | None:
        """The last point of a relaxation with optional nodes, if it has not been taken."""
        if self.goal is None:
            return None
        hint, self.goal.hint = self.goal.hint, None
        return hint

    def close(self) -> None:
        self.coroutine.close()

    @property
    def _is_done(self) -> bool:
        """Is the answer proved, or can these costs prove no more?

        If they are too coarse to prove the answer (`Incumbent.blurred`), a search without optional
        nodes stops at once, to start again on finer costs. One with optional nodes goes on to
        `reachable_target`.
        """
        best = self.best
        if best.satisfied or not best.blurred:
            return best.satisfied
        return not self.variables.has_optional or best.bound >= reachable_target(best)

    def _checkpoint(self) -> None:
        if self.work.spent >= self.pause_at or self._is_done or self.coroutine.closing:
            self.coroutine.pause()
        if self.options.seconds_left <= 0:
            raise TimeoutError
        if self.awaits_answer and self.best.edges is not None:
            raise _FirstAnswer

    def _new_goal(self) -> Goal:
        self.awaits_answer = False
        self.work.checkpoint()
        # With optional nodes the costs stay the same, and so do the edges that are ruled out.
        if self.goal is None or not self.variables.has_optional:
            self.goal = Goal(self.variables, self.factor, self.best, self.options, self.work)
        return self.goal

    def _run(self) -> None:
        try:
            self._run_stages()
        except _Shrunk:
            self.has_shrunk = True

    def _run_stages(self) -> None:
        rows, pool_size = Rows(self.variables.count), self.options.params.first_pool_size
        start = self._first_start(self._new_goal())
        while not self._is_done:
            with suppress(_FirstAnswer):
                goal = self._new_goal()
                start = self._relax(goal, start)
                if not self.plan.has_simplex:
                    return
                self.awaits_answer = self.best.edges is None
                simplex = self._simplex(Model(goal, rows), start)
                root = Root(simplex)
                for _ in root.tighten():
                    self.work.checkpoint()
                    self._relax(goal, start)
                    self._end_if_shrunk(root, self.shrink_at)
                self._end_if_shrunk(root)
                for _ in _branch(root, simplex, pool_size):
                    self.work.checkpoint()
                root.separation.log_counts()
                if goal.is_stuck:
                    return
                pool_size *= 4

    def _first_start(self, goal: Goal) -> Handover:
        variables = self.variables
        if not variables.has_optional:
            return Handover(NO_EDGES, Batch.of([]))
        is_tempted = variables.is_entered_once & (variables.is_unwelcome | variables.has_degrees)
        nodes = np.flatnonzero(variables.terminals(goal.prize) | is_tempted)
        cuts = single_nodes(variables, nodes)
        if self.ascended is None:
            return Handover(NO_EDGES, cuts)
        tight, moats = self.ascended.tight, level_sets(variables, self.ascended.duals)
        tight = tight[np.isfinite(goal.weights.of(tight))][: 10 * variables.node_count]
        # The first-order method finds its own sets, and would only be slowed by these.
        return Handover(tight, Batch.joined(cuts, moats) if self.plan.first_order_at else cuts)

    def _simplex(self, model: Model, start: Handover) -> Simplex:
        goal, quota = model.goal, self.options.params.first_quota
        edges = start.edges[np.isfinite(goal.weights.of(start.edges))]
        if self.plan.first_edges is None:
            core = np.concatenate([goal.answer, goal.near(min(quota, EXACT_QUOTA)), edges])
            model.extend(np.concatenate([core, goal.near(quota)]))
        else:
            model.extend(core := np.concatenate([goal.answer, self.plan.first_edges, edges]))
        simplex = Simplex(model, model.variables_of(core))
        simplex.add_rows(start.cuts)
        return simplex

    def _relax(self, goal: Goal, start: Handover) -> Handover:
        """Run the first-order method if it is due, which is once at most.

        Without optional nodes it waits for an answer, whose edges keep the programme feasible.
        """
        is_due = self.work.spent >= self.plan.first_order_at and not self.has_relaxed
        if not is_due or (self.best.edges is None and not self.variables.has_optional):
            return start
        self.has_relaxed, model, round_at = True, Model(goal), 0
        if (near := self.plan.first_edges) is None:
            near = goal.near(ROUGH_QUOTA, all_if_few=False)
        model.extend(np.concatenate([goal.answer, near, start.edges]))
        is_guided = self.factor is not None and not self.variables.has_optional
        solver = FirstOrder(model, self.factor.edges if self.factor and is_guided else NO_EDGES)
        root = Root(solver)
        solver.add_rows(start.cuts)
        solver.add_rows(root.separation.separate(Point(model, solver.outcome())))
        for _ in root.tighten():
            self.work.checkpoint()
            if self.connect and self.work.spent >= round_at and blames_the_answer(root, solver):
                self._offer_connected(self.connect, rounded(root, solver))
                round_at = ROUNDING_PAUSE * self.work.spent
            self._end_if_shrunk(root, self.shrink_at)
        self._end_if_shrunk(root)
        root.separation.log_counts()
        return Handover(*solver.for_simplex())

    def _end_if_shrunk(self, root: Root, not_before: float = 0) -> None:
        duals, goal = root.step.duals, root.goal
        if not self.plan.ends_if_shrunk or self.work.spent < not_before or duals is None:
            return
        self.shrink_at = SHRINKING_PAUSE * self.work.spent
        model = Model(goal)
        model.extend(goal.weights.all_edges())
        if not duals.is_ray and rule_out(model, duals, SHRUNK):
            raise _Shrunk

    def _offer_connected(self, connect: Callable[[Edges], Edges | None], factor: Edges) -> None:
        self.work.checkpoint()
        self.work.charge(50_000 + CONNECTING_WORK * len(factor))
        if (edges := connect(factor)) is not None:
            self.best.offer(edges, "rounding")


def _branch(root: Root, simplex: Simplex, pool_size: int) -> Iterator[None]:
    """Branch on the pool's edges, and yield after each solve.

    It stops early once the tree's bound passes the bound on answers with an edge outside the pool,
    as only a larger pool can then raise the lesser of the two.
    """
    goal, diver = root.goal, Diver(simplex, root.separation)
    if root.x is not None:
        yield from diver.dive_while_it_pays(root.x)
    outside = _choose_pool(simplex, root, pool_size)
    tree = BranchTree(simplex, root.separation, root.step.child(), root.model.box)
    proof = proof_writer(root.model, root.step)
    for bound, is_between_steps in tree.bounds():
        goal.raise_bound(min(bound, outside), simplex.stage, proof)
        yield
        if outside < bound < goal.target < math.inf:
            return
        if is_between_steps and tree.x is not None and diver.is_due:
            yield from diver.dive_while_it_pays(tree.x)
    goal.is_stuck = tree.floor < goal.target <= outside


def _choose_pool(simplex: Simplex, root: Root, most: int) -> float:
    """Make the pool the edges that a better answer could have, adding at most ``most``.

    Those of least reduced cost are added first. Returns a bound on the answers that have an edge
    outside the pool.
    """
    # `step.bound` is infinite if the only answer is one that the programme leaves out, such as a
    # closed route that never leaves its start.
    model, step, room = simplex.model, root.step, max(root.goal.target - root.step.bound, 0)
    if step.duals is None:
        # HiGHS has failed, so nothing rules any edge out.
        model.extend(root.goal.weights.all_edges())
        return math.inf
    edges, floor = cheapest_outside(model, step.duals, room, most)
    if len(edges):
        model.extend(edges)
    outside = math.inf if model.complete else step.bound + floor
    through = through_edges(model, model.price(step.duals, model.box), room)
    is_left = np.append(np.ones(model.first_edge, dtype=bool), through < min(room, 1 << 62))
    simplex.restrict_pool(is_left | (model.box.low > 0))
    return outside
