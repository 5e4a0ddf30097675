"""A route that is annealed in windows stays whole, and comes near the optimum."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp import EdgeLimit, NodeLimit
from nx_csdp._limited import routes
from nx_csdp._limited.search import LimitSearch
from nx_csdp._limited.windows import Window, as_answer
from nx_csdp._problem.edges import distinct
from nx_csdp._problem.usage import usage_of
from tests.instances import shapes
from tests.tuned import solver

COUNT, RNG = 32, np.random.default_rng(1)
POINTS = RNG.integers(100, size=(COUNT, 2))
DISTANCES = cdist(POINTS, POINTS).astype(int) + 1 - np.eye(COUNT, dtype=int)
ONE_WAY = DISTANCES + RNG.integers(10, size=DISTANCES.shape)
NEAR = np.where(DISTANCES < 40, DISTANCES, -np.inf)
SCORES, NEAREST = RNG.integers(1, 20, COUNT), np.argsort(DISTANCES)[:, 1]
BEST = {"optional": True, "node_weight": SCORES, "objective": "nodes", "maximize": True}
DAY = BEST | {"limits": [EdgeLimit("weight", max=300)]}
SHORTEST = {"optional": True, "degrees": 2, "maximize": False}
REQUESTS = {
    "closed": (DISTANCES, DAY | {"ends": (0, 0)}),
    "two ends": (DISTANCES, DAY | {"ends": (0, 1)}),
    "one end": (DISTANCES, DAY | {"ends": (0, None)}),
    "arcs": (ONE_WAY, DAY | {"ends": (0, 0), "directed": True}),
    "arcs, two ends": (ONE_WAY, DAY | {"ends": (0, 1), "directed": True}),
    "absent edges": (NEAR, DAY | {"ends": (0, 0)}),
    "required": (DISTANCES, DAY | {"ends": (0, 0), "required": [(5, int(NEAREST[5]))]}),
    "penalty": (
        DISTANCES,
        BEST | {"ends": (0, 0), "limits": [EdgeLimit("weight", max=250, penalty=1)]},
    ),
    "quota": (DISTANCES, SHORTEST | {"limits": [NodeLimit(SCORES, min=220)]}),
    "groups": (
        DISTANCES,
        SHORTEST | {"limits": [NodeLimit(by=np.arange(COUNT) // 2, min=1, max=1)]},
    ),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_windows_keep_a_route_whole(name, monkeypatch):
    data, request = REQUESTS[name]
    best, spliced, best_route = (
        nx_csdp.solve(data, **request, method="exact"),
        [],
        Window.best_route,
    )

    def checked(window):
        route, choice = best_route(window), window.choice
        if len(window.stretches):
            before, after = (as_answer(choice, each) for each in (window.route, route))
            if choice.is_met_by(distinct(before[0]), before[1]):
                assert choice.is_met_by(distinct(after[0]), after[1])
            shortfalls = [usage_of(choice.limits, *each).shortfall for each in (before, after)]
            assert shortfalls[1] <= shortfalls[0] or shortfalls[0] > 0
            spliced.append(set(route) != set(window.route))
        return route

    for constant, value in ("MOST_AT_ONCE", 6), ("SMALL_WINDOW", 10), ("LARGE_WINDOW", 18):
        monkeypatch.setattr(routes, constant, value)
    monkeypatch.setattr(routes, "SCATTERED", 1)
    monkeypatch.setattr(Window, "best_route", checked)
    monkeypatch.setattr(LimitSearch, "exhausted", True)
    found = solver(choosing_work=2_000_000, choosing_work_for_node=0)(data, **request)
    nx_csdp.verify(found, data, **request)
    assert any(spliced)
    assert found.weight == pytest.approx(best.weight, rel=0.1)


@pytest.mark.parametrize("weights", ["uniform", "delaunay"])
def test_a_rounded_route_is_mended(weights, monkeypatch):
    """No other operator runs. In the triangulation, no route has just the rounded nodes."""
    monkeypatch.setattr(routes.RouteOperator, "anneal", lambda self: iter([self.search.report()]))
    monkeypatch.setattr(routes, "MOST_AT_ONCE", 20)
    monkeypatch.setattr(routes, "SMALL_WINDOW", 40)
    monkeypatch.setattr(routes, "LARGE_WINDOW", 60)
    data, request = shapes.shape(weights, "within a length", 300, 0)
    found = solver(simplex_work=1e9)(data, **request, max_gap=0.1)
    nx_csdp.verify(found, data, **request)
    assert found.gap <= 0.1
