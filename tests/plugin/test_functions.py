"""The three graph functions inside NetworkX."""

import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import pytest

import nx_csdp
from nx_csdp._plugin import hook
from tests.oracles import matrix_case, random_matrix
from tests.plugin.helpers import python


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


@pytest.mark.parametrize("name", [name for name in nx_csdp.__all__ if name.islower()])
def test_public_functions_pickle(name):
    function = getattr(nx_csdp, name)
    assert pickle.loads(pickle.dumps(function)) is function


# Since Python 3.12, forking warns if any library has left a thread running.
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_process_pools(start):
    if start not in multiprocessing.get_all_start_methods():
        pytest.skip(f"no {start} on this platform")
    G = matrix_case(random_matrix(12, 0)).graph
    expected = nx.connected_degree_subgraph(G, 3)
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        found = pool.submit(nx.connected_degree_subgraph, G, 3).result(60)
        solution = pool.submit(nx_csdp.solve, G, 3).result(60)
        error = pool.submit(nx.min_weight_degree_subgraph, G, 12).exception(60)
    assert nx.utils.graphs_equal(found, expected)
    assert solution.weight == expected.graph["csdp_weight"]
    assert isinstance(error, nx_csdp.InfeasibleError)
    assert error.nodes == tuple(G)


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
    with pytest.raises(nx_csdp.InfeasibleError, match="odd"):
        nx.connected_degree_subgraph(nx.complete_graph(3), 1, backend=backend)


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
