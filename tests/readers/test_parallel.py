"""`parallel=True`: several edges between the same two nodes."""

from collections import Counter
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nx_csdp
from tests import multigraphs

LINKS = [("a", "b", 3), ("a", "b", 4), ("b", "c", 1), ("c", "d", 1), ("d", "b", 1)]
TABLE = pd.DataFrame(LINKS, columns=["source", "target", "weight"])
NO_BRIDGE = {"edge_connectivity": 2, "maximize": False, "parallel": True}


def multigraph(links):
    G = nx.MultiGraph()
    G.add_weighted_edges_from(links)
    return G


def test_against_enumeration(seeds):
    assert Counter(map(multigraphs.check, seeds(60)))["optimal"]


def test_a_reroute_that_moves_a_degree_keeps_every_cut():
    assert multigraphs.check(358) == "optimal"


@pytest.mark.parametrize(
    "data", [multigraph(LINKS), TABLE, igraph.Graph.TupleList(LINKS, weights=True)]
)
def test_a_doubled_link_is_no_bridge(data):
    solution = nx_csdp.solve(data, **NO_BRIDGE)
    assert (solution.weight, sorted(solution.edge_ids)) == (10, [0, 1, 2, 3, 4])
    assert solution.to_networkx().size("weight") == solution.to_pandas().weight.sum() == 10
    assert (solution.to_igraph().ecount(), solution.to_scipy_sparse()[0, 1]) == (5, 7)
    nx_csdp.verify(solution, data, **NO_BRIDGE)
    with pytest.raises(ValueError, match=r"parallel edges, such as the edge \('a', 'b'\)"):
        nx_csdp.solve(data, edge_connectivity=2)
    with pytest.raises(nx_csdp.InfeasibleError, match="bridge"):
        nx_csdp.solve(data, edge_connectivity=2, parallel=False)


def test_the_graph_function_keeps_both_edges_and_they_are_drawn_apart():
    G = multigraph(LINKS)
    H = nx.connected_degree_subgraph(G, **NO_BRIDGE)
    assert list(H.edges) == list(G.edges)
    nx_csdp.verify(H, G, **NO_BRIDGE)
    one, other = nx_csdp.draw(H, ax=Figure().subplots()).patches
    assert one.get_connectionstyle().rad == -other.get_connectionstyle().rad != 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edge_ids": np.array([0, 0, 2, 4, 3])}, "an edge twice"),
        ({"edge_ids": np.array([0, 9, 2, 4, 3])}, "graph lacks"),
        ({"edge_ids": np.array([0, 2, 1, 4, 3])}, "other places"),
        ({"edge_ids": None}, "simple graph"),
        ({"_keys": [0] * 5}, "another key"),
        ({"_edge_weights": np.array([3, 3, 1, 1, 1])}, "another weight"),
        ({"_labels": list("abdc")}, "other labels"),
        ({"weight": 9, "bound": 9}, "weigh 10"),
    ],
)
def test_verify_refuses_a_false_field(change, message):
    with pytest.raises(ValueError, match=message):
        nx_csdp.verify(replace(nx_csdp.solve(TABLE, **NO_BRIDGE), **change), TABLE, **NO_BRIDGE)


@pytest.mark.parametrize("nodes", [{}, {"optional": ["d"]}])
def test_an_optimum_of_one_edge_for_each_pair_is_no_optimum_of_several(nodes):
    one = nx_csdp.solve(TABLE, **nodes)
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(one, TABLE, **nodes, parallel=True)
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(nx_csdp.solve(TABLE, **nodes, parallel=True), TABLE, **nodes)


@pytest.mark.parametrize("rule", [{"edge_connectivity": 3}, {"terminals": range(9)}])
def test_a_larger_network_is_watched_and_solved_again(rule):
    rng, G, seen = np.random.default_rng(0), nx.MultiGraph(), []
    for edge in nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4)).edges:
        G.add_weighted_edges_from((*edge, weight) for weight in rng.integers(1, 99, 2).tolist())
    request = NO_BRIDGE | rule
    best = nx_csdp.solve(G, **request, callback=seen.append, max_gap=0.25)
    for solution in seen:
        nx_csdp.verify(solution, G, **request)
    assert nx_csdp.solve(G, **request, initial=best, time_limit=0).weight <= best.weight


def test_ties_go_to_as_many_edges_of_a_pair_as_initial_has():
    G = nx.MultiGraph([*nx.cycle_graph(4).edges] * 2)
    for old in ([(0, 1), (0, 1), (2, 3), (2, 3)], [(0, 1), (0, 3), (1, 2), (2, 3)]):
        H = nx.max_weight_degree_subgraph(G, 2, parallel=True, initial=old)
        assert sorted(map(tuple, map(sorted, H.edges()))) == old


def test_where_only_nodes_count_no_copy_is_needless():
    G = multigraph(LINKS * 2)
    request = NO_BRIDGE | {"node_weight": -1, "objective": "nodes", "optional": True}
    H = nx.connected_degree_subgraph(G, **request)
    assert (H.graph["csdp_weight"], H.number_of_edges() <= 6) == (-4, True)
    nx_csdp.verify(H, G, **request)


def test_integers_of_any_size_and_a_route():
    G = multigraph([(u, v, 2**80 + weight) for u, v, weight in LINKS])
    solution = nx_csdp.solve(G, **NO_BRIDGE)
    assert solution.weight == 5 * 2**80 + 10
    nx_csdp.verify(solution, G, **NO_BRIDGE)
    assert nx_csdp.solve(TABLE, ends=("a", "c"), parallel=True).route() == list("abdc")


@pytest.mark.parametrize(
    ("links", "arguments", "message", "nodes"),
    [
        (LINKS, {"edge_connectivity": 3}, "node 'a' needs degree 3, but can have only 2", "acd"),
        ([*LINKS, ("d", "x", 1), *[("x", "y", 1)] * 2], {}, "is a bridge", "dx"),
        ([*LINKS, *[("x", "y", 1)] * 2], {}, "2 components", "xy"),
        (LINKS, {"max_degree": 3}, "even with parallel edges", ""),
    ],
)
def test_an_impossible_request_names_its_nodes(links, arguments, message, nodes):
    with pytest.raises(nx_csdp.InfeasibleError, match=message) as caught:
        nx_csdp.solve(multigraph(links), **NO_BRIDGE | arguments)
    assert caught.value.nodes == tuple(nodes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"optional": ["a"], "num_edges": 3}, "parallel=True .* optional.* num_edges"),
        ({"node_connectivity": 2, "edge_connectivity": 3}, "node_connectivity=2 .*edge_conn"),
        ({"method": "patch", "degrees": 2}, "patch.* parallel"),
    ],
)
def test_what_is_not_offered_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        nx_csdp.solve(TABLE, parallel=True, **arguments)
