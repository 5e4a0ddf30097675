"""Each operator and each reduction under limits, alone, against a proved optimum."""

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._limited.search import LimitSearch
from tests.instances import limited, shapes
from tests.tuned import solver

RNG = np.random.default_rng(0)
POINTS = RNG.integers(100, size=(14, 2))
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2).astype(int)
ONE_WAY = DISTANCES + RNG.integers(20, size=DISTANCES.shape)
SCORES, GROUPS = RNG.integers(1, 20, 14), np.arange(14) % 5
GENES = nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=0)
nx.set_node_attributes(GENES, dict(enumerate(RNG.integers(-9, 6, 40).tolist())), "score")
STOPS = limited.orienteering(DISTANCES, SCORES, 150)[1]
REQUESTS = {
    "stops": (DISTANCES, STOPS),
    "open route": (DISTANCES, STOPS | {"ends": (0, None)}),
    "arcs": (ONE_WAY, STOPS | {"ends": (0, 1), "directed": True}),
    "groups": limited.group_tour(DISTANCES, GROUPS),
    "network": (DISTANCES, STOPS | {"ends": None, "terminals": [0]}),
    "module": limited.module(GENES, 7),
    "loads": limited.capacities(*RNG.integers(1, 20, (2, 4, 30)), [50] * 4),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_the_operators_reach_the_optimum_with_no_bound(name, monkeypatch):
    data, request = REQUESTS[name]
    best = nx_csdp.solve(data, **request, method="exact")
    assert best.status == "optimal"
    nx_csdp.verify(best, data, **request)

    def stop_at_the_best(solution):
        if solution.weight == best.weight:
            raise StopIteration

    monkeypatch.setattr(LimitSearch, "exhausted", True)
    monkeypatch.setattr(LimitSearch, "awaits_ranking", False)
    found = nx_csdp.solve(data, **request, callback=stop_at_the_best)
    nx_csdp.verify(found, data, **request)
    assert found.weight == best.weight


@pytest.mark.parametrize("size", [4, 9, 15])
def test_dual_ascent_under_multipliers_leaves_few_edges_of_a_module(size):
    genes = nx.barabasi_albert_graph(120, 4, seed=1)
    scores = np.random.default_rng(size).normal(-3, 3, 120).round(2)
    nx.set_node_attributes(genes, dict(enumerate(scores.tolist())), "score")
    data, request = limited.module(genes, size)
    found = solver(nodes_for_multipliers=0)(data, **request, method="exact")
    nx_csdp.verify(found, data, **request)
    assert found.weight == pytest.approx(nx_csdp.solve(data, **request, method="exact").weight)
    assert found.status == "optimal"
    assert found._proof["kind"] == "relaxed" or len(found._proof["moat_members"])


def test_a_tree_within_a_budget_sheds_whole_clusters(monkeypatch):
    """Ten copies of each of twelve places in a row. The budget pays for joining four of them."""
    points = nx_csdp.Points(np.repeat(np.arange(12.0), 10)[:, None])
    scores = np.repeat([1, 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1], 10)
    request = {"optional": True, "node_weight": scores, "objective": "nodes"}
    monkeypatch.setattr(LimitSearch, "exhausted", True)
    monkeypatch.setattr("nx_csdp._limited.trees.TreeOperator.share_of_regions", 0)
    limit = nx_csdp.EdgeLimit("weight", max=3)
    assert solver(choosing_work_for_node=0)(points, **request, limits=[limit]).weight == 80


@pytest.mark.parametrize("prices", [2, 1000])
def test_multipliers_alone_come_close_on_a_large_factor(prices):
    data, request = limited.budget(1000, 0, is_tree=False, prices=prices)
    solution = solver(simplex_work=1e9)(data, **request, max_gap=0.002)
    nx_csdp.verify(solution, data, **request)
    assert (solution._proof["kind"], solution.gap < 0.002) == ("relaxed", True)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("weights", ["uneven", "hub"])
@pytest.mark.parametrize("name", ["some of each group", "unlike neighbours"])
def test_restrictions_alone_give_a_first_answer(name, weights, maximize, monkeypatch):
    monkeypatch.setattr("nx_csdp._limited.loop._run", lambda search, lead: None)
    data, request = shapes.shape(weights, name, 300, 0)
    request["maximize"] = maximize
    solution = nx_csdp.solve(data, **request, max_gap=1)
    degrees = np.bincount(solution.edges.ravel(), minlength=300)
    (limit,) = request["limits"]
    if name == "some of each group":
        assert set(limit.by[degrees > 0]) == set(limit.by)
    else:
        neighbours = nx.Graph(solution.edges.tolist()).adj
        assert all(len({limit.by[each] for each in own}) == 2 for own in neighbours.values())


def test_restrictions_ban_the_nodes_that_pass_a_cap(monkeypatch):
    monkeypatch.setattr("nx_csdp._limited.loop._run", lambda search, lead: None)
    points, group = shapes.WEIGHTS["uniform"](120, np.random.default_rng(0)), np.arange(120) % 20
    limit = nx_csdp.NodeLimit(by=group, min=2, max=3)
    solution = nx_csdp.solve(points, 2, optional=True, limits=[limit])
    assert np.bincount(group[np.unique(solution.edges)]).tolist() == [3] * 20


def test_restrictions_leave_just_one_of_each_group_among_ties(monkeypatch):
    """On a grid, a further node can often join a tour at no cost."""
    monkeypatch.setattr("nx_csdp._limited.loop._run", lambda search, lead: None)
    points, group = shapes.WEIGHTS["grid"](400, np.random.default_rng(0)), np.arange(400) % 80
    limit = nx_csdp.NodeLimit(by=group, min=1, max=1)
    solution = nx_csdp.solve(points, 2, optional=True, maximize=False, limits=[limit])
    assert sorted(group[np.unique(solution.edges)]) == list(range(80))


def test_caps_on_groups_of_neighbours_stay_an_exact_factor():
    data, request = limited.reviewers(200, 150, 12, seed=0, likeness=0.7)
    solution = nx_csdp.solve(data, **request)
    nx_csdp.verify(solution, data, **request)
    assert (solution.status, len(solution._proof["capped"]) > 0) == ("optimal", True)
    assert set(solution.usage[0].values()) == {1}


def test_the_answer_does_not_depend_on_the_threads():
    data, request = REQUESTS["stops"]
    one, two = (solver(thread_work=0)(data, **request, workers=count) for count in (1, 2))
    assert one.edges.tolist() == two.edges.tolist()
