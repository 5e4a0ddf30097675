"""Solve a model roughly, by the primal-dual hybrid gradient, in time linear in its size.

`_kernels/cuts/programme.py` takes the steps. Costs may differ by orders of magnitude from place to
place. So each row has its own *scale*, about how far its dual moves in one solve, and all step
sizes come from the scales.
"""

import copy
import math
from typing import Any

import numpy as np

from nx_csdp._costs.costs import exact_sum
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.families import ENTERED, PART
from nx_csdp._kernels.cuts.programme import NOW, Programme, list_arcs
from nx_csdp._lp.model import LARGEST_DUAL, Box, Duals, Model, Outcome
from nx_csdp._lp.pricing import negative_edges
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.solvers.rough_limits import RoughLimits
from nx_csdp._lp.solvers.solver import PricedBound
from nx_csdp._lp.variables import Entries
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, among

ITERATIONS = 100  # In one solve.
# Edges with a value, or a reduced cost <= 0, are always used. Of the others, a solve works on the
# cheapest WORKING_EDGES * n, and the pool keeps the cheapest SPARE_EDGES * n.
WORKING_EDGES, SPARE_EDGES = 1, 5
IDLE_SOLVES = 2  # A cut goes once it has had no dual in this many solves.
# All cuts together list at most MOST_MEMBERS * n nodes, which keeps the memory linear.
MOST_MEMBERS = 100
RETURN = 0.15  # Each solve multiplies a row's scale by (its first scale / its scale) ** RETURN.
ENTRIES_BETWEEN_CHECKPOINTS = 10_000_000
# One call of `price` lowers the duals and scans again up to REPAIRS times. It stops once the bound
# on the pool is within LEAST_SHARE of the gap above the proved bound.
REPAIRS, LEAST_SHARE = 8, 0.025


