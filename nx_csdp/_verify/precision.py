"""Hold a solution's weight, bound and status to the precision that "optimal" promises."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import PointPairs
from nx_csdp._problem.extended import unextended
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE, are_whole, tolerance_of
from nx_csdp._problem.weights import Weights
from nx_csdp._result.solution import Solution, shown
from nx_csdp._verify.basics import Array, expect
from nx_csdp._verify.connected import chosen_bound, connected_bound
from nx_csdp._verify.factor import proved_bound
from nx_csdp._verify.layers import chosen_split_bound, layered_bound, split_bound
from nx_csdp._verify.pairs import weights_of

# The solver's distances between points may differ from the checker's in their last bits. That moves
# a total, or a bound that is not exact, by less than this share of the total absolute weight.
ROUNDING = 1e-12


def check_claims(problem: Problem, solution: Solution, weights: Array) -> None:
    """Check the weight, the gap and the status against the ``weights`` of the solution's edges."""
    total = total_of(problem, solution.edges, weights)
    is_true = abs(total - solution.weight) <= _rounding(problem, weights)
    expect(is_true, f"the edges weigh {shown(total)}")
    distance = (solution.bound - solution.weight) * (1 if problem.maximize else -1)
    expect(distance >= 0, "the weight is better than the bound")
    gap = distance and distance / max(abs(solution.weight), abs(solution.bound))
    expect(math.isclose(solution.gap, gap), f"the gap is {gap}")
    expect(solution.status == ("feasible" if distance else "optimal"), "the status belies the gap")


def checked_factor_bound(
    problem: Problem, certificate: Any, factor_weights: Array, weights: Array
) -> Fraction:
    """The bound that a factor's certificate proves, which must be near that factor's own weight.

    ``weights`` are those of the solution's edges.
    """
    proved = _factor_bound(problem, certificate, factor_weights)
    sizes = (_inexact_size(problem, each) for each in (weights, factor_weights))
    total, bound = (
        total_of(problem, certificate["edges"], factor_weights),
        as_number(problem, proved),
    )
    is_near = abs(total - bound) <= FLOAT_TOLERANCE * max(sizes)
    expect(is_near, f"the certificate proves only the bound {shown(bound)}")
    return proved


def check_spanning_bound(
    problem: Problem, solution: Solution, answer: Array, by_factor: Fraction
) -> None:
    """``answer`` is the solution as edges of ``problem``, and ``by_factor`` the factor's bound."""
    proof = solution._proof
    if proof is None:
        proved = by_factor
    elif proof["kind"] == "wide":
        proved = split_bound(problem, proof, answer)
    else:
        proved = Fraction(connected_bound(problem, proof, answer))
    check_bound(problem, solution, answer, proved)


def checked_gadget_bound(
    larger: Problem, solution: Solution, choice: Choice, answer: Array
) -> float:
    """The bound proved for an unconnected ``choice``, by the factor of its ``larger`` graph."""
    certificate: Any = solution._certificate
    proved = _factor_bound(larger, certificate, weights_of(larger.weights, certificate["edges"]))
    whole = replace(choice.problem, weights=choice.weights)
    check_bound(whole, solution, answer, proved, solved=larger.weights)
    return as_number(whole, proved)


def checked_chosen_bound(choice: Choice, solution: Solution, answer: Array) -> float:
    """The bound proved for a connected ``choice``. ``answer`` includes the exits of its nodes."""
    proof, whole = solution._proof or {}, replace(choice.problem, weights=choice.weights)
    is_wide = proof["kind"] == "wide"
    proved = chosen_split_bound(choice, proof) if is_wide else Fraction(chosen_bound(choice, proof))
    check_bound(whole, solution, answer, proved)
    return as_number(whole, proved)


def as_number(problem: Problem, weight: Fraction) -> float:
    """In the caller's kind of number."""
    return int(weight) if problem.weights.integer else float(weight)


def check_bound(
    problem: Problem,
    solution: Solution,
    answer: Array,
    proved: Fraction,
    solved: Weights | None = None,
) -> None:
    """The solution's bound must follow from the ``proved`` one, to within the tolerance.

    ``solved`` is the graph that sets the tolerance, if that is not the problem's own.
    """
    weights = weights_of(problem.weights, answer)
    leeway, claim = tolerance_of(solved or problem.weights, weights, weights_of), solution.bound
    if solution.status != "optimal":
        leeway = max(leeway, _rounding(problem, weights))
    elif not leeway and not problem.weights.integer:
        # The weight as a float may have lost the very bits that are in question.
        claim = _exact_sum(weights)
    excess = (proved - Fraction(claim)) * (1 if problem.maximize else -1)
    bound = as_number(problem, proved)
    short = ", which is rounded and falls short of the weight" * (bound == solution.bound)
    expect(excess <= leeway, f"the certificate proves only the bound {shown(bound)}{short}")


def _factor_bound(problem: Problem, certificate: Any, factor_weights: Array) -> Fraction:
    if "layers" in certificate:
        return layered_bound(problem, certificate)
    return Fraction(proved_bound(problem, certificate, factor_weights))


def total_of(problem: Problem, edges: Array, weights: Array) -> float:
    if problem.weights.integer:
        return sum(problem.weights.integers(edges, weights).tolist())
    return math.fsum(weights)


def _exact_sum(weights: Array) -> Any:
    """Each pass adds what the correctly rounded sums before it have left out."""
    terms, total = weights.tolist(), Fraction()
    while rest := math.fsum(terms):
        total += Fraction(rest)
        terms.append(-rest)
    return total


def _inexact_size(problem: Problem, weights: Array) -> float:
    """The total absolute weight, or 0 where the weights are whole and so allow no tolerance."""
    return 0 if are_whole(problem.weights, weights) else math.fsum(np.abs(weights))


def _rounding(problem: Problem, weights: Array) -> float:
    is_computed = isinstance(unextended(problem.weights), PointPairs)
    return ROUNDING * _inexact_size(problem, weights) if is_computed else 0
