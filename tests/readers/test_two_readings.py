"""A request with two readings is refused, and each way of choosing gives its own answer."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_csdp
from nx_csdp import Bipartite
from tests.readers.test_tables import PAIRED, read

BLOCKS = Bipartite([[9, 8, 1, 1], [8, 9, 1, 1], [1, 1, 9, 8], [1, 1, 8, 9]])
PATH = nx.to_numpy_array(nx.path_graph(6))


def test_a_bipartite_needs_connected():
    solution = nx_csdp.solve(BLOCKS, 2, connected=False)
    assert (solution.weight, nx_csdp.solve(BLOCKS, 2, connected=True).weight) == (68, 54)
    with pytest.raises(ValueError, match=r"connected=False.*connected=True"):
        nx_csdp.solve(BLOCKS, 2)
    with pytest.raises(ValueError, match=r"connected=False.*connected=True"):
        nx_csdp.verify(solution, BLOCKS, 2)


@pytest.mark.parametrize(
    ("request_", "weight"),
    [
        ({"ends": (0, 0)}, 54),
        ({"degrees": 2, "max_components": 1}, 54),
        ({"degrees": 2, "max_components": 2}, 68),
        ({"degrees": 2, "edge_connectivity": 2}, 54),
        ({"degrees": 2, "node_connectivity": 2}, 54),
    ],
)
def test_another_argument_may_say_connected(request_, weight):
    solution = nx_csdp.solve(BLOCKS, **request_)
    assert (solution.weight, nx_csdp.verify(solution, BLOCKS, **request_)) == (weight, 68)


@pytest.mark.parametrize("labels", [[2, 3, 4], [2.0, 3.0, 4.0], ["2", "3", "4"], [2, 3, "Cy"]])
def test_beside_integer_labels_no_key_is_a_position(labels):
    table = Bipartite(pd.DataFrame(np.eye(3), labels, list("pqr")))
    for request in (
        {"required": [(1, "p"), (2, "q")]},
        {"max_degree": ({1: 0, 2: 0}, None)},
        {"optional": ([1, 2], None)},
    ):
        with pytest.raises(ValueError, match="names 1, which is not a row"):
            nx_csdp.solve(table, connected=False, **request)
    solution = nx_csdp.solve(table, num_edges=1, required=[(2, 1)], connected=False)
    assert solution.edges.tolist() == [[0, 1]]


def test_ends_among_integer_labels():
    points = nx_csdp.Points(pd.DataFrame({"x": [0, 1, 5]}, [2, 3, 4]))
    assert nx_csdp.solve(points, ends=(2, 3)).route() == [2, 4, 3]
    with pytest.raises(ValueError, match="names 0, which is not a node"):
        nx_csdp.solve(points, ends=(0, 2))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, np.triu, lambda W: W != 0])
def test_a_matrix_that_is_mostly_zeros(form, directed):
    W, request = form(PATH), {"maximize": False, "directed": directed}
    with pytest.raises(ValueError, match=r"nonedge=0.*nonedge=None"):
        nx_csdp.solve(W, **request)
    for nonedge, weight in ((0, 5), (None, 0)):
        solution = nx_csdp.solve(W, nonedge=nonedge, **request)
        assert solution.weight == weight
        nx_csdp.verify(solution, W, nonedge=nonedge, **request)
    assert nx_csdp.solve(W, directed=directed).weight == np.sum(np.asarray(W) if directed else 5)


def test_some_zeros_are_ordinary():
    half = nx.to_numpy_array(nx.cycle_graph(5))
    for W in (half, half + np.eye(5), np.zeros((1, 1)), [0, 0, 1]):
        assert nx_csdp.solve(W, maximize=False).weight == 0


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    ("nonedge", "dtype", "offset"),
    [(0, np.uint8, 0), (-1, int, 2**60), (np.nan, float, 0), (np.inf, float, 0), (0.1, "f4", 0)],
)
def test_nonedge_undoes_networkx(nonedge, dtype, offset, maximize):
    request = {"max_degree": 1, "num_edges": "max", "connected": False, "maximize": maximize}
    for directed in (False, True):
        G = nx.gnp_random_graph(9, 0.4, seed=1, directed=directed)
        for u, v, data in G.edges(data=True):
            data["weight"] = offset + 1 + (7 * u + v) % 5
        W = nx.to_numpy_array(G, nonedge=nonedge, dtype=dtype)
        before, expected = W.copy(), nx_csdp.solve(G, **request).weight
        forms = [{"data": W, "directed": directed}] + directed * [{"data": Bipartite(W)}]
        for form in forms:
            weight = nx_csdp.solve(**form, nonedge=nonedge, **request).weight
            assert (weight, isinstance(weight, int)) == (expected, W.dtype.kind != "f")
        np.testing.assert_array_equal(W, before)


@pytest.mark.parametrize(
    "data",
    [
        nx.path_graph(2),
        sparse.csr_array(PATH),
        Bipartite(sparse.csr_array(PATH)),
        nx_csdp.Points(PATH),
        pd.DataFrame({"source": [0], "target": [1]}),
    ],
)
def test_nonedge_is_for_dense_matrices(data):
    with pytest.raises(ValueError, match="nonedge is for a dense matrix"):
        nx_csdp.solve(data, nonedge=0, connected=False)


def test_nonedge_is_a_number():
    with pytest.raises(TypeError, match="nonedge must be a number"):
        nx_csdp.solve(PATH, nonedge="0")


def test_a_mistyped_weight():
    G = nx.Graph([(0, 1, {"km": 5}), (1, 2)])
    for graph in (G, nx.MultiDiGraph(G), igraph.Graph.from_networkx(G)):
        with pytest.raises(ValueError, match=r"no edge has the attribute 'kms'.*'km'"):
            nx_csdp.solve(graph, weight="kms")
    assert (nx_csdp.solve(G, weight="km").weight, nx_csdp.solve(G).weight) == (6, 2)
    assert nx_csdp.solve(nx.empty_graph(1), weight="km").weight == 0


def left_out(optional):
    return nx_csdp.solve(nx.path_graph(12), optional=optional, maximize=False).left_out.tolist()


@pytest.mark.parametrize(
    "column",
    [
        pd.Series([10, 11]),
        pd.Series([10.0, 11.0]),
        pd.Series([10, 11, 11]),
        pd.DataFrame({"node": [10, 11]}),
        pd.DataFrame({"node": [5, 10, 11]}).query("node > 9")["node"],
        pd.Series(range(12)),
    ],
)
def test_a_column_that_may_list_optional_nodes(column):
    with pytest.raises(
        ValueError, match=r"tolist\(\) for the nodes.*to_dict\(\) for the penalties"
    ):
        left_out(column)


def test_a_column_with_one_reading():
    for optional in (
        pd.Series([10, 11]).tolist(),
        pd.Index([10, 11]),
        pd.Series({10: 1, 11: 0}),
        pd.Series([1, 0], [10, 11], name="prize"),
        pd.Series([9] * 10 + [0, 0]),
        read("node,toll\n10,1\n11,0\n"),
    ):
        assert left_out(optional) in ([10, 11], [11])
    assert left_out(pd.Series([0.5, 0.25])) == [0, 1]


def test_penalties_that_lost_their_header():
    with pytest.raises(ValueError, match="header=None"):
        left_out(read("10,0\n11,0\n"))
    assert left_out(read("10,0\n11,0\n", header=None)) == [10, 11]


def test_index_arrays_of_another_length_have_one_reading():
    required = (pd.Series([0, 2, 4]), pd.Series([1, 3, 5]))
    solution = nx_csdp.solve(1 + PATH, required=required, **PAIRED)
    assert solution.edges.tolist() == [[0, 1], [2, 3], [4, 5]]
