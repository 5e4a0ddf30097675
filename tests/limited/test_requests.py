"""Requests with limits, against enumeration and a plain integer programme."""

import pickle
import pickletools
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, identity, kron

import nx_csdp
from nx_csdp import Bipartite, DegreeLimit, EdgeLimit, NodeLimit
from tests import datasets, sums
from tests.limited import rivals

ONE_ROW_EACH = {"min_degree": (0, 1), "connected": False}


def solved(data, **request):
    solution = nx_csdp.solve(data, **request)
    nx_csdp.verify(solution, data, **request)
    assert solution.certified
    return solution


def test_the_first_order_method_makes_no_false_claim():
    assert "optimal by duals" in {sums.check_roughly_first(seed) for seed in range(30, 60)}


def test_random_requests_agree_with_every_subgraph():
    outcomes = {sums.check(seed) for seed in range(30)}
    assert {"optimal by duals", "optimal by relaxed", "infeasible"} <= outcomes


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(300491, id="a penalty too large for a multiplier"),
        pytest.param(300647, id="a banned node with a least degree"),
        pytest.param(312083, id="a banned node that is kept with no edge"),
        pytest.param(314470, id="a node that no arc may enter"),
        pytest.param(319969, id="clusters in a graph with no edge"),
        pytest.param(324623, id="rooted cuts in a pool with no edge"),
        pytest.param(329737, id="a region whose arcs have even degrees"),
        pytest.param(515681, id="a held edge whose row is written by degrees"),
        pytest.param(821910, id="a penalty far above the weights"),
        pytest.param(1000034, id="a bound at multipliers that are all 0"),
        pytest.param(1000182, id="a banned node in a set to be spanned"),
        pytest.param(301439, id="a side question that is impossible"),
    ],
)
def test_rare_requests_are_proved(seed):
    assert sums.check(seed).startswith("optimal")


def test_a_closed_route_that_only_limits_rule_out_names_them():
    limit = nx_csdp.EdgeLimit(max=-1)
    with pytest.raises(nx_csdp.InfeasibleError, match=r"limits\[0\]"):
        nx_csdp.solve(nx.path_graph(2), ends=(1, 1), optional=True, limits=[limit])


def test_limits_choose_among_parallel_edges():
    assert {"optimal", "infeasible"} <= {rivals.check(seed) for seed in range(15)}


def test_two_columns_share_their_row():
    same_row = DegreeLimit([[1, -1, 0]] * 3, at="rows", min=0, max=0)
    scores = Bipartite([[9, 1, 5], [2, 8, 4], [5, 6, 1]])
    solution = solved(scores, **ONE_ROW_EACH, max_degree=(2, 1), limits=[same_row])
    assert (solution.weight, solution.status) == (16, "optimal")
    assert solution.usage == [{0: 0, 1: 0, 2: 0}]


@pytest.mark.parametrize("budget", [12, 16, 22])
def test_the_lightest_tree_within_a_budget(budget):
    G, rng = nx.complete_graph(5), np.random.default_rng(0)
    for _, _, data in G.edges(data=True):
        data.update(
            weight=(weight := int(rng.integers(1, 10))), price=int(11 - weight - rng.integers(2))
        )
    trees = [
        T
        for edges in combinations(G.edges, 4)
        if nx.is_tree(T := G.edge_subgraph(edges)) and len(T) == 5
    ]
    best = min(T.size("weight") for T in trees if T.size("price") <= budget)
    H = nx.connected_degree_subgraph(G, maximize=False, limits=[EdgeLimit("price", max=budget)])
    assert (H.size("weight"), H.graph["csdp_status"]) == (best, "optimal")
    assert H.size("price") <= budget


def test_courses_run_with_three_or_four_students_or_not_at_all():
    liking = np.random.default_rng(1).integers(20, size=(4, 7))
    best = max(
        liking[list(courses), range(7)].sum()
        for courses in product(range(4), repeat=7)
        if set(np.bincount(courses)) <= {0, 3, 4}
    )
    degrees = {"min_degree": (3, 1), "max_degree": (4, 1), "connected": False}
    solution = solved(Bipartite(liking), **degrees, optional=(True, None))
    assert (solution.weight, solution.status, solution.usage) == (best, "optimal", None)


