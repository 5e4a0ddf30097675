"""The sparse core: the edges that the blossom algorithm has been shown so far."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.blossom.matcher import Matcher
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, degrees_of, distinct, pair_up
from nx_csdp._problem.limits import ensure_room

# With two spare edges always chosen, one is no pivot, and speaks for all that are not yet added.
SPARE_DUMMY_EDGES = 2


class Duals(NamedTuple):
    """An edge outside the core has slack ``cost - potential[u] - potential[v] + refund``."""

    potential: Integers
    position: Integers
    gaps: Integers


class Start(NamedTuple):
    """A guess at the duals, and the first edges of a core. Nodes are named by rank."""

    potential: Integers
    neutral: int  # The potential of a node that is held by neither end of its range.
    edges: Edges
    cost: Integers
    taken: int = 0  # So many of the edges, from the first, are guessed to be in the factor.


class Core:
    """A node with a range has parallel edges of cost 0 to the dummy, one for each unused degree.

    They are added only as the node's edges in the core could make use of them. The work names
    nodes by rank. What is read afterwards does not: `demand`, `edges`, `obstruction`, `duals`,
    `chosen` and `certificate`.
    """

    def __init__(self, ranked: Ranked, start: Start) -> None:
        potential, neutral, edges, cost, taken = start
        self.ranked, self.guess, self.taken = ranked, (potential, neutral), taken
        self.demand, demand = ranked.by_node, ranked.demand
        self.dummy = ranked.count
        above_lower = (
            0 if demand.num_edges is None else 2 * demand.num_edges - int(demand.lower.sum())
        )
        lacking = demand.lower - degrees_of(edges[:taken], self.dummy)
        self.matcher = Matcher(np.append(potential, -neutral), np.append(lacking, -above_lower))
        self.ends = NO_EDGES  # In the matcher's order, with those to the dummy.
        self.known = demand.required  # The core's real edges and the required ones.
        self.room = demand.lower  # The degree that each node's dummy edges let it reach.
        self.held = np.zeros(self.dummy, dtype=np.int64)
        self.add(edges, cost, taken)
        self.unmet_at_first = self.matcher.unmet()

    def afresh(self) -> "Core":
        """The same edges, under the first guess at the duals."""
        edges = self.known[len(self.demand.required) :]
        return Core(self.ranked, Start(*self.guess, edges, self.ranked.cost_of(edges), self.taken))

    def add(self, edges: Edges, cost: Integers, taken: int = 0) -> None:
        self.held += degrees_of(edges, self.dummy)
        usable = np.maximum(self.held, self.ranked.demand.lower) + SPARE_DUMMY_EDGES
        room = np.minimum(self.ranked.demand.upper, usable)
        nodes = np.repeat(np.arange(self.dummy), room - self.room)
        self.room = room
        ensure_room(self.dummy, len(self.ends) + len(edges) + len(nodes))
        self.known = np.concatenate([self.known, edges])
        spare = pair_up(nodes, np.full(len(nodes), self.dummy))
        # Tied edges are flipped as they come, and the taken ones should be the last to go.
        added = np.concatenate([edges[taken:], spare, edges[:taken]])
        cost = np.concatenate([cost[taken:], 0 * nodes, cost[:taken]])
        self.matcher.add_edges(added, cost, np.arange(len(added)) >= len(edges) - taken)
        self.ends = self.matcher.edges()

    def solve(self) -> bool:
        """Return False if the core holds no factor."""
        solved = self.matcher.meet_degrees()
        self.degrees_met = solved
        if solved and self.demand.num_edges is not None:
            solved = self.matcher.meet_dummy_degree()
        self.node_dual, position, self.blossoms = self.matcher.duals()
        self.position = position.astype(np.int64)
        return solved

    @property
    def edges(self) -> Edges:
        """The core's edges, with those to the dummy."""
        return np.append(self.ranked.node, np.int32(self.dummy))[self.ends]

    def obstruction(self) -> tuple[NDArray[np.int8], NDArray[np.int32]]:
        """Each node's label and outermost blossom, where `solve` has failed."""
        label, blossom = self.matcher.obstruction()
        return label[self.ranked.rank], blossom[self.ranked.rank]

    def duals_by_rank(self) -> Duals:
        start, stop, dual, _ = self.blossoms.T
        around, spanning = np.zeros((2, self.dummy + 1), dtype=np.int64)
        np.add.at(around, start, dual)
        spanning[:] = around
        np.subtract.at(around, stop, dual)
        np.subtract.at(spanning, stop - 1, dual)
        potential = self.node_dual[:-1] + np.cumsum(around)[self.position]
        return Duals(potential, self.position, 2 * np.cumsum(spanning)[:-2])

    def duals(self) -> Duals:
        potential, position, gaps = self.duals_by_rank()
        return Duals(potential[self.ranked.rank], position[self.ranked.rank], gaps)

    def chosen(self) -> Edges:
        """The chosen real edges and the required ones."""
        chosen, node = self.ends.compress(self.matcher.chosen(), axis=0), self.ranked.node
        return distinct(node[chosen[chosen[:, 1] != self.dummy]], self.demand.required)

    def certificate(self, scale: float) -> Certificate:
        arc, node, rank = self.blossoms[:, 3], self.ranked.node, self.ranked.rank
        near, far = self.ends.ravel()[arc], self.ends.ravel()[arc ^ 1]
        step = np.where(self.matcher.chosen()[arc >> 1], DEGREE_UP, DEGREE_DOWN)
        beyond = np.where(far == self.dummy, step, node.take(far, mode="clip"))
        return Certificate(
            edges=self.chosen(),
            scale=scale,
            node_dual=self.node_dual[rank],
            count_dual=int(self.node_dual[-1]),
            position=self.position[rank],
            blossoms=np.column_stack([self.blossoms[:, :3], node[near], beyond]),
        )
