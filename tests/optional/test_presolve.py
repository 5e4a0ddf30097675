"""Presolve, and the requests that are one step from a Steiner tree."""

import copy
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._problem.presolve_proof import DROP_EDGE, DROP_NODE, ELIMINATE, MERGE
from tests import steiner
from tests.instances import inputs, trees


def proved(data, **request):
    solution = nx_csdp.solve(data, **request, maximize=False)
    nx_csdp.verify(solution, data, **request, maximize=False)
    assert solution.status == "optimal"
    return solution


def test_requests_near_trees_match_a_plain_milp(seeds):
    assert "plain: presolve" in set(map(steiner.check, seeds(24)))


def test_a_shortest_path_is_proved():
    G, _ = trees.street_grid(55, 0)
    assert proved(G, ends=(0, 3024), optional=True).weight == nx.dijkstra_path_length(G, 0, 3024)


def test_an_arborescence_on_a_grid():
    G, dice = trees.street_grid(15, 15, directed=True)
    assert proved(G, root=0, terminals=dice.sample(range(1, 225), 9)).weight == 1165


def test_a_directed_route_through_optional_nodes_has_an_answer_at_once():
    G, _ = trees.street_grid(30, 0, directed=True)
    request = {"ends": (0, 899), "optional": dict.fromkeys(G, 30), "maximize": False}
    nx_csdp.verify(nx_csdp.solve(G, **request, time_limit=1e-3), G, **request)


def test_negative_edges_are_contracted():
    G, dice = trees.street_grid(30, 0)
    nx.set_edge_attributes(G, dict.fromkeys(dice.sample(list(G.edges), 10), -500), "weight")
    assert proved(G, optional=True).weight < -2000


@pytest.mark.parametrize("caps", [{}, {"max_degree": 6}])
def test_no_answer_is_worse_than_the_terminals_alone(caps):
    points = inputs.clustered_points(1200, 30, 2, 30, np.random.default_rng(0))
    alone = minimum_spanning_tree(cdist(points[:100], points[:100])).sum()
    request = {"terminals": range(100), "maximize": False, **caps}
    assert nx_csdp.solve(nx_csdp.Points(points), **request, time_limit=1e-3).weight <= alone + 1e-9


def forged(solution, **fields):
    proof = copy.deepcopy(solution._proof)
    proof["cores"][0] |= fields
    return replace(solution, _proof=proof)


@pytest.mark.parametrize(
    "step",
    [
        [DROP_EDGE, 3, 0, 2, 3],  # The walk is dearer than the edge.
        [DROP_EDGE, 2, 0, 1],  # The walk is the edge itself.
        [ELIMINATE, 2, 3, 0],  # The node has three edges.
        [ELIMINATE, 2, 1, 0],  # The node stays.
        [MERGE, 2, 0, 1],  # The edge is not the cheapest at its node.
        [MERGE, 2, 0, 3],  # The far end has no prize to pay for the edge.
        [MERGE, 3, 0, 3, 1],  # The walk is dearer than another edge at its first node.
        [DROP_NODE, 2, 3, 0],  # The rival's edges are dearer.
        [DROP_NODE, 2, 1, 3],  # The node stays.
        [MERGE, 5, 0, 3],  # The step is cut short.
    ],
)
def test_an_unsound_step_is_refused(step):
    G = nx.Graph()
    G.add_nodes_from(range(4))
    G.add_weighted_edges_from([(0, 1, 6), (0, 2, 5), (0, 3, 3), (1, 3, 3), (2, 3, 3)])
    solution = proved(G, terminals=[0, 1, 2])
    with pytest.raises(ValueError, match=r"step of the presolve|malformed"):
        nx_csdp.verify(
            forged(solution, steps=np.array(step)), G, terminals=[0, 1, 2], maximize=False
        )


def test_duals_must_rule_out_what_is_dropped():
    G, request = trees.near_tree("grid", "plain", 400, 0)
    solution = nx_csdp.solve(G, **request)
    first, *later = solution._proof["cores"]
    assert later
    with pytest.raises(ValueError, match="do not rule out an edge"):
        nx_csdp.verify(forged(solution, edges=first["edges"][::2]), G, **request)
    with pytest.raises(ValueError, match="do not show that a node must stay"):
        nx_csdp.verify(forged(solution, stays=np.arange(first["size"])), G, **request)


def test_a_short_list_must_be_whole():
    data = nx_csdp.Points(inputs.uniform_points(60, 0))
    solution = proved(data, terminals=range(10))
    listed = solution._proof["short_list"]
    assert len(listed["edges"]) < 60 * 59 // 4
    for change, fault in (
        ({name: listed[name][::2] for name in ("edges", "costs")}, "lacks an edge"),
        ({"tree": np.column_stack([range(59), range(1, 60)])}, "inner node"),
    ):
        proof = solution._proof | {"short_list": listed | change}
        with pytest.raises(ValueError, match=fault):
            nx_csdp.verify(
                replace(solution, _proof=proof), data, terminals=range(10), maximize=False
            )
