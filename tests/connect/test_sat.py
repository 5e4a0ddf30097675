"""The SAT solver finds an answer exactly where there is one."""

import signal
from contextlib import closing
from functools import cache

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.bounds.sat import Satisfier
from nx_csdp._problem.edges import among, distinct
from tests.connect.parts import OPTIONS, problem_of, tiny_problems
from tests.enumeration import table


def satisfy(problem, penalised=None, attempt=0):
    with closing(Satisfier(problem, OPTIONS, attempt)) as satisfier:
        return (
            satisfier.search(10**8)
            if penalised is None
            else satisfier.search_near(penalised, 10**8)
        )


@pytest.mark.parametrize("plain_clauses", [0, 100])
def test_a_model_meets_the_request(seeds, plain_clauses, monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.bounds.formula.MOST_PLAIN_CLAUSES", plain_clauses)
    for attempt, (case, problem, _) in enumerate(tiny_problems(seeds(150))):
        if case.optimum is not None:
            model = satisfy(problem, attempt=attempt)
            assert problem.num_edges is not None or case.number(model) in case.weight_of, case


@cache
def six_node_graphs():
    return [G for G in nx.graph_atlas_g() if len(G) == 6]


@pytest.mark.parametrize("attempt", [0, 1])
@pytest.mark.parametrize(
    ("lower", "upper", "cut", "of_nodes"),
    [(2, 2, 1, 1), (1, 2, 1, 1), (2, 3, 2, 1), (2, [2, 2, 2, 2, 2, 4], 2, 2), (3, 3, 3, 1)],
)
def test_it_refuses_just_the_graphs_of_six_nodes_with_no_answer(
    lower, upper, cut, of_nodes, attempt
):
    pairs, chosen, degree, least_cut, has_cut_node = table(6)
    fits = ((lower <= degree) & (degree <= upper)).all(axis=1) & (least_cut >= cut)
    fits &= ~has_cut_node | (of_nodes == 1)
    refused, rule = 0, {"edge_connectivity": cut, "node_connectivity": of_nodes}
    for G in six_node_graphs():
        absent = [not G.has_edge(*pair) for pair in pairs.tolist()]
        try:
            problem = problem_of(G, min_degree=lower, max_degree=upper, **rule)
        except nx_csdp.InfeasibleError:
            continue
        if chosen[fits][:, absent].any(axis=1).all():
            with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive search"):
                satisfy(problem, attempt=attempt)
            refused += 1
        else:
            assert problem.is_met_by(satisfy(problem, attempt=attempt))
    assert refused


@pytest.mark.parametrize("attempt", [0, 1])
def test_even_degrees_cannot_cross_a_cut_of_three_edges_three_times(attempt):
    G = nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(6))
    G.add_edges_from([(0, 6), (1, 7), (2, 8)])
    with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive search"):
        satisfy(problem_of(G, 4, edge_connectivity=3), attempt=attempt)
    G.add_edge(3, 9)
    for rule in ({"edge_connectivity": 3}, {"node_connectivity": 2}):
        problem = problem_of(G, 4, **rule)
        assert problem.is_met_by(satisfy(problem, attempt=attempt))


def test_the_petersen_graph_has_a_path_but_no_tour():
    problem = problem_of(nx.petersen_graph(), max_degree=2)
    assert problem.is_met_by(satisfy(problem))
    with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive search"):
        satisfy(problem_of(nx.petersen_graph(), 2))


def test_a_start_changes_only_near_its_absent_edge():
    G = nx.circulant_graph(200, [1, 2, 3])
    G.remove_edge(50, 51)
    problem, penalised = problem_of(G, 2), distinct(np.array(nx.cycle_graph(200).edges))
    handler = signal.getsignal(signal.SIGINT)
    tour = satisfy(problem, penalised)
    assert problem.is_met_by(tour)
    assert np.abs(tour[~among(tour, penalised)] - 50).max() < 15
    assert signal.getsignal(signal.SIGINT) is handler
