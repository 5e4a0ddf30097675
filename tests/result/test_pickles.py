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


def stored(number):
    """Each solution stands with its request and what it showed.

    Commit 5ddc06d wrote the file of format 2, and commit a6015f0 that of format 3.
    """
    pytest.importorskip("numpy._core")
    release = pickle.loads(Path(__file__).with_name(f"format_{number}.pickle").read_bytes())
    for case in release["solved"].values():
        if isinstance(case["data"], nx_csdp.Bipartite):
            case["request"].setdefault("connected", True)  # That was the default in those releases.
    return release


@pytest.fixture(scope="module", params=[2, 3], ids="format {}".format)
def release(request):
    return stored(request.param)


def stored_input(case):
    """A graph is stored as its class's name and its weighted edges."""
    if not isinstance(case["data"], tuple):
        return case["data"]
    kind, edges = case["data"]
    G = getattr(nx, kind)()
    G.add_weighted_edges_from(edges)
    return G


def test_format_2_holds_every_kind_of_certificate():
    solved = {name: case["solution"] for name, case in stored(2)["solved"].items()}
    assert len(solved["factor"]._certificate["blossoms"]) > 0
    assert len(solved["layers"]._certificate["layers"]) > 1
    assert solved["barrier"]._barrier is not None
    assert [solved[name]._proof["kind"] for name in ("tree", "branches")] == ["tree", "branches"]
    for name, field in (("stand-in", "stand_in"), ("ranked", "units"), ("split", "bonus")):
        assert solved[name]._proof["parts"][field]


def test_format_3_holds_every_kind_of_proof():
    proofs = [case["solution"]._proof for case in stored(3)["solved"].values()]
    of_kind = {
        kind: [proof for proof in proofs if proof and proof["kind"] == kind]
        for kind in ("tree", "1-trees", "cuts", "branches", "optional", "wide")
    }
    assert all(of_kind.values())
    for field in ("rounded", "units", "stand_in", "bonus"):
        assert any(proof["parts"].get(field) for proof in of_kind["wide"])
    steps = np.vstack([proof["steps"] for proof in of_kind["branches"]])
    assert set(steps[steps[:, 1] == 2, 2]) == {0, 1, 2, 3}
    steps = [step for proof in of_kind["optional"] for step in proof["steps"]]
    assert {len(step["split"]) for step in steps if step["children"] == 2} == {1, 2}


def test_stored_solutions_open_whole_and_verify(release):
    for name, case in release["solved"].items():
        solution = case["solution"]
        assert (repr(solution), solution.certified) == (case["shown"], True)
        assert list(solution.to_networkx().edges(data="weight")) == case["edges"], name
        proved = nx_csdp.verify(solution, stored_input(case), **case["request"])
        assert proved == pytest.approx(case["factor_weight"], rel=1e-12), name


def test_stored_inputs_are_solved_as_before(release):
    for name, case in release["solved"].items():
        before = case["solution"]
        is_ours = isinstance(case["data"], nx_csdp.Points | nx_csdp.Bipartite)
        if is_ours and not before.gap and len(before.edges) <= 45:
            again = nx_csdp.solve(case["data"], **case["request"], method="exact")
            assert again.weight == pytest.approx(before.weight), name
            assert list(again.to_networkx()) == list(before.to_networkx()), name


def test_stored_errors(release):
    errors = release["errors"]
    assert isinstance(errors["infeasible"], nx_csdp.InfeasibleError)
    assert errors["infeasible"].nodes == ("a", "c")
    assert "needs degree 2" in str(errors["infeasible"])
    assert isinstance(errors["search limit"], nx_csdp.SearchLimitError)
    assert "no connected subgraph" in str(errors["search limit"])


def test_a_certified_solution_pickles_by_public_names_alone():
    points = pickle.loads(pickle.dumps(nx_csdp.Points(inputs.uniform_points(30), "manhattan")))
    pickled = pickle.dumps((points, nx_csdp.solve(points, maximize=False)))
    assert not any("nx_csdp." in str(text) for _, text, _ in pickletools.genops(pickled))
    points, solution = pickle.loads(pickled)
    assert (solution.certified, solution._proof["kind"]) == (True, "1-trees")
    assert nx_csdp.verify(solution, points, maximize=False) < solution.bound


def test_the_stored_fields_of_format_3(monkeypatch):
    """Pickles hold these by name. A new one needs a default, and a changed one a migration."""
    points = nx_csdp.Points(np.array([[0], [1], [5], [6]]))
    solution = nx_csdp.solve(points, maximize=False)
    assert " ".join(vars(points)) == "_coordinates _metric"
    assert " ".join(vars(solution)) == (
        "edges weight bound gap status _edge_weights _labels _certificate certified _proof "
        "_column_labels _directed _keys _barrier _start _left_out edge_ids _needed _points usage"
    )
    assert " ".join(solution._certificate) == "edges scale node_dual count_dual position blossoms"
    assert " ".join(solution._proof) == "kind scale bound special prices splits"
    monkeypatch.setattr("nx_csdp._connect.loop.BranchAndBound.exhausted", True)
    solution = nx_csdp.solve(points, maximize=False)
    assert " ".join(solution._proof) == "kind scale node_price edge_price"
