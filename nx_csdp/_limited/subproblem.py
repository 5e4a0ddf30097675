"""A region of an answer as an integer programme, for HiGHS. Its word is taken for nothing.

The edges that stay fall into *pieces*. Each piece that is kept draws one unit of flow from a root,
along chosen edges, which makes the answer connected. Any stronger rule is only checked afterwards.
"""

import math
from typing import Any

import highspy
import numpy as np

from nx_csdp._costs.threads import aside
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.limit_rows import LimitRows
from nx_csdp._lp.variables import Entries
from nx_csdp._problem.edges import (
    Edges,
    Floats,
    Integers,
    Mask,
    among,
    components_of,
    degrees_of,
    distinct,
)
from nx_csdp._problem.usage import usage_of

MOST_BRANCHES = 50
# A row that the answer breaks may stay broken, at this many times the dearest column for each unit.
BREAKING_COST = 100
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": MOST_BRANCHES,
    "mip_rel_gap": 1e-6,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 200,
}


class Subproblem:
    """Its first columns are the free edges, and the next the free optional nodes."""

    def __init__(
        self, search: LimitSearch, edges: Edges, kept: Mask, free: Edges, is_free: Mask
    ) -> None:
        self.search, self.choice = search, search.choice
        choice, count = self.choice, self.choice.count
        self.free = free[~among(free, choice.required)]
        self.staying = distinct(edges[~among(edges, self.free)], choice.required)
        is_open = is_free & ~choice.used_by(self.staying)
        self.is_fixed = (kept | choice.used_by(self.staying)) & ~is_open  # By node: kept for sure.
        self.free = self.free[(is_open | self.is_fixed)[self.free % count].all(axis=1)]
        self.open = np.flatnonzero(is_open)
        self.column_of = np.where(is_open, len(self.free) + np.cumsum(is_open) - 1, -1)  # By node.
        self.start = np.append(among(self.free, edges), kept[self.open]).astype(float)
        self.is_feasible = search.best.edges is not None

        cost = np.append(
            choice.problem.weights.of(self.free) * (-1 if choice.problem.maximize else 1),
            -choice.prize[self.open],
        )
        self.unit = float(np.median(np.abs(cost[cost != 0]))) / 100 if cost.any() else 1.0
        self.columns: list[tuple[Floats, Floats, Mask]] = []  # Costs, upper bounds, and if whole.
        self.rows: list[tuple[Floats, Floats]] = []
        self.entries: list[Entries] = []
        self.column_count = self.row_count = 0
        self._add_columns(cost / self.unit, 1, is_whole=True)
        self._add_degrees()
        self._add_limits(edges, kept)
        if choice.most_components is not None:
            self._add_flow()

    def solve(self) -> tuple[tuple[Edges, Mask] | None, bool]:
        """The best edges and nodes found, if any, and whether the search was complete."""
        options, work, size = self.search.options, self.search.work, len(self.start)
        if not size:
            return None, True
        highs = self._model()
        seconds = options.seconds_left if self.is_feasible else options.seconds_of_grace
        highs.setOptionValue("time_limit", min(max(seconds, 0.01), 1e9))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(options.cancelled.is_set()))
        if self.search.current is not None:
            highs.setSolution(size, np.arange(size), self.start)
        aside(highs.run, options.cancelled.set)
        info, entries = highs.getInfo(), highs.getNumNz()
        work.charge(
            50_000
            + 100 * entries
            + max(info.simplex_iteration_count, 0) * (1500 + 3 * self.row_count)
        )
        is_complete = highs.getModelStatus() in (
            highspy.HighsModelStatus.kOptimal,
            highspy.HighsModelStatus.kInfeasible,
        )
        if not (solution := highs.getSolution()).value_valid:
            return None, is_complete
        is_chosen, kept = np.array(solution.col_value[:size]) > 0.5, self.is_fixed.copy()
        kept[self.open] = is_chosen[len(self.free) :]
        return (distinct(self.staying, self.free[is_chosen[: len(self.free)]]), kept), is_complete

    def _model(self) -> highspy.Highs:
        highs = highspy.Highs()
        for option in OPTIONS.items():
            highs.setOptionValue(*option)
        cost, upper, is_whole = map(np.concatenate, zip(*self.columns, strict=True))
        highs.addVars(len(cost), 0 * cost, upper)
        highs.changeColsCost(len(cost), np.arange(len(cost)), np.clip(cost, -1e12, 1e12))
        whole = np.flatnonzero(is_whole)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        row, column, value = map(np.concatenate, zip(*self.entries, strict=True))
        places, place = np.unique(row << 32 | column, return_inverse=True)
        summed = np.clip(np.bincount(place, value, len(places)), -1e9, 1e9)
        start = np.searchsorted(places >> 32, np.arange(self.row_count))
        least, most = map(np.concatenate, zip(*self.rows, strict=True))
        highs.addRows(self.row_count, least, most, len(places), start, places & 0xFFFFFFFF, summed)
        return highs

    def _add_columns(self, cost: Floats, upper: float, is_whole: bool = False) -> Integers:
        self.columns.append((cost, np.full(len(cost), float(upper)), np.full(len(cost), is_whole)))
        self.column_count += len(cost)
        return np.arange(self.column_count - len(cost), self.column_count)

    def _add_rows(self, count: int, least: Any, most: Any, *entries: tuple[Any, Any, Any]) -> None:
        """An entry is rows counted from 0, columns and values. A column of -1 is left out."""
        self.rows.append((np.zeros(count) + least, np.zeros(count) + most))
        for row, column, value in (np.broadcast_arrays(*each) for each in entries):
            at = (column >= 0) & (row >= 0)
            self.entries.append(
                Entries(self.row_count + row[at].astype(np.int64), column[at], value[at])
            )
        self.row_count += count

    def _add_degrees(self) -> None:
        choice, free, total = self.choice, self.free, self.choice.problem.node_count
        reach, held = degrees_of(free, total), degrees_of(self.staying, total)
        ends = np.flatnonzero((reach > 0) | choice.by_end(self.column_of >= 0))
        rows, node = np.arange(len(ends)), self.column_of[ends % choice.count]
        on_edges = ends.searchsorted(free.ravel()), np.repeat(np.arange(len(free)), 2), 1.0
        lower = np.maximum(
            choice.lower, choice.need * (choice.need > 1 and not choice.is_directed)
        )[ends]
        upper, is_fixed = np.minimum(choice.upper, held + reach)[ends], node < 0
        self._add_rows(
            len(ends), lower * is_fixed - held[ends], np.inf, on_edges, (rows, node, -lower)
        )
        self._add_rows(
            len(ends), -np.inf, upper * is_fixed - held[ends], on_edges, (rows, node, -upper)
        )
        edge, side = np.nonzero(self.column_of[free % choice.count] >= 0)
        rows, node = np.arange(len(edge)), self.column_of[free[edge, side] % choice.count]
        self._add_rows(len(edge), -np.inf, 0, (rows, edge, 1.0), (rows, node, -1.0))
        number = np.count_nonzero(self.is_fixed) - 1 if choice.is_path else choice.num_edges
        if number is not None:
            on_nodes = 0, self.column_of[self.open], -1.0 * choice.is_path
            rest = number - len(self.staying)
            self._add_rows(1, rest, rest, (0, np.arange(len(free)), 1.0), on_nodes)

    def _add_limits(self, edges: Edges, kept: Mask) -> None:
        """The rows of the sums that the region can change, less what the rest adds to them."""
        limits, limit_rows = self.search.limits, LimitRows(self.choice, 0.5)
        if not limits.each:
            return
        of_edges = limits.of_edges(self.free)
        of_nodes = limits.of_nodes
        demanding = limits.demanding
        owners = limits.ranges(demanding).owner
        demanding = demanding[(owners >= 0) & (self.column_of[owners % self.choice.count] >= 0)]
        rows = limits.rows_of(
            np.concatenate(
                [of_edges.sum, of_nodes.sum[self.column_of[of_nodes.item] >= 0], demanding]
            )
        )
        on_edges, (on_nodes, side) = limit_rows.entries(rows, of_edges), limit_rows.on_nodes(rows)
        held = limit_rows.entries(rows, limits.of_edges(self.staying))
        side -= np.bincount(held.row, held.value, len(rows))
        side -= np.bincount(
            on_nodes.row, on_nodes.value * self.is_fixed[on_nodes.variable], len(rows)
        )
        row, column, value = on_edges.joined(
            on_nodes._replace(variable=self.column_of[on_nodes.variable])
        )
        sizes = np.bincount(row, np.abs(value) * (column >= 0), len(rows))
        unit = np.where(sizes > 0, sizes, 1) / np.maximum(
            np.bincount(row, column >= 0, len(rows)), 1
        )
        unit = 2.0 ** np.frexp(unit / 16)[1]

        rate = limit_rows.ceilings(rows) * unit / self.unit
        if not self.is_feasible and self.search.current is not None:
            usage = usage_of(limits, edges, kept)
            is_broken = np.isin(rows, (2 * usage.sums + (usage.excess > 0))[usage.is_broken])
            rate[is_broken] = BREAKING_COST * max(np.abs(self.columns[0][0]).max(initial=0), 1)
        soft = np.flatnonzero(rate < math.inf)
        slacks = soft, self._add_columns(rate[soft], np.inf), 1.0
        self._add_rows(len(rows), side / unit, np.inf, (row, column, value / unit[row]), slacks)

    def _add_flow(self) -> None:
        """Each arc between two pieces may be the one that its head is entered by."""
        choice, count = self.choice, self.choice.count
        piece, nodes = components_of(self.staying % count, count), self.free % count
        between = np.flatnonzero(piece[nodes[:, 0]] != piece[nodes[:, 1]])
        names = np.union1d(piece[nodes[between]], piece[self.open])
        apart = len(
            np.setdiff1d(piece[self.is_fixed], names)
        )  # The pieces that no choice can join.
        size, rows = len(names), np.arange(len(names))
        node = np.full(size, -1)
        node[names.searchsorted(piece[self.open])] = self.column_of[self.open]
        ends = names.searchsorted(piece[nodes[between]])
        heads, tails = ends.ravel(), ends[:, ::-1].ravel()

        spare = (choice.most_components or 1) - apart
        may_be_root = rows == np.argmax(node < 0) if spare == 1 and (node < 0).any() else rows >= 0
        roots, supplies = np.full((2, size), -1)
        roots[may_be_root] = self._add_columns(
            np.zeros(may_be_root.sum()), 1, is_whole=spare > 1 or may_be_root.sum() > 1
        )
        supplies[may_be_root] = self._add_columns(np.zeros(may_be_root.sum()), size)
        arcs, flows = (self._add_columns(np.zeros(len(heads)), upper) for upper in (1, size))
        demand, own = 1.0 * (node < 0), (rows, node, -1.0)
        self._add_rows(1, not apart and size > 0, spare, (0, roots, 1.0))
        self._add_rows(size, demand, demand, (heads, arcs, 1.0), (rows, roots, 1.0), own)
        self._add_rows(
            size,
            demand,
            demand,
            (heads, flows, 1.0),
            (tails, flows, -1.0),
            (rows, supplies, 1.0),
            own,
        )
        pairs = np.arange(len(between))
        self._add_rows(
            len(pairs), -np.inf, 0, (np.repeat(pairs, 2), arcs, 1.0), (pairs, between, -1.0)
        )
        carried = np.append(flows, supplies[may_be_root])
        carriers = np.append(arcs, roots[may_be_root])
        each = np.arange(len(carried))
        self._add_rows(len(each), -np.inf, 0, (each, carried, 1.0), (each, carriers, -float(size)))
