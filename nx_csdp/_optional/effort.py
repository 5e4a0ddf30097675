"""How much work the operators and the bound get where nodes are optional."""

import math

from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.budget import Budget
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The bound stops at BOUNDS_SHARE * for_each work. The operators may go on to for_each, so they have
# work left to round the bound's last fractional solutions.
BOUNDS_SHARE = 0.75
TRIFLING_GAP = 1e-7


class NodeEffort(Budget):
    """The budget: `for_each` work for the operators, and `BOUNDS_SHARE` of that for the bound."""

    def __init__(self, nodes: int, options: Options, for_part: float | None = None) -> None:
        """``for_part`` is the budget if this search solves a small part of another's request."""
        self.is_part = for_part is not None
        super().__init__(nodes, options.timed and not self.is_part, options.params)
        paid = min(nodes, self.params.most_choices_paid)
        self.for_each = self.params.choosing_work + self.params.choosing_work_for_node * paid
        self.planned_for_bounds = self.for_each
        if options.timed or options.method == "exact":
            self.for_each = self.planned_for_bounds = math.inf
        if options.timed and options.method != "exact":
            self.planned_for_bounds = WORK_IN_SECOND * options.seconds_left
        if for_part is not None:
            self.for_each = self.planned_for_bounds = for_part
        self.bounds_have_ended = False

    def is_close_enough(self, best: Incumbent) -> bool:
        """With no time limit and floats, a large search ends once it could only gain a trifle."""
        is_large = self.nodes > self.params.most_choices_paid and self.for_each < math.inf
        return is_large and not best.costs.weights.whole and best.gap < TRIFLING_GAP

    def open_relaxation(self) -> None:
        """Raise both budgets to what the first-order method needs before its bound is of use."""
        nodes = 0 if self.is_part else min(self.nodes, self.params.most_choices_relaxed)
        self.for_each = max(self.for_each, self.params.relaxed_choice_work * nodes)

    def give_all_to_operators(self) -> None:
        self.for_each += self.left_for_bounds
        self.bounds_have_ended = True

    def record_bounds(self, have_ended: bool) -> None:
        """While the bound can do no more, it gets no work, and no operator waits for it."""
        self.bounds_have_ended = have_ended

    @property
    def left_for_operators(self) -> float:
        return self.for_each - self.operators.spent

    @property
    def left_for_bounds(self) -> float:
        return 0 if self.bounds_have_ended else BOUNDS_SHARE * self.for_each - self.bounds.spent

    @property
    def awaits_bounds(self) -> bool:
        return self.left_for_bounds > 0

    def share_of_bounds(self, is_waiting: bool) -> float:
        """The bound's share of the next round, from 0 to 1.

        The operators should get `operators_share` times the bound's work, or the inverse of that
        while they close the gap faster. One step of theirs can be a whole search, and overshoot.
        The bound then gets whole rounds until it has caught up.
        """
        share = self.params.operators_share
        if self.operators.rate > self.bounds.rate:
            share = 1 / share
        return 1 if share * self.bounds.spent < self.operators.spent else 1 / (1 + share)