def best_reviews(scores, *more):
    rows, columns = scores.shape
    at_rows, at_columns = (
        kron(identity(rows), np.ones((1, columns))),
        kron(np.ones((1, rows)), identity(columns)),
    )
    degrees = LinearConstraint(at_rows, 0, 4), LinearConstraint(at_columns, 3, 3)
    given = {
        "integrality": np.ones(scores.size),
        "bounds": Bounds(0, 1),
        "options": {"mip_rel_gap": 0},
    }
    return -milp(-scores.ravel(), constraints=[*degrees, *more], **given).fun


@pytest.mark.parametrize("source", ["random", "midl"])
@pytest.mark.parametrize("kind", ["institutions", "floor"])
def test_reviewers_agree_with_a_plain_programme(source, kind):
    scores = np.random.default_rng(2).random((12, 14))
    path = datasets.DATA / "reviewers" / "midl_scores.npy"
    if source == "midl":
        scores = np.load(path) if path.exists() else pytest.skip(datasets.ABSENT)
    degrees = {"min_degree": (0, 3), "max_degree": (4, 3), "connected": False}
    plain = nx_csdp.solve(Bipartite(scores), **degrees)
    (row, column) = np.indices(scores.shape).reshape(2, -1)
    if kind == "institutions":
        institution = np.arange(len(scores)) % 5
        limit = DegreeLimit(by=institution, at="columns", max=1)
        rows = LinearConstraint(
            coo_array((0 * row + 1, (5 * column + institution[row], np.arange(scores.size)))), 0, 1
        )
    else:
        totals = np.bincount(plain.edges[:, 1], scores[tuple(plain.edges.T)])
        room = np.sort(scores, axis=0)[-3:].sum(axis=0) - totals
        floor = (totals.min() if source == "midl" else totals * (room == room.max())) + 0.02
        limit = DegreeLimit("weight", at="columns", min=floor)
        rows = LinearConstraint(
            coo_array((scores.ravel(), (column, np.arange(scores.size)))), floor
        )
    solution = solved(Bipartite(scores), **degrees, limits=[limit])
    assert solution.status == "optimal"
    assert solution.weight == pytest.approx(best_reviews(scores, rows), rel=1e-8)
    assert solution.weight < plain.weight


def test_one_shift_a_day_in_a_table():
    shifts = pd.DataFrame(
        [
            ("ann", "mon am", "mon", 5),
            ("ann", "mon pm", "mon", 6),
            ("bo", "mon am", "mon", 3),
            ("bo", "mon pm", "mon", 1),
        ],
        columns=["source", "target", "day", "weight"],
    )
    caps = {"mon am": 1, "mon pm": 1}
    solution = solved(
        shifts, max_degree=caps, connected=False, limits=[EdgeLimit(by=["source", "day"], max=1)]
    )
    assert shifts.weight.iloc[solution.edge_ids].tolist() in ([6, 3], [3, 6])
    assert solution.usage == [{("ann", "mon"): 1, ("bo", "mon"): 1}]


def test_tenths_add_up_but_whole_amounts_are_exact():
    G = nx.Graph([(0, 1, {"a": 0.1, "b": 10**12}), (2, 3, {"a": 0.2, "b": 1})])
    assert solved(G, connected=False, limits=[EdgeLimit("a", max=0.3)]).weight == 2
    assert solved(G, connected=False, limits=[EdgeLimit("b", max=10**12)]).weight == 1


def test_a_penalty_shows_which_nodes_need_more_ports():
    G = nx.star_graph(3)
    nx.set_node_attributes(G, 2, "ports")
    solution = solved(G, maximize=False, limits=[DegreeLimit(max="ports", penalty=100)])
    assert (solution.weight, solution.usage) == (103, [{0: 3, 1: 1, 2: 1, 3: 1}])


def test_the_unconnected_graph_functions_take_limits_and_steering():
    G, limits = nx.les_miserables_graph(), [EdgeLimit(max=5)]
    H = nx.max_weight_degree_subgraph(G, max_degree=2, limits=limits, time_limit=60, seed=1)
    assert H.size("weight") == nx_csdp.solve(G, max_degree=2, num_edges=5, connected=False).weight
    nx_csdp.verify(H, G, max_degree=2, connected=False, limits=limits)


