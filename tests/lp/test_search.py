"""Branch-and-cut by itself against the oracles, with every certificate checked."""

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._lp.solvers import simplex
from nx_csdp._lp.solvers.simplex import Simplex, Status
from nx_csdp._problem.edges import distinct
from tests.enumeration import table, tiny_case
from tests.instances import shapes
from tests.lp.alone import make_it_branch, run_alone
from tests.oracles import plain_milp, random_case


@pytest.fixture(params=["as it is", "narrow pools", "few cuts"])
def handicap(request, monkeypatch):
    """Small requests need neither pricing nor branching unless they are made to."""
    if request.param == "few cuts":
        make_it_branch(monkeypatch)
    narrow = {"first_pool_size": 1, "first_quota": 1, "pricing_quota": 1}
    return narrow if request.param == "narrow pools" else {}


def proved_weight(data, request, start=None, **params):
    try:
        run = run_alone(data, request, start, **params)
    except nx_csdp.InfeasibleError:
        return None
    assert run.best.proved
    assert run.checked_bound() == pytest.approx(run.weight, rel=1e-9, abs=1e-9)
    return run.weight


def test_tiny_requests_match_enumeration(seeds, handicap):
    for seed in seeds(60):
        case, start = tiny_case(seed), None
        if not case.request["connected"]:
            continue
        if case.weight_of and seed % 2:
            pairs, chosen, *_ = table(len(case.matrix))
            start = pairs[chosen[max(case.weight_of)] == 1].astype(np.int32)
        assert proved_weight(case.matrix, case.request, start, **handicap) == case.optimum, (
            f"seed {seed}"
        )


def test_small_requests_match_a_milp(seeds, handicap):
    for seed in seeds(12):
        case = random_case(seed, 13, connected=True, constraints=seed % 3 > 0)
        assert proved_weight(case.graph, case.request, **handicap) == plain_milp(case), (
            f"seed {seed}"
        )


def test_false_duals_cannot_give_a_false_optimum(seeds, monkeypatch):
    whole_duals, rng = Simplex._whole_duals, np.random.default_rng(0)

    def disturbed(self, multipliers, ray, box):
        noise = 0 if ray else self.unit * 2**16 * rng.normal(size=len(multipliers))
        return whole_duals(self, multipliers + noise, ray, box)

    monkeypatch.setattr(Simplex, "_whole_duals", disturbed)
    for case in map(tiny_case, seeds(40)):
        if case.request["connected"] and len(case.matrix) < 6:
            assert proved_weight(case.matrix, case.request) == case.optimum


def test_a_failing_lp_solver_leaves_the_search_exhaustive(seeds, monkeypatch):
    monkeypatch.setattr(Simplex, "_run_once", lambda _: Status.kSolveError)
    for case in map(tiny_case, seeds(60)):
        if case.request["connected"] and len(case.matrix) < 5:
            try:
                weight = run_alone(case.matrix, case.request).weight
            except nx_csdp.InfeasibleError:
                weight = None
            assert weight == case.optimum


def test_it_proves_that_a_graph_has_no_tour():
    with pytest.raises(nx_csdp.InfeasibleError, match="exhaustive"):
        run_alone(nx.petersen_graph(), {"degrees": 2})


@pytest.mark.parametrize("added", [10**14, -(10**14), 10**12 * np.arange(14)[:, None]])
def test_a_constant_or_a_fee_at_each_node_does_not_stall_it(added):
    request = {"degrees": 1, "directed": True, "maximize": False}
    for seed in range(4):
        weights = np.random.default_rng(seed).integers(0, 20, (14, 14))
        plain, raised = (
            run_alone(each, request, work=10**7) for each in (weights, weights + added)
        )
        assert raised.best.proved
        assert raised.weight == plain.weight + np.broadcast_to(added, (14, 1)).sum()
        assert raised.checked_bound() == raised.weight


def test_a_bound_from_several_scans_of_the_same_duals_is_certified(monkeypatch):
    price, negative_edges, scans = Simplex.price, simplex.negative_edges, []

    def stop_at_the_first(self, outcome, proved):
        scans.clear()
        priced = price(self, outcome, proved)
        if len(scans) > 1 and priced.bound > proved:
            rescanned.append(priced.bound)
            self.work.spent = 10**15
        return priced

    monkeypatch.setattr(
        simplex, "negative_edges", lambda *at: scans.append(1) or negative_edges(*at)
    )
    monkeypatch.setattr(Simplex, "price", stop_at_the_first)
    (data, request), rescanned = shapes.shape("clustered", "degree 2", 60, 0), []
    start = distinct(np.array(nx.cycle_graph(60).edges, dtype=np.int32))
    run = run_alone(data, {**request, "maximize": False}, start, first_quota=1, pricing_quota=2)
    assert len(rescanned) == 1
    assert run.checked_bound() == pytest.approx(run.bound, rel=1e-12)
