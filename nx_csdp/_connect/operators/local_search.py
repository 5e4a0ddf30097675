"""Run the local search in slices, between which it reports and can be stopped."""

import numpy as np
from numpy.typing import NDArray

from nx_csdp._connect.candidates import Neighbourhood
from nx_csdp._connect.operators.movable import as_movable
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.kicks import KickedDescent
from nx_csdp._kernels.search.tour import Tour
from nx_csdp._problem.edges import Edges, Mask, among, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# A penalised start gets less, as repairs remove its absent edges sooner than a descent does.
SETTLING_WORK_FOR_NODE, PENALISED_WORK_FOR_NODE, MOST_SETTLING_WORK = 20_000, 2_000, 300_000_000
FIRST_SLICE, LARGEST_SLICE = 1 << 13, 1 << 21
WORK_TO_READ_AN_EDGE = 100


class LocalSearch:
    """Improves ``edges``, which meet the request except that some may be absent from the graph."""

    def __init__(
        self,
        problem: Problem,
        neighbourhood: Neighbourhood,
        edges: Edges,
        best: Incumbent,
        options: Options,
    ) -> None:
        self.neighbourhood, self.edges, self.best, self.options = (
            neighbourhood,
            edges,
            best,
            options,
        )
        self.subgraph, candidates, price = as_movable(problem, best.costs, neighbourhood, edges)
        near, far = candidates.T
        order = np.lexsort((price, near))
        first = np.searchsorted(near[order], np.arange(problem.node_count + 2))
        has_ranges = not (isinstance(self.subgraph, Tour) or problem.exact_degrees)
        self.descent = KickedDescent(
            options.seed,
            self.subgraph,
            has_ranges,
            has_ranges and problem.num_edges is None,
            first,
            far[order],
            price[order],
        )
        self.node_count = problem.node_count
        self.read_at = 0  # The work at which the edges were last read out.

    def settle(self) -> None:
        """Descend to a local optimum, starting where the relaxation was left."""
        for_node = PENALISED_WORK_FOR_NODE if self.absent().any() else SETTLING_WORK_FOR_NODE
        until = self.subgraph.work + min(for_node * self.node_count, MOST_SETTLING_WORK)
        nodes = np.append(self._strayed(), np.arange(self.node_count))
        while self._may_go_on(until):
            if self.descent.settle(view(nodes, np.int32), LARGEST_SLICE):
                until = 0
            nodes = nodes[:0]
            self._collect(until)

    def explore(self, work: float, until_answer: bool = False) -> None:
        """Kick and descend in turn."""
        until, length = self.subgraph.work + work, FIRST_SLICE
        nodes = view(self._strayed(), np.int32)
        while self._may_go_on(until) and not (until_answer and self.best.edges is not None):
            self.descent.explore(nodes, length)
            length = min(2 * length, LARGEST_SLICE)
            if self._collect(until):
                nodes = view(self._strayed(), np.int32)

    def shake(self) -> None:
        """Break up the penalised start around an absent edge, which adds more of them."""
        for node in self.edges[self.absent()][0].tolist():
            self.descent.shake(node)
        self._offer()

    def absent(self) -> Mask:
        return ~np.isfinite(self.best.costs.weights.of(self.edges))

    def _may_go_on(self, until: float) -> bool:
        self.best.tick()
        if self.options.seconds_left <= 0:
            self._offer()
            return False
        return self.subgraph.work < until and not self.best.proved

    def _collect(self, until: float) -> bool:
        """Offer what the last slices gained, unless reading it out would take longer than they."""
        worthwhile = self.read_at + WORK_TO_READ_AN_EDGE * len(self.edges)
        return self.subgraph.work >= min(until, worthwhile) and self._offer()

    def _offer(self) -> bool:
        if not self.descent.changed:
            return False
        self.descent.changed, self.read_at = False, self.subgraph.work
        edges = distinct(self.subgraph.edges())
        self.edges = edges[edges[:, 1] < self.node_count]
        self.best.offer(self.edges, "search")
        return True

    def _strayed(self) -> NDArray[np.integer]:
        """Where to work: at absent edges, or else at those that the relaxation lacks.

        A dear one is listed many times over, as one needless link can outweigh a whole cluster.
        """
        if (absent := self.absent()).any():
            return self.edges[absent].ravel()
        edges = self.edges[~among(self.edges, self.neighbourhood.relaxed)]
        if not len(edges):
            return np.arange(self.node_count)
        reduced = self.best.costs.of(edges) - self.neighbourhood.potential[edges].sum(axis=1)
        excess = np.maximum(reduced - np.median(reduced), 1.0)
        return np.repeat(edges, 1 + (excess / excess.mean()).astype(np.int64), axis=0).ravel()
