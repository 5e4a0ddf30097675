"""How NetworkX's dispatcher reaches the served functions."""

import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest

from tests.plugin.helpers import python


def test_calls_on_one_graph_from_several_threads_are_silent():
    G, interval = nx.path_graph(5), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert all(pool.map(lambda _: nx.has_bridges(G, backend="csdp"), range(1000)))
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize(
    ("nodes", "weight", "priority", "ours"),
    [
        (20, 1.5, ["csdp"], True),
        (20, 1.5, [], False),
        (3, 1, ["csdp"], False),
        (20, Fraction(1, 3), ["csdp"], False),
        (20, 10**30, ["csdp"], False),
    ],
)
def test_backend_priority(nodes, weight, priority, ours, caplog, monkeypatch):
    G = nx.complete_graph(nodes)
    G[0][1]["weight"] = weight
    monkeypatch.setattr(nx.config.backend_priority, "algos", priority)
    with caplog.at_level(logging.DEBUG, "networkx"):
        assert len(nx.max_weight_matching(G)) == nodes // 2
    assert ("Using backend 'csdp'" in caplog.text and "raised" not in caplog.text) == ours


@pytest.mark.parametrize(
    ("module", "served"),
    [
        ("test_matching", ["max_weight_matching", "min_weight_matching"]),
        ("test_bridges", ["bridges", "has_bridges"]),
    ],
)
def test_networkx_own_tests_pass_on_our_code(module, served, tmp_path):
    # Older NetworkX logs nothing when its tests dispatch, so the calls are counted in the backend.
    script = f"""
import pytest
from unittest.mock import Mock
from nx_csdp._plugin.backend import Backend

for name in {served}:
    setattr(Backend, name, Mock(wraps=getattr(Backend, name)))
assert pytest.main(["--pyargs", "networkx.algorithms.tests.{module}", "-pno:cacheprovider"]) == 0
print([name for name in {served} if getattr(Backend, name).called])
"""
    settings = {"NETWORKX_TEST_BACKEND": "csdp", "NETWORKX_FALLBACK_TO_NX": "True"}
    assert python("-c", script, cwd=tmp_path, **settings).splitlines()[-1] == str(served)
