"""What the solvers know of a graph and its weights, and the plain case of a list of edges."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.edge_arrays import write_all_pairs
from nx_csdp._kernels.scan.patches import Patches
from nx_csdp._kernels.scan.source import EdgeSource, Source
from nx_csdp._kernels.scan.without import WithoutSource
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Floats,
    Integers,
    Mask,
    among,
    degrees_of,
    distinct,
    keys,
    pair_up,
)

# Floats hold every integer below this.
EXACT_INTEGERS = 2.0**53
ENTRIES_IN_BLOCK = 1 << 20


class Weights(ABC):
    """A simple undirected graph on the nodes ``0 .. node_count - 1``. One solve owns it."""

    node_count: int
    reach: Integers  # The number of edges at each node.
    least: float  # No weight is below this.
    greatest: float  # No weight is above this.
    whole: bool  # Every weight is a whole number.
    integer: bool  # The caller gave integers, and gets integers back.
    row_work: int  # About how many numbers a scan of one node may have to read.
    order: Integers  # The nodes, with neighbours close together for the sake of the cache.
    # Sorted pairs that are no edges, though the array or the points give them a weight. `kernel`,
    # `reach` and `blocks` leave them out. Code that reads the array or the points must do so too.
    forbidden: Edges = NO_EDGES
    kernel: Source

    @cached_property
    def far_kernel(self) -> Source:
        """The kernel for scans that maximise. `_factor/wedges.py` may put a quicker one here."""
        return self.kernel

    @cached_property
    def edge_count(self) -> int:
        return int(self.reach.sum()) // 2

    @property
    def largest(self) -> float:
        """An upper bound on the absolute value of any weight."""
        return max(-self.least, self.greatest)

    @property
    def complete(self) -> bool:
        return self.edge_count == math.comb(self.node_count, 2)

    @property
    def complete_but_for_forbidden(self) -> bool:
        return self.edge_count + len(self.forbidden) == math.comb(self.node_count, 2)

    @property
    def full_kernel(self) -> Source:
        """The kernel with the `forbidden` pairs still in it."""
        return self.kernel.given if isinstance(self.kernel, WithoutSource) else self.kernel

    @property
    def has_long_integers(self) -> bool:
        """Are the weights integers, some of them too long for a float to hold?"""
        return self.integer and self.largest >= EXACT_INTEGERS

    def without(self, edges: Edges) -> "Weights":
        """The graph less some of its edges, which must be distinct. Nothing large is copied."""
        if not len(edges):
            return self
        fewer, count = copy.copy(self), self.node_count
        fewer.forbidden = distinct(self.forbidden, edges)
        fewer.reach = self.reach - degrees_of(edges, count)
        fewer.edge_count = self.edge_count - len(edges)
        listed = EdgeSource(Adjacency(count, fewer.forbidden), np.zeros(len(fewer.forbidden)))
        fewer.kernel = WithoutSource(self.full_kernel, listed)
        return fewer

    def _allowed(self, edges: Edges, weights: Floats) -> tuple[Edges, Floats]:
        """A sorted block of edges and weights, less the `forbidden` ones."""
        if not len(self.forbidden) or not len(edges):
            return edges, weights
        first, stop = np.searchsorted(self.forbidden[:, 0], [edges[0, 0], edges[-1, 0] + 1])
        is_allowed = ~among(edges, self.forbidden[first:stop])
        return edges[is_allowed], weights[is_allowed]

    def of(self, edges: Edges) -> Floats:
        """The weights of pairs of different nodes; not finite where there is no edge."""
        weights = np.empty(len(edges))
        self.kernel.weigh(view(edges, np.int32), weights.data)
        return weights

    def to_last_bit(self, edges: Edges) -> Floats:
        """The weights that exact proofs are about. A kernel may round a distance otherwise."""
        return self.of(edges)

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        """The integer weights of some edges, to the last digit, given those weights as floats."""
        return rounded.astype(np.int64)

    def as_given(self, edges: Edges) -> NDArray[Any]:
        """The weights of some edges, in the caller's kind of number."""
        return self.integers(edges, self.of(edges)) if self.integer else self.of(edges)

    def total(self, edges: Edges) -> float:
        """The weight of a subgraph: exact for integers, correctly rounded for floats."""
        weights = self.as_given(edges).tolist()
        return sum(weights) if self.integer else math.fsum(weights)

    def as_floats(self) -> Self:
        """The same weights as if given as their nearest floats, with the tolerance of floats."""
        rounded = copy.copy(self)
        rounded.integer = rounded.whole = False
        return rounded

    def all_edges(self) -> Edges:
        """Every edge, sorted, with its smaller end first."""
        if self.complete:
            end = np.empty(2 * self.edge_count, np.int32)
            write_all_pairs(self.node_count, end.data)
            return end.reshape(-1, 2)
        return np.concatenate([NO_EDGES, *(edges for edges, _ in self.blocks())])

    def links(self, inside: Mask) -> Integers:
        """How many neighbours each node has in a set."""
        if self.complete_but_for_forbidden:
            lacking = degrees_of(self.forbidden[inside[self.forbidden[:, ::-1]]], self.node_count)
            return np.count_nonzero(inside) - inside.astype(np.int64) - lacking
        count = np.zeros(self.node_count, dtype=np.int64)
        for edges, _ in self.blocks():
            count += degrees_of(edges[inside[edges[:, ::-1]]], self.node_count)
        return count

    @abstractmethod
    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        """Every edge and its weight in sorted order, a piece at a time, without the kernels."""


