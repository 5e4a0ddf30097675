"""A graph with more nodes after its own, whose edges all weigh 0."""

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
    """``added`` must be sorted and distinct, and each of its edges have a new node last."""

    def __init__(self, given: Weights, node_count: int, added: Edges) -> None:
        self.given, self.node_count, self.added = given, node_count, added
        self.reach = degrees_of(added, node_count)
        self.reach[: given.node_count] += given.reach
        self.least, self.greatest = min(given.least, 0.0), max(given.greatest, 0.0)
        self.whole, self.integer, self.row_work = given.whole, given.integer, given.row_work
        self.order = np.append(given.order, np.arange(given.node_count, node_count))
        listed = EdgeSource(Adjacency(node_count, added), np.zeros(len(added)))
        self.kernel = ExtendedSource(given.kernel, given.node_count, listed)

    def is_given(self, edges: NDArray[Any]) -> Mask:
        return np.maximum(edges[:, 0], edges[:, 1]) < self.given.node_count

    def links(self, inside: Mask) -> Integers:
        count = degrees_of(self.added[inside[self.added[:, ::-1]]], self.node_count)
        count[: self.given.node_count] += self.given.links(inside[: self.given.node_count])
        return count

    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        waiting = self.added
        for edges, weights in self.given.blocks():
            places = np.searchsorted(keys(edges), keys(waiting))
            places = places[places < len(edges)]
            due, waiting = waiting[: len(places)], waiting[len(places) :]
            yield np.insert(edges, places, due, axis=0), np.insert(weights, places, 0)
        yield waiting, np.zeros(len(waiting))

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        given = self.is_given(edges)
        own = self.given.integers(edges[given], rounded[given])
        integers = np.zeros(len(edges), dtype=own.dtype)
        integers[given] = own
        return integers
