"""The bound that a connected answer's own certificate proves, whatever its kind."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.problem import Problem
from nx_csdp._verify import duals, migration, one_trees, presolve, tree
from nx_csdp._verify.basics import Array, as_weight, check_scale, expect
from nx_csdp._verify.limits import charge_of


def connected_bound(problem: Problem, proof: Proof, answer: Array) -> float:
    """``answer`` must meet the request."""
    expect(problem.connectivity and problem.node_count > 1, "the certificate needs connectivity")
    checkers = {
        "tree": lambda: tree.least_cost(problem, proof, answer),
        "1-trees": lambda: one_trees.least_cost(problem, proof, answer),
        "duals": lambda: duals.least_cost(problem, None, proof),
        "branches": lambda: duals.least_cost(problem, None, migration.from_branches(proof)),
        "cuts": lambda: duals.least_cost(problem, None, migration.from_cuts(problem, proof)),
    }
    expect(proof["kind"] in checkers, "the certificate is of an unknown kind")
    check_scale(problem, proof["scale"])
    return as_weight(problem, checkers[proof["kind"]](), proof["scale"])


def chosen_bound(choice: Choice, proof: Proof) -> float:
    """As `connected_bound`, for a request with optional nodes."""
    expect(proof["kind"] in ("duals", "presolve", "optional"), "the certificate is of another kind")
    is_presolved = proof["kind"] == "presolve"
    if proof["kind"] == "optional":
        proof = migration.from_optional(choice, proof)
    whole, scale = replace(choice.problem, weights=choice.weights), proof["scale"]
    check_scale(whole, scale)
    if is_presolved:
        least = presolve.least_cost(choice, proof)
    else:
        least = duals.least_cost(choice.problem, choice, proof)
    if choice.home is not None and np.count_nonzero(~choice.may_leave) == 1:
        # The tour that stays at home meets no degree, so no step of the proof covers it.
        weights = [*choice.signed_penalty.tolist(), float(choice.weight_if_kept[choice.home])]
        if (charge := charge_of(choice, NO_EDGES, ~choice.may_leave)) < math.inf:
            weights.append(-charge if choice.problem.maximize else charge)
            least = min(least, math.floor(2 * Fraction(scale) * sum(map(Fraction, weights))))
    return as_weight(whole, least, scale)
