"""Tell when more rounds of cuts no longer pay."""

import math

from nx_csdp._lp.goal import Goal

# Cutting stops once some rounds in a row have together closed less than this share of the gap.
LEAST_SHARE = 0.05


class TailingOff:
    def __init__(self, goal: Goal, patience: int) -> None:
        self.goal, self.patience = goal, patience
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
        return bound - before <= LEAST_SHARE * max(gap, 0)
