"""A seeded slice of the cross product of all requests, against enumeration."""

from tests import combinations


def test_combined_requests_match_enumeration(seeds):
    outcomes = set(map(combinations.check, seeds(400)))
    assert {
        "ends: factor",
        "max_components: infeasible",
        "max_components: tree",
        "node_connectivity: branches",
    } <= outcomes
