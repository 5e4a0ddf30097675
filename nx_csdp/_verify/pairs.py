"""The checkers' two ways to the weights. Neither goes through a kernel."""

from collections.abc import Iterator

import numpy as np

from nx_csdp._problem.weights import Weights
from nx_csdp._verify.basics import Array, costs_of, edge_numbers, find


def weights_of(weights: Weights, edges: Array) -> Array:
    """The weights of some pairs of nodes; NaN where there is no edge."""
    numbers = edge_numbers(edges, weights.node_count)
    found = np.full(len(edges), np.nan)
    for block, block_weights in weights.blocks():
        present, at = find(numbers, edge_numbers(block, weights.node_count))
        found[present] = block_weights[at]
    return found


def edges_below(weights: Weights, scale: float, potential: Array) -> Iterator[tuple[Array, Array]]:
    """Each edge that costs less than its ends' potentials, and its cost, a piece at a time."""
    for edges, block_weights in weights.blocks():
        cost = costs_of(block_weights, scale)
        below = cost < potential[edges[:, 0]] + potential[edges[:, 1]]
        yield edges[below], cost[below]
