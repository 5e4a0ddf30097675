"""The first-order bound, brought to requests small enough to check."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._optional import bounds, cut_bound, pool
from nx_csdp._optional.params import PARAMS
from tests import choices
from tests.instances import shapes


def use(monkeypatch, **changes):
    params = replace(PARAMS, first_order_work=-1, first_quota=4, first_edges=0, **changes)
    for module in (bounds, cut_bound, pool):
        monkeypatch.setattr(module, "PARAMS", params)


def test_it_makes_no_false_claim_on_tiny_requests(monkeypatch, seeds):
    use(monkeypatch, rough_patience=2)
    for seed in seeds(20):
        choices.check(seed)


@pytest.mark.parametrize(
    ("kind", "name"), [("uniform", "prize tour"), ("clustered", "prize tree, capped")]
)
def test_it_is_close_and_certified(kind, name, monkeypatch, caplog):
    use(monkeypatch, simplex_work=np.inf)
    data, request = shapes.shape(kind, name, 150, 1)
    with caplog.at_level(logging.INFO, "nx_csdp"):
        solution = nx_csdp.solve(data, **request, maximize=False, max_gap=0.04)
    assert "cut bound" in [record.args[0] for record in caplog.records]
    assert solution.gap < 0.04
    nx_csdp.verify(solution, data, **request, maximize=False)

    # The same duals prove less if one keeper must pay them all, and each keeper must be a member.
    cuts = solution._proof["cuts"]
    for sharing, fault in ((1, "leaves a branch open"), (151, "malformed")):
        proof = {**solution._proof, "cuts": [(*cut[:4], sharing) for cut in cuts]}
        with pytest.raises(ValueError, match=fault):
            nx_csdp.verify(replace(solution, _proof=proof), data, **request, maximize=False)


def test_a_tour_of_clusters_needs_edges_that_the_pool_lacks(monkeypatch):
    monkeypatch.setattr(pool, "PARAMS", replace(PARAMS, first_quota=4, first_edges=0))
    data, request = shapes.shape("clustered", "prize tour", 150, 1)
    for given in (data, cdist(data._coordinates, data._coordinates)):
        hasty = nx_csdp.solve(given, **request, maximize=False, time_limit=0)
        nx_csdp.verify(hasty, given, **request, maximize=False)


@pytest.mark.parametrize("kind", ["towns", "blocks", "traffic"])
@pytest.mark.parametrize("budget", [{}, {"num_edges": 270}], ids=str)
def test_where_edges_attract_the_first_bound_is_the_factors(kind, budget, monkeypatch):
    """Every node's best edges lead to the same few, so the pool alone is far off."""
    monkeypatch.setattr(pool, "PARAMS", replace(PARAMS, first_quota=4, first_edges=0))
    data, request = shapes.shape(kind, "Steiner tree, capped", 150, 1)
    hasty = nx_csdp.solve(data, **request, **budget, time_limit=0)
    factor = nx_csdp.solve(data, max_degree=4, **budget, connected=False)
    assert factor.weight <= hasty.bound * (1 + 1e-9) < 1.002 * factor.weight
    nx_csdp.verify(hasty, data, **request, **budget)
