"""The checkers' filters must lose no edge that a plain pass over all pairs finds."""

import numpy as np
import pytest

import nx_csdp
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import distinct
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.matrix import Matrix
from nx_csdp._problem.rectangle import Rectangle
from nx_csdp._verify import cylinders, filters, pairs


def random_points(rng, metric):
    shape = rng.integers(2, 70), 2 if metric == "haversine" else rng.integers(1, 6)
    X = rng.uniform(0.1, 1.5, shape)
    if metric not in ("cosine", "haversine"):
        # Ties, and tight clusters far from the origin, where a matrix product cancels badly.
        X = [X, np.round(3 * X), X * 1e-5 + 1e3 * rng.integers(2, size=(len(X), 1))][shape[0] % 3]
    return Distances(nx_csdp.Points(X, metric), rng.choice([None, rng.integers(1, len(X))]))


def assert_finds_all(weights, rng, factor=None):
    count, edges = weights.node_count, weights.all_edges()
    scale = 2.0 ** (44 - np.frexp(weights.greatest)[1]) * rng.choice([1, -1, 2**12])
    scale = scale if factor is None else -min(abs(scale), 2**50 / (weights.greatest or 1))
    scaled = np.minimum(pairs.weights_of(weights, edges) * scale, 2.0**54)
    cost = 2 * np.floor(scaled).astype(np.int64)
    # Many edges then miss or meet their allowance by one unit.
    potential = rng.choice(rng.choice(cost, 3), count) // 2 + rng.integers(2, size=count)
    position = rng.permutation(count)
    gaps = rng.choice([0, 1, 1, abs(cost[0]) // 3], count - 1) * rng.integers(2)
    set_dual = [gaps[low:high].min() for low, high in np.sort(position[edges])]
    below = cost + set_dual < potential[edges].sum(axis=1)
    found = pairs.edges_below(weights, scale, potential, position, gaps, factor)
    rows = sorted(row for piece in found for row in np.column_stack(piece).tolist())
    assert rows == np.column_stack([edges, cost])[below].tolist()


@pytest.mark.parametrize(
    "metric", ["euclidean", "sqeuclidean", "manhattan", "chebyshev", "cosine", "haversine"]
)
@pytest.mark.parametrize("pair_filter", [filters.filter_tiles, filters.filter_boxes])
def test_points(seeds, monkeypatch, metric, pair_filter):
    monkeypatch.setattr(pairs, "filter_points", pair_filter)
    monkeypatch.setattr(filters, "TILE", 16)
    monkeypatch.setattr(filters, "PAIRS_AT_ONCE", 500)
    for seed in seeds(12):
        rng = np.random.default_rng(seed)
        assert_finds_all(random_points(rng, metric), rng)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_far_points_with_any_factor_to_go_by(seeds, monkeypatch, dimensions):
    monkeypatch.setattr(pairs, "filter_points", None)
    monkeypatch.setattr(cylinders, "FEWEST_POINTS", 0)
    monkeypatch.setattr(cylinders, "PAIRS_AT_ONCE", 500)
    for seed in seeds(12):
        rng = np.random.default_rng(seed)
        X = rng.random((rng.integers(2, 90), dimensions))
        X = [X, np.round(3 * X), X + 1e9, X * 1e-5 + rng.integers(2, size=(len(X), 1))][seed % 4]
        points = nx_csdp.Points(X)
        factor = nx_csdp.solve(points, max_degree=1, connected=False).edges
        assert_finds_all(Distances(points), rng, factor if seed % 3 else factor[:1])


def test_a_far_pair_that_beats_the_factor_by_a_hair_is_found(monkeypatch):
    monkeypatch.setattr(pairs, "filter_points", None)
    monkeypatch.setattr(cylinders, "FEWEST_POINTS", 0)
    points = nx_csdp.Points(np.random.default_rng(0).random((600, 2)))
    solution, weights = nx_csdp.solve(points, 2, connected=False), Distances(points)
    nx_csdp.verify(solution, points, 2, connected=False)
    scale, potential = solution._certificate["scale"], solution._certificate["node_dual"] + 1
    edges = weights.all_edges()
    below = 2 * np.floor(pairs.weights_of(weights, edges) * scale) < potential[edges].sum(axis=1)
    found = pairs.edges_below(weights, scale, potential, factor=solution.edges)
    assert np.array_equal(distinct(*(piece for piece, _ in found)), edges[below])


@pytest.mark.parametrize("dtype", ["f8", "f4", "i2"])
def test_matrices(seeds, monkeypatch, dtype):
    monkeypatch.setattr(filters, "TILE", 16)
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        matrix = rng.uniform(-99, 99, (40, 40)).astype(dtype)
        if dtype != "i2":
            matrix[rng.random(matrix.shape) < 0.1] = np.inf
        present = np.triu(np.isfinite(matrix), 1)
        weights = Matrix(
            np.abs(matrix), (present | present.T).sum(axis=1), (0, 99), whole=False, asymmetry=0
        )
        assert_finds_all(weights, rng)


@pytest.mark.parametrize("diagonal", [None, 0.0, np.inf])
def test_rectangles(seeds, monkeypatch, diagonal):
    monkeypatch.setattr(filters, "TILE", 16)
    for seed in seeds(6):
        rng = np.random.default_rng(seed)
        matrix = rng.uniform(0, 99, (30, 50 if diagonal is None else 30))
        if diagonal is not None:
            np.fill_diagonal(matrix, rng.choice([np.nan, 1]))
        weights = Rectangle(matrix, diagonal, np.ones(sum(matrix.shape)), (0, 99), whole=False)
        edges, listed = next(weights.blocks())
        assert np.array_equal(pairs.weights_of(weights, edges[:, ::-1]), listed)
        assert np.isnan(pairs.weights_of(weights, np.array([[0, 1], [31, 30]]))).all()
        assert_finds_all(weights, rng)


@pytest.mark.parametrize("pair_filter", [filters.filter_tiles, filters.filter_boxes])
def test_added_nodes(seeds, monkeypatch, pair_filter):
    monkeypatch.setattr(pairs, "filter_points", pair_filter)
    monkeypatch.setattr(filters, "TILE", 16)
    monkeypatch.setattr("nx_csdp._problem.weights.ENTRIES_IN_BLOCK", 500)
    for seed in seeds(8):
        rng = np.random.default_rng(seed)
        given = random_points(rng, "euclidean")
        count = given.node_count
        added = distinct(rng.integers([0, count], [count, count + 9], (30, 2)))
        assert_finds_all(Extended(given, count + 9, added), rng)
