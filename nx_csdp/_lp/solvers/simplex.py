"""Solve a model exactly, on some of its edges and cuts, by HiGHS's dual simplex method."""

import math
from typing import Any

import highspy
import numpy as np

from nx_csdp._costs.costs import exact_sum
from nx_csdp._costs.highs import new_model
from nx_csdp._kernels.cuts.families import PAIR
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._lp.model import LARGEST_DUAL, UNLIMITED, Box, Duals, Model, Outcome
from nx_csdp._lp.pricing import negative_edges
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.rooted import edge_limits
from nx_csdp._lp.solvers.solver import PricedBound
from nx_csdp._lp.variables import NO_NUMBERS, Entries
from nx_csdp._problem.edges import Floats, Integers, Mask
from nx_csdp._problem.sums import Addends

# HiGHS's costs are scaled so that the largest among its first columns is about USUAL_COST, and are
# clipped to LARGEST_COST.
USUAL_COST, LARGEST_COST = 2.0**20, 1e15
IDLE_SOLVES = 4  # A cut that has had no dual in this many solves may go.
NEW_EDGES = 2  # The most edges at each node that one pricing gives columns to.
# Each row of a limit with a penalty needs a slack column. There are at most 1000 + SLACKS_FOR_NODE
# * n of those, and further such rows stay out of the programme.
SLACKS_FOR_NODE = 10
# A limit's coefficients are divided by its `usual_amount`, and then clipped to this.
LARGEST_ENTRY = 1e9
MOST_SCANS = 5  # The most scans for negative edges in one call of `price`.
STEEPEST_EDGE = 2
Status = highspy.HighsModelStatus


