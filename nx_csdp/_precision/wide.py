"""The connected search under costs of any size, as a series of searches under short costs.

*Short* costs have few enough bits for an ordinary search in 64 bits. Only the answers that beat the
best one so far matter, which allows three ways to shorten the costs. They can be clipped to the gap
between that answer and a relaxation. The factor's duals, which come in *layers* of some bits each,
can be subtracted. Or, if they come in *ranks* as ``10**40 * a + 10**20 * b + c`` does, the
multipliers (*units*) can be made smaller. What is left, rounded if it is still too long, *stands
in* for the costs in an ordinary search.

The best answer's edges are rounded up and all others down. If it is the best even so, it is exactly
optimal. Where the rounding hides too much for that, the answers are split into branches by their
*pattern*: which of the heaviest edges they have. Once those edges are settled, clipping removes
them from the costs, and the next rounding is fine enough for the lighter edges.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._costs.long import Long, clipped, plus, size_of, total
from nx_csdp._costs.ranks import Ranks, divided, units_of
from nx_csdp._costs.unrounded import Unrounded
from nx_csdp._factor.factor import FLOAT_BITS
from nx_csdp._factor.layers import Reduced
from nx_csdp._precision.outcome import Result
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.certificate import Part, Proof, Split, StandIn
from nx_csdp._problem.edges import NO_EDGES, Edges, Mask, among, distinct
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE, tolerance_of
from nx_csdp._run.options import Options

# The bits that rounded costs keep. An answer must be proved optimal to their last unit, which is
# slow with more bits.
ROUNDED_BITS = 28
# Costs in ranks must fit RANKED_BITS. If they do not, their lowest rank is rounded until they fit
# ROUNDED_RANKED_BITS, or until it has only FEWEST_BITS.
RANKED_BITS, ROUNDED_RANKED_BITS, FEWEST_BITS = 48, 40, 14
# With no time limit, "auto" searches FEWEST_BRANCHES + EDGES_IN_BRANCHES / edges branches.
FEWEST_BRANCHES, EDGES_IN_BRANCHES = 7, 10_000
DEEPEST_SPLIT, SEARCHES_IN_BRANCH = 100, 4
# An edge is heavy if its cost is within this factor of the heaviest that is still in question.
HEAVY_RATIO = 64
# In the branch of the answers with another pattern, each heavy edge that differs earns a bonus of 2
# ** -BONUS_BITS times the heaviest edge's cost. That is far above the rounding error, and mostly
# far below the margin by which the best pattern wins.
BONUS_BITS = 16


class BranchBound(NamedTuple):
    cost: int  # No answer of the branch costs less.
    proof: Any  # What `verify` checks; None if a search gave no certificate.


class Branch(NamedTuple):
    """Some of the answers. For each, ``rebate`` plus its ``costs`` is at most its true cost.

    The costs are the true ones, but for penalties and bonuses on the edges that were split on.
    """

    costs: Long
    rebate: int = 0
    held: Edges = NO_EDGES  # Every answer of the branch has these edges.
    start: Edges | None = None  # An answer that has the held edges.
    depth: int = 0
    # The cost of the heaviest edge at a split where several patterns were equally good. Edges
    # within `HEAVY_RATIO` of it are then split on one at a time.
    tied: float = math.inf


class ShortResult(NamedTuple):
    """The result of one search under short costs."""

    edges: Edges
    least: int  # No answer costs less, under the short costs.
    proof: Proof | None


class Searched(NamedTuple):
    """What the searches of one branch have shown."""

    bound: BranchBound
    relaxed: Edges  # The optimum of its relaxation.
    # The last search's answer, if only rounding keeps the bound below its cost; or else None.
    edges: Edges | None


class WideSearch(ABC):
    """Holds the best answer. A subclass brings the relaxation and the ordinary search."""

    def __init__(self, graph: Unrounded, most_edges: int, options: Options) -> None:
        """No answer has more than ``most_edges``."""
        self.graph, self.most_edges, self.options = graph, most_edges, options
        self.edges: Edges | None = None
        # Of the best answer: its cost, the sum of its costs' sizes, and its tolerance as a cost.
        self.cost = self.size = self.tolerance = 0
        is_limited = options.method == "auto" and not options.timed
        branches = FEWEST_BRANCHES + EDGES_IN_BRANCHES // max(graph.problem.weights.edge_count, 1)
        self.branches_left = branches if is_limited else math.inf

    @abstractmethod
    def fixed(self, branch: Branch) -> Edges:
        """The edges that `search` puts in every answer, whatever they cost."""

    @abstractmethod
    def search(
        self, short: Long, branch: Branch, start: Edges | None, options: Options, leeway: int
    ) -> ShortResult:
        """Search under short costs. The proof may stop ``leeway`` short of the answer's cost."""

    def relax(self, branch: Branch) -> tuple[Edges, BranchBound]:
        """The optimum of a relaxation. By default it takes each edge whose cost is negative."""
        plain = self.plain(branch)
        least = branch.rebate + plain.paid + total(np.minimum(plain.left, 0))
        return plain.edges, BranchBound(least, Part(layers=[], stand_in=None))

    def reduce(self, branch: Branch, gap: int) -> Reduced:
        """Shorter costs, which keep the order of the answers within ``gap`` of the relaxation."""
        return self.plain(branch)

    def plain(self, branch: Branch) -> Reduced:
        """The branch's costs with no duals subtracted, and with the fixed edges' costs paid.

        Their limit for clipping is at most twice the gap between the best answer and the relaxation
        that takes each edge of negative cost.
        """
        fixed, left = self.graph.places(self.fixed(branch)), branch.costs.copy()
        paid, left[fixed] = total(left[fixed]), 0
        limit = size_of(left)
        if self.edges is not None:
            gap = self.cost - branch.rebate - paid - total(np.minimum(left, 0))
            limit = min(limit, 2 * max(gap, 1))
        return Reduced(self.graph.edges[left < 0], [], paid, left, limit)

    @cached_property
    def prohibitive(self) -> int:
        """A cost greater than the difference between the true costs of any two answers."""
        return 2 * total(np.abs(self.graph.costs)) + 2

    def offer(self, edges: Edges) -> bool:
        """Keep an answer if it is the best yet, and say whether it is."""
        costs, weights = self.graph.of(edges), self.graph.problem.weights
        if self.edges is not None and total(costs) >= self.cost:
            return False
        self.edges, self.cost, self.size = edges, total(costs), total(np.abs(costs))
        # Half of the tolerance is left for the rounding in `verify`.
        is_tolerant = tolerance_of(weights, weights.of(edges)) > 0
        self.tolerance = int(self.size * Fraction(FLOAT_TOLERANCE / 2)) if is_tolerant else 0
        return True

    def settles(self, bound: BranchBound) -> bool:
        """Does a bound show that no answer of its branch beats the best?

        Exact costs are even, so a better answer costs at least 2 less.
        """
        return self.edges is not None and bound.cost > self.cost - self.tolerance - 2

    @property
    def gap_allowed(self) -> int:
        return int(abs(self.cost) * Fraction(self.options.max_gap))

    def suffices(self, bound: BranchBound) -> bool:
        """As `settles`, but allowing the caller's `max_gap`."""
        return self.settles(bound._replace(cost=bound.cost + self.gap_allowed))

    def outcome(self, least: BranchBound) -> Result:
        """The best answer, with a bound on all the answers."""
        assert self.edges is not None
        bound = None if self.settles(least) else self.graph.as_weight(least.cost)
        proof = None if least.proof is None else {"kind": "wide", "parts": least.proof}
        return Result(self.edges, bound, proof, certified=proof is not None)

    def cover(self, branch: Branch) -> BranchBound:
        """Search a branch, and split it wherever rounding keeps its bound from sufficing."""
        whole, relaxed, edges = self._search_branch(branch, SEARCHES_IN_BRANCH)
        is_spent = self.branches_left <= 0 or self.options.seconds_left <= 0
        if edges is None or is_spent or branch.depth == DEEPEST_SPLIT or self.suffices(whole):
            return whole
        if self.options.method == "patch":
            return whole
        split = self._split(branch, relaxed, edges)
        return split if split is not None and split.cost > whole.cost else whole

    def _split(self, branch: Branch, relaxed: Edges, answer: Edges) -> BranchBound | None:
        """Split by the pattern of the heavy edges in ``answer``, or else by the heaviest alone."""
        graph, sizes = self.graph, np.abs(branch.costs)
        free = (branch.costs == graph.costs) & ~among(graph.edges, self.fixed(branch))
        chosen = among(graph.edges, answer)
        disputed = free & (chosen != among(graph.edges, relaxed)) & (sizes > 0)
        places = np.flatnonzero(disputed if disputed.any() else free & chosen)
        if not len(places):
            return None
        heaviest = places[sizes[places].argmax()]
        top = int(sizes[heaviest])
        # A heavy cost that the answer avoids needs no split, as clipping removes it.
        heavy = free & (chosen | (branch.costs < 0)) & (sizes > top // HEAVY_RATIO)
        by_pattern = None
        if np.count_nonzero(heavy) > 1 and top * HEAVY_RATIO < branch.tied:
            pattern, cost = _Pattern(self, branch, heavy, answer), self.cost
            bonus = 2 * (top >> BONUS_BITS) + 2
            others, _, rival = self._search_branch(pattern.departed_from(bonus), 1)
            if rival is not None and self.cost < cost and not self.suffices(others):
                return self.cover(branch._replace(depth=branch.depth + 1))
            by_pattern = pattern.joined(self.cover(pattern.followed()), others, bonus)
            # If another pattern ties with this one, split on single edges. That takes about two
            # branches for each edge of the pattern, so it needs that many left.
            if rival is None or self.suffices(others) or self.branches_left < 2 * pattern.size:
                return by_pattern
            branch = branch._replace(tied=top)
        pattern = _Pattern(self, branch, np.arange(len(sizes)) == heaviest, answer)
        same = self.cover(pattern.followed())
        others = self.cover(pattern.departed_from(self.prohibitive))
        by_edge = pattern.joined(same, others, self.prohibitive)
        return by_edge if by_pattern is None or by_edge.cost > by_pattern.cost else by_pattern

    def _search_branch(self, branch: Branch, searches: int) -> Searched:
        """Search again as long as each better answer allows for finer costs."""
        self.branches_left -= 1
        relaxed, best = self.relax(branch)
        least, edges, is_blurred = best.cost, None, False
        for _ in range(searches):
            if self.suffices(best) or (self.edges is not None and self.options.seconds_left <= 0):
                break
            gap = None if self.edges is None else self.cost - least
            edges, bound, is_blurred = self._stand_in(branch, *self._shortened(branch, gap))
            best = bound if bound.cost > best.cost else best
            is_better = self.offer(edges)
            if gap is not None and not (
                is_better and (is_blurred or 256 * (self.cost - least) < gap)
            ):
                break
        return Searched(best, relaxed, edges if is_blurred else None)

    def _shortened(self, branch: Branch, gap: int | None) -> tuple[Reduced, list[int], int]:
        """How to shorten a branch's costs.

        Returns the reduced costs, the units of their ranks (none if ranks are not used), and the
        number of low bits to round off.
        """
        plain = self.plain(branch)
        # The limit will be raised to a multiple of the first unit, which at most doubles it.
        unclipped = plain.left[np.abs(plain.left) >> 1 <= plain.limit]
        # A relative gap under costs whose ranks were moved says nothing of the true gap.
        units = [] if self.options.max_gap else units_of(unclipped, self.most_edges)
        # Ranks are used only if twice the gap reaches their smallest unit. Below that, `reduce` can
        # clip them away.
        while units and (gap is None or 2 * gap >= units[-1]):
            ranked = plain._replace(limit=plain.limit + -plain.limit % units[0])
            rests, upper_bits = clipped(ranked.left, ranked.limit), 0
            for unit in units:
                multiples, rests = divided(rests, unit)
                upper_bits += (2 * self.most_edges * size_of(multiples)).bit_length()
            length, zeros = size_of(rests).bit_length(), _trailing_zeros(rests)
            if upper_bits + length - zeros <= RANKED_BITS:
                return ranked, units, zeros
            bits = max(min(ROUNDED_BITS, ROUNDED_RANKED_BITS - upper_bits), FEWEST_BITS)
            if upper_bits + bits <= RANKED_BITS and not self.tolerance:
                return ranked, units, length - bits
            units = units[:-1]
        reduced = plain if gap is None else self.reduce(branch, gap)
        left = clipped(reduced.left, reduced.limit)
        length, zeros = size_of(left).bit_length(), _trailing_zeros(left)
        if length - zeros <= FLOAT_BITS:
            return reduced, [], zeros
        return reduced, [], length - (FLOAT_BITS if gap is None or self.tolerance else ROUNDED_BITS)

    def _stand_in(
        self, branch: Branch, reduced: Reduced, units: list[int], shift: int
    ) -> tuple[Edges, BranchBound, bool]:
        """Run one ordinary search, on short costs that stand in for the branch's.

        Returns its answer, its bound in true costs, and whether only rounding keeps the bound below
        the answer's cost.
        """
        limit = min(reduced.limit, size_of(reduced.left) + sum(units[:1]))
        rests = left = clipped(reduced.left, limit)
        for unit in units:
            rests = divided(rests, unit)[1]
        is_rounded = shift > _trailing_zeros(rests)
        raised = self.edges if self.edges is not None and not self.tolerance else NO_EDGES
        errors, places = -(rests % (1 << shift)), self.graph.places(raised)
        errors[places] %= 1 << shift
        rounded = plus(left, errors, 1)
        ranks = Ranks(rounded, [*units, 1 << shift], self.most_edges)

        rounding = self.graph.problem.node_count << shift if is_rounded else 0
        leeway = self.gap_allowed // 2
        if is_rounded and not len(raised) and not units:
            is_fine = 4 * rounding < self.tolerance
            coarse = int(2 * size_of(left) * Fraction(FLOAT_TOLERANCE))
            leeway = max(leeway, self.tolerance // 2 if is_fine else coarse)
        # A search that others may follow gets half the time left. It shows no progress bar, as
        # short costs would mean nothing there. Once there is an answer the costs are reduced, which
        # changes relative gaps, so `leeway` takes the place of `max_gap`.
        is_last = self.edges is not None and not is_rounded and not branch.depth
        options = replace(
            self.options.within(1 if is_last else 0.5),
            progress=False,
            max_gap=self.options.max_gap if self.edges is None else 0.0,
        )
        has_held = self.edges is not None and among(branch.held, self.edges).all()
        start = self.edges if has_held else branch.start
        found = self.search(ranks.short, branch, start, options, leeway >> shift)

        # An edge whose short cost was raised above its true one makes the bound too high by the
        # difference, so subtract all of those.
        regained = total(np.minimum(plus(reduced.left, rounded, -1), 0))
        cost = branch.rebate + reduced.paid + regained + ranks.lengthened(found.least)
        part = None
        if found.proof is not None:
            stand_in = StandIn(
                limit=limit, units=units, shift=shift, raised=raised, proof=found.proof
            )
            part = Part(layers=reduced.layers, stand_in=stand_in)
        # A search cannot be expected to close a gap that is near the precision of its own duals.
        open_gap = total(ranks.short[self.graph.places(found.edges)]) - found.least
        slight = (leeway + rounding >> shift) + (size_of(ranks.short) >> ROUNDED_BITS)
        is_coarse = rounding > 2 * self.tolerance > 0
        return (
            found.edges,
            BranchBound(cost, part),
            open_gap <= slight or is_coarse,
        )


class _Pattern:
    """Which of the ``marked`` edges an answer has.

    Another answer's *distance* is the number of marked edges that just one of the two has.
    """

    def __init__(self, search: WideSearch, branch: Branch, marked: Mask, answer: Edges) -> None:
        edges, self.penalty = search.graph.edges, search.prohibitive
        is_taken = marked & among(edges, answer)
        self.branch = branch._replace(start=answer, depth=branch.depth + 1)
        self.taken, self.avoided = edges[is_taken], edges[marked & ~is_taken]
        self.size = np.count_nonzero(marked)
        # An answer's distance is len(taken) plus the sum of the signs of its edges.
        self.signs = marked.astype(np.int64) - 2 * is_taken

    def followed(self) -> Branch:
        """The answers at a distance of 0, with a prohibitive penalty on any distance."""
        branch = self._priced(self.penalty, 0)
        return branch._replace(held=distinct(branch.held, self.taken))

    def departed_from(self, bonus: int) -> Branch:
        """The answers at a distance of 1 or more.

        Their costs fall by ``bonus * (distance - 1)``, which is never negative for them. An answer
        at a distance of 0 costs ``bonus`` more, which keeps the search away from it.
        """
        return self._priced(-bonus, bonus)

    def _priced(self, price: int, constant: int) -> Branch:
        costs, rebate = self.branch.costs, self.branch.rebate + constant + price * len(self.taken)
        return self.branch._replace(costs=plus(costs, self.signs, price), rebate=rebate)

    def joined(self, same: BranchBound, others: BranchBound, bonus: int) -> BranchBound:
        least = min(same.cost, others.cost)
        if same.proof is None or others.proof is None:
            return BranchBound(least, None)
        split = Split(
            edges=self.avoided,
            taken=self.taken,
            penalty=self.penalty,
            bonus=bonus,
            none=same.proof,
            some=others.proof,
        )
        return BranchBound(least, split)


def _trailing_zeros(costs: Long) -> int:
    """The exponent of the greatest power of two that divides every cost, or 0 if all are 0."""
    bits = int(np.bitwise_or.reduce(costs, initial=0))
    return max((bits & -bits).bit_length() - 1, 0)
