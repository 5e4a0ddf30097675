"""Each metric, on dense rows and on sparse ones, must give what SciPy's distances give."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._readers.points import distances_of
from tests.readers.test_layouts import SITES
from tests.readers.test_tables import read, tour

METRICS = ["euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "correlation", "jaccard"]
each_metric = pytest.mark.parametrize("metric", METRICS)
each_form = pytest.mark.parametrize("form", [np.array, sparse.csr_array])


def random_rows(seed):
    """With ties, copies, near copies or a common offset. No row is constant."""
    rng = np.random.default_rng(seed)
    shape = 2 * rng.integers(3, 25), rng.integers(3, 30)
    X = rng.normal(size=shape) * (rng.random(shape) < rng.choice([0.1, 0.5, 1]))
    X = [X, np.round(2 * X), X[rng.integers(4, size=len(X))], X + 1e6 * (X != 0)][seed % 4]
    X[np.ptp(X, axis=1) == 0, 0] += 1
    return X


def scipy_distances(X, Y, metric):
    return cdist(X != 0, Y != 0, metric) if metric == "jaccard" else cdist(X, Y, metric)


@each_metric
@each_form
def test_the_weights_are_scipys(seeds, metric, form):
    for seed in seeds(12):
        X = random_rows(seed)
        weights = distances_of(nx_csdp.Points(form(X), metric))
        ((edges, listed),) = weights.blocks()
        expected = scipy_distances(X, X, metric)[tuple(edges.T)]
        for found in listed, weights.of(edges), weights.between(*edges.T):
            np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-9)
        assert listed.max() <= weights.greatest * (1 + 1e-12)
        if form is not np.array:
            assert np.array_equal(listed, weights.of(edges[:, ::-1]))


@each_metric
@each_form
def test_answers_are_those_for_the_matrix(seeds, metric, form):
    for seed in seeds(4):
        X, request = random_rows(seed), {"connected": False, "maximize": seed % 3 == 0}
        points, matrix = nx_csdp.Points(form(X), metric), scipy_distances(X, X, metric)
        solution = nx_csdp.solve(points, 3, **request)
        expected = nx_csdp.solve(np.triu(matrix), 3, **request).weight
        assert solution.weight == pytest.approx(expected, rel=1e-8, abs=1e-8)
        nx_csdp.verify(solution, points, 3, **request)

        one, other = np.split(X, 2)
        both = nx_csdp.Bipartite.of_points(form(one), other, metric)
        solution, costs = nx_csdp.solve(both, 1, **request), scipy_distances(one, other, metric)
        expected = costs[linear_sum_assignment(costs, request["maximize"])].sum()
        assert solution.weight == pytest.approx(expected, rel=1e-8, abs=1e-8)
        nx_csdp.verify(solution, both, 1, **request)


def test_a_chebyshev_tour():
    assert tour(nx_csdp.Points(read(SITES), "chebyshev")).weight == 31


@pytest.mark.parametrize("form", [sparse.coo_matrix, sparse.csc_array, sparse.lil_array])
def test_any_sparse_format(form):
    X = form(read(SITES).to_numpy())
    stored = pickle.dumps(nx_csdp.Points(X, "manhattan"))
    assert b"nx_csdp." not in stored
    points = pickle.loads(stored)
    nx_csdp.verify(solution := tour(points), points, 2, maximize=False)
    assert solution.weight == 40


def test_stored_zeros_and_empty_sets():
    X = sparse.csr_array(([0, 1, 0], [0, 1, 1], [0, 2, 3, 3]))
    assert tour(nx_csdp.Points(X, "jaccard")).to_pandas()["weight"].tolist() == [1, 1, 0]
    assert X.nnz == 3


def test_sparse_rows_are_never_made_dense():
    rng = np.random.default_rng(0)
    places = np.repeat(np.arange(200), 5), rng.integers(50, size=1000) << 24
    X = sparse.csr_array((rng.random(1000), places), shape=(200, 1 << 30))
    tracemalloc.start()
    try:
        nx_csdp.solve(nx_csdp.Points(X, "correlation"), 2, connected=False, maximize=False)
        assert tracemalloc.get_traced_memory()[1] < 1 << 24
    finally:
        tracemalloc.stop()


@each_form
@pytest.mark.parametrize(
    ("X", "metric", "message"),
    [
        ([[1, 2, 3], [0.1, 0.1, 0.1]], "correlation", "point 1 is the same in every column"),
        ([[1, 2], [0, 0]], "cosine", "point 1 is all zeros"),
        ([[0, 0], [0, np.inf]], "jaccard", "point 1 .* not finite: inf in column 1"),
        ([[0], [1e200]], "chebyshev", "rescale"),
        ([[1, 0, 1, 1]], "haversine", "two columns"),
        ([[0], [1]], lambda u, v: u[0] - v[0], "not symmetric: it gives -1.0 from point 0 to 1"),
        ([[0], [1]], lambda u, v: np.nan, "points 0 and 1, the metric gives nan"),
        ([[0], [1]], lambda u, v: None, "points 0 and 1, the metric gives None"),
    ],
)
def test_points_with_no_distance(form, X, metric, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nx_csdp.Points(form(X), metric)


def test_a_function_of_two_rows():
    def blocks(u, v):
        v -= u
        return np.abs(v).sum()

    table = read(SITES)
    assert tour(nx_csdp.Points(sparse.csr_array(table), blocks)).weight == 40
    solution = tour(pickle.loads(pickle.dumps(nx_csdp.Points(table, blocks))))
    assert (solution.weight, solution.route()[0]) == (40, "A")
    near = nx_csdp.Points(table, lambda u, v: d if (d := blocks(u, v)) < 7 else np.inf)
    with pytest.raises(nx_csdp.InfeasibleError, match="node 'A'"):
        tour(near)
    uphill = nx_csdp.Bipartite.of_points([[0], [5]], [[6], [3]], lambda u, v: max(v[0] - u[0], 0))
    assert nx_csdp.solve(uphill, 1, connected=False, maximize=False).weight == 4


def test_size_is_checked_before_any_tree_is_built(monkeypatch):
    monkeypatch.setattr("nx_csdp._problem.distances.Boxes", None)
    with pytest.raises(ValueError, match="the limit is"):
        nx_csdp.solve(nx_csdp.Points(np.arange(60_000)[:, None]), 20_000)
