"""Every form of input, and every error."""

import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_csdp
from tests.oracles import matrix_case, plain_milp, random_matrix

MATRIX = random_matrix(8, 0)
DEGREES = [2, 3, 2, 3, 1, 2, 3, 2]
LABELS = ["a", 7, (1, 2), 2.5, frozenset({1}), b"x", "z", -1]
BEST = plain_milp(matrix_case(MATRIX, degrees=DEGREES))


def labelled():
    G = nx.relabel_nodes(matrix_case(MATRIX).graph, dict(enumerate(LABELS)))
    nx.set_node_attributes(G, dict(zip(LABELS, DEGREES, strict=True)), "ports")
    return G


@pytest.mark.parametrize(
    "degrees",
    [
        DEGREES,
        tuple(map(float, DEGREES)),
        np.array(DEGREES, dtype=np.uint8),
        list(map(np.int32, DEGREES)),
        dict(zip(LABELS[::-1], DEGREES[::-1], strict=True)),
        pd.Series(DEGREES[::-1], index=pd.Index(LABELS[::-1], tupleize_cols=False)),
        nx.relabel_nodes(nx.havel_hakimi_graph(DEGREES), dict(enumerate(LABELS))).degree,
        "ports",
    ],
    ids=lambda degrees: type(degrees).__name__,
)
def test_forms_of_degrees_with_unsortable_labels(degrees):
    H = nx.connected_degree_subgraph(labelled(), degrees)
    assert list(H.degree) == list(zip(LABELS, DEGREES, strict=True))
    assert H.graph["csdp_weight"] == BEST


@pytest.mark.parametrize("three", [3, 3.0, np.int8(3), np.float32(3), np.array(3)])
def test_one_number_for_all(three):
    assert len(nx_csdp.solve(MATRIX, three).edges) == 12


@pytest.mark.parametrize("cap", [None, 100, 10**30, float("inf")])
def test_a_cap_beyond_reach(cap):
    assert len(nx_csdp.solve(MATRIX, max_degree=cap).edges) == 28


def misaligned():
    raw = np.zeros(MATRIX.nbytes + 1, dtype=np.uint8)[1:].view(np.float64).reshape(8, 8)
    raw[:] = MATRIX
    return raw


@pytest.mark.parametrize(
    "data",
    [
        MATRIX.tolist(),
        *(MATRIX.astype(code) for code in ("i1", "i2", "i4", "u2", "u4", "u8", ">f8", ">i4", "g")),
        np.asfortranarray(MATRIX),
        np.kron(MATRIX, np.ones((3, 3)))[::3, ::3],
        MATRIX[::-1, ::-1].copy()[::-1, ::-1],
        misaligned(),
        np.where(np.eye(8), np.nan, MATRIX),
        pd.DataFrame(MATRIX),
        *(sparse.coo_array(MATRIX).asformat(kind) for kind in ("csr", "csc", "coo", "lil", "dok")),
        sparse.csr_matrix(np.tril(MATRIX) + np.eye(8)),
        igraph.Graph.Weighted_Adjacency(MATRIX.tolist(), mode="undirected"),
    ],
    ids=lambda data: f"{type(data).__name__}-{getattr(data, 'dtype', '')}",
)
def test_forms_of_data(data):
    solution = nx_csdp.solve(data, DEGREES)
    assert solution.weight == BEST
    nx_csdp.verify(solution, data, DEGREES)


def test_a_read_only_memory_map_is_not_copied(tmp_path):
    np.save(tmp_path / "weights.npy", random_matrix(2000, 0, 10**6))
    matrix = np.load(tmp_path / "weights.npy", mmap_mode="r")
    nx_csdp.solve(MATRIX, 2)
    tracemalloc.start()
    nx_csdp.solve(matrix, 2, connected=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nbytes / 4


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_asymmetry_of_rounding_size(dtype):
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(300, 20)), dtype=dtype)
    assert (matrix != matrix.T).any()
    solution = nx_csdp.solve(matrix, 3, connected=False)
    assert nx_csdp.verify(solution, matrix, 3, connected=False) == pytest.approx(solution.weight)


def test_stored_zeros_are_edges_and_others_are_not():
    square = sparse.coo_array(([0, 0, 0, -1], ([0, 1, 3, 0], [1, 2, 2, 3])), shape=(4, 4))
    solution = nx_csdp.solve(square, 2)
    assert solution.edges.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    assert solution.to_scipy_sparse().nnz == 8


def test_a_table_names_its_nodes():
    table = pd.DataFrame(MATRIX, index=list("abcdefgh"), columns=list("abcdefgh"))
    H = nx_csdp.solve(table, pd.Series(DEGREES, index=table.index)[::-1]).to_networkx()
    assert (H.degree["e"], H.size(weight="weight")) == (1, BEST)


