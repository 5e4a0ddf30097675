"""The progress bar, which leaves no thread and no setting behind in the host program."""

from functools import cache
from typing import Any


def new_bar() -> Any:
    """A tqdm bar that shows a description, the time elapsed and a postfix."""
    # With miniters=1 every update looks at the clock, so the bar needs no monitor thread.
    return _bar_class()(desc="nx-csdp", bar_format="{desc} [{elapsed}{postfix}]", miniters=1)


@cache
def _bar_class() -> Any:
    from tqdm.auto import tqdm
    from tqdm.std import TqdmDefaultWriteLock

    class Bar(tqdm):
        monitor_interval = 0  # tqdm's monitor thread would live until the process ends.

    # tqdm's default lock is this lock for threads and a second for processes. Making the second
    # fixes the start method of `multiprocessing`. The first still guards the host's own bars.
    Bar.set_lock(TqdmDefaultWriteLock.th_lock)
    return Bar
