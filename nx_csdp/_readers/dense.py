"""Read a square array in place, checking it a tile at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.matrix import DTYPES
from nx_csdp._problem.edges import pair_up
from nx_csdp._problem.matrix import Matrix
from nx_csdp._problem.weights import EdgeList, Weights
from nx_csdp._readers.frames import frame_of
from nx_csdp._readers.nodes import Nodes, table_nodes
from nx_csdp._readers.nonedge import NOT_GIVEN, check_zeros, read_without
from nx_csdp._readers.numbers import (
    LARGEST_WEIGHT,
    asymmetry_error,
    check_weights,
    edge_list,
    rounded,
    same_but_for_rounding,
)
from nx_csdp._readers.square import EXPECTED, square_table
from nx_csdp._readers.tables import as_array

# The side of a tile, small enough that a tile and its mirror image stay in the cache.
TILE = 256


def read_dense(data: Any, maximize: bool, nonedge: Any) -> tuple[Weights, Nodes]:
    refuse_mask(data, maximize)
    given = data if frame_of(data) else as_array(data, EXPECTED)
    # A pandas Series has a label for each entry, so it is no condensed matrix.
    condensed = len(given.shape) == 1 and len(given) > 0 and not hasattr(data, "iloc")
    table = square_table(_expanded(given) if condensed else given)
    nodes, matrix = table_nodes(table.rows), _both_triangles(table.numbers())
    if nonedge is NOT_GIVEN and not maximize and not condensed:
        check_zeros(matrix)
    return read_without(nonedge, read_square, matrix, nodes, maximize), nodes


def read_square(given: NDArray[Any], nodes: Nodes, maximize: bool) -> Weights:
    if given.dtype == object:
        return _long_integers(given, nodes, maximize)
    matrix = readable(given)
    survey = _Survey(matrix, given.dtype, nodes, maximize)
    for top in range(0, len(matrix), TILE):
        for left in range(top, len(matrix), TILE):
            survey.visit(top, left)
    if not survey.asymmetry and abs(matrix.strides[0]) < abs(matrix.strides[1]):
        matrix = matrix.T
    span = (survey.least, survey.greatest)
    return Matrix(matrix, survey.reach, span, survey.whole, survey.asymmetry)


def refuse_mask(data: Any, maximize: bool) -> None:
    if np.ma.is_masked(data):
        kind, forbidding = (
            "float" if data.dtype.kind == "f" else "object",
            "-np.inf" if maximize else "np.inf",
        )
        raise TypeError(
            f"a mask is not read; forbid those edges with W.astype({kind}).filled({forbidding})"
        )


def _expanded(given: NDArray[Any]) -> NDArray[Any]:
    """Return the square matrix for a vector of its upper triangle, in the order of ``pdist``."""
    from scipy.spatial.distance import squareform

    count = (1 + math.isqrt(8 * len(given) + 1)) // 2
    if math.comb(count, 2) != len(given):
        raise ValueError(
            f"a vector of weights must have one for each pair of nodes, but {len(given)} is too "
            f"many for {count} nodes and too few for {count + 1}"
        )
    if given.dtype != object:
        return squareform(given)
    # `squareform` copies raw bytes, which is unsafe for objects, so it is given their indices.
    return given[squareform(np.arange(len(given)))]


def _both_triangles(matrix: NDArray[Any]) -> NDArray[Any]:
    """If one triangle is all zero or empty, return a copy with the other mirrored into it."""
    if len(matrix) > 1 and all(
        entry != 0 and entry == entry for entry in (matrix[0, 1], matrix[1, 0])
    ):
        return matrix
    lower, upper = _content_below(matrix), _content_below(matrix.T)
    if lower == upper:
        return matrix
    filled = matrix if upper > lower else matrix.T
    return np.where(np.tri(len(matrix), dtype=bool), filled.T, filled)


def _content_below(matrix: NDArray[Any]) -> int:
    """Grade the lower triangle: 2 if it has a nonzero number, else 1 if all zeros, else 0."""
    content = 1
    for row in range(1, len(matrix)):
        entries = matrix[row, :row]
        if ((entries != 0) & (entries == entries)).any():
            return 2
        content &= bool((entries == 0).all())
    return content


def _long_integers(matrix: NDArray[Any], nodes: Nodes, maximize: bool) -> EdgeList:
    edges = pair_up(*np.triu_indices(len(matrix), 1))
    upper, lower = matrix[tuple(edges.T)], matrix.T[tuple(edges.T)]
    weights = edge_list(nodes, edges, upper, True, maximize)
    for at in np.flatnonzero(upper != lower)[:1]:
        raise asymmetry_error(nodes.edge_name(edges[at]), upper[at], lower[at])
    return weights


def readable(matrix: NDArray[Any]) -> NDArray[Any]:
    """Return the matrix in a type that the kernels can read, as a view where possible.

    Only half and extended precision, foreign byte order and misaligned memory are copied.
    """
    if matrix.dtype == np.bool_:
        return matrix.view(np.uint8)
    if matrix.dtype in DTYPES and matrix.flags.aligned:
        return matrix
    dtype = matrix.dtype.newbyteorder("=")
    if dtype not in DTYPES:
        dtype = np.dtype(np.float32 if dtype.itemsize < 4 else np.float64)
    return np.require(matrix, dtype, "A")


class _Survey:
    """Finds the degrees and the range of weights for `Matrix`, and raises at the first fault."""

    def __init__(self, matrix: NDArray[Any], dtype: np.dtype[Any], nodes: Nodes, maximize: bool):
        self.matrix, self.dtype, self.nodes, self.maximize = matrix, dtype, nodes, maximize
        self.reach = np.full(len(matrix), len(matrix) - 1)
        self.least = self.greatest = self.asymmetry = 0.0
        self.whole = True

    def visit(self, top: int, left: int) -> None:
        rows, columns = slice(top, top + TILE), slice(left, left + TILE)
        tile, mirror = self.matrix[rows, columns].copy(), self.matrix[columns, rows].T.copy()
        if top == left:
            tile.ravel()[:: len(tile) + 1] = mirror.ravel()[:: len(tile) + 1] = 0
        least, greatest = float(tile.min()), float(tile.max())
        ordinary = least >= -LARGEST_WEIGHT and greatest <= LARGEST_WEIGHT
        if not ordinary or np.count_nonzero(tile != mirror):
            self.look_closely(tile, mirror, top, left)
        if not ordinary:
            forbidden = np.isinf(tile)
            self.reach[rows] -= forbidden.sum(axis=1)
            if top != left:
                self.reach[columns] -= forbidden.sum(axis=0)
            tile[forbidden] = 0
            least, greatest = float(tile.min()), float(tile.max())
        self.least, self.greatest = min(self.least, least), max(self.greatest, greatest)
        if self.whole and tile.dtype.kind == "f":
            self.whole = not np.count_nonzero(tile != np.floor(tile))

    def look_closely(self, tile: NDArray[Any], mirror: NDArray[Any], top: int, left: int) -> None:
        def name_edge(at: int) -> str:
            row, column = divmod(at, tile.shape[1])
            return self.nodes.edge_name((top + row, left + column))

        check_weights(rounded(tile), self.maximize, name_edge)
        check_weights(rounded(mirror), self.maximize, name_edge)
        for at in np.flatnonzero(~same_but_for_rounding(tile, mirror, self.dtype))[:1]:
            raise asymmetry_error(name_edge(at), tile.flat[at], mirror.flat[at])
        unequal = tile != mirror
        errors = np.abs(rounded(tile[unequal]) - mirror[unequal])
        self.asymmetry = errors.max(initial=self.asymmetry)
