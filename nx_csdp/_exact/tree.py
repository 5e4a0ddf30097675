"""The tree of branches over one pool of edges."""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import exact_dot
from nx_csdp._exact.cuts import EPSILON, Cut, Point
from nx_csdp._exact.highs import Highs
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.relaxation import FREE, Fixing, Outcome, Relaxation
from nx_csdp._exact.separation import separate
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Floats,
    Integers,
    Mask,
    among,
    degrees_of,
    distinct,
)
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

ROUNDS_AT_ROOT, ROUNDS_AT_BRANCH = 200, 30
# Cutting stops after this many rounds that each close less than this share of the gap.
STALLS_AT_ROOT, STALLS_AT_BRANCH, HEADWAY = 10, 2, 0.01
EDGES_PROBED, PROBE_ITERATIONS = 6, 40


class Branch(NamedTuple):
    """Best bound first, or deepest first while there is no answer; then the newest."""

    priority: float
    age: int
    bound: float
    fixing: Fixing


class BranchTree:
    def __init__(
        self,
        problem: Problem,
        pool: Pool,
        potential: Integers,
        best: Incumbent,
        options: Options,
        solver: Highs,
    ) -> None:
        self.problem, self.best, self.options = problem, best, options
        known = NO_EDGES if best.edges is None else best.edges
        edges = distinct(pool.edges, known)
        # Taking out what is the same for every answer leaves HiGHS small numbers to compare.
        potential = np.where(problem.lower == problem.upper, potential, 0)
        self.cost = best.costs.of(edges) - potential[edges].sum(axis=1)
        each_edge = int(np.median(self.cost)) if problem.num_edges else 0
        self.cost -= each_edge
        self.constant = exact_dot(potential, problem.lower) + each_edge * (problem.num_edges or 0)
        start = among(edges, np.concatenate([pool.promising, known]))
        self.relaxation = Relaxation(problem, edges, self.cost, start, options, solver)
        fixing = np.where(among(edges, problem.required), 1, FREE).astype(np.int8)
        self.open = [Branch(0, 0, best.bound, fixing)]
        self.ages = count(-1, -1)
        # The last solve's own bound, which its reduced costs go with; a parent's may be higher.
        self.proved_here = -math.inf

    def bounds(self) -> Iterator[float]:
        """Search, yielding after each step a bound on the pool's answers that beat the best."""
        at_root = True
        while self.open:
            _, _, bound, fixing = heapq.heappop(self.open)
            others = min((branch.bound for branch in self._least_open()), default=math.inf)
            outcome = None
            for outcome in self._tighten(bound, fixing, at_root):
                bound = outcome.bound
                yield min(bound, others)
            if outcome is not None and bound < self.best.target:
                fixing = self._fix_by_reduced_cost(fixing, outcome)
                if at_root and (fixing == 0).any():
                    self._push(bound, self._shrink_pool(fixing))
                else:
                    self._branch(bound, fixing, outcome.x)
            at_root = False
        yield math.inf

    def _least_open(self) -> list[Branch]:
        return self.open if self.best.edges is None else self.open[:1]

    def _push(self, bound: float, fixing: Fixing) -> None:
        priority = 0 if self.best.edges is None else bound
        heapq.heappush(self.open, Branch(priority, next(self.ages), bound, fixing))

    def _tighten(self, bound: float, fixing: Fixing, at_root: bool) -> Iterator[Outcome]:
        """Solve and cut in turn. Each outcome has the best bound so far."""
        relaxation, stalls = self.relaxation, 0
        cuts: list[Cut] = []
        for _ in range(ROUNDS_AT_ROOT if at_root else ROUNDS_AT_BRANCH):
            if bound >= self.best.target:
                return
            relaxation.drop_idle_cuts()
            relaxation.add_cuts(cuts)
            outcome = relaxation.solve(fixing, self.best.target - self.constant)
            self.proved_here = outcome.bound + self.constant
            stalled = self.proved_here - bound <= HEADWAY * min(self.best.target - bound, 1e300)
            bound = max(bound, self.proved_here)
            whole = outcome.x is not None and not _fractional(outcome.x).any()
            if outcome.x is not None and whole:
                self._offer(relaxation.edges[outcome.x > 0.5])
            yield outcome._replace(bound=bound)
            stalls = stalls + 1 if stalled and not whole else 0
            patience = STALLS_AT_ROOT if at_root else STALLS_AT_BRANCH
            if outcome.x is None or stalls > patience or bound >= self.best.target:
                return
            cuts = separate(Point(self.problem, relaxation.edges, outcome.x))
            if not cuts:
                return

    def _offer(self, edges: Edges) -> None:
        problem = self.problem
        degree = degrees_of(edges, problem.node_count)
        if (
            ((problem.lower <= degree) & (degree <= problem.upper)).all()
            and problem.num_edges in (None, len(edges))
            and among(problem.required, edges).all()
            and Pieces(edges, problem.node_count, problem.connectivity).count == 1
        ):
            self.best.offer(edges, "branch-and-cut")

    def _fix_by_reduced_cost(self, fixing: Fixing, outcome: Outcome) -> Fixing:
        room = self.best.target - self.proved_here
        if room > 2**62:
            return fixing
        settled = (fixing == FREE) & (np.abs(outcome.reduced) > room)
        return np.where(settled, outcome.reduced < 0, fixing).astype(np.int8)

    def _shrink_pool(self, fixing: Fixing) -> Fixing:
        """Start afresh without the edges that are fixed at 0."""
        old, kept = self.relaxation, fixing != 0
        place = np.cumsum(kept) - 1
        self.cost = self.cost[kept]
        start = old.column_of[kept] >= 0
        self.relaxation = Relaxation(
            self.problem, old.edges[kept], self.cost, start, self.options, old.solver
        )
        self.relaxation.work = old.work
        self.relaxation.add_cuts(
            [
                Cut(place[cut.edge[kept[cut.edge]]], cut.coefficient[kept[cut.edge]], cut.least)
                for cut in old.cuts
            ]
        )
        return fixing[kept]

    def _branch(self, bound: float, fixing: Fixing, x: Floats | None) -> None:
        free = np.flatnonzero(fixing == FREE)
        if not len(free):
            self._offer(self.relaxation.edges[fixing == 1])
            return
        edge = free[0] if x is None else self._edge_to_branch_on(free, x)
        for value in (0, 1):
            child = fixing.copy()
            child[edge] = value
            self._push(bound, child)

    def _edge_to_branch_on(self, free: Integers, x: Floats) -> int:
        fractional = free[_fractional(x[free])]
        if not len(fractional):
            return int(free[x[free].argmax()])
        # Undecided edges first, and of those the dear ones, which move the bound most.
        doubt = np.round(np.abs(x[fractional] - 0.5), 1)
        edges = fractional[np.lexsort((-np.abs(self.cost[fractional]), doubt))[:EDGES_PROBED]]
        if self.best.edges is None:
            return int(edges[0])
        rise = np.maximum(self.relaxation.probe(edges, PROBE_ITERATIONS), 1e-3)
        return int(edges[rise.prod(axis=1).argmax()])


def _fractional(x: Floats) -> Mask:
    return (x > EPSILON) & (x < 1 - EPSILON)