class Simplex:
    """A `Solver`. HiGHS's rows are the degrees, their sum, the ties, and then some cuts and limits.

    Its columns are the variables on nodes that are not fixed, the slacks of limits with penalties,
    and then some edges or their arcs.
    It sees costs less `Goal.base`, which takes out what is the same for all answers.
    """

    stage, is_exact = "branch-and-cut", True

    def __init__(self, model: Model, start: Integers) -> None:
        """``start`` is the variables of the first edges."""
        self.model, self.store, self.work = model, model.rows, model.work
        self.highs, self.width = new_model(), 1 + model.has_arcs
        if model.has_arcs:
            # Directed cuts are so degenerate that steepest-edge weights repay their cost.
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", STEEPEST_EDGE)
            self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.01)
        # The edges' variables, in HiGHS's order. Each has `width` columns: 2 with arcs, or else 1.
        self.edge_columns = NO_NUMBERS
        self.terms: Terms | None = None  # On the edges that have columns.
        # In HiGHS's order: each cut's number in the store, or -1 - r for the limits' row r.
        self.cuts = NO_NUMBERS
        self.idle = NO_NUMBERS  # By cut row: the solves since it last had a dual.
        self.shift = np.zeros(0)  # By cut row: what the variables with no column add to it.
        self.capped: dict[int, tuple[int, int]] = {}  # The ranges that HiGHS has for cuts.
        self._choose_node_columns()
        self._choose_unit(start)
        self._add_first_rows()
        self.add_columns(start)
        self._add_first_limits()

    def _choose_node_columns(self) -> None:
        """Each variable before the edges is ``offset + slope * column``; column -1 is none.

        An optional node of one degree needs no column for that degree, as it follows from `y`.
        """
        variables, (low, high, _) = self.model.variables, self.model.box
        count, first, idle = variables.count, self.model.first_edge, variables.idle
        has_column, is_exact = (low < high)[:first], variables.lower == variables.upper
        has_column[:count] = ~is_exact & variables.has_degrees
        has_column[count] = variables.has_degrees
        has_column[variables.kept] |= variables.may_leave[: variables.node_count]
        self.node_columns = np.flatnonzero(has_column)
        priced = sum(
            2 * each.sum_count for each in self.model.limits.each if each.penalty is not None
        )
        self.first_arc = len(self.node_columns) + min(priced, 1000 + SLACKS_FOR_NODE * count)
        self.next_slack = len(self.node_columns)  # The first slack column that no row has yet.
        self.column_of = np.where(has_column, np.cumsum(has_column) - 1, -1)
        self.offset, self.slope = np.where(has_column, 0, low[:first]), 1 * has_column
        if len(ends := np.flatnonzero(is_exact & variables.may_leave)):
            self.column_of[ends] = self.column_of[variables.kept][ends % variables.node_count]
            self.offset[ends], self.slope[ends] = idle, variables.lower[ends] - idle
        self.is_ranged = ~is_exact | variables.may_leave  # By end.

    def _choose_unit(self, start: Integers) -> None:
        """Scale HiGHS's costs, so that a cost in the model is ``constant + unit * objective``."""
        model, goal, variables = self.model, self.model.goal, self.model.variables
        on_degree, edge_count = goal.base - goal.base_total, variables.problem.edge_count
        required = model.cost[model.required] - goal.base[model.edges[model.required]].sum(axis=1)
        self.constant = int(on_degree.astype(object) @ self.offset[: variables.count])
        self.constant += exact_sum(required) + 2 * goal.base_total * (edge_count or 0)
        self.constant += goal.constant
        largest = min(4 * goal.size, int(np.abs(self._cost(start)).max(initial=0)))
        largest = max(largest, goal.size >> 10, np.abs(on_degree)[self.is_ranged].max(initial=1))
        if variables.limits is not None:
            largest = max(largest, min(4 * goal.size, np.abs(goal.prize).max(initial=0)))
        self.unit = int(largest) / USUAL_COST
        # A reduced cost within this of 0 may be a rounding error.
        self.noise = min(16, goal.size >> 8) + self.unit * 1e-8

    def _add_first_rows(self) -> None:
        model, goal, variables = self.model, self.model.goal, self.model.variables
        count, cost = variables.count, np.zeros(model.first_edge)
        cost[:count], cost[variables.kept] = goal.base - goal.base_total, -goal.prize
        cost[count] = 2 * goal.base_total * (variables.problem.edge_count is None)
        self.low, self.high = self._column_ranges(model.box)
        cost = np.append(cost[self.node_columns], np.zeros(self.first_arc - self.next_slack))
        self._pass_columns(cost, self.low, self.high, *[NO_NUMBERS] * 3)

        self.degree_rows = (count + 1) * variables.has_degrees
        if variables.has_degrees:
            ends = np.arange(count)
            row = np.concatenate([ends, np.full(count + 1, count)])
            value = np.concatenate([np.repeat([-1, 1], count), [-2]])
            entries = Entries(row, np.concatenate([ends, ends, [count]]), value)
            self._pass_rows(np.zeros(count + 1), np.zeros(count + 1), entries)
        # Where a node may have all its edges, the row degree <= upper * y is so weak that the duals
        # could grow by a factor of `upper` from node to node. So it is left out, and the cuts of
        # `EdgesOfAbsentNodes` take its place.
        has_cap = variables.upper < variables.problem.weights.reach
        has_cap &= (variables.lower < variables.upper) & ~variables.is_implied
        on, least, most, entries = variables.ties(has_cap)
        tied = np.flatnonzero(on >= 0)
        self._pass_rows(least, most, entries.joined(Entries(tied, on[tied], np.ones(len(tied)))))
        self.first_cut = self.highs.getNumRow()

    def _pass_rows(self, least: Any, most: Any, entries: Entries) -> Floats:
        """Add rows to HiGHS, and return what the variables with no column add to each.

        In ``entries``, the variable ``first_edge + i`` means HiGHS's column ``first_arc + i``.
        """
        (row, variable, value), first = entries, self.model.first_edge
        is_edge, on_node = variable >= first, np.minimum(variable, first - 1)
        shift = np.bincount(row, np.where(is_edge, 0, value * self.offset[on_node]), len(least))
        column = np.where(is_edge, variable - first + self.first_arc, self.column_of[on_node])
        value = np.where(is_edge, value, value * self.slope[on_node])
        # HiGHS takes one entry for each place, in the order of the rows.
        places, place = np.unique((row << 32 | column)[column >= 0], return_inverse=True)
        value = np.bincount(place, value[column >= 0], len(places))
        places, value = places[value != 0], value[value != 0]
        start = np.searchsorted(places >> 32, np.arange(len(least)))
        limits = least - shift, most - shift
        self.highs.addRows(len(least), *limits, len(places), start, places & 0xFFFFFFFF, value)
        return shift.astype(float)

    def _pass_columns(
        self, cost: Any, low: Any, high: Any, column: Integers, row: Integers, value: Any
    ) -> None:
        order = np.argsort(column, kind="stable")
        start = np.searchsorted(column[order], np.arange(len(cost)))
        cost = np.clip(cost / self.unit, -LARGEST_COST, LARGEST_COST)
        self.highs.addCols(len(cost), cost, low, high, len(order), start, row[order], value[order])

    def has_column(self) -> Mask:
        """By variable: is it an edge that HiGHS has, or no edge at all?"""
        mask = np.zeros(len(self.model.box.low), dtype=bool)
        mask[: self.model.first_edge] = mask[self.edge_columns] = True
        return mask

    def add_columns(self, variables: Integers) -> None:
        """Give HiGHS the edges with these variables. None may have a column yet."""
        if not len(variables):
            return
        model, count = self.model, self.width * len(variables)
        edges, first = model.edges[variables - model.first_edge], model.variables.count + 1
        at = np.flatnonzero(self.cuts >= 0)
        row, column, value = self._entries(
            Terms(first - 1, edges, self.width), self.cuts[at], False
        )
        column, row = column - first, at[row] + self.first_cut
        if len(at) < len(self.cuts):
            at = np.argsort(~self.cuts)[len(at) :]
            more = self._of_limits(~self.cuts[at], model.limits.of_edges(edges))
            row, column, value = Entries(row, column, value).joined(
                more._replace(row=at[more.row] + self.first_cut)
            )
        if self.degree_rows:
            column = np.append(np.repeat(np.arange(count), 2), column)
            row = np.append(np.repeat(edges, self.width, axis=0), row)
            value = np.append(np.ones(2 * count), value)
        low, high = np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64)
        cost = np.repeat(self._cost(variables), self.width)
        self._pass_columns(cost, low, high, column, row, value)
        self.edge_columns, self.terms = np.append(self.edge_columns, variables), None
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)

    def drop_columns(self, unwanted: Mask) -> None:
        """``unwanted`` is by variable. Basic columns stay, so that the basis does."""
        first = self.first_arc
        is_basic = self._basic()[0][first:].reshape(-1, self.width).any(axis=1)
        goes = unwanted[self.edge_columns] & ~is_basic
        if goes.any():
            gone = first + np.flatnonzero(np.repeat(goes, self.width))
            self.highs.deleteCols(len(gone), gone)
            self.low, self.high = np.delete(self.low, gone), np.delete(self.high, gone)
            self.edge_columns, self.terms = self.edge_columns[~goes], None

    def restrict_pool(self, kept: Mask) -> None:
        """Cut the model's pool down to these variables and the basic ones."""
        self.drop_columns(~kept)
        kept = kept | self.has_column()
        self.edge_columns = (np.cumsum(kept) - 1)[self.edge_columns]
        self.model.restrict(np.flatnonzero(kept[self.model.first_edge :]))

    def add_rows(self, cuts: Batch) -> int:
        return self.add_stored(self.store.keep(cuts))

    def add_stored(self, cuts: Integers) -> int:
        """As `add_rows`, by the cuts' numbers in the store."""
        cuts, store, model = np.setdiff1d(cuts, self.cuts), self.store, self.model
        if not len(cuts):
            return 0
        count, first = model.variables.count, model.first_edge
        if self.terms is None:
            self.terms = Terms(count, model.edges[self.edge_columns - first], self.width)
        given = store.code.data, store.start.data, cuts.data
        self.terms.choose_folds(*given, self.is_ranged.view(np.int8).data, store.folded.data)
        row, variable, value = self._entries(self.terms, cuts, whole=True)
        variable = np.where(variable > count, variable + first - count - 1, variable)
        on_nodes = store.batch.node_entries(model.variables, cuts)
        entries = Entries(row, variable, value).joined(on_nodes)
        most = np.where(store.batch.are_equations(model.variables, cuts), store.least[cuts], np.inf)
        shift = self._pass_rows(store.least[cuts], most, entries)
        self.cuts, self.shift = np.append(self.cuts, cuts), np.append(self.shift, shift)
        self.idle = np.append(self.idle, 0 * cuts)
        store.used[cuts] = store.clock
        return len(cuts)

    def _add_first_limits(self) -> None:
        """The rows that are not added now are added once they are violated."""
        self.usual_amount = self.model.limits.usual_amounts(self.model.addends)  # By limit.
        if self.model.limits.each:
            self._add_limits(self.model.limit_rows.first_rows())

    def _add_limits(self, rows: Integers) -> int:
        """Add those of some rows that are new, and return their number. They never leave."""
        model, limit_rows, first = self.model, self.model.limit_rows, self.model.first_edge
        rows = np.setdiff1d(rows, ~self.cuts)
        is_priced = limit_rows.ceilings(rows) < np.inf
        has_room = ~is_priced | (self.next_slack + np.cumsum(is_priced) <= self.first_arc)
        rows, priced = rows[has_room], np.flatnonzero(is_priced[has_room])
        if not len(rows):
            return 0
        usual, (on_nodes, side) = self._usual_amounts(rows), limit_rows.on_nodes(rows)
        on_nodes = Entries(
            on_nodes.row,
            model.variables.kept.start + on_nodes.variable,
            _limited(on_nodes.value / usual[on_nodes.row]),
        )
        on_edges = self._of_limits(
            rows, model.limits.of_edges(model.edges[self.edge_columns - first])
        )
        entries = on_nodes.joined(on_edges._replace(variable=first + on_edges.variable))
        first_row = self.highs.getNumRow()
        shift = self._pass_rows(
            np.clip(side / usual, -1e18, 1e18), np.full(len(rows), np.inf), entries
        )
        slacks = self.next_slack + np.arange(len(priced))
        for row, slack in zip(priced.tolist(), slacks.tolist(), strict=True):
            self.highs.changeCoeff(first_row + row, slack, 1.0)
        cost = np.minimum((limit_rows.ceilings(rows) * usual)[priced] / self.unit, LARGEST_COST)
        self.highs.changeColsCost(len(slacks), slacks, cost)
        self.next_slack += len(slacks)
        self.cuts, self.shift = np.append(self.cuts, ~rows), np.append(self.shift, shift)
        self.idle = np.append(self.idle, 0 * rows)
        self.work.charge(5000 + 3 * len(entries.row) + len(self.edge_columns))
        return len(rows)

    def _add_violated_limits(self, x: Floats) -> int:
        model = self.model
        if not model.limits.each:
            return 0
        point = x[model.first_edge :], x[model.variables.kept]
        rows, lack = model.limit_rows.violated(model.addends, *point)
        self.work.charge(2000 + len(model.addends.item) // 10 + model.variables.count)
        is_new = ~np.isin(rows, ~self.cuts)
        worst = np.argsort(-lack[is_new], kind="stable")[: 100 + model.variables.count]
        return self._add_limits(rows[is_new][worst]) if len(worst) else 0

    def _usual_amounts(self, rows: Integers) -> Floats:
        return self.usual_amount[self.model.limits.limit_of(rows >> 1)]

    def _of_limits(self, rows: Integers, addends: Addends) -> Entries:
        """HiGHS's entries in some sorted rows of limits, for each column of the addends' edges."""
        row, edge, value = self.model.limit_rows.entries(rows, addends)
        value, width = _limited(value / self._usual_amounts(rows)[row]), self.width
        column = (width * edge[:, None] + np.arange(width)).ravel()
        return Entries(np.repeat(row, width), column, np.repeat(value, width))

    def drop_unused(self, outcome: Outcome, box: Box) -> None:
        """Drop the dearest edges once there are many, and the cuts that have long had no dual.

        The best answer's edges stay, so that the programme stays feasible. Only rows whose slacks
        are basic go, so that the basis stays valid.
        """
        model, count = self.model, self.model.variables.count + 1
        columns = self.edge_columns[self.edge_columns < len(outcome.reduced)]
        reduced = np.where(box.high[columns] == 0, 1 << 62, outcome.reduced[columns])
        room = np.count_nonzero(reduced <= self.noise) + count
        if len(columns) > room + count:
            dear = np.zeros(len(box.low), dtype=bool)
            dear[columns[np.argsort(reduced, kind="stable")[room:]]] = True
            dear[model.variables_of(model.goal.answer)] = False
            self.drop_columns(dear & (box.low == 0))
        gone = self.idle >= IDLE_SOLVES
        if np.count_nonzero(gone) > 5 + len(gone) // 20:
            gone &= self._basic()[1] & ~np.isin(self.cuts, list(self.capped))
            self.highs.deleteRows(int(gone.sum()), self.first_cut + np.flatnonzero(gone))
            self.cuts, self.idle, self.shift = self.cuts[~gone], self.idle[~gone], self.shift[~gone]

    def solve(self, box: Box, target: float, leeway: float = 0) -> Outcome:
        """Solve, and add the pool's edges of negative reduced cost, until there are none.

        It stops sooner if the bound reaches ``target``, or if those reduced costs add up to at most
        ``leeway`` in size.
        """
        self.add_columns(np.flatnonzero((box.low > 0) & ~self.has_column()))
        cutoff = (target - self.constant) / self.unit + 1e-3
        while True:
            self._confine(box)
            status = self._run(cutoff)
            outcome = self._outcome(status, box)
            if outcome.bound >= target:
                return outcome
            noise = 16 if outcome.duals.is_ray else self.noise
            wanted = (outcome.reduced < -noise) & (box.high > 0) & ~self.has_column()
            if wanted.any():
                order = np.flatnonzero(wanted)[np.argsort(outcome.reduced[wanted], kind="stable")]
                self.add_columns(order[: 50 + (self.model.variables.count + 1) // 2])
                if outcome.x is not None and -exact_sum(outcome.reduced[order]) <= leeway:
                    return outcome._replace(final=False)
            elif outcome.x is not None and self._add_violated_limits(outcome.x):
                continue
            elif status == Status.kObjectiveBound and cutoff < math.inf:
                cutoff = math.inf
            else:
                return outcome

    def price(self, outcome: Outcome, proved: float) -> PricedBound:
        """Bound all answers, by adding every negative reduced cost outside the pool.

        A scan lists only a few edges at a node. So scans repeat until all are found, or until the
        bound has fallen to ``proved``.
        """
        model, bound, duals = self.model, outcome.bound, outcome.duals
        heads, lacked_edges = np.ones(model.variables.count, dtype=bool), False
        for scan in range(MOST_SCANS):
            negative = negative_edges(model, duals, heads)
            bound, heads = bound + exact_sum(negative.reduced), negative.heads
            if len(negative.edges):
                model.extend(negative.edges)
            if len(negative.edges) and not scan:
                self.add_columns(model.variables_of(negative.best_at_both_ends(NEW_EDGES)))
                lacked_edges = bool(negative.reduced[0] < -self.noise) or not negative.complete
            if negative.complete or bound <= proved:
                break
        return PricedBound(bound if negative.complete else -math.inf, duals, lacked_edges)

    def strong_branch(self, boxes: list[Box], iterations: int, target: float) -> Floats:
        """Guess the bound in each of some narrower boxes. The guesses prove nothing."""
        for box in boxes:
            self._cut_ranges(box)
        basis, guesses = self.highs.getBasis(), []
        self.highs.setOptionValue("simplex_iteration_limit", iterations)
        self.highs.setOptionValue("objective_bound", (target - self.constant) / self.unit)
        for box in boxes:
            self._confine(box)
            closed = self._run_once() in (Status.kInfeasible, Status.kObjectiveBound)
            guess = self.highs.getObjectiveValue() * self.unit + self.constant
            guesses.append(target if closed else min(guess, target))
            self.highs.setBasis(basis)
        return np.array(guesses, dtype=float)

    def _column_ranges(self, box: Box) -> tuple[Any, Any]:
        """The lower and upper bounds of HiGHS's columns within a box.

        A chosen edge may use either arc, so neither gets a lower bound: see `_cut_ranges`. Nor does
        the degree of a node that may be left out.
        """
        variables, low, high = self.model.variables, box.low, box.high
        if variables.has_optional:
            may_leave = np.flatnonzero(np.resize(low[variables.kept], variables.count) == 0)
            low = low.copy()
            low[may_leave], low[self.model.first_edge :] = variables.idle, 0
            low[self.edge_columns] = box.low[self.edge_columns] * (self.width == 1)
        arcs = np.repeat(self.edge_columns, self.width)
        slacks = self.first_arc - len(self.node_columns)
        least = np.concatenate([low[self.node_columns], np.zeros(slacks), low[arcs]])
        most = np.concatenate([high[self.node_columns], np.full(slacks, np.inf), high[arcs]])
        if variables.is_oriented:
            most[self.first_arc :: 2] = 0  # The arcs against the edges' direction.
            least[self.first_arc + 1 :: 2] = box.low[self.edge_columns]
        return least, most

    def _cut_ranges(self, box: Box) -> dict[int, tuple[int, int]]:
        """The ranges that the box gives to cuts, each of which becomes a row.

        A chosen edge that has two arcs is held at 1 by the cut that limits their sum.
        """
        ranges, model = dict(box.ranges), self.model
        has_two = self.width > 1 and not model.variables.is_oriented
        if has_two and len(chosen := model.edges[box.low[model.first_edge :] > 0]):
            ranges |= dict.fromkeys(self.store.keep(edge_limits(chosen)).tolist(), (-2, -2))
        if ranges:
            self.add_stored(np.array(list(ranges), dtype=np.int64))
        return ranges

    def _confine(self, box: Box) -> None:
        ranges, (low, high) = self._cut_ranges(box), self._column_ranges(box)
        changed = np.flatnonzero((low != self.low) | (high != self.high))
        if len(changed):
            self.highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
        self.low, self.high = low, high
        for cut in sorted({cut for cut, _ in self.capped.items() ^ ranges.items()}):
            row = int(np.argmax(self.cuts == cut))
            own = self.model.no_duals()._replace(cuts=np.array([cut]))
            least, most = ranges.get(cut, np.ravel(self.model.cut_ranges(own, self.model.box)))
            ends = np.array([least, np.inf if most == UNLIMITED else most]) - self.shift[row]
            self.highs.changeRowBounds(self.first_cut + row, *ends)
        self.capped = ranges

    def _cost(self, variables: Integers) -> Integers:
        """Some edges' costs less `Goal.base`. A required edge gets 0, as it is in `constant`."""
        model, at = self.model, variables - self.model.first_edge
        reduced = model.cost[at] - model.goal.base[model.edges[at]].sum(axis=1)
        return np.where(model.box.low[variables] == 1, 0, reduced)

    def _entries(self, terms: Terms, cuts: Integers, whole: bool) -> Any:
        """The rows, the variables as ``terms`` numbers them, and the coefficients."""
        store, before = self.store, terms.work
        given = store.code.data, store.start.data, cuts.data, store.folded.data, whole
        entries = np.empty(300 * len(cuts), dtype=np.int32)
        while (size := terms.write_rows(*given, entries.data)) > len(entries):
            entries = np.empty(size, dtype=np.int32)
        self.work.charge(2000 + size // 4, terms.work - before)
        return entries[:size].reshape(-1, 3).T

    def _basic(self) -> tuple[Mask, Mask]:
        """Which columns are basic, and which cut rows. Without a basis, all count as basic."""
        status, basic = self.highs.getBasicVariables()
        columns, has_basis = len(self.low), status == highspy.HighsStatus.kOk
        mask = np.full(columns + self.first_cut + len(self.cuts), not has_basis)
        if has_basis:
            mask[np.where(basic < 0, columns - 1 - basic, basic)] = True
        return mask[:columns], mask[columns + self.first_cut :]

    def _run(self, cutoff: float) -> Any:
        """Run HiGHS a few iterations at a time, so that the deadline and Ctrl-C are noticed."""
        self.highs.setOptionValue("objective_bound", cutoff)
        iterations = 200 + (1 << 22) // max(self.highs.getNumRow(), 1)
        self.highs.setOptionValue("simplex_iteration_limit", iterations)
        for _ in range(2):
            while (status := self._run_once()) == Status.kIterationLimit:
                pass
            if status in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
                break
            self.highs.clearSolver()  # The basis may be to blame.
        return status

    def _run_once(self) -> Any:
        self.work.checkpoint()
        self.highs.run()
        iterations = max(0, self.highs.getInfoValue("simplex_iteration_count")[1])
        entries = self.highs.getNumNz()
        in_cuts = max(entries - 2 * len(self.low) * bool(self.degree_rows), 0)
        rows, each = self.highs.getNumRow(), 250 + in_cuts // 90
        if self.model.variables.has_optional:
            each += (rows + len(self.low)) // 16  # Columns of nodes make the basis less sparse.
        self.work.charge(1500 + 20 * rows + entries // 2 + iterations * each)
        return self.highs.getModelStatus()

    def _outcome(self, status: Any, box: Box) -> Outcome:
        values, is_ray = None, status == Status.kInfeasible
        multipliers = np.zeros(self.highs.getNumRow())
        if is_ray:
            _, found, direction = self.highs.getDualRay()
            if found and np.any(direction):
                # A limit's row may have large entries, whose products with the ray must fit too.
                room = LARGEST_DUAL / (1 << 20 if self.model.limits.each else 16)
                multipliers = direction * (room / np.abs(direction).sum())
        elif status in (Status.kOptimal, Status.kObjectiveBound):
            solution = self.highs.getSolution()
            multipliers = np.array(solution.row_dual) * self.unit
            if status == Status.kOptimal:
                values = np.clip(solution.col_value, self.low, self.high)
        duals, sums = self._whole_duals(np.nan_to_num(multipliers), is_ray, box)
        store = self.store
        store.clock += 1
        store.used[duals.cuts] = store.clock
        is_used = store.used[np.maximum(self.cuts, 0)] == store.clock
        self.idle = np.where(is_used | (self.cuts < 0), 0, self.idle + 1)
        outcome = self.model.price(duals, box, sums)
        if outcome.bound == math.inf and len(rows := duals.multipliers.rows):
            shares = duals.multipliers.values * self._usual_amounts(rows)
            blame = dict(zip((rows >> 1).tolist(), (shares / shares.sum()).tolist(), strict=True))
            self.model.goal.blame.update(blame)
        self.work.charge(2000 + len(self.low) // 2 + len(outcome.reduced) // 8)
        return outcome if values is None else outcome._replace(**self._point(values))

    def _point(self, values: Floats) -> dict[str, Any]:
        """The fields of an `Outcome`, from the values of the columns."""
        model, first = self.model, self.model.first_edge
        x, arcs = np.zeros(len(model.box.low)), None
        x[:first] = self.offset + self.slope * values[self.column_of]
        by_edge = values[self.first_arc :].reshape(-1, self.width)
        x[self.edge_columns] = by_edge.sum(axis=1)
        if self.width > 1:
            arcs = np.zeros((len(model.edges), 2))
            arcs[self.edge_columns - first] = by_edge
        return {"x": x, "arcs": arcs}

    def _whole_duals(self, multipliers: Floats, is_ray: bool, box: Box) -> tuple[Duals, Sums]:
        """Round HiGHS's duals to integers.

        The ties' duals are dropped, since `Model.price` enforces the ties themselves.
        """
        model, goal, of_cuts = self.model, self.model.goal, multipliers[self.first_cut :]
        is_cut = self.cuts >= 0
        duals = model.no_duals()._replace(cuts=self.cuts[is_cut], is_ray=is_ray)
        if not is_cut.all():
            rows = ~self.cuts[~is_cut]
            values = of_cuts[~is_cut] / self._usual_amounts(rows)
            if is_ray:
                values *= model.limit_rows.ceilings(rows) == np.inf
            duals = duals._replace(multipliers=model.limit_rows.fitted(rows, values))
            of_cuts = of_cuts[is_cut]
        load = float(np.abs(of_cuts) @ self.store.term_count[duals.cuts])
        load *= model.variables.cut_worth if model.variables.has_optional else 1
        of_cuts = np.rint(of_cuts * (LARGEST_DUAL / max(load, LARGEST_DUAL))).astype(np.int64)
        is_dropped = (model.cut_ranges(duals, box)[1] == UNLIMITED) & (of_cuts < 0)
        on_ends = self._left_by_held_edges(duals.cuts[is_dropped], of_cuts[is_dropped])
        is_used = (of_cuts != 0) & ~is_dropped
        duals = duals._replace(cuts=duals.cuts[is_used], of_cuts=of_cuts[is_used])
        sums, whole = duals.sums(), np.append(goal.base, goal.base_total) * (not is_ray)
        of_degrees = np.clip(multipliers[: self.degree_rows], -LARGEST_DUAL, LARGEST_DUAL)
        whole[: self.degree_rows] += np.rint(of_degrees).astype(np.int64)
        return duals._replace(node=whole[:-1] - sums.folded + on_ends, total=int(whole[-1])), sums

    def _left_by_held_edges(self, cuts: Integers, of_cuts: Integers) -> Integers | int:
        """The nodes' duals that remain when some cuts' negative duals are dropped.

        The row that holds a chosen edge at 1 may have such a dual, and the edge's own range takes
        its place in a proof. But unless the row is folded, HiGHS has it as the edge's coefficient
        plus the equations of its ends' degrees. Those equations keep the dual.
        """
        store = self.store
        is_pair = (store.code[store.start[cuts]] == PAIR) & (store.term_count[cuts] == 1)
        if not is_pair.any():
            return 0
        sums = store.sums(cuts[is_pair], of_cuts[is_pair])
        return np.subtract(sums.around, sums.folded)


def _limited(entries: Floats) -> Floats:
    return np.clip(entries, -LARGEST_ENTRY, LARGEST_ENTRY)
