"""The tree bound must hold under every constraint."""

import networkx as nx

import nx_csdp


def test_a_required_edge_comes_before_those_that_tie_with_it():
    G = nx.empty_graph(5)
    weights = {"01": 1, "03": 3, "04": 1, "12": 3, "13": 3, "14": 1, "23": 2, "24": 1, "34": 1}
    G.add_weighted_edges_from((int(u), int(v), weight) for (u, v), weight in weights.items())
    degrees = {"min_degree": [0, 2, 1, 0, 0], "max_degree": [1, 3, 2, 2, 3]}
    solution = nx_csdp.solve(G, **degrees, required=[(1, 4)], maximize=False)
    assert (solution.weight, solution.bound) == (4, 4)
