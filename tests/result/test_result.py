"""What can be done with a `Solution`."""

import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import nx_csdp
from tests.instances import inputs
from tests.oracles import random_matrix


def test_conversions_agree():
    matrix = random_matrix(10, 0)
    solution = nx_csdp.solve(matrix, 3)
    chosen = solution.to_scipy_sparse().toarray()
    assert np.array_equal(chosen, matrix * (chosen > 0))
    assert chosen.sum() == 2 * solution.weight
    assert np.array_equal(nx.to_numpy_array(solution.to_networkx()), chosen)
    assert solution.to_igraph().get_adjacency(attribute="weight").data == chosen.tolist()
    assert solution.to_igraph()["csdp_bound"] == solution.to_networkx().graph["csdp_bound"]


def test_threads_may_share_an_input():
    points = nx_csdp.Points(inputs.uniform_points(60))

    def edges(degree):
        return nx_csdp.solve(points, degree, maximize=False).edges.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(edges, [2, 3] * 4)) == [edges(2), edges(3)] * 4


@pytest.mark.parametrize("candidates", [None, nx.complete_graph(8)])
def test_draw(candidates):
    points, ax = inputs.uniform_points(8), Figure().subplots()
    solution = nx_csdp.solve(nx_csdp.Points(points), 3)
    assert nx_csdp.draw(solution, candidates, points, ax) is ax
    *faint, chosen, _ = ax.collections
    assert np.array_equal(chosen.get_segments(), points[solution.edges])
    assert [len(lines.get_segments()) for lines in faint] == ([28] if candidates else [])
    assert ax.get_title() == f"weight {solution.weight:.6g}, gap 0% (optimal)"


def only(edges, kind):
    """The solution that is all of a small graph."""
    G = kind()
    G.add_nodes_from("abcde")
    G.add_edges_from(edges.split())
    return nx_csdp.solve(G, connected=False)


@pytest.mark.parametrize(
    ("edges", "kind", "route"),
    [
        ("ad db be ec ca", nx.Graph, "acebd"),
        ("ad db be ec ca", nx.DiGraph, "adbec"),
        ("ea ac cb bd", nx.MultiGraph, "dbcae"),
        ("ea ac cb bd", nx.DiGraph, "eacbd"),
        ("cb bc", nx.DiGraph, "bc"),
    ],
)
def test_routes(edges, kind, route):
    assert only(edges, kind).route() == list(route)


@pytest.mark.parametrize(
    ("edges", "kind", "fault"),
    [
        ("ab ac ad", nx.Graph, "branches at 'a'"),
        ("ab cb", nx.DiGraph, "branches at 'b'"),
        ("ab bc ca de", nx.Graph, "several parts"),
        ("ab ba cd dc", nx.DiGraph, "several parts"),
        ("", nx.Graph, "no edges"),
    ],
)
def test_what_is_no_route(edges, kind, fault):
    with pytest.raises(ValueError, match=fault):
        only(edges, kind).route()


def test_to_pandas():
    G = nx.DiGraph([((1, 2), "a", {"weight": 10**400}), ("a", 7, {"weight": 3})])
    solution = nx_csdp.solve(G)
    assert solution.to_pandas().to_dict("list") == {
        "source": [(1, 2), "a"],
        "target": ["a", 7],
        "weight": [10**400, 3],
    }
    assert (
        nx_csdp.solve(G, required=solution.to_pandas(), maximize=False, connected=False).weight > 3
    )
    assigned = nx_csdp.solve(nx_csdp.Bipartite([[1, 8], [6, 2]]), 1, connected=False)
    assert assigned.to_pandas().to_numpy().tolist() == [[0, 1, 8], [1, 0, 6]]
    assert list(only("", nx.Graph).to_pandas()) == ["source", "target", "weight"]


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert nx_csdp.__version__ == project["version"]