class AllPairs(Weights):
    """Weights given for every pair of nodes."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> Floats:
        """The weights from the nodes ``start .. stop - 1`` to the nodes from ``start`` on."""

    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        height = max(1, ENTRIES_IN_BLOCK // max(1, self.row_work))
        for start in range(0, self.node_count, height):
            rows = self.rows(start, min(start + height, self.node_count))
            place = np.arange(rows.shape[1])
            present = np.isfinite(rows) & (place[: len(rows), None] < place)
            one, other = present.nonzero()
            yield self._allowed(pair_up(one + start, other + start), rows[present])


class EdgeList(Weights):
    """``edges`` must be sorted and distinct, with smaller ends first and finite weights.

    ``exact`` holds the same weights as integers, where floats are too short for some of them.
    """

    def __init__(
        self,
        node_count: int,
        edges: Edges,
        weights: Floats,
        integer: bool,
        exact: NDArray[Any] | None = None,
    ) -> None:
        self.node_count = node_count
        self.edges = edges
        self.reach = degrees_of(edges, node_count)
        self.row_work = 1 + 2 * len(edges) // max(1, node_count)
        self.adjacency = Adjacency(node_count, edges)
        self.order = Patches(self.adjacency).order()
        self._set_weights(weights, integer, exact)

    def reweighted(self, weights: Floats) -> Self:
        """The same edges with other integer weights, for a fraction of the work of a new list."""
        other = copy.copy(self)
        other._set_weights(weights, integer=True, exact=None)
        return other

    def without(self, edges: Edges) -> "EdgeList":
        kept = ~among(self.edges, edges)
        exact = None if self.exact is None else self.exact[kept]
        return EdgeList(self.node_count, self.edges[kept], self.weights[kept], self.integer, exact)

    def _set_weights(self, weights: Floats, integer: bool, exact: NDArray[Any] | None) -> None:
        self.weights, self.integer, self.exact = weights, integer, exact
        self.least = float(weights.min(initial=0))
        self.greatest = float(weights.max(initial=0))
        self.whole = integer or bool((weights == np.floor(weights)).all())
        self.kernel = EdgeSource(self.adjacency, weights)

    def blocks(self) -> Iterator[tuple[Edges, Floats]]:
        yield self.edges, self.weights

    def all_edges(self) -> Edges:
        return self.edges

    def of(self, edges: Edges) -> Floats:
        return self.weights.astype(float) if edges is self.edges else super().of(edges)

    def integers(self, edges: Edges, rounded: Floats) -> NDArray[Any]:
        if self.exact is None:
            return super().integers(edges, rounded)
        return self.exact[np.searchsorted(keys(self.edges), keys(edges))]
