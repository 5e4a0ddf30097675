"""`callback` sees each better solution on the caller's thread, and may end the search."""

import threading
from itertools import pairwise

import numpy as np
import pytest

import nx_csdp

POINTS = nx_csdp.Points(np.random.default_rng(0).random((120, 2)))
REQUESTS = [
    {"degrees": 2},
    {"degrees": 2, "node_weight": 1.5},
    {"ends": (5, None)},
    {"max_degree": 2, "max_components": 3},
    {"ends": (0, 0), "optional": dict.fromkeys(range(120), 0.1)},
    {"terminals": range(40)},
    {"degrees": 2, "connected": False},
]


def unless_stopped(seen, calls):
    def callback(solution):
        assert threading.current_thread() is threading.main_thread()
        seen.append(solution)
        if len(seen) == calls:
            raise StopIteration

    return callback


@pytest.mark.parametrize("arguments", REQUESTS)
def test_each_solution_is_better_and_verifies_and_the_search_is_unchanged(arguments):
    seen, arguments = [], {"maximize": False, "max_gap": 0.02, "workers": 2, **arguments}
    plain = nx_csdp.solve(POINTS, **arguments)
    arguments["callback"] = unless_stopped(seen, calls=None)
    solution = nx_csdp.solve(POINTS, **arguments)
    assert np.array_equal(solution.edges, plain.edges)
    assert all(one.weight > other.weight for one, other in pairwise(seen))
    assert seen[-1].weight == solution.weight
    for each in seen:
        assert each.certified
        nx_csdp.verify(each, POINTS, **arguments)


@pytest.mark.parametrize("arguments", [{"degrees": 2}, {"degrees": 2, "optional": {0: 1, 1: 0}}])
def test_stop_iteration_ends_a_search_that_would_not_end(arguments):
    points, seen = nx_csdp.Points(np.random.default_rng(0).random((700, 2))), []
    arguments = {"maximize": False, "method": "exact", **arguments}
    solution = nx_csdp.solve(points, **arguments, callback=unless_stopped(seen, calls=1))
    assert (len(seen), solution.status) == (1, "feasible")
    assert solution.weight <= seen[0].weight
    nx_csdp.verify(solution, points, **arguments)


@pytest.mark.parametrize("error", [KeyError, TimeoutError, nx_csdp.SearchLimitError, SystemExit])
def test_any_other_error_is_raised_and_leaves_no_thread(error):
    seen, threads = [], threading.enumerate()

    def callback(solution):
        seen.append(solution)
        if len(seen) == 2:
            raise error("mine")

    with pytest.raises(error, match="mine"):
        nx_csdp.solve(POINTS, 2, maximize=False, method="exact", workers=2, callback=callback)
    assert (len(seen), threading.enumerate()) == (2, threads)


def test_what_is_no_function_and_what_verify_does_not_know_are_refused():
    with pytest.raises(TypeError, match="callback must be a function"):
        nx_csdp.solve(POINTS, 2, callback=[])
    with pytest.raises(TypeError, match="unexpected keyword argument 'max_degrees'"):
        nx_csdp.verify(nx_csdp.solve(POINTS, 1, connected=False), POINTS, max_degrees=1)