def test_forms_of_weights():
    G = nx.Graph(
        [(0, 1, {"w": 5}), (1, 2, {"w": -9}), (2, 3, {}), (3, 0, {"w": 20}), (0, 0, {"w": "?"})]
    )

    def best(weight):
        return nx.max_weight_degree_subgraph(G, 1, weight).graph["csdp_weight"]

    assert (best("w"), best(None), best("weight")) == (11, 2, 2)
    assert best(lambda u, v, data: None if {u, v} == {0, 3} else data.get("w", 0.5)) == 5.5
    G[3][0]["w"] = -np.inf
    assert repr(best("w")) == "6"
    with pytest.raises(ValueError, match=r"'cost'.*present \('w'\).*weight=None"):
        best("cost")


@pytest.mark.parametrize(
    ("weight", "error"),
    [
        (np.nan, ValueError),
        (np.inf, ValueError),
        ("3,5", TypeError),
        (None, TypeError),
        (1j, TypeError),
    ],
)
def test_a_bad_weight_names_its_edge(weight, error):
    G = labelled()
    G["a"]["z"]["weight"] = weight
    with pytest.raises(error, match=r"edge \('a', 'z'\)"):
        nx.connected_degree_subgraph(G, 2)


@pytest.mark.parametrize(
    ("request_", "error", "message"),
    [
        ({"degrees": 2.5}, ValueError, "whole number"),
        ({"degrees": -1}, ValueError, "0 or more"),
        ({"degrees": True}, TypeError, "integer"),
        ({"degrees": [2] * 7 + [np.nan]}, ValueError, "node -1"),
        ({"degrees": [2, 2]}, ValueError, "2 values for 8 nodes"),
        ({"degrees": {1, 2}}, TypeError, "set"),
        ({"degrees": {"a": 2}}, ValueError, "no value for node 7"),
        ({"degrees": {"q": 2}}, ValueError, "'q', which is not a node"),
        ({"degrees": "size"}, ValueError, "'a' has no attribute 'size'"),
        ({"degrees": 2, "max_degree": 3}, ValueError, "not both"),
        ({"min_degree": 3, "max_degree": 2}, ValueError, "above its max_degree"),
        ({"num_edges": 1.5}, ValueError, "num_edges"),
        ({"required": [("a", "q")]}, ValueError, "'q'"),
        ({"required": [("a", "a")]}, ValueError, "self-loop"),
        ({"required": ("a", "z")}, TypeError, "pairs"),
        ({"required": [("a", "z")], "weight": lambda *_: None}, ValueError, "absent"),
        ({"edge_connectivity": 0}, ValueError, "must be 1"),
        ({"edge_connectivity": 2, "connected": False}, ValueError, "connected=True"),
        ({"method": "best"}, ValueError, "'auto'"),
        ({"maximize": "no"}, TypeError, "True or False"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"seed": "x"}, TypeError, "seed"),
        ({"workers": 0}, ValueError, "workers"),
    ],
)
def test_bad_arguments(request_, error, message):
    with pytest.raises(error, match=message):
        nx_csdp.solve(labelled(), **request_)


def changed(row, column, value, base=MATRIX):
    matrix = base.astype(float)
    matrix[row, column] = value
    return matrix


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (changed(5, 2, 0.5), ValueError, r"not symmetric: edge \(2, 5\)"),
        (changed(5, 2, -np.inf), ValueError, "not symmetric"),
        (changed(2, 5, -np.inf), ValueError, "not symmetric"),
        (changed(5, 2, 1e12 + 1, np.full((8, 8), 1e12)), ValueError, "not symmetric"),
        (changed(5, 2, np.nan), ValueError, r"edge \(5, 2\) has the weight nan"),
        (sparse.csr_array(changed(5, 2, 0.5)), ValueError, "not symmetric"),
        (sparse.csr_array(changed(5, 2, np.nan)), ValueError, "nan"),
        (np.ones((5, 2)), ValueError, "Points"),
        (MATRIX * 1j, TypeError, "real numbers"),
        ("graph", TypeError, "real numbers"),
        (np.ma.masked_less(MATRIX, 50), TypeError, "mask"),
        (sparse.coo_array((2**31, 2**31)), ValueError, "limit is 536,870,912"),
    ],
)
def test_bad_data(data, error, message):
    with pytest.raises(error, match=message):
        nx_csdp.solve(data, 2)


def test_an_answer_too_large_to_hold_is_refused(monkeypatch):
    points = nx_csdp.Points(np.arange(50_000)[:, None])
    with pytest.raises(ValueError, match="limit is"):
        nx_csdp.solve(points, min_degree=1)
    monkeypatch.setattr("nx_csdp._problem.limits._installed_memory", lambda: 2e9)
    with pytest.raises(MemoryError, match="2 GB"):
        nx_csdp.solve(points, 1000)
