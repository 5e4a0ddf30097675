"""How much work the operators and the bounds get."""

import math

from nx_csdp._optional.params import PARAMS
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.budget import Budget
from nx_csdp._run.options import Options


class NodeEffort(Budget):
    def __init__(self, nodes: int, options: Options) -> None:
        super().__init__(nodes, options.timed)
        self.for_each = PARAMS.least_work + PARAMS.work_for_node * min(
            nodes, PARAMS.most_nodes_paid
        )
        self.planned_for_bounds = self.for_each
        if options.timed or options.method == "exact":
            self.for_each = self.planned_for_bounds = math.inf
        if options.timed and options.method != "exact":
            self.planned_for_bounds = WORK_IN_SECOND * options.seconds_left
        self.bounds_have_ended = False

    def open_relaxation(self) -> None:
        """Its bound is of use only once it settles, which takes work in step with the nodes."""
        nodes = min(self.nodes, PARAMS.most_nodes_relaxed)
        self.for_each = max(self.for_each, PARAMS.settling_work * nodes)

    @property
    def left_for_operators(self) -> float:
        return self.for_each - self.operators.spent

    @property
    def left_for_bounds(self) -> float:
        return 0 if self.bounds_have_ended else self.for_each - self.bounds.spent

    @property
    def awaits_bounds(self) -> bool:
        return self.left_for_bounds > 0

    def share_of_bounds(self, is_waiting: bool) -> float:
        """One step of the operators can be a whole search, which the bounds then make up for."""
        is_behind = PARAMS.operators_share * self.bounds.spent < self.operators.spent
        return 1 if is_behind else 1 / (1 + PARAMS.operators_share)
