"""The SAT solver finds an answer exactly where there is one."""

import signal
from collections import Counter
from contextlib import closing

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.build.sat import Satisfier
from nx_csdp._problem.edges import among, distinct
from nx_csdp._problem.pieces import meets
from tests.connect.parts import OPTIONS, problem_of, tiny_problems


def satisfy(problem, draft=None):
    with closing(Satisfier(problem, OPTIONS)) as satisfier:
        return satisfier.search(draft, 10**6)


@pytest.mark.parametrize("plain_clauses", [0, 100])
def test_it_agrees_with_enumeration(seeds, plain_clauses, monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.build.formula.MOST_PLAIN_CLAUSES", plain_clauses)
    outcomes = Counter()
    for case, problem, _ in tiny_problems(seeds(250)):
        try:
            model = satisfy(problem)
        except nx_csdp.InfeasibleError:
            assert case.optimum is None, case
        else:
            assert problem.num_edges is not None or case.number(model) in case.weight_of, case
        outcomes[case.optimum is None] += 1
    assert len(outcomes) == 2


def test_the_petersen_graph_has_a_path_but_no_tour():
    problem = problem_of(nx.petersen_graph(), max_degree=2)
    assert meets(problem, satisfy(problem))
    with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive search"):
        satisfy(problem_of(nx.petersen_graph(), 2))


def test_a_draft_changes_only_near_its_absent_edge():
    G = nx.circulant_graph(200, [1, 2, 3])
    G.remove_edge(50, 51)
    problem, draft = problem_of(G, 2), distinct(np.array(nx.cycle_graph(200).edges))
    handler = signal.getsignal(signal.SIGINT)
    tour = satisfy(problem, draft)
    assert meets(problem, tour)
    assert np.abs(tour[~among(tour, draft)] - 50).max() < 15
    assert signal.getsignal(signal.SIGINT) is handler
