"""The assignment relaxation, and the prices that it gives the tree bound."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._connect.bounds.assignment import assignment
from nx_csdp._connect.bounds.tree import TreeBound
from nx_csdp._connect.starts.first import from_factor
from nx_csdp._factor.core import Core, Start
from nx_csdp._factor.heuristic import DualHeuristic
from tests.connect.parts import problem_of, search_of
from tests.instances import inputs, shapes
from tests.tuned import solve_briefly, solver

NO_PROGRAMME = {"proving_work": 0, "bounds_work": 0, "relaxation_work": 0}


@pytest.mark.parametrize("count", [12, 80])
def test_its_prices_bound_a_tree_as_well_as_scipys_assignment_of_parents(count):
    points = inputs.clustered_points(count, 5, 2, 30, count)
    request = {"max_degree": 3, "num_edges": count - 1, "maximize": True}
    search = search_of(problem_of(nx_csdp.Points(points), **request))
    answer = from_factor(search)
    prices, _ = assignment(search.problem, search.costs, answer)
    bound = TreeBound(search.problem, search.costs, answer).prove(prices.astype(float))

    root = search.problem.weights.order[0]
    places = np.append(np.repeat(np.arange(count), 2), root)
    lengths = cdist(np.delete(points, root, axis=0), points[places])
    best = lengths[linear_sum_assignment(lengths, maximize=True)].sum()
    assert search.costs.as_weight(bound) <= best * (1 + 1e-9)


@pytest.mark.parametrize("name", ["capped tree", "tight budget"])
def test_the_heaviest_network_with_leaves_on_clusters_is_close_to_its_bound(name):
    data, request = shapes.shape("clustered", name, 200, 0)
    solution = solve_briefly(data, **request, max_gap=0.002)
    assert solution.gap < 0.002
    nx_csdp.verify(solution, data, **request)


def test_leaves_that_compete_for_hubs_along_a_curve_need_no_long_ascent():
    """A few steps on a short curve stand for all that a long one gets."""
    data, request = shapes.shape("curve", "hubs and leaves", 600, 2)
    request |= {"maximize": False}
    solution = solver(most_steps=10, operators_work=3000, **NO_PROGRAMME)(data, **request)
    assert solution.gap < 0.02
    nx_csdp.verify(solution, data, **request)


def test_the_first_sample_holds_an_assignment_though_hubs_are_scarce(monkeypatch):
    """Without one, the auctions on it would be price wars."""
    first, hold = {}, DualHeuristic.hold_auction

    def recorded(heuristic, *arguments, **named):
        first.setdefault(heuristic.ranked.count, (heuristic.ranked, heuristic.edges))
        hold(heuristic, *arguments, **named)

    monkeypatch.setattr(DualHeuristic, "hold_auction", recorded)
    points, request = shapes.shape("uniform", "hubs and leaves", 600, 0)
    search = search_of(problem_of(points, **request))
    assignment(search.problem, search.costs, from_factor(search))
    twins, edges = first[1200]
    assert Core(twins, Start(np.zeros(1200, int), 0, edges, twins.cost_of(edges))).solve()
