"""A solution of the linear programme, as a graph."""

import numpy as np

from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._lp.goal import Hint
from nx_csdp._lp.model import Model, Outcome
from nx_csdp._lp.rows import Batch
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask

# A value within EPSILON of a whole number is whole. A cut must be violated by VIOLATION to be kept.
EPSILON, VIOLATION = 1e-6, 2e-3


def distance_to_whole(x: Floats) -> Floats:
    return np.abs(x - np.rint(x))


def is_whole(x: Floats) -> bool:
    return bool(distance_to_whole(x).max(initial=0) <= EPSILON)


class Point:
    """A fractional solution, which the separators of one round share.

    `edges` are those with a positive value, and `x` holds those values.
    """

    def __init__(self, model: Model, outcome: Outcome) -> None:
        assert outcome.x is not None
        self.model, self.outcome = model, outcome
        self.variables, self.work = model.variables, model.work
        self.count, self.by_variable = self.variables.count, outcome.x
        support = np.flatnonzero(outcome.x[model.first_edge :] > EPSILON)
        self.edges, self.x = model.edges[support], outcome.x[model.first_edge + support]
        # Arc 2e enters the first end of edge e. If edges have no arcs, each way has all the value.
        self.arcs = np.repeat(self.x, 2)
        if model.has_arcs and outcome.arcs is not None:
            self.arcs = outcome.arcs[support].ravel()
        self.degree, self.edge_count = outcome.x[: self.count], outcome.x[self.count]
        self.kept = outcome.x[self.variables.kept]  # By the caller's node, as are the roots.
        self.effort = 0  # The number of shrunk graphs in which to look for combs.

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.count, self.edges)

    @property
    def surplus(self) -> float:
        """The number of edges beyond a spanning tree's."""
        return self.edge_count - self.count + 1

    @cached_property
    def roots(self) -> Floats:
        if self.variables.has_roots:
            return self.by_variable[self.variables.roots]
        return (np.arange(len(self.kept)) == self.variables.root).astype(float)

    @cached_property
    def between_nodes(self) -> tuple[Edges, Floats, Floats]:
        """`edges`, `x` and `arcs` on the caller's nodes.

        A directed graph's two ends of a node become one, and the link between them is left out.
        """
        nodes = self.edges % (self.variables.node_count or self.count)
        is_own = nodes[:, 0] != nodes[:, 1]
        return nodes[is_own], self.x[is_own], self.arcs[np.repeat(is_own, 2)]

    @cached_property
    def entering(self) -> Floats:
        """By node: the sum of the arcs into it."""
        nodes, _, arcs = self.between_nodes
        return np.bincount(nodes.ravel(), arcs, len(self.kept)).astype(float)

    @cached_property
    def usage(self) -> Floats:
        """By node: how far it is kept, from 0 to 1.

        That is y, except for an optional node with a prize of 0. Its y may be 0 although it has
        edges, so it is judged by those edges. Under limits it is always y.
        """
        if self.variables.limits is not None:
            return self.kept
        by_edges = np.clip(self.entering / self.variables.need + self.roots, 0, 1)
        is_free = (self.model.goal.prize == 0) & self.variables.may_leave[: len(self.kept)]
        return np.where(is_free, by_edges, self.kept)

    def is_cheap(self, more: int) -> Mask:
        """By edge of the pool: is it among those of least reduced cost?

        Those are ``more`` edges beyond the number in the point, and any that tie with the last.
        """
        reduced, last = self.outcome.reduced[self.model.first_edge :], len(self.x) + more
        if last >= len(reduced):
            return np.ones(len(reduced), dtype=bool)
        return reduced <= np.partition(reduced, last)[last]

    def report(self, stage: str, is_exact: bool) -> None:
        """Offer the point as an answer if it is whole, and as a hint for choosing nodes."""
        goal = self.model.goal
        if is_exact and is_whole(self.x):
            goal.offer(self.edges, stage, self.kept > 0.5)
        if self.variables.has_optional:
            is_own = np.diff(self.edges % len(self.kept))[:, 0] != 0
            goal.hint = Hint(self.edges[is_own], self.x[is_own], self.usage)

    def values(self, batch: Batch, cuts: Integers) -> Floats:
        """The left-hand sides of some cuts."""
        values, before = np.empty(len(cuts)), self.terms.work
        point = self.x.data, self.arcs.data, self.degree.data, self.edge_count
        self.terms.evaluate(batch.code.data, batch.start.data, cuts.data, *point, values.data)
        self.work.charge(200, 2 * (self.terms.work - before))
        if self.variables.has_optional:
            row, variable, value = batch.node_entries(self.variables, cuts)
            values += np.bincount(row, value * self.by_variable[variable], len(cuts))
            self.work.charge(500 + len(row) // 5)
        return values

    @cached_property
    def recalled(self) -> tuple[Integers, Floats]:
        """The numbers and slacks of the stored cuts that most recently had a dual.

        They are at most 1000 + 5 n cuts, with under 2 ** 20 integers in their codes.
        """
        store = self.model.rows
        old = np.argsort(-store.used[: store.count], kind="stable")[: 1000 + 5 * self.count]
        old = old[np.cumsum(store.start[old + 1] - store.start[old]) < 1 << 20]
        self.work.charge(3000 + store.count // 2)
        return old, self.values(store.batch, old) - store.least[old]
