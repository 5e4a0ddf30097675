"""What a release has stored opens in every later one."""

import pickle
import pickletools
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests.instances import inputs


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


@pytest.fixture(scope="module")
def format_2():
    """Commit 5ddc06d wrote this file. Each solution stands with its request and what it showed."""
    pytest.importorskip("numpy._core")
    return pickle.loads(Path(__file__).with_name("format_2.pickle").read_bytes())


def stored_input(case):
    """A graph is stored as its class's name and its weighted edges."""
    if not isinstance(case["data"], tuple):
        return case["data"]
    kind, edges = case["data"]
    G = getattr(nx, kind)()
    G.add_weighted_edges_from(edges)
    return G


def test_format_2_holds_every_kind_of_certificate(format_2):
    solved = {name: case["solution"] for name, case in format_2["solved"].items()}
    assert len(solved["factor"]._certificate["blossoms"]) > 0
    assert len(solved["layers"]._certificate["layers"]) > 1
    assert solved["barrier"]._barrier is not None
    assert [solved[name]._proof["kind"] for name in ("tree", "branches")] == ["tree", "branches"]
    for name, field in (("stand-in", "stand_in"), ("ranked", "units"), ("split", "bonus")):
        assert solved[name]._proof["parts"][field]


def test_solutions_of_format_2_open_whole_and_verify(format_2):
    for name, case in format_2["solved"].items():
        solution = case["solution"]
        assert (repr(solution), solution.certified) == (case["shown"], True)
        assert list(solution.to_networkx().edges(data="weight")) == case["edges"], name
        proved = nx_csdp.verify(solution, stored_input(case), **case["request"])
        assert proved == pytest.approx(case["factor_weight"], rel=1e-12), name


def test_inputs_of_format_2_are_solved_as_before(format_2):
    for name, case in format_2["solved"].items():
        stored = case["solution"]
        if isinstance(case["data"], nx_csdp.Points | nx_csdp.Bipartite) and not stored.gap:
            again = nx_csdp.solve(case["data"], **case["request"], method="exact")
            assert again.weight == pytest.approx(stored.weight), name
            assert list(again.to_networkx()) == list(stored.to_networkx()), name


def test_errors_of_format_2(format_2):
    errors = format_2["errors"]
    assert isinstance(errors["infeasible"], nx_csdp.InfeasibleError)
    assert errors["infeasible"].nodes == ("a", "c")
    assert "needs degree 2" in str(errors["infeasible"])
    assert isinstance(errors["search limit"], nx_csdp.SearchLimitError)
    assert "no connected subgraph" in str(errors["search limit"])


def test_a_certified_solution_pickles_by_public_names_alone():
    points = pickle.loads(pickle.dumps(nx_csdp.Points(inputs.uniform_points(30), "manhattan")))
    stored = pickle.dumps((points, nx_csdp.solve(points, maximize=False)))
    assert not any("nx_csdp." in str(text) for _, text, _ in pickletools.genops(stored))
    points, solution = pickle.loads(stored)
    assert (solution.certified, solution._proof["kind"]) == (True, "1-trees")
    assert nx_csdp.verify(solution, points, maximize=False) < solution.bound


def test_the_stored_fields_of_format_3(monkeypatch):
    """Pickles hold these by name. A new one needs a default, and a changed one a migration."""
    points = nx_csdp.Points(np.array([[0], [1], [5], [6]]))
    solution = nx_csdp.solve(points, maximize=False)
    assert " ".join(vars(points)) == "_coordinates _metric"
    assert " ".join(vars(solution)) == (
        "edges weight bound gap status _edge_weights _labels _certificate certified _proof "
        "_column_labels _directed _keys _barrier _start _left_out"
    )
    assert " ".join(solution._certificate) == "edges scale node_dual count_dual position blossoms"
    assert " ".join(solution._proof) == "kind scale bound special prices splits"
    monkeypatch.setattr("nx_csdp._connect.loop.BranchAndBound.exhausted", True)
    solution = nx_csdp.solve(points, maximize=False)
    assert " ".join(solution._proof) == "kind scale node_price edge_price"
