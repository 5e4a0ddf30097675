"""The served matchings."""

import networkx as nx
import numpy as np

from tests.oracles import random_graph


def weight_of(G, matching):
    assert nx.is_matching(G, matching)
    return sum(G.edges[edge].get("weight", 1) for edge in matching)


def test_the_meanings_of_the_matchings():
    G = nx.Graph()
    G.add_weighted_edges_from([("a", "d", 2), ("b", "c", 2), ("a", "b", 1), ("c", "d", 4)])
    assert weight_of(G, nx.min_weight_matching(G, backend="csdp")) == 4
    path = nx.path_graph(4)
    path.add_weighted_edges_from([(1, 2, 10), (0, 0, 99)])
    assert weight_of(path, nx.max_weight_matching(path, backend="csdp")) == 10
    assert weight_of(path, nx.max_weight_matching(path, maxcardinality=True, backend="csdp")) == 2


def test_matchings_agree_with_networkx(seeds):
    for seed in seeds(150):
        G = random_graph(np.random.default_rng(seed), seed % 25)
        ours, theirs = (nx.max_weight_matching(G, backend=name) for name in ("csdp", "networkx"))
        assert weight_of(G, ours) == weight_of(G, theirs)
        for function, arguments in ((nx.max_weight_matching, [True]), (nx.min_weight_matching, [])):
            ours, theirs = (function(G, *arguments, backend=name) for name in ("csdp", "networkx"))
            assert (len(ours), weight_of(G, ours)) == (len(theirs), weight_of(G, theirs))
