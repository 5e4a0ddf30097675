"""The host program keeps its settings, its signals and its threads."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from threadpoolctl import threadpool_info

import nx_csdp
from nx_csdp._costs.blas import single_threaded_blas
from tests.plugin.helpers import python

OUTLIVING = """
import contextlib, threading, networkx as nx, numpy, nx_csdp

def late():
    threading.main_thread().join()
    rng = numpy.random.default_rng(1)
    tour = nx_csdp.solve(nx_csdp.Points(rng.random((60, 2))), 2, maximize=False, method="exact")
    pairs = nx_csdp.solve(nx_csdp.Points(rng.random((1500, 40))), 1, connected=False, workers=2)
    links = nx.k_edge_augmentation(nx.path_graph(3), 2, {(0, 2): 1}, backend="csdp")
    with contextlib.suppress(nx_csdp.InfeasibleError):
        print(nx_csdp.solve(nx.petersen_graph(), 2))
    walk = nx.approximation.traveling_salesman_problem(nx.cycle_graph(5), backend="csdp")
    print(tour.status, pairs.status, *links, len(walk))

threading.Thread(target=late).start()
"""

SHORT_OF_MEMORY = """
import resource, threading, networkx as nx, nx_csdp

G = nx.circular_ladder_graph(30_000)
nx_csdp.solve(nx.circular_ladder_graph(5), maximize=False, node_connectivity=2)

def starved(megabytes):
    with open("/proc/self/statm") as sizes:
        used = int(sizes.read().split()[0]) * resource.getpagesize()
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), before[1]))
    try:
        nx_csdp.solve(G, maximize=False, node_connectivity=2, time_limit=0)
    except MemoryError:
        print("MemoryError")
    resource.setrlimit(resource.RLIMIT_AS, before)

for megabytes in (10, 5):
    starved(megabytes)
    thread = threading.Thread(target=starved, args=[megabytes])
    thread.start()
    thread.join()
"""

PROGRESS = """
import contextlib, io, multiprocessing, threading, networkx as nx, nx_csdp, tqdm

with contextlib.redirect_stderr(io.StringIO()) as shown:
    nx_csdp.solve(nx.petersen_graph(), max_degree=2, progress=True)
    nx_csdp.solve(nx.petersen_graph(), 2, optional={0: 1}, progress=True)
multiprocessing.set_start_method("spawn")
print("weight 9" in shown.getvalue(), threading.active_count(), tqdm.tqdm.monitor_interval > 0)
"""


def blas_threads():
    return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]


def test_the_blas_is_restored_when_the_first_to_limit_it_is_not_the_last_to_leave():
    before, first, second = blas_threads(), single_threaded_blas(), single_threaded_blas()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        one.submit(first.__enter__).result()
        other.submit(second.__enter__).result()
        assert not before or 1 in other.submit(blas_threads).result()
        one.submit(first.__exit__, None, None, None).result()
        other.submit(second.__exit__, None, None, None).result()
        assert one.submit(blas_threads).result() == before == blas_threads()


def test_overlapping_solves_leave_the_blas_as_it_was_and_free_to_be_set():
    def matched(seed):
        points = nx_csdp.Points(np.random.default_rng(seed).random((400 + 100 * seed, 40)))
        return nx_csdp.solve(points, 1, connected=False, maximize=False).status

    before = blas_threads()
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(matched, range(6))) == {"optimal"}
        assert blas_threads() == before
        with single_threaded_blas():
            assert not before or 1 in blas_threads()


def test_a_thread_that_outlives_the_main_one_can_solve():
    assert python("-c", OUTLIVING) == "optimal optimal (0, 2) 6\n"


def test_no_handler_of_a_signal_is_replaced(monkeypatch):
    monkeypatch.delattr(signal, "signal")
    assert nx_csdp.solve(nx.petersen_graph(), max_degree=2).weight == 9


def test_a_progress_bar_leaves_no_thread_and_no_start_method():
    assert python("-c", PROGRESS) == "True 1 True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads and limits the address space")
def test_running_out_of_memory_on_any_thread_raises():
    assert python("-c", SHORT_OF_MEMORY, MALLOC_ARENA_MAX="1") == "MemoryError\n" * 4
