"""Read a SciPy sparse matrix, without importing SciPy."""

from typing import Any

import numpy as np

from nx_csdp._problem.edges import keys, pair_up
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.dense import EXPECTED, not_square
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import (
    asymmetry_error,
    check_weights,
    edge_list,
    rounded,
    same_but_for_rounding,
)


def read_sparse(matrix: Any, maximize: bool) -> tuple[EdgeList, Nodes]:
    """Each stored entry is an edge. Entries stored twice in one place add up, as in SciPy."""
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{EXPECTED}; got one of type {matrix.dtype}")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise not_square(matrix.shape)
    ensure_room(matrix.shape[0], matrix.nnz // 2)
    nodes = Nodes(range(matrix.shape[0]))
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    if matrix.format == "bsr" and matrix.blocksize != (1, 1):
        # Zeros fill up the blocks, and cannot be told from zeros that were meant.
        rows.eliminate_zeros()
    near = np.repeat(np.arange(len(nodes.labels), dtype=np.int32), np.diff(rows.indptr))
    # Sorting by edge, then by row, puts an entry of the upper triangle before its mirror image.
    edges = pair_up(near, rows.indices)
    proper = np.flatnonzero(near != rows.indices)
    order = proper[np.argsort((2 * keys(edges) + (near > rows.indices))[proper])]
    edges, weights = edges.take(order, axis=0), rows.data[order]
    check_weights(rounded(weights), maximize, lambda at: nodes.edge_name(edges[at]))

    first = np.diff(keys(edges), prepend=-1) != 0
    mirror = np.flatnonzero(~first)
    for at in mirror[~same_but_for_rounding(weights[mirror - 1], weights[mirror], rows.dtype)][:1]:
        raise asymmetry_error(nodes.edge_name(edges[at - 1]), weights[at - 1], weights[at])
    edges = edges.compress(first, axis=0)
    return edge_list(nodes, edges, weights[first], rows.dtype.kind != "f", maximize), nodes
