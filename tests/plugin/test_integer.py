"""HiGHS's integer solver, in this process and in a child that can be stopped."""

import signal
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest

from nx_csdp._plugin import cover, integer

# Stands for HiGHS where it heeds neither a request to stop nor its time limit.
DEAF = """
import sys, time
print("hello", "answer 0 0 1.", "answer 1 2", sep="\\n", flush=True)
print(file=sys.stderr, flush=True)
time.sleep(600)
"""


def covered(seconds=60):
    """Three leaves need two of the three links between them. The relaxation takes half of each."""
    edges, links = np.array(nx.star_graph(3).edges), np.array([(1, 2), (2, 3), (1, 3)])
    chosen, lightest = cover.lightest_cover(4, edges, links, np.array([4.0, 5, 6]), seconds)
    return None if chosen is None else chosen.tolist(), lightest


@pytest.fixture
def children(monkeypatch):
    """The processes that are started. Every programme counts as large."""
    monkeypatch.setattr(integer, "MOST_COLUMNS_FOR_INTEGER_TRY", 0)
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, command, **keywords):
            super().__init__(command, **keywords)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    return started


def run_instead(script, monkeypatch, then=lambda child: None):
    def start(command, original=subprocess.Popen, **keywords):
        child = original([sys.executable, "-c", script], **keywords)
        then(child)
        return child

    monkeypatch.setattr(subprocess, "Popen", start)


def test_a_child_solves_what_the_relaxation_leaves_fractional(children):
    assert covered() == ([0, 1], True)
    assert [child.returncode for child in children] == [0]


def test_a_whole_relaxation_needs_no_child(children):
    avail = {(0, 2): 2, (1, 3): 2, (0, 3): 5}
    links = nx.k_edge_augmentation(nx.path_graph(4), 2, avail, backend="csdp")
    assert (sorted(links), children) == ([(0, 2), (1, 3)], [])


def test_an_embedded_interpreter_starts_no_child(children, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/opt/host-program")
    assert (covered(), children) == (([0, 1], True), [])


def test_a_child_that_fails_proves_nothing(children, monkeypatch):
    run_instead("raise MemoryError", monkeypatch)
    assert covered() == (None, False)


def test_a_child_that_overruns_is_killed_and_its_last_whole_answer_kept(children, monkeypatch):
    # The clock starts once the child has begun its output, so that a slow start fails nothing.
    run_instead(DEAF, monkeypatch, lambda child: child.stderr.read(1))
    assert covered(0.5) == ([0, 2], False)  # Columns are in the order of the links' ends.
    assert children[0].returncode


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_kills_the_child(children, monkeypatch):
    timer = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGUSR1])
    run_instead(DEAF, monkeypatch, lambda child: timer.start())
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            covered(600)
    finally:
        timer.join()
        signal.signal(signal.SIGUSR1, before)
    assert children[0].returncode == -signal.SIGKILL
