"""Branch-and-cut goes on where it stopped, whoever calls it and whatever was found meanwhile."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import nx_csdp
from tests.lp.alone import Run, run_alone, search_alone

TOUR = {"degrees": 2, "maximize": False}
POINTS = nx_csdp.Points(np.random.default_rng(3).random((70, 2)))


def test_pauses_and_threads_change_nothing():
    with closing(search_alone(POINTS, TOUR)) as whole:
        work = whole.improve(10**12)
    slices = []
    with closing(search_alone(POINTS, TOUR)) as search:
        while not search.exhausted:
            with ThreadPoolExecutor(1) as thread:
                slices.append(thread.submit(search.improve, 10_000).result())
        assert search.improve(10_000) == 0
    assert sum(slices) == work
    assert max(slices) < work / 5
    assert search.best.proved
    assert np.array_equal(search.best.edges, whole.best.edges)


@pytest.mark.parametrize("pauses", [1, 4, 9])
def test_answers_may_come_at_any_pause(pauses):
    optimum, nodes = run_alone(POINTS, TOUR), np.arange(70, dtype=np.int32)
    with closing(search_alone(POINTS, TOUR)) as search:
        for edges in (np.column_stack([nodes, np.roll(nodes, 1)]), optimum.best.edges):
            for _ in range(pauses):
                search.improve(10_000)
            search.best.offer(edges, "elsewhere")
        search.improve(10**12)
    assert search.best.proved
    assert Run(search.variables.problem, search.best).checked_bound() == pytest.approx(
        optimum.weight
    )


def test_it_stops_once_cancelled_and_leaves_no_thread():
    before = threading.active_count()
    with closing(search_alone(POINTS, TOUR)) as search:
        search.improve(10_000)
        search.options.cancelled.set()
        with pytest.raises(TimeoutError):
            search.improve(10**12)
    with closing(search_alone(POINTS, TOUR)) as search:
        search.improve(10_000)
    assert threading.active_count() == before
