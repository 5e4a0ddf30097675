"""Tasks on threads: their order, and that none outlasts its call."""

import signal
import sys
import threading
from functools import partial

import pytest

from nx_csdp._costs.threads import aside, in_threads
from nx_csdp._problem.cached import cached_property


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = threading.enumerate()
    yield
    assert threading.enumerate() == before


@pytest.mark.parametrize("workers", [1, 2, 50])
@pytest.mark.parametrize("count", [0, 1, 20])
def test_results_come_in_order(workers, count):
    tasks = [partial(pow, at, 2) for at in range(count)]
    assert in_threads(tasks, workers) == [at**2 for at in range(count)]


def test_tasks_run_side_by_side():
    barrier = threading.Barrier(3, timeout=60)
    assert sorted(in_threads([barrier.wait] * 3, 3)) == [0, 1, 2]


def test_two_objects_compute_one_cached_property_side_by_side():
    barrier = threading.Barrier(2, timeout=60)

    class Waiting:
        @cached_property
        def place(self):
            return barrier.wait()

    both = Waiting(), Waiting()
    places = in_threads([partial(getattr, each, "place") for each in both], 2)
    assert sorted(places) == [0, 1]
    assert [each.place for each in both] == places


def test_an_error_stops_the_tasks_under_way_and_begins_no_other():
    stopped, began, log = threading.Event(), threading.Event(), []

    def lasting():
        began.set()
        log.append(stopped.wait(60))
        raise TimeoutError

    def failing():
        began.wait(60)
        raise KeyError

    with pytest.raises(KeyError):
        in_threads([lasting, failing, partial(log.append, "late")], 2, stopped.set)
    assert log == [True]


def test_a_task_aside_takes_one_thread_however_deep():
    outer, inner = aside(lambda: (threading.get_ident(), aside(threading.get_ident)))
    assert outer == inner != threading.get_ident()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_waits_for_the_task():
    stopped, log = threading.Event(), []

    def lasting():
        # A signal that comes just before a wait does not end it.
        while not stopped.is_set():
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            stopped.wait(0.5)
        log.append("ended")

    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            aside(lasting, stopped.set)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert log == ["ended"]


def test_with_no_thread_to_be_had_the_caller_does_the_work(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr("_thread.start_new_thread", refuse)
    here = threading.get_ident
    assert [*in_threads([here] * 2, 2), aside(here)] == [here()] * 3
