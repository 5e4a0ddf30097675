"""A graph's weights, extended by extra nodes and their listed edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.scan.extended import ExtendedSource
from nx_csdp._kernels.scan.source import EdgeSource
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, degrees_of, keys
from nx_csdp._problem.weights import Weights


class Extended(Weights):
    """``added`` must be sorted and distinct, and each of its edges must have a new node last.

    The added edges weigh ``weights``, by default 0. ``integer`` says whether the caller gave those
    weights as integers.
    """

    def __init__(
        self,
        given: Weights,
        node_count: int,
        added: Edges,
        weights: Floats | None = None,
        integer: bool = True,
    ) -> None:
        self.added_weights = weights = np.zeros(len(added)) if weights is None else weights
        self.given, self.node_count, self.added = given, node_count, added
        self.reach = degrees_of(added, node_count)
        self.reach[: given.node_count] += given.reach
        self.least = min(given.least, float(weights.min(initial=0)))
        self.greatest = max(given.greatest, float(weights.max(initial=0)))
        self.whole = given.whole and bool((weights == np.floor(weights)).all())
        self.integer, self.row_work = given.integer and integer, given.row_work
        self.order = np.append(given.order, np.arange(given.node_count, node_count))
        listed = EdgeSource(Adjacency(node_count, added), weights)
        self.kernel = ExtendedSource(given.kernel, given.node_count, listed)

    def is_given(self, edges: NDArray[Any]) -> Mask:
        return np.maximum(edges[:, 0], edges[:, 1]) < self.given.node_count

    def links(self, inside: Mask) -> Integers:
        count = degrees_of(self.added[inside[self.added[:, ::-1]]], self.node_count)
        count[: self.given.node_count] += self.given.links(inside[: self.given.node_count])
        return count

    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        first = 0
        for edges, weights in self.given.blocks():
            places = np.searchsorted(keys(edges), keys(self.added[first:]))
            places = places[places < len(edges)]
            due, first = slice(first, first + len(places)), first + len(places)
            weights = np.insert(weights, places, self.added_weights[due])
            yield np.insert(edges, places, self.added[due], axis=0), weights
        yield self.added[first:], self.added_weights[first:]

    def to_last_bit(self, edges: Edges) -> Floats:
        weights, given = self.of(edges), self.is_given(edges)
        weights[given] = self.given.to_last_bit(edges[given])
        return weights

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        given = self.is_given(edges)
        own = self.given.integers(edges[given], rounded[given])
        integers = np.zeros(len(edges), dtype=own.dtype)
        integers[given], integers[~given] = own, rounded[~given].astype(np.int64)
        return integers


def unextended(weights: Weights) -> Weights:
    """The caller's own graph, without any nodes that were added to it."""
    return unextended(weights.given) if isinstance(weights, Extended) else weights
