"""Run the operators and a bound side by side, in rounds.

Each side has a fixed amount of work in a round, and learns of the other's finds only at its end.
So the threads' number and pace change nothing, unless there is a time limit.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from nx_csdp._connect.effort import Account
from nx_csdp._connect.params import PARAMS
from nx_csdp._connect.search import Operator, Search, Steps
from nx_csdp._costs.threads import in_threads
from nx_csdp._run.bound import Bound


class Rounds:
    def __init__(self, search: Search, operators: Sequence[Operator], bound: Bound) -> None:
        self.search, self.operators, self.bound = search, operators, bound
        self.steps: Steps | None = self._turns() if operators else None  # None while they rest.
        search.repaired, search.settled = False, None

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        search = self.search
        try:
            search.bounded.adopt(search.best)
            while not (search.is_over or until()) and (self.steps or not self.bound.exhausted):
                self._round()
        finally:
            if self.steps:
                self.steps.close()

    def _turns(self) -> Steps:
        """Each operator in turn, for as long as that gains and work is left."""
        search = self.search
        while True:
            before = search.best.edges
            for operator in self.operators:
                yield from operator(search)
            if search.best.edges is before or search.effort.left_for_operators <= 0:
                return

    def _round(self) -> None:
        search, best, effort = self.search, self.search.best, self.search.effort
        had_answer, cost, bound = best.edges is not None, best.cost, best.bound
        work, share = effort.next_round(), 0.0
        if not self.bound.exhausted:
            share = effort.share_of_bounds() if self.steps else 1.0
        sides = [partial(self._tighten, share * work), partial(self._operate, (1 - share) * work)]
        search.is_bounding = share > 0
        if work >= PARAMS.thread_work and 0 < share < 1:
            in_threads(sides, search.options.workers, search.options.cancelled.set)
        else:
            sides[0]()
            if not search.bounded.satisfied:
                sides[1]()
        found = best.adopt(search.bounded)
        search.bounded.adopt(best)
        best.tick()
        if had_answer:
            effort.operators.record(0 if found else float(cost - best.cost))
            effort.bounds.record(best.bound - bound)
        elif best.edges is not None:
            effort.operators, effort.bounds = Account(), Account()
        if (
            self.operators
            and not self.steps
            and (found or (search.effort.is_timed and not best.blurred))
        ):
            self.steps = self._turns()

    def _tighten(self, work: float) -> None:
        try:
            with suppress(TimeoutError):
                self.search.effort.bounds.spent += work and self.bound.improve(math.ceil(work))
        finally:
            self.search.is_bounding = False

    def _operate(self, work: float) -> None:
        """With a time limit, a thread that would wait for the bound goes on instead."""
        search, account = self.search, self.search.effort.operators
        if self.steps is None:
            return
        until = account.spent + work
        with suppress(TimeoutError):
            for spent in self.steps:
                account.spent += spent
                has_time = search.effort.is_timed and search.is_bounding
                if search.is_over or (account.spent >= until and not has_time):
                    return
        self.steps, search.repaired = None, True
