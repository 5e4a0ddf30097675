"""Weights that no 64-bit scale resolves: floats far apart, and integers of any size."""

import pickle
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._factor.exact import exact_factor
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.checks import checked
from tests import huge
from tests.oracles import matrix_case, plain_milp, random_case, random_matrix
from tests.problems import read_problem

WEIGHTS = {
    "spread": lambda rng: rng.choice([-1, 1]) * 10 ** rng.uniform(-7, 8),
    "outliers": lambda rng: rng.choice([0.1, 0.1, 0.1, 1e14, -1e14]) * rng.randint(1, 3),
    "extreme": lambda rng: rng.choice([-1, 1]) * 10 ** rng.uniform(-300, 280),
    "offset": lambda rng: 2**60 + rng.randint(0, 9),
    "ranked": lambda rng: sum(rng.randint(-1, 1) * 10 ** (20 * rank) for rank in range(3)),
    "long": lambda rng: rng.getrandbits(200) - 2**199,
    "beyond floats": lambda rng: rng.randint(-2, 2) * 10**400 + rng.randint(0, 9),
}


def reweighted(case, kind, seed):
    rng = Random(seed)
    for *_, data in case.graph.edges(data=True):
        data["weight"] = WEIGHTS[kind](rng)
    return case


def exact_weight(case, edges):
    return sum(Fraction(case.graph.edges[edge]["weight"]) for edge in edges)


def enumerated(case):
    """The optimum as a fraction, or None."""
    edges, (lower, upper) = list(case.graph.edges), case.degree_range()
    subsets = np.arange(2 ** len(edges))[:, None] >> np.arange(len(edges)) & 1
    ends = np.array(edges, dtype=int).reshape(-1, 2, 1)
    degrees = subsets @ (ends == np.arange(len(case.graph))).sum(axis=1)
    fitting = subsets[((lower <= degrees) & (degrees <= upper)).all(axis=1)]
    weights = np.array([exact_weight(case, [edge]) * 2**1100 for edge in edges], dtype=object)
    totals = fitting.astype(object) @ np.array([int(weight) for weight in weights], dtype=object)
    for at in np.argsort(-totals if case.request["maximize"] else totals):
        if case.allows([edge for edge, taken in zip(edges, fitting[at], strict=True) if taken]):
            return Fraction(totals[at], 2**1100)
    return None


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("connected", [False, True])
def test_against_enumeration(seeds, kind, connected):
    for seed in seeds(5):
        case = reweighted(random_case(seed, 6, connected, constraints=seed % 3), kind, seed)
        if (optimum := enumerated(case)) is None:
            continue
        solution = nx_csdp.solve(case.graph, **case.request)
        edges = solution.edges.tolist()
        assert exact_weight(case, edges) == optimum, seed
        assert solution.status == "optimal", seed
        nx_csdp.verify(solution, case.graph, **case.request)


@pytest.mark.parametrize("kind", ["offset", "ranked", "long"])
def test_layers_hold_where_blossoms_nest(seeds, kind):
    """A multiple of small weights outranks the rest, so their optimum must be kept."""
    for seed in seeds(5):
        case = random_case(seed, 30, connected=False, constraints=seed % 3)
        if (optimum := plain_milp(case)) is None:
            continue
        G = reweighted(deepcopy(case), kind, seed).graph
        for u, v, weight in case.graph.edges(data="weight"):
            G[u][v]["weight"] += weight * 7**80
        solution = nx_csdp.solve(G, **case.request)
        assert case.weigh(solution.edges.tolist()) == optimum
        assert nx_csdp.verify(solution, G, **case.request) == solution.weight


@pytest.mark.parametrize("kind", ["offset", "ranked", "long"])
def test_matchings_weigh_what_networkx_finds(kind):
    G, rng = nx.gnm_random_graph(60, 200, seed=0), Random(0)
    nx.set_edge_attributes(G, {edge: WEIGHTS[kind](rng) for edge in G.edges}, "weight")
    expected = sum(G.edges[edge]["weight"] for edge in nx.max_weight_matching(G))
    assert nx_csdp.solve(G, max_degree=1, connected=False).weight == expected


@pytest.mark.parametrize("middle", [2000, 1e14, 1e200])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_path_whose_best_edge_cannot_be_used(middle, sign):
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, sign * 0.1), (1, 2, sign * middle), (2, 3, sign * 0.1)])
    request = {"degrees": 1, "connected": False, "maximize": sign > 0}
    solution = nx_csdp.solve(G, **request)
    assert (solution.weight, solution.status, solution.certified) == (sign * 0.2, "optimal", True)
    assert nx_csdp.verify(solution, G, **request) == pytest.approx(sign * 0.2)


