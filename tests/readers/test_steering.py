"""What `initial` and `max_gap` become on their way to the search."""

import igraph
import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._precision import spanning

RING = [[0, 1], [0, 3], [1, 2], [2, 3]]
W = np.array([[0, 9, 1, 8], [9, 0, 7, 2], [1, 7, 0, 6], [8, 2, 6, 0]])


@pytest.fixture
def options_of(monkeypatch):
    """Call a function, and give the options that the search got."""
    seen, connect = [], spanning.connect

    def spy(problem, factor, options, *rest):
        seen.append(options)
        return connect(problem, factor, options, *rest)

    def call(function, *arguments, **keywords):
        function(*arguments, **keywords)
        return seen[-1]

    monkeypatch.setattr(spanning, "connect", spy)
    return call


def lettered(order="abcd", kind=nx.Graph):
    G = kind()
    G.add_nodes_from(order)
    G.update(nx.relabel_nodes(nx.from_numpy_array(W, create_using=kind), dict(enumerate("abcd"))))
    return G


def test_neither_is_set_by_default(options_of):
    options = options_of(nx_csdp.solve, W, 2)
    assert options.initial is None
    assert options.max_gap == 0


def test_every_form_of_initial_names_the_same_edges(options_of):
    earlier = nx_csdp.solve(lettered(), 2)
    pairs = ["ba", "bc", "cd", "da", "ab"]
    for initial in earlier, earlier.to_networkx(), earlier.to_igraph(), map(tuple, pairs):
        assert options_of(nx_csdp.solve, lettered(), 2, initial=initial).initial.tolist() == RING
    for initial in earlier.edges, igraph.Graph.Ring(4), nx_csdp.solve(W, 2):
        assert options_of(nx_csdp.solve, W, 2, initial=initial).initial.tolist() == RING


def test_a_solution_names_its_nodes_by_label(options_of):
    options = options_of(nx_csdp.solve, lettered("acbd"), 2, initial=nx_csdp.solve(lettered(), 2))
    assert options.initial.tolist() == [[0, 2], [0, 3], [1, 2], [1, 3]]


def test_the_graph_function_takes_them_all(options_of):
    G = lettered()
    H = nx.connected_degree_subgraph(G, 2)
    options = options_of(nx.connected_degree_subgraph, G, 2, initial=H, max_gap=0.25, workers=3)
    assert (options.initial.tolist(), options.max_gap, options.workers) == (RING, 0.25, 3)


def test_arcs_come_with_their_links(options_of):
    options = options_of(nx_csdp.solve, W, 1, directed=True, initial=[(3, 0)])
    assert options.initial.tolist() == [[0, 4], [1, 5], [2, 6], [3, 4], [3, 7]]
    earlier = nx_csdp.solve(W, 1, directed=True)
    options = options_of(nx_csdp.solve, W, 1, directed=True, initial=earlier)
    assert {(u, v - 4) for u, v in options.initial.tolist() if v - u != 4} == set(
        map(tuple, earlier.edges.tolist())
    )


def test_rows_and_columns_keep_their_sides(options_of):
    table = nx_csdp.Bipartite(W[:3])
    earlier = nx_csdp.solve(table, max_degree=2, connected=True)
    for initial in earlier, earlier.edges, earlier.to_networkx(), earlier.to_igraph():
        options = options_of(nx_csdp.solve, table, max_degree=2, connected=True, initial=initial)
        assert (options.initial - [0, 3]).tolist() == earlier.edges.tolist()


def test_a_worse_parallel_edge_stands_for_the_best(options_of):
    G = lettered(kind=nx.MultiGraph)
    G.add_edge("a", "b", "poor", weight=0)
    assert options_of(nx_csdp.solve, G, 2, initial=[("a", "b", "poor")]).initial.tolist() == [
        [0, 1]
    ]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"initial": [(0, 9)]}, ValueError, "initial names 9, which is not a node"),
        ({"initial": [(0, 2)]}, ValueError, r"the initial edge \(0, 2\) is absent"),
        ({"initial": [(1, 1)]}, ValueError, "initial holds a self-loop at 1"),
        ({"initial": [0, 1, 2, 3]}, TypeError, "pairs of nodes, not 0.*pairwise"),
        ({"initial": 7}, TypeError, "initial must be an iterable"),
        ({"initial": RING, "method": "patch"}, ValueError, 'method="patch".* no initial'),
        ({"max_gap": 5}, ValueError, "from 0 to 1, such as 0.05 for 5%"),
        ({"max_gap": -0.1}, ValueError, "from 0 to 1"),
        ({"max_gap": np.nan}, ValueError, "from 0 to 1"),
        ({"max_gap": "1%"}, TypeError, "max_gap must be a number"),
    ],
)
def test_faults_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        nx_csdp.solve(nx.cycle_graph(4), 2, **arguments)


def test_undirected_edges_cannot_start_a_directed_search():
    with pytest.raises(TypeError, match="does not say which way"):
        nx_csdp.solve(W, 1, directed=True, initial=nx_csdp.solve(W, 2))
