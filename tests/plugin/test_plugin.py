"""The graph functions inside NetworkX, and the built-ins that the backend serves."""

import copy
import json
import logging
import os
import pickle
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._plugin import hook
from tests.oracles import matrix_case, random_graph, random_matrix


def python(*arguments, cwd=None, **environment):
    command = [sys.executable, *arguments]
    run = subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env={**os.environ, **environment}
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_importing_networkx_adds_the_functions_and_nothing_heavy():
    script = (
        "import sys, networkx as nx; nx.connected_degree_subgraph;"
        "print({'numpy', 'igraph', 'highspy'} & set(sys.modules))"
    )
    assert python("-W", "error", "-c", script).strip() == "set()"


@pytest.mark.parametrize("name", hook.GRAPH_FUNCTIONS)
def test_both_spellings_are_one_function(name):
    assert getattr(nx, name) is getattr(nx_csdp, name)
    assert "csdp" in getattr(nx, name).backends


def test_the_hook_leaves_a_taken_name_alone(monkeypatch):
    monkeypatch.setattr(nx, "connected_degree_subgraph", "theirs")
    hook.backend_info()
    assert nx.connected_degree_subgraph == "theirs"


def test_a_failing_hook_warns_and_leaves_the_plain_functions(monkeypatch):
    monkeypatch.setattr(hook, "_dispatchable", {})
    monkeypatch.setattr(nx.utils.backends, "_dispatchable", None)
    with pytest.warns(RuntimeWarning, match="nx_csdp.<name>"):
        assert hook.backend_info()["backend_name"] == "csdp"
    assert len(hook.graph_function("connected_degree_subgraph")(nx.cycle_graph(4), 2).edges) == 4


@pytest.mark.parametrize("backend", [None, "csdp"])
def test_an_edited_weight_is_seen(backend):
    G = nx.cycle_graph(4)
    for edge in [(0, 1), (1, 2)]:
        G.edges[edge]["weight"] = 10 * edge[1]
        assert nx.max_weight_degree_subgraph(G, 1, backend=backend).has_edge(*edge)
        assert set(edge) in map(set, nx.max_weight_matching(G, backend="csdp"))
    assert b"nx_csdp" not in pickle.dumps(G)


@pytest.mark.parametrize("backend", [None, "csdp"])
def test_the_result_has_copies_of_the_attributes(backend):
    G = nx.freeze(nx.karate_club_graph())
    before = copy.deepcopy((G.graph, dict(G.nodes), nx.to_dict_of_dicts(G)))
    H = nx.connected_degree_subgraph(G, max_degree=6, backend=backend)
    assert (H.name, list(H.nodes.items())) == (G.name, list(G.nodes.items()))
    assert all(data == G.edges[u, v] for u, v, data in H.edges(data=True))
    for data in (H.graph, H.nodes[0], H.edges[0, 11]):
        data.clear()
    assert (G.graph, dict(G.nodes), nx.to_dict_of_dicts(G)) == before


@pytest.mark.parametrize("backend", [None, "csdp"])
def test_errors_keep_their_messages(backend):
    with pytest.raises(nx.NetworkXNotImplemented, match="to_undirected"):
        nx.connected_degree_subgraph(nx.DiGraph([(0, 1)]), 1, backend=backend)


@pytest.mark.parametrize("scale", [1, 0.1])
def test_results_survive_files(tmp_path, scale):
    H = nx.connected_degree_subgraph(matrix_case(random_matrix(8, 0) * scale).graph, 3)
    nx.write_graphml(H, tmp_path / "result.graphml")
    assert H.graph.items() <= nx.read_graphml(tmp_path / "result.graphml").graph.items()
    assert nx.parse_gml(nx.generate_gml(H)).graph == json.loads(json.dumps(H.graph)) == H.graph
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(H)), H)


def test_the_hash_seed_does_not_change_the_edges():
    script = (
        "import networkx as nx; G = nx.les_miserables_graph();"
        "print(list(nx.connected_degree_subgraph(G, max_degree=8).edges))"
    )
    assert python("-c", script, PYTHONHASHSEED="1") == python("-c", script, PYTHONHASHSEED="2")


def weight_of(G, matching):
    assert nx.is_matching(G, matching)
    return sum(G.edges[edge].get("weight", 1) for edge in matching)


def test_the_meanings_of_the_matchings():
    G = nx.Graph()
    G.add_weighted_edges_from([("a", "d", 2), ("b", "c", 2), ("a", "b", 1), ("c", "d", 4)])
    assert weight_of(G, nx.min_weight_matching(G, backend="csdp")) == 4
    path = nx.path_graph(4)
    path.add_weighted_edges_from([(1, 2, 10), (0, 0, 99)])
    assert weight_of(path, nx.max_weight_matching(path, backend="csdp")) == 10
    assert weight_of(path, nx.max_weight_matching(path, maxcardinality=True, backend="csdp")) == 2


def test_matchings_agree_with_networkx(seeds):
    for seed in seeds(150):
        G = random_graph(np.random.default_rng(seed), seed % 25)
        ours, theirs = (nx.max_weight_matching(G, backend=name) for name in ("csdp", "networkx"))
        assert weight_of(G, ours) == weight_of(G, theirs)
        for function, arguments in ((nx.max_weight_matching, [True]), (nx.min_weight_matching, [])):
            ours, theirs = (function(G, *arguments, backend=name) for name in ("csdp", "networkx"))
            assert (len(ours), weight_of(G, ours)) == (len(theirs), weight_of(G, theirs))


def test_bridges_agree_with_networkx(seeds):
    for seed in seeds(60):
        G = nx.gnm_random_graph(20, 22, seed=seed)
        if seed % 2:
            G = nx.MultiGraph([*G.edges, *list(G.edges)[:5], (0, 0)])
        assert list(nx.bridges(G, backend="csdp")) == list(nx.bridges(G))
        assert set(map(frozenset, nx.bridges(G, 0, backend="csdp"))) == set(
            map(frozenset, nx.bridges(G, 0))
        )
        assert nx.has_bridges(G, 0, backend="csdp") == nx.has_bridges(G, 0)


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
    assert ("Using backend 'csdp'" in caplog.text) == ours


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
