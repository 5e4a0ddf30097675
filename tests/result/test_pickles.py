"""What a release has stored opens in every later one."""

import pickle
import pickletools
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests.benchmarks import inputs


@pytest.fixture(scope="module")
def format_1():
    """Commit 26c476a wrote this file, with NumPy 2, whose pickles NumPy 1.26.0 cannot open."""
    pytest.importorskip("numpy._core")
    return pickle.loads(Path(__file__).with_name("format_1.pickle").read_bytes())


def test_solutions_of_format_1_verify_but_are_not_certified(format_1):
    G = nx.les_miserables_graph()
    assert nx_csdp.verify(format_1["factor"], G, max_degree=3, connected=False) == 380
    assert nx_csdp.verify(format_1["labelled"], G, max_degree=8) >= 615
    assert nx_csdp.verify(format_1["tour"], format_1["points"], 2, maximize=False) < 6.9
    assert not any(format_1[name].certified for name in ("factor", "labelled", "tour"))


def test_solutions_of_format_1_keep_their_labels_and_weights(format_1):
    H = format_1["labelled"].to_networkx()
    assert (H.degree["Valjean"], H.size(weight="weight"), H.graph["csdp_bound"]) == (8, 615, 615)


def test_points_of_format_1_are_solved_as_before(format_1):
    again = nx_csdp.solve(format_1["points"], 2, maximize=False, method="exact")
    assert again.weight == pytest.approx(format_1["tour"].weight)


def test_errors_of_format_1(format_1):
    assert isinstance(format_1["infeasible"], nx_csdp.InfeasibleError)
    assert format_1["infeasible"].nodes == ("a", "c")
    assert isinstance(format_1["search limit"], nx_csdp.SearchLimitError)
    assert "no connected subgraph" in str(format_1["search limit"])


def test_a_certified_solution_pickles_by_public_names_alone():
    points = pickle.loads(pickle.dumps(nx_csdp.Points(inputs.uniform_points(30), "manhattan")))
    stored = pickle.dumps((points, nx_csdp.solve(points, maximize=False)))
    assert not any("nx_csdp." in str(text) for _, text, _ in pickletools.genops(stored))
    points, solution = pickle.loads(stored)
    assert (solution.certified, solution._proof["kind"]) == (True, "tree")
    assert nx_csdp.verify(solution, points, maximize=False) < solution.bound


def test_the_stored_fields_of_format_2():
    """Pickles hold these by name. A new one needs a default, and a changed one a migration."""
    points = nx_csdp.Points(np.array([[0], [1], [5], [6]]))
    solution = nx_csdp.solve(points, maximize=False)
    assert " ".join(vars(points)) == "_coordinates _metric"
    assert " ".join(vars(solution)) == (
        "edges weight bound gap status _edge_weights _labels _certificate certified _proof "
        "_column_labels _directed _keys _barrier"
    )
    assert " ".join(solution._certificate) == "edges scale node_dual count_dual position blossoms"
    assert " ".join(solution._proof) == "kind scale node_price edge_price"
