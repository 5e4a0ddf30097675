"""The factor on inputs too large for an oracle, where the certificate is the check."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._factor.core import Core
from nx_csdp._factor.estimate import Estimate
from nx_csdp._factor.heuristic import DualHeuristic
from tests import datasets
from tests.instances import inputs
from tests.oracles import matrix_case, plain_milp


@pytest.mark.parametrize("family", inputs.FAMILIES + inputs.DEGENERATE)
@pytest.mark.parametrize(
    "degrees",
    [
        {"degrees": 1},
        {"degrees": 3},
        {"degrees": 20},
        {"min_degree": 2, "max_degree": 5},
        {"min_degree": 1, "max_degree": 4, "num_edges": 333},
        {"num_edges": 100},
    ],
    ids=str,
)
def test_dense_families_are_certified(family, degrees):
    matrix, maximize = inputs.dense(family, 260, seed=1)
    request = {"connected": False, "maximize": maximize, **degrees}
    solution = nx_csdp.solve(matrix, **request)
    assert nx_csdp.verify(solution, matrix, **request) == solution.weight


def test_the_thread_count_does_not_change_the_edges():
    matrix, _ = inputs.dense("0 or 1", 900)
    one, three = (nx_csdp.solve(matrix, 3, workers=workers).edges for workers in (1, 3))
    assert np.array_equal(one, three)


def test_assignment_matches_scipy():
    scores = np.random.default_rng(0).integers(1000, size=(150, 150))
    absent = np.full(scores.shape, -np.inf)
    solution = nx_csdp.solve(np.block([[absent, scores], [scores.T, absent]]), 1, connected=False)
    assert solution.weight == scores[linear_sum_assignment(scores, maximize=True)].sum()


def test_a_long_path_needs_no_recursion(seeds):
    path = nx.path_graph(count := 2 * len(seeds(10_000)))
    assert nx.max_weight_degree_subgraph(path, 1).number_of_edges() == count // 2
    assert nx.connected_degree_subgraph(path, path.degree).graph["csdp_weight"] == count - 1


@pytest.mark.parametrize("nodes", [0, 1])
def test_trivial_graphs(nodes):
    for data in (
        nx.empty_graph(nodes),
        np.zeros((nodes, nodes)),
        nx_csdp.Points(np.ones((nodes, 2))),
    ):
        solution = nx_csdp.solve(data, 0)
        assert (solution.edges.shape, solution.weight, solution.status) == ((0, 2), 0, "optimal")
        assert nx_csdp.verify(solution, data, 0) == 0


def test_les_miserables_with_a_cap():
    H = nx.max_weight_degree_subgraph(nx.les_miserables_graph(), max_degree=3)
    assert H.size(weight="weight") == H.graph["csdp_weight"] == 380


@pytest.mark.usefixtures("public_data")
def test_airports_with_a_cap():
    H = nx.max_weight_degree_subgraph(datasets.airports(), max_degree=5)
    assert H.graph["csdp_weight"] == 10_971_666


@pytest.mark.usefixtures("public_data")
def test_every_tsplib_factor():
    rows = datasets.table("tsplib/reference.csv")
    assert rows
    for row in rows:
        matrix, maximize = datasets.tsplib_matrix(row["instance"]), row["objective"] == "max"
        solution = nx_csdp.solve(matrix, int(row["degree"]), connected=False, maximize=maximize)
        assert solution.weight == int(row["factor"]), row


@pytest.fixture
def work_of(monkeypatch):
    """The arcs that the blossom algorithm looks at in a solve, for each node."""
    matchers = set()
    solve = Core.solve
    monkeypatch.setattr(Core, "solve", lambda core: matchers.add(core.matcher) or solve(core))

    def work_of(data, **request):
        nx_csdp.solve(data, connected=False, **request)
        return sum(matcher.work / len(matcher.duals()[1]) for matcher in matchers)

    return work_of


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_a_path_of_rising_weights_takes_little_work(work_of, power):
    assert work_of(inputs.rising_path(6000, power), max_degree=1) < 300


def test_two_sides_that_want_the_same_few_take_little_work(work_of):
    scores = np.outer(*np.random.default_rng(0).random((2, 400)))
    assert work_of(nx_csdp.Bipartite(-scores), degrees=1) < 3000


@pytest.mark.parametrize("required", [[], [(0, 1), (1, 2), (5, 9)]], ids=["free", "required"])
def test_going_back_to_the_first_duals_keeps_the_optimum(monkeypatch, caplog, required):
    caplog.set_level("DEBUG", "nx_csdp")
    always = property(lambda _: -1, lambda *_: None)
    monkeypatch.setattr(Core, "unmet_at_first", always, raising=False)
    monkeypatch.setattr("nx_csdp._factor.pricing.UPSET", -1)
    # The first core keeps within the groups, each of which has an odd sum of degrees.
    X = inputs.uniform_points(44) + 3 * (np.arange(44) // 11)[:, None]
    matrix = np.rint(100 * cdist(X, X)).astype(int)
    case = matrix_case(matrix, degrees=3, required=required, connected=False, maximize=False)
    assert nx_csdp.solve(matrix, **case.request).weight == plain_milp(case)
    assert "back to the first duals" in caplog.text


def test_two_far_ends_that_must_meet_keep_the_work_done(caplog):
    caplog.set_level("DEBUG", "nx_csdp")
    X = inputs.uniform_points(1000)
    X = X[np.argsort(X[:, 0])]
    path = [(node, node + 1) for node in range(999)]
    solution = nx_csdp.solve(nx_csdp.Points(X), 2, required=path, connected=False, maximize=False)
    assert [0, 999] in solution.edges.tolist()
    assert "back to the first duals" not in caplog.text


@pytest.mark.parametrize(("rows", "columns", "degree"), [(2000, 8, 10), (3000, 8, 5)])
def test_categories_take_little_work(work_of, rows, columns, degree):
    X = np.eye(5)[np.random.default_rng(0).integers(5, size=(rows, columns))].reshape(rows, -1)
    assert work_of(nx_csdp.Points(X), degrees=degree, maximize=False) < 1000


def test_many_odd_groups_do_not_discredit_the_estimate(monkeypatch):
    monkeypatch.delattr(Estimate, "_grow_from_samples")
    X = inputs.uniform_points(100)
    request = {"degrees": 1, "maximize": False, "connected": False}
    # Each group keeps all but one of its points to itself.
    grouped = nx_csdp.solve(nx_csdp.Points(np.repeat(X, 15, axis=0)), **request)
    assert grouped.weight == pytest.approx(nx_csdp.solve(nx_csdp.Points(X), **request).weight)


def test_points_beside_many_copies_do_not_pass_for_hubs(monkeypatch):
    monkeypatch.delattr(Estimate, "_grow_from_samples")
    request = {"degrees": 5, "maximize": False, "connected": False}
    points = nx_csdp.Points(inputs.embeddings("repeated", 1000, 128))
    solution = nx_csdp.solve(points, **request)
    assert nx_csdp.verify(solution, points, **request) == pytest.approx(solution.weight)


def test_every_edge_of_a_dense_graph_is_required():
    required = np.column_stack(np.triu_indices(30, 1))
    assert nx_csdp.solve(np.ones((30, 30)), 29, required=required, connected=False).weight == 435


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("form", ["points", "low rank", "two sides"])
def test_a_few_high_degrees_start_no_price_war(monkeypatch, form, maximize):
    phases, bid = [], DualHeuristic._bid
    monkeypatch.setattr(DualHeuristic, "_bid", lambda *at, **by: phases.append(bid(*at, **by)))
    rng = np.random.default_rng(0)
    X, degrees = rng.random((1000, 3)), np.where(np.arange(1000) < 20, 50, 1)
    data = nx_csdp.Points(X) if form == "points" else X @ X.T
    if form == "two sides":
        data, degrees = nx_csdp.Bipartite(X @ rng.random((3, 1980))), (degrees, 1)
    request = {"degrees": degrees, "connected": False, "maximize": maximize}
    solution = nx_csdp.solve(data, **request)
    assert nx_csdp.verify(solution, data, **request) == pytest.approx(solution.weight)
    assert len(phases) < 30


def test_degrees_far_above_the_number_of_copies_take_little_work(work_of):
    rng = np.random.default_rng(0)
    X, caps = rng.random((150, 2))[rng.integers(150, size=3000)], rng.zipf(2.2, 3000)
    assert work_of(nx_csdp.Points(X), max_degree=np.minimum(caps, 100)) < 10_000
