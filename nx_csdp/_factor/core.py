"""The sparse core: the edges that the blossom algorithm has been shown so far."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._factor.demand import Demand
from nx_csdp._kernels.blossom.matcher import Matcher
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, degrees_of, distinct, keys, pair_up
from nx_csdp._problem.limits import ensure_room

# With two spare edges always chosen, one is no pivot, and speaks for all that are not yet added.
SPARE_GROUND_EDGES = 2


class Duals(NamedTuple):
    """An edge outside the core has slack ``cost - potential[u] - potential[v] + refund``."""

    potential: Integers
    position: Integers
    gaps: Integers


class Core:
    """A node with a range has parallel edges of cost 0 to the ground, one for each unused degree.

    They are added only as the node's edges in the core could make use of them. The matcher knows
    each node by its rank in ``order``, so that neighbours lie close in memory.
    """

    def __init__(self, demand: Demand, order: Integers, potential: Integers, neutral: int) -> None:
        self.demand = demand
        self.ground = len(potential)
        self.rank = np.append(np.argsort(order), self.ground).astype(np.int32)
        above_lower = (
            0 if demand.num_edges is None else 2 * demand.num_edges - int(demand.lower.sum())
        )
        self.matcher = Matcher(
            np.append(potential[order], -neutral), np.append(demand.lower[order], -above_lower)
        )
        self.edges = NO_EDGES  # In the matcher's order, with those to the ground.
        self.known = demand.required  # The core's real edges and the required ones.
        self.room = demand.lower  # The degree that each node's ground edges let it reach.
        self.held = np.zeros(self.ground, dtype=np.int64)

    def add(self, edges: Edges, cost: Integers) -> None:
        self.held += degrees_of(edges, self.ground)
        usable = np.maximum(self.held, self.demand.lower) + SPARE_GROUND_EDGES
        room = np.minimum(self.demand.upper, usable)
        nodes = np.repeat(np.arange(self.ground), room - self.room)
        self.room = room
        ensure_room(self.ground, len(self.edges) + len(edges) + len(nodes))
        self.known = np.concatenate([self.known, edges])
        added = np.concatenate([edges, pair_up(nodes, np.full(len(nodes), self.ground))])
        order = np.argsort(keys(self.rank[added]))
        added, cost = added.take(order, axis=0), np.append(cost, 0 * nodes)[order]
        self.edges = np.concatenate([self.edges, added])
        self.matcher.add_edges(self.rank[added], cost, added[:, 1] == self.ground)

    def solve(self) -> bool:
        """Return False if the core holds no factor."""
        solved = self.matcher.meet_degrees()
        self.degrees_met = solved
        if solved and self.demand.num_edges is not None:
            solved = self.matcher.meet_ground_degree()
        node_dual, position, self.blossoms = self.matcher.duals()
        self.node_dual, self.position = node_dual[self.rank], position[self.rank[:-1]]
        return solved

    def obstruction(self) -> tuple[NDArray[np.int8], NDArray[np.int32]]:
        """Each node's label and outermost blossom, where `solve` has failed."""
        label, blossom = self.matcher.obstruction()
        return label[self.rank[:-1]], blossom[self.rank[:-1]]

    def duals(self) -> Duals:
        start, stop, dual, _ = self.blossoms.T
        around, spanning = np.zeros((2, self.ground + 1), dtype=np.int64)
        np.add.at(around, start, dual)
        spanning[:] = around
        np.subtract.at(around, stop, dual)
        np.subtract.at(spanning, stop - 1, dual)
        potential = self.node_dual[:-1] + np.cumsum(around)[self.position]
        return Duals(potential, self.position.astype(np.int64), 2 * np.cumsum(spanning)[:-2])

    def chosen(self) -> Edges:
        """The chosen real edges and the required ones."""
        real = self.matcher.chosen() & (self.edges[:, 1] != self.ground)
        return distinct(self.edges[real], self.demand.required)

    def certificate(self, scale: float) -> Certificate:
        arc = self.blossoms[:, 3]
        near, far = self.edges.ravel()[arc], self.edges.ravel()[arc ^ 1]
        step = np.where(self.matcher.chosen()[arc >> 1], DEGREE_UP, DEGREE_DOWN)
        pivots = np.stack([near, np.where(far == self.ground, step, far)], axis=1)
        return Certificate(
            edges=self.chosen(),
            scale=scale,
            node_dual=self.node_dual[:-1],
            count_dual=int(self.node_dual[-1]),
            position=self.position.astype(np.int64),
            blossoms=np.concatenate([self.blossoms[:, :3], pivots], axis=1),
        )
