"""The cut relaxation on some edges and some sets, and its point and duals so far.

Orient an answer so that a spanning tree points away from a root. Then an arc enters every set that
lacks the root, which says all that the partition inequalities do, and a row at a time. Undirected
cuts add what parity or `edge_connectivity` calls for.
"""

import numpy as np

from nx_csdp._exact.first_order.separation import Separator
from nx_csdp._exact.first_order.sets import Sets, joined, singletons
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.work import Work
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.programme import NOW, Programme, list_arcs
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among, distinct

ITERATIONS = 100  # In one round.
# Edges for each node, beyond those with a value or no reduced cost: iterated on, and kept.
WORKING_EDGES, SPARE_EDGES = 1, 5
IDLE_ROUNDS = 2  # A set that has had no dual for so long goes.
MOST_MEMBERS = 100  # For each node, in all the sets. It keeps the memory linear.
RETURN = 0.15  # The share of the way back to its first that a scale goes in a round, in logarithms.
ENTRIES_BETWEEN_PAUSES = 10_000_000


class Relaxation:
    """The first rows are the degrees of `nodes`. Costs and duals are those beyond `Goal.base`.

    Costs may differ by orders of magnitude from place to place. So each row has its own `scale`,
    about how far its dual moves in a round, and all step sizes come from those.
    """

    def __init__(self, goal: Goal, answer: Edges, factor: Edges, near: Edges, work: Work) -> None:
        """It starts from the factor. The answer's edges always stay, so that there is a point."""
        self.goal, self.problem, self.work = goal, goal.problem, work
        self.count, self.nodes = self.problem.node_count, self.problem.weights.order
        self.rank = np.argsort(self.nodes)
        self.sets = singletons(self.nodes, directed=False)
        self.dual, self.idle = np.zeros((2, self.count))  # By row.
        self.price = 0.0  # Of the number of edges.
        self.edges, self.cost = NO_EDGES, np.zeros(0, dtype=np.int64)
        self.required = self.stays = np.zeros(0, dtype=bool)
        self.arcs = np.zeros(0)  # The point. Arc 2e enters the first end of edge e.
        self.scaled_cost = np.zeros(0)  # By edge: its reduced cost, in its own scale.
        self.add_edges(distinct(answer, factor, near))
        self.stays, self.arcs = (
            among(self.edges, answer),
            np.repeat(among(self.edges, factor) / 2, 2),
        )
        self.scale = self.first_scale = self._node_scales()

        # Where every cut needs 2, half of each edge either way meets every directed cut.
        root = None if self.problem.bridgeless else int(self.nodes[self.scale.argmin()])
        self.separator = Separator(self.problem, root, work)
        if root is not None:
            self._add_sets(singletons(self.nodes[self.nodes != root], directed=True))

    @property
    def x(self) -> Floats:
        return self.arcs[::2] + self.arcs[1::2]

    def add_edges(self, edges: Edges) -> None:
        """They must be new."""
        cost = self.goal.costs.of(edges) - self.goal.base.node[edges].sum(axis=1)
        self.edges, self.cost = np.vstack([self.edges, edges]), np.append(self.cost, cost)
        self.required = np.append(self.required, among(edges, self.problem.required))
        self.stays = np.append(self.stays, np.zeros(len(edges), dtype=bool))
        self.arcs = np.append(self.arcs, np.zeros(2 * len(edges)))
        self.scaled_cost = np.append(self.scaled_cost, np.zeros(len(edges)))
        self._programme: Programme | None = None

    def require(self, at: Integers) -> None:
        self.required, self._programme = self.required.copy(), None
        self.required[at] = True

    def separate(self) -> None:
        key = self.cost - self.dual[self.rank[self.edges]].sum(axis=1)
        key[self.required] = key.min()
        self._add_sets(self.separator.separate(self.edges, self.arcs, key, self.sets))

    def _add_sets(self, sets: Sets) -> None:
        self.sets, self._programme = joined(self.sets, sets), None
        self.dual, self.scale, self.idle, self.first_scale = (
            np.append(each, np.zeros(len(sets.size)))
            for each in (self.dual, self.scale, self.idle, self.first_scale)
        )

    def drop_unused(self) -> None:
        """Dear edges go, and idle sets; and of too many sets, those of least dual for a member."""
        at = np.flatnonzero(self._cheapest(SPARE_EDGES))
        at = at[np.argsort(self.rank[self.edges[at]].min(axis=1), kind="stable")]
        self.edges, self.cost, self.required = self.edges[at], self.cost[at], self.required[at]
        self.scaled_cost, self.stays = self.scaled_cost[at], self.stays[at]
        self.arcs = self.arcs.reshape(-1, 2)[at].ravel()

        size = self.sets.size
        self.idle = np.where((self.dual > 0) | (size == 1), 0, self.idle + 1)
        kept = self.idle < IDLE_ROUNDS
        order = np.argsort(np.where(size == 1, -np.inf, -self.dual / size), kind="stable")
        kept[order[np.cumsum((size * kept)[order]) > MOST_MEMBERS * self.count]] = False
        self.sets, self._programme = self.sets.where(kept), None
        self.first_scale = self.first_scale[kept]
        self.dual, self.scale, self.idle = self.dual[kept], self.scale[kept], self.idle[kept]
        self.work.charge(2000 + len(at) + 2 * len(kept) + len(self.sets.code) // 20)

    def _cheapest(self, spare: int) -> Mask:
        scaled_cost = np.where((self.x > 0) | self.stays, 0, self.scaled_cost)
        last = (
            min(int(np.count_nonzero(scaled_cost <= 0)) + spare * self.count, len(scaled_cost)) - 1
        )
        return scaled_cost <= np.partition(scaled_cost, last)[last]

    @property
    def programme(self) -> Programme:
        if self._programme is None:
            self.work.checkpoint()
            graph, terms = Adjacency(self.count, self.edges), self.sets.term_start
            start, size = np.zeros(len(terms) + 1, dtype=np.int64), 40 * len(self.edges)
            arcs = np.empty(0, dtype=np.int32)
            while size > len(arcs):
                arcs, inside = np.empty(size, dtype=np.int32), np.full(self.count, -1, np.int32)
                given = self.sets.code.data, terms.data, inside.data
                size = list_arcs(graph, *given, start.data, arcs.data)
            start = start[np.append(0, np.cumsum(self.sets.terms))]
            self._programme = Programme(start, arcs[:size], ~self.sets.directed, self.required)
            looked_at = len(self.sets.code) * len(self.edges) // self.count
            self.work.charge(1000 + len(self.edges) // 2, 2 * looked_at + size)
        return self._programme

    def spread(self, by_row: Floats) -> Floats:
        """What each arc gets from the rows that it is in."""
        by_arc = np.zeros(len(self.arcs))
        self.programme.spread(by_row.data, by_arc.data)
        self.work.charge(100, len(by_arc) + len(self.programme.arcs))
        return by_arc

    def _reduced_costs(self, dual: Floats) -> Floats:
        """By arc. A required edge's cost is left out, as it may dwarf what its arcs differ by."""
        return np.repeat(self.cost * ~self.required, 2) - self.spread(dual)

    def solve(self) -> None:
        """One round of iterations, on the edges that are likely to matter."""
        reduced = self._reduced_costs(self.dual)
        least = np.minimum(reduced[::2], reduced[1::2])
        self._scale_new_rows(least)
        scale = self.edge_scales()
        self.scaled_cost = least / scale
        working = self._cheapest(WORKING_EDGES)
        programme, of_arcs = self._restricted(working), np.repeat(working, 2)

        # Pock and Chambolle's step sizes, with more weight on the edges that are likely to move.
        arcs, x, scaled_cost = self.arcs[of_arcs], self.x[working], self.scaled_cost[working]
        weight = np.maximum(4 * np.minimum(x, 1 - x), 0.3 / (1 + 3 * np.abs(scaled_cost)))
        weight = np.repeat(np.clip(weight, 0.1, 1), 2)
        step, load = weight / np.repeat(scale[working], 2), self._add_up(programme, weight)
        primal = np.column_stack([arcs, arcs, step, reduced[of_arcs]])
        y = self.dual
        dual = np.column_stack([y, y, self.scale / load, y, *self._ranges()])
        self._iterate(programme, primal, dual)

        moved = self._add_up(programme, np.abs(primal[:, NOW] - arcs)) / load
        self._rescale(np.abs(dual[:, NOW] - y) / self.scale, moved)
        self.arcs[of_arcs], self.dual = primal[:, NOW], dual[:, NOW].copy()
        self.work.charge(4000 + len(self.arcs) + len(self.programme.arcs) // 10)

    def _rescale(self, by_dual: Floats, by_arcs: Floats) -> None:
        """Balance how far each row's dual has moved against how far its arcs have.

        A large scale slows the arcs, and so feeds itself unless it is drawn back to its first.
        """
        lead = np.clip((2 * by_dual + 0.01) / (by_arcs + 0.01), 0.1, 10)
        self.scale = self.scale * np.sqrt(lead) * (self.first_scale / self.scale) ** RETURN

    def _ranges(self) -> Floats:
        """Each row's least, most and kink."""
        problem, base, nodes = self.problem, self.goal.base, self.nodes
        least, most, kink = ranges = np.zeros((3, len(self.dual)))
        least[:], most[:] = self.sets.need, np.inf
        least[: self.count], most[: self.count] = problem.lower[nodes], problem.upper[nodes]
        kink[: self.count] = base.total - base.node[nodes]
        return ranges

    def _iterate(self, programme: Programme, primal: Floats, dual: Floats) -> None:
        count = None if self.problem.exact_degrees else self.problem.num_edges
        degrees = -1 if count is None else 2 * count
        given = primal.data, dual.data, self.count, degrees
        programme.price, stride = self.price, 1 + ENTRIES_BETWEEN_PAUSES // len(programme.arcs)
        for first in range(0, ITERATIONS, stride):
            self.work.checkpoint()
            before = programme.work
            programme.iterate(*given, first, min(first + stride, ITERATIONS), ITERATIONS - 1)
            self.work.charge(arcs=programme.work - before)
        self.price = programme.price

    def lowered(self, dual: Floats) -> Floats:
        """Duals with a bound no worse, under which no edge at all has a lower reduced cost."""
        least, most, kink = self._ranges()
        kink[: self.count] += self.price
        above = (dual > kink) & (least < most) | (most == np.inf)
        sides = np.where(above, least, most).astype(np.int64)
        room = np.where(above, dual - kink, 2.0**56)
        order, reduced = np.argsort(-self.scale, kind="stable"), self._reduced_costs(dual)
        # A row of several sets has some arcs more than once, which the kernel does not allow for.
        order, room = order[self.sets.terms[order] == 1], room * (self.sets.terms == 1)
        self.programme.lower(order.data, sides.data, room.data, reduced.data)
        self.work.charge(1000 + 2 * len(dual), 3 * len(self.programme.arcs))
        return dual - room

    def _add_up(self, programme: Programme, by_arc: Floats) -> Floats:
        by_row = np.zeros(len(self.dual))
        programme.add_up(by_arc.data, by_row.data)
        return by_row

    def _restricted(self, kept: Mask) -> Programme:
        start, arcs = np.asarray(self.programme.start), np.asarray(self.programme.arcs)
        of_arcs = np.repeat(kept, 2)
        at, number = np.flatnonzero(of_arcs[arcs]), np.cumsum(of_arcs, dtype=np.int32) - 1
        return Programme(
            np.searchsorted(at, start), number[arcs[at]], ~self.sets.directed, self.required[kept]
        )

    def edge_scales(self) -> Floats:
        scale = self.spread(self.scale)
        return np.maximum(scale[::2], scale[1::2])

    def _scale_new_rows(self, reduced: Floats) -> None:
        """How far a dual can rise before an arc that is not yet full comes into its set."""
        new = self.scale == 0
        if new.any():
            reach = np.repeat(np.maximum(reduced, 0) + self.edge_scales() / 5, 2)
            full = np.repeat(self.x > 0.99, 2)
            start, arcs = np.asarray(self.programme.start), np.asarray(self.programme.arcs)
            reach = np.minimum.reduceat(np.where(full, np.inf, reach)[arcs], start[:-1])
            self.scale[new] = np.where(reach < np.inf, reach, np.median(self.scale[~new]))[new]
            self.first_scale[new] = self.scale[new]

    def _node_scales(self) -> Floats:
        """From the geometric mean of the reduced costs at each, or at all where it has none."""
        size = np.abs(self.cost)
        known = (size > self.goal.size / 2**40) & ~self.required
        logs, ends = np.log(size[known]), self.rank[self.edges[known]].ravel()
        usual = np.median(logs) if len(logs) else np.log(self.goal.size)
        total = np.bincount(ends, np.repeat(logs, 2), self.count) + usual / 100
        return 0.3 * np.exp(total / (np.bincount(ends, minlength=self.count) + 1 / 100))
