"""The helpers on arrays of edges, against plain Python."""

import math
from itertools import combinations_with_replacement

import networkx as nx
import numpy as np
import pytest

from nx_csdp._costs.costs import PENALTY, exact_sum
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.edge_arrays import round_to_costs
from nx_csdp._problem.checks import _is_graphical
from nx_csdp._problem.edges import among, components_of, degrees_of, distinct, rank_within


@pytest.mark.parametrize("count", [0, 1, 12, 60])
def test_sets_degrees_and_components(count):
    rng = np.random.default_rng(count)
    edges, others = rng.integers(20, size=(count, 2))[:, ::-1], rng.integers(20, size=(50, 2))
    pairs, other_pairs = ([tuple(sorted(e)) for e in group.tolist()] for group in (edges, others))
    assert list(map(tuple, distinct(edges, others).tolist())) == sorted({*pairs, *other_pairs})
    assert among(others, edges).tolist() == [pair in pairs for pair in other_pairs]
    graph = nx.empty_graph(20, nx.MultiGraph)
    graph.add_edges_from(pairs)
    assert degrees_of(edges, 20).tolist() == [degree for _, degree in graph.degree]
    parts = sorted(nx.connected_components(graph), key=min)
    number = {node: at for at, part in enumerate(parts) for node in part}
    assert components_of(edges, 20).tolist() == [number[node] for node in graph]


@pytest.mark.parametrize("labels", [[], [0, 1, 2], [-1, 4], [0, 1 << 50]])
def test_ranks_within_groups_of_any_labels(labels):
    group = np.random.default_rng(0).permutation(np.array(10 * labels, np.int64)).tolist()
    expected = [group[:at].count(label) for at, label in enumerate(group)]
    assert rank_within(np.array(group, np.int64)).tolist() == expected


@pytest.mark.parametrize("node", [-1, 3])
def test_an_end_that_is_no_node_is_refused(node):
    edges = np.array([[0, node]])
    with pytest.raises(IndexError):
        degrees_of(edges, 3)
    with pytest.raises(IndexError):
        Adjacency(3, edges)


def test_costs_are_rounded_down_and_clipped_and_their_sums_do_not_overflow():
    weights, costs = np.array([0.3, -0.3, 1e308, -1e308, math.inf, math.nan]), np.empty(6, np.int64)
    round_to_costs(weights.data, -8.0, PENALTY, costs.data)
    assert costs.tolist() == [-6, 4, -(2**54), 2**54, PENALTY, PENALTY]
    assert exact_sum(np.tile(costs, 1000)) == 1000 * sum(costs.tolist())


def test_which_degrees_are_graphical():
    for degrees in combinations_with_replacement(range(6), 6):
        if sum(degrees) % 2 == 0:
            assert _is_graphical(np.array(degrees), sum(degrees)) == nx.is_graphical(degrees)
