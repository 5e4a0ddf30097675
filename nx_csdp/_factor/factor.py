"""Find the best factor, at a scale fine enough to prove it the best."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_csdp._costs.costs import FLOAT_TOLERANCE, Costs
from nx_csdp._factor.core import Duals, duals_of
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._problem.certificate import Certificate
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights

# The largest weight is scaled to this many bits, which leaves the duals room to be far larger.
FLOAT_BITS, WHOLE_BITS = 44, 32
ATTEMPTS = 8


class TooWideError(ValueError):
    """No one scale suits both the answer and the most attractive weight: see `exact_factor`."""


@dataclass(frozen=True)
class Factor:
    edges: Edges
    costs: Costs
    bound: int  # No factor costs less.
    certificate: Certificate

    @cached_property
    def duals(self) -> Duals:
        certificate = self.certificate
        return duals_of(certificate["node_dual"], certificate["position"], certificate["blossoms"])

    @property
    def leaves_room(self) -> bool:
        """False where costs are clipped so near the factor's own that a search would be misled."""
        weights = self.costs.weights
        if not weights.integer or weights.largest < EXACT_INTEGERS:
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
        scale = _scale_for(weights.largest, weights.whole)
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


def _scale_to_resolve(weights: Weights, edges: Edges) -> float:
    sizes = np.abs(weights.of(edges)) if len(edges) else np.zeros(1)
    scale = _scale_for(float(sizes.max()), weights.whole)
    if weights.whole and sizes.max() < EXACT_INTEGERS:
        return scale
    return max(scale, _scale_for(float(sizes.mean()) * FLOAT_TOLERANCE, False, bits=3))


def _scale_for(size: float, whole: bool, bits: int = FLOAT_BITS) -> float:
    """The power of two that gives a weight so many bits, and loses no unit of a whole one."""
    exponent = math.frexp(size)[1]
    if whole and size < EXACT_INTEGERS:
        return 2.0 ** max(0, WHOLE_BITS - exponent)
    return 2.0 ** min(bits - exponent, 1000)
