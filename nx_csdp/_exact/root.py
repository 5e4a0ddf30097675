"""The first linear programme: cut it, and price it over every edge of the input."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, exact_sum
from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.outside import cheapest_outside
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.pricing import Negative, Potentials, negative_edges
from nx_csdp._exact.proof import Step, write_proof
from nx_csdp._exact.relaxation import Outcome, Relaxation
from nx_csdp._exact.separation.point import is_whole
from nx_csdp._exact.separation.separator import Separator
from nx_csdp._exact.tailing_off import TailingOff
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats

IN_CORE = 2  # Edges for each node: in the first programme, and added to it by one pricing.
EFFORT, PATIENCE = 6, 8  # As in `tree`, but more.
# Pricing over all edges waits until other work has cost this many times as much.
PRICING_PAUSE = 4
MORE_SCANS = 4  # With the same duals.


class Root:
    def __init__(self, goal: Goal, factor: Factor, pool: Pool, quota: int) -> None:
        self.goal, self.factor, self.pool, self.work = goal, factor, pool, pool.work
        known = NO_EDGES if goal.best.edges is None else goal.best.edges
        self.quota = quota
        core = np.concatenate([factor.edges, known, self._near(min(quota, IN_CORE))])
        pool.extend(np.concatenate([core, self._near(self.quota)]))
        goal.measure_stake(pool.edges)
        self.relaxation = Relaxation(pool, pool.variables(core), goal.base, goal.size)
        self.separator = Separator(pool)
        self.x: Floats | None = None  # The last point.
        self.step = Step(None)  # With the best duals that were priced over every edge.

    def start_from(self, edges: Edges, cuts: Batch) -> None:
        self.pool.extend(edges)
        variables = self.pool.variables(edges)
        self.relaxation.add_columns(variables[~self.relaxation.has_column()[variables]])
        self.relaxation.add_rows(self.pool.cuts.keep(cuts))

    def _near(self, quota: int) -> Edges:
        """The edges of least slack under the factor's duals, or all if they are hardly more."""
        weights = self.goal.problem.weights
        if weights.edge_count <= 2 * quota * weights.node_count:
            return weights.all_edges()
        factor, quotas = self.factor, np.full(weights.node_count, quota)
        prices = factor.costs.prices(*factor.duals)
        return self.goal.scan(prices, quotas, factor.edges, NO_LIMIT, self.work).edges

    def tighten(self) -> Iterator[None]:
        """Raise the bound as far as cuts pay, and yield after each solve."""
        goal, pool, relaxation, work = self.goal, self.pool, self.relaxation, self.work
        tailing_off, price_at, cutting = TailingOff(goal, PATIENCE), 0, True
        while True:
            outcome = relaxation.solve(pool.box, math.inf, tailing_off.leeway if cutting else 0)
            if outcome.x is None and not pool.complete:
                self._widen()
                continue
            if outcome.x is None:
                if outcome.bound == math.inf:
                    goal.raise_bound(math.inf, lambda _: None)
                return
            self.x = outcome.x
            if is_whole(outcome.x):
                goal.offer(pool.edges[outcome.x[pool.first_edge :] > 0.5])
            cuts = np.zeros(0, dtype=np.int64)
            stalled = tailing_off.stalled(outcome.bound) and not is_whole(outcome.x)
            cutting = cutting and not stalled
            if cutting and outcome.bound < goal.target:
                cuts = self.separator.separate(outcome, EFFORT)
            relaxation.drop_dear_columns(outcome, pool.box, goal.best.edges)
            widened = False
            if work.spent >= price_at or not len(cuts):
                before = work.spent
                widened = self._price(outcome)
                price_at = work.spent + PRICING_PAUSE * (work.spent - before)
            yield
            relaxation.drop_idle_rows()
            if not relaxation.add_rows(cuts) and not widened and outcome.final:
                return

    def _widen(self) -> None:
        self.quota *= 4
        self.pool.extend(self._near(self.quota))

    def _price(self, outcome: Outcome) -> bool:
        """Raise the bound, and return whether the pool lacked any edge of use."""
        pool, bound, widened = self.pool, outcome.bound, False
        if not pool.complete:
            node, cuts, of_cuts = outcome.duals.node, outcome.duals.cuts, outcome.duals.of_cuts
            duals = Potentials(node, pool.cuts.code, pool.sums(cuts, of_cuts), 0 * node)
            everywhere = np.ones(len(node), dtype=bool)
            negative = negative_edges(self.goal, duals, pool.edges, everywhere, self.work)
            if len(negative.edges):
                pool.extend(negative.edges)
                widened = bool(negative.reduced[0] < -self.relaxation.noise)
                self.relaxation.add_columns(pool.variables(negative.best_at_both_ends(IN_CORE)))
                widened |= not negative.complete
            bound = self._on_all_edges(bound, duals, negative)
        if bound > self.step.bound:
            self.step = step = Step(None, bound, outcome.duals)
            self.goal.raise_bound(bound, partial(write_proof, step, pool.cuts, pool.costs.scale))
        return widened

    def _on_all_edges(self, bound: float, duals: Potentials, negative: Negative) -> float:
        """A scan lists only a few edges at a node, so scan on while the bound may be the best."""
        goal, pool = self.goal, self.pool
        bound += exact_sum(negative.reduced)
        for _ in range(MORE_SCANS):
            if negative.complete or bound <= goal.finer(goal.best.bound):
                break
            negative = negative_edges(goal, duals, pool.edges, negative.heads, self.work)
            pool.extend(negative.edges)
            bound += exact_sum(negative.reduced)
        return bound if negative.complete else -math.inf

    def eliminate(self, most: int) -> float:
        """Make the pool the edges that a better answer could have, or ``most`` more of the
        likeliest. Return a bound on the answers with any other.
        """
        pool, step, target = self.pool, self.step, self.goal.target
        if step.duals is None:
            # HiGHS has failed, so nothing rules any edge out.
            pool.extend(pool.problem.weights.all_edges())
            return math.inf
        outside = math.inf
        if not pool.complete:
            edges, _, floor = cheapest_outside(
                self.goal, pool, step.duals, target - step.bound, most
            )
            pool.extend(edges)
            outside = math.inf if pool.complete else step.bound + floor
        sums = pool.sums(step.duals.cuts, step.duals.of_cuts)
        reduced = pool.price(step.duals, sums, pool.box)[1]
        self.relaxation.restrict_pool(
            (reduced < min(target - step.bound, 1 << 62)) | (pool.box.low > 0)
        )
        return outside
