"""Optional nodes, as a caller meets them."""

import pickle
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from tests import datasets
from tests.instances import shapes

STOPS = np.array([(0, 0), (4, 1), (9, 0), (10, 6), (1, 7), (5, 3)])
D = cdist(STOPS, STOPS, "cityblock").astype(int)


def lightest(data, options=(), **request):
    solution = nx_csdp.solve(data, maximize=False, **request, **dict(options))
    nx_csdp.verify(solution, data, maximize=False, **request)
    assert solution.certified
    return solution


def triangle(spoke):
    G = nx.cycle_graph("abc")
    nx.set_edge_attributes(G, 5, "weight")
    G.add_weighted_edges_from((corner, "centre", spoke) for corner in "abc")
    return G


@pytest.mark.parametrize(("spoke", "weight", "left_out"), [(3, 9, []), (4, 10, [3])])
def test_a_centre_is_used_only_where_it_pays(spoke, weight, left_out):
    solution = lightest(triangle(spoke), optional=["centre"])
    assert (solution.weight, solution.left_out.tolist()) == (weight, left_out)


def test_a_steiner_tree_is_lighter_than_a_spanning_one():
    assert (lightest(D, optional=[1, 3, 5]).weight, lightest(D).weight) == (17, 29)


def test_a_tour_pays_for_the_stop_that_it_skips():
    solution = lightest(D, degrees=2, optional={2: 3, 3: 20, 4: 5})
    assert (solution.weight, solution.status, type(solution.weight)) == (37, "optimal", int)
    assert solution.left_out.tolist() in ([2], [4])
    assert sorted([*solution.route(), *solution.left_out]) == list(range(6))
    assert solution.routes() == [solution.route()]
    with pytest.raises(ValueError, match="which was left out"):
        solution.route(start=int(solution.left_out[0]))


def test_a_tour_may_stay_at_its_start():
    solution = lightest(D, ends=(3, 3), optional=dict.fromkeys(range(6), 1))
    assert (solution.route(), solution.weight, solution.status) == ([3], 5, "optimal")


def test_named_ends_required_edges_and_infinite_penalties_keep_their_nodes():
    optional = {0: 0, 1: 0, 2: 0, 3: 0, 4: np.inf, 5: 0}
    solution = lightest(D, ends=(0, None), required=[(2, 3)], optional=optional)
    assert {0, 2, 3, 4} <= set(solution.route())


def test_penalties_are_taken_off_when_maximising():
    solution = nx_csdp.solve(-D, 2, optional={2: 3, 3: 20, 4: 5.5})
    assert (solution.weight, solution.left_out.tolist()) == (-37.0, [2])


def matched_or_not(costs, penalty):
    rows = len(costs)
    request = {"min_degree": (1, 0), "max_degree": 1, "connected": False}
    optional = dict.fromkeys(range(rows), penalty), ()
    solution = lightest(nx_csdp.Bipartite(costs), optional=optional, **request)
    padded = np.hstack([costs, np.full((rows, rows), penalty)])
    assert solution.weight == pytest.approx(padded[linear_sum_assignment(padded)].sum())
    assert sorted([*solution.left_out[0], *solution.edges[:, 0]]) == list(range(rows))
    assert 0 < len(solution.left_out[0]) < rows


def test_opting_out_of_a_matching_equals_a_padded_assignment():
    matched_or_not(np.random.default_rng(0).random((60, 50)), 0.03)


def test_lalonde_s_treated_get_a_control_or_pay():
    if not datasets.table("lalonde.csv"):
        pytest.skip(datasets.ABSENT)
    people = pd.read_csv(datasets.DATA / "lalonde.csv")
    traits = people[["age", "educ", "married", "nodegree", "re74", "re75"]]
    traits, treated = traits / traits.std(), people["treat"] == 1
    matched_or_not(cdist(traits[treated], traits[~treated]), 0.5)


def test_results_hold_only_the_nodes_kept():
    G = triangle(4)
    H = nx.connected_degree_subgraph(G, optional=["centre"], maximize=False)
    assert (list(H), list(G)) == (list("abc"), [*"abc", "centre"])
    assert nx_csdp.verify(H, G, optional=["centre"], maximize=False) == 10
    solution = pickle.loads(pickle.dumps(lightest(G, optional=["centre"])))
    assert list(solution.to_networkx()) == solution.to_igraph().vs["name"] == list("abc")
    assert "4 nodes, 1 left out, 2 edges" in repr(solution)
    assert list(nx.min_weight_degree_subgraph(G, 2, optional=G.nodes)) == []
    assert len(lightest(G).left_out) == 0


def test_the_most_edges_with_opt_outs():
    request = {"degrees": 1, "num_edges": "max", "connected": False}
    solution = lightest(D[:5, :5], optional={0: 1, 4: 2}, **request)
    assert (len(solution.edges), solution.weight, solution.left_out.tolist()) == (2, 14, [4])


@pytest.mark.parametrize(
    ("optional", "error", "message"),
    [
        ([9], ValueError, "optional names 9, which is not a node"),
        ({1: "much"}, TypeError, "node 1 has the penalty 'much'"),
        ({1: None}, TypeError, "node 1 has the penalty None"),
        ({1: np.nan}, ValueError, "node 1 has the penalty nan"),
        ({1: -2}, ValueError, "node 1 has the penalty -2"),
        ({1: 2**60}, ValueError, "below 2..53"),
        (STOPS[:, 0] > 3, TypeError, "not a mask"),
        (pd.Series(STOPS[:, 0] > 3), TypeError, "not a mask"),
        (3, TypeError, "a collection of nodes"),
        ("prize", TypeError, "a collection of nodes"),
    ],
)
def test_bad_values_are_named(optional, error, message):
    with pytest.raises(error, match=message):
        nx_csdp.solve(D, 2, optional=optional)


