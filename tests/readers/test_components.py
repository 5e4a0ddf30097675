"""Answers with several components."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import nx_csdp
from tests.readers.test_ends import D, shortest
from tests.tuned import solve_briefly


def clusters(seed, count, size):
    rng = np.random.default_rng(seed)
    return np.repeat(100 * rng.random((count, 2)), size, axis=0) + rng.random((count * size, 2))


@pytest.mark.parametrize("counted", [{}, {"num_edges": 396}])
def test_paths_are_no_longer_than_one_path_without_its_longest_edges(counted):
    places = np.random.default_rng(2).random((400, 2))
    request = {"max_degree": 2, "maximize": False}
    one = solve_briefly(nx_csdp.Points(places), **request)
    four = solve_briefly(nx_csdp.Points(places), **request, **counted, max_components=4)
    lengths = np.sort(cdist(places, places)[tuple(one.edges.T)])
    assert four.weight <= lengths[:-3].sum() + 1e-9


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_two_paths_through_the_six_stops(method):
    solution = shortest(D, max_degree=2, max_components=2, method=method)
    assert (solution.weight, solution.status, len(solution.routes())) == (22, "optimal", 2)
    assert sorted(node for route in solution.routes() for node in route) == list(range(6))
    nx_csdp.verify(
        pickle.loads(pickle.dumps(solution)), D, max_degree=2, max_components=2, maximize=False
    )


def test_one_component_and_any_number():
    assert shortest(D, max_components=1).weight == shortest(D).weight
    assert shortest(D, max_components=6).weight == shortest(D, max_components=99).weight == 0


@pytest.mark.parametrize(
    "form", [np.array, sparse.csr_array, lambda X: np.pad(X, ((0, 0), (0, 30)))]
)
def test_a_forest_is_kruskals(seeds, form):
    for seed in seeds(3):
        X, most = clusters(seed, 6, 12), 2 + 3 * seed % 20
        tree = nx.minimum_spanning_tree(nx.from_numpy_array(cdist(X, X)))
        expected = sum(sorted(weight for *_, weight in tree.edges(data="weight"))[: len(X) - most])
        solution = shortest(nx_csdp.Points(form(X)), max_components=most)
        assert solution.bound - 1e-6 <= expected == pytest.approx(solution.weight)


@pytest.mark.parametrize("request_", [{"max_components": 3, "max_degree": 2}, {"ends": (0, None)}])
def test_all_pairs_of_points_are_never_listed(monkeypatch, request_):
    monkeypatch.setattr("nx_csdp._problem.weights.AllPairs.blocks", None)
    shortest(nx_csdp.Points(clusters(1, 3, 80)), max_gap=0.1, **request_)


def test_each_cluster_gets_its_cycle():
    X = clusters(0, 4, 15)
    tours = [shortest(nx_csdp.Points(part), degrees=2).weight for part in np.split(X, 4)]
    G = nx.from_numpy_array(cdist(X, X))
    H = nx.connected_degree_subgraph(G, 2, maximize=False, max_components=4)
    assert (list(H), H.size("weight")) == (list(G), pytest.approx(sum(tours)))
    nx_csdp.verify(H, G, 2, maximize=False, max_components=4)


def test_verify_counts_components_and_checks_the_bound():
    solution = shortest(D, max_degree=2, max_components=3)
    request = {"max_degree": 2, "maximize": False}
    with pytest.raises(ValueError, match="has 3 components"):
        nx_csdp.verify(solution, D, max_components=2, **request)
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(solution, D, max_components=4, **request)
    with pytest.raises(ValueError, match="proves only the bound 0"):
        nx_csdp.verify(replace(solution, _proof=None), D, max_components=3, **request)


TRIANGLES = nx.Graph(["ab", "bc", "ca", "de", "ef", "fd", "gh", "hi", "ig", "ad", "dg"])


@pytest.mark.parametrize(
    ("data", "request_", "reason", "nodes"),
    [
        (nx.Graph(["ab", "bc", "de", "ef", "gh"]), {}, "the graph has 3; .* 'g', 'h'", "gh"),
        (TRIANGLES, {"max_degree": {"b": 0, "e": 0}}, "2 nodes can have no edge", "be"),
        (D, {"max_degree": 1}, "6 nodes need at least 4 edges .* allow only 3", ""),
        (D, {"num_edges": 3, "directed": True}, "6 nodes need at least 4 arcs .* only 3", ""),
        (TRIANGLES, {"degrees": 2}, "no such subgraph has at most 2 components", ""),
    ],
)
def test_refusals(data, request_, reason, nodes):
    with pytest.raises(nx_csdp.InfeasibleError, match=reason) as error:
        nx_csdp.solve(data, max_components=2, **request_)
    assert error.value.nodes == tuple(nodes)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"connected": False}, "max_components .* connected=False"),
        ({"edge_connectivity": 2}, "max_components .* edge_connectivity"),
        ({"ends": (0, 1)}, "ends .* max_components"),
        ({"degrees": 2, "method": "patch"}, "patch.* max_components"),
        ({"max_components": 0}, "1 or more"),
        ({"max_components": 1.5}, "whole number"),
    ],
)
def test_what_it_cannot_go_with(request_, message):
    with pytest.raises(ValueError, match=message):
        nx_csdp.solve(D, **{"max_components": 2, **request_})
