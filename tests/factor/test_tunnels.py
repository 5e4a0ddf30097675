"""The longest edges under distances that tie, against the same distances as a matrix."""

import logging

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp

COUNT = 240
CLOUDS = {
    "floats": lambda rng, dimensions: rng.normal(size=(COUNT, dimensions)) + 50,
    "ratings": lambda rng, dimensions: 1.0 * rng.integers(1, 6, (COUNT, dimensions)),
    "tenths": lambda rng, dimensions: 0.1 * rng.integers(1, 9, (COUNT, dimensions)),
    "skewed": lambda rng, dimensions: rng.lognormal(0, 3, (COUNT, dimensions)),
}
REQUESTS = [
    {"degrees": 3},
    {"max_degree": 2, "required": [(0, 1), (2, 3)], "forbidden": [(0, v) for v in range(2, 200)]},
    {"min_degree": 1, "max_degree": 3, "num_edges": COUNT},
    {"max_degree": 3, "num_edges": 40},
]


def cloud(rng, kind, metric):
    if metric == "euclidean":
        return CLOUDS[kind](rng, 1) * rng.normal(size=rng.integers(1, 4))
    return CLOUDS[kind](rng, rng.integers(2, 4))


@pytest.mark.parametrize("kind", CLOUDS)
@pytest.mark.parametrize("metric", ["manhattan", "chebyshev", "euclidean"])
def test_points_weigh_as_much_as_their_matrix(seeds, kind, metric):
    for seed in seeds(len(REQUESTS)):
        X = cloud(np.random.default_rng(seed), kind, metric)
        request = REQUESTS[seed % len(REQUESTS)] | {"connected": False}
        found = nx_csdp.solve(nx_csdp.Points(X, metric), **request)
        nx_csdp.verify(found, nx_csdp.Points(X, metric), **request)
        matrix = cdist(X, X, metric.replace("manhattan", "cityblock"))
        assert found.status == "optimal"
        assert found.weight == pytest.approx(nx_csdp.solve(matrix, **request).weight, rel=1e-9)


@pytest.mark.parametrize("rows", [COUNT // 2, COUNT // 3])
def test_two_sides_weigh_as_much_as_their_assignment(rows):
    from scipy.optimize import linear_sum_assignment

    X, Y = np.split(cloud(np.random.default_rng(rows), "floats", "manhattan"), [rows])
    both, request = nx_csdp.Bipartite.of_points(X, Y, "manhattan"), {"connected": False}
    found = nx_csdp.solve(both, max_degree=1, **request)
    nx_csdp.verify(found, both, max_degree=1, **request)
    matrix = cdist(X, Y, "cityblock")
    assert found.weight == pytest.approx(matrix[linear_sum_assignment(-matrix)].sum(), rel=1e-9)


@pytest.mark.parametrize("degrees", [3, 12, 1 + 39 * (np.arange(4000) % 40 == 0)])
@pytest.mark.parametrize("metric", ["manhattan", "chebyshev"])
def test_the_first_guess_leaves_little_to_price(metric, degrees, caplog):
    points = nx_csdp.Points(np.random.default_rng(1).random((4000, 3)), metric)
    with caplog.at_level(logging.DEBUG, "nx_csdp"):
        nx_csdp.solve(points, degrees, connected=False)
    assert sum(record.args[0] for record in caplog.records if "join a core" in record.msg) < 2000
