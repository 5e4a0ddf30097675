"""The checkers' two ways to the weights. Neither goes through a kernel."""

from collections.abc import Iterator

import numpy as np

from nx_csdp._problem.distances import Distances, PointPairs
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.matrix import Matrix
from nx_csdp._problem.rectangle import Rectangle
from nx_csdp._problem.weights import Weights
from nx_csdp._verify.basics import Array, costs_of, edge_numbers, find
from nx_csdp._verify.cylinders import filter_cylinders, suit_cylinders
from nx_csdp._verify.filters import Allowance, filter_matrix, filter_points, filter_rectangle


def weights_of(weights: Weights, edges: Array) -> Array:
    """The weights of some pairs of nodes; NaN where there is no edge."""
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    found = np.full(len(edges), np.nan)
    if isinstance(weights, Matrix):
        found[:] = weights.matrix[low, high]
    elif isinstance(weights, Rectangle):
        column = high - len(weights.matrix)
        across = np.flatnonzero((low < len(weights.matrix)) & (column >= 0))
        found[across] = weights.matrix[low[across], column[across]]
        if weights.diagonal is not None:
            found[across[low[across] == column[across]]] = weights.diagonal
    elif isinstance(weights, PointPairs):
        found = np.where(weights.joins(low, high), weights.between(low, high), np.nan)
    elif isinstance(weights, Extended):
        given = high < weights.given.node_count
        found[given] = weights_of(weights.given, edges[given])
        added = edge_numbers(weights.added, weights.node_count)
        present, at = find(edge_numbers(edges, weights.node_count), added)
        found[present] = weights.added_weights[at]
    else:
        numbers = edge_numbers(edges, weights.node_count)
        for block, block_weights in weights.blocks():
            present, at = find(numbers, edge_numbers(block, weights.node_count))
            found[present] = block_weights[at]
    if len(weights.forbidden):
        forbidden = edge_numbers(weights.forbidden, weights.node_count)
        found[find(edge_numbers(edges, weights.node_count), forbidden)[0]] = np.nan
    return np.where(np.isfinite(found) & (low != high), found, np.nan)


def edges_below(
    weights: Weights,
    scale: float,
    potential: Array,
    position: Array | None = None,
    gaps: Array | None = None,
    factor: Array | None = None,
) -> Iterator[tuple[Array, Array]]:
    """Each edge that costs less than its ends' potentials, and its cost, a piece at a time.

    With ``position``, which lines the nodes up, an edge's cost must be less by more than its
    set dual: the least of ``gaps[low:high]`` between its ends' positions. No gap may be negative.
    Each edge comes once, with its smaller end first. A ``factor`` that suits the potentials, with
    edges at nearly all nodes, may only make this quicker.
    """
    if weights.node_count < 2:
        return
    allowance = Allowance(scale, potential, position, gaps)
    for edges, found in _suspects(weights, allowance, factor):
        cost = costs_of(found, scale)
        below = np.flatnonzero(cost < potential[edges[:, 0]] + potential[edges[:, 1]])
        below = below[cost[below] < allowance.of(edges[below])]
        yield edges[below], cost[below]


def _suspects(
    weights: Weights, allowance: Allowance, factor: Array | None
) -> Iterator[tuple[Array, Array]]:
    if isinstance(weights, Extended):
        count = weights.given.node_count
        given = None if factor is None else factor[factor.max(axis=1) < count]
        yield from _suspects(weights.given, allowance.of_first(count), given)
        yield weights.added, weights.added_weights
        return
    if isinstance(weights, Matrix):
        pieces = filter_matrix(weights.matrix, allowance)
    elif isinstance(weights, Rectangle):
        pieces = filter_rectangle(weights, allowance)
    elif isinstance(weights, Distances):
        if factor is not None and suit_cylinders(weights, allowance.scale):
            pieces = filter_cylinders(weights, allowance, factor)
        else:
            pieces = filter_points(weights, allowance)
    else:
        yield from weights.blocks()
        return
    for one, other in pieces:
        edges = np.stack([np.minimum(one, other), np.maximum(one, other)], axis=1)
        found = weights_of(weights, edges)
        yield edges[~np.isnan(found)], found[~np.isnan(found)]
