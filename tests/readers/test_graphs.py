"""Multigraphs, igraph's ways, and graphs straight from a file."""

from dataclasses import replace
from itertools import product

import igraph
import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests import datasets
from tests.oracles import Case, plain_milp

PARALLEL = list(zip("aabcdab", "bbcdacd", [9, 1, 8, 8, 8, 6, 6], strict=True))


def multigraph(edges=PARALLEL):
    G = nx.MultiGraph()
    G.add_edges_from((u, v, f"w{weight}", {"weight": weight, "note": u}) for u, v, weight in edges)
    return G


@pytest.mark.parametrize("edges", [PARALLEL, PARALLEL[::-1]])
def test_the_best_parallel_edge_stands_for_the_pair(edges):
    G, request = multigraph(edges), {"num_edges": 4, "edge_connectivity": 2, "parallel": False}
    H = nx.connected_degree_subgraph(G, **request)
    assert (type(H), H.graph["csdp_weight"]) == (nx.MultiGraph, 33)
    assert H["a"]["b"] == {"w9": {"weight": 9, "note": "a"}}
    assert H["a"]["b"]["w9"] is not G["a"]["b"]["w9"]
    assert list(nx_csdp.solve(G, **request, maximize=False).to_networkx()["a"]["b"]) == ["w1"]
    indexed = nx_csdp.solve(igraph.Graph.TupleList(edges, weights=True), **request)
    assert [edges[at][2] for at in sorted(indexed.to_igraph().es["key"])].count(9) == 1


def test_against_every_choice_of_parallel_edges(seeds):
    for seed in seeds(4):
        rng, G = np.random.default_rng(seed), nx.MultiGraph(nx.complete_graph(4))
        G.add_edges_from([(0, 1), (0, 1), (2, 3)])
        nx.set_edge_attributes(G, {edge: int(rng.integers(-9, 9)) for edge in G.edges}, "weight")
        request = {"max_degree": 2, "required": [(0, 1)], "maximize": bool(seed % 2)}
        pairs = list(nx.Graph(G).edges)
        optima = [
            plain_milp(
                Case(
                    nx.Graph([(*pair, data) for pair, data in zip(pairs, choice, strict=True)]),
                    request,
                )
            )
            for choice in product(*(G[u][v].values() for u, v in pairs))
        ]
        solution = nx_csdp.solve(G, **request)
        assert solution.weight == (max if seed % 2 else min)(optima)
        nx_csdp.verify(solution, G, **request)


def test_keys_in_required_and_in_verify():
    G = multigraph()
    solution = nx_csdp.solve(G, 2, required=[("a", "b", "w9")])
    with pytest.raises(ValueError, match=r"'w1'.*'w9'"):
        nx_csdp.solve(G, 2, required=[("a", "b", "w1")])
    with pytest.raises(ValueError, match="best of its parallels"):
        nx_csdp.verify(
            replace(solution, _keys=["w1", *solution._keys[1:]]), G, 2, required=[("a", "b")]
        )


def test_a_bad_weight_on_an_outweighed_edge_is_not_passed_over():
    with pytest.raises(ValueError, match="nan"):
        nx_csdp.solve(multigraph([*PARALLEL, ("a", "b", np.nan)]), 2)


def test_numerals_held_as_text():
    G = nx.Graph(
        [(0, 1, {"weight": " 12.5"}), (1, 2, {"weight": "1e1"}), (2, 0, {"weight": "-inf"})]
    )
    nx.set_node_attributes(G, {0: "1", 1: "2", 2: "1"}, "ports")
    assert nx_csdp.solve(G, "ports").weight == 22.5
    nx.set_edge_attributes(G, str(2**70 + 1), "weight")
    assert nx_csdp.solve(G, "ports").weight == 2**71 + 2


def test_streets_straight_from_their_file(public_data):
    G = nx.read_graphml(datasets.DATA / "networks" / "piedmont.graphml")
    request = {"weight": "length", "max_degree": 1}
    H = nx.max_weight_degree_subgraph(G, **request)
    lengths = [float(G.edges[edge]["length"]) for edge in H.edges]
    assert (type(H), sum(lengths)) == (nx.MultiDiGraph, pytest.approx(H.graph["csdp_weight"]))
    halves = nx.Graph()
    for u, v, length in sorted(G.edges(data="length"), key=lambda edge: float(edge[2])):
        halves.add_edge((u, "out"), (v, "in"), weight=float(length) * (u != v))
    best = nx_csdp.solve(halves, max_degree=1, connected=False).weight
    assert H.graph["csdp_weight"] == pytest.approx(best)


def test_igraphs_names_lists_and_missing_weights():
    graph = igraph.Graph.TupleList(
        [("a", "b", 5), ("b", "c", 4), ("c", "d", None), ("d", "a", 3)], weights=True
    )
    request = {"degrees": dict.fromkeys("dcba", 1), "connected": False}
    assert list(nx_csdp.solve(graph, **request).to_networkx().edges) == [("a", "d"), ("b", "c")]
    for required in ([("a", "b")], [(0, 1)]):
        assert nx_csdp.solve(graph, **request, required=required).weight == 6
    assert nx_csdp.solve(graph, **request, weight=np.array([1, 2, 4, 8])).weight == 10
    with pytest.raises(ValueError, match="2 values for 4 edges"):
        nx_csdp.solve(graph, **request, weight=[1, 2])
    graph.vs["name"] = [1, 2, 3, 0]
    assert nx_csdp.solve(graph, 1, connected=False, required=[(0, 1)]).weight == 6
