"""The sparse core: the edges that the blossom algorithm has been shown so far."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.blossom.matcher import Matcher
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, degrees_of, distinct, pair_up
from nx_csdp._problem.limits import ensure_room

# A node with a range keeps two dummy edges more than its core edges could free. At least one of
# them is then chosen and is no blossom's pivot, so its slack stands for every dummy edge not yet
# added.
SPARE_DUMMY_EDGES = 2


class FactorDuals(NamedTuple):
    """An edge outside the core has slack ``cost - potential[u] - potential[v] + set_dual``."""

    potential: Integers
    position: Integers
    gaps: Integers


class Start(NamedTuple):
    """A guess at the duals, and the first edges of a core. Nodes are named by rank."""

    potential: Integers
    neutral: int  # The potential of a node that is held by neither end of its range.
    edges: Edges
    cost: Integers
    taken: int = 0  # edges[:taken] are guessed to be in the factor.


class Core:
    """The edges shown to the matcher so far, and the matcher's solution on them.

    A node with a range has parallel edges of cost 0 to the dummy, one for each unused degree. They
    are added only as the node's edges in the core could make use of them.

    Internally nodes are named by rank. `demand`, `edges`, `obstruction`, `chosen` and `certificate`
    use the problem's own node numbers.
    """

    def __init__(self, ranked: Ranked, start: Start) -> None:
        potential, neutral, edges, cost, taken = start
        self.ranked, self.guess, self.taken = ranked, (potential, neutral), taken
        self.demand, demand = ranked.by_node, ranked.demand
        self.dummy = ranked.count
        above_lower = (
            0 if demand.num_edges is None else 2 * demand.num_edges - int(demand.lower.sum())
        )
        lacking = demand.lower - degrees_of(edges[:taken], self.dummy) if taken else demand.lower
        self.matcher = Matcher(potential, lacking, of_dummy=(-neutral, -above_lower))
        self.ends = NO_EDGES  # In the matcher's order, with those to the dummy.
        self.known = demand.required  # The core's real edges and the required ones.
        self.room = demand.lower  # The degree that each node's dummy edges let it reach.
        self.held = np.zeros(self.dummy, dtype=np.int64)
        self.add(edges, cost, taken)
        self.unmet_at_first = self.matcher.unmet()

    def afresh(self) -> "Core":
        """Return a new core with the same edges, under the first guess at the duals."""
        edges = self.known[len(self.demand.required) :]
        return Core(self.ranked, Start(*self.guess, edges, self.ranked.cost_of(edges), self.taken))

    def add(self, edges: Edges, cost: Integers, taken: int = 0) -> None:
        spare = self._spare_edges(edges)
        ensure_room(self.dummy, len(self.ends) + len(edges) + len(spare))
        self.known = np.concatenate([self.known, edges])
        if taken or len(spare):
            # Tied edges are flipped as they come, and the taken ones should be the last to go.
            edges = np.concatenate([edges[taken:], spare, edges[:taken]])
            cost = np.concatenate([cost[taken:], np.zeros(len(spare), np.int64), cost[:taken]])
        self.matcher.add_edges(edges, cost, chosen=len(spare) + taken)
        self.ends = self.matcher.edges()

    def _spare_edges(self, edges: Edges) -> Edges:
        """Return the further edges to the dummy that adding ``edges`` calls for."""
        lower, upper, _, _ = self.ranked.demand
        if not np.count_nonzero(upper - self.room):
            return NO_EDGES
        self.held += degrees_of(edges, self.dummy)
        room = np.minimum(upper, np.maximum(self.held, lower) + SPARE_DUMMY_EDGES)
        nodes, self.room = np.arange(self.dummy).repeat(room - self.room), room
        return pair_up(nodes, self.dummy)

    def solve(self) -> bool:
        """Return False if the core holds no factor."""
        solved = self.matcher.meet_degrees()
        self.degrees_met = solved
        if solved and self.demand.num_edges is not None:
            solved = self.matcher.meet_dummy_degree()
        self.node_dual, self.position, self.blossoms = self.matcher.duals()
        return solved

    @property
    def edges(self) -> Edges:
        """The core's edges, with those to the dummy."""
        return np.append(self.ranked.node, np.int32(self.dummy))[self.ends]

    def obstruction(self) -> tuple[NDArray[np.int8], NDArray[np.int32]]:
        """Each node's label and outermost blossom, where `solve` has failed."""
        label, blossom = self.matcher.obstruction()
        return label[self.ranked.rank], blossom[self.ranked.rank]

    def duals_by_rank(self) -> FactorDuals:
        return duals_of(self.node_dual[:-1], self.position, self.blossoms)

    def chosen(self) -> Edges:
        """The chosen real edges and the required ones."""
        chosen = self.ends.compress(self.matcher.chosen(), axis=0)
        if len(self.ends) > len(self.known) - len(self.demand.required):
            chosen = chosen.compress(chosen[:, 1] != self.dummy, axis=0)
        return distinct(self.ranked.node.take(chosen), self.demand.required)

    def certificate(self, scale: float) -> Certificate:
        return Certificate(
            edges=self.chosen(),
            scale=scale,
            node_dual=self.node_dual.take(self.ranked.rank),
            count_dual=int(self.node_dual[-1]),
            position=self.position.take(self.ranked.rank),
            blossoms=self._listed_blossoms(),
        )

    def _listed_blossoms(self) -> Integers:
        listed = np.empty((len(self.blossoms), 5), np.int64)
        if len(listed):
            arc, node, end = self.blossoms[:, 3], self.ranked.node, self.ends.ravel()
            far, step = (
                end[arc ^ 1],
                np.where(self.matcher.chosen()[arc >> 1], DEGREE_UP, DEGREE_DOWN),
            )
            listed[:, :3], listed[:, 3] = self.blossoms[:, :3], node[end[arc]]
            listed[:, 4] = np.where(far == self.dummy, step, node.take(far, mode="clip"))
        return listed


def duals_of(node_dual: Integers, position: Integers, blossoms: Integers) -> FactorDuals:
    """Convert node and blossom duals to the form that a scan takes.

    Each row of ``blossoms`` begins with the start and stop of its positions, and its dual.
    """
    around, spanning = (covering(blossoms, len(position), ahead) for ahead in (0, 1))
    return FactorDuals(node_dual + around[position], position, 2 * spanning[:-2])


def covering(blossoms: Integers, count: int, ahead: int) -> Integers:
    """For each position i, the sum of the duals of the blossoms that hold i and i + ``ahead``."""
    steps = np.zeros(count + 1, dtype=np.int64)
    np.add.at(steps, blossoms[:, 0], blossoms[:, 2])
    np.subtract.at(steps, blossoms[:, 1] - ahead, blossoms[:, 2])
    return steps.cumsum()
