"""The best answer and bound, in costs fine enough for whole duals to lose next to nothing."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.product import METRICS
from nx_csdp._costs.scan import Found
from nx_csdp._exact.pool import Duals
from nx_csdp._exact.work import Work
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Integers, among, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

STAGE = "branch-and-cut"
# An answer's dearest reduced cost gets this many bits, or fewer where all its edges would pass the
# second. No cost of interest passes the third, beyond which costs are clipped.
EDGE_BITS, TOTAL_BITS, COST_BITS = 46, 55, 53
WORK_IN_SCAN = 3_000_000  # Between two checkpoints.


class Goal:
    def __init__(self, problem: Problem, factor: Factor, best: Incumbent, options: Options) -> None:
        self.problem, self.best = problem, best
        weights, scale = problem.weights, factor.costs.scale
        cheapest, dearest = sorted(2 * scale * end for end in (weights.least, weights.greatest))
        if best.edges is not None:
            dearest = float(np.abs(factor.costs.of(best.edges)).max())
        largest = int(min(max(dearest, -cheapest, 1), 2.0**54))
        base = np.append(factor.certificate["node_dual"], -factor.certificate["count_dual"])
        base = np.clip(base, -4 * largest, 4 * largest)
        size = largest
        if best.edges is not None:
            size = min(largest, _largest_reduced_cost(problem, factor.costs, base, best.edges))
        bits = min(EDGE_BITS, TOTAL_BITS - problem.node_count.bit_length())
        spare = min(bits - size.bit_length(), COST_BITS - largest.bit_length())
        self.shift = max(0, min(spare, 1020 - math.frexp(scale)[1]))
        self.size = size << self.shift  # About the most that an edge of interest costs over `base`.
        # The factor's duals. They take up any constant, and any fee at a node of fixed degree.
        base, nothing = base << self.shift, np.zeros(0, dtype=np.int64)
        self.base = Duals(base[:-1], int(base[-1]), nothing, nothing, ray=False)
        self.factor_bound, self.slack = factor.bound << self.shift, 0.0
        self.costs = replace(factor.costs, scale=scale * 2**self.shift, deadline=options.deadline)
        # Where every answer's coarse cost is whole, a bound on it is rounded up.
        self.rounding = (1 << self.shift) - 1 if weights.whole and abs(scale) >= 1 else 0

    @property
    def target(self) -> float:
        """A bound this high leaves no better answer."""
        target = self.best.target
        return target if target == math.inf else self.finer(int(target))

    def measure_stake(self, near: Edges) -> None:
        reduced = self.costs.of(near) - self.base.node[near].sum(axis=1)
        self.slack = float(np.median(np.abs(reduced))) * self.problem.node_count

    def at_stake(self, bound: float) -> float:
        """What stands for an answer's whole cost in any decision, as no constant can move it."""
        return self.slack + max(0, bound - self.factor_bound)

    def scan(self, prices: Prices, quota: Integers, known: Edges, limit: int, work: Work) -> Found:
        """As `Costs.scan`, at the scale of ``prices``, and so many nodes at a time that each part
        takes well under a second.
        """
        weights = self.problem.weights
        nodes, each = weights.order[quota[weights.order] > 0], _scanning_work(self.problem)
        parts = []
        for part in np.array_split(nodes, 1 + len(nodes) * each // WORK_IN_SCAN):
            work.checkpoint()
            asked = np.zeros_like(quota)
            asked[part] = quota[part]
            parts.append(self.costs.scan(prices, asked, known, limit))
            work.charge(2000 + len(known) // 4 + each * len(part) + len(parts[-1].edges))
        return Found(*map(np.concatenate, zip(*parts, strict=True)))

    def finer(self, bound: int) -> int:
        """The least fine bound that gives a coarse one."""
        return (bound << self.shift) - self.rounding

    def raise_bound(self, bound: float, write_proof: Callable[[int], Proof | None]) -> None:
        """``write_proof`` is told what it must prove, which is at most ``bound``."""
        bound = min(bound, self.target)
        if bound == math.inf:
            raise self.problem.unconnectable()
        if bound > -math.inf:
            coarse = (int(bound) + self.rounding) >> self.shift
            claim = self.finer(coarse)
            self.best.raise_bound(coarse, STAGE, lambda: write_proof(claim))
        self.best.tick()

    def offer(self, edges: Edges) -> None:
        """Any subgraph: it is taken only if it meets the request."""
        if self.problem.is_met_by(edges):
            self.best.offer(distinct(edges), STAGE)


def _largest_reduced_cost(problem: Problem, costs: Costs, base: Integers, answer: Edges) -> int:
    """Of an answer's free variables; at least a unit of weight, or a float's last bits."""
    free = answer[~among(answer, problem.required)]
    on_edges = costs.of(free) - base[free].sum(axis=1)
    on_degrees = (base[:-1] - base[-1])[problem.lower < problem.upper]
    least = 2 * abs(costs.scale) if problem.weights.whole else 2**10
    return int(max(np.abs(np.append(on_edges, on_degrees)).max(initial=1), least))


def _scanning_work(problem: Problem) -> int:
    """Of one node. A k-d tree prunes in few dimensions, and a matrix product serves in many."""
    weights = problem.weights
    if not isinstance(weights, Distances):
        return 5 + weights.row_work // 60
    dimensions = weights.coordinates.shape[1]
    pairs_in_unit = (
        2000 / (30 + dimensions) if weights.metric in METRICS else 100 / (8 + dimensions)
    )
    unpruned = 20 + int(weights.node_count / pairs_in_unit)
    return unpruned if problem.maximize else min(unpruned, 6 << dimensions)
