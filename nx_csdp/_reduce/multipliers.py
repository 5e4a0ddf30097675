"""Put a price on each limit that binds, and solve the request without its limits at those prices.

An edge then costs its weight plus its amounts times their multipliers. That request is solved at
any size, and gives a bound. Kelley's cutting planes find the multipliers with the best bound. Near
those, the answers break the limits by little, or meet them with little to spare.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.threads import aside
from nx_csdp._errors import SearchLimitError
from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, LimitRows, Multipliers
from nx_csdp._optional.effort import NodeEffort
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask
from nx_csdp._problem.gadgets import suits_gadgets
from nx_csdp._problem.sums import NO_ITEMS, Addends
from nx_csdp._problem.usage import Usage
from nx_csdp._problem.weights import EdgeList
from nx_csdp._reduce.relaxations import (
    MOST_ROWS,
    Relaxations,
    relaxed_proof,
)
from nx_csdp._result.solution import Solution

MOST_LISTED = 10_000_000  # Edges. Each gets a weight of its own.
# A solve that chooses nodes gets this share of its usual work. If that brings no proof, the linear
# programme will find the multipliers sooner.
CHOOSING_SHARE = 0.2
# A usual weight becomes a cost of USUAL_BITS bits, and a cost above LARGEST_COST counts as that.
USUAL_BITS, LARGEST_COST = 26, 2**46
CLOSE_ENOUGH = 1e-4  # The relative gap at which no more prices are tried.
FINAL_GAP = 1e-3  # The one at which a request that is too large to be proved gets no search.
# Each edge's multipliers are changed by up to this share, so that tied edges give way one by one.
SPREAD, SPREAD_STEPS = 0.01, 14
TIME_SHARE, SOLVE_SHARE = 0.7, 0.1  # Of a time limit: for all the solves, and of its rest for one.
SECONDS_FOR_EDGE = 2e-6  # About what it takes to list an edge, and to solve once on the list.


class Lagrangian:
    """The multipliers here are in units of weight for a unit of the amount."""

    def __init__(self, found: Relaxations) -> None:
        self.found, self.choice, self.limits = found, found.choice, found.limits
        self.options = found.task.options.within(TIME_SHARE)
        self.rows = NO_ITEMS  # Those that any answer has broken, sorted.
        # Each answer so far: its cost without the multipliers or any charge, its usage and nodes.
        self.answers: list[tuple[float, Usage, Mask]] = []

    def run(self) -> None:
        if self.found.first is None or not self._pays():
            return
        if self.options.seconds_left < SECONDS_FOR_EDGE * self.choice.problem.weights.edge_count:
            return
        self._record(*self.found.first)
        with suppress(SearchLimitError, TimeoutError), self.options.heeded(lambda: True):
            if (values := self._ascend()) is not None and self.limits.concern_edges:
                self._spread(values)
        options = self.found.task.options
        budget = NodeEffort(self.choice.count, options).planned_for_bounds
        is_large = options.params.simplex_work * self.choice.count**2 > budget
        self.found.lead.is_final = (
            is_large and self.found.gap <= FINAL_GAP and options.initial is None
        )

    def _pays(self) -> bool:
        choice, weights = self.choice, self.choice.problem.weights
        if self.found.chooses_nodes:
            return self.found.suits_presolve
        is_tree = not choice.may_leave.any() and choice.need == 1 and choice.lower.max() <= 1
        is_tree &= choice.most_components is not None and bool((choice.upper == choice.reach).all())
        # A plain spanning tree is quick to solve, and its linear programme slow at any size.
        is_tree &= choice.count >= self.options.params.nodes_for_multipliers
        return (is_tree or self.found.is_large) and weights.edge_count <= MOST_LISTED

    @property
    def _is_over(self) -> bool:
        is_close = self.found.gap <= max(self.options.max_gap, CLOSE_ENOUGH)
        return is_close or self.options.seconds_left <= 0 or not 0 < len(self.rows) <= MOST_ROWS

    def _ascend(self) -> Floats | None:
        """Return the best multipliers by row, or None if there is no need or no time for more."""
        reach, best, highest = dict[int, float](), dict[int, float](), self.answers[0][0]
        if self.found.lead.least is not None:
            highest = min(highest, float(self.found.lead.least))  # The first answer may be poor.
        while not self._is_over:
            rows, ceilings = self.rows.tolist(), self.limits.ranges(self.rows >> 1).penalty
            for row in rows:
                reach.setdefault(row, self._first_reach(row))
            box = np.minimum([reach[row] for row in rows], ceilings)
            values, promise = self._best_by_planes(box)
            is_held = (values >= box * (1 - 1e-9)) & (box < ceilings)
            is_flat = promise - highest <= CLOSE_ENOUGH / 10 * abs(promise) and not is_held.any()
            if is_flat or len(self.answers) > 25 + 10 * len(rows):
                return np.array([best.get(row, 0) for row in rows])
            reach.update({row: 4 * reach[row] for row in self.rows[is_held].tolist()})
            if not self._solve_at(values):
                self.found.lead.prices = NO_MULTIPLIERS
                return None
            cost, shortfalls = self.answers[-1][0], self._shortfalls(np.array(rows))[-1]
            if cost + shortfalls @ values > highest:
                highest = cost + shortfalls @ values
                best = dict(zip(rows, values.tolist(), strict=True))
        return None

    def _spread(self, values: Floats) -> None:
        """Raise a broken row's multiplier on more of the edges, and any other's on fewer."""
        rows, noise = self.rows, np.random.default_rng(self.options.seed).random(len(self._edges))
        level, step, last = np.full(len(rows), 0.5), np.full(len(rows), 0.25), np.zeros(len(rows))
        for _ in range(SPREAD_STEPS + 2 * len(rows)):
            if (
                self._is_over
                or len(self.rows) > len(rows)
                or not self._solve_at(values, (level, noise))
            ):
                return
            way = np.where(self._shortfalls(rows)[-1] > 0, 1, -1)
            step *= np.where(way == last, 2 if self.found.lead.answer is None else 1.2, 0.5)
            # Where several rows bind, aim a little inside all of them.
            level, last = level + step * np.where(way > 0, 1, -1 / len(rows)), way

    def _first_reach(self, row: int) -> float:
        """The multiplier at which a row's sum would count as much as the first answer's weights."""
        ranges = self.limits.ranges(np.array([row >> 1]))
        end = abs(float((ranges.most if row & 1 else ranges.least)[0]))
        size = end + float(np.abs(self._shortfalls(np.array([row]))).max())
        assert self.found.first is not None
        return self._usual_weight * max(len(self.found.first[0]), 1) / size

    def _best_by_planes(self, box: Floats) -> tuple[Floats, float]:
        """The multipliers up to ``box`` at which the cheapest known answer costs most, and that."""
        from nx_csdp._costs.highs import new_model

        costs = np.array([cost for cost, _, _ in self.answers])
        slopes = self._shortfalls(self.rows) * box
        unit, width = float(np.abs(slopes).max()) or 1.0, len(box) + 1
        matrix = np.column_stack([-slopes / unit, np.ones(len(costs))])
        model = new_model()
        model.addVars(width, np.append(0 * box, -np.inf), np.append(0 * box + 1, np.inf))
        model.changeColCost(width - 1, -1)
        start, index = width * np.arange(len(costs)), np.tile(np.arange(width), len(costs))
        ranges = np.full(len(costs), -np.inf), (costs - costs[0]) / unit
        model.addRows(len(costs), *ranges, matrix.size, start, index, matrix.ravel())
        aside(model.run)
        values = box * np.clip(model.getSolution().col_value[:-1], 0, 1)
        return values, float((costs + self._shortfalls(self.rows) @ values).min())

    def _shortfalls(self, rows: Integers) -> Floats:
        """By answer and row: how far the sum is beyond that end of its range, or else within it."""
        ranges, found = self.limits.ranges(rows >> 1), []
        for _, usage, kept in self.answers:
            total = usage.totals_of(rows >> 1)
            counts = (ranges.owner < 0) | kept[ranges.owner % len(kept)]
            found.append(np.where(rows & 1, total - ranges.most, ranges.least - total) * counts)
        return np.array(found)

    def _record(self, edges: Edges, kept: Mask) -> None:
        usage, choice = self.found.offer(edges, kept), self.choice
        weight = choice.weights.total(np.vstack([edges, choice.answer(NO_EDGES, kept)]))
        self.answers.append((self.found.sign * weight, usage, kept))
        self.rows = np.union1d(self.rows, (2 * usage.sums + (usage.excess > 0))[usage.excess != 0])

    def _solve_at(self, values: Floats, spread: tuple[Floats, Floats] | None = None) -> bool:
        """Return False if no solver takes the request at these prices, or if it is too hard.

        ``spread`` is a level for each row and a noise for each edge. With it there is no bound.
        """
        found, choice, costs = self.found, self.choice, self._costs
        rows = LimitRows(choice, costs.scale)
        multipliers = rows.fitted(self.rows, values * rows.cost_of_weight)
        entries = rows.entries(multipliers.rows, self._addends)
        if spread is not None:
            level = spread[0][self.rows.searchsorted(multipliers.rows)][entries.row]
            change = SPREAD * np.maximum(level - spread[1][entries.variable], -1 / SPREAD)
            entries = entries._replace(value=entries.value * (1 + change))
        on_edges = costs.of(self._edges) + rows.on_items(multipliers, entries, len(self._edges))
        on_nodes, constant = rows.on_nodes_and_sides(multipliers)
        if_out, if_kept = choice.by_exit_and_stay(costs.of(choice.weights.added))
        parts = [
            np.minimum(each, LARGEST_COST).astype(float)
            for each in (on_edges, if_out, if_kept + on_nodes)
        ]
        problem = replace(choice.problem, maximize=False)
        priced = replace(
            choice, problem=problem, penalty=parts[1], node_weight=parts[2], integer=True
        )
        is_beyond = choice.most_components is None and not suits_gadgets(priced)
        if is_beyond or min(each.min(initial=0) for each in parts) < -LARGEST_COST:
            return False
        max_gap = max(self.options.max_gap / 4, self.options.params.quick_gap)
        steering: dict[str, Any] = {"max_gap": max_gap, "method": "auto", "initial": None}
        if found.chooses_nodes:
            params = self.options.params
            work = CHOOSING_SHARE * params.choosing_work_for_node
            params = replace(params, choosing_work_for_node=work, relaxed_choice_work=0)
            steering |= {"max_gap": 0, "params": params}
        inner = found.solved(priced, self._listed.reweighted(parts[0]), SOLVE_SHARE, **steering)
        self._record(*found.parted(inner))
        if spread is None and inner.certified:
            self._take_bound(inner, constant, multipliers)
        return inner.status == "optimal" or not found.chooses_nodes

    def _take_bound(self, inner: Solution, constant: int, multipliers: Multipliers) -> None:
        found, scale = self.found, self._costs.scale
        if not len(multipliers.rows):
            # A certificate with no row would be read as one for the unscaled weights.
            multipliers = Multipliers(self.rows[:1], np.zeros(1))
        least = (int(inner.bound) + constant) / (2 * abs(Fraction(scale)))
        if found.lead.least is None or least > found.lead.least:
            found.lead.prices = multipliers._replace(values=multipliers.values / (2 * abs(scale)))
        found.raise_bound(least, relaxed_proof(inner, scale, multipliers))
        weights = self.choice.weights
        worst = max(-weights.least if found.sign < 0 else weights.greatest, 0)
        most_edges = int(self.choice.upper.sum()) // 2 + len(weights.added) + 1
        if least > Fraction(worst) * most_edges and not self.limits.has_penalties:
            raise self.limits.impossible((multipliers.rows >> 1).tolist(), self.choice.problem)

    @cached_property
    def _usual_weight(self) -> float:
        assert self.found.first is not None
        weights = self.choice.weights
        sizes = np.abs(weights.of(self.choice.answer(*self.found.first)))
        return (float(sizes.mean()) if len(sizes) else 0) or weights.largest or 1.0

    @cached_property
    def _costs(self) -> Costs:
        weights, maximize = self.choice.weights, self.choice.problem.maximize
        attractive = weights.greatest if maximize else -weights.least
        size = max(self._usual_weight, attractive * 2.0 ** (USUAL_BITS + 3) / LARGEST_COST)
        scale = 2.0 ** min(USUAL_BITS - math.frexp(size)[1], 1000)
        return Costs(weights, -scale if maximize else scale, self.options.workers)

    @cached_property
    def _edges(self) -> Edges:
        return self.choice.problem.weights.all_edges()

    @cached_property
    def _addends(self) -> Addends:
        return self.limits.of_edges(self._edges)

    @cached_property
    def _listed(self) -> EdgeList:
        weights = self.choice.problem.weights
        if isinstance(weights, EdgeList):
            return weights
        return EdgeList(weights.node_count, self._edges, np.zeros(len(self._edges)), integer=True)
