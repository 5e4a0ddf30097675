"""The best answer and bound, in costs fine enough for whole duals to lose next to nothing."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_csdp._factor.factor import Factor
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.edges import Edges, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

STAGE = "branch-and-cut"
# An answer's dearest edge gets this many bits, or fewer where all its edges would pass the second.
EDGE_BITS, TOTAL_BITS = 46, 55


class Goal:
    def __init__(self, problem: Problem, factor: Factor, best: Incumbent, options: Options) -> None:
        self.problem, self.best = problem, best
        weights, scale = problem.weights, factor.costs.scale
        cheapest, dearest = sorted(2 * scale * end for end in (weights.least, weights.greatest))
        if best.edges is not None:
            dearest = float(np.abs(factor.costs.of(best.edges)).max())
        size = int(min(max(dearest, -cheapest, 1), 2.0**54))
        bits = min(EDGE_BITS, TOTAL_BITS - problem.node_count.bit_length())
        self.shift = max(0, min(bits - size.bit_length(), 1020 - math.frexp(scale)[1]))
        self.size = size << self.shift  # No edge of interest costs more, either way.
        self.costs = replace(factor.costs, scale=scale * 2**self.shift, deadline=options.deadline)
        # Where every answer's coarse cost is whole, a bound on it is rounded up.
        self.rounding = (1 << self.shift) - 1 if weights.whole and abs(scale) >= 1 else 0

    @property
    def target(self) -> float:
        """A bound this high leaves no better answer."""
        target = self.best.target
        return target if target == math.inf else self.finer(int(target))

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