@pytest.mark.parametrize(
    ("request_", "other"),
    [
        ({"degrees": 3, "num_edges": "max", "connected": False}, "connected=False"),
        ({"degrees": 2, "method": "patch"}, "patch"),
    ],
)
def test_a_refusal_names_both_arguments(request_, other):
    with pytest.raises(ValueError, match=f"{other}.*optional"):
        nx_csdp.solve(D, optional=[1], **request_)


def test_nodes_that_nothing_joins_are_named():
    G = nx.Graph(["ab", "bc", "de"])
    with pytest.raises(nx_csdp.InfeasibleError, match="make these optional too: 'e'"):
        nx_csdp.solve(G, optional=["b", "d"])
    assert lightest(G, optional=["b", "d", "e"]).left_out.tolist() == [3, 4]


def test_with_no_time_the_answer_is_no_worse_than_initial():
    rng = np.random.default_rng(0)
    points, request = nx_csdp.Points(rng.random((40, 2))), {"degrees": 2}
    request["optional"] = pd.Series(rng.random(40) / 4)
    best = lightest(points, {"method": "exact"}, **request)
    assert best.status == "optimal"
    assert lightest(points, {"time_limit": 0, "initial": best}, **request).weight <= best.weight


def test_a_huge_penalty_blurs_no_other_weight():
    solution = lightest(D / 7, optional={0: 1e30, 1: 0, 3: 0, 5: 0})
    assert (solution.status, solution.weight) == ("optimal", pytest.approx(17 / 7))


@pytest.mark.parametrize("name", ["b18.stp", "c08.stp", "K100.stp", "P200.stp"])
def test_published_optima_are_proved(name):
    optima = {row["file"]: int(row["optimum"]) for row in datasets.table("steiner/optima.csv")}
    if not optima:
        pytest.skip(datasets.ABSENT)
    G, optional = datasets.steiner(name)
    solution = lightest(G, {"method": "exact"}, optional=optional)
    assert (solution.weight, solution.status) == (optima[name], "optimal")


def test_an_optimum_that_weighs_nothing_is_proved():
    """It leaves no tolerance for the rounding of duals."""
    request = {"max_degree": 2, "edge_connectivity": 4, "optional": {0: 0, 1: 1}}
    solution = nx_csdp.solve([[0, 3.625], [3.625, 0]], **request, method="exact")
    assert (solution.weight, solution.status) == (0, "optimal")


def test_the_first_answer_on_a_graph_with_bridges_keeps_its_core():
    G = nx.cycle_graph(30)
    G.add_edges_from((node, 30 + node) for node in range(30))
    solution = lightest(G, {"time_limit": 0}, edge_connectivity=2, optional=set(G) - {0, 12})
    assert solution.left_out.tolist() == list(range(30, 60))


def test_the_first_tree_of_few_edges_is_the_lightest_stretch_of_a_path():
    weights = np.random.default_rng(1).integers(1, 100, 80)
    G = nx.Graph((node, node + 1, {"weight": weight}) for node, weight in enumerate(weights))
    solution = lightest(G, {"time_limit": 0}, num_edges=9, optional=G.nodes)
    assert solution.weight == np.convolve(weights, np.ones(9), "valid").min()


def test_a_node_that_must_stay_with_a_cap_below_the_connectivity_is_named():
    request = {"edge_connectivity": 3, "required": [(0, 1), (1, 3)], "optional": range(6)}
    with pytest.raises(nx_csdp.InfeasibleError, match="needs degree 3") as caught:
        nx_csdp.solve(np.ones((6, 6)), max_degree={0: 1, 3: 2}, **request, maximize=False)
    assert caught.value.nodes == (0, 3)


def test_a_proof_needs_dear_edges_where_each_node_s_cheapest_are_free():
    W = [[0, 0, 1, 0], [1, 0, 2, 4], [1, 0, 0, 0], [0, 1, 1, 0]]
    solution = lightest(W, ends=(None, 2), directed=True, optional={2: 0.5, 3: 0})
    assert (solution.weight, solution.status) == (2, "optimal")


@pytest.mark.parametrize("noise", [1e-13, 1e-9])
def test_a_tour_of_nearly_equal_points_is_proved(noise):
    rng = np.random.default_rng(1)
    sites = rng.random((4, 2))
    points = nx_csdp.Points(np.repeat(sites, 8, axis=0) + noise * rng.random((32, 2)))
    solution = lightest(points, {"method": "exact"}, degrees=2, optional=[0, 9])
    tours = np.array([[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]])
    shortest = cdist(sites, sites)[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()
    assert (solution.weight, solution.status) == (pytest.approx(shortest), "optimal")


def test_the_first_answer_in_a_few_cycles_is_as_good_as_with_no_optional_node():
    points = shapes.WEIGHTS["clustered"](150, np.random.default_rng(1))
    first = partial(lightest, points, {"max_gap": 1}, degrees=2, max_components=3)
    assert first(optional={0: 10}).weight < 1.05 * first().weight
