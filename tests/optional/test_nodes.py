"""Weights on nodes, terminals, and a root."""

import networkx as nx
import numpy as np
import pytest

import nx_csdp

ARCS = [(0, 1, 4), (1, 2, 2), (1, 3, 2), (0, 2, 5), (0, 3, 5), (2, 0, 1), (3, 0, 1)]


def proved(data, **request):
    solution = nx_csdp.solve(data, **request)
    nx_csdp.verify(solution, data, **request)
    assert solution.status == "optimal"
    return solution


def weighted(edges, kind=nx.Graph):
    G = kind()
    G.add_weighted_edges_from(edges)
    return G


def test_the_best_module_of_a_path():
    G = nx.path_graph(5)
    nx.set_node_attributes(G, dict(enumerate([6, -2, 5, -9, 4])), "score")
    solution = proved(G, optional=True, node_weight="score", objective="nodes")
    assert (solution.weight, sorted(solution.to_networkx())) == (9, [0, 1, 2])


def test_a_module_has_no_needless_edge():
    scores = dict.fromkeys(range(6), 1)
    solution = proved(nx.complete_graph(6), optional=True, node_weight=scores, objective="nodes")
    assert (solution.weight, len(solution.edges)) == (6, 5)


def test_arcs_are_dropped_from_an_unconnected_answer_that_leaves_a_node_out():
    request = {"optional": [1], "required": [(2, 3)], "node_weight": {2: 2}, "objective": "nodes"}
    solution = proved(nx.complete_graph(4, nx.DiGraph), **request, connected=False)
    assert (solution.weight, solution.edges.tolist()) == (2, [[2, 3]])


def test_nodes_and_edges_both_count():
    G = weighted([(0, 2, -1), (1, 2, -1), (0, 3, -3), (1, 3, -3)])
    assert proved(G, optional=True, node_weight={0: 9, 1: 8, 2: -5}).weight == 11


def test_an_arborescence_follows_the_arcs():
    solution = proved(weighted(ARCS, nx.DiGraph), root=0, terminals=[2, 3], maximize=False)
    assert sorted(solution.to_networkx().edges) == [(0, 1), (1, 2), (1, 3)]
    assert solution.weight == 8


@pytest.mark.parametrize("seed", range(5))
def test_a_spanning_arborescence_is_edmonds(seed):
    W = np.random.default_rng(seed).integers(1, 99, (12, 12))
    G = nx.from_numpy_array(W, create_using=nx.DiGraph)
    G.remove_edges_from(list(G.in_edges(0)))
    best = nx.minimum_spanning_arborescence(G).size("weight")
    assert proved(W, directed=True, root=0, maximize=False).weight == best


@pytest.mark.parametrize(
    ("edges", "request_", "nodes"),
    [
        ("ab bc ca cx xy", {"optional": ["x"], "edge_connectivity": 2}, {"y"}),
        ("ab bc ca cx xy yz zx", {"optional": ["x"], "edge_connectivity": 2}, {"y", "z"}),
        ("ab bc ca cx xy yz zx", {"optional": ["x"], "degrees": 2}, {"y", "z"}),
        ("ab bc ca ax xy yz zx cx", {"optional": ["x"], "node_connectivity": 2}, {"y", "z"}),
        ("ab bc ac yz", {"terminals": list("aby")}, {"y"}),
        (">ra ab cb", {"root": "r", "terminals": ["b", "c"]}, {"c"}),
        (">ra ab cb cd dc", {"root": "r", "terminals": ["b", "c"]}, {"c"}),
    ],
)
def test_an_impossible_request_names_its_nodes(edges, request_, nodes):
    G = (nx.DiGraph if edges[0] == ">" else nx.Graph)(map(tuple, edges.lstrip(">").split()))
    with pytest.raises(nx_csdp.InfeasibleError) as caught:
        nx_csdp.solve(G, **request_)
    assert set(caught.value.nodes) == nodes


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"terminals": [0, 9]}, "9"),
        ({"optional": True, "node_weight": {9: 1}}, "9"),
        ({"optional": True, "node_weight": {0: "high"}}, "node_weight"),
        ({"optional": True, "node_weight": {0: np.nan}}, "node_weight"),
        ({"root": 0}, "root.*directed"),
        ({"optional": True, "objective": "edges"}, "objective"),
    ],
)
def test_a_faulty_argument_is_named(request_, message):
    with pytest.raises((ValueError, TypeError, nx.NetworkXException), match=message):
        nx_csdp.solve(nx.path_graph(4), **request_)
