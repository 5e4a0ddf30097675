"""Read the edges of a served call, or decline it.

To decline is to raise `NotImplementedError` with the reason. Under backend priority NetworkX then
runs its own code; with ``backend="csdp"`` it shows the reason as the cause of its own error.
"""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import Edges, Floats, keys
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.graphs import networkx_edges
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import LARGEST_WEIGHT


def weighted_edges(
    G: nx.Graph, weight: Any, forbidding: float | None = None
) -> tuple[Nodes, Edges, Floats]:
    """The edges of a simple graph, sorted, and their weights; no self-loops or forbidden ones."""
    check_attribute(weight)
    nodes = Nodes(list(G))
    edges, attributes = networkx_edges(G, nodes)
    weights = exact_floats([data.get(weight, 1) for data in attributes], forbidding)
    order = np.argsort(keys(edges), kind="stable")
    order = order[np.isfinite(weights[order])]
    return nodes, edges[order], weights[order]


def check_attribute(weight: Any) -> None:
    if callable(weight):
        raise NotImplementedError("the weight is a function")


def exact_floats(values: Sequence[Any], forbidding: float | None = None) -> Floats:
    """Return the values as floats, or decline the call if that would round any of them."""
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, int | float | np.integer | np.float32):
            raise NotImplementedError(f"a weight is a {kind.__name__}, not an integer or a float")
    try:
        weights = np.fromiter(values, np.float64, len(values))
    except OverflowError:
        raise NotImplementedError("an integer weight is 2**53 or more") from None
    sizes = np.abs(weights)
    if forbidding is not None:
        sizes[weights == forbidding] = 0
    if not sizes.max(initial=0) < LARGEST_WEIGHT:
        raise NotImplementedError(f"a weight is NaN, or not within {LARGEST_WEIGHT} of 0")
    large = compress(values, (sizes >= EXACT_INTEGERS).tobytes())
    if any(isinstance(value, int | np.integer) for value in large):
        raise NotImplementedError("an integer weight is 2**53 or more")
    return weights
