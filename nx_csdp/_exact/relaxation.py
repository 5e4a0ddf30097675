"""The linear programme: some of the pool's edges, and some of the cuts."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from nx_csdp._costs.costs import exact_sum
from nx_csdp._exact.highs import new_model
from nx_csdp._exact.pool import UNLIMITED, Box, Duals, Pool
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask

# HiGHS sees the largest of the first costs as about this.
LARGEST_COST = 2.0**20
# A node's dual, and the sum of those of all terms, stay within this, and so all within 64 bits.
LARGEST_DUAL = 2.0**57
IDLE_SOLVES = 4  # A cut that has had no dual for so long may go.
SPARE_COLUMNS = 1  # For each node, beyond those of reduced cost 0 or less.
Status = highspy.HighsModelStatus


class Outcome(NamedTuple):
    bound: float  # On the pool's answers in the box; infinite where there is none.
    duals: Duals
    reduced: Integers  # By variable.
    x: Floats | None  # By variable; None unless HiGHS reached an optimum.
    final: bool = True  # False if columns have joined since.


class Relaxation:
    """Rows are the nodes, the sum of the degrees, and cuts. A fixed degree has no column.

    HiGHS sees reduced costs under ``base``, which takes out what is the same for all answers.
    """

    def __init__(self, pool: Pool, start: Integers, base: Duals, size: int) -> None:
        self.pool, self.cuts, self.work = pool, pool.cuts, pool.work
        self.model, self.base = new_model(), base
        problem = pool.problem
        self.ranged = problem.lower < problem.upper
        self.fixed_degree = np.where(self.ranged, 0, problem.lower)
        self.constant = int((base.node - base.total).astype(object) @ self.fixed_degree)
        required = np.flatnonzero(pool.box.low[pool.first_edge :])
        reduced = pool.cost[required] - base.node[pool.edges[required]].sum(axis=1)
        self.constant += exact_sum(reduced) + 2 * base.total * (problem.edge_count or 0)
        largest = min(4 * size, int(np.abs(self._cost(start)).max()))
        largest = max(
            largest, size >> 10, int(np.abs(base.node - base.total)[self.ranged].max(initial=1))
        )
        self.unit = largest / LARGEST_COST
        # A reduced cost within this may be rounding.
        self.noise = min(16, size >> 8) + self.unit * 1e-8
        self.rows = np.zeros(0, dtype=np.int64)  # The cuts, in order.
        self.idle = np.zeros(0, dtype=np.int64)  # By cut row: solves since it last had a dual.
        self.capped: dict[int, tuple[int, int]] = {}  # The ranges that HiGHS has for cuts.
        self.moved = np.zeros(0)  # By cut row: what fixed degrees add to its left-hand side.

        sides, nothing = np.append(self.fixed_degree, -self.fixed_degree.sum()), np.zeros(0)
        self.model.addRows(len(sides), sides, sides, 0, np.zeros(len(sides)), nothing, nothing)
        nodes, last = np.flatnonzero(self.ranged), problem.node_count
        self.columns = np.append(nodes, last)  # The variables, in order.
        on_count = 2 * base.total if problem.edge_count is None else 0
        cost = np.append(base.node[nodes] - base.total, on_count) / self.unit
        rows = np.append(np.column_stack([nodes, np.full(len(nodes), last)]), last)
        values = np.append(np.tile([-1.0, 1.0], len(nodes)), -2)
        self.low, self.high = pool.box.low[self.columns], pool.box.high[self.columns]
        starts = 2 * np.arange(len(cost))
        self.model.addCols(len(cost), cost, self.low, self.high, len(rows), starts, rows, values)
        self.degree_columns = len(cost)
        self.add_columns(start)

    @property
    def edge_columns(self) -> Integers:
        return self.columns[self.degree_columns :]

    def has_column(self) -> Mask:
        mask = np.zeros(len(self.pool.box.low), dtype=bool)
        mask[: self.pool.first_edge] = mask[self.columns] = True
        return mask

    def add_columns(self, variables: Integers) -> None:
        count, first = len(variables), self.pool.first_edge
        if not count:
            return
        edges = self.pool.edges[variables - first]
        row, variable, value = self._entries(Terms(first - 1, edges), self.rows, whole=False)
        column = np.append(np.repeat(np.arange(count), 2), variable - first)
        order = np.argsort(column, kind="stable")
        low, high = np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64)
        self.model.addCols(
            count,
            self._cost(variables) / self.unit,
            low,
            high,
            len(order),
            np.searchsorted(column[order], np.arange(count)),
            np.append(edges, row + first)[order],
            np.append(np.ones(2 * count), value)[order],
        )
        self.columns = np.append(self.columns, variables)
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)
        self.terms: Terms | None = None

    def drop_columns(self, unwanted: Mask) -> None:
        """``unwanted`` is by variable. Basic columns stay, so that the basis does."""
        gone = unwanted[self.columns] & ~self._basic()[0]
        gone[: self.degree_columns] = False
        if gone.any():
            self.model.deleteCols(int(gone.sum()), np.flatnonzero(gone))
            self.columns, self.low, self.high = (
                each[~gone] for each in (self.columns, self.low, self.high)
            )
            self.terms = None

    def drop_dear_columns(self, outcome: Outcome, box: Box, answer: Edges | None) -> None:
        """Once there are many, keep the cheapest, and an answer's so that there is a solution."""
        columns, count = self.edge_columns, self.pool.first_edge
        reduced = np.where(box.high[columns] == 0, 1 << 62, outcome.reduced[columns])
        room = np.count_nonzero(reduced <= self.noise) + SPARE_COLUMNS * count
        if len(columns) > room + count:
            dear = np.zeros(len(box.low), dtype=bool)
            dear[columns[np.argsort(reduced, kind="stable")[room:]]] = True
            if answer is not None:
                dear[self.pool.variables(answer)] = False
            self.drop_columns(dear & (box.low == 0))

    def restrict_pool(self, kept: Mask) -> Mask:
        """Keep these variables and the basic ones, and return them all."""
        self.drop_columns(~kept)
        kept = kept | self.has_column()
        self.columns = (np.cumsum(kept) - 1)[self.columns]
        self.pool.restrict(kept)
        return kept

    def add_rows(self, cuts: Integers) -> int:
        """Return how many were not there already."""
        cuts, store, first = np.setdiff1d(cuts, self.rows), self.cuts, self.pool.first_edge
        if not len(cuts):
            return 0
        if self.terms is None:
            self.terms = Terms(first - 1, self.pool.edges[self.edge_columns - first])
        ranged = self.ranged.view(np.int8).data
        self.terms.choose_folds(
            store.code.data, store.start.data, cuts.data, ranged, store.folded.data
        )
        row, variable, value = self._entries(self.terms, cuts, whole=True)
        column_of = np.full(first + len(self.edge_columns), -1)
        column_of[self.columns[: self.degree_columns]] = np.arange(self.degree_columns)
        column_of[first:] = np.arange(self.degree_columns, len(self.columns))
        column = column_of[variable]
        fixed, free = column < 0, column >= 0
        moved = np.bincount(
            row[fixed], value[fixed] * self.fixed_degree[variable[fixed]], len(cuts)
        )
        self.model.addRows(
            len(cuts),
            store.least[cuts] - moved,
            np.full(len(cuts), np.inf),
            np.count_nonzero(free),
            np.searchsorted(row[free], np.arange(len(cuts))),
            column[free],
            value[free],
        )
        self.rows, self.moved = np.append(self.rows, cuts), np.append(self.moved, moved)
        self.idle = np.append(self.idle, np.zeros(len(cuts), dtype=np.int64))
        store.used[cuts] = self.cuts.clock
        return len(cuts)

    def drop_idle_rows(self) -> None:
        """Only basic rows go, so that the basis stays."""
        gone = self.idle >= IDLE_SOLVES
        if np.count_nonzero(gone) > 5 + len(gone) // 20:
            gone &= self._basic()[1] & ~np.isin(self.rows, list(self.capped))
            self.model.deleteRows(int(gone.sum()), self.pool.first_edge + np.flatnonzero(gone))
            self.rows, self.idle, self.moved = self.rows[~gone], self.idle[~gone], self.moved[~gone]

    def solve(self, box: Box, target: float, leeway: float = 0) -> Outcome:
        """Price until the bound reaches ``target``, or the pool costs it at most ``leeway``."""
        self.add_columns(np.flatnonzero((box.low > 0) & ~self.has_column()))
        self.add_rows(np.array(list(box.ranges), dtype=np.int64))
        cutoff = (target - self.constant) / self.unit + 1e-3
        while True:
            self.confine(box)
            status = self._run(cutoff)
            outcome = self._outcome(status, box)
            if outcome.bound >= target:
                return outcome
            noise = 16 if outcome.duals.ray else self.noise
            wanted = (outcome.reduced < -noise) & (box.high > 0) & ~self.has_column()
            if wanted.any():
                order = np.flatnonzero(wanted)[np.argsort(outcome.reduced[wanted], kind="stable")]
                self.add_columns(order[: 50 + self.pool.first_edge // 2])
                if outcome.x is not None and -exact_sum(outcome.reduced[order]) <= leeway:
                    return outcome._replace(final=False)
            elif status == Status.kObjectiveBound and cutoff < math.inf:
                cutoff = math.inf
            else:
                return outcome

    def confine(self, box: Box) -> None:
        low, high = box.low[self.columns], box.high[self.columns]
        changed = np.flatnonzero((low != self.low) | (high != self.high))
        if len(changed):
            self.model.changeColsBounds(len(changed), changed, low[changed], high[changed])
        self.low, self.high = low, high
        for cut in sorted({cut for cut, _ in self.capped.items() ^ box.ranges.items()}):
            row = int(np.argmax(self.rows == cut))
            least, most = box.ranges.get(cut, (self.cuts.least[cut], UNLIMITED))
            ends = np.array([least, np.inf if most == UNLIMITED else most]) - self.moved[row]
            self.model.changeRowBounds(self.pool.first_edge + row, *ends)
        self.capped = dict(box.ranges)

    def strong_branch(self, boxes: list[Box], iterations: int, target: float) -> Floats:
        """Guess the bound in each of some narrower boxes, whose cuts are rows. No proof."""
        basis, guesses = self.model.getBasis(), []
        self.model.setOptionValue("simplex_iteration_limit", iterations)
        self.model.setOptionValue("objective_bound", (target - self.constant) / self.unit)
        for box in boxes:
            self.confine(box)
            closed = self._run_once() in (Status.kInfeasible, Status.kObjectiveBound)
            guess = self.model.getObjectiveValue() * self.unit + self.constant
            guesses.append(target if closed else min(guess, target))
            self.model.setBasis(basis)
        return np.array(guesses, dtype=float)

    def _cost(self, variables: Integers) -> Integers:
        """That of a required edge is in the constant."""
        pool, at = self.pool, variables - self.pool.first_edge
        reduced = pool.cost[at] - self.base.node[pool.edges[at]].sum(axis=1)
        return np.where(pool.box.low[variables] == 1, 0, reduced)

    def _entries(self, terms: Terms, cuts: Integers, whole: bool) -> Any:
        """The rows, the variables as ``terms`` numbers them, and the coefficients."""
        store, before = self.cuts, terms.work
        given = store.code.data, store.start.data, cuts.data, store.folded.data, whole
        entries = np.empty(300 * len(cuts), dtype=np.int32)
        while (size := terms.write_rows(*given, entries.data)) > len(entries):
            entries = np.empty(size, dtype=np.int32)
        self.work.charge(2000 + size // 4, terms.work - before)
        return entries[:size].reshape(-1, 3).T

    def _basic(self) -> tuple[Mask, Mask]:
        """Which columns are, and which cut rows. Without a basis, all."""
        status, basic = self.model.getBasicVariables()
        first = self.pool.first_edge
        mask = np.full(
            len(self.columns) + first + len(self.rows), status != highspy.HighsStatus.kOk
        )
        if status == highspy.HighsStatus.kOk:
            mask[np.where(basic < 0, len(self.columns) - 1 - basic, basic)] = True
        return mask[: len(self.columns)], mask[len(self.columns) + first :]

    def _run(self, cutoff: float) -> Any:
        """In slices, so that the deadline and Ctrl-C are heard."""
        self.model.setOptionValue("objective_bound", cutoff)
        self.model.setOptionValue(
            "simplex_iteration_limit", 200 + (1 << 22) // self.model.getNumRow()
        )
        for _ in range(2):
            while (status := self._run_once()) == Status.kIterationLimit:
                pass
            if status in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
                break
            self.model.clearSolver()  # The basis may be to blame.
        return status

    def _run_once(self) -> Any:
        self.work.checkpoint()
        self.model.run()
        iterations = max(0, self.model.getInfoValue("simplex_iteration_count")[1])
        entries = self.model.getNumNz()
        in_cuts = entries - 2 * len(self.columns)
        self.work.charge(
            1500 + 20 * self.model.getNumRow() + entries // 2 + iterations * (250 + in_cuts // 90)
        )
        return self.model.getModelStatus()

    def _outcome(self, status: Any, box: Box) -> Outcome:
        x, ray = None, status == Status.kInfeasible
        multipliers = np.zeros(self.model.getNumRow())
        if ray:
            _, found, direction = self.model.getDualRay()
            if found and np.any(direction):
                multipliers = direction * (LARGEST_DUAL / 16 / np.abs(direction).sum())
        elif status in (Status.kOptimal, Status.kObjectiveBound):
            solution = self.model.getSolution()
            multipliers = np.array(solution.row_dual) * self.unit
            if status == Status.kOptimal:
                x = box.low.astype(float)
                x[self.columns] = np.clip(solution.col_value, self.low, self.high)
        duals, sums = self._whole_duals(np.nan_to_num(multipliers), ray, box)
        self.cuts.clock += 1
        self.cuts.used[duals.cuts] = self.cuts.clock
        self.idle = np.where(self.cuts.used[self.rows] == self.cuts.clock, 0, self.idle + 1)
        value, reduced = self.pool.price(duals, sums, box)
        self.work.charge(2000 + len(self.columns) // 2 + len(reduced) // 8)
        bound = (math.inf if value > 0 else -math.inf) if ray else value
        return Outcome(bound, duals, reduced, x)

    def _whole_duals(self, multipliers: Floats, ray: bool, box: Box) -> tuple[Duals, Sums]:
        first = self.pool.first_edge
        uncapped = self.pool.cut_ranges(self.rows, box)[1] == UNLIMITED
        of_cuts = np.where(uncapped & (multipliers[first:] < 0), 0, multipliers[first:])
        load = float(np.abs(of_cuts) @ self.cuts.term_count[self.rows])
        of_cuts = np.rint(of_cuts * (LARGEST_DUAL / max(load, LARGEST_DUAL))).astype(np.int64)
        cuts, of_cuts = self.rows[of_cuts != 0], of_cuts[of_cuts != 0]
        sums = self.pool.sums(cuts, of_cuts)
        whole = np.rint(np.clip(multipliers[:first], -LARGEST_DUAL, LARGEST_DUAL)).astype(np.int64)
        if not ray:
            whole += np.append(self.base.node, self.base.total)
        return Duals(whole[:-1] - sums.folded, int(whole[-1]), cuts, of_cuts, ray), sums
