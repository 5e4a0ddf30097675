"""The suite for NetworkX's own functions, conversion included."""

from functools import partial

import networkx as nx
import numpy as np

from tests.benchmarks import inputs, peers
from tests.benchmarks.report import compare, speed_table


def matching_weight(graph, backend):
    pairs = nx.max_weight_matching(graph, backend=backend)
    return sum(graph.edges[pair]["weight"] for pair in pairs)


def with_priority(priority, function, *arguments):
    """Each contender has a process of its own, so the setting need not be put back."""
    nx.config.backend_priority.algos = priority
    function(*arguments)


def sparse_graph(nodes, edges, unit):
    graph, rng = nx.gnm_random_graph(nodes, edges, seed=0), np.random.default_rng(0)
    for *_, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(1, inputs.UNIT)) * unit
    return graph


def networkx_functions():
    speed_table("NetworkX's own functions")
    whole, floats = (sparse_graph(5000, 25_000, unit) for unit in (1, 1e-3))
    complete = peers.as_networkx(inputs.dense("random", 1000)[0])
    for title, graph, names in (
        ("5,000 nodes, 25,000 edges", whole, ["NetworkX", "rustworkx"]),
        ("the same with floats", floats, ["NetworkX"]),
        ("K1000", complete, ["rustworkx"]),
    ):
        edges = list(graph.edges(data="weight"))
        rivals = {
            "NetworkX": partial(matching_weight, graph, "networkx"),
            "rustworkx": partial(peers.rustworkx_matching, len(graph), edges, largest=False),
        }
        ours = partial(matching_weight, graph, "csdp")
        compare(f"`max_weight_matching`, {title}", ours, {name: rivals[name] for name in names})

    cities = peers.as_networkx(inputs.dense("near", 400)[0])
    for title, *call in (
        ("`christofides`, 400 nodes", nx.approximation.christofides, cities),
        ("`k_factor`, K40, degree 3", nx.k_factor, nx.complete_graph(40), 3),
        ("`bridges`, 25,000 edges", lambda graph: list(nx.bridges(graph)), whole),
    ):
        ours, theirs = (partial(with_priority, priority, *call) for priority in (["csdp"], []))
        compare(title, ours, {"NetworkX": theirs})
