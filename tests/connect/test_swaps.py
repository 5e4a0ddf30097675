"""Swaps keep a subgraph connected, and bring its degrees into range."""

import numpy as np

from nx_csdp._connect.build.swap import swapped
from nx_csdp._connect.search import Search
from nx_csdp._run.incumbent import Incumbent
from tests.connect.parts import OPTIONS, tiny_problems


def found(problem, factor):
    return swapped(Search(problem, factor, OPTIONS, Incumbent(factor.costs, factor.bound, False)))


def test_what_is_found_meets_the_request_and_most_answers_are_found(seeds):
    reached = []
    for case, problem, factor in tiny_problems(seeds(400)):
        if not problem.bridgeless:
            edges = found(problem, factor)
            assert edges is None or case.number(edges) in case.weight_of, case
            if case.weight_of:
                reached.append(edges is not None)
    assert np.mean(reached) > 0.9
