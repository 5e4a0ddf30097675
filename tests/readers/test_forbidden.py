"""`forbidden` gives what a matrix with those entries infinite does, in every form of input."""

import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp import Bipartite, Points

FORMS = {
    "matrix": lambda X, W: W,
    "points": lambda X, W: Points(X),
    "sparse points": lambda X, W: Points(csr_array(X)),
    "sparse": lambda X, W: csr_array(W),
    "networkx": lambda X, W: nx.from_numpy_array(W),
    "igraph": lambda X, W: igraph.Graph.Weighted_Adjacency(W, "undirected"),
    "table": lambda X, W: nx.to_pandas_edgelist(nx.from_numpy_array(W)),
}
REQUESTS = [
    {"degrees": 3, "connected": False},
    {"degrees": 2},
    {"max_degree": 3, "max_components": 2},
    {"ends": (0, 1)},
    {"terminals": [0, 1, 2, 3], "max_degree": 3},
    {"node_weight": {0: 2, 1: -2, 2: 3}, "objective": "nodes", "optional": True, "degrees": 2},
    {"degrees": 1, "optional": {0: 0.1, 1: 0.2}, "connected": False},
]


def assert_same_as_infinite(data, W, wrap, request, symmetric=True):
    request = {"method": "exact", **request}
    free = nx_csdp.solve(data, **request)
    pairs, W = free.edges[::2], W.copy()
    if hasattr(data, "columns"):
        pairs = np.array(free.labels)[pairs]
    W[tuple(pairs.T)] = -np.inf if request["maximize"] else np.inf
    if symmetric:
        W[tuple(pairs.T[::-1])] = W[tuple(pairs.T)]
    solution = nx_csdp.solve(data, **request, forbidden=pairs)
    assert solution.weight == pytest.approx(nx_csdp.solve(wrap(W), **request).weight)
    nx_csdp.verify(solution, data, **request, forbidden=pairs)
    with pytest.raises(ValueError, match="graph lacks"):
        nx_csdp.verify(free, data, **request, forbidden=pairs)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_and_request(seeds, form):
    for seed in seeds(1):
        for at, request in enumerate(REQUESTS):
            X = np.random.default_rng([seed, at]).random((10, 2))
            W, maximize = cdist(X, X), (seed + at + len(form)) % 2 == 0
            assert_same_as_infinite(
                FORMS[form](X, W), W, np.array, request | {"maximize": maximize}
            )


@pytest.mark.parametrize("connected", [False, True])
def test_arcs_and_two_sides(connected):
    X, Y = np.random.default_rng(0).random((2, 7, 2))
    W, request = cdist(X, Y), {"degrees": 2, "connected": connected, "maximize": False}
    for data in (Bipartite(W), Bipartite.of_points(X, Y), Bipartite(csr_array(W))):
        assert_same_as_infinite(data, W, Bipartite, request, symmetric=False)
    for data in (W, nx.from_numpy_array(W, create_using=nx.DiGraph)):
        assert_same_as_infinite(data, W, np.array, request | {"directed": True}, symmetric=False)


@pytest.mark.parametrize(("dimensions", "maximize"), [(2, False), (2, True), (30, False)])
def test_the_fast_scans_of_points(dimensions, maximize):
    X = np.random.default_rng(0).random((1100, dimensions))
    request = {"degrees": 2, "connected": False, "maximize": maximize}
    assert_same_as_infinite(Points(X), cdist(X, X), np.array, request)


def test_memory_stays_linear_where_a_node_loses_most_of_its_edges():
    count = 5000
    points = Points(np.random.default_rng(0).random((count, 2)))
    forbidden = [(0, other) for other in range(3, count)]
    tracemalloc.start()
    tour = nx_csdp.solve(points, 2, maximize=False, forbidden=forbidden, max_gap=0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert tour.edges[:2].tolist() == [[0, 1], [0, 2]]
    assert peak < count**2


def test_a_key_names_one_parallel_edge_and_a_pair_all():
    G = nx.MultiGraph([(0, 1, {"weight": 9}), (0, 1, {"weight": 5}), (1, 2, {"weight": 1})])
    request = {"max_degree": 1, "connected": False}
    for forbidden in ([(1, 0, 0)], G.edge_subgraph([(0, 1, 0)])):
        assert nx_csdp.solve(G, **request, forbidden=forbidden).edge_ids.tolist() == [1]
    assert nx_csdp.solve(G, **request, forbidden=[(1, 0)]).edge_ids.tolist() == [2]
    H = nx.max_weight_degree_subgraph(G, required=iter([(0, 1)]), forbidden=[(0, 1, 0)])
    assert list(H.edges) == [(0, 1, 1), (1, 2, 0)]
    with pytest.raises(ValueError, match="key 7, which none"):
        nx_csdp.solve(G, **request, forbidden=[(0, 1, 7)])
    with pytest.raises(ValueError, match="both required and forbidden"):
        nx_csdp.solve(G, **request, required=[(0, 1, 0)], forbidden=[(0, 1, 0)])


def test_a_mask_may_hold_the_diagonal_and_entries_that_are_infinite_already():
    W, team = np.ones((4, 4)), np.array([0, 0, 1, 1])
    W[0, 1] = W[1, 0] = -np.inf
    mask = team[:, None] == team
    assert nx_csdp.solve(W, connected=False, forbidden=mask.nonzero()).weight == 4


def test_a_long_table_takes_pairs_by_label():
    table = pd.DataFrame({"who": list("aab"), "what": list("xyx"), "bid": [5, 1, 1]})
    sides, request = Bipartite.of_table(table, *table), {"max_degree": 1, "connected": False}
    conflicts = table[["who", "what"]][:1]
    assert nx_csdp.solve(sides, **request, forbidden=conflicts).edge_ids.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"required": [(0, 1)], "forbidden": [(1, 0)]}, ValueError, "both required and forbidden"),
        ({"forbidden": [(0, 9)]}, ValueError, "forbidden names 9, which is not a node"),
        ({"forbidden": [(0, 2)]}, ValueError, r"forbidden edge \(0, 2\) is absent"),
        ({"forbidden": [0, 1]}, TypeError, "forbidden must hold pairs"),
        ({"forbidden": [(0, 1)]}, nx_csdp.InfeasibleError, "node 0"),
    ],
)
def test_faults_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        nx.connected_degree_subgraph(nx.cycle_graph(5), 2, **arguments)
