"""Run the local search in slices, between which it reports and can be stopped."""

import numpy as np
from numpy.typing import NDArray

from nx_csdp._connect.candidates import Guide
from nx_csdp._connect.moves import as_movable
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.kicks import KickedDescent
from nx_csdp._problem.edges import Edges, among, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

FIRST_SLICE, LARGEST_SLICE = 1 << 13, 1 << 21
WORK_TO_READ_AN_EDGE = 200


class LocalSearch:
    """Improves ``edges``, which meet the request except that some may be absent from the graph."""

    def __init__(
        self, problem: Problem, guide: Guide, edges: Edges, best: Incumbent, options: Options
    ) -> None:
        self.guide, self.edges, self.best, self.options = guide, edges, best, options
        self.subgraph, self.extra = as_movable(problem, best.costs, guide.potential, edges)
        near, far = guide.candidates.T
        price = best.costs.of(guide.candidates) - guide.potential[near] - guide.potential[far]
        order = np.lexsort((price, near))
        first = np.searchsorted(near[order], np.arange(problem.node_count + 1))
        self.descent = KickedDescent(
            options.seed, self.subgraph, problem.num_edges is None, first, far[order], price[order]
        )
        self.node_count = problem.node_count
        self.slice = FIRST_SLICE
        self.gained = 0  # Since the edges were last read out,
        self.read_at = 0  # which was at this much work.

    def settle(self, work: float) -> None:
        """Descend to a local optimum, starting where the relaxation was left."""
        until = self.subgraph.work + work
        nodes = np.append(self._strayed(), np.arange(self.node_count))
        while self._may_go_on(until):
            if self.descent.settle(view(nodes, np.int32), LARGEST_SLICE):
                until = 0
            nodes = nodes[:0]
            self._collect(until)

    def explore(self, work: float) -> None:
        until = self.subgraph.work + work
        nodes = self._strayed()
        while self._may_go_on(until):
            self.descent.explore(view(nodes, np.int32), self.slice)
            self.slice = min(2 * self.slice, LARGEST_SLICE)
            if self._collect(until):
                nodes = self._strayed()

    def _may_go_on(self, until: float) -> bool:
        self.best.tick()
        if self.options.seconds_left <= 0:
            self._offer()
            return False
        return self.subgraph.work < until and not self.best.proved

    def _collect(self, until: float) -> bool:
        """Offer what the last slices gained, unless reading it out would take longer than they."""
        self.gained += self.descent.gained
        worthwhile = self.read_at + WORK_TO_READ_AN_EDGE * len(self.edges)
        return self.subgraph.work >= min(until, worthwhile) and self._offer()

    def _offer(self) -> bool:
        if self.gained <= 0:
            return False
        self.gained, self.read_at = 0, self.subgraph.work
        edges = distinct(self.subgraph.edges())
        self.edges = edges[~among(edges, self.extra)]
        self.best.offer(self.edges, "search")
        return True

    def _strayed(self) -> NDArray[np.integer]:
        absent = ~np.isfinite(self.best.costs.weights.of(self.edges))
        strayed = self.edges[absent | ~among(self.edges, self.guide.relaxed)].ravel()
        return strayed if len(strayed) else np.arange(self.node_count)
