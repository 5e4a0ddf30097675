"""Routes with ends, against every order of the nodes."""

import pickle
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._reduce.search import search
from tests.readers.test_layouts import SITES
from tests.readers.test_tables import read

STOPS = read(SITES).to_numpy()
D = cdist(STOPS, STOPS, "cityblock").astype(int)
UPHILL = D + 4 * np.tri(6, k=-1, dtype=int)


def shortest(data, **request):
    solution = nx_csdp.solve(data, maximize=False, **request)
    request = {name: request[name] for name in request.keys() - {"method", "max_gap"}}
    nx_csdp.verify(solution, data, maximize=False, **request)
    assert solution.certified
    return solution


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_six_stops(method):
    both = shortest(D, ends=(1, 5), method=method)
    assert (both.weight, both.route()[::5]) == (37, [1, 5])
    assert shortest(D, ends=(5, None), method=method).weight == 33
    assert shortest(UPHILL, ends=(3, None), directed=True, method=method).weight == 40


def length(W, order, ends, required, directed):
    steps = list(pairwise([*order, order[0]] if ends[0] == ends[1] is not None else order))
    last = steps[-1][1]
    held = {*steps, *(() if directed else (step[::-1] for step in steps))}
    if ends[0] in (None, order[0]) and ends[1] in (None, last) and held >= set(required):
        return sum(W[step] for step in steps)
    return np.nan


@pytest.mark.parametrize("directed", [False, True])
def test_against_every_order(seeds, directed):
    for seed in seeds(60):
        rng = np.random.default_rng(seed)
        n, maximize = rng.integers(3, 7), bool(seed % 2)
        W = rng.integers(-3, 9, (n, n)).astype(float)
        W[rng.random((n, n)) < 0.25] = -np.inf if maximize else np.inf
        W = W if directed else np.triu(W, 1) + np.triu(W, 1).T
        ends = tuple(rng.choice([None, None, 0, 1, 2], 2))
        pairs = [pair for pair in permutations(range(n), 2) if np.isfinite(W[pair])]
        rules = ends, [pair for pair in pairs if rng.random() < 0.08], directed
        lengths = [length(W, order, *rules) for order in permutations(range(n))]
        best = (max if maximize else min)(filter(np.isfinite, lengths), default=None)
        request = dict(zip(("ends", "required", "directed"), rules, strict=True), maximize=maximize)
        if best is None:
            with pytest.raises(nx_csdp.InfeasibleError, match="passes through every") as caught:
                nx_csdp.solve(W, **request)
            assert "num_edges" not in str(caught.value)
            assert "_degree" not in str(caught.value)
            continue
        solution = nx_csdp.solve(W, **request)
        assert solution.weight == solution.bound == length(W, solution.route(), *rules) == best
        assert solution.routes() == [solution.route()]
        nx_csdp.verify(solution, W, **request)


def test_every_form_of_input():
    solution = shortest(nx_csdp.Points(read(SITES), "manhattan"), ends=(None, "F"))
    assert (solution.weight, pickle.loads(pickle.dumps(solution)).route()[-1]) == (33, "F")
    assert shortest(solution.to_pandas(), ends=("F", None)).route() == solution.route()[::-1]
    assert shortest(solution.to_igraph(), ends=("F", None)).weight == 33
    assert shortest(nx_csdp.Bipartite([[1, 5], [2, 9]]), ends=(3, None)).route() == [3, 0, 2, 1]
    G = nx.from_numpy_array(D)
    H = nx.connected_degree_subgraph(G, ends=(1, 5), maximize=False)
    assert (list(H), H.size("weight")) == (list(G), 37)
    with pytest.raises(ValueError, match="wrong degree"):
        nx_csdp.verify(H, G, ends=(1, 4), maximize=False)


@pytest.mark.parametrize("directed", [False, True])
def test_the_fewest_nodes(directed):
    for ends in (0, 0), (0, None), (None, 0), (None, None):
        assert shortest([[0]], ends=ends, directed=directed).route() == [0]
    assert shortest([[0, 1], [1, 0]], ends=(None, 0), directed=directed).route() == [1, 0]
    assert shortest(np.zeros((0, 0)), ends=(None, None), directed=directed).route() == []


