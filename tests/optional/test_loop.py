"""The search with optional nodes, in the rounds that it shares with the connected search."""

import signal
import threading

import numpy as np
import pytest

from nx_csdp._costs.threads import aside
from nx_csdp._optional import operators, spanning
from nx_csdp._run import rounds
from tests.instances import shapes
from tests.tuned import solver


@pytest.mark.parametrize("name", ["prize tour", "prize tree, capped"])
def test_the_answer_and_bound_do_not_depend_on_the_workers(name):
    solve = solver(choosing_work=1_500_000, choosing_work_for_node=0, thread_work=0)
    data, request = shapes.shape("clustered", name, 100, 1)
    one, many = (solve(data, **request, maximize=False, workers=count) for count in (1, 3))
    assert np.array_equal(one.edges, many.edges)
    assert one.bound == many.bound


def test_a_large_tree_is_not_held_back_by_its_caps_among_ties(monkeypatch):
    """A tree that keeps to its caps as it grows is over 10% too heavy here."""
    monkeypatch.setattr(operators, "LARGE_TREE", 100)
    solve = solver(choosing_work=4_000_000, choosing_work_for_node=0, relaxed_choice_work=0)
    data, request = shapes.shape("mutations", "prize tree, capped", 1000, 2)
    assert solve(data, **request, maximize=False, max_gap=0.03).gap <= 0.03


def test_ctrl_c_reaches_a_search_within_an_operator(monkeypatch):
    heard = []

    def interrupted(inner):
        if threading.current_thread() is threading.main_thread():
            return run(inner)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        inner.options.cancelled.outer.wait(20)
        heard.append(inner.is_over)

    def bound_on_this_thread(sides, workers, stop):
        return [sides[0](), aside(sides[1], stop)]

    run = spanning.run
    data, request = shapes.shape("clustered", "prize tour", 300, 1)
    monkeypatch.setattr(spanning, "run", interrupted)
    monkeypatch.setattr(rounds, "in_threads", bound_on_this_thread)
    before = threading.enumerate()
    # A shell's background jobs start out deaf to it.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver(thread_work=0)(data, **request, maximize=False, workers=2)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert (heard, threading.enumerate()) == ([True], before)
