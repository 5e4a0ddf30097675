"""Sparse graphs with an answer hidden in them, and the requests that it meets."""

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

import nx_csdp
from nx_csdp._problem.edges import among, distinct
from tests.instances import inputs, shapes


def _among_random_edges(answer, n, rng):
    """As many random edges as nodes, and random weights."""
    seed = int(rng.integers(1 << 30))
    graph = nx.random_labeled_tree(n, seed=seed) if answer == "tree" else nx.cycle_graph(n)
    hidden = rng.permutation(n)[np.array(graph.edges)]
    noise = rng.integers(n, size=(n, 2))
    edges = distinct(hidden, noise[noise[:, 0] != noise[:, 1]])
    weights = rng.integers(1, inputs.UNIT, len(edges))
    return coo_array((weights, tuple(edges.T)), shape=(n, n)).tocsr(), distinct(hidden)


def _on_a_map(answer, n, rng):
    """A short tour, or a random tree of the Delaunay graph, among each point's 5 nearest."""
    seed = int(rng.integers(1 << 30))
    points = inputs.uniform_points(n, seed)
    if answer == "tree":
        triangles = shapes.delaunay_graph(points)
        triangles.data *= rng.lognormal(size=triangles.nnz)
        hidden = np.column_stack(minimum_spanning_tree(triangles).nonzero())
    else:
        hidden = nx_csdp.solve(nx_csdp.Points(points), 2, maximize=False).edges
    nearest = np.column_stack(inputs.neighbour_graph(n, 5, seed).nonzero())
    return shapes.graph_of(points, distinct(hidden, nearest)), distinct(hidden)


GRAPHS = {"random": _among_random_edges, "map": _on_a_map}
# What is hidden, the further edges for each node, and the request, from the degrees of them all.
REQUESTS = {
    "tour": ("tour", 0, lambda degrees: {"degrees": 2}),
    "no bridge, cap 3": ("tour", 0, lambda degrees: {"max_degree": 3, "edge_connectivity": 2}),
    "tree of fixed degrees": ("tree", 0, lambda degrees: {"degrees": degrees}),
    "2% more than a tree, fixed": ("tree", 0.02, lambda degrees: {"degrees": degrees}),
    "20% more than a tree, fixed": ("tree", 0.2, lambda degrees: {"degrees": degrees}),
    "tree of tight caps": (
        "tree",
        0,
        lambda degrees: {"max_degree": degrees + (np.arange(len(degrees)) % 20 == 0)},
    ),
}


def plant(kind, name, n, seed):
    """The graph, the request, and the weight of the answer that is hidden in it."""
    answer, spare_share, request = REQUESTS[name]
    rng = np.random.default_rng([seed, n])
    graph, hidden = GRAPHS[kind](answer, n, rng)
    others = np.column_stack(graph.nonzero())
    hidden = distinct(hidden, rng.choice(others[~among(others, hidden)], int(spare_share * n)))
    return graph, request(np.bincount(hidden.ravel())), graph[tuple(hidden.T)].sum()
