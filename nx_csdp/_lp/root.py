"""The programme before any branch: solve it, cut it, and price it over every edge of the input."""

import math
from collections.abc import Iterator

import numpy as np

from nx_csdp._lp.goal import Ranking
from nx_csdp._lp.model import Outcome
from nx_csdp._lp.pricing import cheapest_outside
from nx_csdp._lp.proof import Step
from nx_csdp._lp.separators.point import Point, is_whole
from nx_csdp._lp.separators.separation import Separation
from nx_csdp._lp.solvers.solver import Solver
from nx_csdp._lp.tailing_off import TailingOff
from nx_csdp._lp.trunk import proof_writer
from nx_csdp._problem.edges import Floats

EFFORT = 6  # The shrunk graphs that a round searches for combs.
# Cutting stops once the last PATIENCE rounds of the simplex method have gained too little. The
# first-order method is judged over PATIENCE // 2 + nodes // NODES_FOR_ROUND rounds: the more nodes,
# the slower the simplex method that would take over.
PATIENCE, NODES_FOR_ROUND = 8, 500
# After a pricing over all edges that took w work, the next waits for PAUSE * w other work. EXACT is
# for the simplex method, and ROUGH for the first-order method.
EXACT_PRICING_PAUSE, ROUGH_PRICING_PAUSE = 4, 1


class Root:
    def __init__(self, solver: Solver) -> None:
        self.solver, self.model, self.goal = solver, solver.model, solver.model.goal
        self.separation = Separation(self.model.variables, solver.is_exact)
        self.x: Floats | None = None  # The last point.
        self.step = Step(None)  # With the best duals that were priced over every edge.
        self.bounds: list[float] = []  # `step.bound` after each round.
        self.quota = self.goal.params.first_quota  # The pool has had this many edges at each node.
        self.price_at = 0
        self.goal.measure_stake(self.model.edges)

    def tighten(self) -> Iterator[None]:
        """Raise the bound as far as cuts pay, and yield after each round."""
        goal, model, solver, is_cutting = self.goal, self.model, self.solver, True
        rough_patience = PATIENCE // 2 + model.variables.count // NODES_FOR_ROUND
        tailing_off = TailingOff(solver, PATIENCE if solver.is_exact else rough_patience)
        while True:
            outcome = solver.solve(model.box, math.inf, tailing_off.leeway if is_cutting else 0)
            if outcome.x is None and not model.complete and self._widen(outcome):
                continue
            if outcome.x is None:
                self._record(outcome.bound, outcome)
                return
            self.x, point = outcome.x, Point(model, outcome)
            point.report(solver.stage, solver.is_exact)
            goal.ranking = Ranking(model.edges, outcome.reduced[model.first_edge :])
            # A whole point that is no answer must be cut off, however little that gains.
            progress = outcome.bound if solver.is_exact else max(self.step.bound, goal.first_bound)
            if tailing_off.stalled(progress) and not (solver.is_exact and is_whole(outcome.x)):
                is_cutting = False
            cuts = model.rows.batch.take(np.arange(0))
            if is_cutting and outcome.bound < goal.target:
                cuts = self.separation.separate(point, EFFORT)
            lacked_edges = not solver.is_exact
            if model.work.spent >= self.price_at or not cuts.size:
                lacked_edges = self._price(outcome)
            solver.drop_unused(outcome, model.box)
            self.bounds.append(self.step.bound)
            yield
            has_changed = solver.add_rows(cuts) or lacked_edges or not outcome.final
            if not (has_changed if solver.is_exact else is_cutting):
                return

    def _widen(self, outcome: Outcome) -> bool:
        """Add edges to a pool on which the programme is infeasible.

        Returns False if the dual ray proves it infeasible on all edges too. Without limits, each
        node gets four times as many of its cheapest edges. Under limits the edges that are needed
        may be the dearest, so those of negative reduced cost under the ray are added.
        """
        model = self.model
        if model.variables.limits is None or outcome.bound < math.inf:
            self.quota *= 4
            model.extend(self.goal.near(self.quota))
            return True
        edges, _ = cheapest_outside(model, outcome.duals, 0, self.quota * model.variables.count)
        self.quota += 1 + self.quota // 4
        model.extend(edges)
        return bool(len(edges))

    def _price(self, outcome: Outcome) -> bool:
        """Price all edges and raise the bound. Return whether the solver lacked any of use."""
        goal, work, before = self.goal, self.model.work, self.model.work.spent
        bound, duals, lacked_edges = self.solver.price(outcome, goal.finer(goal.best.bound))
        self._record(bound, outcome._replace(duals=duals))
        pause = EXACT_PRICING_PAUSE if self.solver.is_exact else ROUGH_PRICING_PAUSE
        self.price_at = work.spent + pause * (work.spent - before)
        return lacked_edges

    def _record(self, bound: float, outcome: Outcome) -> None:
        if bound > self.step.bound:
            self.step = Step(None, bound, outcome.duals)
            self.goal.raise_bound(bound, self.solver.stage, proof_writer(self.model, self.step))
