"""Read a square array in place, checking it a tile at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.scan.matrix import DTYPES
from nx_csdp._problem.matrix import Matrix
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import (
    LARGEST_WEIGHT,
    asymmetry_error,
    check_weights,
    same_but_for_rounding,
)

# A tile and its mirror image stay in the cache.
TILE = 256


def check_square(matrix: Any) -> None:
    if matrix.dtype.kind not in "biuf":
        raise TypeError(
            "data must be a graph, Points, or a matrix of real numbers; "
            f"got one of type {matrix.dtype}"
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"a matrix of weights must be square, not of shape {matrix.shape}; "
            "for coordinates, use nx_csdp.Points(X)"
        )


def read_dense(data: Any, maximize: bool) -> tuple[Matrix, Nodes]:
    if np.ma.is_masked(data):
        raise TypeError("a mask is not read; forbid those edges with W.filled(an infinity)")
    given = np.asarray(data)
    check_square(given)
    nodes = Nodes(_labels_of(data))
    matrix = _readable(given)
    survey = _Survey(matrix, given.dtype, nodes, maximize)
    for top in range(0, len(matrix), TILE):
        for left in range(top, len(matrix), TILE):
            survey.visit(top, left)
    if not survey.asymmetry and abs(matrix.strides[0]) < abs(matrix.strides[1]):
        matrix = matrix.T
    span = (survey.least, survey.greatest)
    return Matrix(matrix, survey.reach, span, survey.whole, survey.asymmetry), nodes


def _labels_of(data: Any) -> Any:
    """A pandas table that names its rows and columns alike gives the nodes those names."""
    if not hasattr(data, "columns") or not hasattr(data, "index"):
        return range(len(data))
    labels = list(data.index)
    if labels == list(data.columns) and len(set(labels)) == len(labels):
        return labels
    if set(labels) == set(data.columns):
        raise ValueError("the table must name its rows and columns once each, in the same order")
    return range(len(labels))


def _readable(matrix: NDArray[Any]) -> NDArray[Any]:
    """Only half and extended precision, foreign byte order and misaligned memory are copied."""
    if matrix.dtype == np.bool_:
        return matrix.view(np.uint8)
    dtype = matrix.dtype.newbyteorder("=")
    if dtype not in DTYPES:
        dtype = np.dtype(np.float32 if dtype.itemsize < 4 else np.float64)
    return np.require(matrix, dtype, "A")


class _Survey:
    """Gathers what `Matrix` needs to know, and raises at the first fault."""

    def __init__(self, matrix: NDArray[Any], dtype: np.dtype[Any], nodes: Nodes, maximize: bool):
        self.matrix, self.dtype, self.nodes, self.maximize = matrix, dtype, nodes, maximize
        self.reach = np.full(len(matrix), len(matrix) - 1)
        self.least = self.greatest = self.asymmetry = 0.0
        self.whole = True

    def visit(self, top: int, left: int) -> None:
        rows, columns = slice(top, top + TILE), slice(left, left + TILE)
        tile, mirror = self.matrix[rows, columns].copy(), self.matrix[columns, rows].T.copy()
        if top == left:
            np.fill_diagonal(tile, 0)
            np.fill_diagonal(mirror, 0)
        least, greatest = float(tile.min()), float(tile.max())
        ordinary = least >= -LARGEST_WEIGHT and greatest <= LARGEST_WEIGHT
        if not ordinary or not (tile == mirror).all():
            self.look_closely(tile.astype(np.float64), mirror.astype(np.float64), top, left)
        if not ordinary:
            forbidden = np.isinf(tile)
            self.reach[rows] -= forbidden.sum(axis=1)
            if top != left:
                self.reach[columns] -= forbidden.sum(axis=0)
            tile[forbidden] = 0
            least, greatest = float(tile.min()), float(tile.max())
        self.least, self.greatest = min(self.least, least), max(self.greatest, greatest)
        if self.whole and tile.dtype.kind == "f":
            self.whole = bool((tile == np.floor(tile)).all())

    def look_closely(self, tile: NDArray[Any], mirror: NDArray[Any], top: int, left: int) -> None:
        def name_edge(at: int) -> str:
            row, column = divmod(at, tile.shape[1])
            return self.nodes.edge_name((top + row, left + column))

        check_weights(tile, self.maximize, name_edge)
        check_weights(mirror, self.maximize, name_edge)
        for at in np.flatnonzero(~same_but_for_rounding(tile, mirror, self.dtype))[:1]:
            raise asymmetry_error(name_edge(at), tile.flat[at], mirror.flat[at])
        unequal = tile != mirror
        self.asymmetry = np.abs(tile[unequal] - mirror[unequal]).max(initial=self.asymmetry)
