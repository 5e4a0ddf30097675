"""Steiner trees and the requests that are one step away, on sparse graphs. All minimise."""

import random

import networkx as nx
import numpy as np

from tests.instances import inputs, shapes


def street_grid(width, seed, directed=False):
    """A square grid with weights from 1 to 99, and the generator that drew them."""
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, width))
    G, dice = G.to_directed() if directed else G, random.Random(seed)
    for one, other in G.edges:
        G.edges[one, other]["weight"] = dice.randint(1, 99)
    return G, dice


def _triangles(n, rng):
    lengths = shapes.delaunay_graph(inputs.uniform_points(n, rng))
    return nx.from_scipy_sparse_array(lengths * (50 / lengths.data.mean()))


def _hubs(n, rng):
    G = nx.barabasi_albert_graph(n, 3, seed=int(rng.integers(1 << 30)))
    nx.set_edge_attributes(G, {edge: int(rng.integers(1, 100)) for edge in G.edges}, "weight")
    return G


GRAPHS = {
    "grid": lambda n, rng: street_grid(round(n**0.5), int(rng.integers(1 << 30)))[0],
    "triangles": _triangles,
    "hubs": _hubs,
}


def _some_nodes(G, rng, share=0.1):
    return rng.permutation(len(G))[: int(share * len(G))].tolist()


def _prizes(G, rng):
    return {node: int(rng.integers(400)) * (rng.random() < 0.25) for node in G}


def _leaves(G, rng):
    terminals = _some_nodes(G, rng)
    # Each terminal needs a neighbour that is no leaf, in the part of the graph that hangs together.
    rest = max(nx.connected_components(G.subgraph(set(G) - set(terminals))), key=len)
    terminals = {node for node in terminals if rest & set(G[node])}
    caps = {node: 1 if node in terminals else len(G) for node in G}
    return G, {"terminals": list(terminals), "max_degree": caps}


def _negative_edges(G, rng):
    for edge in rng.permutation(list(G.edges))[: len(G) // 30].tolist():
        G.edges[edge]["weight"] = -int(rng.integers(100, 600))
    return G, {"optional": True}


def _root(G, rng):
    G = G.to_directed()
    for *_, data in G.edges(data=True):
        data["weight"] = round(data["weight"] * rng.uniform(0.3, 1.7))
    root, *terminals = _some_nodes(G, rng)
    return G, {"root": root, "terminals": terminals}


def _node_weights(G, rng):
    weights = {node: int(rng.integers(60)) for node in G}
    return G, {"terminals": _some_nodes(G, rng), "node_weight": weights}


REQUESTS = {
    "plain": lambda G, rng: (G, {"terminals": _some_nodes(G, rng)}),
    "prizes": lambda G, rng: (G, {"optional": _prizes(G, rng)}),
    "node weights": _node_weights,
    "leaves": _leaves,
    "negative edges": _negative_edges,
    "root": _root,
    "prizes, capped": lambda G, rng: (G, {"optional": _prizes(G, rng), "max_degree": 3}),
    "lightest 40 edges": lambda G, _: (G, {"optional": True, "num_edges": 40}),
    "five trees": lambda G, rng: (G, {"terminals": _some_nodes(G, rng), "max_components": 5}),
    "no bridge": lambda G, rng: (G, {"terminals": _some_nodes(G, rng), "edge_connectivity": 2}),
}


def near_tree(graph, request, n, seed):
    """The graph, and the arguments of `solve`."""
    rng = np.random.default_rng([seed, n])
    G, arguments = REQUESTS[request](GRAPHS[graph](n, rng), rng)
    return G, arguments | {"maximize": False}
