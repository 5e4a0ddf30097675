"""Rounds of iterations, column generation and separation, and the bound that their duals prove."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, exact_dot, exact_sum
from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.first_order.duals import Duals
from nx_csdp._exact.first_order.relaxation import Relaxation
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pricing import negative_edges
from nx_csdp._exact.tailing_off import TailingOff
from nx_csdp._exact.work import Work
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.cuts.families import PART
from nx_csdp._problem.edges import Edges, Floats, Integers
from nx_csdp._problem.problem import Problem

FIRST_QUOTA = 5  # Edges for each node.
# A node's dual, and the sum of those of its sets, stay within this, and so all within 64 bits.
LARGEST_DUAL = 2.0**56
# Duals are lowered so many times in a round, if that may close this share of the gap.
REPAIRS, LEAST_SHARE = 8, 0.025
# Tailing off is judged over more rounds where the simplex method, which comes next, is slower.
PATIENCE, NODES_FOR_ROUND = 4, 500
WIDE_GAP = 0.01


class CutBound:
    """It needs an answer, whose edges keep the relaxation feasible."""

    def __init__(self, goal: Goal, factor: Factor, work: Work) -> None:
        assert goal.best.edges is not None
        self.goal, self.work, answer = goal, work, goal.best.edges
        quota = np.full(goal.problem.node_count, FIRST_QUOTA)
        near = goal.scan(factor.costs.prices(*factor.duals), quota, factor.edges, NO_LIMIT, work)
        self.relaxation = Relaxation(goal, answer, factor.edges, near.edges, work)
        goal.measure_stake(self.relaxation.edges)
        work.charge(2000 + 5 * len(near.edges))
        self.price_at = 0  # Pricing waits until other work has cost as much.
        self.proved = self.on_pool = goal.factor_bound
        self.bounds: list[int] = []  # By round.

    def tighten(self) -> Iterator[None]:
        """Yield after each round, until they tail off."""
        relaxation = self.relaxation
        tailing_off = TailingOff(self.goal, PATIENCE + relaxation.count // NODES_FOR_ROUND)
        while True:
            relaxation.separate()
            relaxation.solve()
            if self.work.spent >= self.price_at:
                self._price()
            relaxation.drop_unused()
            self.bounds.append(self.proved)
            yield
            if tailing_off.stalled(self.proved):
                return

    @property
    def blames_the_answer(self) -> bool:
        """Has the bound about settled, and still left a wide gap?"""
        gap = self.goal.target - self.proved
        if len(self.bounds) <= PATIENCE or gap < WIDE_GAP * self.goal.at_stake(self.proved):
            return False
        return self.on_pool - self.bounds[-PATIENCE] < gap / 4

    def for_simplex(self) -> tuple[Edges, Batch]:
        """The point's edges, and the cuts that hold the bound up.

        In a tree one arc enters each node, so a directed cut limits the edges inside its set.
        """
        relaxation, sets = self.relaxation, self.relaxation.sets
        is_tree = self.goal.problem.edge_count == relaxation.count - 1
        sets = sets.where((relaxation.dual > 0) & (sets.size > 1) & (is_tree | ~sets.directed))
        batch = sets.batch
        batch.code[batch.start[:-1][sets.directed]] = PART
        return relaxation.edges[relaxation.x > 0], batch

    def _price(self) -> None:
        """Add edges, and raise the bound.

        A cluster's dual that is a little too high makes thousands of edges negative. Once the
        duals have settled, it pays to add a few of those, lower the duals to suit, and look again.
        """
        goal, relaxation, work = self.goal, self.relaxation, self.work
        dual, heads = self._limited_duals(), np.ones(relaxation.count, dtype=bool)
        for repair in range(REPAIRS):
            dual, before = np.maximum(relaxation.lowered(dual), -LARGEST_DUAL), work.spent
            duals, on_pool = self._whole(dual)
            negative = negative_edges(goal, duals.potentials(), relaxation.edges, heads, work)
            relaxation.add_edges(negative.best_at_both_ends(2 + 2 * repair))
            bound = on_pool + exact_sum(negative.reduced)
            if negative.complete and bound > self.proved:
                self.proved = bound
                goal.raise_bound(bound, partial(duals.proof, goal.costs.scale))
            if not repair:
                pause, gain, self.on_pool = work.spent - before, on_pool - self.on_pool, on_pool
            if on_pool - self.proved <= max(2 * gain, LEAST_SHARE * (goal.target - self.proved)):
                break
            # No reduced cost falls, so the other nodes need no second look.
            heads = negative.heads
        self.price_at = work.spent + pause

    def _limited_duals(self) -> Floats:
        sets, count = self.relaxation.sets, self.relaxation.count
        dual = np.clip(np.nan_to_num(self.relaxation.dual), -LARGEST_DUAL, LARGEST_DUAL)
        dual[count:] = np.maximum(dual[count:], 0)
        if dual[count:].sum() > LARGEST_DUAL:
            around = np.bincount(sets.members[count:], np.repeat(dual, sets.size)[count:])
            dual[count:] *= LARGEST_DUAL / max(around.max(), LARGEST_DUAL)
        return dual

    def _whole(self, dual: Floats) -> tuple[Duals, int]:
        """The duals as integers, and their exact bound on the answers made of the pool's edges."""
        relaxation, count = self.relaxation, self.relaxation.count
        sets = relaxation.sets
        halved = np.floor(dual / (1 + sets.directed)).astype(np.int64)
        whole = halved << sets.directed
        # In two parts, each of which floats add up exactly.
        high, low = (relaxation.spread(part.astype(float)) for part in np.divmod(whole, 1 << 26))
        paid = (high.astype(np.int64) << 26) + low.astype(np.int64)
        reduced = relaxation.cost - np.maximum(paid[::2], paid[1::2])
        node = self.goal.base.node + whole[relaxation.rank]
        used = (halved > 0) & (np.arange(len(whole)) >= count)
        bound = exact_sum(reduced[(reduced < 0) | relaxation.required])
        bound += exact_dot(whole[used], sets.need[used])
        bound += _worth_of_degrees(self.goal.problem, node)
        self.work.charge(1500 + len(whole) + len(reduced) // 2 + len(sets.code) // 20)
        return Duals(node, sets.where(used), halved[used]), bound


def _worth_of_degrees(problem: Problem, dual: Integers) -> int:
    """The least that the degrees times their duals can add up to."""
    order = np.argsort(dual)
    room = (problem.upper - problem.lower)[order]
    if problem.num_edges is None:
        above = room * (dual[order] < 0)
    else:
        spare = 2 * problem.num_edges - int(problem.lower.sum())
        above = np.diff(np.minimum(np.cumsum(room), spare), prepend=0)
    return exact_dot(dual[order], problem.lower[order] + above)
