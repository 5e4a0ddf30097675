"""The longest edges among copies of few places, against the same distances as a matrix."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._factor import copies
from nx_csdp._factor.core import Core
from tests.factor.test_tunnels import COUNT, REQUESTS
from tests.instances import shapes


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cosine"])
@pytest.mark.parametrize("places", [1, 3, 50])
def test_copies_weigh_as_much_as_their_matrix(monkeypatch, metric, places):
    monkeypatch.setattr(copies, "FEWEST_NODES", 0)
    for seed, request in enumerate(REQUESTS):
        rng, request = np.random.default_rng(seed), request | {"connected": False}
        shares = rng.dirichlet(np.ones(places))
        X = 1.0 * rng.integers(1, 6, (places, 4))[rng.choice(places, COUNT, p=shares)]
        found = nx_csdp.solve(nx_csdp.Points(X, metric), **request)
        nx_csdp.verify(found, nx_csdp.Points(X, metric), **request)
        expected = nx_csdp.solve(cdist(X, X, metric), **request).weight
        assert found.status == "optimal"
        assert found.weight == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["degree 3", "mixed degrees", "hubs and leaves"])
def test_the_places_duals_leave_few_edges_to_add(monkeypatch, name):
    added, add = [], Core.add
    monkeypatch.setattr(Core, "add", lambda *given: added.append(len(given[1])) or add(*given))
    points, request = shapes.shape("copies", name, 3000, 0)
    found = nx_csdp.solve(points, **request, connected=False)
    nx_csdp.verify(found, points, **request, connected=False)
    assert sum(added[1:]) < added[0] / 20
