"""Tell when more rounds of cuts no longer pay."""

import math

from nx_csdp._lp.solvers.solver import Solver

# Cutting stops once the last `patience` rounds have together closed under this share of the gap.
LEAST_SHARE = 0.05
# Directed cuts leave the bound level for many rounds, and then close most gaps with no branching.
# So with arcs, the simplex method gets ARCS_PATIENCE * patience rounds to close ARCS_SHARE of the
# gap.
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
        """Record this round's bound, and return whether cutting should stop."""
        self.bounds.append(bound)
        if len(self.bounds) <= self.patience:
            return False
        before, target = self.bounds[-1 - self.patience], self.goal.target
        if target == math.inf:
            return bound - before <= LEAST_SHARE * (bound - self.bounds[0])
        # A wide gap is likely due to a poor answer, and overstates what cuts can gain. So it counts
        # only up to 1% of `at_stake`, or 2% of itself if that is more.
        gap = min(target - before, max(self.goal.at_stake(bound) / 100, (target - before) / 50))
        if self.has_arcs:
            return bound - before <= ARCS_SHARE * max(min(gap, bound - self.bounds[0]), 0)
        return bound - before <= LEAST_SHARE * max(gap, 0)
