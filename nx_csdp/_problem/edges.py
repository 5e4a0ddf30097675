"""Arrays of edges: shape (m, 2), one row for each edge."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._kernels import edge_arrays
from nx_csdp._kernels.buffers import int64s, view

Edges = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NO_EDGES: Edges = np.empty((0, 2), dtype=np.int32)
# `rank_within` renumbers its groups if it would need more than this many counters for each entry.
SPARSE_GROUPS = 32


def pair_up(one: ArrayLike, other: ArrayLike) -> Edges:
    """Edges from their two columns of ends."""
    one = np.asarray(one)
    edges = np.empty((len(one), 2), np.int32)
    edges[:, 0], edges[:, 1] = one, other
    return edges


def both_ways(edges: Edges) -> Edges:
    return np.concatenate([edges, edges[:, ::-1]])


def keys(edges: NDArray[Any]) -> Integers:
    """One number for each edge, whichever way round it is given; it sorts by the smaller end."""
    numbers = np.empty(len(edges), np.int64)
    edge_arrays.write_keys(view(edges, np.int32), numbers.data)
    return numbers


def from_keys(numbers: Integers) -> Edges:
    """The edge of each distinct one of some sorted `keys`."""
    end = np.empty(2 * len(numbers), np.int32)
    end.resize((edge_arrays.write_distinct(view(numbers, np.int64), end.data), 2), refcheck=False)
    return end


def distinct(*groups: NDArray[Any]) -> Edges:
    """The union of some arrays of edges, sorted, each edge with its smaller end first."""
    numbers = keys(groups[0] if len(groups) == 1 else np.concatenate(groups))
    numbers.sort()
    return from_keys(numbers)


def among(edges: NDArray[Any], others: NDArray[Any]) -> Mask:
    """Which of ``edges`` are also in ``others``."""
    if not len(edges) or not len(others):
        return np.zeros(len(edges), bool)
    wanted, known = keys(edges), keys(others)
    known.sort()
    return known.take(known.searchsorted(wanted), mode="clip") == wanted


def degrees_of(edges: NDArray[Any], node_count: int) -> Integers:
    degree = np.zeros(node_count, np.int64)
    if len(edges):
        edge_arrays.count_degrees(view(edges, np.int32), degree.data)
    return degree


def rank_within(group: NDArray[Any]) -> Integers:
    """For each entry, how many before it are equal to it."""
    if group.min(initial=0) < 0 or group.max(initial=0) > SPARSE_GROUPS * len(group):
        group = np.unique(group, return_inverse=True)[1]
    rank, count = np.empty(len(group), np.int64), int64s(int(group.max(initial=0)) + 1)
    edge_arrays.count_earlier(view(group, np.int64), count, rank.data)
    return rank


def runs(first: Integers, sizes: Integers) -> Integers:
    """``range(first[i], first[i] + sizes[i])`` for each i in turn, as one array."""
    return np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def components_of(edges: NDArray[Any], node_count: int) -> Integers:
    """The number of each node's component, counted from 0 in the order of their first nodes."""
    component = np.empty(node_count, np.int64)
    edge_arrays.number_components(view(edges, np.int32), component.data)
    return component
