"""Tell when more rounds of cuts no longer pay."""

import math

from nx_csdp._lp.solvers.solver import Solver

# Cutting stops once some rounds in a row have together closed less than this share of the gap.
LEAST_SHARE = 0.05
# Directed cuts leave the bound level for many rounds, and then close most gaps with no branching.
# So the simplex method gives them this many times the rounds, to close this share.
ARCS_PATIENCE, ARCS_SHARE = 3, 0.02


class TailingOff:
    def __init__(self, solver: Solver, patience: int) -> None:
        """Progress is judged over the last ``patience`` rounds."""
        self.goal, self.has_arcs = solver.model.goal, solver.is_exact and solver.model.has_arcs
        self.patience = patience * (ARCS_PATIENCE if self.has_arcs else 1)
        self.bounds: list[float] = []

    @property
    def leeway(self) -> float:
        """A quarter of the last round's gain. Columns worth less do not pay for another solve."""
        return (self.bounds[-1] - self.bounds[-2]) / 4 if len(self.bounds) > 1 else 0

    def stalled(self, bound: float) -> bool:
        self.bounds.append(bound)
        if len(self.bounds) <= self.patience:
            return False
        before, target = self.bounds[-1 - self.patience], self.goal.target
        if target == math.inf:
            return bound - before <= LEAST_SHARE * (bound - self.bounds[0])
        # A wide gap is likely to be the answer's fault, and no measure of what cuts can gain.
        gap = min(target - before, max(self.goal.at_stake(bound) / 100, (target - before) / 50))
        if self.has_arcs:
            return bound - before <= ARCS_SHARE * max(min(gap, bound - self.bounds[0]), 0)
        return bound - before <= LEAST_SHARE * max(gap, 0)
