"""Swaps keep a subgraph connected, and bring its degrees into range."""

import numpy as np

from nx_csdp._connect.starts.swap import swaps
from nx_csdp._factor.factor import best_factor
from tests.connect.parts import problem_of, search_of, tiny_problems
from tests.instances import shapes


def found(problem, factor, seed=0):
    return swaps(search_of(problem, factor, seed=seed))


def test_what_is_found_meets_the_request_and_most_answers_are_found(seeds):
    reached = []
    for case, problem, factor in tiny_problems(seeds(400)):
        if not problem.bridgeless and not problem.is_tour_or_path:
            edges = found(problem, factor)
            assert edges is None or case.number(edges) in case.weight_of, case
            if case.weight_of:
                reached.append(edges is not None)
    assert np.mean(reached) > 0.9


def test_each_seed_gives_another_start():
    data, request = shapes.shape("uniform", "mixed degrees", 60, 0)
    problem = problem_of(data, **request)
    factor = best_factor(problem, 1)
    starts = [found(problem, factor, seed) for seed in (1, 2, 1)]
    assert all(problem.is_met_by(edges) for edges in starts)
    assert [np.array_equal(edges, starts[0]) for edges in starts] == [True, False, True]
