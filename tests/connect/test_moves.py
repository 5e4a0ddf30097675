"""The local search keeps every constraint. Uncompiled, it also checks each move's gain."""

import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.candidates import Neighbourhood
from nx_csdp._connect.operators.local_search import LocalSearch
from nx_csdp._factor.factor import best_factor
from tests.connect.parts import problem_of, search_of, tiny_problems
from tests.enumeration import table
from tests.instances import inputs, shapes


def searched(problem, factor, edges, work):
    local = LocalSearch(search_of(problem, factor), edges)
    list(local.settle())
    list(local.explore(work))
    return local.edges


def test_from_the_worst_answer_it_stays_legal_and_mostly_reaches_the_best(seeds):
    reached = []
    for case, problem, factor in tiny_problems(seeds(300)):
        if len(set(case.weight_of.values())) > 1:
            worst = max(case.weight_of, key=lambda row: abs(case.weight_of[row] - case.optimum))
            pairs, chosen, *_ = table(problem.node_count)
            edges = searched(problem, factor, pairs[chosen[worst] > 0].astype(np.int32), 200)
            reached.append(case.weight_of[case.number(edges)] == case.optimum)
    assert np.mean(reached) > 0.7


def test_an_edge_is_exchanged_for_one_far_along_the_tree():
    """The two long edges share no node, so only mending can swap them."""
    places = np.r_[0:8, 20:28][:, None]
    problem = problem_of(nx_csdp.Points(places), max_degree=3, num_edges=15)
    edges = np.array([(k, k + 1) for k in range(15) if k != 7] + [(0, 15)], dtype=np.int32)
    search = search_of(problem)
    one_edge = Neighbourhood(np.zeros(16, np.int64), np.array([[7, 8]], np.int32), edges)
    list(LocalSearch(search, edges, one_edge).settle())
    assert problem.weights.total(search.best.edges) == 27


@pytest.mark.parametrize(
    "request_", [{"degrees": 2}, {"max_degree": 2, "num_edges": 1499}], ids=str
)
def test_a_long_tour_or_path_survives_many_moves(request_):
    problem = problem_of(nx_csdp.Points(inputs.uniform_points(1500)), **request_)
    factor = best_factor(problem, 1)
    ring = np.column_stack([np.arange(1500), np.roll(np.arange(1500), -1)]).astype(np.int32)
    edges = searched(problem, factor, ring[: problem.edge_count], 600_000)
    assert problem.is_met_by(edges)
    assert factor.costs.total(edges) < 1.12 * factor.bound


def test_absent_edges_are_carried_off():
    problem = problem_of(shapes.delaunay_graph(inputs.uniform_points(600, 1)), 2)
    factor = best_factor(problem, 1)
    # One cycle through the nodes in the order of their x coordinates is nearly all absent edges.
    order = np.argsort(inputs.uniform_points(600, 1)[:, 0]).astype(np.int32)
    penalised = np.column_stack([order, np.roll(order, 1)])
    assert np.isinf(problem.weights.of(penalised)).mean() > 0.5
    edges = searched(problem, factor, penalised, 600_000)
    assert problem.is_met_by(edges)
    assert np.isfinite(problem.weights.of(edges)).all()