def leaves_that_attract():
    """A factor may join two leaves, but no connected subgraph can."""
    small, degrees = random_matrix(12, 0), [1] * 4 + [3] * 8
    given = small * 0.001
    for u, v in combinations(range(4), 2):
        given[u, v] = given[v, u] = 1e12 * (1 + u + v)
    return small, given, degrees


def test_rewards_that_only_connecting_rules_out():
    small, given, degrees = leaves_that_attract()
    solution = nx_csdp.solve(given, degrees)
    assert solution.weight == pytest.approx(plain_milp(matrix_case(small, degrees=degrees)) / 1000)
    assert solution.status == "optimal"
    nx_csdp.verify(pickle.loads(pickle.dumps(solution)), given, degrees)


def test_an_unused_reward_is_checked_at_the_answers_own_size():
    G = nx.complete_graph(4)
    weights = [*np.sqrt([2, 3]), 1e14, *np.sqrt([5, 7, 6])]
    nx.set_edge_attributes(G, dict(zip(G.edges, map(float, weights), strict=True)), "weight")
    request = {"min_degree": 1, "max_degree": [1, 2, 2, 1]}
    solution = nx_csdp.solve(G, **request)
    assert solution.edges.tolist() == [[0, 2], [1, 2], [1, 3]]
    assert (solution.status, solution.certified) == ("optimal", True)
    assert nx_csdp.verify(solution, G, **request) > 1e14
    G[2][3]["weight"] += 1
    with pytest.raises(ValueError, match=r"proves only|ranks overlap"):
        nx_csdp.verify(solution, G, **request)


@pytest.mark.parametrize("request_", [{"degrees": 2}, {"num_edges": 11}], ids=str)
def test_ranked_penalties_that_connecting_must_pay(request_):
    group, distance = np.arange(12) // 3, random_matrix(12, 0)
    penalty = (group[:, None] != group) * (1 + random_matrix(12, 1, 4))
    optimum = plain_milp(matrix_case(10_000 * penalty + distance, **request_, maximize=False))
    G = matrix_case(distance).graph
    for u, v in G.edges:
        G[u][v]["weight"] += 10**30 * int(penalty[u, v])
    solution = nx_csdp.solve(G, **request_, maximize=False, method="exact")
    assert divmod(solution.weight, 10**30) == divmod(optimum, 10_000)
    assert solution.status == "optimal"
    nx_csdp.verify(solution, G, **request_, maximize=False)


