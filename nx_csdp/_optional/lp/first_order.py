"""The primal-dual hybrid gradient, reflected and anchored as in Halpern's iteration, as a `Solver`.

A solve is one round of steps, each linear in the entries, so its point and duals are only near the
optimum. Costs may differ by orders of magnitude from place to place. So each row has its own
*scale*, about how far its dual moves in a round, and all step sizes come from those.
"""

from collections.abc import Generator

import numpy as np

from nx_csdp._exact.work import Work
from nx_csdp._optional.lp.matrix import Matrix
from nx_csdp._optional.lp.solver import Entries, Solved
from nx_csdp._optional.params import PARAMS
from nx_csdp._problem.edges import Floats, Integers

# The lines of the two tables.
LEAST, MOST, NOW, COST = range(4)
SCALE, FIRST_SCALE = 3, 4


class FirstOrder:
    def __init__(self, work: Work) -> None:
        self.work, self.matrix = work, Matrix.empty()
        self.rows, self.columns = np.zeros((5, 0)), np.zeros((4, 0))

    @property
    def row_count(self) -> int:
        return self.rows.shape[1]

    @property
    def reduced(self) -> Floats:
        return self.columns[COST] - self.matrix.transposed @ self.rows[NOW]

    def add_rows(self, least: Floats, most: Floats, entries: Entries) -> None:
        self.matrix = self.matrix.with_rows(len(least), entries)
        self.rows = np.hstack([self.rows, [least, most, *np.zeros((3, len(least)))]])

    def add_columns(self, cost: Floats, entries: Entries) -> None:
        self.matrix = self.matrix.transposed.with_rows(len(cost), entries).transposed
        zeros = np.zeros(len(cost))
        self.columns = np.hstack([self.columns, [zeros, zeros + 1, zeros, cost]])

    def delete_rows(self, rows: Integers) -> None:
        kept = np.delete(np.arange(self.row_count), rows)
        self.matrix, self.rows = self.matrix.of_rows(kept), self.rows[:, kept]

    def delete_columns(self, columns: Integers) -> None:
        kept = np.delete(np.arange(self.columns.shape[1]), columns)
        self.matrix, self.columns = self.matrix.of_columns(kept), self.columns[:, kept]

    def limit_row(self, row: int, least: float, most: float) -> None:
        self.rows[[LEAST, MOST], row] = least, most

    def limit_columns(self, least: Floats, most: Floats) -> None:
        self.columns[[LEAST, MOST, NOW]] = least, most, np.clip(self.columns[NOW], least, most)

    def solve(self) -> Generator[None, None, Solved]:
        rows, x, reduced, sizes = self.rows, self.columns[NOW], self.reduced, abs(self.matrix)
        self._scale_new_rows(sizes, reduced)
        scale = sizes.transposed @ rows[SCALE] + 1e-9
        scaled_cost = reduced / scale
        # A column that is unused and dear will not move in this round.
        at = np.flatnonzero((x > 0) | (scaled_cost < PARAMS.dear_column))
        matrix, x = self.matrix.of_columns(at), x[at]
        sizes = abs(matrix)

        # Pock and Chambolle's step sizes, with more weight on the columns that are likely to move.
        weight = np.maximum(4 * np.minimum(x, 1 - x), 0.3 / (1 + 3 * np.abs(scaled_cost[at])))
        weight = np.clip(weight, 0.1, 1)
        load = sizes @ weight + 0.1
        self.work.charge(10_000 + len(self.matrix.value))
        value, dual = yield from self._iterate(matrix, at, weight / scale[at], rows[SCALE] / load)

        # Balance how far each dual has moved against how far its columns have. A large scale slows
        # the columns, and so feeds itself unless it is drawn back.
        by_dual, by_columns = np.abs(dual - rows[NOW]) / rows[SCALE], sizes @ np.abs(value - x)
        ratio = np.clip((2 * by_dual + 0.01) / (by_columns / load + 0.01), 0.1, 10)
        rows[SCALE] *= np.sqrt(ratio) * (rows[FIRST_SCALE] / rows[SCALE]) ** PARAMS.scale_return
        rows[NOW], self.columns[NOW, at] = dual, value
        return Solved(self.columns[NOW].copy(), dual, matrix @ value)

    def _scale_new_rows(self, sizes: Matrix, reduced: Floats) -> None:
        """How far a dual can rise before a column that is not yet full comes in.

        The first rows have only their costs to go by, and take the geometric mean of those.
        """
        new, scale = np.flatnonzero(self.rows[SCALE] == 0), self.rows[SCALE]
        if len(new) == self.row_count:
            cost = np.abs(self.columns[COST])
            logs = np.log(np.where(cost > 0, cost, 1))
            usual = np.median(logs[cost > 0]) if cost.any() else 0
            scale[:] = 0.3 * np.exp((sizes @ logs + usual / 100) / (sizes @ (cost > 0) + 1 / 100))
        else:
            reach = np.maximum(reduced, 0) + sizes.transposed @ scale / 5
            reach[(self.columns[NOW] > 0.99) | (reach == 0)] = np.inf
            block, least = self.matrix.of_rows(new), np.full(len(new), np.inf)
            np.minimum.at(least, block.row[block.value > 0], reach[block.column[block.value > 0]])
            scale[new] = np.where(least < np.inf, least, np.median(scale[scale > 0]))
        self.rows[FIRST_SCALE, new] = scale[new]

    def _iterate(
        self, matrix: Matrix, at: Integers, of_columns: Floats, of_rows: Floats
    ) -> Generator[None, None, tuple[Floats, Floats]]:
        """With these step sizes. The last step is a plain one, which ends within the limits."""
        least, most, first_x, cost = np.ascontiguousarray(self.columns[:, at])
        above, below, first_y = (
            of_rows * self.rows[LEAST],
            of_rows * self.rows[MOST],
            self.rows[NOW],
        )
        onto_rows = matrix.times_rows(of_rows)
        onto_columns = matrix.transposed.times_rows(of_columns)
        x, y, pull = first_x, first_y, of_columns * cost
        for step in range(PARAMS.iterations):
            next_x = np.minimum(np.maximum(x - pull + onto_columns @ y, least), most)
            ahead = 2 * next_x - x
            moved = y - onto_rows @ ahead
            next_y = np.maximum(np.minimum(moved + below, 0), moved + above)
            share = (step + 1) / (step + 2)
            x, y = first_x + share * (ahead - first_x), first_y + share * (2 * next_y - y - first_y)
            self.work.charge(300, len(matrix.value) + 4 * (len(x) + len(y)))
            if step % 25 == 0:
                yield
        return next_x, next_y
