"""Run tasks on threads that last no longer than the call.

`concurrent.futures` will not do: it refuses all work once the main thread has ended.
"""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from threading import Event, Thread, current_thread
from typing import Any, TypeVar

Result = TypeVar("Result")
# Seconds in one wait for a thread. Windows does not deliver Ctrl-C during a wait.
LONGEST_WAIT = 0.1 if sys.platform == "win32" else None


def in_threads(
    tasks: Sequence[Callable[[], Result]], workers: int, stop: Callable[[], Any] = lambda: None
) -> list[Result]:
    """The tasks' results, in order, from up to ``workers`` threads. The caller's is one of them.

    After an error or Ctrl-C no task begins. ``stop`` is then called, on any thread, to hurry those
    under way, and the error is raised once they have ended.
    """
    return _Batch(tasks, stop).run(min(workers, len(tasks)) - 1, take_part=True)


def aside(task: Callable[[], Result], stop: Callable[[], Any] = lambda: None) -> Result:
    """Run one task on a thread of its own, off the host program's, and return its result.

    Errors and ``stop`` are as in `in_threads`. The thread costs about 0.2 ms. On one of our helper
    threads, the task is simply called.
    """
    if isinstance(current_thread(), _Helper):
        return task()
    return _Batch([task], stop).run(1, take_part=False)[0]


class _Batch:
    def __init__(self, tasks: Sequence[Callable[[], Any]], stop: Callable[[], Any]) -> None:
        self.tasks, self.stop = tasks, stop
        self.waiting = iter(range(len(tasks)))
        self.results: list[Any] = [None] * len(tasks)
        self.errors: list[BaseException] = []  # The first may be the cause of the rest.

    def run(self, helper_count: int, take_part: bool) -> list[Any]:
        helpers = [_Helper(self) for _ in range(helper_count)]
        try:
            # Where the system has no thread to give, the caller's does the work.
            with suppress(RuntimeError):
                for helper in helpers:
                    helper.start()
            if take_part or helpers[0].ident is None:
                self.work()
        except BaseException as error:
            self.fail(error)
        while helpers:
            try:
                helpers[-1].finish()
                helpers.pop()
            except BaseException as error:
                self.fail(error)
        if self.errors:
            raise self.errors[0]
        return self.results

    def work(self) -> None:
        for at in self.waiting:
            if self.errors:
                return
            self.results[at] = self.tasks[at]()

    def fail(self, error: BaseException) -> None:
        self.errors.append(error)
        self.stop()


class _Helper(Thread):
    def __init__(self, batch: _Batch) -> None:
        super().__init__(name="nx-csdp")
        self.batch, self.done = batch, Event()
        self.context = copy_context()  # It holds the deadline.

    def run(self) -> None:
        try:
            self.context.run(self.batch.work)
        except BaseException as error:
            self.batch.fail(error)
        finally:
            self.done.set()

    def finish(self) -> None:
        """Wait for the thread to end.

        The wait is on an event since, before Python 3.13, a `join` that Ctrl-C interrupts marks the
        thread as ended.
        """
        # If Ctrl-C came before this thread had begun, it will take no task.
        if self.ident is not None:
            while not self.done.wait(LONGEST_WAIT):
                pass
            self.join()
