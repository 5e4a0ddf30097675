"""The bound that a connected answer's own certificate proves, whatever its kind."""

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._verify import branches, cut_bound, one_trees, tree
from nx_csdp._verify.basics import Array, as_weight, check_scale, expect

CHECKERS = {
    "tree": tree.least_cost,
    "1-trees": one_trees.least_cost,
    "cuts": cut_bound.least_cost,
    "branches": branches.least_cost,
}


def connected_bound(problem: Problem, proof: Proof, answer: Array) -> float:
    """``answer`` must meet the request."""
    expect(problem.connectivity and problem.node_count > 1, "the certificate needs connectivity")
    expect(proof["kind"] in CHECKERS, "the certificate is of an unknown kind")
    check_scale(problem, proof["scale"])
    return as_weight(problem, CHECKERS[proof["kind"]](problem, proof, answer), proof["scale"])