def long_distances(count, maximize):
    """Weights of 57 bits with no ranks, and the ordinary ones that they are a multiple of."""
    points = np.random.default_rng(0).random((count, 2))
    short = np.rint(10**6 * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    short *= -1 if maximize else 1
    return short * 10**11 + short % 7, short


@pytest.mark.parametrize("maximize", [False, True])
def test_long_weights_are_searched_as_floats_up_to_max_gap(maximize, monkeypatch):
    matrix, short = long_distances(60, maximize)
    request = {"degrees": 2, "maximize": maximize}
    monkeypatch.setattr("nx_csdp._precision.wide.WideSearch.cover", None)
    solution = nx_csdp.solve(matrix, **request, max_gap=0.02)
    ordinary = nx_csdp.solve(short, **request, max_gap=0.02)
    assert solution.gap <= 0.02
    sign = -1 if maximize else 1
    assert sign * solution.bound <= sign * matrix[tuple(ordinary.edges.T)].sum()
    assert "rounded" in solution._proof["parts"]
    nx_csdp.verify(solution, matrix, **request)
    claim = replace(solution, bound=solution.weight, gap=0.0, status="optimal")
    with pytest.raises(ValueError, match="proves only"):
        nx_csdp.verify(claim, matrix, **request)


@pytest.mark.parametrize("levels", [30, 3000, 10**6])
def test_a_dense_factor_lists_only_the_edges_in_doubt(levels, seeds):
    for seed in seeds(2):
        leading, last = random_matrix(200, seed, levels), random_matrix(200, seed + 1, 10)
        request = {"connected": False, "maximize": bool(seed % 2), "required": [(0, 1)]}
        request |= [{"degrees": 3}, {"min_degree": 1, "max_degree": 2, "num_edges": 150}][seed % 2]
        step = 2**61 // levels
        solution = nx_csdp.solve(leading * step + last, **request)
        expected = nx_csdp.solve(leading * 10**4 + last, **request).weight
        assert divmod(solution.weight, step) == divmod(expected, 10**4)
        assert nx_csdp.verify(solution, leading * step + last, **request) == solution.weight


@pytest.mark.parametrize("kind", ["outliers", "offset", "ranked", "long"])
def test_an_initial_answer_is_kept_with_no_time_to_search(kind):
    G, rng = nx.complete_graph(12), Random(0)
    nx.set_edge_attributes(G, {edge: WEIGHTS[kind](rng) for edge in G.edges}, "weight")
    best = nx_csdp.solve(G, 2)
    assert nx_csdp.solve(G, 2, initial=best, time_limit=1e-9).weight == best.weight


@pytest.mark.parametrize("kind", ["outliers", "ranked", "beyond floats"])
def test_max_gap_is_a_gap_in_the_true_weights(kind, seeds):
    for seed in seeds(3):
        G, rng = nx.complete_graph(10), Random(seed)
        nx.set_edge_attributes(G, {edge: WEIGHTS[kind](rng) for edge in G.edges}, "weight")
        solution = nx_csdp.solve(G, 2, max_gap=0.05, method="exact")
        assert solution.gap <= 0.05
        nx_csdp.verify(solution, G, 2)


@pytest.mark.parametrize("size", [2**59, 2**60, 2**61, 2**62, 2**63 - 1])
def test_no_size_of_int64_overflows(size, seeds):
    for seed in seeds(2):
        rng = np.random.default_rng(seed)
        upper = np.triu(rng.choice([-1, 0, 1], (6, 6)) * (size - rng.integers(9, size=(6, 6))), 1)
        case = matrix_case(0 * upper, degrees=2, maximize=True)
        for u, v in case.graph.edges:
            case.graph[u][v]["weight"] = int(upper[u, v])
        solution = nx_csdp.solve(upper + upper.T, 2)
        assert solution.weight == solution.bound == enumerated(case)
        nx_csdp.verify(solution, upper + upper.T, 2)


def test_a_tiny_reward_beside_a_huge_one_does_not_underflow():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 1e280), (1, 2, 1e-60), (2, 3, 1e-110)])
    assert nx_csdp.solve(G, max_degree=[0, 1, 1, 1], connected=False).weight == 1e-60


B = 2**60
RANKED = np.array([[0, B + 1, B + 3, B + 2], [0, 0, 1, 2], [0, 0, 0, 1], [0, 0, 0, 0]])
RANKED += RANKED.T


@pytest.mark.parametrize(
    "data",
    [RANKED, RANKED.astype(np.uint64), sparse.csr_array(RANKED), nx.from_numpy_array(RANKED)],
    ids=lambda data: type(data).__name__,
)
def test_long_integers_in_each_form(data):
    solution = nx_csdp.solve(data, 1, connected=False)
    assert solution.weight == solution.bound == B + 5
    assert sorted(weight for *_, weight in solution.to_networkx().edges(data="weight")) == [
        2,
        B + 3,
    ]
    assert nx_csdp.verify(solution, data, 1, connected=False) == B + 5
    assert str(B + 5) in repr(solution)


def test_layers_are_checked_to_the_last_unit():
    solution, better = nx_csdp.solve(RANKED, 1, connected=False), RANKED.copy()
    better[0, 3] = better[3, 0] = B + 5
    with pytest.raises(ValueError, match="proves only"):
        nx_csdp.verify(solution, better, 1, connected=False)
    for lost in range(len(solution._certificate["layers"])):
        certificate = deepcopy(solution._certificate)
        del certificate["layers"][lost]
        with pytest.raises(ValueError, match="proves only"):
            nx_csdp.verify(replace(solution, _certificate=certificate), RANKED, 1, connected=False)


def test_a_connected_bound_on_long_integers_is_checked_to_the_last_unit():
    group = np.arange(9) // 3
    matrix = random_matrix(9, 1) + 200 * (group[:, None] != group) + B
    request = {"num_edges": 8, "maximize": False}
    solution = nx_csdp.solve(matrix, **request)
    assert solution.weight == 8 * B + plain_milp(matrix_case(matrix - B, **request))
    assert (solution.status, solution.certified) == ("optimal", True)
    assert nx_csdp.verify(solution, matrix, **request) < solution.bound
    u, v = solution.edges[0]
    matrix[u, v] = matrix[v, u] = matrix[u, v] + 1000
    claim = replace(solution, weight=solution.weight + 1000, bound=solution.bound + 1000)
    with pytest.raises(ValueError, match="proves only"):
        nx_csdp.verify(claim, matrix, **request)


