"""Routes with ends, against every order of the nodes."""

import pickle
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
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
