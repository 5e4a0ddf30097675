"""How to go about a request, as opposed to what it asks."""

import math
import time
from dataclasses import dataclass

METHODS = ("auto", "exact", "patch")


@dataclass(frozen=True)
class Options:
    method: str
    deadline: float  # On the monotonic clock; infinite without a time limit.
    seed: int
    progress: bool
    workers: int

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()
