"""The one way in which a time limit reaches a long step, however deeply that step is called.

A search opens `heeding`. Each long loop calls `check_deadline` at its pauses, where it can be left
without harm. The condition is a context variable, so it belongs to one call, and the threads that
the call starts are given a copy.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CONDITIONS: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("nx_csdp", default=())


@contextmanager
def heeding(is_due: Callable[[], bool]) -> Iterator[None]:
    """Cut long steps short once ``is_due()``, or the condition of an enclosing `heeding`, holds."""
    token = _CONDITIONS.set((*_CONDITIONS.get(), is_due))
    try:
        yield
    finally:
        _CONDITIONS.reset(token)


@contextmanager
def unhurried() -> Iterator[None]:
    """Leave all enclosing conditions aside, as for the caller's own code."""
    token = _CONDITIONS.set(())
    try:
        yield
    finally:
        _CONDITIONS.reset(token)


def check_deadline() -> None:
    """Raise `TimeoutError` if a condition holds. Like any Python call, this lets Ctrl-C through."""
    for is_due in _CONDITIONS.get():
        if is_due():
            raise TimeoutError
