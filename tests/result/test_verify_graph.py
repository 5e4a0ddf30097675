"""`verify` on what a graph function returns."""

import gc
import io
import pickle
import weakref

import networkx as nx
import pytest

import nx_csdp


def network(kind=nx.Graph):
    G = kind()
    for u, v in nx.complete_graph(5, kind).edges():
        G.add_edge("abcde"[u], "abcde"[v], km=(3 * u + 5 * v) % 7)
    return G


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", ["km", None, lambda u, v, data: data["km"] / 3])
def test_each_function_on_each_kind_of_graph(kind, weight):
    G = network(kind)
    for function, request in (
        (nx.max_weight_degree_subgraph, {"connected": False}),
        (nx.min_weight_degree_subgraph, {"connected": False, "maximize": False}),
        (nx.connected_degree_subgraph, {}),
    ):
        H = function(G, 2, weight)
        bound = nx_csdp.verify(H, G, 2, weight=weight, **request)
        assert bound == pytest.approx(H.graph["csdp_weight"])
        with pytest.raises(ValueError, match="wrong degree"):
            nx_csdp.verify(H, G, 4, weight=weight, **request)


EDITS = {
    "edges have": lambda H: H.remove_edge(*next(iter(H.edges))),
    "its edges": lambda H: nx.double_edge_swap(H, seed=1),
    "nodes have": lambda H: H.add_node("z"),
    "weighs 99": lambda H: nx.set_edge_attributes(H, 99, "km"),
    "csdp_bound was": lambda H: H.graph.update(csdp_bound=0),
    "csdp_status was": lambda H: H.graph.pop("csdp_status"),
}


@pytest.mark.parametrize("fault", EDITS)
def test_an_edited_graph_is_rejected(fault):
    H = nx.connected_degree_subgraph(network(), 2, "km")
    nx.set_node_attributes(H, "red", "colour")
    nx_csdp.verify(H, network(), 2, weight="km")
    EDITS[fault](H)
    with pytest.raises(ValueError, match=fault):
        nx_csdp.verify(H, network(), 2, weight="km")


def test_the_graph_stays_ordinary():
    H = nx.connected_degree_subgraph(network(), 2, "km")
    nx.write_graphml(H, io.BytesIO())
    assert b"nx_csdp" not in pickle.dumps(H)
    with pytest.raises(TypeError, match="no certificate"):
        nx_csdp.verify(H.copy(), network(), 2, weight="km")
    alive = weakref.ref(H)
    del H
    gc.collect()
    assert alive() is None
