"""Branch-and-cut on the nodes to keep, and then on the edges."""

import heapq
import math
from collections.abc import Generator
from dataclasses import replace
from itertools import count

import numpy as np

from nx_csdp._optional.duals import Box, Cut
from nx_csdp._optional.lp.simplex import Simplex
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.prover import Pauses, Prover, Step
from nx_csdp._optional.relaxation import Point, Relaxation
from nx_csdp._optional.separation import EPSILON, add_violated
from nx_csdp._problem.edges import Integers, distinct

STAGE = "branch-and-cut"


class BranchAndCut:
    def __init__(self, prover: Prover, places: Integers, cuts: list[Cut]) -> None:
        self.prover, self.pool, self.best = prover, prover.pool, prover.best
        self.relaxation = Relaxation(prover, places, Simplex(prover.work))
        self.relaxation.add_cuts(cuts)
        self.ages = count(0, -1)
        self.open: list[tuple[float, int, Step, Box]] = []  # A heap.
        self.floor = math.inf  # The least bound of the steps that ended below the target.
        self.price_at = 0

    def steps(self) -> Pauses:
        prover, best = self.prover, self.best
        root, box = prover.step, self.pool.whole_box()
        point = yield from self._tighten(root, box, PARAMS.root_patience)
        duals, target = root.duals, math.inf
        pricing = None if duals is None or root.bound >= best.target else Pricing(self.pool, duals)
        root_bound = -math.inf if pricing is None else pricing.bound(box)[0]
        self._divide(root, box, point)
        while self.open:
            yield
            if pricing is not None and best.target < target:
                target = best.target
                prover.eliminate(pricing, root_bound)
                self.relaxation.drop_dead_edges()
            # With no answer known, the newest step is the nearest to one.
            if best.edges is None:
                self.open.sort(key=lambda entry: -entry[1])
                *_, step, box = self.open.pop()
                heapq.heapify(self.open)
            else:
                *_, step, box = heapq.heappop(self.open)
            if step.bound < best.target:
                self._divide(step, box, (yield from self._tighten(step, box, PARAMS.patience)))
            self._report(math.inf)
        self._report(math.inf)

    def _report(self, current: float) -> None:
        waiting = self.open[0][0] if self.open else math.inf
        self.prover.raise_bound(min(current, waiting, self.floor), STAGE)

    def _tighten(self, step: Step, box: Box, patience: int) -> Generator[None, None, Point | None]:
        """Solve, price and cut in turn. Return the last point, if there is one."""
        prover, relaxation, bounds = self.prover, self.relaxation, list[float]()
        relaxation.confine(box)
        while True:
            point, duals = yield from relaxation.solve()
            if duals is None:
                return None
            pricing = Pricing(self.pool, duals)
            bound, negative, reduced = pricing.bound(box)
            noise = 0 if duals.is_ray else relaxation.unit * 1e-7
            added = relaxation.add_best_edges(negative[reduced < -noise], reduced[reduced < -noise])
            bounds.append(max([bound, *bounds[-1:]]))
            is_open = point is not None and bound < self.best.target
            if point is not None and is_open:
                relaxation.drop_idle_cuts()
                is_stalled = prover.has_stalled(bounds, patience, PARAMS.least_gain)
                is_stalled &= not self._is_whole(point)
                added += not is_stalled and add_violated(relaxation, point)
                prover.hint = relaxation.hint(point)
            if self.pool.complete or not added or prover.work.spent >= self.price_at:
                added += self._record(step, box, pricing, bound)
            self._report(step.bound)
            yield
            if step.bound >= self.best.target or not added:
                return point

    def _record(self, step: Step, box: Box, pricing: Pricing, bound: float) -> bool:
        """Price the edges outside the pool, and take the bound. Return whether any came in."""
        work, before, size = self.prover.work, self.prover.work.spent, len(self.pool.edges)
        if not pricing.take_in(0):
            bound = -math.inf
        elif len(self.pool.edges) > size:
            bound = pricing.bound(box)[0]
        self.price_at = work.spent + PARAMS.pricing_pause * (work.spent - before)
        if bound > step.bound:
            step.bound, step.duals = bound, pricing.duals
        return len(self.pool.edges) > size

    def _is_whole(self, point: Point) -> bool:
        return bool(_distance_to_whole(np.append(point.edges, point.nodes)).max() < EPSILON)

    def _divide(self, step: Step, box: Box, point: Point | None) -> None:
        """Branch, unless the step is done with."""
        prover, pool = self.prover, self.pool
        if step.bound >= self.best.target:
            return
        is_free, sides = box.allowed & ~box.kept, None
        if point is not None:
            edges = distinct(pool.edges[point.places[point.edges > 0.5]])
            kept = prover.choice.used_by(edges) | (point.nodes > 0.5)
            is_met = prover.offer(edges, kept, STAGE)
            by_node = _distance_to_whole(self.relaxation.hint(point).of_nodes) * is_free
            by_edge = _distance_to_whole(point.edges)
            unsettled = is_free & kept & (point.nodes < 1 - EPSILON)
            unsettled |= is_free & (_distance_to_whole(point.nodes) > EPSILON)
            is_shared_root = is_free & (_distance_to_whole(point.roots) > EPSILON)
            first = prover.order[box.allowed[prover.order].argmax()]
            if is_shared_root[first]:
                sides = self._on_node(step, box, int(first))
            elif by_node.max() > EPSILON:
                sides = self._on_node(step, box, int(by_node.argmax()))
            elif by_edge.max(initial=0) > EPSILON:
                sides = self._on_edge(step, box, int(point.places[by_edge.argmax()]))
            elif unsettled.any() and not (is_met and self._is_whole(point)):
                sides = self._on_node(step, box, int(unsettled.argmax()))
        if sides is None:
            # Only rounding keeps this step's bound from the target, or else HiGHS has failed.
            self.floor = min(self.floor, math.inf if step.bound >= self.best.target else step.bound)
            return
        for side in sides:
            heapq.heappush(self.open, (step.bound, next(self.ages), step.child(), side))

    def _on_node(self, step: Step, box: Box, node: int) -> tuple[Box, Box]:
        step.split, is_it = (node,), np.arange(len(box.kept)) == node
        return replace(box, allowed=box.allowed & ~is_it), replace(box, kept=box.kept | is_it)

    def _on_edge(self, step: Step, box: Box, place: int) -> tuple[Box, Box]:
        step.split, kept = tuple(self.pool.edges[place].tolist()), box.kept.copy()
        kept[self.pool.nodes(np.array(place))] = True
        without = replace(box, barred=[*box.barred, place])
        return without, replace(box, kept=kept, chosen=[*box.chosen, place])


def _distance_to_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.rint(values))
