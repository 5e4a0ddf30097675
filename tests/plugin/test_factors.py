"""The served `k_factor`, `min_edge_cover` and `minimum_weight_full_matching`."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.plugin.helpers import HARD_WEIGHTS, Raised, declined, outcome, weighed, whole

full_matching = nx.bipartite.minimum_weight_full_matching


@pytest.mark.parametrize("kind", HARD_WEIGHTS)
def test_k_factor_is_the_heaviest_or_fails_as_networkx_s(kind, seeds):
    for seed in seeds(12):
        G, k = weighed(nx.gnp_random_graph(5 + seed % 4, 0.7, seed), kind, seed), seed % 3 + 1
        exact = whole(G)
        ours, theirs = outcome(nx.k_factor, G, k, backend="csdp"), outcome(nx.k_factor, exact, k)
        if isinstance(theirs, Raised):
            assert ours == theirs
            continue
        assert dict(ours.degree) == dict.fromkeys(G, k)
        weights = (sum(exact.edges[edge]["weight"] for edge in H.edges) for H in (ours, theirs))
        assert len(set(weights)) == 1


@pytest.mark.parametrize("k", [0, 1, 2])
def test_k_factor_has_the_type_and_attributes_of_networkx_s(k):
    class Mine(nx.Graph):
        pass

    G = Mine(name="square")
    G.add_nodes_from("abcd", colour="red")
    G.add_edges_from(["ab", "cd"], cost=3, weight=0)
    G.add_edges_from(["bc", "da"], cost=1)
    ours = nx.k_factor(G, k, "cost", backend="csdp")
    assert type(ours) is Mine
    assert nx.utils.graphs_equal(ours, nx.k_factor(G, k, "cost"))
    assert all(data is not G[u][v] for u, v, data in ours.edges(data=True))


def test_edge_covers_are_as_small_as_networkx_s(seeds):
    for seed in seeds(40):
        G = nx.relabel_nodes(nx.gnm_random_graph(seed % 14, 16, seed), str)
        G.add_edges_from([("0", "0"), ("loop", "loop")][: seed % 3])
        ours, theirs = (outcome(nx.min_edge_cover, G, backend=b) for b in ("csdp", "networkx"))
        if isinstance(theirs, Raised):
            assert ours == theirs
        else:
            assert (type(ours), len(ours)) == (set, len(theirs))
            assert {node for edge in ours if G.has_edge(*edge) for node in edge} == set(G)


@pytest.mark.parametrize("kind", HARD_WEIGHTS)
def test_full_matchings_are_never_heavier_or_fail_as_networkx_s(kind, seeds):
    for seed in seeds(30):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 7, 2).tolist()
        G = nx.bipartite.random_graph(rows, columns, 0.7, seed)
        G.add_edges_from([(0, rows), (0, rows - 1)][: 1 + seed % 2])
        weighed(G, kind, seed)
        G[0][rows]["weight"] = math.inf if seed % 5 == 0 else 1
        top = [None, range(rows), [*range(rows), "absent"], []][seed % 7 % 4]
        ours, theirs = (outcome(full_matching, G, top, backend=b) for b in ("csdp", "networkx"))
        if isinstance(theirs, Raised):
            assert ours == theirs
            continue
        assert len(ours) == len(theirs)
        assert all(ours[mate] == node for node, mate in ours.items())
        weights = [sum(Fraction(G[u][v]["weight"]) for u, v in m.items()) for m in (ours, theirs)]
        assert weights[0] <= weights[1]


def test_top_nodes_may_be_an_iterator_even_where_the_call_is_declined(priority):
    G = nx.Graph((node, 500 + node) for node in range(500))
    assert len(full_matching(G, iter(range(500)))) == 1000
    G[0][500]["weight"] = 2**60
    assert len(full_matching(G, iter(range(500)))) == 1000
    assert priority == {"minimum_weight_full_matching": 1}


def test_what_is_declined():
    with declined("self-loop"):
        nx.k_factor(nx.Graph([(0, 0), (0, 1)]), 1, backend="csdp")
    with declined("not an integer"):
        nx.k_factor(nx.cycle_graph(4), 1.5, backend="csdp")
    with declined("matching_algorithm"):
        nx.min_edge_cover(nx.path_graph(2), nx.maximal_matching, backend="csdp")
    with declined("multigraph"):
        full_matching(nx.MultiGraph([(0, 1)]), backend="csdp")
