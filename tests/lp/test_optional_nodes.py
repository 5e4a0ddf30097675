"""Each stage of the linear programme with optional nodes, on requests small enough to check."""

import logging

import numpy as np
import pytest
from scipy.spatial.distance import cdist, squareform

import nx_csdp
from nx_csdp._costs.costs import NO_LIMIT
from nx_csdp._lp import trunk
from nx_csdp._lp.plan import Plan
from tests import choices, huge
from tests.instances import shapes
from tests.lp.alone import make_it_branch
from tests.tuned import solver

solve_on_a_small_pool = solver(operators_quota=4, operators_edges=0)


@pytest.mark.parametrize("handicap", ["first-order", "narrow pools", "few cuts"])
def test_no_stage_makes_a_false_claim_on_tiny_requests(handicap, monkeypatch, seeds):
    """The operators find next to nothing, so the programme must find the answers too."""
    narrow = {"first_quota": 1, "pricing_quota": 1, "first_pool_size": 1}
    monkeypatch.setattr(nx_csdp, "solve", solver(**narrow if handicap == "narrow pools" else {}))
    monkeypatch.setattr("nx_csdp._optional.operators.span", lambda *_, **__: None)
    if handicap == "first-order":
        monkeypatch.setattr("nx_csdp._optional.search.plan_for", lambda *_: Plan(first_order_at=0))
    if handicap == "few cuts":
        make_it_branch(monkeypatch)
    for seed in seeds(40):
        choices.check(seed)


def test_moats_that_are_too_costly_to_price_leave_the_proof_to_later_bounds(monkeypatch):
    floors, price = [], trunk.cheapest_outside

    def recorded(*arguments):
        edges, floor = price(*arguments)
        floors.append(floor)
        return edges, floor

    data, request = shapes.shape("uneven", "Steiner tree, capped", 100, 1)
    best = nx_csdp.solve(data, **request, maximize=False, method="exact").weight
    monkeypatch.setattr(trunk, "cheapest_outside", recorded)
    monkeypatch.setattr("nx_csdp._lp.pricing.MOST_IN_MOATS", 0)
    solution = solve_on_a_small_pool(data, **request, maximize=False)
    assert -NO_LIMIT in floors
    assert nx_csdp.verify(solution, data, **request, maximize=False) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_a_branch_with_nothing_left_to_split_is_cut_until_it_is_proved(seed, monkeypatch):
    """Every edge of such a branch is fixed, but the choice of a root can still be fractional."""
    monkeypatch.setattr("nx_csdp._optional.operators.span", lambda *_, **__: None)
    make_it_branch(monkeypatch)
    monkeypatch.setattr("nx_csdp._lp.tailing_off.TailingOff.stalled", lambda *_: True)
    weights = squareform(np.random.default_rng(seed).integers(1, 6, 15))
    request = {"min_degree": 1, "max_degree": 3, "edge_connectivity": 3, "optional": True}
    solution = nx_csdp.solve(weights, **request, maximize=False, method="exact")
    assert (solution.status, solution.certified) == ("optimal", True)
    assert nx_csdp.verify(solution, weights, **request, maximize=False) == solution.weight


@pytest.mark.parametrize(
    ("kind", "name"), [("uniform", "prize tour"), ("clustered", "prize tree, capped")]
)
def test_the_first_order_bound_is_close_and_certified(kind, name, caplog):
    data, request = shapes.shape(kind, name, 150, 1)
    with caplog.at_level(logging.INFO, "nx_csdp"):
        solution = solver(simplex_work=np.inf)(data, **request, maximize=False, max_gap=0.02)
    assert "cut bound" in [record.args[0] for record in caplog.records]
    assert solution.gap < 0.02
    nx_csdp.verify(solution, data, **request, maximize=False)


@pytest.mark.parametrize("price", [10.0, 1e4, 1e9])
def test_nodes_at_a_prohibitive_price_leave_a_tour_and_its_proof_as_they_were(price):
    points = nx_csdp.Points(np.random.default_rng(2).random((90, 2)))
    request = {"degrees": 2, "maximize": False, "optional": dict.fromkeys(range(10), price)}
    solution = nx_csdp.solve(points, **request, method="exact")
    plain = nx_csdp.solve(points, 2, maximize=False, method="exact")
    assert (solution.status, solution.weight) == ("optimal", pytest.approx(plain.weight))
    assert nx_csdp.verify(solution, points, **request) == pytest.approx(plain.weight)


def test_a_tour_of_clusters_needs_edges_that_the_pool_lacks():
    data, request = shapes.shape("clustered", "prize tour", 150, 1)
    for given in (data, cdist(data._coordinates, data._coordinates)):
        hasty = solve_on_a_small_pool(given, **request, maximize=False, time_limit=0)
        nx_csdp.verify(hasty, given, **request, maximize=False)


@pytest.mark.parametrize("kind", ["towns", "blocks", "traffic"])
@pytest.mark.parametrize("budget", [{}, {"num_edges": 270}], ids=str)
def test_where_edges_attract_the_first_bound_is_the_factors(kind, budget):
    """Every node's best edges lead to the same few, so the pool alone is far off."""
    data, request = shapes.shape(kind, "Steiner tree, capped", 150, 1)
    hasty = solve_on_a_small_pool(data, **request, **budget, time_limit=0)
    factor = nx_csdp.solve(data, max_degree=4, **budget, connected=False)
    assert factor.weight <= hasty.bound * (1 + 1e-9) < 1.002 * factor.weight
    nx_csdp.verify(hasty, data, **request, **budget)


@pytest.mark.parametrize("seed", [800021, 801807])
def test_a_range_below_the_connectivity_and_a_pool_with_no_edge(seed):
    """The first needs the cut of a single node for its proof. In the second no edge can be used."""
    assert huge.check(seed).startswith("optional")


def test_without_a_certificate_the_answer_is_still_checked(monkeypatch):
    """A search whose record has outgrown `Params.most_duals` writes no proof."""
    monkeypatch.setattr("nx_csdp._lp.trunk.write_proof", lambda *_: None)
    points = nx_csdp.Points(np.random.default_rng(0).random((10, 2)))
    request = {"degrees": 2, "optional": dict.fromkeys(range(1, 10), 0.4), "maximize": False}
    solution = nx_csdp.solve(points, **request)
    assert (solution.status, solution.certified) == ("optimal", False)
    assert nx_csdp.verify(solution, points, **request) == -np.inf
    with pytest.raises(ValueError, match="wrong degree"):
        nx_csdp.verify(solution, points, **request | {"degrees": 3})


def test_no_branch_is_on_a_degree_that_fixing_has_put_out_of_range():
    assert choices.check(104582) == "node_connectivity: all kept"
