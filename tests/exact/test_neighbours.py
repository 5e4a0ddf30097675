"""The libraries that we share with the caller still work after us."""

import signal
import subprocess
import sys
import time

import pytest

HIGHS = """
import sys, threading, highspy, numpy, nx_csdp

def theirs():
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 4)
    model.addVar(0, 1)
    assert model.run() == highspy.HighsStatus.kOk

def ours():
    points = nx_csdp.Points(numpy.random.default_rng(1).random((120, 2)))
    assert nx_csdp.solve(points, 2, maximize=False, method="exact").status == "optimal"
    assert "nx_csdp._exact.highs" in sys.modules
    assert not any("nx-csdp" in thread.name for thread in threading.enumerate())

for step in sys.argv[1:]:
    globals()[step]()
"""

# Ctrl-C comes from another process, so that it can come in the midst of igraph.
INTERRUPTS = """
import contextlib, signal, igraph
from nx_csdp._problem.interrupts import uninterrupted

graph = igraph.Graph(20_000, [(node, node + 1) for node in range(0, 20_000, 2)])
signal.signal(signal.SIGINT, signal.default_int_handler)
for _ in range(10):
    with contextlib.suppress(KeyboardInterrupt):
        print(flush=True)
        while True:
            uninterrupted(igraph.GraphBase.connected_components, graph)
    with contextlib.suppress(igraph.InternalError, ValueError):
        graph.maxflow_value(0, 0)
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
"""


@pytest.mark.parametrize("steps", ["ours theirs", "theirs ours theirs"])
def test_the_callers_own_highs_model_keeps_its_threads(steps):
    subprocess.run([sys.executable, "-c", HIGHS, *steps.split()], check=True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_igraph_is_sound_after_ctrl_c():
    with subprocess.Popen([sys.executable, "-c", INTERRUPTS], stdout=subprocess.PIPE) as child:
        for _ in child.stdout:
            time.sleep(0.02)
            child.send_signal(signal.SIGINT)
    assert child.returncode == 0