def test_huge_weights_match_enumeration(seeds):
    outcomes = set(map(huge.check, seeds(60)))
    assert {"spanning: factor", "spanning: wide", "optional: wide"} <= outcomes


ASSIGNMENT = {"degrees": 1, "connected": False, "maximize": False}
TOUR = {"degrees": 2, "maximize": False}


def light_total(solution):
    return solution._edge_weights[np.abs(solution._edge_weights) < 1e6].sum()


def with_a_huge_node(count, size=1e15):
    upper = np.triu(np.random.default_rng(0).random((count, count)), 1)
    upper[:-1, -1] = size
    return upper + upper.T


@pytest.mark.parametrize("size", [1e9, 1e15, 1e18, 1e289])
def test_a_huge_cost_that_must_be_paid_hides_nothing(size):
    costs = nx_csdp.Bipartite([[0.9, 0.1, 0.5], [0.2, 0.8, 0.6], [size] * 3])
    solution = nx_csdp.solve(costs, **ASSIGNMENT)
    assert (solution.edges.tolist(), solution.status) == ([[0, 1], [1, 0], [2, 2]], "optimal")
    nx_csdp.verify(solution, costs, **ASSIGNMENT)

    W = with_a_huge_node(6, size)
    tour = nx_csdp.solve(W, **TOUR)
    best = min(W[path[:-1], path[1:]].sum() for path in permutations(range(5)))
    assert (light_total(tour), tour.status) == (pytest.approx(best), "optimal")
    assert best == pytest.approx(1.157, abs=1e-3)
    nx_csdp.verify(tour, W, **TOUR)


@pytest.mark.parametrize(
    "request_",
    [TOUR, TOUR | {"connected": False}, TOUR | {"optional": {0: 9.5}}, {"ends": (5, 5)}],
    ids=str,
)
@pytest.mark.parametrize("size", [1e12, 1e18])
def test_optimal_is_checked_to_the_last_bit(request_, size):
    """One more edge becomes worth taking, by far less than 1e-9 of the total."""
    W, request = with_a_huge_node(6, size), request_ | {"maximize": False}
    solution = nx_csdp.solve(W, **request)
    chosen = solution.edges.tolist()
    u, v = next(pair for pair in combinations(range(5), 2) if list(pair) not in chosen)
    W[u, v] = W[v, u] = -5
    assert light_total(nx_csdp.solve(W, **request)) < light_total(solution) - 1
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(solution, W, **request)


@pytest.mark.parametrize("request_", [TOUR, TOUR | {"optional": {0: 9.5}}], ids=str)
def test_a_proof_within_the_tolerance_is_not_called_optimal(request_):
    W = with_a_huge_node(6, 1e18)
    solution = nx_csdp.solve(W, **request_, max_gap=0.01)
    assert solution.status == "feasible"
    assert solution.bound < solution.weight
    assert 0 < solution.gap < 1e-9
    nx_csdp.verify(solution, W, **request_)
    claim = replace(solution, bound=solution.weight, gap=0.0, status="optimal")
    with pytest.raises(ValueError, match="proves only"):
        nx_csdp.verify(claim, W, **request_)


@pytest.mark.parametrize("request_", [TOUR, TOUR | {"optional": {0: 9.5}}], ids=str)
def test_an_initial_answer_keeps_its_light_edges_with_no_time_to_search(request_):
    W = with_a_huge_node(15, 1e18)
    best = nx_csdp.solve(W, **request_)
    hasty = nx_csdp.solve(W, **request_, initial=best, time_limit=1e-9)
    assert hasty.edges.tolist() == best.edges.tolist()
    assert (hasty.status == "optimal") == (hasty.bound == hasty.weight)
    nx_csdp.verify(hasty, W, **request_)


