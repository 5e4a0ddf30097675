"""`Points` must give what the full matrix of distances gives."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._costs.costs import Costs
from nx_csdp._factor import factor
from nx_csdp._factor.core import Core
from nx_csdp._factor.pricing import price_to_optimum
from tests.connect.parts import problem_of
from tests.instances import inputs, shapes


def distances(X, metric):
    if metric != "haversine":
        return cdist(X, X, "cityblock" if metric == "manhattan" else metric)
    latitude, longitude = X.T
    north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
    return 2 * np.arcsin(np.sqrt(north + np.outer(*[np.cos(latitude)] * 2) * east))


def assert_same_as_matrix(X, metric, **request):
    points = nx_csdp.Points(X, metric)
    solution = nx_csdp.solve(points, connected=False, **request)
    expected = nx_csdp.solve(distances(X, metric), connected=False, nonedge=None, **request).weight
    assert solution.weight == pytest.approx(expected, rel=1e-9, abs=1e-9)
    nx_csdp.verify(solution, points, connected=False, **request)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "cosine", "haversine"])
@pytest.mark.parametrize("maximize", [False, True])
def test_each_metric(seeds, metric, maximize):
    for seed in seeds(6):
        rng = np.random.default_rng(seed)
        shape = (2 * rng.integers(3, 120), 2 if metric == "haversine" else rng.integers(2, 7))
        X = rng.uniform(-1.5, 1.5, shape)
        request = [{"degrees": 3}, {"degrees": 1}, {"min_degree": 1, "max_degree": 3}][seed % 3]
        assert_same_as_matrix(X, metric, maximize=maximize, **request)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize(
    "X",
    [
        np.indices((16, 16)).reshape(2, -1).T,
        np.repeat(np.random.default_rng(0).random((10, 3)), 25, axis=0),
        np.ones((200, 2)),
        np.arange(200)[:, None] ** 3,
    ],
    ids=["grid", "duplicates", "one place", "line"],
)
def test_ties_and_duplicates(X, metric, maximize):
    assert_same_as_matrix(X, metric, degrees=3, maximize=maximize)


@pytest.mark.parametrize(
    ("X", "metric", "message"),
    [
        ([[0, 1], [np.nan, 0]], "euclidean", "point 1"),
        ([1, 2, 3], "euclidean", "shape"),
        ([[0], [1e200]], "euclidean", "rescale"),
        ([[1, 1], [0, 0]], "cosine", "point 1 is all zeros"),
        ([[48.8, 2.3]], "haversine", "radians"),
        ([[0]], "canberra", "one of"),
    ],
)
def test_bad_points(X, metric, message):
    with pytest.raises(ValueError, match=message):
        nx_csdp.Points(X, metric)


@pytest.mark.parametrize("kind", ["Gaussian", "clustered", "topics", "categories", "repeated"])
@pytest.mark.parametrize(("metric", "degree"), [("euclidean", 1), ("cosine", 6)])
def test_embeddings(kind, metric, degree):
    X = inputs.embeddings(kind, 602, 40).astype(np.float32)
    assert_same_as_matrix(X, metric, degrees=degree, maximize=False)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("rows", "shift"), [(40, 0), (150, 1), (300, 0.3)])
def test_two_sides_match_scipy(rows, shift, maximize):
    X, Y = np.split(inputs.embeddings("Gaussian", 600, 10), [rows])
    both = nx_csdp.Bipartite.of_points(X + shift, Y)
    request = {"min_degree": (1, 0), "max_degree": 1, "connected": False, "maximize": maximize}
    costs = cdist(X + shift, Y)
    expected = costs[linear_sum_assignment(costs, maximize)].sum()
    assert nx_csdp.solve(both, **request).weight == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kind", ["a third equal", "a third nearly equal"])
def test_a_tight_cluster_of_odd_size_takes_few_scans(kind, monkeypatch):
    X, scanned, scan = inputs.embeddings(kind, 900, 64), [], Costs.scan

    def counted(costs, prices, quota, *rest):
        scanned.append(np.count_nonzero(quota) / len(X))
        return scan(costs, prices, quota, *rest)

    monkeypatch.setattr(Costs, "scan", counted)
    asked = {"connected": False, "maximize": False}
    solution = nx_csdp.solve(nx_csdp.Points(X), 5, **asked)
    assert sum(scanned) < 5.5
    nx_csdp.verify(solution, nx_csdp.Points(X), 5, **asked)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("values", [(0, 1), (-1, 0, 1), (0, 0.5, 1)], ids=str)
def test_only_rows_of_bits_have_manhattan_distances_that_are_squares(values, maximize):
    X = np.random.default_rng(0).choice(values, (300, 24))
    assert_same_as_matrix(X, "manhattan", maximize=maximize, degrees=3)


@pytest.mark.parametrize("connected", [False, True])
def test_tight_clusters_are_solved_at_one_scale(connected, monkeypatch):
    rng, scales = np.random.default_rng(0), []
    points = nx_csdp.Points(rng.random((5, 2)).repeat(200, 0) + 2e-4 * rng.normal(size=(1000, 2)))
    monkeypatch.setattr(
        factor,
        "price_to_optimum",
        lambda problem, costs: scales.append(costs.scale) or price_to_optimum(problem, costs),
    )
    request = {"degrees": 3, "connected": connected, "maximize": False, "time_limit": 0}
    nx_csdp.verify(nx_csdp.solve(points, **request), points, **request)
    assert len(scales) == 1


def test_odd_clusters_far_apart_are_joined_by_a_small_core():
    """The two nodes of degree 1 need a path between them, through dozens of tight clusters."""
    points = shapes.WEIGHTS["nested"](10_000, np.random.default_rng(0))
    degrees = np.where(np.arange(10_000) % 5000, 2, 1)
    problem = problem_of(points, degrees, connected=False)
    core = price_to_optimum(problem, Costs(problem.weights, 2.0**40, 1))
    assert len(core.known) < 12 * 10_000


@pytest.mark.parametrize("lacking", [0, 1, 20])
def test_the_longest_edges_that_nearly_fill_the_nodes_are_found_in_a_few_rounds(
    monkeypatch, lacking
):
    solved, solve = [], Core.solve
    monkeypatch.setattr(Core, "solve", lambda core: solved.append(solve(core)) or solved[-1])
    points = shapes.WEIGHTS["rings"](3000, np.random.default_rng(0))
    request = {"min_degree": 1, "max_degree": 2, "num_edges": 3000 - lacking, "connected": False}
    nx_csdp.verify(nx_csdp.solve(points, **request), points, **request)
    assert all(solved)
    assert len(solved) <= 5
