"""What the connected search asks of a bound."""

from typing import Protocol

# Every budget counts work, not time, so that it ends at the same step on any machine. This many
# units of work take about a second.
WORK_IN_SECOND = 10_000_000


class Bound(Protocol):
    """Raises the bound of the `Incumbent` that it was made with, and offers it any answers.

    Calls may come from any thread, one at a time. Between them the incumbent may improve.
    """

    @property
    def exhausted(self) -> bool:
        """Would more work be of no use?"""

    def improve(self, work: int) -> int:
        """Go on from where the last call stopped, for about ``work`` units; return the units used.

        Raises `InfeasibleError` on proving that the request has no answer, and `TimeoutError` once
        no time is left.
        """

    def close(self) -> None: ...
