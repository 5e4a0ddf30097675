"""First answers take few rounds, and every later step hears the deadline. Nothing is timed."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

import nx_csdp
from nx_csdp._connect import loop
from nx_csdp._connect.starts import merge
from nx_csdp._costs.threads import aside
from nx_csdp._factor.factor import best_factor
from nx_csdp._kernels.deadline import check_deadline, heeding, unhurried
from nx_csdp._optional import node_sets, operators
from nx_csdp._problem.checks import checked
from nx_csdp._problem.pieces import Pieces
from nx_csdp._reduce import components
from nx_csdp._reduce.components import Components
from nx_csdp._reduce.relaxations import Relaxations
from tests.instances import shapes
from tests.problems import read_problem

COUNT = 1000
LIGHTEST_AT_ONCE = {"maximize": False, "time_limit": 0}


def weighted(G):
    weights = np.random.default_rng(0).integers(1, 1000, len(G.edges)).tolist()
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
    return G


def counted(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(1) or function(*given))
    return calls


def line():
    return nx_csdp.Points(np.random.default_rng(0).random((COUNT, 1)))


@pytest.mark.parametrize(
    ("make", "request_"),
    [
        (lambda: weighted(nx.ladder_graph(COUNT // 2)), {"edge_connectivity": 2}),
        (lambda: weighted(nx.wheel_graph(COUNT)), {"node_connectivity": 2}),
        (line, {"max_degree": 4, "node_connectivity": 2}),
        (line, {"max_degree": 3, "edge_connectivity": 2}),
        (line, {"max_degree": 4, "num_edges": COUNT + COUNT // 5, "edge_connectivity": 2}),
        (line, {"edge_connectivity": 3}),
    ],
)
def test_a_chain_merges_in_few_rounds(monkeypatch, make, request_):
    rounds, data = counted(monkeypatch, merge, "_apply"), make()
    found = nx_csdp.solve(data, **request_, **LIGHTEST_AT_ONCE)
    nx_csdp.verify(found, data, **request_, **LIGHTEST_AT_ONCE)
    assert 0 < len(rounds) < 30


def test_the_longest_links_among_copies_merge_in_few_rounds(monkeypatch):
    rounds = counted(monkeypatch, merge, "_apply")
    points, request = shapes.shape("copies", "tight budget", 10 * COUNT, 0)
    nx_csdp.verify(nx_csdp.solve(points, **request, time_limit=0), points, **request)
    assert 0 < len(rounds) < 12


def test_of_many_trips_that_tie_only_one_is_added_up(monkeypatch):
    offers = counted(monkeypatch, Relaxations, "offer")
    limits = [nx_csdp.EdgeLimit("weight", max=2)]
    request = {"optional": True, "ends": (0, 0), "limits": limits, "objective": "nodes"}
    found = nx_csdp.solve(nx.star_graph(100), **request, node_weight=np.ones(101, int))
    assert found.weight == 2
    assert 0 < len(offers) < 10


def test_a_block_seeks_no_links_to_its_own_cut_node(monkeypatch):
    """Among copies of a place, such links would be all of the best ones, and none is of use."""
    monkeypatch.setattr(merge, "LINKS_IN_ROUND", 0)  # Each piece gets few, as on a large input.
    stuck = counted(monkeypatch, merge, "_any_links")
    points, request = shapes.shape("copies", "no cut node", 5 * COUNT, 0)
    request |= LIGHTEST_AT_ONCE
    nx_csdp.verify(nx_csdp.solve(points, **request), points, **request)
    assert not stuck


@pytest.mark.parametrize(
    ("weights", "name", "maximize"),
    [
        ("delaunay", "capped tree", True),
        ("delaunay", "degree 2", False),
        ("roads", "route", True),
        ("hub", "degree 2", True),
        ("hub", "no bridge", False),
    ],
)
def test_a_sparse_graph_gets_an_answer_before_any_bound(monkeypatch, weights, name, maximize):
    bounds = counted(monkeypatch, loop, "TreeAscent")
    graph, request = shapes.shape(weights, name, 5 * COUNT, 0)
    found = nx_csdp.solve(graph, **request, maximize=maximize, max_gap=0.5)
    nx_csdp.verify(found, graph, **request, maximize=maximize)
    assert not bounds


def test_a_long_cycle_is_found_in_few_widenings(monkeypatch):
    cores, request = counted(monkeypatch, node_sets, "core"), {"optional": range(3, COUNT)}
    found = nx_csdp.solve(nx.cycle_graph(COUNT), node_connectivity=2, **request, **LIGHTEST_AT_ONCE)
    assert found.weight == COUNT
    assert 0 < len(cores) < 30


@pytest.mark.parametrize("stays", [0, 1])
def test_a_prize_tour_of_a_sparse_graph_starts_from_some_cycle(monkeypatch, stays):
    monkeypatch.setattr(operators, "span", lambda *_: None)
    graph, request = shapes.shape("delaunay", "prize tour", COUNT, 0)
    request |= {"optional": dict(list(request["optional"].items())[stays:]), **LIGHTEST_AT_ONCE}
    nx_csdp.verify(nx_csdp.solve(graph, **request), graph, **request)


def test_the_first_nodes_of_a_tour_are_widened_only_between_its_towns(monkeypatch):
    """A tree joins the two towns by one path, and the tour needs a second beside it."""
    G, tried = weighted(nx.triangular_lattice_graph(20, 60)), []
    towns = {node for node in G if not 7 < node[0] < 25 and 7 < node[1] < 13}
    monkeypatch.setattr(operators, "span", lambda _, kept, *rest: tried.append(kept))
    penalties = {node: 1e5 * (node in towns) for node in G}
    nx_csdp.solve(G, 2, optional=penalties, **LIGHTEST_AT_ONCE)
    kept = {node for node, is_kept in zip(G, tried[0], strict=True) if is_kept}
    assert len(kept & towns) > 0.9 * len(towns)
    assert len(kept) < len(G) / 3


@pytest.mark.parametrize("request_", [{"degrees": 2}, {"max_degree": 2, "min_degree": 1}])
def test_few_components_with_no_time_are_certified(request_):
    request = {"max_components": 3, **request_, **LIGHTEST_AT_ONCE}
    nx_csdp.verify(nx_csdp.solve(line(), **request), line(), **request)


def test_a_few_paths_through_a_sparse_graph_start_from_one(monkeypatch):
    firsts, first_answer = [], Components._first_answer
    monkeypatch.setattr(components, "in_few_components", lambda *_: [])
    monkeypatch.setattr(
        Components, "_first_answer", lambda self: firsts.append(first_answer(self)) or firsts[-1]
    )
    graph, request = shapes.shape("delaunay", "20 paths", COUNT, 0)
    found = nx_csdp.solve(graph, **request, maximize=False, time_limit=1000, max_gap=0.5)
    nx_csdp.verify(found, graph, **request, maximize=False)
    assert len(firsts[0]) == COUNT - 1


def test_a_longest_route_with_no_time_visits_the_optional_points():
    found = nx_csdp.solve(line(), ends=(0, 1), optional=range(2, COUNT), time_limit=0)
    assert found.gap < 0.01


@pytest.mark.parametrize(
    ("name", "maximize", "leeway"),
    [
        ("degree 2", False, 0.3),
        ("tight budget", False, 0.1),
        ("20 paths", False, 0.3),
        ("capped tree", True, 0.1),
    ],
)
def test_the_first_answer_is_a_fair_one(name, maximize, leeway, monkeypatch):
    """It is compared with the best tree, or for the heaviest tree with its own bound."""
    monkeypatch.setattr("nx_csdp._run.options.GRACE", 1e6)
    points, request = shapes.shape("uniform", name, COUNT, 0)
    found = nx_csdp.solve(points, **request, maximize=maximize, time_limit=0)
    tree = minimum_spanning_tree(squareform(pdist(points._coordinates))).sum()
    assert found.weight / (found.bound if maximize else tree) == pytest.approx(1, abs=leeway)


def test_a_prize_tour_with_no_time_has_a_bound(monkeypatch):
    monkeypatch.setattr("nx_csdp._run.options.GRACE", 1e6)
    points, request = shapes.shape("uniform", "prize tour", COUNT, 0)
    found = nx_csdp.solve(points, **request, **LIGHTEST_AT_ONCE)
    nx_csdp.verify(found, points, **request, **LIGHTEST_AT_ONCE)
    assert found.certified
    assert found.gap < 0.6


def test_a_factor_and_other_threads_hear_the_deadline():
    problem = checked(read_problem(line(), 3, connected=False))
    with heeding(lambda: True), heeding(lambda: False):
        with pytest.raises(TimeoutError):
            best_factor(problem, 1)
        with pytest.raises(TimeoutError):
            aside(check_deadline)
        with unhurried():
            assert len(best_factor(problem, 1).edges) == 3 * COUNT // 2
    check_deadline()


def test_the_pieces_of_three_edges_are_those_of_networkx(seeds):
    for seed in seeds(60):
        G = nx.gnm_random_graph(14, 12 + seed % 20, seed)
        piece = Pieces(np.array(G.edges, np.int32), len(G), 3).of_node
        found = {frozenset(np.flatnonzero(piece == each).tolist()) for each in piece}
        assert found == set(map(frozenset, nx.k_edge_components(G, 3)))
