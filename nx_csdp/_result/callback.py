"""The caller's ``callback``, between it and a search."""

from collections.abc import Callable
from threading import Event
from typing import Any

from nx_csdp._result.solution import Solution


class Callback:
    """Passes on each solution that is better than the last, until the function raises.

    An error is held back until the search has ended. Inside the search, a `TimeoutError` or an
    `InfeasibleError` of the caller's would be taken for the search's own.
    """

    def __init__(self, function: Callable[[Solution], Any], maximize: bool, stopped: Event) -> None:
        self.function, self.sign, self.stopped = function, -1 if maximize else 1, stopped
        self.cost: float | None = None
        self.error: Exception | None = None

    def offer(self, solution: Solution) -> None:
        cost = self.sign * solution.weight
        if self.stopped.is_set() or (self.cost is not None and cost >= self.cost):
            return
        self.cost = cost
        try:
            self.function(solution)
        except StopIteration:
            self.stopped.set()
        except Exception as error:
            self.error = error
            self.stopped.set()

    def raise_error(self) -> None:
        if self.error is not None:
            raise self.error
