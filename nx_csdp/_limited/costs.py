"""Costs that include what an answer pays for passing limits, and the scale that suits them."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._optional.scale import FEWEST_BITS, MOST_BITS, scale_for
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.sums import NO_LIMITS
from nx_csdp._problem.usage import usage_of, with_charge

# A penalty times a whole sum may be 2 ** SPARE_BITS times an answer's size, and still fit a dual.
SPARE_BITS = 8


@dataclass(frozen=True, kw_only=True)
class ChargedCosts(Costs):
    """The methods on a whole answer add its charge. Those on single edges are unchanged."""

    choice: Choice

    def total(self, edges: Edges) -> int:
        costs, answer = self._charged(edges)
        return costs.total(answer)

    def unrounded(self, edges: Edges) -> Fraction:
        costs, answer = self._charged(edges)
        return costs.unrounded(answer)

    def proving_bound(self, edges: Edges) -> int:
        costs, answer = self._charged(edges)
        return costs.proving_bound(answer)

    def _charged(self, answer: Edges) -> tuple[Costs, Edges]:
        weights, answer = with_charge(self.choice, answer)
        return Costs(weights, self.scale, self.workers), answer


def scale_with_room(choice: Choice, answer: Edges | None) -> float:
    """As `scale_with_charges`, but coarse enough for an answer that wins all the prizes.

    A first answer may have two nodes of thousands. At a scale to suit it, the search would have to
    start again several times as the answer grows.
    """
    scale, prizes = scale_with_charges(choice, answer), float(np.maximum(choice.prize, 0).sum())
    if not prizes:
        return scale
    own = 2.0 ** min(MOST_BITS - math.frexp(prizes)[1], 1000)
    return math.copysign(min(max(own, choice.weights.whole), abs(scale)), scale)


def scale_with_charges(choice: Choice, answer: Edges | None) -> float:
    """As `scale_for`, but coarser where the answer's charges are larger than its weights."""
    scale, limits = scale_for(choice, answer), choice.limits or NO_LIMITS
    if answer is None or not limits.has_penalties:
        return scale
    usage = usage_of(limits, *choice.parted(answer))
    at = np.flatnonzero(usage.excess)
    in_full = usage.ranges.penalty[at] @ np.abs(usage.totals[at].astype(float))
    if not (size := max(usage.charge, in_full / 2**SPARE_BITS)):
        return scale
    own = 2.0 ** min(FEWEST_BITS - math.frexp(size)[1], 1000)
    if choice.weights.whole and size < 2**53:
        own = max(own, 1)
    # With no weight at all, `scale_for` has only guessed.
    return math.copysign(min(own, abs(scale)) if choice.weights.largest else own, scale)
