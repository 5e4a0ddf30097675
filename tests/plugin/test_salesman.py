"""The served `traveling_salesman_problem`."""

import math
from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from nx_csdp._plugin import christofides, salesman
from nx_csdp._plugin.christofides import christofides_orders
from tests.plugin.helpers import HARD_WEIGHTS, declined, outcome, weighed

tsp = nx.approximation.traveling_salesman_problem


def streets(seed, kind, nodes, graph=nx.Graph):
    """A ring with shortcuts, on labels that are neither numbers nor in order."""
    rng = np.random.default_rng(seed)
    G = nx.cycle_graph(nodes, graph)
    G.add_edges_from(rng.integers(nodes, size=(nodes * (1 + seed % 3), 2)).tolist())
    for *_, data in weighed(G, kind, seed).edges(data=True):
        data["weight"] = abs(data["weight"])
    return nx.relabel_nodes(
        G, {node: f"n{label}" for node, label in enumerate(rng.permutation(nodes))}
    )


def length(G, walk, weight="weight"):
    return math.fsum(nx.path_weight(G, step, weight) for step in pairwise(walk))


def check_walk(G, walk, stops, cycle):
    assert type(walk) is list
    assert nx.is_path(G, walk)
    assert set(stops) <= set(walk)
    assert not cycle or walk[0] == walk[-1] == stops[0]


@pytest.mark.parametrize("cycle", [True, False])
@pytest.mark.parametrize("graph", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
def test_small_walks_are_the_shortest(graph, cycle, seeds):
    for seed in seeds(5):
        G = streets(seed, "small", 9, graph)
        stops = list(G)[: 3 + seed % 4]
        walk = tsp(G, nodes=stops, cycle=cycle, backend="csdp")
        check_walk(G, walk, stops, cycle)
        far = nx.floyd_warshall(G)
        orders = (order + order[:cycle] for order in permutations(stops))
        assert length(G, walk) == min(sum(far[u][v] for u, v in pairwise(o)) for o in orders)


@pytest.mark.parametrize("kind", HARD_WEIGHTS)
def test_never_longer_than_networkx_s(kind, seeds):
    for seed in seeds(4):
        G, cycle = streets(seed, kind, 12), bool(seed % 2)
        walk = tsp(G, cycle=cycle, backend="csdp")
        check_walk(G, walk, list(G), cycle)
        assert length(G, walk) <= length(G, tsp(G, cycle=cycle))


@pytest.fixture
def worst_search(monkeypatch):
    """The solver gives the longest tour, and no proof."""

    def longest(distances, degree, maximize, nonedge, solve=salesman.solve):
        solution = solve(distances, degree, maximize=True, nonedge=nonedge, time_limit=0)
        return replace(solution, status="feasible")

    monkeypatch.setattr(salesman, "solve", longest)


@pytest.mark.usefixtures("worst_search")
@pytest.mark.parametrize("number", [int, lambda w: w / 10, np.float32])
@pytest.mark.parametrize("weight", ["weight", "km"])
def test_a_poor_search_is_still_no_worse_than_networkx(weight, number, seeds):
    for seed in seeds(5):
        G, cycle = streets(seed, "small", 16), bool(seed % 2)
        for *_, data in G.edges(data=True):
            data[weight] = number(1 + data.pop("weight"))
        stops = [*list(G)[2:], *list(G)[4:9]]
        with nx.config.backend_priority(algos=["csdp"]):
            ours = tsp(G, weight, stops, cycle, backend="csdp")
        theirs = tsp(G, weight, stops, cycle)
        assert length(G, ours, weight) <= length(G, theirs, weight)


@pytest.mark.parametrize("grain", [1e-12, 0.05, 0.3])
@pytest.mark.parametrize("tours", [0, 0.3])
def test_christofides_is_reproduced_ties_and_all(grain, tours, seeds, monkeypatch):
    monkeypatch.setattr(christofides, "TOURS_FOR_SQUARE", tours)
    for seed in seeds(6):
        points = np.random.default_rng(seed).random((5 + 5 * (seed % 6), 2))
        distances = np.ceil(np.linalg.norm(points - points[:, None], axis=2) / grain) * grain
        G = nx.Graph()
        G.add_weighted_edges_from(
            (u, v, distances[u, v]) for u, v in permutations(range(len(points)), 2)
        )
        with nx.config.backend_priority(algos=["csdp"]):
            ours = list(christofides_orders(distances))
        assert nx.approximation.christofides(G) in ours


def test_a_directed_tour_starts_at_its_source():
    G = nx.cycle_graph(5, nx.DiGraph)
    assert tsp(G, source=3, seed=1, backend="csdp") == [3, 4, 0, 1, 2, 3]


@pytest.mark.parametrize(
    ("G", "keywords"),
    [
        (nx.path_graph(4, nx.DiGraph), {}),
        (nx.cycle_graph(4, nx.DiGraph), {"source": 9}),
        (nx.Graph([(0, 1), (2, 3)]), {}),
        (nx.Graph([(0, 1), (2, 3)]), {"nodes": [3, 2]}),
        (nx.path_graph(4), {"nodes": [0, 9]}),
        (nx.path_graph(4), {"nodes": {0: "a", 3: "b"}}),
        (nx.path_graph(2), {}),
    ],
)
def test_corner_cases_end_as_in_networkx(G, keywords):
    assert outcome(tsp, G, backend="csdp", **keywords) == outcome(tsp, G, **keywords)


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"method": nx.approximation.greedy_tsp}, "named a method"),
        ({"tree": nx.path_graph(4)}, "tree is an argument"),
        ({"weight": lambda *_: 1}, "function"),
        ({"weight": "debt"}, "negative"),
        ({"nodes": [1, 1]}, "too few"),
        ({"nodes": iter([0, 1])}, "not a collection"),
    ],
)
def test_what_is_declined(keywords, reason):
    G = nx.cycle_graph(4)
    G[0][1]["debt"] = -1
    with declined(reason):
        tsp(G, backend="csdp", **keywords)


@pytest.mark.parametrize(
    ("keywords", "walk"),
    [
        ({}, [3, 4, 0, 1, 2, 3]),
        ({"source": 2}, [2, 3, 4, 0, 1, 2]),
        ({"cycle": False}, [2, 3]),
    ],
)
def test_a_directed_tour_of_two_stops(keywords, walk):
    assert tsp(nx.cycle_graph(5, nx.DiGraph), nodes=[3, 2], backend="csdp", **keywords) == walk


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_most_distances_may_be_zero(kind):
    G = nx.complete_graph(8, kind)
    for one, other, data in G.edges(data=True):
        data["weight"] = 3 * (0 in (one, other))
    assert length(G, tsp(G, backend="csdp")) == 6
