"""Run a function that can pause at any depth, on a thread that takes turns with the caller."""

import threading
from collections.abc import Callable
from contextvars import copy_context
from queue import SimpleQueue


class Coroutine:
    """The function runs only during `resume`, so it shares its data with the caller freely."""

    def __init__(self, function: Callable[[], None]) -> None:
        self.finished = self.closing = False
        self._turns: SimpleQueue[None] = SimpleQueue()
        self._pauses: SimpleQueue[BaseException | None] = SimpleQueue()
        run = copy_context().run  # The context holds the deadline.
        self._thread = threading.Thread(None, run, "nx-csdp", [self._run, function], daemon=True)

    def resume(self) -> None:
        """Return once the function pauses or ends, and raise what it raises."""
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._turns.put(None)
        if error := self._pauses.get():
            raise error

    def pause(self) -> None:
        """Called by the function, to wait for the next `resume`.

        Once `closing` is set, the function should call this at once. It then raises GeneratorExit.
        """
        if not self.closing:
            self._pauses.put(None)
            self._turns.get()
        if self.closing:
            raise GeneratorExit

    def close(self) -> None:
        """End the function at its next pause, and wait for its thread.

        The wait matters after Ctrl-C in `resume`, which leaves the function running.
        """
        self.finished = self.closing = True
        self._turns.put(None)
        if self._thread.is_alive():
            self._thread.join()

    def _run(self, function: Callable[[], None]) -> None:
        raised = None
        try:
            function()
        except BaseException as error:
            raised = error
        self.finished = True
        self._pauses.put(raised)
