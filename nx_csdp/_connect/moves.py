"""Hand subgraphs to the kernels that change them."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from nx_csdp._connect.candidates import Neighbourhood
from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.dummy import WithDummyNode
from nx_csdp._kernels.search.kicks import KickedDescent
from nx_csdp._kernels.search.network import Network
from nx_csdp._kernels.search.renumbered import Renumbered
from nx_csdp._kernels.search.spanned import SpannedNetwork
from nx_csdp._kernels.search.subgraph import Subgraph
from nx_csdp._kernels.search.tour import Tour
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    among,
    degrees_of,
    distinct,
    pair_up,
)
from nx_csdp._problem.problem import Problem

OUTSIDE = -1  # No node. The kernels' own constant is a C variable, which Python cannot import.
LOOKS_IN_UNIT = 5  # The kernels count the edges that they look at. This many make a unit of work.
COORDINATES_IN_LOOK = 20  # Measured: a distance counts as one look more for each this many.
# A kernel has slots for each node's present degree plus HEADROOM, so that a degree with no cap
# does not take n slots.
HEADROOM = 8
# The dummy node of a path has candidate edges to this many nodes, those of highest potential.
LIKELY_ENDS = 12
# The penalty of an edge that the graph lacks grows with the hops between its ends, which are
# estimated from each end's hops to this many landmark nodes.
LANDMARKS = 8
HUB = 20  # A hub is in over this many times as many candidate edges as the mean node.

Kind = TypeVar("Kind", bound=Subgraph)


def room_for(problem: Problem, edges: Edges) -> Integers:
    """The greatest degree that a kernel lets each node reach, starting from ``edges``."""
    return np.minimum(problem.upper, degrees_of(edges, problem.node_count) + HEADROOM)


def load(subgraph: Subgraph, edges: Edges, required: Edges) -> None:
    subgraph.load(view(edges, np.int32), view(among(edges, required), np.int8))


class Encoding:
    """The form in which the kernels change subgraphs like ``edges`` fastest.

    A path is a tour through a dummy node, which has a free edge to each possible end. The kernels
    know each node by its `rank` in the weights' order, so that neighbours lie close in memory.
    """

    def __init__(
        self, problem: Problem, costs: Costs, neighbourhood: Neighbourhood, edges: Edges
    ) -> None:
        self.problem, self.costs, self.source = problem, costs, costs.weights.kernel
        self.potential, candidates, _ = neighbourhood
        self.spokes, self.lower, self.upper = NO_EDGES, problem.lower, room_for(problem, edges)
        self.is_tour = problem.is_tour_or_path and problem.node_count >= 4
        self.has_ranges = not (self.is_tour or problem.exact_degrees)
        self.count_is_free = self.has_ranges and problem.num_edges is None
        is_penalised = not np.isfinite(problem.weights.of(edges)).all()
        self.hops = _hops(candidates, problem.node_count) if is_penalised else None
        price = costs.of(candidates) - self.potential[candidates].sum(axis=1)
        if self.is_tour and len(self._opened(edges)) < problem.node_count:
            added = self._add_dummy(int(np.median(price)))
            candidates = np.concatenate([candidates, added])
            price = np.append(price, -self.potential[added].sum(axis=1))
        if self.is_tour:
            self.lower = self.upper = np.full(len(self.potential), 2)
        self.node = np.append(costs.weights.order, problem.node_count)[: len(self.potential)]
        self.rank = np.argsort(self.node).astype(np.int32)
        candidates = self.rank[candidates]
        order = np.lexsort((price, candidates[:, 0]))
        first = np.searchsorted(candidates[order, 0], np.arange(problem.node_count + 2))
        self.lists = first, candidates[order, 1], price[order]

    def empty_network(self) -> Network:
        return self._built(Network, self.problem.connectivity_to_check.paths)

    def fits(self, edges: Edges) -> bool:
        """Can ``edges`` be encoded too? An encoding of tours takes no path, nor the reverse."""
        count = self.problem.node_count
        if len(self.spokes):
            return len(self._opened(edges)) < count
        if self.is_tour:
            return len(edges) == count
        return bool((degrees_of(edges, count) <= self.upper).all())

    def encode(self, edges: Edges) -> Subgraph:
        subgraph = self._empty_subgraph()
        required, ends = self.problem.required, self.spokes[:, 0]
        if len(ends):
            edges = self._opened(edges)
            required = np.concatenate([required, self.spokes[self.problem.upper[ends] == 1]])
            is_end = degrees_of(edges, self.problem.node_count)[ends] == 1
            edges = np.concatenate([edges, self.spokes[is_end]])
        if self.hops is not None:
            subgraph.locate(self.hops[self.node])
        load(subgraph, self.rank[edges], self.rank[required])
        return subgraph

    def decode(self, subgraph: Subgraph) -> Edges:
        edges = distinct(self.node[subgraph.edges()])
        return edges[edges[:, 1] < self.problem.node_count]

    def descent(self, subgraph: Subgraph, longest_chain: int) -> KickedDescent:
        ranges = self.has_ranges, self.count_is_free
        return KickedDescent(subgraph, longest_chain, *ranges, *self.lists)

    def _empty_subgraph(self) -> Subgraph:
        paths = self.problem.connectivity_to_check.paths
        if self.is_tour:
            return self._built(Tour)
        return self._built(SpannedNetwork if paths == (1, 1) else Network, paths)

    def _built(self, kind: Callable[..., Kind], *rule: tuple[int, int]) -> Kind:
        by_rank = (each[self.node] for each in (self.potential, self.lower, self.upper))
        subgraph = kind(*rule, Renumbered(self.source, self.node), self.costs.scale, *by_rank)
        weights = self.costs.weights
        subgraph.weighing = weights.row_work // weights.node_count // COORDINATES_IN_LOOK
        return subgraph

    def _add_dummy(self, usual_price: int) -> Edges:
        """Add the node that closes a path into a tour, and return its candidate edges.

        Its potential gives its cheapest edge the reduced cost ``usual_price``.
        """
        may_end = self.problem.lower == 1
        ends = np.flatnonzero(may_end)
        ends = ends[np.argsort(-self.potential[ends], kind="stable")]
        self.spokes = pair_up(ends, np.full(len(ends), len(may_end)))
        self.source = WithDummyNode(self.source, may_end)
        self.potential = np.append(self.potential, -usual_price - int(self.potential[ends[0]]))
        return np.concatenate([self.spokes, self.spokes[:LIKELY_ENDS, ::-1]])

    def _opened(self, edges: Edges) -> Edges:
        """Drop a tour's dearest edge, if the request allows that path and the path costs less."""
        problem = self.problem
        if len(edges) < problem.node_count or problem.num_edges is not None:
            return edges
        loose = (problem.lower[edges] == 1).all(axis=1) & ~among(edges, problem.required)
        saving = self.costs.of(edges) * loose
        return np.delete(edges, saving.argmax(), axis=0) if saving.max() > 0 else edges


def _hops(edges: Edges, count: int) -> Integers:
    """Each node's hops to landmarks that lie far apart, and a row of zeros for a dummy node."""
    # Through a hub, every node is near every other.
    is_hub = np.bincount(edges.ravel(), minlength=count) > HUB * 2 * len(edges) / count
    graph = Adjacency(count, edges[~is_hub[edges].any(axis=1)])
    rows: list[Integers] = []
    for _ in range(LANDMARKS):
        landmark = int(np.min(rows, axis=0).argmax()) if rows else 0
        rows.append(np.empty(count, np.int64))
        count_hops(graph, landmark, rows[-1].data)
    return np.pad(np.array(rows, dtype=np.int64).T, ((0, 1), (0, 0)))
