"""An answer is never worse than an `initial` that meets the request."""

import networkx as nx
import pytest

import nx_csdp
from tests import choices, combinations

FORMS = (
    lambda solution: solution,
    nx_csdp.Solution.to_networkx,
    lambda solution: solution.edges,
)


@pytest.mark.parametrize("form", FORMS)
def test_nodes_with_no_edge_stay(form):
    G = nx.Graph([(0, 1, {"weight": 5})])
    request = {"optional": {0: 3, 1: 3}, "max_components": 2, "maximize": False}
    best = nx_csdp.solve(G, **request)
    again = nx_csdp.solve(G, **request, initial=form(best), time_limit=1e-9)
    assert (best.weight, again.weight) == (0, 0)


@pytest.mark.parametrize("optional", [False, True])
def test_a_restart_from_the_optimum_with_no_time(seeds, optional):
    restarted = 0
    for seed in seeds(30):
        drawn = combinations.case(seed)
        request = combinations.keyed(choices.with_optional(seed)[1] if optional else drawn.request)
        try:
            best = nx_csdp.solve(drawn.data, **request)
        except (nx_csdp.InfeasibleError, ValueError):
            continue
        steering = {"method": drawn.options["method"], "time_limit": 0}
        again = nx_csdp.solve(drawn.data, **request, **steering, initial=FORMS[seed % 3](best))
        assert again.weight == best.weight, f"seed {seed}"
        nx_csdp.verify(again, drawn.data, **request)
        restarted += 1
    assert restarted
