"""The served matchings."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.plugin.helpers import HARD_WEIGHTS, declined, weighed, whole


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


@pytest.mark.parametrize("kind", HARD_WEIGHTS)
def test_matchings_are_exact_and_as_large_as_networkx_s(kind, seeds):
    for seed in seeds(10):
        G = weighed(nx.gnp_random_graph(7 * seed % 20, 0.2 + seed % 3 / 5, seed), kind, seed)
        exact = whole(G)
        for function, *arguments in (
            [nx.max_weight_matching],
            [nx.max_weight_matching, True],
            [nx.min_weight_matching],
        ):
            ours, theirs = function(G, *arguments, backend="csdp"), function(exact, *arguments)
            assert (len(ours), weight_of(exact, ours)) == (len(theirs), weight_of(exact, theirs))


@pytest.mark.parametrize("large", [1e12, 1e15, 1e280])
def test_small_weights_count_beside_a_large_one(large):
    G = nx.Graph()
    G.add_weighted_edges_from([("x", "y", large), (0, 1, 0.01), (1, 2, 0.05), (2, 3, 0.01)])
    assert nx.max_weight_matching(G, backend="csdp") == {("x", "y"), (1, 2)}


@pytest.mark.parametrize(
    ("weights", "size"),
    [([0] * 5, 3), ([0.0] * 5, 3), ([0, -1, 0], 2), ([-1], 0), ([5, 0, 0], 1), ([1, 2, 1], 1)],
)
def test_ties_give_as_many_edges_as_in_networkx(weights, size):
    G = nx.Graph((node, node + 1, {"weight": weight}) for node, weight in enumerate(weights))
    assert len(nx.max_weight_matching(G, backend="csdp")) == len(nx.max_weight_matching(G)) == size


@pytest.mark.parametrize(
    ("weight", "reason"),
    [
        (Fraction(1, 3), "Fraction"),
        (2**53 + 1, r"2\*\*53"),
        (10**400, r"2\*\*53"),
        (np.nan, "NaN"),
        (-np.inf, "not within"),
    ],
)
def test_weights_that_cannot_be_treated_exactly_are_declined(weight, reason):
    G = nx.path_graph(3)
    G[0][1]["weight"] = weight
    with declined(reason):
        nx.min_weight_matching(G, backend="csdp")
