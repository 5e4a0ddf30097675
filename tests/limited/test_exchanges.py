"""Exchanges alone mend an answer that breaks limits on its edges."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp import DegreeLimit, EdgeLimit
from nx_csdp._reduce import restrictions

COUNT = 120
REQUESTS = {
    "tour": {"degrees": 2},
    "route": {"ends": (0, 1)},
    "tree": {"max_degree": 3, "num_edges": COUNT - 1},
    "no cut node": {"degrees": 4, "node_connectivity": 2},
    "three edges across": {"degrees": 3, "edge_connectivity": 3},
    "required": {"degrees": 3, "required": [(0, 1), (2, 3)]},
    "optional": {"degrees": 2, "optional": range(COUNT // 2)},
}


@pytest.fixture(autouse=True)
def _only_exchanges(monkeypatch):
    monkeypatch.setattr("nx_csdp._limited.loop._run", lambda search, lead: None)
    monkeypatch.setattr("nx_csdp._reduce.multipliers.Lagrangian.run", lambda self: None)
    monkeypatch.setattr(restrictions, "_is_hurried", lambda found: True)
    monkeypatch.setattr(restrictions, "MOST_STALLS", 0)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("name", REQUESTS)
def test_each_node_gets_unlike_neighbours(name, maximize, seeds):
    for seed in seeds(2):
        rng = np.random.default_rng(seed)
        points, label = nx_csdp.Points(rng.random((COUNT, 2))), rng.integers(12, size=COUNT)
        request = REQUESTS[name] | {"maximize": maximize, "limits": [DegreeLimit(by=label, max=1)]}
        solution = nx_csdp.solve(points, **request, max_gap=1)
        nx_csdp.verify(solution, points, **request)
        graph = nx.Graph(solution.edges.tolist())
        assert nx.is_connected(graph)
        assert all(len(set(label[list(own)])) == len(own) for own in graph.adj.values())


def test_a_directed_answer_gives_up_the_arcs_that_cost_a_toll():
    rng = np.random.default_rng(0)
    points, toll = rng.random((COUNT, 2)), 1 * (rng.random((COUNT, COUNT)) < 0.2)
    lengths = cdist(points, points) + rng.random((COUNT, COUNT)) / 20
    request = {"directed": True, "maximize": False, "limits": [EdgeLimit(toll, max=3)]}
    solution = nx_csdp.solve(lengths, max_degree=2, min_degree=2, **request, max_gap=1)
    assert nx.is_strongly_connected(nx.DiGraph(solution.edges.tolist()))
    assert toll[tuple(solution.edges.T)].sum() <= 3
