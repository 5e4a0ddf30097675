"""An answer that is too large to hold is refused before the search, whatever the signs."""

import numpy as np
import pytest

import nx_csdp
from nx_csdp._problem.checks import checked
from tests.problems import read_problem

COUNT = 1600


@pytest.fixture(autouse=True)
def _small_limit(monkeypatch):
    monkeypatch.setattr("nx_csdp._problem.limits.MOST_EDGES", 1_000_000)


def forms(W):
    return [{"data": W}, {"data": W, "directed": True}, {"data": nx_csdp.Bipartite(W)}]


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("cap", [None, COUNT - 100])
def test_nearly_every_edge_is_gainful(maximize, cap):
    W = np.full((COUNT, COUNT), 1 if maximize else -1, np.int8)
    mixed = W.copy()
    mixed[0, 1] = mixed[1, 0] = -W[0, 1]
    for form in forms(W) + forms(mixed):
        with pytest.raises(ValueError, match="the limit is"):
            checked(read_problem(**form, max_degree=cap, maximize=maximize, connected=False))


@pytest.mark.parametrize("maximize", [True, False])
def test_few_gainful_edges_or_low_caps_leave_room(maximize):
    W = np.full((COUNT, COUNT), -1 if maximize else 1, np.int8)
    W[0, 1] = W[1, 0] = -W[0, 1]
    assert len(nx_csdp.solve(W, maximize=maximize, connected=False).edges) == 1
    hubs = np.where(np.arange(COUNT) < COUNT // 2, COUNT, 1)
    problem = checked(read_problem(-W, max_degree=hubs, maximize=maximize, connected=False))
    assert problem.upper.min() == 1