class FirstOrder:
    """A `Solver` for the model's own box, so with no branching.

    Its rows are some degrees, the ties (see `model.py`), some limits, and then the cuts. Every edge
    has two arcs. The other variables, called *columns* here, are the kept nodes and the roots. A
    degree is not a variable, but the sum of its row. `Goal.base` is subtracted from all costs and
    duals. A directed cut's row is halved, so that an arc counts 1.
    """

    stage, is_exact = "cut bound", False

    def __init__(self, model: Model, start: Edges) -> None:
        """The first point is the edges ``start``. The best answer's edges stay in the pool."""
        self.model, self.work, self.variables = model, model.work, model.variables
        self.order = model.goal.weights.order  # Of the ends, with neighbours close together.
        self.rank = np.argsort(self.order)
        # By edge: is it in the best answer, and so never dropped?
        self.stays = among(model.edges, model.goal.answer)
        self.arcs = np.repeat(among(model.edges, start) / 2, 2)  # Arc 2e enters e's first end.
        self.scaled_cost = np.zeros(len(model.edges))  # By edge: its reduced cost over its scale.
        self.columns = slice(self.variables.kept.start, model.first_edge)
        self.values = model.box.low[self.columns].astype(float)  # Of the kept nodes and the roots.
        self.count_price = 0.0  # The dual of the number of edges, where the kernel finds that.
        self.on_pool = float(model.goal.first_bound)  # The last pricing's bound on the pool.

        self.limits = RoughLimits.empty(model)
        self._choose_first_rows()
        by_end = self._scales_of_ends()
        self.usual_scale = float(np.median(by_end))
        self.scale = np.append(by_end, [self.usual_scale] * 2)[self.on]
        self.first_scale = self.scale
        self.dual, self.idle = np.zeros((2, len(self.on)))  # By row.
        # Where every cut needs 2, half of each edge either way meets every directed cut.
        if not (self.variables.has_optional or self.variables.problem.bridgeless):
            model.has_arcs, model.root = True, int(self.order[by_end[self.order].argmin()])
            others = self.order[self.order != model.root]
            self.add_rows(Batch.of_sets(others, np.ones_like(others, np.int64), 2, ENTERED))

    def _choose_first_rows(self) -> None:
        """Set up the rows before the cuts. Those on degrees come first.

        `on` says by row which degree, or the count of edges, it limits; see `TieRows`.
        """
        variables, goal = self.variables, self.model.goal
        is_bound = ~variables.may_leave & (variables.is_capped | variables.is_floored)
        ends = self.order[is_bound[self.order]]
        on, least, most, (row, variable, value) = variables.ties(variables.is_capped)
        self.ties = Entries(row + len(ends), variable, value)
        number = variables.problem.num_edges
        counted = [number] if variables.has_optional and number is not None else []
        self.on = np.concatenate([ends, on, [variables.count] * len(counted)]).astype(np.int64)
        kinks = np.append(goal.base_total - goal.base[ends], np.zeros(len(on) + len(counted)))
        self.first_ranges = np.array(
            [
                np.concatenate([variables.lower[ends], least, counted]),
                np.concatenate([variables.upper[ends], most, counted]),
                kinks,
                np.full(len(kinks), np.inf),
            ]
        )
        self.first_limit = len(self.on)

    def _add_missing_limits(self) -> None:
        model, old = self.model, self.limits.rows
        kept = self.values[: self.variables.node_count]
        if not len(new := self.limits.missing(model, self.x, kept)):
            return
        at = self.first_limit + old.searchsorted(new)
        least, ceiling = self.limits._replace(rows=new).ranges(model)
        self.limits = self.limits._replace(rows=np.union1d(old, new))
        self.on = np.insert(self.on, at, -1)
        ranges = [least, np.full(len(new), np.inf), 0 * least, ceiling]
        self.first_ranges = np.insert(self.first_ranges, at, ranges, axis=1)
        self.dual, self.idle = np.insert([self.dual, self.idle], at, 0, axis=1)
        scales = [self.scale, self.first_scale]
        self.scale, self.first_scale = np.insert(scales, at, self.usual_scale, axis=1)
        self._changed()

    @property
    def is_degree(self) -> Mask:
        """By row before the cuts."""
        return (self.on >= 0) & (self.on < self.variables.count)

    def copy(self) -> "FirstOrder":
        """A solver that can go on without changing this one, as it has a model of its own."""
        twin, model = copy.copy(self), copy.copy(self.model)
        model.box, model.rows = model.box.copy(), model.rows.subset(np.arange(model.rows.count))
        twin.model, twin.arcs = model, self.arcs.copy()
        twin._changed()
        return twin

    @property
    def x(self) -> Floats:
        return self.arcs[::2] + self.arcs[1::2]

    @property
    def cost(self) -> Integers:
        return self.model.cost - self.model.goal.base[self.model.edges].sum(axis=1)

    @property
    def halving(self) -> Integers:
        """By cut: 2 if its row is halved, and otherwise 1."""
        return 1 + (self.model.rows.batch.roles == ENTERED)

    @property
    def is_equation(self) -> Mask:
        """By cut."""
        cuts = self.model.rows.batch
        return cuts.are_equations(self.variables, np.arange(cuts.size))

    def require(self, places: Integers) -> None:
        self.model.box.low[self.model.first_edge + places] = 1
        self._changed()

    def add_rows(self, cuts: Batch) -> int:
        """The cuts must be new."""
        self.model.rows.extend(cuts, cuts.facts())
        self.dual, self.scale, self.idle, self.first_scale = (
            np.append(each, np.zeros(cuts.size))
            for each in (self.dual, self.scale, self.idle, self.first_scale)
        )
        self._changed()
        return cuts.size

    def drop_unused(self, outcome: Outcome, box: Box) -> None:
        """Drop edges of high reduced cost, and cuts that have long had no dual.

        If the cuts still pass `MOST_MEMBERS`, those of least dual / size go too.
        """
        model, first = self.model, len(self.on)
        at = np.flatnonzero(self._cheapest(SPARE_EDGES))
        at = at[np.argsort(self.rank[model.edges[at]].min(axis=1), kind="stable")]
        model.restrict(at)
        self.scaled_cost, self.stays = self.scaled_cost[at], self.stays[at]
        self.arcs = self.arcs.reshape(-1, 2)[at].ravel()

        rows, dual = model.rows, self.dual[first:]
        size = np.diff(rows.batch.start) - 2 * rows.term_count[: rows.count]
        is_basic = (size == 1) & (rows.batch.roles == ENTERED)  # An arc enters this one node.
        is_basic |= self.is_equation
        idle = np.where((dual > 0) | is_basic, 0, self.idle[first:] + 1)
        kept = idle < IDLE_SOLVES
        order = np.argsort(np.where(is_basic, -np.inf, -dual / size), kind="stable")
        kept[order[np.cumsum((size * kept)[order]) > MOST_MEMBERS * self.variables.count]] = False
        model.rows = rows.subset(np.flatnonzero(kept))
        self._changed()
        self.idle, kept = (
            np.append(np.zeros(first), idle[kept]),
            np.append(np.ones(first, bool), kept),
        )
        self.dual, self.scale, self.first_scale = (
            each[kept] for each in (self.dual, self.scale, self.first_scale)
        )
        self.work.charge(2000 + len(at) + 2 * len(kept) + len(model.rows.batch.code) // 20)

    def for_simplex(self) -> tuple[Edges, Batch]:
        """The edges that have a value and the cuts that have a dual, for the simplex method.

        Without optional nodes the simplex method has no arcs. But in a tree one arc enters each
        node, so there a directed cut limits the edges inside its set, as a partition does.
        """
        model, variables = self.model, self.variables
        cuts = model.rows.batch.take(np.flatnonzero(self.dual[len(self.on) :]))
        if not variables.has_optional:
            is_tree = variables.problem.edge_count == variables.count - 1
            is_wanted = (np.diff(cuts.start) > 3) & (is_tree | (cuts.roles != ENTERED))
            cuts = cuts.take(np.flatnonzero(is_wanted))
            cuts.code[cuts.start[:-1][cuts.roles == ENTERED]] = PART
            cuts = cuts.derived(variables)
        return model.edges[self.x > 0], cuts

    def solve(self, box: Box, target: float, leeway: float = 0) -> Outcome:
        """Take `ITERATIONS` steps, on the edges that are likely to matter."""
        self._add_missing_limits()
        reduced, on_columns = self._reduced_costs(self.dual), self._reduced_on_columns()
        least = np.minimum(reduced[::2], reduced[1::2])
        self._scale_new_rows(least, on_columns)
        scale, of_columns = self.edge_scales(), self._onto_columns(self.scale, np.abs) + 1e-9
        self.scaled_cost = least / scale
        working = self._cheapest(WORKING_EDGES)
        (programme, amounts), of_arcs = self._restricted(working), np.repeat(working, 2)

        # Pock and Chambolle's step sizes, with more weight on the variables that may move.
        arcs, values, y = self.arcs[of_arcs], self.values, self.dual
        weight = np.repeat(_weights(self.x[working], self.scaled_cost[working]), 2)
        column_weight = _weights(values, on_columns / of_columns)
        load = np.maximum(self._add_up(programme, amounts, weight, column_weight), 0.1)
        step = weight / np.repeat(scale[working], 2)
        primal = np.column_stack([arcs, arcs, step, reduced[of_arcs]])
        dual = np.column_stack([y, y, self.scale / load, y, *self._ranges()])
        ranges = box.low[self.columns], box.high[self.columns]
        columns = np.column_stack([values, values, column_weight / of_columns, on_columns, *ranges])
        programme.take_columns(columns.data, *self.entries)
        programme.take_amounts(*amounts)
        self._iterate(programme, primal, dual)

        moves = np.abs(primal[:, NOW] - arcs), np.abs(columns[:, NOW] - values)
        by_primal = self._add_up(programme, amounts, *moves) / load
        self._rescale(np.abs(dual[:, NOW] - y) / self.scale, by_primal)
        self.arcs[of_arcs], self.dual = primal[:, NOW], dual[:, NOW].copy()
        self.values = columns[:, NOW].copy()
        self.work.charge(4000 + len(self.arcs) + len(self.programme.arcs) // 10)
        return self.outcome()

    def outcome(self) -> Outcome:
        """The point so far. Only `price` works out a bound, so this has none."""
        model, variables, x = self.model, self.variables, self.x
        degree = np.bincount(model.edges.ravel(), np.repeat(x, 2), variables.count)
        point = np.concatenate([degree, [x.sum()], self.values, x])
        duals, reduced = self._whole(self._limited_duals()), np.zeros(len(point), dtype=np.int64)
        reduced[self.columns] = np.clip(self._reduced_on_columns(), -LARGEST_DUAL, LARGEST_DUAL)
        if variables.limits is not None:  # Only the operators under limits read the edges'.
            on_edges = self._reduced_costs(self.dual).reshape(-1, 2).min(axis=1)
            reduced[model.first_edge :] = np.clip(on_edges, -LARGEST_DUAL, LARGEST_DUAL)
        return Outcome(-math.inf, duals, reduced, point, self.arcs.reshape(-1, 2).copy())

    def price(self, outcome: Outcome, proved: float) -> PricedBound:
        """Bound all answers, after lowering the duals to suit the edges outside the pool.

        A cluster's dual that is a little too high makes thousands of edges negative. Once the duals
        have settled, it pays to add a few of those edges, lower the duals to suit, and scan again.
        Lowering makes no reduced cost fall, so only nodes that had a negative edge are scanned
        again.
        """
        model, target = self.model, self.model.goal.target
        dual, heads = self._limited_duals(), np.ones(self.variables.count, dtype=bool)
        best = PricedBound(-math.inf, outcome.duals, lacked_edges=True)
        for repair in range(REPAIRS):
            dual = np.maximum(self._lowered(dual), -LARGEST_DUAL / 2)
            on_pool, duals, *_ = model.price(self._whole(dual), model.box)
            negative = negative_edges(model, duals, heads)
            self._add_edges(negative.best_at_both_ends(2 + 2 * repair))
            bound, heads = on_pool + exact_sum(negative.reduced), negative.heads
            if negative.complete and bound > best.bound:
                best, proved = PricedBound(bound, duals, lacked_edges=True), max(proved, bound)
            if not repair:
                gain, self.on_pool = on_pool - self.on_pool, on_pool
            if on_pool - proved <= max(2 * gain, LEAST_SHARE * (min(target, 2**80) - proved)):
                break
        return best

    def _add_edges(self, edges: Edges) -> None:
        if len(edges):
            self.model.extend(edges)
            self.stays = np.append(self.stays, np.zeros(len(edges), dtype=bool))
            self.arcs = np.append(self.arcs, np.zeros(2 * len(edges)))
            self.scaled_cost = np.append(self.scaled_cost, np.zeros(len(edges)))
            self._changed()

    def _cheapest(self, spare: int) -> Mask:
        """The edges in use or of reduced cost <= 0, and the ``spare`` * n next cheapest."""
        scaled_cost = np.where((self.x > 0) | self.stays, 0, self.scaled_cost)
        wanted = int(np.count_nonzero(scaled_cost <= 0)) + spare * self.variables.count
        if wanted >= len(scaled_cost):
            return np.ones(len(scaled_cost), dtype=bool)
        return scaled_cost <= np.partition(scaled_cost, wanted - 1)[wanted - 1]

    @property
    def programme(self) -> Programme:
        """The kernel's matrix, which lists the arcs in each row."""
        return self._matrix[0]

    @property
    def entries(self) -> Entries:
        """The rows' coefficients on the kept nodes and the roots."""
        return self._matrix[1]

    @property
    def amounts(self) -> Entries:
        """The limits' coefficients on the edges."""
        return self._matrix[2]

    @cached_property
    def _matrix(self) -> tuple[Programme, Entries, Entries, Mask]:
        """The three parts above, and which rows are undirected. `_changed` discards them."""
        self.work.checkpoint()
        model, cuts, first = self.model, self.model.rows.batch, len(self.on)
        graph, ends = Adjacency(self.variables.count, model.edges), self.on[self.is_degree]
        parts = [self._arcs_into(graph, Batch.of_sets(ends, np.ones_like(ends)))]
        for on in self.on[len(ends) : self.first_limit].tolist():
            arcs = np.arange(0, len(self.arcs) * (on >= 0), 2, dtype=np.int32)
            parts.append((np.array([len(arcs)]), arcs))
        parts.append((0 * self.limits.rows, np.zeros(0, dtype=np.int32)))
        parts.append(self._arcs_into(graph, cuts))
        sizes, arcs = map(np.concatenate, zip(*parts, strict=True))
        halving = np.append(np.ones(first), self.halving)
        programme = Programme(np.append(0, np.cumsum(sizes)), arcs, halving == 1, model.required)

        of_cuts = cuts.node_entries(self.variables, np.arange(cuts.size))
        of_first = self.ties.joined(self.limits.on_nodes(model, self.first_limit))
        row, variable, value = of_first.joined(of_cuts._replace(row=first + of_cuts.row))
        looked_at = (len(cuts.code) + 3 * first) * len(model.edges) // self.variables.count
        self.work.charge(1000 + len(model.edges) // 2 + len(row), 2 * looked_at + len(arcs))
        entries = Entries(row, variable - self.columns.start, value / halving[row])
        return programme, entries, self.limits.on_edges(model, self.first_limit), halving == 1

    def _changed(self) -> None:
        self.__dict__.pop("_matrix", None)

    def _arcs_into(self, graph: Adjacency, cuts: Batch) -> tuple[Integers, Any]:
        """How many arcs enter the sets of each cut, and those arcs."""
        start, arcs = np.zeros(cuts.size + 1, dtype=np.int64), np.empty(0, dtype=np.int32)
        size = 1 + 20 * len(self.arcs)
        while size > len(arcs):
            arcs, inside = np.empty(size, dtype=np.int32), np.full(self.variables.count, -1)
            given = cuts.code.data, cuts.start.data, inside.data
            size = list_arcs(graph, *given, start.data, arcs.data)
        return np.diff(start), arcs[:size]

    def _restricted(self, kept: Mask) -> tuple[Programme, Entries]:
        """`programme` and `amounts` on some of the edges."""
        start, arcs = np.asarray(self.programme.start), np.asarray(self.programme.arcs)
        of_arcs = np.repeat(kept, 2)
        at, number = np.flatnonzero(of_arcs[arcs]), np.cumsum(of_arcs, dtype=np.int32) - 1
        start, required = np.searchsorted(at, start), self.model.required[kept]
        row, edge, value = (each[kept[self.amounts.variable]] for each in self.amounts)
        amounts = Entries(row, np.cumsum(kept)[edge] - 1, value)
        return Programme(start, number[arcs[at]], self._matrix[3], required), amounts

    def _onto_arcs(self, by_row: Floats, function: Any = np.positive) -> Floats:
        """By arc: the sum over its rows of function(coefficient) * ``by_row``."""
        by_arc, (row, edge, value) = np.zeros(len(self.arcs)), self.amounts
        if len(row):
            by_arc += np.bincount(edge, function(value) * by_row[row], len(by_arc) // 2).repeat(2)
        self.programme.spread(by_row.data, by_arc.data)
        self.work.charge(100, len(by_arc) + len(self.programme.arcs))
        return by_arc

    def _onto_columns(self, by_row: Floats, function: Any = np.positive) -> Floats:
        """By kept node and root: the sum over its rows of function(coefficient) * ``by_row``."""
        row, column, value = self.entries
        return np.bincount(column, function(value) * by_row[row], len(self.values)).astype(float)

    def _add_up(
        self, programme: Programme, amounts: Entries, by_arc: Floats, by_column: Floats
    ) -> Floats:
        """By row: the sum of some values, each times the size of its coefficient."""
        (row, column, value), by_row = self.entries, np.zeros(len(self.dual))
        programme.add_up(by_arc.data, by_row.data)
        of_edges = by_arc.reshape(-1, 2)[amounts.variable].sum(axis=1)
        np.add.at(by_row, amounts.row, np.abs(amounts.value) * of_edges)
        return by_row + np.bincount(row, np.abs(value) * by_column[column], len(by_row))

    def _reduced_costs(self, dual: Floats) -> Floats:
        """By arc. A required edge's cost is left out, as it may dwarf what its arcs differ by."""
        reduced = np.repeat(self.cost * ~self.model.required, 2) - self._onto_arcs(dual)
        if self.variables.is_oriented:
            reduced[::2] += LARGEST_DUAL  # The arcs against the edges' direction.
        return reduced

    def _reduced_on_columns(self) -> Floats:
        reduced = -self._onto_columns(self.dual)
        reduced[: self.variables.node_count] -= self.model.goal.prize
        return reduced

    def _ranges(self) -> Floats:
        """Four arrays by row: its least value, its greatest, its *kink* and its greatest dual.

        A dual above the kink holds the row at its least, and one below at its greatest.
        """
        least = self.model.rows.batch.least / self.halving
        most = np.where(self.is_equation, least, np.inf)
        return np.hstack([self.first_ranges, [least, most, 0 * least, np.full(len(least), np.inf)]])

    def _iterate(self, programme: Programme, primal: Floats, dual: Floats) -> None:
        problem = self.variables.problem
        count = None if problem.exact_degrees or self.variables.has_optional else problem.num_edges
        given = primal.data, dual.data, len(self.on), -1 if count is None else 2 * count
        programme.price = self.count_price
        stride = 1 + ENTRIES_BETWEEN_CHECKPOINTS // (1 + len(programme.arcs))
        for first in range(0, ITERATIONS, stride):
            self.work.checkpoint()
            before = programme.work
            programme.iterate(*given, first, min(first + stride, ITERATIONS), ITERATIONS - 1)
            self.work.charge(arcs=programme.work - before)
        self.count_price = programme.price

    def edge_scales(self) -> Floats:
        scale = self._onto_arcs(self.scale, np.abs)
        return np.maximum(scale[::2], scale[1::2]) + 1e-9

    def _scales_of_ends(self) -> Floats:
        """By end: 0.3 times the geometric mean of its edges' |reduced costs|.

        An end that has no such cost but 0 gets the median over all edges in place of the mean.
        """
        model, size, count = self.model, np.abs(self.cost), self.variables.count
        known = (size > model.goal.size / 2**40) & ~model.required
        logs, ends = np.log(size[known]), model.edges[known].ravel()
        usual = np.median(logs) if len(logs) else np.log(model.goal.size)
        total = np.bincount(ends, np.repeat(logs, 2), count) + usual / 100
        return 0.3 * np.exp(total / (np.bincount(ends, minlength=count) + 1 / 100))

    def _scale_new_rows(self, reduced: Floats, on_columns: Floats) -> None:
        """Give each new row a scale: how far its dual can rise before a variable below 1 moves."""
        new = self.scale == 0
        if not new.any():
            return
        reach = np.where(self.x > 0.99, np.inf, np.maximum(reduced, 0) + self.edge_scales() / 5)
        start, arcs = np.asarray(self.programme.start), np.asarray(self.programme.arcs)
        least = np.minimum.reduceat(np.append(reach[arcs >> 1], np.inf), start[:-1])
        least[start[:-1] == start[1:]] = np.inf
        reach = np.maximum(on_columns, 0) + self._onto_columns(self.scale, np.abs) / 5
        row, column, value = self.entries
        can_rise = (value > 0) & (self.values[column] < 0.99)
        np.minimum.at(least, row[can_rise], reach[column[can_rise]])
        usual = np.median(self.scale[~new]) if not new.all() else self.usual_scale
        self.scale = np.where(
            new, np.where((least < np.inf) & (least > 1e-9), least, usual), self.scale
        )
        self.first_scale = np.where(new, self.scale, self.first_scale)

    def _rescale(self, by_dual: Floats, by_primal: Floats) -> None:
        """Balance how far each row's dual has moved against how far its variables have.

        A large scale slows the row's variables, which would raise the scale yet again. So each is
        also drawn back towards its first value.
        """
        lead = np.clip((2 * by_dual + 0.01) / (by_primal + 0.01), 0.1, 10)
        self.scale = self.scale * np.sqrt(lead) * (self.first_scale / self.scale) ** RETURN

    def _limited_duals(self) -> Floats:
        """The duals, made smaller if a sum of them could otherwise pass 64 bits."""
        first, rows, largest = len(self.on), self.model.rows, LARGEST_DUAL / 2
        dual = np.clip(np.nan_to_num(self.dual), -largest, largest)
        dual[first:] = np.where(self.is_equation, dual[first:], np.maximum(dual[first:], 0))
        if self.variables.has_optional:
            largest /= self.variables.cut_worth
        if np.abs(dual[first:]).sum() > largest:
            # In units of 2 ** 20, the sum of the duals around a node cannot overflow.
            coarse = np.ceil(np.abs(dual[first:]) / 2**20).astype(np.int64)
            around = np.max(rows.sums(np.arange(rows.count), coarse).around) * 2.0**20
            dual[first:] *= largest / max(around, largest)
        return dual

    def _lowered(self, dual: Floats) -> Floats:
        """Duals with a bound no worse, under which no edge at all has a lower reduced cost."""
        reduced, (least, most, kink, _) = self._reduced_costs(dual), self._ranges()
        first, rows, (row, _, value) = len(self.on), self.model.rows, self.entries
        kink[:first] += self.count_price
        above = (dual > kink) & (least < most) | (most == np.inf)
        # Each row's right-hand side if all nodes are kept, and none is a root.
        sides = np.where(above, least, most) - np.bincount(row, np.minimum(value, 0), len(dual))
        # A row of several sets has some arcs more than once, which the kernel does not allow for.
        has_one_set = (rows.term_count[: rows.count] == 1) | self.variables.has_optional
        may_fall = np.append(self.is_degree, has_one_set & ~self.is_equation)
        room = np.where(above, dual - kink, LARGEST_DUAL / 2) * may_fall
        order = np.argsort(-self.scale, kind="stable")
        sides = np.rint(np.where(may_fall, sides, 0)).astype(np.int64)
        self.programme.lower(order[may_fall[order]].data, sides.data, room.data, reduced.data)
        self.work.charge(1000 + 2 * len(dual), 3 * len(self.programme.arcs))
        return dual - room

    def _whole(self, dual: Floats) -> Duals:
        """The model's duals, in integers."""
        model, variables, first = self.model, self.variables, len(self.on)
        of_first = np.zeros(variables.count + 2, dtype=np.int64)
        np.add.at(of_first, self.on, np.floor(dual[:first]).astype(np.int64))
        total = int(of_first[variables.count]) // 2
        node = model.goal.base + of_first[: variables.count] + total
        if not variables.has_optional and variables.problem.num_edges is not None:
            # The best dual for the count is that of the last node whose degree must rise.
            order, spare = np.argsort(node), 2 * variables.problem.num_edges - variables.lower.sum()
            risen = np.cumsum((variables.upper - variables.lower)[order])
            total = int(node[order[min(np.searchsorted(risen, spare), len(order) - 1)]])
        of_cuts = np.floor(dual[first:] / self.halving).astype(np.int64)
        cuts = np.flatnonzero(of_cuts)
        self.work.charge(1500 + len(dual))
        duals = Duals(node, total, model.rows, cuts, of_cuts[cuts], root=model.root)
        multipliers = self.limits.multipliers(model, dual[self.first_limit : first])
        return duals._replace(multipliers=multipliers)


def _weights(value: Floats, scaled_cost: Floats) -> Floats:
    """From 0.1 to 1: how likely a variable is to move."""
    weight = np.maximum(4 * np.minimum(value, 1 - value), 0.3 / (1 + 3 * np.abs(scaled_cost)))
    return np.clip(weight, 0.1, 1)
