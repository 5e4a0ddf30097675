"""What a search ends with, whether that is precise enough, and how it is reported."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._problem.certificate import Certificate, Layers, Proof
from nx_csdp._problem.edges import Edges, distinct
from nx_csdp._problem.extended import unextended
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE, are_whole, hides_detail
from nx_csdp._problem.weights import EdgeList, Weights
from nx_csdp._result.solution import Solution, in_callers_terms
from nx_csdp._run.incumbent import Incumbent, Watch, relative_gap
from nx_csdp._run.options import Options

# While the gap is above this share of the answer's absolute weight, finer costs cannot narrow it.
NARROW_GAP = 1e-5
# With more edges than this, an array or `Points` is searched under exact costs only on
# `near_edges`. Those are each node's NEAR_QUOTA best, at scales that give a usual weight NEAR_BITS
# bits.
MOST_LISTED = 2_000_000
NEAR_QUOTA, NEAR_BITS = 10, 32


class Result(NamedTuple):
    edges: Edges
    bound: float | None  # On weight; None if the edges are proved optimal.
    proof: Proof | None
    certified: bool = True

    def or_bound_of(self, other: "Result", maximize: bool) -> "Result":
        """These edges, with the tighter of the two bounds."""
        if self.bound is None or other.bound is None:
            return self
        is_tighter = other.bound < self.bound if maximize else other.bound > self.bound
        return other._replace(edges=self.edges) if is_tighter else self


def for_first_search(weights: Weights, options: Options) -> Options:
    """Let the search in 64 bits stop at `FLOAT_TOLERANCE` if whole weights are huge beside others.

    Whole weights allow no tolerance. So the search would otherwise branch without end, to close a
    gap of a few units that its duals are too coarse to see.
    """
    if not weights.whole or FLOAT_TOLERANCE * weights.largest < 1:
        return options
    is_wide = hides_detail(weights, np.array([weights.largest]))
    return replace(options, max_gap=max(options.max_gap, FLOAT_TOLERANCE * is_wide))


def is_precise(weights: Weights, edges: Edges) -> bool:
    """Is an answer optimal once a search in 64 bits has closed its gap?

    Such a search stops within `FLOAT_TOLERANCE`, which is no proof if that share of the answer's
    weight is large beside the lighter weights (`hides_detail`).
    """
    if weights.integer:
        return True
    chosen = weights.of(edges)
    return are_whole(weights, chosen) or not hides_detail(weights, chosen)


def outcome_of(
    costs: Costs, edges: Edges, least: int, proof: Proof | None, max_gap: float
) -> tuple[Result, bool]:
    """The outcome of a search in 64 bits, and whether finer costs are needed to improve on it."""
    weights, is_closed = costs.weights, least >= costs.proving_bound(edges)
    if is_closed and is_precise(weights, edges):
        return Result(edges, None, proof), False
    chosen = weights.of(edges)
    bound, weight = costs.as_weight(least), math.fsum(chosen.tolist())
    gap, size = abs(weight - bound), np.abs(chosen).sum()
    # Whole weights allow no tolerance, and a search's duals may be too coarse for their last unit.
    is_last_unit = are_whole(weights, chosen) and gap <= FLOAT_TOLERANCE * size
    is_last_unit &= weights.integer or can_list(weights)  # Or else a finer search proves nothing.
    is_coarse = (
        is_closed or is_last_unit or (gap <= NARROW_GAP * size and hides_detail(weights, chosen))
    )
    is_as_asked = relative_gap(weight, bound) < max_gap / 2
    return Result(edges, bound, proof), bool(is_coarse and not is_as_asked)


def watching(show: Callable[[Result], None]) -> Watch:
    """Show each answer of a search in 64 bits, with the bound that is proved so far."""

    def watch(best: Incumbent) -> None:
        assert best.edges is not None
        if best.costs.holds(best.edges):
            show(outcome_of(best.costs, best.edges, best.bound, best.write_proof(), 0.0)[0])

    return watch


def can_list(weights: Weights) -> bool:
    """May every edge be listed with its exact cost? Only if they are few, or a list already."""
    return isinstance(unextended(weights), EdgeList) or weights.edge_count <= MOST_LISTED


def near_edges(problem: Problem, edges: Edges, workers: int) -> Edges:
    """The given edges, the required ones, and each node's `NEAR_QUOTA` best at two scales.

    One scale tells apart weights as light as the lightest tenth of ``edges``. The other suits the
    heaviest of ``edges``.
    """
    weights, found = problem.weights, [edges, problem.required]
    sizes = np.abs(weights.of(edges))
    for size in np.quantile(sizes[sizes > 0], [0.1, 1]) if sizes.any() else [weights.largest]:
        scale = 2.0 ** min(NEAR_BITS - math.frexp(size)[1], 1000)
        costs = Costs(weights, -scale if problem.maximize else scale, workers)
        prices = costs.prices(np.zeros(weights.node_count, dtype=np.int64))
        found.append(costs.scan(prices, NEAR_QUOTA).edges)
    return distinct(*found)


def report(
    problem: Problem,
    edges: Edges,
    bound: float | None,
    certificate: Certificate | Layers | None,
    proof: Proof | None,
    certified: bool,
) -> Solution:
    """``bound`` is None where the edges are proved optimal."""
    weight = problem.weights.total(edges)
    if bound is not None and not problem.weights.integer:
        # The gap may be too small for floats to show. It must still not read as 0.
        beyond = math.nextafter(weight, math.inf if problem.maximize else -math.inf)
        bound = max(bound, beyond) if problem.maximize else min(bound, beyond)
    return Solution(
        **in_callers_terms(problem, edges),
        weight=weight,
        bound=weight if bound is None else bound,
        gap=0.0 if bound is None else relative_gap(weight, bound),
        status="optimal" if bound is None else "feasible",
        _certificate=certificate,
        certified=certified,
        _proof=proof,
    )
