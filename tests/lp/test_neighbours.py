"""The libraries that we share with the caller still work after us."""

import subprocess
import sys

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
    assert "nx_csdp._costs.highs" in sys.modules
    assert not any("nx-csdp" in thread.name for thread in threading.enumerate())

for step in sys.argv[1:]:
    globals()[step]()
"""


@pytest.mark.parametrize("steps", ["ours theirs", "theirs ours theirs"])
def test_the_callers_own_highs_model_keeps_its_threads(steps):
    subprocess.run([sys.executable, "-c", HIGHS, *steps.split()], check=True)
