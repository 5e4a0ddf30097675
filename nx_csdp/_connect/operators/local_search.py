"""The operators that change one subgraph by small moves: descent, kicks and repairs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._connect.candidates import Neighbourhood
from nx_csdp._connect.moves import LOOKS_IN_UNIT, Encoding
from nx_csdp._connect.search import Search, Steps
from nx_csdp._kernels.buffers import view
from nx_csdp._problem.edges import Edges, Mask, among

WORK_TO_READ_AN_EDGE = 20  # Measured: copying an edge out of a kernel and offering it.
# Repairs that stick with at most KNOT absent edges are caught in one place, which a random shake
# may free. A graph gets one shake per NODES_FOR_SHAKE nodes, as the SAT solver is quick on a small
# one.
KNOT, NODES_FOR_SHAKE = 3, 20
# Measured: kicks at a changed edge stop gaining after the work that this many nodes would get.
NODES_NEAR_AN_EDGE = 100


def descend(search: Search) -> Steps:
    """Descend to a local optimum from each new start, and then from the best answer."""
    while search.starts:
        local = LocalSearch(search, search.starts.pop(0))
        yield from local.settle()
        search.founders.append(local.edges)
    if search.best.start is not None and search.best.start is not search.settled:
        yield from LocalSearch(search, search.best.start).settle()


def kick(search: Search) -> Steps:
    """Iterated local search, while it gains. With no answer yet, repair the absent edges."""
    best, effort = search.best, search.effort
    if best.edges is None and best.penalised is not None:
        yield from LocalSearch(search, best.penalised, search.wide_neighbourhood).repair()
    elif best.edges is not None and effort.left_for_operators > 0:
        local, before = LocalSearch(search, best.edges), None
        until = effort.operators.spent + min(effort.left_for_operators, effort.usual_work)
        while best.edges is not before and (work := until - effort.operators.spent) > 0:
            before = best.edges
            yield from local.explore(min(work, search.params.kicking_patience * effort.nodes))


def repair_briefly(search: Search) -> Steps:
    """Seek a first answer before any bound, for as long as absent edges go quickly."""
    if search.best.edges is None and search.best.penalised is not None:
        local = LocalSearch(search, search.best.penalised, search.wide_neighbourhood)
        yield from local.lose_absent_edges(search.params.first_repairing_patience * local.nodes)


def smooth(search: Search) -> Steps:
    """Kick only where the best answer differs from an ``initial`` that fell short of the request.

    The rest of an earlier answer has been searched already, so kicks there would gain little.
    """
    edges, hint, effort = search.best.edges, search.options.initial, search.effort
    if edges is None or hint is None or effort.is_start or search.problem.is_met_by(hint):
        return
    # With more new edges than this, they lie everywhere, and the usual operators do as well.
    if 0 < (new := int(np.count_nonzero(~among(edges, hint)))) <= effort.nodes / 10:
        work = search.params.kicking_patience * min(NODES_NEAR_AN_EDGE * new, effort.nodes_paid)
        yield from LocalSearch(search, edges, searched=hint).explore(work)


def strayed(search: Search, edges: Edges) -> NDArray[np.integer]:
    """The nodes at which to try moves: the ends of those ``edges`` that the relaxation lacks.

    An edge's ends are repeated in proportion to its reduced cost, as one needless long edge can
    cost more than a whole cluster.
    """
    potential, _, relaxed = search.neighbourhood
    edges = edges[~among(edges, relaxed)]
    if not len(edges):
        return np.arange(len(potential))
    reduced = search.costs.of(edges) - potential[edges].sum(axis=1)
    excess = np.maximum(reduced - np.median(reduced), 1.0)
    return np.repeat(edges, 1 + (excess / excess.mean()).astype(np.int64), axis=0).ravel()


class LocalSearch:
    """Improves ``edges``, which meet the request except that some may be absent from the graph."""

    def __init__(
        self,
        search: Search,
        edges: Edges,
        neighbourhood: Neighbourhood | None = None,
        searched: Edges | None = None,
    ) -> None:
        """If ``searched`` is given, moves are tried only at the edges that are not among those."""
        self.searched = searched
        self.search, self.edges, self.nodes = search, edges, search.problem.node_count
        self.params = search.params
        neighbourhood = neighbourhood or search.neighbourhood
        self.encoding = Encoding(search.problem, search.costs, neighbourhood, edges)
        self.subgraph = self.encoding.encode(edges)
        self.descent = self.encoding.descent(self.subgraph, self.params.longest_chain)
        self.descent.restart(search.seed())
        self.focus: Any = None  # Caches `_focus` until the edges change.

    def settle(self) -> Steps:
        """Descend to a local optimum, starting where the edges differ from the relaxation's."""
        # Repairs remove absent edges sooner than a descent does, so with those it gets a tenth.
        for_node = self.params.settling_work / (10 if self.absent().any() else 1)
        work = min(for_node * self.nodes, self.search.effort.most_for_descent)
        self.descent.wake(view(np.append(self._focus(), np.arange(self.nodes)), np.int32))
        yield from self._slices(self.descent.settle, work)

    def explore(self, work: float) -> Steps:
        """Kick and descend in turn. If there is no answer, only repair, and stop at the first."""
        best = self.search.best
        only_repairs = best.edges is None

        def step(looks: int) -> bool:
            return self.descent.explore(self._focus(), looks, only_repairs)

        # Repairs can lose track of an absent edge. Then the edges are read anew.
        while work > 0 and not self.search.is_over:
            for spent in self._slices(step, work):
                work -= spent
                yield spent
                if only_repairs and best.edges is not None:
                    return
            work, self.focus = work - WORK_TO_READ_AN_EDGE * len(self.edges), None

    def lose_absent_edges(self, patience: float) -> Steps:
        """Explore until ``patience`` units of work have removed no absent edge."""
        before = math.inf
        while 0 < (absent := int(self.absent().sum())) < before:
            yield from self.explore(patience)
            before = absent

    def repair(self) -> Steps:
        """Explore while that removes absent edges, and then shake the ends of the last few."""
        work = self.params.repairing_patience * min(2 * self.search.effort.nodes_paid, self.nodes)
        yield from self.lose_absent_edges(work)
        shakes = min(self.nodes // NODES_FOR_SHAKE, self.params.most_shakes)
        for _ in range(shakes if self.absent().sum() <= KNOT else 0):
            if self.absent().any() and self.search.best.edges is None:
                for node in self.encoding.rank[self.edges[self.absent()][0]].tolist():
                    self.descent.shake(node)
                self._offer()
                yield from self.explore(work / 10)

    def absent(self) -> Mask:
        return ~np.isfinite(self.search.costs.weights.of(self.edges))

    def _slices(self, step: Callable[[int], bool], work: float) -> Steps:
        """Call ``step`` with growing amounts of work, until it returns True or ``work`` is spent.

        Improved edges are copied out only after the kernel has done four times the work of a copy.
        """
        reading = WORK_TO_READ_AN_EDGE * len(self.edges)
        length, unread = 2 * reading, 0
        try:
            while work > 0 and not self.search.is_over:
                before = self.subgraph.work
                length = min(2 * length, int(min(work, self.params.slice_work)) + 1)
                done = step(length * LOOKS_IN_UNIT)
                spent = 1 + (self.subgraph.work - before) // LOOKS_IN_UNIT
                work, unread = 0 if done else work - spent, unread + spent
                if (unread >= 4 * reading or work <= 0) and self._offer():
                    unread = 0
                yield spent
        finally:
            self._offer()
        if self.search.best.start is self.edges:
            self.search.settled = self.edges

    def _offer(self) -> bool:
        """Offer the kernel's subgraph if it has changed; return whether it has."""
        if not self.descent.changed:
            return False
        self.descent.changed, self.edges = False, self.encoding.decode(self.subgraph)
        self.search.best.offer(self.edges, "local search")
        self.focus = None
        return True

    def _focus(self) -> Any:
        """The nodes at which to try moves: the ends of absent or unsearched edges, or `strayed`."""
        if self.focus is None:
            urgent = self.edges[self.absent()]
            if not len(urgent) and self.searched is not None:
                urgent = self.edges[~among(self.edges, self.searched)]
            nodes = urgent if len(urgent) else strayed(self.search, self.edges)
            self.focus = view(self.encoding.rank[nodes], np.int32)
        return self.focus
