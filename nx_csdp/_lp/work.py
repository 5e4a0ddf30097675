"""Count a search's work, so that it pauses at the same step on any machine."""

from collections.abc import Callable

# A unit of work is about a tenth of a microsecond, and a kernel looks at this many arcs in one.
ARCS_IN_UNIT = 40


class Work:
    def __init__(self, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.spent = 0
        # Called between steps. It may block while the operators run, so the best answer can change
        # across a call. It may also raise, as at the deadline.
        self.checkpoint = checkpoint

    def charge(self, units: int = 0, arcs: int = 0) -> None:
        self.spent += units + arcs // ARCS_IN_UNIT
