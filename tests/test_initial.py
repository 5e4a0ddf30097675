"""An answer is never worse than an `initial` that meets the request."""

import networkx as nx
import pytest

import nx_csdp
from tests import choices, combinations
from tests.oracles import random_matrix

FORMS = (
    lambda solution: solution,
    nx_csdp.Solution.to_networkx,
    nx_csdp.Solution.to_igraph,
    lambda solution: solution.edges,
)


@pytest.mark.parametrize("form", FORMS)
def test_nodes_with_no_edge_stay(form):
    G = nx.Graph([(0, 1, {"weight": 5})])
    request = {"optional": {0: 3, 1: 3}, "max_components": 2, "maximize": False}
    best = nx_csdp.solve(G, **request)
    again = nx_csdp.solve(G, **request, initial=form(best), time_limit=1e-9)
    assert (best.weight, again.weight) == (0, 0)


@pytest.mark.parametrize("optional", [None, {8: 1, 5: 1}])
def test_an_igraph_result_names_the_nodes_that_it_was_made_of(optional):
    G = nx.relabel_nodes(
        nx.from_numpy_array(random_matrix(30, 0, 999)), lambda at: (11 * at + 8) % 30
    )
    request = {"degrees": 2, "optional": optional, "maximize": False}
    best = nx_csdp.solve(G, **request)
    again = nx_csdp.solve(G, **request, initial=best.to_igraph(), time_limit=0)
    assert again.weight == best.weight
    with pytest.raises(ValueError, match="had more nodes"):
        nx_csdp.solve(nx.complete_graph(9), 2, initial=best.to_igraph())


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
        again = nx_csdp.solve(drawn.data, **request, **steering, initial=FORMS[seed % 4](best))
        assert again.weight == best.weight, f"seed {seed}"
        nx_csdp.verify(again, drawn.data, **request)
        restarted += 1
    assert restarted
