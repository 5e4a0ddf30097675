"""The rows of the limits on sums, in the form that the first-order method takes."""

from typing import NamedTuple

import numpy as np

from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, Multipliers
from nx_csdp._lp.model import Model
from nx_csdp._lp.variables import NO_NUMBERS, Entries
from nx_csdp._problem.edges import Floats, Integers

NO_ENTRIES = Entries(NO_NUMBERS, NO_NUMBERS, np.zeros(0))
# A coefficient is clipped to this, once divided by its limit's usual amount. That can only weaken a
# bound, since `Model.price` works it out from the true coefficients.
LARGEST_ENTRY = 1e6


class RoughLimits(NamedTuple):
    """Some rows, each divided by its limit's usual amount, so that all duals are of like size."""

    rows: Integers  # Sorted, and numbered as in `limit_rows.py`.
    usual_amount: Floats  # By limit.

    @classmethod
    def empty(cls, model: Model) -> "RoughLimits":
        return cls(NO_NUMBERS, model.limits.usual_amounts(model.addends))

    def missing(self, model: Model, x: Floats, kept: Floats) -> Integers:
        """The rows not yet held that a solver starts with, or that a point violates; sorted."""
        if not model.limits.each:
            return NO_NUMBERS
        model.work.charge(2000 + len(model.addends.item) // 10 + model.variables.count)
        violated, _ = model.limit_rows.violated(model.addends, x, kept)
        return np.setdiff1d(np.append(violated, model.limit_rows.first_rows()), self.rows)

    def ranges(self, model: Model) -> Floats:
        """Two arrays by row: its least value, and its greatest dual."""
        sides, usual = model.limit_rows.on_nodes(self.rows)[1], self._usual(model)
        return np.array([sides / usual, model.limit_rows.ceilings(self.rows) * usual])

    def on_nodes(self, model: Model, first_row: int) -> Entries:
        """The coefficients of the variables that say which nodes are kept."""
        if not len(self.rows):
            return NO_ENTRIES
        row, node, value = self._divided(model, model.limit_rows.on_nodes(self.rows)[0])
        return Entries(first_row + row, model.variables.kept.start + node, value)

    def on_edges(self, model: Model, first_row: int) -> Entries:
        """The coefficients of the pool's edges, by their places in it."""
        if not len(self.rows):
            return NO_ENTRIES
        row, edge, value = self._divided(model, model.limit_rows.entries(self.rows, model.addends))
        return Entries(first_row + row, edge, value)

    def multipliers(self, model: Model, duals: Floats) -> Multipliers:
        if not len(self.rows):
            return NO_MULTIPLIERS
        return model.limit_rows.fitted(self.rows, duals / self._usual(model))

    def _usual(self, model: Model) -> Floats:
        return self.usual_amount[model.limits.limit_of(self.rows >> 1)]

    def _divided(self, model: Model, entries: Entries) -> Entries:
        value = entries.value / self._usual(model)[entries.row]
        return entries._replace(value=np.clip(value, -LARGEST_ENTRY, LARGEST_ENTRY))
