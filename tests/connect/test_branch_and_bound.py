"""Branch-and-bound on 1-trees, and the checker of its certificate."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.bounds.branching import BranchAndBound
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._verify.connected import connected_bound
from tests.connect.parts import problem_of, search_of, tiny_problems
from tests.instances import inputs
from tests.oracles import random_matrix
from tests.tuned import solver

RNG = np.random.default_rng(0)
CLUSTERS = nx_csdp.Points(inputs.clustered_points(24, 4, 2, spread=30))
SMALL = {
    "tour": (inputs.dense("near", 30)[0], {"degrees": 2}),
    "tour of clusters": (CLUSTERS, {"degrees": 2}),
    "longest tour": (inputs.dense("far", 16)[0], {"degrees": 2, "maximize": True}),
    "directed tour": (RNG.integers(1000, size=(20, 20)), {"degrees": 1, "directed": True}),
    "path": (CLUSTERS, {"ends": (0, 1)}),
    "capped tree": (random_matrix(30, 0, 1000), {"max_degree": 2, "required": [(0, 1)]}),
    "range": (CLUSTERS, {"min_degree": 1, "max_degree": 3, "num_edges": 24}),
}


def run_alone(problem, start):
    search = search_of(problem)
    search.bounded.offer(start, "start")
    search.best.adopt(search.bounded)
    bound = BranchAndBound(search)
    bound.left = 1
    bound.improve(10**7)
    return search.bounded


def test_it_proves_the_optimum_from_a_poor_answer(seeds):
    """The relaxation is valid for any number of edges, so none is passed over."""
    tried = 0
    for case, problem, _ in tiny_problems(seeds(500)):
        if problem.connectivity_to_check != CONNECTED or case.optimum is None:
            continue
        request = {**case.request, "maximize": not problem.maximize}
        worst = nx_csdp.solve(np.where(np.isinf(case.matrix), -case.matrix, case.matrix), **request)
        best = run_alone(problem, worst.edges.astype(np.int32))
        assert problem.is_met_by(best.edges)
        if best.proved:
            tried += 1
            assert problem.weights.total(best.edges) == pytest.approx(case.optimum)
            proved = connected_bound(problem, best.write_proof(), best.edges)
            assert proved == pytest.approx(case.optimum, abs=1e-6)
    assert tried >= len(seeds(500)) // 10


@pytest.mark.parametrize("name", SMALL)
def test_small_requests_need_no_other_bound(name):
    data, request = SMALL[name]
    request = {"maximize": False, **request}
    solution = nx_csdp.solve(data, **request)
    assert (solution.status, solution._proof["kind"]) == ("optimal", "1-trees")
    nx_csdp.verify(pickle.loads(pickle.dumps(solution)), data, **request)
    other = solver(branching_work=0)(data, **request)
    assert other._proof["kind"] != "1-trees"
    assert solution.weight == pytest.approx(other.weight)


def test_a_full_record_leaves_the_proof_to_the_other_bounds(branched, monkeypatch):
    matrix, solution = branched
    monkeypatch.setattr("nx_csdp._connect.bounds.branching.MOST_STEPS", 2)
    other = nx_csdp.solve(matrix, 2, maximize=False)
    assert (other.weight, other.status) == (solution.weight, "optimal")
    assert other._proof["kind"] != "1-trees"


def test_costs_whose_sums_might_overflow_are_left_to_the_other_bounds():
    matrix = inputs.dense("near", 20)[0].copy()
    matrix[0, 1] = matrix[1, 0] = 2**52
    assert BranchAndBound(search_of(problem_of(matrix, 2))).kernel is None


@pytest.fixture(scope="module")
def branched():
    for seed in range(50):
        matrix = inputs.dense("near", 24, seed)[0]
        solution = nx_csdp.solve(matrix, 2, maximize=False)
        if len((solution._proof or {}).get("splits", ())) >= 5:
            return matrix, solution
    pytest.fail("no tour needed two branches")


@pytest.mark.parametrize(
    ("corrupt", "fault"),
    [
        (lambda p: {"bound": p["bound"] + int(4 * p["scale"])}, "does not reach"),
        (lambda p: {"prices": 0 * p["prices"]}, "does not reach"),
        (lambda p: {"special": -1}, "does not reach"),
        (lambda p: {"splits": np.minimum(p["splits"], 1)}, "does not reach"),
        (lambda p: {name: p[name][:-1] for name in ("prices", "splits")}, "has no leaf"),
        (lambda p: {n: np.concatenate([p[n], p[n]]) for n in ("prices", "splits")}, "too many"),
        (lambda p: {"prices": p["prices"][:, 1:]}, "malformed"),
        (lambda p: {"prices": p["prices"] / 1}, "malformed"),
        (lambda p: {"splits": p["splits"] + 24**2}, "malformed"),
        (lambda p: {"special": 24}, "malformed"),
        (lambda p: {"prices": p["prices"] - 2**60}, "too large"),
    ],
)
def test_a_corrupted_certificate(branched, corrupt, fault):
    matrix, solution = branched
    nx_csdp.verify(solution, matrix, 2, maximize=False)
    corrupted = replace(solution, _proof=solution._proof | corrupt(solution._proof))
    with pytest.raises(ValueError, match=f"verification failed: .*{fault}"):
        nx_csdp.verify(corrupted, matrix, 2, maximize=False)


def test_a_special_node_that_may_be_a_cut_node_is_rejected():
    data, request = SMALL["capped tree"]
    solution = nx_csdp.solve(data, **request, maximize=False)
    corrupted = replace(solution, _proof=solution._proof | {"special": 0})
    with pytest.raises(ValueError, match="may be a cut node"):
        nx_csdp.verify(corrupted, data, **request, maximize=False)
