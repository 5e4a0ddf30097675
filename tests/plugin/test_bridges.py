"""The served `bridges` and `has_bridges`."""

import networkx as nx


def test_bridges_agree_with_networkx(seeds):
    for seed in seeds(60):
        G = nx.gnm_random_graph(20, 22, seed=seed)
        if seed % 2:
            G = nx.MultiGraph([*G.edges, *list(G.edges)[:5], (0, 0)])
        assert list(nx.bridges(G, backend="csdp")) == list(nx.bridges(G))
        assert set(map(frozenset, nx.bridges(G, 0, backend="csdp"))) == set(
            map(frozenset, nx.bridges(G, 0))
        )
        assert nx.has_bridges(G, 0, backend="csdp") == nx.has_bridges(G, 0)


def test_a_view_of_a_multigraph_may_hide_an_edge():
    view = nx.restricted_view(nx.MultiGraph(nx.cycle_graph(6)), [], [(0, 1, 0)])
    assert list(nx.bridges(view, backend="csdp")) == list(nx.bridges(view, backend="networkx"))
