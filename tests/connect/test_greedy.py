"""Capped trees, their completion, and refitting."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._connect.operators.refit import refitted
from nx_csdp._connect.starts.complete import completed
from nx_csdp._connect.starts.greedy import capped_tree
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.edges import NO_EDGES, among, distinct
from tests.connect.parts import problem_of, tiny_problems
from tests.instances import inputs


def test_a_completed_tree_is_the_best_answer_that_holds_it(seeds):
    built = 0
    for case, problem, factor in tiny_problems(seeds(400)):
        tree = capped_tree(problem, factor.costs, 0 * problem.lower, problem.weights.all_edges())
        if (
            tree is None
            or not problem.connectivity.allows_bridges
            or np.isinf(problem.weights.of(tree)).any()
        ):
            continue
        held, edges = case.number(tree), completed(problem, tree, 1)
        weights = [weight for row, weight in case.weight_of.items() if row & held == held]
        best = (max if problem.maximize else min)(weights, default=None)
        assert (None if edges is None else case.weight_of[case.number(edges)]) == best, case
        built += edges is not None
    assert built


def test_a_complete_graph_connects_with_no_degree_to_spare(seeds):
    for seed in seeds(10):
        caps = 1 + np.bincount(np.random.default_rng(seed).integers(20 + seed, size=98), None, 100)
        problem = problem_of(nx_csdp.Points(inputs.uniform_points(100, seed)), max_degree=caps)
        tree = capped_tree(problem, best_factor(problem, 1).costs, 0 * caps, NO_EDGES)
        assert problem.is_met_by(tree)


def test_refitting_assigns_the_leaves_as_scipy_does():
    points, caps = inputs.uniform_points(42), np.r_[8, 9, 9, 9, 9, 8, [1] * 36]
    problem = problem_of(nx_csdp.Points(points), max_degree=caps)
    spine = np.column_stack([np.arange(5), np.arange(1, 6)])
    edges = distinct(spine, np.column_stack([np.arange(36) % 6, np.arange(6, 42)]))
    costs, pool = best_factor(problem, 1).costs, problem.weights.all_edges()
    better = refitted(problem, costs, 0 * caps, pool, edges)
    lengths = cdist(points[6:], np.repeat(points[:6], 7, axis=0))
    assert problem.is_met_by(better)
    assert problem.weights.total(better[~among(better, spine)]) == pytest.approx(
        lengths[linear_sum_assignment(lengths)].sum()
    )
