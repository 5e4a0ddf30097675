"""The linear programme on some of the pool's edges and some cuts.

Its variables say how far each node is kept, how far it is a root, and how far each edge is chosen.
Where a cut needs only one edge, each edge has a variable for either direction, and only the arcs
into a cut's set count. `Pricing` is exact about the roots and the edges' own limits, so it needs no
duals for the rows that state those.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._optional.duals import LARGEST_DUAL, Box, Cut, Duals, Packed
from nx_csdp._optional.lp.solver import Entries, Solver
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.side import Hint
from nx_csdp._problem.edges import Floats, Integers

# A usual cost is this in the programme, so that HiGHS's tolerance is far below ours. None is above
# the second.
USUAL_COST, LARGEST_COST = 1e3, 1e12
# At this unit HiGHS's tolerance is one whole cost, so a finer one gains nothing. Where the usual
# edge joins two copies of a point, it would put the costs that matter out of HiGHS's range.
LEAST_UNIT = 1e7


class Point(NamedTuple):
    nodes: Floats
    roots: Floats  # By node.
    places: Integers
    arcs: Floats  # Two for each edge. With no directions, each is the edge's own value.
    edges: Floats


class Relaxation:
    def __init__(self, prover: Prover, places: Integers, solver: Solver) -> None:
        self.prover, self.pool, self.choice = prover, prover.pool, prover.choice
        choice, order, count = self.choice, prover.order, self.choice.count
        self.width = 2 if choice.need == 1 else 1  # Columns for each edge.
        has_root = choice.most_components == 1 and not choice.may_leave[order[0]]
        self.roots = order[:1] if has_root else order
        self.rank, self.first_edge = np.argsort(order), count + len(self.roots)
        sizes = np.abs(np.append(self.pool.cost[places], self.pool.penalty))
        usual = float(np.median(sizes[sizes > 0])) if sizes.any() else 0
        self.unit = max(usual / USUAL_COST, LEAST_UNIT)
        self.solver, self.places = solver, np.zeros(0, dtype=np.int64)
        self._add_columns(np.append(-self.pool.penalty, np.zeros(len(self.roots))), [], [], [])
        self._add_first_rows()
        # By later row: its cut, or the edge that it limits, or neither.
        self.cuts: list[Cut | None] = []
        self.limited, self.idle = np.zeros((2, 0), dtype=np.int64)
        self.chosen: set[int] = set()  # The edges whose rows hold them at 1.
        self.add_edges(places)

    def _add_first_rows(self) -> None:
        """Some node is kept; the roots are few; the count of edges; and the degrees."""
        choice, count, inf = self.choice, self.choice.count, np.inf
        nodes = np.arange(count)
        self._add_rows([1], [inf], 0 * nodes, nodes, 1)
        roots = np.arange(count, self.first_edge)
        self._add_rows([-inf], [choice.most_components], 0 * roots, roots, 1)
        edges = -1 if choice.is_path else choice.num_edges
        self.is_counted, nodes = edges is not None, nodes[: count * choice.is_path]
        self._add_rows([edges or 0], [edges or 0], 0 * nodes, nodes, -1)
        # By end, its rows or -1. An edge at a node left out is of no use if it only costs.
        is_exact, has_least = choice.lower == choice.upper, choice.lower > 0
        has_most = (choice.upper < choice.reach) | is_exact | (not self.prover.edges_are_burdens)
        self.row_of = np.full((2, len(is_exact)), -1)
        for rows, ends, degree, least, most in (
            (self.row_of[0], has_least & ~is_exact, choice.lower, 0 * is_exact, inf),
            (self.row_of[1], has_most, choice.upper, np.where(is_exact, 0, -inf), 0),
        ):
            ends = np.flatnonzero(ends)
            rows[ends] = self.solver.row_count + np.arange(len(ends))
            limits = least[ends], np.full(len(ends), most)
            self._add_rows(*limits, np.arange(len(ends)), ends % count, -degree[ends])
        self.first_cut = self.solver.row_count

    def _add_rows(self, least: Any, most: Any, rows: Any, columns: Any, values: Any) -> None:
        limits = np.asarray(least, dtype=float), np.asarray(most, dtype=float)
        self.solver.add_rows(*limits, _entries(rows, columns, values))

    def _add_columns(self, cost: Any, columns: Any, rows: Any, values: Any) -> None:
        cost = np.clip(cost / self.unit, -LARGEST_COST, LARGEST_COST)
        self.solver.add_columns(cost, _entries(columns, rows, values))

    def _crossing(self, cuts: Packed, places: Integers) -> tuple[Integers, Integers]:
        """Each pair of a cut and a column of these edges that is in it, both counted from 0."""
        counts, arcs = cuts.entering(Adjacency(self.choice.count, self.pool.nodes(places)))
        self.prover.work.charge(len(cuts.members) // 3)
        return np.repeat(np.arange(len(counts)), counts), arcs.astype(np.int64) * self.width // 2

    def add_edges(self, places: Integers) -> int:
        places = np.setdiff1d(places, self.places)
        if not len(places):
            return 0
        own = np.arange(self.width * len(places))
        ends = self.pool.edges[places[own // self.width]]
        rows = [*self.row_of[:, ends[:, 0]], *self.row_of[:, ends[:, 1]]]
        rows.append(np.full(len(own), 2 if self.is_counted else -1))
        row_of_cut = np.flatnonzero([cut is not None for cut in self.cuts])
        cut, column = self._crossing(Packed([cut for cut in self.cuts if cut]), places)
        row = np.concatenate([*rows, self.first_cut + row_of_cut[cut]])
        column = np.append(np.tile(own, len(rows)), column)
        cost = np.repeat(self.pool.cost[places], self.width)
        self._add_columns(cost, column[row >= 0], row[row >= 0], 1)
        self.places = np.append(self.places, places)
        return len(places)

    def add_best_edges(self, places: Integers, reduced: Integers) -> int:
        """Each node's few best of those that the programme lacks."""
        new = ~np.isin(places, self.places)
        return self.add_edges(self.pool.least_at_each_node(places[new], reduced[new], 2))

    def drop_dead_edges(self) -> None:
        dead = ~np.isin(self.places, self.pool.live) & ~np.isin(self.places, self.limited)
        columns = self.first_edge + np.flatnonzero(np.repeat(dead, self.width))
        self.solver.delete_columns(columns)
        self.places = self.places[~dead]

    def add_cuts(self, cuts: list[Cut]) -> None:
        packed, need, own = Packed(cuts), self.choice.need, np.arange(len(cuts))
        hinged, of_member = packed.hinge >= 0, np.repeat(own, packed.sizes)
        rank = self.rank[packed.members]
        is_root = packed.holds_root(self.prover.order) & (rank < len(self.roots))
        of_cut, keepers = packed.keepers()
        entries = [
            (*self._crossing(packed, self.places), self.first_edge, 1),
            (of_member[is_root], rank[is_root], self.choice.count, need),
            (of_cut, keepers, 0, -np.where(hinged, 1, need / packed.sharing)[of_cut]),
            (own[hinged], packed.partner[hinged], 0, -1),
        ]
        self._add_rows(
            -1.0 * hinged,
            np.full(len(cuts), np.inf),
            np.concatenate([rows for rows, *_ in entries]),
            np.concatenate([first + columns for _, columns, first, _ in entries]),
            np.concatenate([np.full(len(rows), value) for rows, *_, value in entries]),
        )
        self._note(cuts, np.full(len(cuts), -1))

    def add_roots(self, point: Point, tolerance: float) -> bool:
        """If a node is kept, some root is no later. Return whether the point breaks that."""
        order = self.prover.order
        lack = point.nodes[order] - np.cumsum(point.roots[order])
        if lack.max() <= tolerance:
            return False
        for rank in {int(lack.argmax()), int((lack > tolerance).argmax())}:
            columns = np.append(order[rank], self.choice.count + np.arange(rank + 1))
            values = np.where(columns == order[rank], -1, 1)
            self._add_rows([0], [np.inf], 0 * columns, columns, values)
            self._note([None], [-1])
        return True

    def limit_edges(self, places: Any) -> None:
        """Give each a row: its two arcs add up to at most 1."""
        at = np.flatnonzero(np.isin(self.places, np.setdiff1d(places, self.limited)))
        own = np.arange(self.width * len(at))
        columns = self.first_edge + self.width * at[own // self.width] + own % self.width
        self._add_rows(np.zeros(len(at)), np.ones(len(at)), own // self.width, columns, 1)
        self._note([None] * len(at), self.places[at])

    def _note(self, cuts: list[Any], limited: Any) -> None:
        self.cuts += cuts
        self.limited = np.append(self.limited, limited)
        self.idle = np.append(self.idle, np.zeros(len(cuts), dtype=np.int64))

    def drop_idle_cuts(self) -> None:
        idle = (self.idle >= PARAMS.idle_solves) & (self.limited < 0)
        self.solver.delete_rows(self.first_cut + np.flatnonzero(idle))
        self.cuts = [cut for cut, goes in zip(self.cuts, idle.tolist(), strict=True) if not goes]
        self.limited, self.idle = self.limited[~idle], self.idle[~idle]

    def confine(self, box: Box) -> None:
        if box.chosen:
            self.add_edges(np.array(box.chosen))
            self.limit_edges(box.chosen)
        chosen = set(box.chosen)
        for row in np.flatnonzero(np.isin(self.limited, list(chosen ^ self.chosen))).tolist():
            self.solver.limit_row(self.first_cut + row, int(self.limited[row] in chosen), 1)
        self.chosen = chosen
        is_open = box.allowed[self.pool.nodes(self.places)].all(axis=1)
        is_open &= ~np.isin(self.places, box.barred) & np.isin(self.places, self.pool.live)
        is_open |= np.isin(self.places, box.chosen)
        most = np.concatenate(
            [box.allowed, box.allowed[self.roots], np.repeat(is_open, self.width)]
        )
        least = np.append(box.kept, np.zeros(len(most) - len(box.kept)))
        self.solver.limit_columns(least.astype(float), most.astype(float))

    def solve(self) -> Generator[None, None, tuple[Point | None, Duals | None]]:
        """Neither, where the solver fails. A programme with no point has a ray."""
        if (solved := (yield from self.solver.solve())) is None:
            return None, None
        dual, count = solved.dual, self.choice.count
        if solved.value is None:
            return None, self._whole(dual * (2.0**50 / np.abs(dual).sum()), is_ray=True)
        value = np.clip(solved.value, 0, 1)
        is_slack = ((solved.activity > 1e-6) & (dual == 0))[self.first_cut :]
        self.idle = np.where(is_slack | (dual[self.first_cut :] == 0), self.idle + 1 + is_slack, 0)
        self.idle[~is_slack] = np.minimum(self.idle[~is_slack], PARAMS.idle_solves - 1)
        roots, arcs = np.zeros(count), value[self.first_edge :]
        roots[self.roots] = value[count : self.first_edge]
        edges = arcs.reshape(-1, self.width).sum(axis=1)
        point = Point(value[:count], roots, self.places, np.repeat(arcs, 3 - self.width), edges)
        return point, self._whole(dual * self.unit, is_ray=False)

    def hint(self, point: Point) -> Hint:
        """A node with no penalty may be kept in name only; the edges into it tell more."""
        choice, ends = self.choice, self.pool.nodes(point.places)
        entering = np.bincount(ends.ravel(), point.arcs, choice.count) / choice.need
        used = np.where(self.pool.penalty == 0, np.clip(entering + point.roots, 0, 1), point.nodes)
        return Hint(point.places, point.edges, used.clip(min=~choice.may_leave))

    def _whole(self, dual: Floats, is_ray: bool) -> Duals:
        dual = np.clip(np.nan_to_num(dual), -LARGEST_DUAL / 2, LARGEST_DUAL / 2)
        of_ends = np.where(self.row_of >= 0, dual[self.row_of], 0).sum(axis=0)
        rows = [
            row for row in np.flatnonzero(dual[self.first_cut :] >= 1).tolist() if self.cuts[row]
        ]
        heights = dual[self.first_cut :][rows]
        heights *= LARGEST_DUAL / max(heights.sum(), LARGEST_DUAL)
        return Duals(
            self.prover.order,
            np.rint(of_ends).astype(np.int64),
            int(dual[2]) if self.is_counted else 0,
            [cut for row in rows if (cut := self.cuts[row])],
            np.rint(heights).astype(np.int64),
            is_ray,
        )


def _entries(lines: Any, across: Any, values: Any) -> Entries:
    lines, across = np.asarray(lines, dtype=np.int64), np.asarray(across, dtype=np.int64)
    return Entries(lines, across, np.broadcast_to(np.asarray(values, dtype=float), lines.shape))
