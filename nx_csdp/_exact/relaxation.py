"""The linear programme over a pool of edges, and the bounds that its duals prove."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.costs import exact_dot, exact_sum
from nx_csdp._exact.cuts import EPSILON, Cut
from nx_csdp._exact.highs import Highs
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._problem.problem import Problem
from nx_csdp._run.options import Options

# Costs and duals are integers of about this size, and HiGHS sees them this much smaller.
COST_BITS = 42
SHRINK = 2.0**-22
IDLE_SOLVES = 8
FREE = -1
Fixing = NDArray[np.int8]  # For each edge of the pool: 0, 1 or `FREE`.
Status = highspy.HighsModelStatus


class Outcome(NamedTuple):
    bound: float  # Infinite where the fixing is proved infeasible.
    x: Floats | None  # None where HiGHS gave no solution.
    reduced: Integers  # To move an edge off its cheaper value adds at least this to the bound.


class Relaxation:
    """Rows are the degrees, the number of edges, and the cuts. Columns join as they price out."""

    def __init__(
        self,
        problem: Problem,
        edges: Edges,
        cost: Integers,
        start: Mask,
        options: Options,
        solver: Highs,
    ) -> None:
        self.problem, self.edges, self.options = problem, edges, options
        self.shift = COST_BITS - int(np.abs(cost).max(initial=1)).bit_length()
        self.cost = cost << self.shift if self.shift >= 0 else cost >> -self.shift
        count = problem.edge_count
        self.lower = np.append(problem.lower, problem.fewest_edges if count is None else count)
        self.upper = np.append(problem.upper, problem.upper.sum() // 2 if count is None else count)
        self.cuts: list[Cut] = []
        self.idle = np.zeros(0, dtype=np.int64)  # By cut: solves since it last had a dual.
        self.columns = np.zeros(0, dtype=np.int64)  # By column: its place in the pool.
        self.column_of = np.full(len(edges), -1)
        self.work = 0  # Simplex iterations, and a few for each solve, times the rows.

        self.solver, self.highs = solver, solver.model
        self.highs.clearModel()
        rows, nothing = len(self.lower), np.zeros(0)
        self.highs.addRows(rows, self.lower, self.upper, 0, np.zeros(rows), nothing, nothing)
        self._add_columns(np.flatnonzero(start))

    def add_cuts(self, cuts: list[Cut]) -> None:
        if not cuts:
            return
        row, column, value = _entries(cuts, self.column_of)
        least = [cut.least for cut in cuts]
        starts = np.searchsorted(row, np.arange(len(cuts)))
        self.highs.addRows(
            len(cuts), least, np.full(len(cuts), np.inf), len(row), starts, column, value
        )
        self.cuts += cuts
        self.idle = np.append(self.idle, np.zeros(len(cuts), dtype=np.int64))

    def drop_idle_cuts(self) -> None:
        """Only rows that are basic go, so the basis stays whole."""
        idle = self.idle > IDLE_SOLVES
        if np.count_nonzero(idle) > 10:
            self.highs.deleteRows(int(idle.sum()), len(self.lower) + np.flatnonzero(idle))
            self.cuts = [cut for cut, gone in zip(self.cuts, idle, strict=True) if not gone]
            self.idle = self.idle[~idle]

    def solve(self, fixing: Fixing, target: float) -> Outcome:
        """Price until the bound holds on the whole pool, or reaches ``target``."""
        self._add_columns(np.flatnonzero((fixing == 1) & (self.column_of < 0)))
        while True:
            fixed = fixing[self.columns]
            count = len(self.columns)
            self.highs.changeColsBounds(count, np.arange(count), fixed == 1, fixed != 0)
            status = self._run()
            x = None
            if status == Status.kOptimal:
                x, multipliers = self._solution()
                value, reduced = self._lagrangian(multipliers, self.cost, fixing)
                bound: float = -(-value >> self.shift) if self.shift >= 0 else value << -self.shift
            else:
                value, reduced = self._lagrangian(self._ray(status), 0 * self.cost, fixing)
                bound = math.inf if value > 0 else -math.inf
            wanted = np.flatnonzero((reduced < -16) & (fixing != 0) & (self.column_of < 0))
            if bound >= target or not len(wanted):
                gain = np.abs(reduced) * (x is not None)
                gain = (
                    gain >> self.shift
                    if self.shift >= 0
                    else np.minimum(gain, 1 << 45) << -self.shift
                )
                return Outcome(bound, x, np.where(reduced < 0, -gain, gain))
            order = np.argsort(reduced[wanted], kind="stable")
            self._add_columns(wanted[order[: self.problem.node_count]])

    def probe(self, edges: Integers, iterations: int) -> Floats:
        """Guess how far the objective rises with each edge fixed at 0 and at 1. No proof."""
        basis, before = self.highs.getBasis(), self.highs.getObjectiveValue()
        self.highs.setOptionValue("simplex_iteration_limit", iterations)
        rise = np.empty((len(edges), 2))
        for row, column in enumerate(self.column_of[edges].tolist()):
            for value in (0, 1):
                self.highs.changeColBounds(column, value, value)
                infeasible = self._run_once() == Status.kInfeasible
                rise[row, value] = 1e9 if infeasible else self.highs.getObjectiveValue() - before
                self.highs.setBasis(basis)
            self.highs.changeColBounds(column, 0, 1)
        return rise

    def _run(self) -> Any:
        """Run in short slices, so that the deadline and Ctrl-C are heard."""
        self.highs.setOptionValue("simplex_iteration_limit", 50 + (1 << 21) // len(self.lower))
        while (status := self._run_once()) == Status.kIterationLimit:
            pass
        return status

    def _run_once(self) -> Any:
        if self.options.seconds_left <= 0:
            raise TimeoutError
        self.solver.run()
        iterations = max(0, self.highs.getInfoValue("simplex_iteration_count")[1])
        self.work += (20 + iterations) * (200 + len(self.lower) + len(self.cuts))
        return self.highs.getModelStatus()

    def _solution(self) -> tuple[Floats, Floats]:
        solution = self.highs.getSolution()
        x = np.zeros(len(self.edges))
        x[self.columns] = solution.col_value
        spare = np.array(solution.row_value[len(self.lower) :]) - [cut.least for cut in self.cuts]
        self.idle = np.where(spare > EPSILON, self.idle + 1, 0)
        return x, np.array(solution.row_dual) / SHRINK

    def _ray(self, status: Any) -> Floats:
        _, found, ray = self.solver.dual_ray() if status == Status.kInfeasible else (0, False, 0)
        if not found or not np.any(ray):
            return np.zeros(len(self.lower) + len(self.cuts))
        return np.asarray(ray) * (2.0**COST_BITS / np.abs(ray).max())

    def _lagrangian(
        self, multipliers: Floats, cost: Integers, fixing: Fixing
    ) -> tuple[int, Integers]:
        """A bound, and the reduced costs. It holds for any multipliers, however inexact."""
        largest = 2.0**59 / (3 + len(self.cuts))
        whole = np.rint(np.clip(np.nan_to_num(multipliers), -largest, largest)).astype(np.int64)
        ranged, of_cuts = whole[: len(self.lower)], whole[len(self.lower) :]
        value = exact_dot(ranged, np.where(ranged > 0, self.lower, self.upper))
        reduced = cost - ranged[self.edges[:, 0]] - ranged[self.edges[:, 1]] - ranged[-1]
        for row in np.flatnonzero(of_cuts > 0).tolist():
            cut, multiplier = self.cuts[row], int(of_cuts[row])
            reduced[cut.edge] -= multiplier * cut.coefficient
            value += multiplier * cut.least
        taken = np.where(fixing == FREE, reduced < 0, fixing == 1)
        return value + exact_sum(reduced[taken]), reduced

    def _add_columns(self, places: Integers) -> None:
        count = len(places)
        if not count:
            return
        number = np.full(len(self.edges), -1)
        number[places] = np.arange(count)
        row, column, value = _entries(self.cuts, number)
        own_rows = np.column_stack([self.edges[places], np.full(count, self.problem.node_count)])
        row = np.append(own_rows, row + len(self.lower))
        column = np.append(np.repeat(np.arange(count), 3), column)
        order = np.argsort(column, kind="stable")
        self.highs.addCols(
            count,
            self.cost[places] * SHRINK,
            np.zeros(count),
            np.ones(count),
            len(row),
            np.searchsorted(column[order], np.arange(count)),
            row[order],
            np.append(np.ones(3 * count), value)[order],
        )
        self.column_of[places] = len(self.columns) + np.arange(count)
        self.columns = np.append(self.columns, places)


def _entries(cuts: list[Cut], number: Integers) -> tuple[Integers, Integers, Integers]:
    """Row, column and value of the cuts' entries, at the edges that have a number from 0 up."""
    nothing = np.zeros(0, dtype=np.int64)
    row = np.repeat(np.arange(len(cuts)), [len(cut.edge) for cut in cuts])
    column = number[np.concatenate([nothing, *(cut.edge for cut in cuts)])]
    value = np.concatenate([nothing, *(cut.coefficient for cut in cuts)])
    return row[column >= 0], column[column >= 0], value[column >= 0]
