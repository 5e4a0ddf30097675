"""How to go about a request, as opposed to what it asks."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any

from nx_csdp._kernels.deadline import heeding
from nx_csdp._problem.edges import Edges
from nx_csdp._run.params import Params

METHODS = ("auto", "exact", "patch")
GRACE = 0.5  # Seconds past the deadline for which a first answer, or a fair one, is still sought.


class Cancellation(threading.Event):
    """For a search within another. The outer event stops both, and this one only the inner."""

    def __init__(self, outer: threading.Event) -> None:
        super().__init__()
        self.outer = outer

    def is_set(self) -> bool:
        return super().is_set() or self.outer.is_set()


@dataclass(frozen=True)
class Options:
    method: str
    deadline: float  # On the monotonic clock; infinite without a time limit.
    seed: int
    progress: bool
    workers: int
    max_gap: float = 0.0  # The search stops once the proved gap is this small.
    # The caller's own answer, or a hint: distinct edges of the input, in the problem's numbering.
    initial: Edges | None = None
    # A weight that a reduction has taken out of every answer. Reports and `max_gap` add it back.
    constant: float = 0.0
    params: Params = field(default_factory=Params)
    # Set on Ctrl-C, which only the main thread hears, so that the others find no time left.
    cancelled: threading.Event = field(default_factory=threading.Event)
    # Takes each better `Solution` of the task, on the caller's thread.
    watch: Callable[[Any], None] | None = None
    # Set when the caller's callback asks for the end. The search then ends as at a time limit.
    stopped: threading.Event = field(default_factory=threading.Event)

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        is_ended = self.cancelled.is_set() or self.stopped.is_set()
        return 0.0 if is_ended else self.deadline - time.monotonic()

    @property
    def seconds_of_grace(self) -> float:
        """As `seconds_left`, for the steps that lead to a first answer or mend a poor one."""
        is_ended = self.cancelled.is_set() or self.stopped.is_set()
        return 0.0 if is_ended else self.seconds_left + GRACE

    def within(self, share: float) -> "Options":
        """The options for a step that may take this share of the time left."""
        deadline = min(self.deadline, time.monotonic() + share * self.seconds_left)
        return replace(self, deadline=deadline)

    def heeded(self, has_answer: Callable[[], bool]) -> AbstractContextManager[None]:
        """Within this, long steps raise `TimeoutError` once the time is up and there is an answer.

        So the steps to a first answer need no exception, and no later step can miss the deadline.
        """
        return heeding(lambda: self.seconds_left <= 0 and (has_answer() or self.cancelled.is_set()))
