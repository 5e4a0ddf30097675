"""`initial`: an answer is never worse than it, and a factor keeps as much of it as can be."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import nx_csdp
from tests import choices, combinations, enumeration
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
    assert nx_csdp.solve(nx.complete_graph(9), 2, initial=best.to_igraph()).weight == 9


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


def pairs_of(solution):
    return set(zip(*solution.to_pandas().to_numpy().T[:2], strict=True))


@pytest.mark.parametrize("unit", [1, 0.1, 2**70])
@pytest.mark.parametrize("names", [lambda at: f"r{at}", lambda at: at])
def test_one_row_leaves_and_the_most_pairs_stay(unit, names):
    bids = np.random.default_rng(0).choice(3, (40, 60), p=[0.8, 0.15, 0.05])
    table = pd.DataFrame(bids.astype(type(unit) if unit < 9 else object) * unit).rename(index=names)
    request = {"min_degree": (0, 1), "max_degree": (2, 1), "connected": False}
    old = nx_csdp.solve(nx_csdp.Bipartite(table), **request)
    gone = old.edges[0, 0]
    fewer = nx_csdp.Bipartite(table.drop(index=names(gone)))
    new = nx_csdp.solve(fewer, **request, initial=old)
    nx_csdp.verify(new, fewer, **request)

    ranked = 1000 * bids
    ranked[tuple(old.edges.T)] += 1
    ranked = np.delete(ranked, gone, axis=0).repeat(2, axis=0)
    weight, kept = divmod(int(ranked[linear_sum_assignment(ranked, maximize=True)].sum()), 1000)
    assert (new.weight, new.status) == (pytest.approx(weight * unit), "optimal")
    assert len(pairs_of(new) & pairs_of(old)) == kept


@pytest.mark.parametrize("values", [[0, 1, 2], [-0.25, 0, 0.75], [0.5, 1, 1e15], [1, 2, 2**52]])
def test_no_best_factor_keeps_more(seeds, values):
    subgraphs, solved = enumeration.table(6), 0
    for seed in seeds(25):
        rng = np.random.default_rng(seed)
        weights, is_old = rng.choice(values, 15), rng.random(15) < 0.4
        least = rng.integers(3, size=6)
        most, sign = least + rng.integers(3, size=6), rng.choice([-1, 1])
        request = {"min_degree": least, "max_degree": most, "maximize": sign > 0}
        is_met = ((least <= subgraphs.degree) & (subgraphs.degree <= most)).all(axis=1)
        if seed % 3 == 0:
            request["num_edges"] = int(least.sum() + most.sum()) // 4
            is_met &= subgraphs.chosen.sum(axis=1) == request["num_edges"]
        if seed % 4 == 0:
            request["required"] = subgraphs.pairs[:1]
            is_met &= subgraphs.chosen[:, 0] == 1
        if not is_met.any():
            continue
        chosen = subgraphs.chosen[is_met].astype(np.int64)
        quarters = sign * chosen @ (4 * weights).astype(np.int64)
        request |= {"connected": False, "initial": subgraphs.pairs[is_old]}
        found = nx_csdp.solve(weights, **request)
        nx_csdp.verify(found, weights, **request)
        has = (subgraphs.pairs[:, None] == found.edges).all(axis=2).any(axis=1)
        assert sign * (4 * weights[has]).astype(np.int64).sum() == quarters.max(), seed
        assert (has & is_old).sum() == (chosen @ is_old)[quarters == quarters.max()].max(), seed
        solved += 1
    assert solved


def test_many_rows_keep_their_few_columns():
    bids = np.random.default_rng(0).integers(2, size=(200, 4))
    old = np.column_stack([np.arange(200), np.arange(200) % 4])
    new = nx_csdp.solve(nx_csdp.Bipartite(bids), (1, 50), connected=False, initial=old)
    ranked = (1000 * bids + np.eye(4, dtype=int)[old[:, 1]]).repeat(50, axis=1)
    best = ranked[linear_sum_assignment(ranked, maximize=True)].sum()
    assert (new.weight, (new.edges == old).all(axis=1).sum()) == divmod(best, 1000)


def test_ties_go_to_initial_beside_optional_nodes_and_in_the_graph_functions():
    G = nx.cycle_graph(8)
    for old in ([(0, 1), (2, 3), (4, 5), (6, 7)], [(0, 7), (1, 2), (3, 4), (5, 6)]):
        assert sorted(nx.min_weight_degree_subgraph(G, 1, initial=old).edges) == old
        H = nx.max_weight_degree_subgraph(G, 1, optional=True, initial=old)
        assert sorted(H.edges) == old
        assert nx_csdp.verify(H, G, 1, optional=True, connected=False) == 4


@pytest.mark.parametrize("form", FORMS)
def test_what_is_gone_is_dropped(form):
    G = nx.from_numpy_array(random_matrix(12, 0, 999))
    old = nx_csdp.solve(G, 2)
    G.remove_node(11)
    first, second = old.edges[old.edges[:, 1] < 11][:2].tolist()
    G.remove_edge(*first)
    request = {"degrees": 2, "forbidden": [second], "method": "exact"}
    again = nx_csdp.solve(G, **request, initial=form(old))
    assert again.weight == nx_csdp.solve(G, **request).weight


@pytest.mark.parametrize("arguments", [{"degrees": 2}, {"ends": (0, 1)}])
def test_an_answer_is_mended_where_an_edge_closes_and_nodes_are_added(arguments):
    def stop(solution):
        raise StopIteration

    X, request = np.random.default_rng(0).random((405, 2)), {"maximize": False, **arguments}
    old = nx_csdp.solve(nx_csdp.Points(X[:400]), **request, max_gap=0.02)
    new = nx_csdp.solve(
        nx_csdp.Points(X), **request, forbidden=old.edges[200:201], initial=old, callback=stop
    )
    assert new.weight < 1.02 * old.weight


@pytest.mark.parametrize("connected", [False, True])
def test_an_initial_that_shares_nothing_is_an_error(connected):
    with pytest.raises(ValueError, match="shares no edge with the input: initial names 'x'"):
        nx_csdp.solve(nx.cycle_graph(4), 2, initial=[("x", "y")], connected=connected)
