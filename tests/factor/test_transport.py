"""Many rows against few columns."""

from collections import Counter

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._costs.costs import Costs
from nx_csdp._factor import pricing
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._problem.checks import checked
from tests.problems import read_problem


def random_request(seed):
    """Costs to minimise, with ties, absent edges, ranges on both sides, and perhaps a count."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(25, 400), rng.integers(1, 6)
    levels = rng.choice([3, 1000])
    costs = rng.integers(levels, size=(rows, columns)) + rng.integers(-levels, levels, columns)
    present = rng.random(costs.shape) < rng.choice([0.6, 1])
    planted = present & (rng.random(costs.shape) < rng.random(columns))
    degrees = planted.sum(axis=1), planted.sum(axis=0)
    widths = rng.choice([1, 3]), rng.choice([1, 30])
    request = {
        name: tuple(
            np.maximum(degree + sign * rng.integers(width, size=len(degree)), 0)
            for degree, width in zip(degrees, widths, strict=True)
        )
        for name, sign in (("min_degree", -1), ("max_degree", 1))
    }
    if seed % 3 == 0:
        request["num_edges"] = max(0, planted.sum() + rng.choice([0, 0, -20, 20]))
    request["required"] = np.argwhere(planted & (rng.random(costs.shape) < 0.05 * (seed % 2)))
    return np.where(present, costs, np.inf), request


def by_linear_programme(costs, request):
    rows, columns = costs.shape
    sums = sparse.vstack(
        [
            sparse.kron(sparse.eye(rows), np.ones((1, columns))),
            sparse.kron(np.ones((1, rows)), sparse.eye(columns)),
            np.ones((1, costs.size)),
        ]
    )
    lower = np.concatenate([*request["min_degree"], [request.get("num_edges", 0)]])
    upper = np.concatenate([*request["max_degree"], [request.get("num_edges", costs.size)]])
    required, present = np.zeros(costs.shape), np.isfinite(costs)
    required[tuple(request["required"].T)] = 1
    result = linprog(
        np.where(present, costs, 0).ravel(),
        sparse.vstack([sums, -sums]),
        np.append(upper, -lower),
        bounds=np.column_stack([required.ravel(), present.ravel()]),
    )
    return round(result.fun) if result.success else None


@pytest.mark.parametrize("transposed", [False, True])
def test_against_a_linear_programme(seeds, transposed):
    outcomes = Counter()
    for seed in seeds(12):
        costs, request = random_request(seed)
        optimum = by_linear_programme(costs, request)
        if transposed:
            costs, request["required"] = costs.T, request["required"][:, ::-1]
            request |= {name: request[name][::-1] for name in ("min_degree", "max_degree")}
        request |= {"connected": False, "maximize": False}
        outcomes[optimum is None] += 1
        if optimum is None:
            with pytest.raises(nx_csdp.InfeasibleError):
                nx_csdp.solve(nx_csdp.Bipartite(costs), **request)
            continue
        solution = nx_csdp.solve(nx_csdp.Bipartite(costs), **request)
        assert nx_csdp.verify(solution, nx_csdp.Bipartite(costs), **request) == optimum, seed
    assert outcomes[False]


def test_a_blossom_search_is_left_nothing_to_do(seeds):
    for seed in seeds(40):
        costs, request = random_request(seed)
        rest = {"weight": "weight", "connected": False, "maximize": False, "edge_connectivity": 1}
        request = {"num_edges": None, **request, **rest}
        try:
            problem = checked(read_problem(nx_csdp.Bipartite(costs), None, **request))
            core = price_to_optimum(problem, Costs(problem.weights, 1.0, 1))
        except nx_csdp.InfeasibleError:
            continue
        assert core.matcher.work == 0, seed


def test_points_against_their_centres():
    points = np.random.default_rng(0).normal(size=(3000, 3))
    request = {"min_degree": (1, 370), "max_degree": (1, 380), "connected": False}
    clouds = nx_csdp.Bipartite.of_points(points, points[:8], "sqeuclidean")
    solution = nx_csdp.solve(clouds, **request, maximize=False)
    table = nx_csdp.Bipartite(cdist(points, points[:8], "sqeuclidean"))
    assert solution.weight == pytest.approx(nx_csdp.solve(table, **request, maximize=False).weight)
    nx_csdp.verify(solution, clouds, **request, maximize=False)


@pytest.mark.parametrize(
    ("asked", "by_flow"),
    [
        ({"max_degree": (1, 20)}, True),
        ({"max_degree": (1, 2)}, False),
        ({"max_degree": (1, 20), "num_edges": 40}, False),
    ],
)
def test_columns_of_small_degree_are_left_to_the_blossom_algorithm(asked, by_flow, monkeypatch):
    flows, start = [], pricing.start_by_transport
    monkeypatch.setattr(pricing, "start_by_transport", lambda at: flows.append(1) or start(at))
    scores = np.random.default_rng(0).random((400, 20))
    nx_csdp.solve(nx_csdp.Bipartite(scores), connected=False, **asked)
    assert bool(flows) == by_flow
