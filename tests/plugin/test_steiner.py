"""The served `steiner_tree`."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.approximation import steiner_tree


def least_weight(G, terminals):
    others = [node for node in G if node not in terminals]
    graphs = (
        G.subgraph([*terminals, *extra])
        for size in range(len(others) + 1)
        for extra in combinations(others, size)
    )
    trees = map(nx.minimum_spanning_tree, filter(nx.is_connected, graphs))
    return min(tree.size("weight") for tree in trees)


def test_it_is_the_lightest_tree_and_its_leaves_are_terminals(seeds):
    for seed in seeds(20):
        rng = np.random.default_rng(seed)
        G = (nx.MultiGraph if seed % 3 else nx.Graph)(nx.path_graph(9))
        G.add_edges_from(rng.integers(9, size=(12, 2)).tolist())
        for *_, data in G.edges(data=True):
            data["weight"] = int(rng.integers(6)) * (1 if seed % 2 else 0.25)
        terminals = rng.choice(9, rng.integers(2, 6), replace=False).tolist()
        tree = steiner_tree(G, terminals, backend="csdp")
        assert (nx.is_tree(tree), nx.is_frozen(tree), type(tree)) == (True, True, type(G))
        assert {node for node in tree if tree.degree(node) == 1} <= set(terminals) <= set(tree)
        assert tree.size("weight") == least_weight(G, terminals)


@pytest.mark.parametrize(
    ("edges", "arguments", "reason"),
    [
        ([(0, 1, 1)], {"method": "kou"}, "named a method"),
        ([(0, 1, -1)], {}, "negative"),
        ([(0, 2, 1), (1, 3, 1)], {}, "not connected"),
        ([(0, 2, 1)], {}, "not a node"),
    ],
)
def test_what_it_leaves_to_networkx(edges, arguments, reason):
    G = nx.Graph()
    G.add_weighted_edges_from(edges)
    with pytest.raises(NotImplementedError) as raised:
        steiner_tree(G, [0, 1], **arguments, backend="csdp")
    assert reason in str(raised.value.__cause__)


@pytest.mark.parametrize("unit", [1, 0.1])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_components_without_a_terminal_play_no_part(kind, unit):
    G = kind()
    G.add_edge("far", "away", weight=-1)
    G.add_weighted_edges_from(
        (u, v, unit * (2 if u == 0 else 3.5)) for u, v in nx.wheel_graph(4).edges
    )
    G.add_node("alone")
    tree = steiner_tree(G, [1, 2, 3], backend="csdp")
    assert sorted(map(sorted, tree.edges())) == [[0, 1], [0, 2], [0, 3]]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_one_terminal_is_its_own_tree(kind):
    G = kind([(0, 0), (0, 1), (2, 3)])
    G.nodes[0]["name"] = "home"
    tree = steiner_tree(G, [0, 0], backend="csdp")
    assert (type(tree), nx.is_tree(tree), nx.is_frozen(tree)) == (kind, True, True)
    assert dict(tree.nodes(data="name")) == {0: "home"}


@pytest.mark.parametrize("weight", ["km", None])
def test_an_attribute_that_no_edge_has_weighs_one_in_silence(weight):
    G = nx.cycle_graph(5)
    G[0][1]["weight"] = 9
    assert list(steiner_tree(G, [0, 1], weight, backend="csdp").edges) == [(0, 1)]


def test_some_edges_of_a_multigraph_may_lack_the_attribute():
    G = nx.MultiGraph([(0, 1), (1, 2, {"weight": 0.5}), (0, 2, {"weight": 2})])
    assert steiner_tree(G, [0, 2], backend="csdp").size("weight") == 1.5
