"""Read a SciPy sparse matrix."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, keys, pair_up
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import (
    asymmetry_error,
    check_weights,
    edge_list,
    rounded,
    same_but_for_rounding,
)
from nx_csdp._readers.square import EXPECTED, not_square


def is_sparse(data: Any) -> bool:
    """Is it a SciPy sparse matrix? If scipy.sparse is not yet imported it cannot be one."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(data)


def _stored(matrix: Any) -> tuple[Edges, NDArray[Any]]:
    """Each stored entry's place and value. Entries in one place add up, as in SciPy."""
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{EXPECTED}; got one of type {matrix.dtype}")
    rows = matrix.tocsr()  # It may be the caller's own matrix, which must not change.
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if matrix.format == "bsr" and matrix.blocksize != (1, 1):
        # This format pads its blocks with zeros, which would be read as edges of weight 0.
        rows.eliminate_zeros()
    near = np.repeat(np.arange(rows.shape[0], dtype=np.int32), np.diff(rows.indptr))
    return pair_up(near, rows.indices), rows.data


def square_nodes(matrix: Any) -> Nodes:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise not_square(matrix.shape)
    ensure_room(matrix.shape[0], matrix.nnz // 2)
    return Nodes(range(matrix.shape[0]))


def read_sparse_sides(matrix: Any, nodes: Nodes, maximize: bool) -> EdgeList:
    """Each stored entry is an edge from its row to its column."""
    assert nodes.sides is not None
    pairs, values = _stored(matrix)
    if nodes.sides.directed:
        proper = pairs[:, 0] != pairs[:, 1]
        pairs, values = pairs[proper], values[proper]
    return edge_list(nodes, nodes.sides.as_edges(pairs), values, values.dtype.kind != "f", maximize)


def read_sparse(matrix: Any, maximize: bool) -> tuple[EdgeList, Nodes]:
    """Each stored entry is an edge, in one direction or both."""
    nodes = square_nodes(matrix)
    edges, values = _stored(matrix)
    near, far = edges.T
    if (near < far).all():
        return edge_list(nodes, edges, values, values.dtype.kind != "f", maximize), nodes
    # Sorting by edge, then by row, puts an entry of the upper triangle before its mirror image.
    proper = np.flatnonzero(near != far)
    order = proper[np.argsort((2 * keys(edges) + (near > far))[proper])]
    edges, weights = edges.take(order, axis=0), values[order]
    check_weights(rounded(weights), maximize, lambda at: nodes.edge_name(edges[at]))

    first = np.diff(keys(edges), prepend=-1) != 0
    mirror = np.flatnonzero(~first)
    for at in mirror[~same_but_for_rounding(weights[mirror - 1], weights[mirror], values.dtype)][
        :1
    ]:
        raise asymmetry_error(nodes.edge_name(edges[at - 1]), weights[at - 1], weights[at])
    edges = edges.compress(first, axis=0)
    return edge_list(nodes, edges, weights[first], values.dtype.kind != "f", maximize), nodes
