"""Keep Ctrl-C out of igraph.

An igraph 1.0 routine that is interrupted leaves its clean-up list pointing at a stack frame that
is gone, and the next igraph error in the process then crashes Python. `connected_components` and
`biconnected_components` do so. They take linear time, so Ctrl-C can wait for them.
"""

import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def uninterrupted(routine: Callable[..., Result], *arguments: Any) -> Result:
    """Call ``routine``, and only then pass on a Ctrl-C that came meanwhile."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        return routine(*arguments)
    held: list[Any] = []
    try:
        signal.signal(signal.SIGINT, lambda _, frame: held.append(frame))
        return routine(*arguments)
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(signal.SIGINT, held[0])
