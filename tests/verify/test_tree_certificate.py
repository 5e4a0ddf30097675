"""The checker of the tree bound must reject whatever claims too much."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import nx_csdp
from nx_csdp._verify.tree import least_cost
from tests.connect.parts import problem_of
from tests.instances import inputs

MATRIX = inputs.dense("clustered", 100)[0] // 100
REQUESTS = [
    {"degrees": 2},
    {"max_degree": 2},
    {"max_degree": 3, "num_edges": 99, "required": [(0, 1), (0, 2)]},
    {"edge_connectivity": 2},
]


def solve(request, sign=1):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("nx_csdp._connect.loop.BranchAndBound.exhausted", True)
        patch.setattr("nx_csdp._connect.loop.CompleteSearch.exhausted", True)
        patch.setattr("nx_csdp._connect.loop.OPERATORS", ())
        solution = nx_csdp.solve(sign * MATRIX, **request, maximize=sign < 0)
    assert (solution.certified, solution._proof["kind"]) == (True, "tree")
    return pickle.loads(pickle.dumps(solution))


@pytest.fixture(scope="module")
def tour():
    return solve({"degrees": 2})


def assert_rejected(solution, fault, matrix=MATRIX, **request):
    with pytest.raises(ValueError, match=f"verification failed: .*{fault}"):
        nx_csdp.verify(solution, matrix, **{"degrees": 2, "maximize": False, **request})


def claiming(solution, bound):
    gap = abs(solution.weight - bound) / max(abs(solution.weight), abs(bound))
    return replace(solution, bound=bound, gap=gap, status="feasible" if gap else "optimal")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("request_", REQUESTS, ids=str)
def test_a_bound_one_unit_tighter_is_rejected(request_, sign):
    solution, request = solve(request_, sign), {"degrees": None, **request_, "maximize": sign < 0}
    nx_csdp.verify(solution, sign * MATRIX, **request)
    nx_csdp.verify(claiming(solution, solution.bound - sign), sign * MATRIX, **request)
    fault = "proves only" if solution.gap else "better than the bound"
    assert_rejected(claiming(solution, solution.bound + sign), fault, sign * MATRIX, **request)


def test_the_factors_bound_cannot_be_tightened_either():
    solution = nx_csdp.solve(MATRIX, 2, maximize=False, method="patch")
    assert (solution.certified, solution._proof) == (True, None)
    assert_rejected(claiming(solution, solution.bound + 1), "proves only")


@pytest.mark.parametrize(
    ("field", "corrupt", "fault"),
    [
        ("node_price", lambda price: 0 * price, "proves only"),
        ("node_price", lambda price: price[::-1], "proves only"),
        ("node_price", lambda price: price[1:], "malformed"),
        ("node_price", lambda price: price / 1, "malformed"),
        ("node_price", lambda price: price + 2**62, "too large"),
        ("edge_price", lambda price: price + 2**40, "proves only"),
        ("edge_price", lambda _: -(2**70), "too large"),
        ("scale", lambda scale: scale / 2, "proves only"),
        ("scale", lambda scale: -scale, "scale"),
        ("kind", lambda _: "oath", "unknown kind"),
    ],
)
def test_a_corrupted_certificate(tour, field, corrupt, fault):
    proof = {**tour._proof, field: corrupt(tour._proof[field])}
    assert_rejected(replace(tour, _proof=proof), fault)


def test_a_missing_certificate(tour):
    assert_rejected(replace(tour, _proof=None), "proves only")


def test_a_cheaper_link_that_leaves_the_factor_as_it_is(tour):
    """Only the tree's checker can see this edge, so it must look at every pair."""
    outside = np.triu(tour.to_scipy_sparse().toarray() == 0, 1)
    dual, scale = tour._certificate["node_dual"], tour._certificate["scale"]
    floor = np.add.outer(dual, dual) / (2 * scale)
    u, v = np.unravel_index(((MATRIX - floor) * outside).argmax(), MATRIX.shape)
    matrix = MATRIX.copy()
    matrix[u, v] = matrix[v, u] = floor[u, v] + MATRIX.mean() // 4
    nx_csdp.verify(replace(tour, certified=False), matrix, 2, maximize=False)
    assert_rejected(tour, "proves only", matrix)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_that_of_a_minimum_spanning_tree_whatever_tree_it_starts_from(seed):
    """Some nodes have prices as low as a leaf's, and the first trees have leaves of both kinds."""
    rng, count = np.random.default_rng(seed), len(MATRIX)
    problem = problem_of(MATRIX, min_degree=1)
    price = rng.integers(50, size=count) - 10**6 * (rng.random(count) < 0.3)
    proof = {"scale": 1.0, "node_price": price, "edge_price": -200}
    reduced = 2 * MATRIX - price[:, None] - price + 200
    best = minimum_spanning_tree(np.triu(reduced, 1))
    lowest = int(best.sum()) + price.sum() + np.minimum(price, 0).sum() * (count - 2)
    for noise in (0, 0.3, 30):
        first = minimum_spanning_tree(np.triu(reduced + noise * rng.permutation(MATRIX), 1))
        found = least_cost(problem, proof, np.column_stack(first.nonzero()).astype(np.int64))
        assert found == lowest - 200 * (count * (count - 1) // 2)
