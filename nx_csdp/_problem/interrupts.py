"""Keep Ctrl-C, and any other signal whose handler may raise, out of igraph.

An igraph 1.0 routine that is interrupted leaves its clean-up list pointing at a stack frame that
is gone, and the next igraph error in the process then crashes Python. `biconnected_components`
does so. It takes linear time, so a signal can wait for it.

Python runs handlers on the main thread alone, so another thread is safe. To swap the handlers for
the time would not do: that resets `signal.siginterrupt`, which asyncio and gunicorn set.

igraph turns its errors into exceptions only on the thread that imported it, and aborts on any
other. So the arguments must be valid.
"""

import _thread
from collections.abc import Callable
from threading import Lock, current_thread, main_thread
from typing import Any, TypeVar

Result = TypeVar("Result")


def uninterrupted(routine: Callable[..., Result], *arguments: Any) -> Result:
    """Call ``routine`` where no signal's handler can run inside it. That takes some 0.1 ms."""
    if current_thread() is not main_thread():
        return routine(*arguments)
    results: list[Result] = []
    errors: list[BaseException] = []
    running = Lock()

    def run() -> None:
        try:
            results.append(routine(*arguments))
        except BaseException as error:
            errors.append(error)
        running.release()

    running.acquire()
    try:
        # Freeing a `Thread` runs a weak reference's callback, where a handler's exception is lost.
        _thread.start_new_thread(run, ())
    except RuntimeError:  # The system has no thread to give.
        return routine(*arguments)
    running.acquire()
    if errors:
        raise errors[0]
    return results[0]
