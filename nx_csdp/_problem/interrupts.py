"""Keep Ctrl-C, and any other signal whose handler may raise, out of igraph.

An igraph 1.0 routine that is interrupted leaves its clean-up list pointing at a stack frame that
is gone, and the next igraph error in the process then crashes Python. `biconnected_components`
does so. It takes linear time, so a signal can wait for it.

Python runs handlers on the main thread alone, so another thread is safe. To swap the handlers for
the time would not do: that resets `signal.siginterrupt`, which asyncio and gunicorn set.

igraph turns its errors into exceptions only on the thread that imported it, and aborts on any
other. So the arguments must be valid.
"""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread, current_thread, main_thread
from typing import Any, TypeVar

Result = TypeVar("Result")


def uninterrupted(routine: Callable[..., Result], *arguments: Any) -> Result:
    """Call ``routine`` where no signal's handler can run inside it. That takes some 0.1 ms."""
    if current_thread() is not main_thread():
        return routine(*arguments)
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(routine(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    helper = Thread(target=run, name="nx-csdp")
    try:
        helper.start()
    except RuntimeError:  # The system has no thread to give.
        return routine(*arguments)
    helper.join()
    return outcome.result()
