"""As many edges as the degrees allow, and the best weight among those."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests.oracles import Case, plain_milp, random_case
from tests.readers.test_sides import Sided

MOST_EDGES = {"max_degree": 1, "num_edges": "max", "connected": False, "maximize": False}
SCARCE = nx_csdp.Bipartite([[1, 4, np.inf, np.inf], [2] + [np.inf] * 3, [3] + [np.inf] * 3])


def test_an_assignment_that_must_leave_some_out():
    solution = nx_csdp.solve(SCARCE, **MOST_EDGES)
    assert (solution.edges.tolist(), solution.weight) == ([[0, 1], [1, 0]], 6)
    assert nx_csdp.verify(solution, SCARCE, **MOST_EDGES) == 6


def test_against_a_milp(seeds):
    for seed in seeds(15):
        case = random_case(seed, 16, connected=False, constraints=True)
        case.request.pop("num_edges", None)
        unit = nx.Graph(case.graph)
        nx.set_edge_attributes(unit, 1, "weight")
        most = plain_milp(Case(unit, {**case.request, "maximize": True}))
        if most is None:
            with pytest.raises(nx_csdp.InfeasibleError):
                nx_csdp.solve(case.graph, **case.request, num_edges="max")
            continue
        solution = nx_csdp.solve(case.graph, **case.request, num_edges="max")
        best = plain_milp(Case(case.graph, {**case.request, "num_edges": most}))
        assert (len(solution.edges), solution.weight) == (most, best)
        nx_csdp.verify(solution, case.graph, **case.request, num_edges="max")


@pytest.mark.parametrize("directed", [False, True])
def test_two_sides_against_enumeration(seeds, directed):
    for seed in seeds(12):
        case = Sided.random(seed, directed, (4, 4) if directed else (3, 4))
        case.request.update(connected=False, edge_connectivity=1, num_edges=None)
        unit = np.where(np.isfinite(case.weights), 1, -np.inf)
        most = Sided(unit, directed, {**case.request, "maximize": True}).enumerated()
        best = Sided(case.weights, directed, {**case.request, "num_edges": most}).enumerated()
        case.request["num_edges"] = "max"
        case.check(best, seed)


@pytest.mark.parametrize("offset", [0, 2**70])
def test_odd_components_against_networkx(offset):
    G = nx.gnm_random_graph(120, 130, seed=0)
    nx.set_edge_attributes(G, {(u, v): offset + u * v % 17 for u, v in G.edges}, "weight")
    expected = nx.max_weight_matching(G, maxcardinality=True)
    H = nx.max_weight_degree_subgraph(G, max_degree=1, num_edges="max")
    assert len(H.edges) == len(expected)
    assert H.graph["csdp_weight"] == sum(G.edges[edge]["weight"] for edge in expected)


def test_verify_wants_a_proof_that_no_more_edges_fit():
    solution = nx_csdp.solve(SCARCE, **MOST_EDGES)
    fewer = nx_csdp.solve(SCARCE, **{**MOST_EDGES, "num_edges": 1})
    for barrier in (
        None,
        solution._barrier,
        {"full": np.arange(0), "spare": np.arange(0)},
        {"full": np.array([3]), "spare": np.array([3])},
    ):
        with pytest.raises(ValueError, match="leaves room"):
            nx_csdp.verify(replace(fewer, _barrier=barrier), SCARCE, **MOST_EDGES)


def test_it_is_for_unconnected_requests():
    with pytest.raises(ValueError, match="connected=False"):
        nx_csdp.solve(SCARCE, num_edges="max", maximize=False)
    with pytest.raises(TypeError, match='integer or "max"'):
        nx_csdp.solve(SCARCE, num_edges="most", maximize=False)
