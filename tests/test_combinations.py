"""A seeded slice of the cross product of all requests, against enumeration."""

from tests import choices, combinations


def test_combined_requests_match_enumeration(seeds):
    outcomes = set(map(combinations.check, seeds(400)))
    assert {
        "ends: factor",
        "max_components: infeasible",
        "max_components: tree",
        "node_connectivity: duals",
    } <= outcomes


def test_optional_nodes_match_enumeration(seeds):
    outcomes = set(map(choices.check, seeds(150)))
    rules = "connected", "ends", "max_components", "edge_connectivity", "node_connectivity"
    assert {"ends: infeasible", *(f"{rule}: some left out" for rule in rules)} <= outcomes
