"""``"auto"`` and ``"exact"`` on known answers, and how they are steered."""

import logging

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import nx_csdp
from tests import datasets
from tests.instances import inputs
from tests.tuned import solve_briefly


def outcome(H):
    return H.size(weight="weight"), H.graph["csdp_bound"], H.graph["csdp_status"]


@pytest.mark.parametrize(("degree", "best"), [(4, 455), (2, 279)])
def test_les_miserables_with_strangers_at_zero(degree, best):
    G = nx.les_miserables_graph()
    G.add_edges_from(list(nx.non_edges(G)), weight=0)
    assert outcome(nx.connected_degree_subgraph(G, degree)) == (best, best, "optimal")


def test_les_miserables_with_a_range():
    H = nx.connected_degree_subgraph(nx.les_miserables_graph(), min_degree=1, max_degree=8)
    assert outcome(H) == (615, 615, "optimal")


def test_the_petersen_graph_has_no_tour():
    with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive search"):
        nx.connected_degree_subgraph(nx.petersen_graph(), 2)


def test_no_cap_gives_a_minimum_spanning_tree():
    points = inputs.clustered_points(600, 12, 3)
    lengths = cdist(points, points)
    best = minimum_spanning_tree(lengths).sum()
    for data in (lengths, nx_csdp.Points(points)):
        solution = nx_csdp.solve(data, maximize=False)
        assert (solution.weight, solution.status) == (pytest.approx(best), "optimal")
    sparse = inputs.neighbour_graph(2000, 10)
    solution = nx_csdp.solve(sparse, min_degree=1, maximize=False)
    assert (solution.weight, solution.status) == (
        minimum_spanning_tree(sparse.toarray()).sum(),
        "optimal",
    )


def tree_degrees(n):
    return [degree for _, degree in nx.random_labeled_tree(n, seed=0).degree]


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    "request_",
    [
        {"degrees": 2},
        {"degrees": 3},
        {"degrees": 3, "edge_connectivity": 2},
        {"degrees": [1, 1] + [2] * 148},
        {"degrees": tree_degrees(150)},
        {"degrees": [149] + [1] * 149},
        {"degrees": [75, 75] + [1] * 148},
        {"degrees": 2, "required": [(node, node + 1) for node in range(0, 100, 2)]},
        {"max_degree": 2},
        {"max_degree": 3, "num_edges": 155},
        {"max_degree": 3, "edge_connectivity": 2},
        {"num_edges": 150, "edge_connectivity": 2},
        {"num_edges": 165, "edge_connectivity": 2, "required": [(0, 1), (1, 2), (0, 2)]},
    ],
    ids=lambda request: str(request)[:50],
)
def test_a_feasible_request_on_a_complete_graph_succeeds(request_, maximize):
    points = nx_csdp.Points(inputs.clustered_points(150, 10, 2, spread=10))
    solution = solve_briefly(points, maximize=maximize, **request_)
    factor = nx_csdp.verify(solution, points, maximize=maximize, **request_)
    low, high = sorted([factor, solution.weight])
    assert low * (1 - 1e-9) <= solution.bound <= high * (1 + 1e-9)


def test_a_seed_repeats_and_another_differs():
    points = nx_csdp.Points(inputs.uniform_points(800))
    default, zero, one = (
        solve_briefly(points, 2, maximize=False, seed=seed).edges for seed in (None, 0, 1)
    )
    assert np.array_equal(default, zero)
    assert not np.array_equal(zero, one)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_returns_the_best_so_far(method, seconds):
    points = nx_csdp.Points(inputs.uniform_points(2000))
    solution = nx_csdp.solve(points, 2, maximize=False, method=method, time_limit=seconds)
    assert solution.status == "feasible"
    assert nx_csdp.verify(solution, points, 2, maximize=False) <= solution.bound < solution.weight


def test_silent_unless_asked(capfd, caplog):
    matrix, _ = inputs.dense("near", 40)
    nx_csdp.solve(matrix, 2, maximize=False)
    assert capfd.readouterr() == ("", "")
    with caplog.at_level(logging.INFO, "nx_csdp"):
        weight = nx_csdp.solve(matrix, 2, maximize=False, progress=True).weight
    state = f"weight {weight}, bound {weight}, gap 0.000%"
    assert state in capfd.readouterr().err
    assert state in caplog.text


@pytest.mark.usefixtures("public_data")
def test_small_tsplib_optima_are_proved():
    rows = [row for row in datasets.table("tsplib/reference.csv") if int(row["nodes"]) <= 70]
    assert rows
    for row in rows:
        matrix, maximize = datasets.tsplib_matrix(row["instance"]), row["objective"] == "max"
        solution = nx_csdp.solve(matrix, int(row["degree"]), maximize=maximize, method="exact")
        assert (solution.weight, solution.status) == (int(row["connected"]), "optimal"), row


@pytest.mark.usefixtures("public_data")
def test_a_degenerate_longest_tour_is_proved():
    """A MILP with the subtour cuts of its linear relaxation gives the same bound."""
    solution = nx_csdp.solve(datasets.tsplib_matrix("kroA100"), 2, method="exact")
    assert (solution.weight, solution.status) == (253_306, "optimal")


@pytest.mark.usefixtures("public_data")
def test_a_sparse_hamiltonian_cycle_is_found():
    G = datasets.hamiltonian_graph("alb1000")
    assert nx_csdp.verify(nx_csdp.solve(G, 2), G, 2) == 1000


@pytest.mark.usefixtures("public_data")
@pytest.mark.parametrize("name", ["graph1", "graph2", "graph8"])
def test_a_hard_hamiltonian_cycle_is_found(name):
    G = datasets.hamiltonian_graph(name)
    assert nx_csdp.verify(nx_csdp.solve(G, 2), G, 2) == len(G)
