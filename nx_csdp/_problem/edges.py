"""Arrays of edges: shape (m, 2), one row for each edge."""

from typing import Any

import igraph
import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._problem.interrupts import uninterrupted

Edges = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NO_EDGES: Edges = np.empty((0, 2), dtype=np.int32)


def pair_up(one: ArrayLike, other: ArrayLike) -> Edges:
    """Edges from their two columns of ends."""
    return np.stack([np.asarray(one), np.asarray(other)], axis=1, dtype=np.int32)


def both_ways(edges: Edges) -> Edges:
    return np.concatenate([edges, edges[:, ::-1]])


def keys(edges: NDArray[Any]) -> Integers:
    """One number for each edge, whichever way round it is given; it sorts by the smaller end."""
    one, other = edges[:, 0], edges[:, 1]
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)


def from_keys(numbers: Integers) -> Edges:
    return pair_up(numbers >> 32, numbers & 0xFFFFFFFF)


def distinct(*groups: NDArray[Any]) -> Edges:
    """The union of some arrays of edges, sorted, each edge with its smaller end first."""
    numbers = np.sort(np.concatenate([keys(group) for group in groups]))
    return from_keys(numbers[np.diff(numbers, prepend=-1) != 0])


def among(edges: NDArray[Any], others: NDArray[Any]) -> Mask:
    """Which of ``edges`` are also in ``others``."""
    wanted = keys(edges)
    known = np.append(np.sort(keys(others)), -1)
    return known[np.searchsorted(known[:-1], wanted)] == wanted


def degrees_of(edges: NDArray[Any], node_count: int) -> Integers:
    return np.bincount(edges.ravel(), minlength=node_count)


def rank_within(group: NDArray[Any]) -> Integers:
    """For each entry, how many before it are equal to it."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


def as_igraph(edges: NDArray[Any], node_count: int) -> igraph.Graph:
    """igraph reads tuples many times as fast as it reads an array."""
    return igraph.Graph(node_count, list(zip(*edges.T.tolist(), strict=True)))


def components_of(graph: igraph.Graph) -> Integers:
    """The number of each node's component, counted from 0."""
    return np.array(uninterrupted(igraph.GraphBase.connected_components, graph), dtype=np.int64)