@pytest.mark.parametrize("request_", [TOUR, TOUR | {"optional": {0: 0.25, 9: 1e15}}], ids=str)
def test_a_split_on_unequal_huge_costs_is_checked_on_both_sides(request_):
    rng, group = np.random.default_rng(0), np.arange(12) // 4
    W = np.triu(np.where(group[:, None] == group, 1, 1e15) * (1 + rng.random((12, 12))), 1)
    W += W.T
    solution = nx_csdp.solve(W, **request_)
    assert solution.status == "optimal"
    assert len(solution._proof["parts"]["taken"]) >= 3
    nx_csdp.verify(solution, W, **request_)
    for side, other in ("none", "some"), ("some", "none"):
        parts = solution._proof["parts"]
        forged = {"kind": "wide", "parts": parts | {side: deepcopy(parts[other])}}
        with pytest.raises(ValueError, match="verification failed"):
            nx_csdp.verify(replace(solution, _proof=forged), W, **request_)


def test_a_huge_whole_penalty_is_proved_to_the_last_unit():
    W = np.rint(100 * with_a_huge_node(30, 1e13)).astype(np.int64)
    solution = nx_csdp.solve(W, **TOUR, optional={4: 10, 29: 10**15})
    expected = nx_csdp.solve(W[:-1, :-1], **TOUR, optional={4: 10}).weight
    assert (solution.weight, solution.status) == (10**15 + expected, "optimal")


def test_out_and_back_is_compared_to_the_last_bit():
    W = [[0, 1e18, 1e18], [1e18, 0, 0.5], [1e18, 0.5, 0]]
    for penalty, left_out in (0.25, [2]), (0.75, []):
        request = {"ends": (0, 0), "optional": {2: penalty}, "maximize": False}
        solution = nx_csdp.solve(W, **request)
        assert (solution.left_out.tolist(), solution.status) == (left_out, "optimal")
        nx_csdp.verify(solution, W, **request)


@pytest.mark.parametrize(("padding", "unit"), [(1, 1), (30, 1), (59, 1), (1, 1e-15), (50, 1e-15)])
def test_rows_of_huge_costs_pad_an_assignment(padding, unit):
    W = np.random.default_rng(padding).random((60, 60))
    W[:padding] = 1e15
    rows = np.arange(padding, 60)
    solution = nx_csdp.solve(nx_csdp.Bipartite(W * unit), **ASSIGNMENT)
    assert solution.edges[rows, 1].tolist() == linear_sum_assignment(W[rows])[1].tolist()
    nx_csdp.verify(solution, nx_csdp.Bipartite(W * unit), **ASSIGNMENT)


def with_an_outlier(count):
    points = np.random.default_rng(1).random((count, 2))
    points[-1] = 1e13
    # A constant on all the edges of a node changes no choice, and this one is taken off exactly.
    near = cdist(points, points)
    near[-1, :-1] = near[:-1, -1] = near[-1, :-1] - near[-1, :-1].min()
    return nx_csdp.Points(points), near


@pytest.mark.parametrize("request_", [ASSIGNMENT, TOUR | {"connected": False}, TOUR], ids=str)
def test_points_with_an_outlier(request_):
    points, near = with_an_outlier(40)
    solution = nx_csdp.solve(points, **request_)
    assert near[tuple(solution.edges.T)].sum() == pytest.approx(
        nx_csdp.solve(near, **request_).weight
    )
    assert solution.status == "optimal"
    nx_csdp.verify(solution, points, **request_)


@pytest.mark.parametrize("request_", [TOUR, TOUR | {"optional": {0: 9.5}}], ids=str)
def test_too_many_edges_to_list_still_give_a_good_answer_and_a_true_bound(request_, monkeypatch):
    monkeypatch.setattr("nx_csdp._precision.outcome.MOST_LISTED", 0)
    points, near = with_an_outlier(30)
    solution = nx_csdp.solve(points, **request_)
    assert near[tuple(solution.edges.T)].sum() < 1.05 * nx_csdp.solve(near, **request_).weight
    assert solution.status == "feasible"
    nx_csdp.verify(solution, points, **request_)


def test_a_factor_that_cannot_be_checked_exactly_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr("nx_csdp._factor.exact.MOST_IN_DOUBT", 0)
    points, _ = with_an_outlier(40)
    solution = nx_csdp.solve(points, **ASSIGNMENT)
    assert solution.status == "feasible"
    nx_csdp.verify(solution, points, **ASSIGNMENT)


def test_whole_weights_that_64_bits_hold_keep_their_factor_in_layers():
    W = np.rint(1000 * with_an_outlier(60)[1])
    W[-1, :-1] = W[:-1, -1] = 1e15
    problem = checked(read_problem(W, **TOUR))
    rounded = best_factor(problem, 1)
    exact = exact_factor(problem, 1, rounded)
    assert problem.weights.total(exact["edges"]) == problem.weights.total(rounded.edges)


