"""Rebuild the request without limits whose solution is the certificate of a bound under them."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.tolerance import surely_proved
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.request import Request
from nx_csdp._result.solution import Solution
from nx_csdp._verify.basics import check_scale, costs_of, expect
from nx_csdp._verify.limits import StoredMultipliers

LARGEST_COST = 2**46  # A greater cost counts as this, which understates it.
Check = Callable[[Request, Solution], tuple[Solution, float]]


def relaxed_bound(
    request: Request, choice: Choice, proof: Proof, check: Check
) -> tuple[Fraction, Solution]:
    """The bound on weight that the proof's solution gives, and that solution once checked."""
    inner, sign = proof["solution"], -1 if choice.problem.maximize else 1
    relaxed, constant, unit = choice, 0, Fraction(1)
    if len(proof["limit_rows"]):
        check_scale(choice.problem, proof["scale"])
        (relaxed, constant), unit = _priced(choice, proof), 2 * abs(Fraction(proof["scale"]))
    own: dict[str, Any] = {
        "weights": relaxed.problem.weights,
        "maximize": relaxed.problem.maximize,
        "listing": None,
    }
    relaxed = replace(relaxed, problem=replace(relaxed.problem, **own), limits=None)
    inner, _ = check(
        request._replace(
            problem=replace(request.problem, **own), choice=relaxed, counts_edges=True
        ),
        inner,
    )
    expect(inner.certified, "the solution without the limits has no certificate")
    return sign * (
        surely_proved(relaxed, inner.bound, inner._edge_weights) + constant
    ) / unit, inner


def _priced(choice: Choice, proof: Proof) -> tuple[Choice, int]:
    """A request to minimise, and a constant. With that, no answer costs more than it did."""
    scale, weights = proof["scale"], choice.problem.weights
    multipliers = StoredMultipliers(
        choice, proof["limit_rows"], proof["multipliers"], 2 * abs(scale)
    )
    blocks = list(weights.blocks())
    edges = np.concatenate([NO_EDGES, *(edges for edges, _ in blocks)])
    on_edges = costs_of(np.concatenate([[], *(each for _, each in blocks)]), scale)
    on_edges += multipliers.on_edges(multipliers.limits.of_edges(edges), len(edges))
    if_kept = costs_of(choice.weight_if_kept, scale) + multipliers.on_nodes
    parts = [
        np.minimum(each, LARGEST_COST).astype(float)
        for each in (on_edges, costs_of(choice.signed_penalty, scale), if_kept)
    ]
    expect(min(each.min(initial=0) for each in parts) >= -LARGEST_COST, "a multiplier is too large")
    listed = EdgeList(weights.node_count, edges, parts[0], integer=True)
    problem = replace(choice.problem, weights=listed, maximize=False)
    priced = replace(choice, problem=problem, penalty=parts[1], node_weight=parts[2], integer=True)
    return priced, multipliers.constant
