"""Check a solution to a request with limits, or with optional nodes that no gadget stands for."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.sums import Limits
from nx_csdp._problem.usage import with_charge
from nx_csdp._readers.request import Request
from nx_csdp._result.solution import Solution
from nx_csdp._verify.answer import own_edges, weights_of_answer, with_nodes
from nx_csdp._verify.basics import expect
from nx_csdp._verify.connected import chosen_bound
from nx_csdp._verify.layers import chosen_split_bound
from nx_csdp._verify.limits import Totals
from nx_csdp._verify.precision import as_number, check_bound, check_claims
from nx_csdp._verify.reductions import best_trip
from nx_csdp._verify.relaxed import Check, relaxed_bound


def verify_limited(
    request: Request, choice: Choice, limits: Limits, solution: Solution, check: Check
) -> float:
    """Return the proved bound. ``check`` verifies a solution to a request that has no limits."""
    left_out = np.array(solution._left_out, dtype=np.int64)
    edges = own_edges(choice.problem, solution)
    of_edges = weights_of_answer(choice, edges, left_out)
    kept = np.bincount(left_out, minlength=choice.count) == 0
    sign = -1 if choice.problem.maximize else 1
    totals = Totals(choice, limits, edges, kept)
    totals.check(solution.usage or [], kept)
    answer, weights = with_nodes(choice, edges, of_edges, left_out)
    charged, answer = with_charge(choice, answer, totals.charge)
    whole = replace(choice.problem, weights=charged)
    weights = np.append(weights, [sign * totals.charge] * limits.has_penalties)
    check_claims(whole, replace(solution, edges=answer.astype(np.int64)), weights)

    proof = solution._proof
    if proof is None:
        expect(not solution.certified, "the certificate is for another request")
        return -sign * math.inf
    if proof["kind"] == "relaxed":
        proved, inner = relaxed_bound(request, choice, proof, check)
        if charged.whole:
            proved = Fraction(sign * math.ceil(sign * proved))
        is_plain = not (len(proof["limit_rows"]) or totals.charge)
        if is_plain and _claims_the_same(choice, solution, inner):
            return solution.bound
    elif proof["kind"] == "wide":
        expect(
            choice.home is None and not limits.has_penalties, "the certificate is of another kind"
        )
        proved = chosen_split_bound(choice, proof)
    else:
        expect(proof["kind"] == "duals", "the certificate is of another kind")
        proved = Fraction(chosen_bound(choice, proof))
        if (trip := best_trip(choice)) is not None:
            proved = sign * min(sign * proved, sign * trip[0])
    check_bound(whole, solution, answer, proved)
    return as_number(whole, proved)


def _claims_the_same(choice: Choice, solution: Solution, other: Solution) -> bool:
    """Are both optimal, or of one bound, with the same nodes and weights? Those of 0 may differ."""
    own = choice.problem.weights.of(own_edges(choice.problem, solution))
    weights = [sorted(each[each != 0].tolist()) for each in (own, other._edge_weights)]
    is_optimal = solution.status == other.status == "optimal"
    is_bound_same = solution.bound == other.bound and solution.weight == other.weight
    return (
        (is_optimal or is_bound_same)
        and solution._left_out == other._left_out
        and weights[0] == weights[1]
    )
