"""Seeded random requests, against enumeration and a plain MILP."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests import enumeration
from tests.oracles import Case, matrix_case, plain_milp, random_case
from tests.tuned import solver


def solve_checked(case, data=None, **options):
    """The verified solution, or None for a proof of infeasibility."""
    request = case.request if data is None else case.request | {"nonedge": None}
    data = case.graph if data is None else data
    try:
        solution = nx_csdp.solve(data, **request, **options)
    except nx_csdp.InfeasibleError:
        return None
    assert case.allows(solution.edges.tolist())
    assert case.weigh(solution.edges.tolist()) == solution.weight
    nx_csdp.verify(solution, data, **request)
    return solution


def assert_optimal(solution, optimum, seed):
    found = solution and (solution.weight, solution.bound, solution.status)
    assert found == (None if optimum is None else (optimum, optimum, "optimal")), f"seed {seed}"


@pytest.mark.parametrize("kind", ["1-trees", "tree"])
def test_tiny_requests_match_enumeration(seeds, monkeypatch, kind):
    if kind == "tree":
        monkeypatch.setattr("nx_csdp._connect.loop.BranchAndBound.exhausted", True)
    proofs = Counter(map(enumeration.check, seeds(700)))
    assert {"infeasible", "factor", kind} <= proofs.keys()


def test_the_two_oracles_agree(seeds):
    for case in map(enumeration.tiny_case, seeds(30)):
        graph = matrix_case(case.matrix).graph
        graph.remove_edges_from(np.argwhere(np.isinf(case.matrix)).tolist())
        request = {**case.request, "required": case.request["required"].tolist()}
        assert plain_milp(Case(graph, request)) == case.optimum


@pytest.mark.parametrize("constraints", [False, True])
@pytest.mark.parametrize(("largest", "count"), [(14, 100), (45, 25)])
def test_factor_matches_milp(seeds, constraints, largest, count):
    for seed in seeds(count):
        case = random_case(seed, largest, False, constraints)
        assert_optimal(solve_checked(case), plain_milp(case), seed)


@pytest.mark.parametrize("constraints", [False, True])
def test_exact_matches_milp(seeds, constraints):
    for seed in seeds(60):
        case = random_case(seed, 14, True, constraints)
        assert_optimal(solve_checked(case, method="exact"), plain_milp(case), seed)


@pytest.mark.parametrize("constraints", [False, True])
def test_branch_and_cut_needs_no_heuristic_and_widens_its_pool(seeds, constraints, monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.loop.FIRST_STARTS", {})
    monkeypatch.setattr("nx_csdp._connect.loop.PRICED_STARTS", {})
    monkeypatch.setattr("nx_csdp._connect.loop.OPERATORS", ())
    monkeypatch.setattr("nx_csdp._connect.loop.TreeAscent._climb", lambda _: (n for n in ()))
    monkeypatch.setattr("nx_csdp._connect.loop.CompleteSearch._satisfy", lambda *_: None)
    monkeypatch.setattr(nx_csdp, "solve", solver(first_pool_size=1, first_quota=1))
    for seed in seeds(40):
        case = random_case(seed, 13, True, constraints)
        assert_optimal(solve_checked(case, method="exact"), plain_milp(case), seed)


@pytest.mark.parametrize("constraints", [False, True])
def test_heuristics_alone_bracket_the_optimum(seeds, constraints, monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.effort.Effort.left_for_bounds", 0)
    for seed in seeds(40):
        case = random_case(seed, 14, True, constraints)
        solution, optimum = solve_checked(case), plain_milp(case)
        assert (solution is None) == (optimum is None), f"seed {seed}"
        if solution is not None:
            low, high = sorted([solution.weight, solution.bound])
            assert low <= optimum <= high, f"seed {seed}"


@pytest.mark.parametrize("connected", [False, True])
def test_a_matrix_with_forbidden_edges_is_its_graph(seeds, connected):
    for seed in seeds(30):
        case = random_case(seed, 12 if connected else 40, connected, constraints=True)
        absent = -np.inf if case.request["maximize"] else np.inf
        matrix = nx.to_numpy_array(case.graph, nonedge=absent)
        assert_optimal(solve_checked(case, matrix, method="exact"), plain_milp(case), seed)


def test_the_random_cases_reach_nested_blossoms():
    depths = []
    for seed in range(150):
        if solution := solve_checked(random_case(seed, 30, False, False)):
            start, stop = solution._certificate["blossoms"][:, :2].T
            depths.append(
                ((start[:, None] <= start) & (stop <= stop[:, None])).sum(0).max(initial=0)
            )
    assert max(depths) >= 2
