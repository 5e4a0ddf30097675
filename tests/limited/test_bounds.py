"""The rows of limits in the first-order method, and the scans that price them on points."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp import DegreeLimit, EdgeLimit, NodeLimit
from tests.tuned import solver

COUNT, RNG = 28, np.random.default_rng(2)
POINTS, SCORES = RNG.random((COUNT, 2)), RNG.integers(1, 20, COUNT)
DISTRICTS = cdist(POINTS, POINTS[:10]).argmin(axis=1)
BEST = {"optional": True, "node_weight": SCORES, "objective": "nodes", "maximize": True}
LEAST = {"optional": True, "maximize": False}
PRIZES = {"optional": dict(enumerate(SCORES / 40)), "maximize": False}
REQUESTS = {
    "route": BEST | {"ends": (0, 0), "limits": [EdgeLimit("weight", max=3)]},
    "forbidden": BEST
    | {"ends": (0, 0), "forbidden": [(0, 1), (2, 9)], "limits": [EdgeLimit("weight", max=3)]},
    "overtime": BEST | {"ends": (0, 0), "limits": [EdgeLimit("weight", max=2, penalty=60)]},
    "tree": BEST | {"optional": range(1, COUNT), "limits": [EdgeLimit("weight", max=3)]},
    "prize tour": PRIZES | {"degrees": 2, "limits": [EdgeLimit("weight", max=3)]},
    "quota": LEAST | {"degrees": 2, "limits": [NodeLimit(SCORES, min=200)]},
    "district tour": LEAST | {"degrees": 2, "limits": [NodeLimit(by=DISTRICTS, min=1)]},
    "district tree": LEAST | {"limits": [NodeLimit(by=DISTRICTS, min=1)]},
    "unlike neighbours": {
        "degrees": 2,
        "maximize": False,
        "limits": [DegreeLimit(by=np.arange(COUNT) % 7, max=1)],
    },
}
# The simplex method seems so slow to this that it never starts.
solve_roughly = solver(simplex_work=1e9, choosing_work=3_000_000, choosing_work_for_node=0)


@pytest.mark.parametrize("name", REQUESTS)
def test_the_first_order_bound_on_points_is_true_and_close(name):
    request, points = REQUESTS[name], nx_csdp.Points(POINTS)
    best = nx_csdp.solve(cdist(POINTS, POINTS), **request, method="exact")
    found, sign = solve_roughly(points, **request), -1 if request["maximize"] else 1
    assert best.status == "optimal"
    assert found.certified
    nx_csdp.verify(found, points, **request)
    assert -1e-9 <= sign * (best.weight - found.bound) < 0.1 * best.weight


@pytest.mark.parametrize("maximize", [False, True])
def test_a_limit_on_length_may_reverse_which_edges_are_cheap(maximize):
    """The limit's price outweighs the weights, so the scans must seek the other extreme."""
    limit = (
        EdgeLimit("weight", max=6, penalty=3)
        if maximize
        else EdgeLimit("weight", min=20, penalty=3)
    )
    request = {"degrees": 2, "maximize": maximize, "limits": [limit]}
    points = nx_csdp.Points(POINTS[:24])
    found = solve_roughly(points, **request)
    nx_csdp.verify(found, points, **request)
    assert found.certified


def test_a_directed_cut_must_hold_a_whole_group():
    request, points = REQUESTS["district tree"], nx_csdp.Points(POINTS)
    found = solve_roughly(points, **request)
    # The answer meets this limit too, but any one district may now go without a node.
    merged = NodeLimit(by=0 * DISTRICTS, min=1)
    found = replace(found, usage=[{0: len(found.edges) + 1}])
    found._proof["limit_start"] *= 0
    with pytest.raises(ValueError, match="a rooted cut has no keeper"):
        nx_csdp.verify(found, points, **request | {"limits": [merged]})
