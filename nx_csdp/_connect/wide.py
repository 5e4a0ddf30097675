"""Connect under weights that no 64-bit scale resolves, by searching on short ones.

Ranked penalties have short equivalents. Other integers are first searched as floats, which is all
that it takes unless the gap closes to the tolerance of those.

Beyond that, only the subgraphs that beat the best answer matter. So the factor's layers can take
from the costs all but about the gap between the two, and what is left, rounded, *stands in* for
them. Where the gap itself is too wide to round, the answers are split by the edges that make it so.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._connect.loop import connect
from nx_csdp._costs.costs import FLOAT_TOLERANCE
from nx_csdp._costs.long import Long, clipped, plus, size_of, total
from nx_csdp._costs.ranks import SAMPLE, Ranks, units_of
from nx_csdp._costs.unrounded import LARGEST_FLOAT, Unrounded
from nx_csdp._factor.factor import FLOAT_BITS, TooWideError, best_factor
from nx_csdp._factor.layers import Reduced, exact_factor, reduce_costs
from nx_csdp._problem.certificate import Layers, Part, Proof, Ranked, Rounded, Split, StandIn
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._run.options import Options

# Rounded integers must be proved to the last unit, which is quick only if they are this short.
ROUNDED_BITS = 28
RANKED_BITS = 48
# Well above the share by which an integer and its float can differ.
FLOAT_ERROR = Fraction(1, 1 << 50)
# With no time limit, "auto" searches a few parts, and more until they have this many edges in all.
FEWEST_PARTS, EDGES_IN_PARTS = 3, 5000
DEEPEST_SPLIT, ROUNDS_IN_PART = 100, 4


class Bound(NamedTuple):
    cost: int  # No answer of the part costs less.
    proof: Any  # A `Part`, `Split`, `Ranked` or `Rounded`; None if a search gave no certificate.


def connect_wide(
    graph: Unrounded, factor: Layers, options: Options, start: Edges | None
) -> tuple[Edges, float | None, Proof | None]:
    """The best answer found, a bound on weight unless it is optimal, and the certificate."""
    search = _Search(graph, factor, options)
    for edges in (start, options.initial):
        if edges is not None and graph.problem.is_met_by(edges):
            search.offer(edges)
    least = search.run()
    assert search.edges is not None
    bound = None if search.settles(least) else graph.as_weight(least.cost)
    return (
        search.edges,
        bound,
        None if least.proof is None else {"kind": "wide", "parts": least.proof},
    )


def _bound_by(factor: Layers, its_costs: Long, rebate: int = 0) -> Bound:
    return Bound(rebate + total(its_costs), Part(layers=factor["layers"], stand_in=None))


class _Search:
    """Holds the best answer. Each part has the true costs, but for its penalties and bonuses."""

    def __init__(self, graph: Unrounded, factor: Layers, options: Options) -> None:
        self.problem, self.graph, self.factor, self.options = graph.problem, graph, factor, options
        self.edges: Edges | None = None
        self.cost = self.size = self.tolerance = 0  # Of the best answer; its size is absolute.
        limited = options.method == "auto" and not options.timed
        parts = FEWEST_PARTS + EDGES_IN_PARTS // self.problem.weights.edge_count
        self.parts_left = parts if limited else math.inf

    @cached_property
    def prohibitive(self) -> int:
        return 2 * total(np.abs(self.graph.costs)) + 2

    def run(self) -> Bound:
        least = _bound_by(self.factor, self.graph.of(self.factor["edges"]))
        if self.problem.is_met_by(self.factor["edges"]):
            self.offer(self.factor["edges"])
        if self.suffices(least):
            return least
        # A gap under ranked costs says nothing of the true one.
        if not self.options.max_gap and (ranked := self.by_ranks(least)):
            return ranked
        least, final = self.by_floats(least)
        if final or self.suffices(least):
            return least
        whole = self.cover(self.graph.costs)
        return least if least.cost > whole.cost else whole

    def offer(self, edges: Edges) -> bool:
        costs = self.graph.of(edges)
        if self.edges is not None and total(costs) >= self.cost:
            return False
        self.edges, self.cost, self.size = edges, total(costs), total(np.abs(costs))
        weights = self.problem.weights
        exact = weights.whole and np.abs(weights.of(edges)).max() < EXACT_INTEGERS
        # Half of the tolerance is left for a checker's own rounding.
        share = 0 if weights.integer or exact else Fraction(FLOAT_TOLERANCE / 2)
        self.tolerance = int(self.size * share)
        return True

    def settles(self, bound: Bound) -> bool:
        """Does it show that no answer of its part beats the best? Costs are even."""
        return self.edges is not None and bound.cost > self.cost - self.tolerance - 2

    @property
    def gap_allowed(self) -> int:
        return int(abs(self.cost) * Fraction(self.options.max_gap))

    def suffices(self, bound: Bound) -> bool:
        return self.settles(bound._replace(cost=bound.cost + self.gap_allowed))

    def by_ranks(self, by_factor: Bound) -> Bound | None:
        """Search under short costs that put the answers in the same order, if there are such."""
        some = next(self.problem.weights.blocks())[0]
        sample = self.graph.of(some[:: 1 + len(some) // SAMPLE]) >> 1
        if size_of(sample) >> RANKED_BITS and not units_of(self.problem, sample):
            return None
        costs = self.graph.costs >> 1
        units = units_of(self.problem, costs)
        ranks = Ranks(self.problem, costs, units)
        if not units or size_of(ranks.short) >> RANKED_BITS:
            return None
        problem = self.graph.with_weights(ranks.short)
        factor = best_factor(problem, self.options.workers)
        options = replace(self.options, progress=False)
        edges, least, proof = connect(problem, factor, options, start=self.edges)
        self.offer(edges)
        cost = 2 * ranks.lengthened(int(factor.costs.as_weight(least)))
        if cost <= by_factor.cost:
            return by_factor
        return Bound(cost, None if proof is None else Ranked(units=units, proof=proof))

    def by_floats(self, by_factor: Bound) -> tuple[Bound, bool]:
        """Search as for ordinary floats. Also say whether finer costs could do no better."""
        weights, sign = self.problem.weights, -1 if self.problem.maximize else 1
        attractive = max(0.0, -sign * weights.least, -sign * weights.greatest)
        if not weights.integer or attractive > LARGEST_FLOAT or self.options.method == "patch":
            return by_factor, False
        problem = replace(self.problem, weights=weights.as_floats())
        try:
            factor = best_factor(problem, self.options.workers)
        except TooWideError:
            return by_factor, False
        edges, least, proof = connect(problem, factor, self.options, start=self.edges)
        self.offer(edges)
        # An answer's weights have sizes that sum to at most its cost and twice its rewards.
        rounded = sign * Fraction(factor.costs.as_weight(least))
        error = FLOAT_ERROR * (abs(rounded) + 2 * problem.most_edges * Fraction(attractive))
        cost = 2 * math.floor(rounded - error)
        bound = Bound(cost, None if proof is None else Rounded(rounded=proof))
        open_gap = factor.costs.resolves(edges) and least < factor.costs.proving_bound(edges)
        return (bound if cost > by_factor.cost else by_factor), open_gap

    def cover(self, costs: Long, rebate: int = 0, depth: int = 0) -> Bound:
        """Search the part whose answers cost ``costs`` and ``rebate``, splitting it if need be."""
        factor = exact_factor(self.graph, self.options.workers, costs) if depth else self.factor
        whole, blurred = self._search(costs, factor, rebate)
        spent = self.parts_left <= 0 or self.options.seconds_left <= 0 or depth == DEEPEST_SPLIT
        if self.suffices(whole) or not blurred or spent or self.options.method == "patch":
            return whole

        def changed(places: Integers, change: int) -> Long:
            return plus(costs, np.bincount(places, minlength=len(costs)), change)

        assert self.edges is not None
        free = costs == self.graph.costs
        free[self.graph.places(self.problem.required)] = False
        unused = free.copy()
        unused[self.graph.places(self.edges)] = False
        # Mostly no answer can use any of the edges that outweigh the whole of the best one.
        places = np.flatnonzero(unused & (costs < -min(2 * self.size, size_of(costs))))
        some = None
        if len(places) > 1:
            bonus = 2 * (self.size + (-int(costs[places].min()) >> 16))
            rewarded = changed(places, -bonus)
            rewarded_factor = exact_factor(self.graph, self.options.workers, rewarded)
            some, blurred = self._search(rewarded, rewarded_factor, rebate + bonus, rounds=1)
            if blurred and not self.suffices(some) and self.parts_left > 0:
                some = None
        if some is None:
            places = self.graph.places(factor["edges"])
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
        self, costs: Long, factor: Layers, rebate: int, rounds: int = ROUNDS_IN_PART
    ) -> tuple[Bound, bool]:
        """A part's bound, and whether it is rounding that holds the bound down."""
        self.parts_left -= 1
        best, blurred = _bound_by(factor, costs[self.graph.places(factor["edges"])], rebate), False
        least = best.cost
        for _ in range(rounds):
            if self.suffices(best) or (self.edges is not None and self.options.seconds_left <= 0):
                break
            gap = None if self.edges is None else self.cost - least
            if gap is None:
                reduced = Reduced(factor["edges"], [], 0, costs, size_of(costs))
            else:
                reduced = reduce_costs(self.graph, costs, self.options.workers, keep=2 * gap)
            edges, bound, blurred = self._stand_in(reduced, rebate)
            best = bound if bound.cost > best.cost else best
            improved = self.offer(edges)
            if gap is not None and not (improved and (blurred or 256 * (self.cost - least) < gap)):
                break
        return best, blurred

    def _stand_in(self, reduced: Reduced, rebate: int) -> tuple[Edges, Bound, bool]:
        left = clipped(reduced.left, reduced.limit)
        limit = size_of(left)
        length = limit.bit_length()
        shift, raised = max(1, length - FLOAT_BITS), NO_EDGES
        if shift > 1 and not self.tolerance and self.edges is not None:
            # An answer that is the best with every rounding against it is the best.
            shift, raised = length - ROUNDED_BITS, self.edges
        left[self.graph.places(raised)] += (1 << shift) - 1
        short = left >> shift
        problem = self.graph.with_weights(short)
        factor = best_factor(problem, self.options.workers)
        unit = Fraction(1 << shift) / Fraction(2 * factor.costs.scale)
        rounding = self.problem.node_count << shift if shift > 1 else 0
        leeway = 0
        if shift > 1 and not len(raised):
            fine = 4 * rounding < self.tolerance
            leeway = self.tolerance // 2 if fine else int((1 << length) * Fraction(FLOAT_TOLERANCE))
        leeway = max(leeway, self.gap_allowed // 2)
        factor = replace(factor, costs=replace(factor.costs, leeway=int(leeway / unit)))

        # Leave time for the searches to come. These weights would mean nothing on a progress bar,
        # and once they are reduced, neither would their relative gap.
        options = replace(
            self.options,
            deadline=time.monotonic() + self.options.seconds_left / 2,
            progress=False,
            max_gap=self.options.max_gap if self.edges is None else 0.0,
        )
        edges, least, proof = connect(problem, factor, options, start=self.edges)
        lost = total(np.minimum(plus(reduced.left, short, -1 << shift), 0))
        cost = rebate + reduced.paid + lost + (int(factor.costs.as_weight(least)) << shift)
        part = None
        if proof is not None:
            stand_in = StandIn(limit=limit, shift=shift, raised=raised, proof=proof)
            part = Part(layers=reduced.layers, stand_in=stand_in)
        proved = least >= factor.costs.proving_bound(edges)
        return edges, Bound(cost, part), proved or rounding > self.size * Fraction(FLOAT_TOLERANCE)
