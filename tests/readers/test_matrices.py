"""Matrices as other libraries and people leave them."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist

import nx_csdp
from tests.oracles import random_matrix

UPPER = np.array([[0, 5, 1, 9], [0, 0, 9, 3], [0, 0, 0, 5], [0, 0, 0, 0]])
PAIRED = {"degrees": 1, "connected": False, "maximize": False}


@pytest.mark.parametrize(
    "data",
    [
        UPPER,
        UPPER.T.tolist(),
        np.where(UPPER, UPPER, np.nan),
        np.where(UPPER, UPPER, None).T,
        np.where(UPPER, UPPER.astype(str), ""),
        [5, 1, 9, 9, 3, 5],
        ["5", 1, 9, 10**30, 3, 5],
    ],
    ids=["upper", "lower", "NaN", "None", "text", "condensed", "condensed objects"],
)
def test_one_triangle(data):
    solution = nx_csdp.solve(data, **PAIRED)
    assert solution.weight == nx_csdp.verify(solution, data, **PAIRED) == 4


def test_a_gap_in_the_filled_triangle_is_refused():
    with pytest.raises(ValueError, match=r"edge \(0, 2\) has the weight nan"):
        nx_csdp.solve(np.where(UPPER > 1, UPPER, np.nan), **PAIRED)
    with pytest.raises(ValueError, match="5 is too many for 3 nodes"):
        nx_csdp.solve([5, 1, 9, 9, 3], **PAIRED)


@pytest.mark.parametrize("metric", ["cityblock", "Euclidean", "minkowski", "sqeuclid", "cos"])
def test_scipys_metrics_and_condensed_vectors(metric):
    X = np.random.default_rng(0).random((20, 3))
    expected = nx_csdp.solve(pdist(X, metric), **PAIRED).weight
    assert nx_csdp.solve(nx_csdp.Points(X, metric), **PAIRED).weight == pytest.approx(expected)


@pytest.mark.parametrize("form", [np.asarray, lambda D: np.exp(-(D**2) / 50), sparse.csr_array])
def test_distances_from_products_are_symmetric_enough(form):
    """scikit-learn computes them so, which loses many digits far from the origin."""
    X = 1000 + 30 * np.random.default_rng(0).random((60, 3))
    squares = (X**2).sum(axis=1)
    given = form(np.sqrt(np.maximum(-2 * X @ X.T + squares[:, None] + squares, 0)))
    expected = nx_csdp.solve(form(cdist(X, X)), 2, connected=False).weight
    assert nx_csdp.solve(given, 2, connected=False).weight == pytest.approx(expected)


@pytest.mark.parametrize(
    ("one", "other"),
    [(100000.001, 100000.002), (np.pi, np.pi * 1.00001), (2**60, 2**60 + 1), (2**70, 2**70 + 1)],
)
def test_small_differences_that_are_no_rounding(one, other):
    with pytest.raises(ValueError, match="not symmetric"):
        nx_csdp.solve([[0, one], [other, 0]], 1)


def test_following_the_advice_on_rounding_and_masks():
    matrix = random_matrix(8, 0) * np.pi
    blurred, expected = matrix + 1e-3 * np.tri(8), nx_csdp.solve(matrix, 2).weight
    with pytest.raises(ValueError, match=r"np.triu\(W\)"):
        nx_csdp.solve(blurred, 2)
    assert nx_csdp.solve(np.triu(blurred), 2).weight == expected
    masked = np.ma.masked_equal(UPPER + UPPER.T + 2**60, 1 + 2**60)
    with pytest.raises(TypeError, match=r"W.astype\(object\).filled\(np.inf\)"):
        nx_csdp.solve(masked, **PAIRED)
    assert nx_csdp.solve(masked.astype(object).filled(np.inf), **PAIRED).weight == 2**61 + 10


def test_long_integers_in_lists():
    for offset in (2**60, 2**63, 10**400):
        rows = [[offset + weight for weight in row] for row in (UPPER + UPPER.T).tolist()]
        rows[0][2] = rows[2][0] = np.inf
        assert nx_csdp.solve(rows, **PAIRED).weight == 2 * offset + 10


def test_the_padding_of_blocks_is_no_edge():
    ring = nx.to_scipy_sparse_array(nx.cycle_graph(8))
    assert nx_csdp.solve(sparse.bsr_array(ring, blocksize=(4, 4)), **PAIRED).weight == 4


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4])
def test_required_as_index_arrays(count):
    marks = np.zeros((8, 8), dtype=bool)
    marks[np.arange(count), 7 - np.arange(count)] = True
    for required in (np.nonzero(marks), np.nonzero(marks | marks.T), np.argwhere(marks)):
        chosen = nx_csdp.solve(
            random_matrix(8, 0), required=required, num_edges=count, connected=False
        )
        assert chosen.edges.tolist() == np.argwhere(marks).tolist()
    with pytest.raises(TypeError, match="nonzero"):
        nx_csdp.solve(random_matrix(8, 0), required=marks)


def test_two_arrays_are_pairs_in_a_list_and_ends_in_a_tuple():
    arrays = np.array([0, 2]), np.array([1, 3])
    for required, edges in ((arrays, [[0, 1], [2, 3]]), (list(arrays), [[0, 2], [1, 3]])):
        assert nx_csdp.solve(UPPER, required=required, **PAIRED).edges.tolist() == edges


@pytest.mark.parametrize("module", [np.random, random])
def test_a_module_as_the_seed(module):
    assert nx_csdp.solve(UPPER, 2, seed=module).weight == 28
