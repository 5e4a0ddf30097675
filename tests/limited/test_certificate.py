"""`verify` refuses an answer that breaks a limit, and a proof that was made for other limits."""

import copy
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp import DegreeLimit, EdgeLimit, NodeLimit
from tests.tuned import solver

RNG = np.random.default_rng(3)
G = nx.complete_graph(6)
for _, _, data in G.edges(data=True):
    data.update(weight=(weight := int(RNG.integers(1, 30))), price=weight + int(RNG.integers(9)))
FACTOR, TOUR = {"max_degree": 2, "connected": False}, {"degrees": 2, "optional": True}
TEAMS = [0, 0, 0, 1, 1, 1]
# A request, the limit that it is solved with, and a looser one under which a better answer exists.
CASES = {
    "duals": (FACTOR, EdgeLimit("price", max=70), EdgeLimit("price", max=200)),
    "penalty": (FACTOR, EdgeLimit(max=3, penalty=50), EdgeLimit(max=3, penalty=1)),
    "gadgets": (FACTOR, DegreeLimit(by=TEAMS, max=1), DegreeLimit(by=TEAMS, max=2)),
    "hard to soft": (FACTOR, DegreeLimit(by=TEAMS, max=1), DegreeLimit(by=TEAMS, max=1, penalty=0)),
    "groups": (
        TOUR | {"maximize": False},
        NodeLimit(by=[0, 0, 1, 2, 3, 4], min=1),
        NodeLimit(by=[0, 0, 1, 2, 3, 4], min=0),
    ),
}


@pytest.mark.parametrize("nodes_for_multipliers", [0, 99])
@pytest.mark.parametrize("name", CASES)
def test_a_proof_does_not_pass_under_a_looser_limit(name, nodes_for_multipliers):
    request, limit, looser = CASES[name]
    solution = solver(nodes_for_multipliers=nodes_for_multipliers)(G, **request, limits=[limit])
    nx_csdp.verify(solution, G, **request, limits=[limit])
    assert nx_csdp.solve(G, **request, limits=[looser]).weight != solution.weight
    for limits in [looser], None:
        with pytest.raises(ValueError, match="verification failed"):
            nx_csdp.verify(solution, G, **request, limits=limits)


def test_a_broken_limit_and_a_false_usage_are_refused():
    limits = [EdgeLimit("price", max=70)]
    solution = nx_csdp.solve(G, **FACTOR, limits=limits)
    with pytest.raises(ValueError, match=r"the sum of limits\[0\].* is"):
        nx_csdp.verify(solution, G, **FACTOR, limits=[EdgeLimit("price", max=30)])
    with pytest.raises(ValueError, match="its usage is not"):
        nx_csdp.verify(replace(solution, usage=[{None: 0}]), G, **FACTOR, limits=limits)


@pytest.mark.parametrize("factor", [-1, 0, 1e30, np.nan])
def test_changed_multipliers_are_refused(factor):
    limits = [EdgeLimit("price", max=70)]
    solution = copy.deepcopy(nx_csdp.solve(G, **FACTOR, limits=limits))
    solution._proof["multipliers"] *= factor
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(solution, G, **FACTOR, limits=limits)


def test_a_floor_can_call_for_a_cycle():
    request = {"terminals": range(5), "maximize": False}
    solution = nx_csdp.solve(G, **request, limits=[EdgeLimit(min=7)])
    nx_csdp.verify(solution, G, **request, limits=[EdgeLimit(min=7)])
    subgraphs = (G.subgraph(range(count)).edges(data="weight") for count in (5, 6))
    assert len(solution.edges) == 7
    assert solution.weight >= min(sum(sorted(w for *_, w in own)[:7]) for own in subgraphs)
