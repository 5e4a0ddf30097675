"""HiGHS's simplex method, as a `Solver`."""

from collections.abc import Generator
from typing import Any

import numpy as np
from highspy import HighsModelStatus as Status

from nx_csdp._costs.threads import aside
from nx_csdp._exact.highs import new_model
from nx_csdp._exact.work import Work
from nx_csdp._optional.lp.solver import Entries, Solved
from nx_csdp._optional.params import PARAMS
from nx_csdp._problem.edges import Floats, Integers


class Simplex:
    def __init__(self, work: Work) -> None:
        self.model, self.work = new_model(), work
        self.model.setOptionValue("simplex_iteration_limit", PARAMS.pivots_at_once)

    @property
    def row_count(self) -> int:
        return self.model.getNumRow()

    def add_rows(self, least: Floats, most: Floats, entries: Entries) -> None:
        self.model.addRows(len(least), least, most, *self._compressed(len(least), entries))

    def add_columns(self, cost: Floats, entries: Entries) -> None:
        size = len(cost)
        compressed = self._compressed(size, entries)
        self.model.addCols(size, cost, np.zeros(size), np.ones(size), *compressed)

    def _compressed(self, size: int, entries: Entries) -> tuple[Any, ...]:
        order = np.argsort(entries.lines, kind="stable")
        start = np.searchsorted(entries.lines[order], np.arange(size)).astype(np.int32)
        self.work.charge(1000 + 2 * len(order))
        return len(order), start, entries.across[order].astype(np.int32), entries.values[order]

    def delete_rows(self, rows: Integers) -> None:
        self.model.deleteRows(len(rows), rows.astype(np.int32))

    def delete_columns(self, columns: Integers) -> None:
        self.model.deleteCols(len(columns), columns.astype(np.int32))

    def limit_row(self, row: int, least: float, most: float) -> None:
        self.model.changeRowBounds(row, least, most)

    def limit_columns(self, least: Floats, most: Floats) -> None:
        self.model.changeColsBounds(len(most), np.arange(len(most), dtype=np.int32), least, most)

    def solve(self) -> Generator[None, None, Solved | None]:
        model = self.model
        while True:
            aside(model.run)
            size = model.getNumRow() + model.getNumCol() + model.getNumNz() // 10
            self.work.charge(5000 + size * (30 + model.getInfo().simplex_iteration_count) // 7)
            if (status := model.getModelStatus()) != Status.kIterationLimit:
                break
            yield
        if status == Status.kInfeasible:
            _, found, ray = aside(model.getDualRay)
            return Solved(None, ray, 0 * ray) if found and ray.any() else None
        if status != Status.kOptimal:
            return None
        found = model.getSolution()
        return Solved(*map(np.array, (found.col_value, found.row_dual, found.row_value)))
