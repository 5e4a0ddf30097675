"""How the work of a search is counted, and shared between its operators and its bounds."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right

from nx_csdp._run.params import Params


class Account:
    """The work that one side has spent since the first answer, and the gap that it has closed.

    The two *sides* are the operators, which improve the answer, and the bounds.
    """

    def __init__(self) -> None:
        self.spent = 0
        self.spent_by, self.gained_by = [0], [0.0]  # The totals at the end of each round.

    def record(self, gain: float) -> None:
        self.spent_by.append(self.spent)
        self.gained_by.append(self.gained_by[-1] + gain)

    @property
    def rate(self) -> float:
        """How far the gap has narrowed per unit of work, over the later half of the work spent."""
        half = bisect_right(self.spent_by, self.spent // 2) - 1
        return (self.gained_by[-1] - self.gained_by[half]) / (1 + self.spent - self.spent_by[half])


class Budget(ABC):
    """Each kind of search says how much work either side has left."""

    def __init__(self, nodes: int, is_timed: bool, params: Params) -> None:
        self.nodes, self.is_timed, self.params = nodes, is_timed, params
        self.operators, self.bounds = Account(), Account()

    @property
    @abstractmethod
    def left_for_operators(self) -> float: ...

    @property
    @abstractmethod
    def left_for_bounds(self) -> float: ...

    @property
    def pays_for_another_turn(self) -> bool:
        return self.left_for_operators > 0

    @property
    def awaits_bounds(self) -> bool:
        """Do the operators hold something back until the bounds have got further?"""
        return False

    def next_round(self) -> float:
        spent = self.operators.spent + self.bounds.spent
        work = min(self.params.round_share * spent, self.params.longest_round)
        return max(work, self.params.shortest_round + self.params.round_for_node * self.nodes)

    def share_of_bounds(self, is_waiting: bool) -> float:
        """Return the share of the next round's work that goes to the bounds, from 0 to 1.

        If both sides' work is limited, the shares follow what each has left, so that both run out
        together. If the operators' work is unlimited, the shares follow each side's `Account.rate`.
        ``is_waiting`` says that the search cannot go on until the running bound has ended.
        """
        if is_waiting:
            return 1 - self.params.waiting_share
        operators, bounds = max(self.left_for_operators, 1), max(self.left_for_bounds, 1)
        if operators < math.inf:
            return bounds / (operators + bounds) if bounds < math.inf else 0.5
        operators, bounds = self.operators.rate, self.bounds.rate
        share = bounds / (operators + bounds) if operators + bounds else 0.5
        return min(max(share, self.params.least_share), 1 - self.params.least_share)
