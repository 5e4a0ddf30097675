"""A seeded slice of the cross product of all requests, against enumeration."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import nx_csdp
from tests import choices, combinations


def test_combined_requests_match_enumeration(seeds):
    outcomes = set(map(combinations.check, seeds(400)))
    assert {
        "ends: factor",
        "max_components: infeasible",
        "max_components: 1-trees",
        "node_connectivity: duals",
    } <= outcomes


def test_the_tree_bound_proves_a_forest_of_few_components():
    """Cases that can be enumerated are proved by branching before that bound starts."""
    X, request = np.random.default_rng(0).random((200, 2)), {"max_components": 4, "maximize": False}
    found = nx_csdp.solve(cdist(X, X), **request)
    nx_csdp.verify(found, cdist(X, X), **request)
    assert (found.status, found._proof["kind"]) == ("optimal", "tree")
    assert found.weight == pytest.approx(
        np.sort(minimum_spanning_tree(cdist(X, X)).data)[:-3].sum()
    )


def test_optional_nodes_match_enumeration(seeds):
    outcomes = set(map(choices.check, seeds(150)))
    rules = "connected", "ends", "max_components", "edge_connectivity", "node_connectivity"
    assert {"ends: infeasible", *(f"{rule}: some left out" for rule in rules)} <= outcomes
