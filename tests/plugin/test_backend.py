"""How NetworkX's dispatcher reaches the served functions."""

import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest

from tests.plugin.helpers import counting


def test_calls_on_one_graph_from_several_threads_are_silent():
    G, interval = nx.path_graph(5), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert all(pool.map(lambda _: nx.has_bridges(G, backend="csdp"), range(1000)))
    finally:
        sys.setswitchinterval(interval)


def test_nothing_is_served_without_priority(monkeypatch):
    served = Counter()
    counting(served, monkeypatch.setattr)
    nx.max_weight_matching(nx.complete_graph(20))
    assert not served


def dense(weight):
    G = nx.complete_graph(20)
    G[0][1]["weight"] = weight
    return G


@pytest.mark.parametrize(
    ("function", "arguments", "served"),
    [
        (nx.max_weight_matching, {"G": dense(1.5)}, True),
        (nx.max_weight_matching, {"G": nx.path_graph(3)}, False),
        (nx.max_weight_matching, {"G": dense(Fraction(1, 3))}, False),
        (nx.max_weight_matching, {"G": dense(10**30)}, False),
        (nx.k_factor, {"G": dense(1), "k": 3}, True),
        (nx.min_edge_cover, {"G": dense(1)}, True),
        (nx.bipartite.minimum_weight_full_matching, {"G": nx.path_graph(4)}, False),
        (nx.k_edge_augmentation, {"G": nx.path_graph(4), "k": 2, "avail": [(0, 3)]}, True),
        (nx.k_edge_augmentation, {"G": nx.path_graph(4), "k": 2}, False),
        (nx.k_edge_augmentation, {"G": nx.path_graph(4), "k": 3}, True),
        (nx.k_edge_augmentation, {"G": nx.empty_graph(2), "k": 1, "avail": [(0, 1)]}, False),
        (
            nx.k_edge_augmentation,
            {"G": nx.cycle_graph(4), "k": 3, "avail": {(0, 2): -1, (1, 3): 1}},
            False,
        ),
        (nx.approximation.traveling_salesman_problem, {"G": dense(1)}, True),
        (nx.approximation.traveling_salesman_problem, {"G": dense(1), "nodes": [1, 2, 3]}, False),
    ],
)
def test_under_priority_every_call_is_answered_by_one_or_the_other(
    function, arguments, served, priority
):
    assert list(function(**arguments))
    assert priority[function.__name__] == served
