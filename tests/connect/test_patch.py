"""The paper's algorithm and its guarantees."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist, squareform

import nx_csdp
from tests.oracles import matrix_case, plain_milp, random_matrix

# The steps as the paper prints them give this graph wrong degrees.
NINE_NODES = squareform([
    25, 22, 3, 3, 1, 1, 1, 2, 23, 5, 6, 9, 7, 6, 5, 8, 7, 1, 4, 8, 5,
    27, 25, 8, 1, 5, 25, 1, 2, 1, 4, 5, 9, 23, 27, 23,
])  # fmt: skip


def patch(matrix, degrees):
    solution = nx_csdp.solve(matrix, degrees, method="patch")
    assert matrix_case(matrix, degrees=degrees).allows(solution.edges.tolist())
    return solution


def bridged_cubic():
    """Two copies of K4 with one edge subdivided, joined at the new nodes."""
    half = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 4), (3, 4)])
    graph = nx.disjoint_union(half, half)
    graph.add_edge(4, 9)
    return graph


def planted(rng, degree):
    """The adjacency matrix of many regular components; cubic ones may have a bridge."""
    shapes = [nx.complete_graph(degree + 1), bridged_cubic() if degree == 3 else nx.Graph()]
    parts = [shapes[0], shapes[0], *(shapes[k] for k in rng.integers(2, size=rng.integers(6)))]
    graph = nx.disjoint_union_all(parts)
    return nx.to_numpy_array(graph, nodelist=rng.permutation(len(graph)).tolist())


def test_the_nine_node_graph():
    assert nx_csdp.solve(NINE_NODES, 2, connected=False).weight == 220
    solution = patch(NINE_NODES, 2)
    assert 2 / 3 * 220 <= solution.weight <= 174
    assert (solution.bound, solution.status) == (220, "feasible")
    assert nx_csdp.solve(NINE_NODES, 2).weight == 174


def test_the_ring_is_the_best_of_its_orientations():
    lightest = [(0, 2), (3, 5), (6, 7)]
    rings = (
        sum(NINE_NODES[lightest[i - 1][1 - turn[i - 1]], lightest[i][turn[i]]] for i in range(3))
        for turn in product((0, 1), repeat=3)
    )
    assert patch(NINE_NODES, 2).weight == 220 - 22 - 25 - 23 + max(rings)


@pytest.mark.parametrize("degree", [2, 3, 4])
@pytest.mark.parametrize(("background", "loss"), [(0, 2), (0.5, 1)], ids=["any", "metric"])
def test_guarantees_on_planted_components(seeds, degree, background, loss):
    for seed in seeds(20):
        # Weights from 1/2 to 1 meet the triangle inequality. These make both bounds nearly tight.
        adjacency = planted(np.random.default_rng(seed), degree)
        noise = random_matrix(len(adjacency), seed) / 10_000
        solution = patch(np.where(adjacency, 1 - noise, background), degree)
        assert solution.status == "feasible"
        assert solution.weight >= (1 - loss / (degree * (degree + 1))) * solution.bound


@pytest.mark.parametrize("degree", [2, 3])
def test_the_euclidean_guarantee(seeds, degree):
    disconnected = 0
    for seed in seeds(30):
        # Regular simplices in orthogonal spaces: their own edges are the longest.
        rng, corners = np.random.default_rng(seed), np.eye(degree + 1) - 1 / (degree + 1)
        points = np.kron(np.eye(rng.integers(2, 7)), corners)
        points += rng.normal(size=points.shape) * rng.choice([0.001, 0.05])
        solution = patch(cdist(points, points), degree)
        disconnected += solution.status == "feasible"
        assert solution.weight >= (1 - (2 - 2**0.5) / (degree * (degree + 1))) * solution.bound
    assert disconnected


def test_a_light_bridge_is_never_removed():
    matrix = 100 * nx.to_numpy_array(nx.disjoint_union(*[bridged_cubic()] * 2), range(20))
    matrix[[4, 9, 14, 19], [9, 4, 19, 14]] = 50
    assert {(4, 9), (14, 19)} <= set(map(tuple, patch(matrix, 3).edges.tolist()))


def test_high_degrees_are_optimal_by_theorem_2(seeds):
    for seed in seeds(20):
        matrix, degrees = random_matrix(10, seed), [3] * 8 + [6, 6]
        solution = patch(matrix, degrees)
        assert solution.status == "optimal"
        assert solution.weight == plain_milp(matrix_case(matrix, degrees=degrees))


@pytest.mark.parametrize("maximize", [True, False])
def test_auto_is_never_worse_even_with_no_time(seeds, maximize):
    for seed in seeds(15):
        adjacency = planted(np.random.default_rng(seed), 3)
        matrix = (100 * adjacency + random_matrix(len(adjacency), seed)) * (1 if maximize else -1)
        ring = nx_csdp.solve(matrix, 3, maximize=maximize, method="patch")
        auto = nx_csdp.solve(matrix, 3, maximize=maximize, time_limit=0)
        assert abs(auto.weight) >= abs(ring.weight)


@pytest.mark.parametrize(
    ("request_", "named"),
    [
        ({"min_degree": 2}, "degree ranges"),
        ({"degrees": [1, 1, 2, 2, 2, 2]}, "below 2"),
        ({"degrees": 2, "required": [(0, 1)]}, "required edges"),
        ({"degrees": 3, "edge_connectivity": 2}, "edge_connectivity"),
    ],
)
def test_requests_outside_the_paper_are_named(request_, named):
    with pytest.raises(ValueError, match=named):
        nx_csdp.solve(random_matrix(6, 0), method="patch", **request_)


def test_a_ring_that_needs_absent_edges_is_no_proof():
    with pytest.raises(nx_csdp.SearchLimitError):
        nx.connected_degree_subgraph(nx.petersen_graph(), 2, method="patch")


def test_the_ring_through_points_goes_from_neighbour_to_neighbour():
    """In a random order of the factor's cycles, the tour would be four times as long."""
    points = nx_csdp.Points(np.random.default_rng(0).random((2000, 2)))
    solution = nx_csdp.solve(points, 2, maximize=False, method="patch")
    assert solution.weight < 1.7 * solution.bound
