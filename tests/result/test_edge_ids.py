"""The way back from a solution to the caller's own list of edges."""

from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_csdp


def rows_of(seed):
    """Parallel edges, self-loops and forbidden edges, in any order and direction."""
    rng = np.random.default_rng(seed)
    ends = [*nx.cycle_graph("abcdef").edges, *rng.choice(list("abcdef"), (20, 2)).tolist()]
    weights = [*rng.permutation(23).tolist(), -np.inf, -np.inf, -np.inf]
    rows = [(*pair, weight) for pair, weight in zip(ends, weights, strict=True)]
    return [rows[at] for at in rng.permutation(len(rows))]


def assert_lists_the_solution(rows, solution, directed):
    chosen = [rows[at] for at in solution.edge_ids]
    ends = tuple if directed else set
    named = [ends(solution.labels[end] for end in edge) for edge in solution.edges]
    assert [ends(row[:2]) for row in chosen] == named
    assert sum(row[2] for row in chosen) == solution.weight > 0


@pytest.mark.parametrize("directed", [False, True])
def test_rows_of_a_table_with_parallel_empty_and_shuffled_rows(directed, seeds):
    for seed in seeds(3):
        rows = [*rows_of(seed), (None, None, None), (None, None, None)]
        table = pd.DataFrame(rows, columns=["source", "target", "weight"])
        table = table.sample(frac=1, random_state=seed)
        solution = nx_csdp.solve(table, max_degree=2, directed=directed)
        assert_lists_the_solution(table.to_numpy().tolist(), solution, directed)
        assert table.iloc[solution.edge_ids].weight.sum() == solution.weight
        nx_csdp.verify(solution, table, max_degree=2, directed=directed)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("arguments", [{"connected": False}, {"optional": list("abcdef")}])
def test_places_in_the_edges_of_a_graph_and_of_its_views(kind, arguments):
    whole = kind()
    whole.add_edges_from(["xa", "xx", "xy"])
    whole.add_weighted_edges_from(rows_of(0))
    for G in (whole, whole.subgraph("fedcba")):
        solution = nx_csdp.solve(G, max_degree=2, **arguments)
        rows = list(G.edges(data="weight", default=1))
        assert_lists_the_solution(rows, solution, G.is_directed())


def test_ids_of_igraph():
    rows = rows_of(1)
    solution = nx_csdp.solve(igraph.Graph.TupleList(rows, weights=True), max_components=2)
    assert_lists_the_solution(rows, solution, directed=False)


def test_a_trip_out_and_back_names_its_edge_twice():
    G = nx.MultiGraph([(0, 0), (0, 1, {"weight": 2}), (0, 1, {"weight": 3})])
    assert nx_csdp.solve(G, ends=(0, 0)).edge_ids.tolist() == [2, 2]


def test_a_matrix_has_labels_but_no_ids():
    table = pd.DataFrame([[1, 2], [3, 9]], index=["ann", "bo"], columns=["x", "y"])
    solution = nx_csdp.solve(nx_csdp.Bipartite(table), 1, connected=False)
    assert (solution.edge_ids, solution.labels) == (None, (["ann", "bo"], ["x", "y"]))


def test_verify_holds_the_ids_to_the_input():
    G = nx.cycle_graph(4)
    solution = nx_csdp.solve(G, 2)
    with pytest.raises(ValueError, match="edge_ids gives other places"):
        nx_csdp.verify(replace(solution, edge_ids=solution.edge_ids[::-1]), G, 2)
