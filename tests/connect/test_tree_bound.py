"""The tree bound must hold under every constraint."""

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.bounds.ascent import TreeAscent
from nx_csdp._connect.bounds.tree import TreeBound
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.edges import distinct
from nx_csdp._verify.tree import least_cost
from tests.connect.parts import problem_of, search_of, tiny_problems
from tests.enumeration import table
from tests.instances import shapes


def test_a_required_edge_comes_before_those_that_tie_with_it():
    G = nx.empty_graph(5)
    weights = {"01": 1, "03": 3, "04": 1, "12": 3, "13": 3, "14": 1, "23": 2, "24": 1, "34": 1}
    G.add_weighted_edges_from((int(u), int(v), weight) for (u, v), weight in weights.items())
    degrees = {"min_degree": [0, 2, 1, 0, 0], "max_degree": [1, 3, 2, 2, 3]}
    solution = nx_csdp.solve(G, **degrees, required=[(1, 4)], maximize=False)
    assert (solution.weight, solution.bound) == (4, 4)


def climbed(problem, factor):
    ascent = TreeAscent(search_of(problem, factor))
    ascent.improve(10**9)
    return ascent.best.bound


def test_any_prices_give_a_true_bound_and_the_checker_finds_the_same(seeds):
    rng, tight = np.random.default_rng(0), 0
    for case, problem, factor in tiny_problems(seeds(400)):
        if case.optimum is None:
            continue
        pairs, chosen, *_ = table(problem.node_count)
        answer = pairs[chosen[next(iter(case.weight_of))] > 0]
        # The pool starts with one answer alone, so the rest must be found by pricing.
        tree = TreeBound(problem, factor.costs, distinct(answer))
        least = 2 * factor.costs.scale * case.optimum
        for reach in (0, 2, 30):
            prices = rng.integers(-reach, reach + 1, problem.node_count) * abs(factor.costs.scale)
            bound = tree.prove(prices + (reach > 2) * rng.integers(2, size=len(prices)))
            assert bound == least_cost(problem, tree.proof(), answer) <= least, case
            tight += bound == least
    assert tight


def test_the_ascent_never_passes_the_optimum(seeds):
    for case, problem, factor in tiny_problems(seeds(400)):
        if case.optimum is not None:
            assert climbed(problem, factor) <= 2 * factor.costs.scale * case.optimum, case


@pytest.mark.parametrize("name", ["degree 2", "path", "no bridge"])
def test_the_bound_is_close_on_very_uneven_clusters(name):
    """Steps of single nodes stay several per cent short here."""
    data, request = shapes.shape("uneven", name, 200, 1)
    problem = problem_of(data, **request)
    factor = best_factor(problem, 1)
    bound = factor.costs.as_weight(climbed(problem, factor))
    weight = nx_csdp.solve(data, **request, maximize=False).weight
    assert 0.985 * weight < bound <= weight
