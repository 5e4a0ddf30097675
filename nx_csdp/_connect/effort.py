"""How much work the operators and the bounds get.

Nothing here depends on the total weight, which a constant or a fee at each node would change.
"""

import math
from bisect import bisect_right
from functools import cached_property

from nx_csdp._connect.candidates import Candidates
from nx_csdp._connect.params import PARAMS
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options


class Account:
    """The work of one side since there has been an answer, and how far it has narrowed the gap."""

    def __init__(self) -> None:
        self.spent = 0
        self.spent_by, self.gained_by = [0], [0.0]  # By round.

    def record(self, gain: float) -> None:
        self.spent_by.append(self.spent)
        self.gained_by.append(self.gained_by[-1] + gain)

    @property
    def rate(self) -> float:
        """The gain for each unit of the latter half of the work."""
        half = bisect_right(self.spent_by, self.spent // 2) - 1
        return (self.gained_by[-1] - self.gained_by[half]) / (1 + self.spent - self.spent_by[half])


class Effort:
    def __init__(
        self, candidates: Candidates, best: Incumbent, options: Options, is_start: bool
    ) -> None:
        self.candidates, self.best, self.is_start = candidates, best, is_start
        self.is_timed = options.timed and not is_start
        self.must_decide = options.timed or options.method == "exact"
        self.nodes = candidates.problem.node_count
        self.nodes_paid = min(self.nodes, PARAMS.most_nodes_paid)
        self.operators, self.bounds = Account(), Account()

    @cached_property
    def scale(self) -> float:
        return self.candidates.spread() * len(self.candidates.factor.edges)

    @property
    def gap(self) -> float:
        """In units of the usual one. One that looks wide to the caller never counts as narrow."""
        if self.best.edges is None:
            return PARAMS.widest_gap
        beside_spread = float(self.best.cost - self.best.bound) / (self.scale or 1)
        return min(max(beside_spread, self.best.gap) / PARAMS.usual_gap, PARAMS.widest_gap)

    @property
    def usual_work(self) -> float:
        """The operators' with no time limit. A narrow gap still hides gains, so it counts less."""
        return PARAMS.operators_work * self.nodes_paid * math.cbrt(self.gap)

    @property
    def left_for_operators(self) -> float:
        return math.inf if self.is_timed else self.usual_work - self.operators.spent

    @property
    def left_for_bounds(self) -> float:
        if self.must_decide:
            return math.inf
        allowed = PARAMS.proving_work + PARAMS.bounds_work * self.nodes_paid * self.gap
        if not self.bounds.spent and allowed < PARAMS.setup_work * self.nodes:
            return 0
        return allowed - self.bounds.spent

    def next_round(self) -> float:
        spent = self.operators.spent + self.bounds.spent
        work = min(PARAMS.round_share * spent, PARAMS.longest_round)
        return max(work, PARAMS.shortest_round + PARAMS.round_for_node * self.nodes)

    def share_of_bounds(self) -> float:
        """Such that both sides end together, or else in step with what each has lately gained."""
        operators, bounds = max(self.left_for_operators, 1), max(self.left_for_bounds, 1)
        if operators + bounds < math.inf:
            return bounds / (operators + bounds)
        operators, bounds = self.operators.rate, self.bounds.rate
        share = bounds / (operators + bounds) if operators > 0 else 1 / (2 - (bounds > 0))
        return min(max(share, PARAMS.least_share), 1 - PARAMS.least_share)
