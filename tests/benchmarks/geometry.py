"""Suites for points and for two sides, beside the tools that people use for such data."""

from contextlib import suppress
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

import nx_csdp
from tests.benchmarks import peers
from tests.benchmarks.factor import factor, time_only
from tests.benchmarks.measure import self_timed
from tests.benchmarks.report import compare, speed_table
from tests.instances import inputs, shapes

EMBEDDINGS = (
    ("Gaussian", 5000, 16, "float64", "euclidean", 1),
    ("clustered", 5000, 16, "float32", "euclidean", 3),
    ("topics", 5000, 768, "float32", "euclidean", 10),
    ("topics", 12_000, 96, "float32", "cosine", 5),
    ("Gaussian", 20_000, 16, "float32", "euclidean", 10),
    ("clustered", 20_000, 128, "float64", "euclidean", 1),
    ("Gaussian", 20_000, 768, "float32", "cosine", 3),
    ("topics", 12_000, 768, "float32", "euclidean", 10),
    ("categories", 8_000, 80, "float32", "euclidean", 10),
    ("repeated", 8_000, 384, "float32", "euclidean", 5),
    ("a third equal", 6_000, 384, "float32", "euclidean", 5),
    ("a third nearly equal", 6_000, 384, "float32", "euclidean", 5),
)


def balanced_graph(X, metric, degree):
    return factor(nx_csdp.Points(X, metric), degree, False)


def neighbour_graph(X, metric, degree):
    from sklearn.neighbors import kneighbors_graph

    return self_timed(lambda: kneighbors_graph(X, degree, metric=metric, n_jobs=-1))


def points():
    # Contenders are forked, and the peer's memory should not include its import.
    with suppress(ImportError):
        import sklearn.neighbors  # noqa: F401
    speed_table("A balanced graph against the unbalanced one")
    for kind, n, dimensions, dtype, metric, degree in EMBEDDINGS:
        job = inputs.embeddings(kind, n, dimensions).astype(dtype), metric, degree
        title = f"{kind}, {n:,} by {dimensions}, {dtype}, {metric}, degree {degree}"
        rival = {"kneighbors_graph": time_only(neighbour_graph, *job)}
        compare(title, partial(balanced_graph, *job), rival)
    X = inputs.uniform_points(1_000_000)
    rival = {"cKDTree, 10 neighbours": time_only(lambda: cKDTree(X).query(X, 11))}
    compare("1,000,000 in the plane", partial(balanced_graph, X, "euclidean", 3), rival)
    speed_table("The heaviest connected subgraph of degree 3, against the lightest factor")
    for title, X, metric in (
        ("60,000 in the plane", inputs.uniform_points(60_000), "euclidean"),
        ("60,000 in ten clusters", inputs.clustered_points(60_000, 10, 2, spread=15), "euclidean"),
        ("60,000 in space", inputs.embeddings("Gaussian", 60_000, 3), "euclidean"),
        ("100,000 in the plane", inputs.uniform_points(100_000), "manhattan"),
        ("100,000 in the plane", inputs.uniform_points(100_000), "chebyshev"),
    ):
        rival = {"minimising": time_only(balanced_graph, X, metric, 3)}
        compare(f"{title}, {metric}", time_only(nx_csdp.solve, nx_csdp.Points(X, metric), 3), rival)


def ties():
    speed_table("The heaviest connected subgraph of degree 3, on 20,000 points whose distances tie")
    rng = np.random.default_rng(0)
    X, ratings = rng.random((20_000, 8)), 1.0 * rng.integers(1, 6, (20_000, 8))
    globe = np.column_stack([np.arcsin(2 * X[:, 0] - 1), 2 * np.pi * X[:, 1]])
    rival = {"euclidean, 8 dimensions": time_only(nx_csdp.solve, nx_csdp.Points(X), 3)}
    for title, coordinates, metric in (
        ("in the plane", X[:, :2], "manhattan"),
        ("in space", X[:, :3], "chebyshev"),
        ("on a line", X[:, :1], "euclidean"),
        ("on the globe", globe, "haversine"),
        ("in one region", 0.3 * X[:, :2] + 0.5, "haversine"),
        ("on six continents", shapes.continents(20_000, rng), "haversine"),
        ("8 ratings", ratings, "manhattan"),
        ("3 ratings", ratings[:, :3], "euclidean"),
    ):
        ours = time_only(nx_csdp.solve, nx_csdp.Points(coordinates, metric), 3)
        compare(f"{title}, {metric}", ours, rival)


def sides():
    speed_table("Two sides")
    for kind in ("random", "geometric", "rank 5"):
        costs = inputs.assignment_costs(kind, 2000)
        rival = {"linear_sum_assignment": lambda W=costs: W[linear_sum_assignment(W)].sum()}
        ours = partial(factor, nx_csdp.Bipartite(costs), 1, False)
        compare(f"{kind}, 2,000 against 2,000, degree 1", ours, rival)
    X, Y = np.split(inputs.embeddings("Gaussian", 120_000, 10), [20_000])
    both = nx_csdp.Bipartite.of_points(X, Y)
    ours = partial(factor, both, None, False, min_degree=(1, 0), max_degree=1)
    compare("20,000 against 100,000 points in 10 dimensions, one partner a row", ours, {})
    for rows, columns in ((10_000, 10), (100_000, 10), (20_000, 100)):
        points = inputs.clustered_points(rows, columns, 8)
        scores = -(1000 * cdist(points, points[:columns], "sqeuclidean")).astype(np.int64)
        least, most = 9 * rows // (10 * columns), 11 * rows // (10 * columns)
        sizes = {"min_degree": (1, least), "max_degree": (1, most)}
        compare(
            f"{rows:,} points to {columns} centres, sizes within 10%",
            partial(factor, nx_csdp.Bipartite(scores), None, True, **sizes),
            {"OR-tools flow": partial(peers.min_cost_flow, scores, 1, most, least)},
        )
