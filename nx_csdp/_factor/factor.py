"""Find the best *factor*, the subgraph that meets all of a request but its connectivity.

Weights are multiplied by a *scale* and rounded to integers. The scale must be fine enough to prove
the factor the best. A weight that it takes beyond 53 bits is *clipped* to that size.
"""

import math
from dataclasses import dataclass

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._factor.core import FactorDuals, duals_of
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._factor.snapped import snapped_factor
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.certificate import Certificate
from nx_csdp._problem.edges import Edges, Floats
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights

# The largest weight is scaled to FLOAT_BITS, or if it is whole to at least WHOLE_BITS. That leaves
# room within 64 bits for duals that are far larger than any cost.
FLOAT_BITS, WHOLE_BITS = 44, 32
UNCLIPPED_BITS = 51  # No weight is clipped while the largest is scaled to at most this.
# From FEWEST_TO_SAMPLE nodes on, the cheapest edges of SAMPLE nodes stand for the factor's edges.
FEWEST_TO_SAMPLE, SAMPLE = 1000, 64
# The most scales that are tried before the weights are called too wide.
ATTEMPTS = 8


class TooWideError(ValueError):
    """No one scale suits both the answer and the best weight. `exact.py` then takes over."""


@dataclass(frozen=True)
class Factor:
    edges: Edges
    costs: Costs
    bound: int  # No factor costs less.
    certificate: Certificate

    @cached_property
    def duals(self) -> FactorDuals:
        certificate = self.certificate
        return duals_of(certificate["node_dual"], certificate["position"], certificate["blossoms"])

    @property
    def leaves_room(self) -> bool:
        """False if integer weights are clipped, and the factor has one of over `FLOAT_BITS` bits.

        A connected search would then take clipped edges for far cheaper than they are.
        """
        weights = self.costs.weights
        if not weights.has_long_integers:
            return True
        return bool(np.abs(weights.of(self.edges)).max(initial=0) < 2.0**FLOAT_BITS)


def best_factor(problem: Problem, workers: int, suiting: Edges | None = None) -> Factor:
    """Solve a problem that `checked` has passed, leaving its connectivity aside.

    The first scale suits the largest weight. If that is a penalty which the answer avoids,
    rounding may have blurred the rest, and the next scale suits the answer's own weights.
    With ``suiting``, the scale suits those edges instead.
    """
    weights = problem.weights
    most_attractive = max(0.0, weights.greatest if problem.maximize else -weights.least)
    if suiting is None:
        scale = _first_scale(problem, workers)
    else:
        scale = _scale_to_resolve(weights, suiting)
    if weights.integer and most_attractive >= EXACT_INTEGERS:
        raise TooWideError
    # Clipping an attractive weight would make the bound false.
    finest = 2.0 ** min(53 - math.frexp(most_attractive)[1], 1000) if most_attractive else math.inf
    for _ in range(ATTEMPTS):
        scale = min(scale, finest)
        costs = Costs(weights, -scale if problem.maximize else scale, workers)
        if suiting is not None and not costs.resolves(suiting):
            break
        try:
            if snapped := snapped_factor(problem, costs):
                return Factor(snapped[0]["edges"], costs, snapped[1], snapped[0])
            core = price_to_optimum(problem, costs)
        except OverflowError:
            finest = scale / 1024
            continue
        certificate = core.certificate(costs.scale)
        edges = certificate["edges"]
        total = costs.total(edges)
        if costs.resolves(edges, total) or (suiting is not None and not weights.integer):
            return Factor(edges, costs, total, certificate)
        tried, scale = scale, _scale_to_resolve(weights, edges)
        if suiting is not None or not costs.holds(edges) or min(scale, finest) == tried:
            break
    raise TooWideError


def _first_scale(problem: Problem, workers: int) -> float:
    """A scale that suits the largest weight, or a finer one if the factor's edges look far lighter.

    Tight clusters have such edges, and would otherwise need a second solve.
    """
    weights, count = problem.weights, problem.node_count
    scale = _scale_for(weights.largest, weights.whole)
    if count < FEWEST_TO_SAMPLE or problem.maximize or weights.whole or not weights.complete:
        return scale
    costs = Costs(weights, scale, workers)
    quota = np.zeros(count, np.int64)
    quota[:: count // SAMPLE] = 1
    cheapest = costs.scan(costs.prices(np.zeros(count, np.int64)), quota).edges
    needed = _least_scale(np.abs(weights.of(cheapest)))
    return max(scale, min(needed, _scale_for(weights.largest, False, UNCLIPPED_BITS)))


def _scale_to_resolve(weights: Weights, edges: Edges) -> float:
    """A scale that suits some edges. If they allow it, it clips no other weight."""
    sizes = np.abs(weights.of(edges)) if len(edges) else np.zeros(1)
    scale = _scale_for(float(sizes.max()), weights.whole)
    if weights.whole and sizes.max() < EXACT_INTEGERS:
        return scale
    needed, unclipped = _least_scale(sizes), _scale_for(weights.largest, False, UNCLIPPED_BITS)
    return max(needed, min(scale, unclipped) if needed <= unclipped else scale)


def _least_scale(sizes: Floats) -> float:
    """A scale at which rounding some weights loses far less than `FLOAT_TOLERANCE` of their sum."""
    return _scale_for(float(sizes.mean()) * FLOAT_TOLERANCE, False, bits=3)


def _scale_for(size: float, whole: bool, bits: int = FLOAT_BITS) -> float:
    """The power of two that scales ``size`` to ``bits`` bits; for whole weights, at least 1."""
    exponent = math.frexp(size)[1]
    if whole and size < EXACT_INTEGERS:
        return 2.0 ** max(0, WHOLE_BITS - exponent)
    return 2.0 ** min(bits - exponent, 1000)
