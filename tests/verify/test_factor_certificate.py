"""The checker must reject whatever is wrong."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

import nx_csdp
from tests.oracles import plain_milp, random_case, random_matrix

GROUP = np.arange(20) // 5
MATRIX = random_matrix(20, 0, 30) + 100 * (GROUP[:, None] == GROUP)
REQUEST = {"degrees": 3, "connected": False}


@pytest.fixture(scope="module")
def solution():
    solution = nx_csdp.solve(MATRIX, **REQUEST)
    assert len(solution._certificate["blossoms"]) >= 2
    return solution


def assert_rejected(solution, fault, matrix=MATRIX, **request):
    with pytest.raises(ValueError, match=f"verification failed: .*{fault}"):
        nx_csdp.verify(solution, matrix, **{**REQUEST, **request})


@pytest.mark.parametrize(
    ("field", "corrupt", "fault"),
    [
        ("edges", lambda edges: np.vstack([edges[1:], [0, 19]]), "wrong degree"),
        ("edges", lambda edges: np.vstack([edges[1:], edges[1, ::-1]]), "repeats"),
        ("edges", lambda edges: edges + 1, "unknown node"),
        ("edges", lambda edges: np.vstack([edges[1:], [0, 0]]), "graph lacks"),
        ("edges", lambda edges: edges / 1, "no array"),
        ("weight", lambda weight: weight + 1, "edges weigh"),
        ("bound", lambda bound: bound - 1, "better than the bound"),
        ("bound", lambda bound: bound + 1, "gap"),
        ("gap", lambda _: 0.1, "gap"),
        ("status", lambda _: "feasible", "status"),
    ],
)
def test_a_corrupted_solution(solution, field, corrupt, fault):
    assert_rejected(replace(solution, **{field: corrupt(getattr(solution, field))}), fault)


@pytest.mark.parametrize(
    ("field", "place", "value", "fault"),
    [
        ("node_dual", 3, 0, "proves only"),
        ("node_dual", 3, 2**62, "too large"),
        ("position", 0, 99, "unknown node"),
        ("blossoms", (0, 2), -2, "malformed"),
        ("blossoms", (0, 2), 2**40, "proves only"),
        ("blossoms", (slice(None), 2), 0, "proves only"),
        ("blossoms", (0, 3), 20, "too large"),
        ("blossoms", (0, slice(3, 5)), 0, "pivot"),
        ("blossoms", (slice(0, 2), slice(0, 2)), [[0, 19], [1, 20]], "cross|pivot"),
        ("count_dual", None, 2, "not fixed"),
        ("scale", None, 3.0, "scale"),
        ("scale", None, -(2.0**60), "too fine"),
    ],
)
def test_a_corrupted_certificate(solution, field, place, value, fault):
    certificate = deepcopy(solution._certificate)
    if place is None:
        certificate[field] = value
    else:
        certificate[field][place] = value
    assert_rejected(replace(solution, _certificate=certificate), f"({fault})")


def test_every_edge_is_priced(solution):
    for u, v in np.argwhere(np.triu(solution.to_scipy_sparse().toarray() == 0, 1)):
        matrix = MATRIX.copy()
        matrix[u, v] = matrix[v, u] = 1000
        assert_rejected(solution, "proves only", matrix)


def test_another_request_is_not_met(solution):
    assert_rejected(solution, "not connected", connected=True)
    assert_rejected(solution, "scale", maximize=False)
    assert_rejected(solution, "required", required=np.argwhere(np.triu(MATRIX, 1)))
    assert_rejected(solution, "30 edges", degrees=None, num_edges=29)
    assert_rejected(solution, "proves only", degrees=None, max_degree=4)
    assert_rejected(nx_csdp.solve(MATRIX, 3), "bridge", connected=True, edge_connectivity=2)


def test_no_certificate_passes_for_a_worse_factor(seeds):
    """Solve with some weights changed, then claim the answer for the true ones."""
    rejected = 0
    for seed in seeds(150):
        case = random_case(seed, 12, connected=False, constraints=True)
        optimum, rng, changed = plain_milp(case), np.random.default_rng(seed), case.graph.copy()
        if optimum is None:
            continue
        for *_, data in changed.edges(data=True):
            data["weight"] += int(rng.integers(-9, 10) * (rng.random() < 0.2))
        claim = nx_csdp.solve(changed, **case.request)
        weight = case.weigh(claim.edges.tolist())
        if weight != optimum:
            with pytest.raises(ValueError, match="proves only"):
                nx_csdp.verify(
                    replace(claim, weight=weight, bound=weight), case.graph, **case.request
                )
            rejected += 1
    assert rejected


def test_a_forgotten_objective_is_named():
    W = [[0, 9, 1, 8], [9, 0, 7, 2], [1, 7, 0, 6], [8, 2, 6, 0]]
    solution = nx_csdp.solve(W, 1, connected=False, maximize=False)
    with pytest.raises(ValueError, match="is for maximize=False"):
        nx_csdp.verify(solution, W, 1, connected=False)
