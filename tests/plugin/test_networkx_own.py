"""NetworkX's own tests of the served functions, run under backend priority."""

import json
from pathlib import Path

from nx_csdp._plugin.hook import NETWORKX_FUNCTIONS
from tests.plugin.helpers import python

ROOT = Path(__file__).parents[2]
MODULES = [
    "tests.test_matching",
    "tests.test_bridges",
    "tests.test_regular",
    "tests.test_covering",
    "bipartite.tests.test_matching",
    "connectivity.tests.test_edge_augmentation",
    "approximation.tests.test_traveling_salesman",
    "approximation.tests.test_steinertree",
]
# These are slow, and test only parts of a method that is never served.
SELECTION = "not ascent and not held_karp and not asadpour"
# This one counts the nodes along NetworkX's own path, and ours is shorter.
PINNED = ["test_TSP_incomplete_graph_short_path"]
# The tests' graphs are mostly so small that the backend would leave them to NetworkX.
SCRIPT = """
import collections, json, sys
import networkx as nx, pytest
from tests.plugin.helpers import Backend, counting

class Failures:
    def pytest_runtest_logreport(self, report):
        if report.failed:
            failed.append(report.nodeid.split("::", 1)[1])

served, failed = collections.Counter(), []
counting(served)
Backend.should_run = staticmethod(lambda *_: True)
nx.config.backend_priority.algos = nx.config.backend_priority.generators = ["csdp"]
options = ["-c", "", "--assert=plain", "-pno:cacheprovider"]
status = pytest.main([*options, *sys.argv[1:]], [Failures()])
print(json.dumps([status, failed, served]))
"""


def test_networkx_s_own_tests_pass_on_our_code():
    modules = [f"networkx.algorithms.{module}" for module in MODULES]
    *log, last = python("-c", SCRIPT, "-k", SELECTION, "--pyargs", *modules, cwd=ROOT).splitlines()
    print(*log, last, sep="\n")
    status, failed, served = json.loads(last)
    assert (status, failed) == (1, PINNED)
    assert {name for name in served if served[name]} == set(NETWORKX_FUNCTIONS)
