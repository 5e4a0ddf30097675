"""A view of a graph gets the answer that its copy gets, with no warning."""

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests.plugin.helpers import outcome

KINDS = nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph


def edges_of(G):
    return list(G.edges(keys=True) if G.is_multigraph() else G.edges)


VIEWS = {
    "hidden edges": lambda G: nx.restricted_view(G, [], edges_of(G)[::4]),
    "hidden nodes": lambda G: nx.restricted_view(G, [0, 5], edges_of(G)[::5]),
    "subgraph": lambda G: G.subgraph([7, 2, 4]),
    "edge subgraph": lambda G: G.edge_subgraph(edges_of(G)[::2]),
    "filter": lambda G: nx.subgraph_view(G, filter_edge=lambda u, v, *key: (u + v + sum(key)) % 3),
    "reversed": lambda G: G.reverse(copy=False) if G.is_directed() else G.copy(as_view=True),
    "undirected": lambda G: G.to_directed(as_view=True).to_undirected(as_view=True),
    "directed": lambda G: VIEWS["hidden edges"](G).to_directed(as_view=True),
    "nested": lambda G: VIEWS["undirected"](VIEWS["filter"](G)).subgraph(range(1, 7)),
}


def total(G, pairs):
    return sum(nx.path_weight(G, pair, "weight") for pair in pairs)


def toured(G):
    walk = nx.approximation.traveling_salesman_problem(G, backend="csdp")
    return total(G, nx.utils.pairwise(walk))


def augmented(G, k):
    avail = {(u, v): 1 + (u + v) % 3 for u in G for v in G if u < v}
    return sum(map(avail.get, nx.k_edge_augmentation(G, k, avail, backend="csdp")))


def assigned(G):
    top = [node for node in G if node % 2]
    return total(G, nx.bipartite.minimum_weight_full_matching(G, top, backend="csdp").items())


def degree_subgraph(G):
    H = nx_csdp.max_weight_degree_subgraph(G, max_degree=2)
    return H.size("weight"), nx_csdp.verify(H, G, max_degree=2, connected=False)


CALLS = (
    lambda G: total(G, nx.max_weight_matching(G, backend="csdp")),
    lambda G: total(G, nx.min_weight_matching(G, backend="csdp")),
    lambda G: nx.k_factor(G, 2, backend="csdp").size("weight"),
    lambda G: len(nx.min_edge_cover(G, backend="csdp")),
    lambda G: sorted(map(sorted, nx.bridges(G, backend="csdp"))),
    lambda G: nx.has_bridges(G, backend="csdp"),
    lambda G: nx.approximation.steiner_tree(G, sorted(G)[:3], backend="csdp").size("weight"),
    lambda G: augmented(G, 1),
    lambda G: augmented(G, 2),
    lambda G: augmented(G, 3),
    lambda G: nx_csdp.solve(G, max_degree=2, connected=False).weight,
    assigned,
    toured,
    degree_subgraph,
)


@pytest.mark.parametrize("name", VIEWS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_view_is_read_as_its_copy(kind, name, seeds):
    for seed in seeds(1):
        G, rng = nx.empty_graph(8, kind), np.random.default_rng(seed)
        for u, v in rng.integers(8, size=(36, 2)).tolist():
            if u != v:
                key = [G.number_of_edges(u, v)] if G.is_multigraph() else []
                G.add_edge(u, v, *key, weight=1 + (u * v + sum(key)) % 7)
        view = VIEWS[name](G)
        copy = type(view)()
        copy.add_nodes_from(view)
        copy.add_edges_from((*edge, view.edges[edge]) for edge in edges_of(view))
        for call in CALLS:
            answer = outcome(call, view)
            assert answer == outcome(call, copy)
            assert not issubclass(getattr(answer, "kind", object), Warning | TypeError)