def test_a_callback_sees_only_answers_within_the_limits():
    points, seen = nx_csdp.Points(np.random.default_rng(0).random((12, 2))), []
    request = {"ends": (0, 0), "optional": True, "node_weight": 1, "objective": "nodes"}
    request["limits"] = [EdgeLimit("weight", max=2)]
    assert nx_csdp.solve(points, **request, callback=seen.append).weight == seen[-1].weight
    for solution in seen:
        nx_csdp.verify(solution, points, **request)


def test_an_impossible_request_names_the_limit_and_the_group():
    G = nx.path_graph("abcd")
    district = {"a": "north", "b": "centre", "c": "centre", "d": "south"}
    limits = [EdgeLimit(max=9), NodeLimit(by=district, max=1)]
    with pytest.raises(nx_csdp.InfeasibleError, match=r"limits\[1\] = NodeLimit.* group 'centre'"):
        nx_csdp.solve(G, terminals=["a", "d"], maximize=False, limits=limits)


@pytest.mark.parametrize("most", [2, 9])
def test_a_pickle_names_no_private_class(most):
    G, limits = nx.petersen_graph(), [EdgeLimit(max=most)]
    stored = pickle.dumps(nx_csdp.solve(G, max_degree=1, connected=False, limits=limits))
    assert not any("nx_csdp._" in str(word) for _, word, _ in pickletools.genops(stored))
    assert pickle.loads(stored).usage == [{None: min(most, 5)}]
    nx_csdp.verify(pickle.loads(stored), G, max_degree=1, connected=False, limits=limits)


SQUARE, SIDES = np.ones((3, 3)), Bipartite(np.ones((2, 3)))
PRICED = nx.Graph([(0, 1, {"price": 1}), (1, 2, {"day": "mon"})])


@pytest.mark.parametrize(
    ("data", "limit", "words"),
    [
        (PRICED, EdgeLimit("price", max=1), r"edge \(1, 2\) has no amount"),
        (PRICED, EdgeLimit("cost", max=1), "no edge has the attribute 'cost'; those present are"),
        (PRICED, EdgeLimit(by="day", max={"tue": 1}), "the group 'tue', which the input lacks"),
        (PRICED, EdgeLimit(by={"x": [(0, 2)]}, max=1), r"edge \(0, 2\) is absent"),
        (PRICED, NodeLimit(by="district", max=1), "no node has the attribute 'district'"),
        (PRICED, NodeLimit({0: 1}, max=1), "node 1 has no amount"),
        (PRICED, DegreeLimit(min={1: 3}, max=2), "min is 3 for node 1, above its max of 2"),
        (PRICED, DegreeLimit(max=2, at="rows"), "at is only for a Bipartite"),
        (SQUARE, EdgeLimit(min=2, max=1), "min is 2, above its max of 1"),
        (SQUARE, EdgeLimit(max=np.nan), "max is nan"),
        (SQUARE, EdgeLimit(max=1, penalty=-1), "penalty must be from 0"),
        (
            SQUARE,
            EdgeLimit(np.ones((2, 2)), max=1),
            r"the shape \(2, 2\), but the input has \(3, 3\)",
        ),
        (SQUARE, EdgeLimit("price", max=1), "the edges of a matrix or of points have none"),
        (SQUARE, NodeLimit(by=[1, 2], max=1), "by has 2 values for 3 nodes"),
        (SQUARE, 5, "must be an EdgeLimit, DegreeLimit or NodeLimit"),
        (SIDES, DegreeLimit(max=1), 'at="rows" or at="columns"'),
        (SIDES, NodeLimit(max=1), 'at="rows" or at="columns"'),
        (nx.DiGraph(PRICED), DegreeLimit(max=1), 'at="out" or at="in"'),
    ],
)
def test_a_faulty_limit_is_named_before_any_search(data, limit, words):
    with pytest.raises((TypeError, ValueError), match=rf"limits\[0\].*{words}"):
        nx_csdp.solve(data, connected=False, limits=[limit])


@pytest.mark.parametrize("given", [{"method": "patch"}, {"num_edges": "max"}])
def test_what_is_not_offered_is_refused_by_name(given):
    with pytest.raises(ValueError, match=f"(?=.*limits).*{next(iter(given))}"):
        nx_csdp.solve(SQUARE, connected=False, limits=[EdgeLimit(max=1)], **given)
