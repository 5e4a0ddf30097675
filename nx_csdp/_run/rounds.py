"""Run the operators and a bound side by side, in rounds.

Each side has a fixed amount of work in a round, and learns of the other's finds only at its end. So
the answer does not depend on the number or speed of the threads, unless there is a time limit.
"""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from threading import Semaphore
from typing import Generic, Protocol, TypeVar

from nx_csdp._costs.threads import in_threads
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._run.bound import Bound
from nx_csdp._run.budget import Account, Budget
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# A running operator. It yields the work of each step, and can be paused or closed at any yield.
Steps = Generator[int, None, None]


def finish(steps: Steps) -> None:
    """Run an operator to its end, outside any round."""
    with closing(steps):
        for _ in steps:
            check_deadline()


class State(Protocol):
    """What the rounds ask of a search."""

    options: Options
    best: Incumbent  # The best answer and bound, to which the operators offer their finds.
    bounded: Incumbent  # The bounds' own copy of `best`, merged with it after each round.
    cores: Semaphore  # One permit for each worker. The bounds hold one while they run.
    has_rested: bool  # Have the operators ever run out of things to try?

    @property
    def effort(self) -> Budget: ...

    @property
    def is_over(self) -> bool: ...

    def begin(self) -> None:
        """Called before the first round with these operators and this bound."""

    def hand_over(self) -> bool:
        """Give the operators what the bounds have for them; return whether they have any to use."""


Search = TypeVar("Search", bound=State)


class Rounds(Generic[Search]):
    def __init__(
        self, search: Search, operators: Sequence[Callable[[Search], Steps]], bound: Bound
    ) -> None:
        self.search, self.operators, self.bound = search, operators, bound
        self.steps: Steps | None = self._turns() if operators else None  # None while they rest.
        self.is_bounding = False
        search.has_rested = not operators
        search.begin()
        search.bounded.adopt(search.best)
        search.best.announce()

    def run(self, until: Callable[[], bool] | None = None) -> None:
        """Run rounds until the search is over, both sides are exhausted, or ``until()`` is true.

        With ``until`` the search is waiting for the bound, and the operators only fill the time.
        """
        try:
            while not (self.search.is_over or (until and until())):
                if self.bound.exhausted and not self.steps:
                    return
                with self.search.options.heeded(self.search.best.has_answer):
                    self._round(is_waiting=until is not None)
        finally:
            if self.steps:
                self.steps.close()

    def _turns(self) -> Steps:
        """Run each operator in turn; repeat while that improves the answer and work is left."""
        search = self.search
        while True:
            before = search.best.edges
            for operator in self.operators:
                yield from operator(search)
            if search.best.edges is before or not search.effort.pays_for_another_turn:
                return

    def _round(self, is_waiting: bool) -> None:
        search, best, effort = self.search, self.search.best, self.search.effort
        cost, bound, awaited = best.cost, best.bound, effort.awaits_bounds
        work, share = effort.next_round(), 0.0
        if not self.bound.exhausted:
            share = effort.share_of_bounds(is_waiting) if self.steps else 1.0
        effort.bounds.spent += self._side_by_side(share * work, (1 - share) * work)
        own_cost, found = best.cost, best.adopt(search.bounded)
        search.bounded.adopt(best)
        is_handed = search.hand_over()
        best.tick()
        best.announce()
        if cost < math.inf:
            effort.operators.record(float(cost - own_cost))
            effort.bounds.record(float(own_cost - best.cost) + best.bound - bound)
        elif best.edges is not None:
            effort.operators, effort.bounds = Account(), Account()
        has_news = found or is_handed or (awaited and not effort.awaits_bounds)
        has_time = effort.is_timed and not best.blurred
        if self.operators and not self.steps and (has_news or has_time):
            self.steps = self._turns()

    def _side_by_side(self, for_bound: float, for_operators: float) -> int:
        """Give each side its work, on two threads if that pays. Return the work the bound took."""
        search = self.search
        sides = [partial(self._tighten, for_bound), partial(self._operate, for_operators)]
        self.is_bounding = search.cores.acquire()
        if (
            for_bound
            and self.steps
            and for_bound + for_operators >= search.options.params.thread_work
        ):
            return in_threads(sides, search.options.workers, search.options.cancelled.set)[0]
        spent = sides[0]()
        if not search.bounded.satisfied:
            sides[1]()
        return spent

    def _tighten(self, work: float) -> int:
        try:
            return self.bound.improve(math.ceil(work)) if work else 0
        except TimeoutError:
            return 0
        finally:
            self.is_bounding = False
            self.search.cores.release()

    def _operate(self, work: float) -> int:
        """Run the operators for about ``work`` units, and return the units used.

        With a time limit they go on for as long as the bound is still running, so that their thread
        is not idle.
        """
        search, account = self.search, self.search.effort.operators
        began = account.spent
        if self.steps and not (work or (search.effort.is_timed and self.is_bounding)):
            return 0
        with suppress(TimeoutError):
            for spent in self.steps or ():
                account.spent += spent
                has_time = search.effort.is_timed and self.is_bounding
                if search.is_over or (account.spent - began >= work and not has_time):
                    return account.spent - began
        self.steps, search.has_rested = None, True
        return account.spent - began
