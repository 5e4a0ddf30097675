"""Connect under weights that no 64-bit scale resolves, by searching on short ones.

Only the subgraphs that beat the best answer matter. So the factor's layers can take from the
costs all but about the gap between the two, and what is left, rounded, *stands in* for them.
Where the gap itself is too wide to round, the answers are split by the edges that make it so.
Ranked penalties are spared all that, as they have short equivalents.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nx_csdp._connect.schedule import connect
from nx_csdp._costs.costs import FLOAT_TOLERANCE
from nx_csdp._factor.factor import FLOAT_BITS, best_factor
from nx_csdp._factor.layers import Peeled, clipped, peel, with_weights
from nx_csdp._problem.certificate import Part, Proof, Ranked, Split, StandIn
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.ranks import Ranks, units_of
from nx_csdp._problem.unrounded import Unrounded
from nx_csdp._problem.weights import EXACT_INTEGERS, BigIntegers
from nx_csdp._run.options import Options

# Rounded integers must be proved to the last unit, which is quick only if they are this short.
ROUNDED_BITS = 28
RANKED_BITS = 48
# With no time limit, "auto" searches a few parts, and more until they have this many edges in all.
FEWEST_PARTS, EDGES_IN_PARTS = 3, 5000
DEEPEST_SPLIT, ROUNDS_IN_PART = 100, 4


class Bound(NamedTuple):
    cost: int  # No answer of the part costs less.
    proof: Part | Split | Ranked | None  # None if a search gave no certificate.


def connect_wide(
    problem: Problem, options: Options, start: Edges | None
) -> tuple[Edges, float | None, Proof | None]:
    """The best answer found, a bound on weight unless it is optimal, and the certificate."""
    graph = Unrounded(problem)
    search = _Search(problem, graph, options)
    if start is not None:
        search.offer(start)
    least = search.by_ranks() or search.cover(graph.costs)
    assert search.edges is not None
    bound = None if search.settles(least) else graph.as_weight(least.cost)
    return (
        search.edges,
        bound,
        None if least.proof is None else {"kind": "wide", "parts": least.proof},
    )


class _Search:
    """Holds the best answer. Each part has the true costs, but for its penalties and bonuses."""

    def __init__(self, problem: Problem, graph: Unrounded, options: Options) -> None:
        self.problem, self.graph, self.options = problem, graph, options
        self.edges: Edges | None = None
        self.cost = self.size = self.tolerance = 0  # Of the best answer; its size is absolute.
        limited = options.method == "auto" and not options.timed
        self.parts_left = FEWEST_PARTS + EDGES_IN_PARTS // len(graph.edges) if limited else math.inf
        self.prohibitive = 2 * int(np.abs(graph.costs).sum()) + 2

    def offer(self, edges: Edges) -> bool:
        costs = self.graph.costs[self.graph.places(edges)]
        if self.edges is not None and costs.sum() >= self.cost:
            return False
        self.edges, self.cost, self.size = edges, int(costs.sum()), int(np.abs(costs).sum())
        weights = self.problem.weights
        exact = weights.whole and np.abs(weights.of(edges)).max() < EXACT_INTEGERS
        # Half of the tolerance is left for a checker's own rounding.
        share = 0 if weights.integer or exact else Fraction(FLOAT_TOLERANCE / 2)
        self.tolerance = int(self.size * share)
        return True

    def settles(self, bound: Bound) -> bool:
        """Does it show that no answer of its part beats the best? Costs are even."""
        return self.edges is not None and bound.cost > self.cost - self.tolerance - 2

    def by_ranks(self) -> Bound | None:
        """Search under short costs that put the answers in the same order, if there are such."""
        costs = self.graph.costs >> 1
        units = units_of(self.problem, costs)
        ranks = Ranks(self.problem, costs, units)
        if not units or np.abs(ranks.short).max() >> RANKED_BITS:
            return None
        problem = with_weights(self.problem, self.graph, ranks.short.astype(np.float64))
        factor = best_factor(problem, self.options.workers)
        options = replace(self.options, progress=False)
        edges, least, proof = connect(problem, factor, options, start=self.edges)
        self.offer(edges)
        cost = 2 * ranks.lengthened(int(factor.costs.as_weight(least)))
        if least == factor.bound:
            layers = peel(self.problem, self.graph, self.graph.costs, options.workers).layers
            return Bound(cost, Part(layers=layers, stand_in=None))
        return Bound(cost, None if proof is None else Ranked(units=units, proof=proof))

    def cover(self, costs: BigIntegers, rebate: int = 0, depth: int = 0) -> Bound:
        """Search the part whose answers cost ``costs`` and ``rebate``, splitting it if need be."""
        whole, factor, blurred = self._search(costs, rebate)
        spent = self.parts_left <= 0 or self.options.seconds_left <= 0 or depth == DEEPEST_SPLIT
        if self.settles(whole) or not blurred or spent or self.options.method == "patch":
            return whole

        def changed(places: Integers, change: int) -> BigIntegers:
            new = costs.copy()
            new[places] += change
            return new

        assert self.edges is not None
        free = costs == self.graph.costs
        free[self.graph.places(self.problem.required)] = False
        unused = free.copy()
        unused[self.graph.places(self.edges)] = False
        # Mostly no answer can use any of the edges that outweigh the whole of the best one.
        places = np.flatnonzero(unused & (costs < -2 * self.size))
        some = None
        if len(places) > 1:
            bonus = 2 * (self.size + (-int(costs[places].min()) >> 16))
            some, _, blurred = self._search(changed(places, -bonus), rebate + bonus, rounds=1)
            if blurred and not self.settles(some) and self.parts_left > 0:
                some = None
        if some is None:
            places = self.graph.places(factor)
            places = places[(unused if unused[places].any() else free)[places]]
            if not len(places):
                return whole
            places, bonus = places[[costs[places].argmin()]], self.prohibitive
        none = self.cover(changed(places, self.prohibitive), rebate, depth + 1)
        some = some or self.cover(changed(places, -bonus), rebate + bonus, depth + 1)
        least = min(none.cost, some.cost)
        if least <= whole.cost:
            return whole
        if none.proof is None or some.proof is None:
            return Bound(least, None)
        edges = self.graph.edges[places]
        return Bound(
            least,
            Split(
                edges=edges, penalty=self.prohibitive, bonus=bonus, none=none.proof, some=some.proof
            ),
        )

    def _search(
        self, costs: BigIntegers, rebate: int, rounds: int = ROUNDS_IN_PART
    ) -> tuple[Bound, Edges, bool]:
        """A part's bound, its best factor, and whether it is rounding that holds the bound down."""
        self.parts_left -= 1
        problem, graph, workers = self.problem, self.graph, self.options.workers
        factor = peel(problem, graph, costs, workers)
        least = rebate + int(costs[graph.places(factor.edges)].sum())
        best, blurred = Bound(least, Part(layers=factor.layers, stand_in=None)), False
        for _ in range(rounds):
            if self.settles(best):
                break
            gap = None if self.edges is None else self.cost - least
            if gap is None:
                peeled = Peeled(factor.edges, [], 0, costs, int(np.abs(costs).max()))
            else:
                peeled = peel(problem, graph, costs, workers, keep=2 * gap)
            edges, bound, blurred = self._stand_in(peeled, rebate)
            best = bound if bound.cost > best.cost else best
            improved = self.offer(edges)
            if gap is not None and not (improved and (blurred or 256 * (self.cost - least) < gap)):
                break
        return best, factor.edges, blurred

    def _stand_in(self, peeled: Peeled, rebate: int) -> tuple[Edges, Bound, bool]:
        left = clipped(peeled.left, peeled.limit)
        limit = int(np.abs(left).max())
        length = limit.bit_length()
        shift, raised = max(1, length - FLOAT_BITS), NO_EDGES
        if shift > 1 and not self.tolerance and self.edges is not None:
            # An answer that is the best with every rounding against it is the best.
            shift, raised = length - ROUNDED_BITS, self.edges
        left[self.graph.places(raised)] += (1 << shift) - 1
        short = left >> shift
        problem = with_weights(self.problem, self.graph, short.astype(np.float64))
        factor = best_factor(problem, self.options.workers)
        unit = Fraction(1 << shift) / Fraction(2 * factor.costs.scale)
        rounding = self.problem.node_count << shift if shift > 1 else 0
        if shift > 1 and not len(raised):
            fine = 4 * rounding < self.tolerance
            leeway = self.tolerance // 2 if fine else int((1 << length) * Fraction(FLOAT_TOLERANCE))
            factor = replace(factor, costs=replace(factor.costs, leeway=int(leeway / unit)))

        # Leave time for the searches to come. These weights would mean nothing on a progress bar.
        deadline = time.monotonic() + self.options.seconds_left / 2
        options = replace(self.options, deadline=deadline, progress=False)
        edges, least, proof = connect(problem, factor, options, start=self.edges)
        lost = np.minimum(peeled.left - (short << shift), 0).sum()
        cost = rebate + peeled.paid + lost + (int(factor.costs.as_weight(least)) << shift)
        part = None
        if proof is not None:
            stand_in = StandIn(limit=limit, shift=shift, raised=raised, proof=proof)
            part = Part(layers=peeled.layers, stand_in=stand_in)
        proved = least >= factor.costs.proving_bound(edges)
        return edges, Bound(cost, part), proved or rounding > self.size * Fraction(FLOAT_TOLERANCE)
