"""Hold a solution's weight, bound and status to the precision that "optimal" promises."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.problem import Problem
from nx_csdp._result.solution import Solution, shown
from nx_csdp._verify.basics import Array, expect
from nx_csdp._verify.connected import chosen_bound, connected_bound
from nx_csdp._verify.factor import proved_bound
from nx_csdp._verify.layers import layered_bound, split_bound
from nx_csdp._verify.pairs import weights_of

TOLERANCE = 1e-9
ROUNDING = 1e-13


def check_claims(problem: Problem, solution: Solution, weights: NDArray[Any]) -> None:
    total = _total(problem, solution.edges, weights)
    rounding = ROUNDING * _inexact_size(problem, weights)
    expect(abs(total - solution.weight) <= rounding, f"the edges weigh {shown(total)}")
    distance = (solution.bound - solution.weight) * (1 if problem.maximize else -1)
    expect(distance >= 0, "the weight is better than the bound")
    gap = distance and distance / max(abs(solution.weight), abs(solution.bound))
    expect(math.isclose(solution.gap, gap), f"the gap is {gap}")
    expect(solution.status == ("feasible" if distance else "optimal"), "the status belies the gap")


def checked_factor_bound(
    problem: Problem, certificate: Any, factor_weights: Array, weights: Array
) -> float:
    """The bound that a factor's certificate proves, which must be that factor's own weight.

    ``weights`` are those of the solution's edges.
    """
    bound = _factor_bound(problem, certificate, factor_weights)
    size = max(_inexact_size(problem, weights), _inexact_size(problem, factor_weights))
    expect(
        abs(_total(problem, certificate["edges"], factor_weights) - bound) <= TOLERANCE * size,
        f"the certificate proves only the bound {shown(bound)}",
    )
    return bound


def check_spanning_bound(
    problem: Problem, solution: Solution, answer: Array, by_factor: float
) -> None:
    """``answer`` is the solution as edges of ``problem``, and ``by_factor`` the factor's bound."""
    proof = solution._proof
    if proof is None:
        proved = by_factor
    elif proof["kind"] == "wide":
        proved = split_bound(problem, proof, answer)
    else:
        proved = connected_bound(problem, proof, answer)
    _check_bound(problem, solution, answer, proved)


def checked_gadget_bound(
    larger: Problem, solution: Solution, choice: Choice, answer: Array
) -> float:
    """The bound proved for an unconnected ``choice``, by the factor of its ``larger`` graph."""
    certificate: Any = solution._certificate
    proved = _factor_bound(larger, certificate, weights_of(larger.weights, certificate["edges"]))
    _check_bound(replace(choice.problem, weights=choice.weights), solution, answer, proved)
    return proved


def checked_chosen_bound(choice: Choice, solution: Solution, answer: Array) -> float:
    """The bound proved for a connected ``choice``. ``answer`` includes the exits of its nodes."""
    proved = chosen_bound(choice, solution._proof or {})
    _check_bound(replace(choice.problem, weights=choice.weights), solution, answer, proved)
    return proved


def _check_bound(problem: Problem, solution: Solution, answer: Array, proved: float) -> None:
    excess = (proved - solution.bound) * (1 if problem.maximize else -1)
    leeway = TOLERANCE * _inexact_size(problem, weights_of(problem.weights, answer))
    expect(excess <= leeway, f"the certificate proves only the bound {shown(proved)}")


def _factor_bound(problem: Problem, certificate: Any, factor_weights: NDArray[Any]) -> float:
    if "layers" in certificate:
        return layered_bound(problem, certificate["layers"])
    return proved_bound(problem, certificate, factor_weights)


def _total(problem: Problem, edges: NDArray[Any], weights: NDArray[Any]) -> float:
    if problem.weights.integer:
        return sum(problem.weights.integers(edges, weights).tolist())
    return math.fsum(weights)


def _inexact_size(problem: Problem, weights: NDArray[Any]) -> float:
    """What tolerances are relative to: 0 where the weights allow none."""
    exact = problem.weights.whole and np.abs(weights).max(initial=0) < 2**53
    return 0 if exact or problem.weights.integer else math.fsum(np.abs(weights))