def test_a_plotter_draws_each_stroke_once():
    tips = nx_csdp.Points([[0, 0], [9, 0], [0, 1], [9, 1], [0, 2], [9, 2]])
    solution = shortest(tips, ends=(0, None), required=[(0, 1), (2, 3), (4, 5)])
    assert (solution.weight, solution.route()) == (29, [0, 1, 3, 2, 4, 5])


def test_a_refusal_speaks_of_the_route():
    with pytest.raises(nx_csdp.InfeasibleError, match=r"no route from 1 passes .* node 1") as error:
        shortest(nx.path_graph(4), ends=(1, None))
    assert error.value.nodes == (1,)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"degrees": 2}, "ends .* degrees"),
        ({"max_degree": 2}, "ends .* max_degree"),
        ({"num_edges": 5}, "ends .* num_edges"),
        ({"connected": False}, "ends .* connected=False"),
        ({"edge_connectivity": 2}, "ends .* edge_connectivity"),
        ({"method": "patch"}, "patch.* ends"),
        ({"ends": (0, 9)}, "ends names 9"),
        ({"ends": "AB"}, "pair of nodes"),
        ({"ends": {0, 1}}, "pair of nodes"),
    ],
)
def test_what_ends_cannot_go_with(request_, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nx_csdp.solve(D, **{"ends": (0, 1), **request_})


def test_where_a_route_starts():
    tour, path = shortest(D, ends=(3, 3)), shortest(D, ends=(1, 5))
    assert [tour.route(start)[0] for start in (None, *range(6))] == [3, *range(6)]
    assert sum(D[step] for step in nx.utils.pairwise(tour.route(4), cyclic=True)) == 40
    assert path.route(start=5) == path.route()[::-1]
    with pytest.raises(ValueError, match="can start only at 1 or 5"):
        path.route(start=0)
    with pytest.raises(ValueError, match="can start only at 3"):
        (arcs := shortest(UPHILL, ends=(3, None), directed=True)).route(arcs.route()[-1])
    with pytest.raises(ValueError, match="start names 'x'"):
        path.route("x")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_routes_lists_every_component(kind):
    G = nx.empty_graph("abcdefg", kind)
    G.add_edges_from(["ag", "fa", "bd", "de", "eb"])
    solution = nx_csdp.solve(G, connected=False)
    assert ["".join(route) for route in solution.routes()] == ["fag", "bde", "c"]
    G.add_edge("a", "c")
    with pytest.raises(ValueError, match="branches at 'a'"):
        nx_csdp.solve(G, connected=False).routes()


THREE = [[0, 1, 9], [1, 0, 9], [9, 9, 0]]


def test_out_and_back():
    solution = shortest(THREE, ends=(0, 0), optional={1: 10, 2: 1})
    assert (solution.weight, solution.status, solution.route()) == (3, "optimal", [0, 1])
    assert shortest([[0, 6], [6, 0]], ends=(0, 0)).weight == 12
    assert shortest([[0, 6], [6, 0]], ends=(1, 1), method="patch").routes() == [[1, 0]]
    assert shortest([[0, 6], [5, 0]], ends=(0, 0), directed=True).weight == 11
    assert shortest(nx_csdp.Bipartite([[7, 2]]), ends=(0, 0), optional=([], {1: 9})).weight == 23
    assert (
        shortest(nx.Graph([(0, 1, {"weight": 10**30 + 1})]), ends=(0, 0)).weight == 2 * 10**30 + 2
    )
    with pytest.raises(nx_csdp.InfeasibleError, match="no tour from 0"):
        shortest(nx.empty_graph(2), ends=(0, 0))


def test_lists_have_the_edge_twice_and_a_graph_or_matrix_once():
    G = nx.MultiGraph([("a", "b", {"weight": 8}), ("a", "b", {"weight": 6}), ("b", "c")])
    request = {"ends": ("b", "b"), "optional": ["c"], "required": [("a", "b")], "maximize": False}
    solution = pickle.loads(pickle.dumps(nx_csdp.solve(G, **request)))
    assert (solution.edges.tolist(), solution.route()) == ([[0, 1], [0, 1]], ["b", "a"])
    assert solution.to_pandas()["weight"].tolist() == solution.to_igraph().es["weight"] == [6, 6]
    assert solution.to_scipy_sparse().toarray().tolist() == [[0, 6, 0], [6, 0, 0], [0, 0, 0]]
    H = nx.connected_degree_subgraph(G, **request, initial=solution)
    assert list(H.edges) == list(solution.to_networkx().edges) == [("a", "b", 1)]
    assert H.graph["csdp_weight"] == nx_csdp.verify(H, G, **request) == 12


def test_closed_routes_against_every_order_of_every_choice(seeds):
    lengths = set()
    for seed in seeds(60):
        rng = np.random.default_rng(seed)
        n, sign, directed = rng.integers(2, 6), rng.choice([1, -1]), seed % 4 == 0
        cost = np.where(rng.random((n, n)) < 0.3, np.inf, rng.integers(-2, 12, (n, n)) / 4)
        cost = cost if directed else np.triu(cost, 1) + np.triu(cost, 1).T
        penalty = {node: rng.integers(12) / 4 for node in range(1, n) if rng.random() < 0.8}
        best = min(
            sum(cost[step] for step in pairwise([0, *stops, 0]) if stops)
            + sum(penalty.get(node, np.inf) for node in range(1, n) if node not in stops)
            for size in range(n)
            for stops in permutations(range(1, n), size)
        )
        request = {"ends": (0, 0), "optional": penalty, "directed": directed, "maximize": sign < 0}
        request["nonedge"] = None
        if best == np.inf:
            with pytest.raises(nx_csdp.InfeasibleError, match="no tour from 0"):
                nx_csdp.solve(sign * cost, **request)
            continue
        solution = nx_csdp.solve(sign * cost, **request)
        assert solution.weight == solution.bound == sign * best, f"seed {seed}"
        nx_csdp.verify(solution, sign * cost, **request)
        lengths.add(len(solution.route()))
    assert {1, 2, 3} <= lengths


def test_a_bound_that_overlooks_out_and_back_is_rejected(monkeypatch):
    request = {"ends": (0, 0), "optional": {1: 10, 2: 1}, "maximize": False}
    monkeypatch.setattr("nx_csdp._reduce.ends.OutAndBack.applies", lambda task: False)
    with pytest.raises(ValueError, match="out and back weighs 3"):
        nx_csdp.verify(nx_csdp.solve(THREE, **request), THREE, **request)


def test_out_and_back_needs_a_proof_unless_its_edge_is_a_bridge():
    G, request = nx.path_graph(6), {"ends": (0, 0), "optional": range(2, 6)}
    solution = nx_csdp.solve(G, **request)
    assert (solution.status, nx_csdp.verify(solution, G, **request)) == ("optimal", 2)
    with pytest.raises(ValueError, match="for another request"):
        nx_csdp.verify(solution, nx.cycle_graph(6), **request)


@pytest.mark.parametrize(("G", "weight"), [(nx.cycle_graph(6), 6), (nx.path_graph(6), 2)])
def test_a_search_that_finds_no_cycle_does_not_hide_out_and_back(monkeypatch, G, weight):
    def giving_up(task):
        if task.options.initial is None:
            raise nx_csdp.SearchLimitError
        return search(task)

    monkeypatch.setattr("nx_csdp._solve.search", giving_up)
    request = {"ends": (0, 0), "optional": range(2, 6)}
    assert nx_csdp.verify(nx_csdp.solve(G, **request), G, **request) == weight


def test_verify_does_not_trust_the_degrees_that_stand_for_a_route(monkeypatch):
    narrow = np.array([1, 1, 2, 2, 2, 2])
    monkeypatch.setattr("nx_csdp._readers.ends.Ends.degree_range", lambda _: (narrow, narrow))
    with pytest.raises(ValueError, match="rule out some routes"):
        shortest(D, ends=(0, None))


def test_a_closed_route_on_a_graph_with_no_cycle():
    G = nx.star_graph(3)
    request = {"ends": (0, 0), "optional": dict.fromkeys(G, 0.5)}
    solution = nx_csdp.solve(G, **request)
    assert (solution.weight, solution.status) == (1, "optimal")
    nx_csdp.verify(solution, G, **request)
