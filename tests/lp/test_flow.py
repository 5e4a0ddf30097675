import networkx as nx
import numpy as np
import pytest

from nx_csdp._kernels.cuts.flow import Flow


def test_each_subtree_of_the_cut_tree_is_a_minimum_cut(seeds):
    for seed in seeds(25):
        rng = np.random.default_rng(seed)
        graph = nx.gnm_random_graph(9, int(rng.integers(5, 20)), seed)
        capacity = rng.integers(1, 5, len(graph.edges)) / 3
        nx.set_edge_attributes(graph, dict(zip(graph.edges, capacity, strict=True)), "capacity")
        flow = Flow(9, list(graph.edges), capacity)
        flow.grow_cut_trees(100)
        tree = nx.DiGraph((parent, node) for node, parent in enumerate(flow.parent) if parent >= 0)
        assert nx.is_branching(tree)
        assert len(tree.edges) == 9 - nx.number_connected_components(graph)
        for parent, node in tree.edges:
            least = pytest.approx(nx.maximum_flow_value(graph, parent, node))
            assert flow.value[node] == least
            assert nx.cut_size(graph, nx.dfs_tree(tree, node), weight="capacity") == least
