"""Bridges, blocks, spanning forests and hops, against NetworkX."""

from itertools import combinations_with_replacement

import networkx as nx
import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._problem.checks import _is_graphical
from nx_csdp._problem.forests import DepthFirstForest, lightest_forest


def random_multigraph(seed):
    """With loops, parallel edges and nodes that have no edge. An edge's key is its place."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 14))
    edges = rng.integers(count, size=(rng.integers(2 * count), 2))
    G = nx.empty_graph(count, nx.MultiGraph)
    G.add_edges_from((*ends, place, {}) for place, ends in enumerate(edges.tolist()))
    return G, edges, rng


def test_bridges_blocks_and_cut_nodes(seeds):
    for seed in seeds(200):
        G, edges, rng = random_multigraph(seed)
        root = int(rng.integers(len(G)))
        forest = DepthFirstForest(edges, len(G), root)
        assert (forest.order[0], forest.parent[root]) == (root, -1)
        assert forest.bridges().tolist() == sorted(min(G[u][v]) for u, v in nx.bridges(G))
        G = nx.Graph(G)
        G.remove_edges_from(list(nx.selfloop_edges(G)))
        block, node = forest.blocks()
        blocks = sorted(sorted(node[block == each]) for each in set(block))
        assert blocks == sorted(map(sorted, nx.biconnected_components(G)))
        assert set(np.flatnonzero(forest.is_cut_node())) == set(nx.articulation_points(G))


def test_a_short_cycle_holds_the_root_if_any_cycle_does(seeds):
    for seed in seeds(100):
        G = nx.gnm_random_graph(10, seed % 14, seed)
        edges = np.array(G.edges, np.int32).reshape(-1, 2)
        cycle = nx.Graph(DepthFirstForest(edges, 10).short_cycle(edges, True).tolist())
        on_cycles = set().union(*nx.cycle_basis(G))
        assert (bool(cycle), 0 in cycle) == (bool(on_cycles), 0 in on_cycles)
        assert all(G.has_edge(*edge) for edge in cycle.edges)
        assert not cycle or nx.is_isomorphic(cycle, nx.cycle_graph(len(cycle)))


def test_the_lightest_forest_is_kruskal_s_tie_for_tie(seeds):
    for seed in seeds(100):
        G, edges, rng = random_multigraph(seed)
        weights, parts, taken = rng.integers(-1, 3, len(edges)), nx.utils.UnionFind(), []
        for place in sorted(range(len(edges)), key=weights.item):
            if parts[edges[place, 0]] != parts[edges[place, 1]]:
                parts.union(*edges[place])
                taken.append(place)
        assert lightest_forest(edges, len(G), weights).tolist() == taken


def test_hops(seeds):
    for seed in seeds(50):
        G, edges, _ = random_multigraph(seed)
        hops, known = np.empty(len(G), np.int64), nx.shortest_path_length(G, len(G) - 1)
        count_hops(Adjacency(len(G), edges), len(G) - 1, hops.data)
        assert hops.tolist() == [known.get(node, len(G)) for node in G]


def test_which_degrees_are_graphical():
    for degrees in combinations_with_replacement(range(7), 6):
        if sum(degrees) % 2 == 0:
            assert _is_graphical(np.array(degrees), sum(degrees)) == nx.is_graphical(degrees)
