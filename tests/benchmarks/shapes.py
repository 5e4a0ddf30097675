"""The kinds of weights and of requests that the sweep crosses, each from a size and a seed."""

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import Delaunay

import nx_csdp
from tests.benchmarks import inputs


def _symmetric(square):
    upper = np.triu(square, 1)
    return upper + upper.T


def _uneven_clusters(n, rng):
    """Clusters whose sizes and widths each differ a hundredfold."""
    shares, widths = 100 ** rng.random((2, 15))
    cluster = rng.choice(15, n, p=shares / shares.sum())
    spread = widths[cluster, None] * rng.normal(size=(n, 2)) / 2000
    return nx_csdp.Points(rng.random((15, 2))[cluster] + spread)


def _grid(n, rng):
    width = int(n**0.5 * rng.uniform(0.6, 1))
    return nx_csdp.Points(np.column_stack(np.divmod(rng.permutation(n), width)), "manhattan")


def delaunay_graph(points):
    triangles = np.sort(Delaunay(points).simplices, axis=1)
    pairs = np.unique(triangles[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=0)
    return graph_of(points, pairs)


def graph_of(points, pairs):
    """The distances of some distinct pairs of points, as a sparse matrix."""
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return coo_array((lengths, tuple(pairs.T)), shape=(len(points),) * 2).tocsr()


def _traffic(n, rng):
    """A gravity model: the product of two heavy-tailed sizes, with noise."""
    size = 1 + rng.pareto(1.5, n)
    return _symmetric(np.rint(10 * np.outer(size, size) * rng.lognormal(size=(n, n))).astype(int))


WEIGHTS = {
    "uniform": lambda n, rng: nx_csdp.Points(inputs.uniform_points(n, rng)),
    "clustered": lambda n, rng: nx_csdp.Points(inputs.clustered_points(n, n // 50 + 2, 2, 30, rng)),
    "uneven": _uneven_clusters,
    "grid": _grid,
    "cosine": lambda n, rng: nx_csdp.Points(inputs.clustered_points(n, 10, 16, 1, rng), "cosine"),
    "delaunay": lambda n, rng: delaunay_graph(inputs.uniform_points(n, rng)),
    "neighbours": lambda n, rng: inputs.neighbour_graph(n, 8, rng),
    "random": lambda n, rng: _symmetric(rng.integers(1, inputs.UNIT, (n, n))),
    "traffic": _traffic,
}


def _mixed_degrees(n, rng, _):
    degrees = rng.choice([1, 2, 3, 4], n, p=[0.25, 0.35, 0.25, 0.15])
    degrees[degrees.argmin()] += degrees.sum() % 2
    return {"degrees": degrees}


def _hubs_and_leaves(n, rng, data):
    """On a sparse graph every leaf needs a hub beside it, so there are many more hubs."""
    share, cap = (0.7, 5) if hasattr(data, "tocoo") else (0.05, 23)
    return {"max_degree": np.where(rng.permutation(n) < share * n, cap, 1)}


def _required_edges(n, rng, data):
    """Some edges, of which no two meet."""
    if hasattr(data, "tocoo"):
        pairs = rng.permutation(np.column_stack(data.nonzero()))[: n // 20]
        pairs = pairs[(np.bincount(pairs.ravel())[pairs] == 1).all(axis=1)]
    else:
        pairs = rng.permutation(n)[: 2 * (n // 20)].reshape(-1, 2)
    return {"min_degree": 2, "max_degree": 3, "required": pairs}


REQUESTS = {
    "degree 2": lambda *_: {"degrees": 2},
    "degree 3": lambda *_: {"degrees": 3},
    "degree 4": lambda *_: {"degrees": 4},
    "mixed degrees": _mixed_degrees,
    "path": lambda n, *_: {"max_degree": 2, "num_edges": n - 1},
    "capped tree": lambda n, *_: {"max_degree": 3, "num_edges": n - 1},
    "hubs and leaves": _hubs_and_leaves,
    "mixed caps": lambda n, rng, _: {"max_degree": rng.choice([1, 2, 2, 3, 3, 5], n)},
    "range": lambda *_: {"min_degree": 2, "max_degree": 4},
    "tight budget": lambda n, *_: {"max_degree": 4, "num_edges": n + n // 50},
    "loose budget": lambda n, *_: {"max_degree": 5, "num_edges": 3 * n // 2},
    "required edges": _required_edges,
    "no bridge": lambda *_: {"max_degree": 3, "edge_connectivity": 2},
    "no bridge, budget": lambda n, *_: {
        "max_degree": 4,
        "num_edges": n + n // 5,
        "edge_connectivity": 2,
    },
}


def shape(weights, request, n, seed):
    """The data, and the arguments of `solve` but for the objective. ``n`` should be even."""
    rng = np.random.default_rng([seed, n])
    data = WEIGHTS[weights](n, rng)
    return data, REQUESTS[request](n, rng, data)