@pytest.mark.parametrize("noise", [1e-4, 1e-13])
@pytest.mark.parametrize("size", [1e-9, 1, 1e4])
def test_ordinary_points_and_their_near_copies_need_no_layers(size, noise):
    rng = np.random.default_rng(0)
    points = size * (np.repeat(rng.random((100, 2)), 3, axis=0) + noise * rng.random((300, 2)))
    assert "layers" not in nx_csdp.solve(nx_csdp.Points(points), **ASSIGNMENT)._certificate


def test_served_functions_see_past_a_huge_weight():
    G = nx.from_numpy_array(with_a_huge_node(7, 1e18))
    light = nx.from_numpy_array(with_a_huge_node(7, 9))
    served = {"backend": "csdp"}
    tour = nx.approximation.traveling_salesman_problem(G, **served)
    best = nx_csdp.solve(light, **TOUR).weight
    assert nx.path_weight(light, tour, "weight") <= best + 1e-9
    tree = nx.approximation.steiner_tree(G, [0, 3, 6], **served)
    best = nx_csdp.solve(light, optional=[1, 2, 4, 5], maximize=False).weight
    assert light.edge_subgraph(tree.edges).size("weight") == pytest.approx(best)


@pytest.mark.parametrize(("huge", "unit"), [(1000.0, 2.0**-60), (99999.0, 2.0**-36)])
@pytest.mark.parametrize("request_", [{"max_degree": 3}, {"ends": (0, None)}])
def test_a_few_light_edges_among_many_equal_huge_ones(huge, unit, request_, seeds):
    """The same request in small integers has the same best answers, and no tolerance."""
    for seed in seeds(4):
        whole = np.full((80, 80), 2**28)
        whole[:6, :6] = np.random.default_rng(seed).integers(1, 2**20, (6, 6))
        whole = np.triu(whole, 1) + np.triu(whole, 1).T
        W = np.where(whole == 2**28, huge, whole * unit)
        solution = nx_csdp.solve(W, maximize=False, **request_)
        expected = nx_csdp.solve(whole, maximize=False, method="exact", **request_).weight
        assert (whole[tuple(solution.edges.T)].sum(), solution.status) == (expected, "optimal")
        nx_csdp.verify(solution, W, maximize=False, **request_)


@pytest.mark.parametrize("connected", [False, True])
def test_huge_weights_under_a_budget(connected, seeds):
    pairs, kinds = list(combinations(range(5), 2)), set()
    for seed in seeds(12):
        rng, G = np.random.default_rng(seed), nx.complete_graph(5)
        for *_, data in G.edges(data=True):
            data.update(weight=rng.choice([1e15, rng.random()]), price=int(rng.integers(1, 10)))
        subgraphs = (G.edge_subgraph(edges) for k in (3, 4) for edges in combinations(pairs, k))
        totals = [
            sum(Fraction(weight) for *_, weight in H.edges(data="weight"))
            for H in subgraphs
            if len(H) == 5 and H.size("price") <= 20 and (nx.is_connected(H) or not connected)
        ]
        if not totals:
            continue
        request = {"min_degree": 1, "connected": connected, "maximize": False}
        request["limits"] = [nx_csdp.EdgeLimit("price", max=20), nx_csdp.EdgeLimit(max=4)]
        solution = nx_csdp.solve(G, **request)
        found = sum(Fraction(G.edges[edge]["weight"]) for edge in solution.edges.tolist())
        assert (found, solution.status) == (min(totals), "optimal"), seed
        nx_csdp.verify(solution, G, **request)
        kinds.add(solution._proof["kind"])
    assert "wide" in kinds


@pytest.mark.parametrize("maximize", [False, True])
def test_an_arborescence_of_long_integers_is_exact(maximize):
    rng, G = np.random.default_rng(0), nx.complete_graph(6, nx.DiGraph)
    G.remove_edges_from(list(G.in_edges(0)))
    for *_, data in G.edges(data=True):
        data["weight"] = 10**20 * int(rng.integers(1, 3)) + int(rng.integers(50))
    best = nx.maximum_spanning_arborescence if maximize else nx.minimum_spanning_arborescence
    solution = nx_csdp.solve(G, root=0, maximize=maximize)
    nx_csdp.verify(solution, G, root=0, maximize=maximize)
    assert solution.weight == sum(weight for *_, weight in best(G).edges(data="weight"))
