"""Tell when more rounds of cuts no longer pay."""

import math

# Cutting stops once some rounds in a row have together closed less than this share of the gap.
HEADWAY = 0.05


class Headway:
    def __init__(self, patience: int) -> None:
        self.patience = patience
        self.bounds: list[float] = []

    @property
    def leeway(self) -> float:
        """While cuts gain this much more, it does not pay to solve again for a few columns."""
        return (self.bounds[-1] - self.bounds[-2]) / 4 if len(self.bounds) > 1 else 0

    def stalled(self, bound: float, target: float) -> bool:
        self.bounds.append(bound)
        if len(self.bounds) <= self.patience:
            return False
        before = self.bounds[-1 - self.patience]
        if target == math.inf:
            return bound - before <= HEADWAY * (bound - self.bounds[0])
        # A wide gap is likely to be the answer's fault, and no measure of what cuts can gain.
        gap = min(target - before, max(abs(bound) / 100, (target - before) / 50))
        return bound - before <= HEADWAY * gap
