"""The one linear programme behind every connected request, and the exact bound of any duals.

Its variables, which `variables.py` numbers, are::

    d[v]   the degree of v                       y[v]   1 if v is kept
    m      the number of edges                   r[v]   1 if v is the root of its component
    x[e]   1 if the edge e is chosen

and the programme is::

    minimise    sum of cost[e] x[e]  -  sum of prize[v] y[v]  +  a constant

    subject to  sum of x[e] over the edges at v  =  d[v]        for each v     (dual `node`)
                sum of d[v]                      =  2 m                        (dual `total`)
                the terms of a cut              >=  its least   for each cut   (duals `of_cuts`)
                a sum of amounts times x or y   is in its range for each sum   (`multipliers`)

                lower[v] y[v] <= d[v] <= upper[v] y[v]                         (the *ties*)
                some node is kept, there are at most `max_components` roots,
                and on a path m = sum of y[v] - 1

                each variable lies within its range in the `Box`

A node's prize is its penalty less the cost of keeping it. Without optional nodes every y is 1,
and y, r and the ties drop out. An unconnected request has no r, and no cut that joins a set to the
rest. `limit_rows.py` writes out the rows of the limits on sums, with their penalties.

Where one edge is enough to join a set to the rest, x[e] may be the sum of two arcs. A spanning
forest is then oriented away from the roots, and a cut can ask for an arc *into* its set, which is
much stronger. If some best answer is itself a forest, a single node's cut is an equation. If every
answer is an arborescence, an edge has only the arc in its own direction.

The bound is Lagrangian. Duals on the first four kinds of row leave each variable a reduced cost,
and the least of those costs within the ties and the box is found exactly, in integers. So a bound
holds however inexact the duals are. A `Model` holds only a *pool* of edges: `pricing.py` accounts
for the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import exact_sum
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._kernels.optional.moats import add_climbs
from nx_csdp._lp.goal import Goal
from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, LimitRows, Multipliers
from nx_csdp._lp.rows import Code, Rows
from nx_csdp._lp.variables import NO_NUMBERS
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among, distinct
from nx_csdp._problem.sums import NO_LIMITS, Addends

UNLIMITED = 1 << 40  # The upper end of a cut's range, unless a branch has capped the cut.
# A node's dual, and the sum of the cuts' duals, stay within this. Then all sums fit 64 bits.
LARGEST_DUAL = 2.0**57


class Moats(NamedTuple):
    """The duals of nested rooted cuts (see `separators/rooted.py`), as heights on nodes.

    For each h, the members of a moat that are higher than h are the set of one cut. The keeper of
    all these cuts is the moat's first member, which is its highest.
    """

    members: Code
    start: Integers  # By moat: where its members start; last, where all end.
    heights: Integers  # By member.

    def around(self, node_count: int) -> Integers:
        """By node: the sum of its heights."""
        total = np.zeros(node_count, dtype=np.int64)
        np.add.at(total, self.members, self.heights)
        return total


class Duals(NamedTuple):
    node: Integers
    total: int
    rows: Rows
    cuts: Integers = NO_NUMBERS  # Their numbers in `rows`.
    of_cuts: Integers = NO_NUMBERS  # Negative only for an equation, or a cut that a branch capped.
    # A ray is priced with every cost at 0, so a positive bound proves that there is no answer.
    is_ray: bool = False
    root: int = -1  # A node that every answer keeps, and that is in no rooted cut's set.
    moats: Moats | None = None
    multipliers: Multipliers = NO_MULTIPLIERS

    def sums(self) -> Sums:
        return self.rows.sums(self.cuts, self.of_cuts)


class Box(NamedTuple):
    """The answers that a branch allows."""

    low: Integers  # By variable.
    high: Integers
    # By number of a cut that was branched on: the range of its left-hand side.
    ranges: dict[int, tuple[int, int]]

    def copy(self) -> "Box":
        return Box(self.low.copy(), self.high.copy(), dict(self.ranges))


class Outcome(NamedTuple):
    """The result of solving the programme within a `Box`."""

    bound: float  # On the answers in the box that use only the pool's edges; infinite if none.
    duals: Duals
    reduced: Integers  # By variable.
    x: Floats | None = None  # By variable. None if the solver has reached no point.
    arcs: Floats | None = None  # By edge, two columns. An arc enters the end in its column.
    final: bool = True  # False if the solver has taken in more edges since.


class Model:
    def __init__(self, goal: Goal, rows: Rows | None = None) -> None:
        self.goal, self.variables, self.work = goal, goal.variables, goal.work
        self.rows = rows or Rows(self.variables.count)
        self.first_edge = self.variables.first_edge
        self.has_arcs = self.variables.has_optional and self.variables.need == 1
        self.root = self.variables.root
        self.edges, self.cost = NO_EDGES, NO_NUMBERS
        self.limits = self.variables.limits or NO_LIMITS
        self.box = Box(*self.variables.ranges(), {})

    @property
    def complete(self) -> bool:
        """Does the pool hold every edge that is not yet ruled out?"""
        return len(self.edges) == self.goal.weights.edge_count

    @property
    def required(self) -> Mask:
        return self.box.low[self.first_edge :] > 0

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.variables.count, self.edges)

    @cached_property
    def limit_rows(self) -> LimitRows:
        assert self.variables.choice is not None
        return LimitRows(self.variables.choice, self.goal.costs.scale)

    @cached_property
    def addends(self) -> Addends:
        """What the pool's edges add to the sums of the limits."""
        self.work.charge(len(self.edges) * self.limits.overlap * self.limits.concern_edges)
        return self.limits.of_edges(self.edges)

    def extend(self, edges: Edges) -> None:
        """Add to the pool those of some edges that it lacks."""
        edges = distinct(edges)
        edges = edges[~among(edges, self.edges)]
        low = np.append(self.box.low, among(edges, self.variables.problem.required) * 1)
        high = np.append(self.box.high, np.ones(len(edges), dtype=np.int64))
        cost = np.append(self.cost, self.goal.costs.of(edges))
        self._set_pool(np.concatenate([self.edges, edges]), cost, Box(low, high, {}))
        self.tighten(self.box)
        self.work.charge(1000 + len(self.edges))

    def restrict(self, places: Integers) -> None:
        """Keep only the edges at these places in the pool, in this order."""
        kept = np.append(np.arange(self.first_edge), self.first_edge + places)
        box = Box(self.box.low[kept], self.box.high[kept], {})
        self._set_pool(self.edges[places], self.cost[places], box)

    def _set_pool(self, edges: Edges, cost: Integers, box: Box) -> None:
        self.edges, self.cost, self.box = edges, cost, box
        self.__dict__.pop("terms", None)
        self.__dict__.pop("addends", None)

    def variables_of(self, edges: Edges) -> Integers:
        """The variables' numbers, for those of ``edges`` that are in the pool."""
        return self.first_edge + np.flatnonzero(among(self.edges, edges))

    def tighten(self, box: Box) -> None:
        """Keep the nodes of the chosen edges, and bar the edges of the nodes that are left out."""
        variables, first = self.variables, self.first_edge
        if not variables.has_optional:
            return
        one, other = (self.edges % variables.node_count).T
        is_chosen, may = (box.low[first:] > 0) & (one != other), box.high[variables.kept]
        box.low[variables.kept.start + np.append(one[is_chosen], other[is_chosen])] = 1
        box.high[first:] &= may[one] & may[other] | (one == other)
        box.high[variables.roots] &= may[: variables.node_count * variables.has_roots]

    def no_duals(self) -> Duals:
        return Duals(np.zeros(self.variables.count, dtype=np.int64), 0, self.rows, root=self.root)

    def price(self, duals: Duals, box: Box, sums: Sums | None = None) -> Outcome:
        """The bound that some duals prove on the pool, with every variable's reduced cost."""
        sums, first = sums or duals.sums(), self.first_edge
        cost = 0 if duals.is_ray else self.cost
        on_edges = self.reduced_costs(self.edges, cost, self.terms, duals, sums)
        on_degrees = np.append(duals.node - duals.total, 2 * duals.total) - sums.on_degree
        reduced = np.concatenate([on_degrees, self._reduced_on_nodes(duals), on_edges])
        value: float = 0
        if len(duals.multipliers.rows):
            on_nodes, value = self.limit_rows.on_nodes_and_sides(duals.multipliers)
            reduced[self.variables.kept] += on_nodes
        low, high = self.cut_ranges(duals, box)
        sides = np.where(duals.of_cuts < 0, high, low).tolist()
        is_chosen = np.where(on_edges < 0, box.high[first:], box.low[first:]) == 1
        value += self.variables.least_on_nodes(reduced, box.low, box.high)
        value += sum(map(int.__mul__, duals.of_cuts.tolist(), sides))
        value += exact_sum(on_edges[is_chosen])
        if duals.is_ray:
            return Outcome(math.inf if value > 0 else -math.inf, duals, reduced)
        return Outcome(value + self.goal.constant, duals, reduced)

    def reduced_costs(
        self, edges: Edges, cost: Integers | int, terms: Terms, duals: Duals, sums: Sums
    ) -> Integers:
        """The reduced costs of any edges, in the pool or not. ``terms`` must be on those edges.

        An edge that has two arcs gets the lower of their reduced costs.
        """
        one, other = edges.T
        potential, skew = duals.node + sums.around, np.asarray(sums.skew)
        reduced = cost - potential[one] - potential[other]
        if len(duals.multipliers.rows):
            addends = self.addends if edges is self.edges else self.limits.of_edges(edges)
            reduced += self.limit_rows.on_edges(duals.multipliers, addends, len(edges))
            self.work.charge(3000 + len(addends.item) // 2)
        before = terms.work
        terms.add_duals(duals.rows.code.data, *sums.sets(), reduced.data)
        self.work.charge(500, 4 * len(edges) + terms.work - before)
        if (moats := duals.moats) is not None:
            count, climbs = self.variables.node_count, np.zeros(len(edges), dtype=np.int64)
            given = moats.start.data, moats.members.data, moats.heights.data
            graph, zeros = Adjacency(count, edges % count), np.zeros(count, dtype=np.int64)
            self.work.charge(len(edges), add_climbs(graph, *given, zeros.data, climbs.data))
            reduced -= climbs
            skew = skew + self.has_arcs * np.resize(moats.around(count), len(skew))
        if self.variables.is_oriented:
            return reduced - (skew[edges.max(axis=1)] - skew[edges.min(axis=1)])
        return reduced - np.abs(skew[one] - skew[other]) if self.has_arcs else reduced

    def _reduced_on_nodes(self, duals: Duals) -> Integers:
        """The reduced costs of the kept nodes and the roots. A fraction is rounded down."""
        variables = self.variables
        reduced = np.zeros(self.first_edge, dtype=np.int64)
        if variables.has_optional:
            reduced[variables.kept] -= self.goal.prize * (not duals.is_ray)
            row, variable, above, below = duals.rows.batch.node_fractions(variables, duals.cuts)
            np.add.at(reduced, variable, -duals.of_cuts[row] * above // below)
            self.work.charge(2000 + 3 * variables.count + len(row) // 4)
        if (moats := duals.moats) is not None:
            keepers, worth = moats.members[moats.start[:-1]], variables.cut_worth * moats.heights
            np.add.at(reduced, variables.kept.start + keepers, worth[moats.start[:-1]])
            if variables.has_roots:
                rank = np.argsort(variables.order)
                may_be_root = rank[moats.members] <= np.repeat(rank[keepers], np.diff(moats.start))
                np.subtract.at(reduced, variables.roots.start + moats.members, worth * may_be_root)
        return reduced[variables.kept.start :]

    def cut_ranges(self, duals: Duals, box: Box) -> tuple[Integers, Integers]:
        """The least and the greatest left-hand side that ``box`` allows each cut of ``duals``."""
        low = duals.rows.least[duals.cuts]
        high = np.where(duals.rows.batch.are_equations(self.variables, duals.cuts), low, UNLIMITED)
        for cut, (least, most) in box.ranges.items():
            at = duals.cuts == cut
            low[at], high[at] = least, most
        return low, high
