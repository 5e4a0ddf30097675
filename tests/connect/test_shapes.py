"""Good answers and tight bounds on every shape of request, at a modest size."""

from itertools import cycle, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import nx_csdp
from tests import datasets
from tests.instances import inputs, planted, shapes
from tests.tuned import solve_briefly


def shortest(data, **request):
    solution = solve_briefly(data, maximize=False, **request)
    nx_csdp.verify(solution, data, maximize=False, **request)
    assert solution.certified
    return solution


@pytest.mark.parametrize(
    ("name", "weights"),
    list(zip(shapes.REQUESTS, cycle(["cosine", "random", "grid", "uniform", "traffic"]))),
)
def test_each_request_has_a_small_gap(name, weights):
    data, request = shapes.shape(weights, name, 300, 7)
    assert shortest(data, **request).gap < 0.04


def test_a_spanning_tree_asked_for_by_its_number_of_edges():
    graph = shapes.delaunay_graph(inputs.uniform_points(1000))
    best = minimum_spanning_tree(graph.toarray()).sum()
    assert shortest(graph, num_edges=999).weight == pytest.approx(best)
    assert shortest(graph, num_edges=999, max_degree=3).weight == pytest.approx(20.6758, abs=1e-4)


def test_a_capped_tree_on_a_grid_of_ties():
    grid = nx_csdp.Points(np.indices((20, 25)).reshape(2, -1).T, "manhattan")
    assert shortest(grid, max_degree=3, num_edges=499).weight == 499


@pytest.mark.parametrize("spare", [0, 3])
def test_a_tree_whose_least_degrees_use_up_nearly_all_its_edges(spare):
    least = np.array([degree for _, degree in nx.random_labeled_tree(500, seed=2).degree])
    least[np.flatnonzero(least > 1)[:40]] -= 1
    points = nx_csdp.Points(inputs.clustered_points(500, 10, 2, 10))
    solution = solve_briefly(
        points,
        maximize=False,
        time_limit=0,
        min_degree=least,
        max_degree=least + 2,
        num_edges=499 + spare,
    )
    assert len(solution.edges) == 499 + spare


def test_hubs_and_leaves_beat_a_tree_of_hubs_and_an_assignment():
    points = inputs.uniform_points(400)
    tree = minimum_spanning_tree(cdist(points[:20], points[:20]))
    ports = 22 - np.bincount(np.concatenate(tree.nonzero()))
    lengths = cdist(points[20:], np.repeat(points[:20], ports, axis=0))
    by_hand = tree.sum() + lengths[linear_sum_assignment(lengths)].sum()
    assert shortest(nx_csdp.Points(points), max_degree=[22] * 20 + [1] * 380).weight <= by_hand


@pytest.mark.parametrize("dimensions", [2, 8])
def test_a_request_that_a_tour_meets_does_as_well_as_the_tour(dimensions):
    points = nx_csdp.Points(np.random.default_rng(dimensions).random((400, dimensions)))
    tour = shortest(points, degrees=2).weight
    for request in ({"max_degree": 2}, {"edge_connectivity": 2}):
        assert shortest(points, **request).weight < 1.005 * tour


@pytest.mark.parametrize(
    ("kind", "name"),
    [("random", "tour"), *product(planted.GRAPHS, ["tree of fixed degrees", "tree of tight caps"])],
)
def test_a_planted_answer_is_matched_with_no_exhaustive_search(kind, name, no_complete_search):
    graph, request, weight = planted.plant(kind, name, 1000, 0)
    assert shortest(graph, **request).weight <= weight


@pytest.mark.parametrize("seed", range(6))
def test_a_planted_one_way_tour_is_matched_with_no_exhaustive_search(seed, no_complete_search):
    """With 800 other arcs on 600 nodes, most arcs are forced, and their short cycles make knots."""
    rng = np.random.default_rng(seed)
    noise = rng.integers(600, size=(800, 2))
    ring = np.column_stack([np.arange(600), np.roll(np.arange(600), 1)])
    arcs = np.unique(np.vstack([ring, noise[noise[:, 0] != noise[:, 1]]]), axis=0)
    graph = coo_array((rng.integers(1, 1000, len(arcs)), tuple(arcs.T)), shape=(600, 600)).tocsr()
    assert shortest(graph, degrees=1, directed=True).weight <= graph[tuple(ring.T)].sum()


@pytest.mark.usefixtures("public_data")
def test_capped_trees_reach_their_published_values():
    entries = [entry for entry in datasets.table("dcmst/values.csv") if entry["max_degree"] != "2"]
    assert entries
    for entry in entries:
        n, cap = int(entry["nodes"]), int(entry["max_degree"])
        solution = shortest(
            datasets.dcmst_matrix(entry["instance"], n), max_degree=cap, num_edges=n - 1
        )
        assert solution.weight <= np.ceil(1.001 * int(entry["value"])), entry
