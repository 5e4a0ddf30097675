"""The kinds of weights and of requests that the sweep crosses, each from a size and a seed."""

import numpy as np
from scipy.sparse import bmat, coo_array
from scipy.spatial import Delaunay, KDTree

import nx_csdp
from tests.instances import inputs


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


def _nested(n, rng):
    """Five clusters, each of ten smaller ones, each of ten yet smaller."""
    centres = rng.normal(size=(5, 2))
    for scale in (0.08, 0.008):
        centres = np.repeat(centres, 10, axis=0) + scale * rng.normal(size=(10 * len(centres), 2))
    return nx_csdp.Points(centres[np.arange(n) * 500 // n] + 0.0008 * rng.normal(size=(n, 2)))


def _streets(n, rng):
    """Points along eight lines each way."""
    street = rng.integers(16, size=n)
    points = np.column_stack([rng.random(16)[street], rng.random(n)])
    points[street < 8] = points[street < 8, ::-1]
    return nx_csdp.Points(points + 0.0003 * rng.normal(size=(n, 2)))


def _towns(n, rng):
    """Points in towns whose sizes follow Zipf's law, each with an area to match."""
    shares = 1 / np.arange(1, n // 20 + 2)
    town = rng.choice(len(shares), n, p=shares / shares.sum())
    spread = 0.02 * np.sqrt(shares[town, None]) * rng.normal(size=(n, 2))
    return rng.random((len(shares), 2))[town] + spread


def continents(n, rng):
    """Cities along the coasts of six continents."""
    continent, bearing = rng.integers(6, size=n), rng.vonmises(0, 1, n)
    radius = rng.uniform(0.1, 0.4, 6)[continent] * (1 - rng.random(n) ** 6)
    centres = np.column_stack([rng.uniform(-0.9, 0.9, 6), rng.uniform(-3, 3, 6)])
    offsets = radius[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])
    return centres[continent] + offsets


def _roads(n, rng):
    """A sparse graph on towns: a triangulation, and each point's six nearest."""
    points = _towns(n, rng)
    nearest = KDTree(points).query(points, 7)[1][:, 1:]
    pairs = np.column_stack([np.repeat(np.arange(n), 6), nearest.ravel()])
    pairs = np.vstack([np.sort(pairs), np.column_stack(delaunay_graph(points).nonzero())])
    return graph_of(points, np.unique(pairs, axis=0))


def _blocks(n, rng):
    """Towns on a coarse lattice, so that distances take few values and many points coincide."""
    return nx_csdp.Points(np.rint(4 * n**0.5 * _towns(n, rng)), "manhattan")


def _flight(n, rng):
    """A Levy flight, which has clusters at every scale."""
    steps = rng.normal(size=(n, 2)) * (1 + rng.pareto(1.2, (n, 1)))
    return nx_csdp.Points(np.cumsum(steps, axis=0))


def _rings(n, rng):
    """Circles of many sizes in space."""
    ring, angle = rng.integers(20, size=n), rng.uniform(0, 2 * np.pi, n)
    axes = np.linalg.qr(rng.normal(size=(20, 3, 2)))[0] * rng.uniform(0.02, 0.4, (20, 1, 1))
    offsets = np.einsum("nij,jn->ni", axes[ring], [np.cos(angle), np.sin(angle)])
    return nx_csdp.Points(rng.random((20, 3))[ring] + offsets + 0.001 * rng.normal(size=(n, 3)))


def _mutations(n, rng):
    """Hamming distances: each string of 24 bits is an earlier one with a few bits flipped."""
    bits = rng.random((n, 24)) < rng.choice([0.04, 0.3], (n, 1), p=[0.97, 0.03])
    for row in range(1, n):
        bits[row] ^= bits[rng.integers(row)]
    return nx_csdp.Points(bits.astype(float), "manhattan")


def _dust(n, rng):
    """A Cantor dust: each point picks one of five corners, again and again at a third the size."""
    corners = rng.random((5, 2))[rng.integers(5, size=(n, 9))]
    return nx_csdp.Points(np.einsum("nki,k->ni", corners, 3.0 ** -np.arange(9)))


def _boards(n, rng):
    """Holes to drill: small lattices of three pitches, scattered over a board."""
    part, hole = np.divmod(rng.permutation(n), 48)
    pitch = rng.choice([1, 2, 5], part.max() + 1)[part, None]
    corner = rng.integers(int(20 * n**0.5), size=(part.max() + 1, 2))[part]
    return nx_csdp.Points(corner + pitch * np.column_stack(np.divmod(hole, 12)), "chebyshev")


def _band(n, rng):
    """A thin graph: a ring in which each node is joined to the next three."""
    ahead = (np.arange(n)[:, None] + [1, 2, 3]) % n
    pairs = np.sort(np.column_stack([np.repeat(np.arange(n), 3), ahead.ravel()]))
    return coo_array((rng.random(3 * n), tuple(pairs.T)), shape=(n, n)).tocsr()


def _hub(n, rng):
    """A triangulation, and one more node that is near to all."""
    graph = delaunay_graph(inputs.uniform_points(n - 1, rng))
    spokes = coo_array(graph.data.mean() * rng.random((1, n - 1)))
    return bmat([[coo_array((1, 1)), spokes], [None, graph]], format="csr")


def _curve(n, rng):
    """A chain: points along a spiral."""
    angle = 20 * rng.random(n)
    return nx_csdp.Points(angle[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]))


def _copies(n, rng):
    """Some twenty copies of each place."""
    return nx_csdp.Points(rng.random((n // 20, 2))[rng.integers(n // 20, size=n)])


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
    "nested": _nested,
    "streets": _streets,
    "towns": lambda n, rng: nx_csdp.Points(_towns(n, rng)),
    "globe": lambda n, rng: nx_csdp.Points(continents(n, rng), "haversine"),
    "roads": _roads,
    "blocks": _blocks,
    "flight": _flight,
    "rings": _rings,
    "mutations": _mutations,
    "dust": _dust,
    "boards": _boards,
    "band": _band,
    "hub": _hub,
    "curve": _curve,
    "copies": _copies,
}
# These kinds are dense matrices, too large to hold beyond some thousands of nodes.
MATRICES, LARGEST_MATRIX = ("random", "traffic"), 12_000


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
    "three edges across": lambda *_: {"max_degree": 5, "edge_connectivity": 3},
    "four edges across": lambda *_: {"degrees": 4, "edge_connectivity": 4},
    "no cut node": lambda *_: {"max_degree": 4, "node_connectivity": 2},
}


def _within_a_length(n, rng, data):
    """A closed route for the most score, at most half as long as the lightest spanning tree."""
    tree = nx_csdp.solve(data, num_edges=n - 1, maximize=False)
    limit = nx_csdp.EdgeLimit("weight", max=abs(tree.weight) / 2)
    scores = {"node_weight": rng.integers(1, 100, n), "objective": "nodes"}
    return {"optional": True, "ends": (0, 0), "limits": [limit], **scores}


def _with_penalties(**request):
    """Each node's is at random, up to three times the usual edge of the lightest spanning tree."""

    def drawn(n, rng, data):
        tree = nx_csdp.solve(data, num_edges=n - 1, maximize=False)
        return {**request, "optional": dict(enumerate(rng.random(n) * 3 * abs(tree.weight) / n))}

    return drawn


OPTIONAL_REQUESTS = {
    "Steiner tree, capped": lambda n, rng, _: {
        "max_degree": 4,
        "optional": rng.permutation(n)[n // 10 :],
    },
    "prize tour": _with_penalties(degrees=2),
    "prize tree, capped": _with_penalties(max_degree=3),
    "prizes, no bridge": _with_penalties(max_degree=4, edge_connectivity=2),
}

OTHER_REQUESTS = {
    "route": lambda n, *_: {"ends": (0, n // 2)},
    "20 paths": lambda *_: {"max_degree": 2, "max_components": 20},
    "within a length": _within_a_length,
    "some of each group": lambda n, rng, _: {
        "optional": True,
        "max_degree": 4,
        "limits": [nx_csdp.NodeLimit(by=rng.permutation(n) // 5, min=1)],
    },
    "unlike neighbours": lambda n, rng, _: {
        "degrees": 2,
        "limits": [nx_csdp.DegreeLimit(by=rng.integers(30, size=n), max=1)],
    },
}
EVERY_REQUEST = REQUESTS | OPTIONAL_REQUESTS | OTHER_REQUESTS


def shape(weights, request, n, seed):
    """The data, and the arguments of `solve` but for the objective. ``n`` should be even."""
    rng = np.random.default_rng([seed, n])
    data = WEIGHTS[weights](n, rng)
    return data, EVERY_REQUEST[request](n, rng, data)
