"""Rows against columns, arcs and parallel edges, against oracles that reduce nothing."""

import pickle
from dataclasses import dataclass, replace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp import Bipartite
from tests import datasets

CHEAPEST = {"connected": False, "maximize": False}
RING = [[0, 1, 6, 20], [20, 0, 1, 6], [6, 20, 0, 1], [1, 6, 20, 0]]


@dataclass
class Sided:
    """A random request. ``weights`` has the forbidding infinity where there is no edge."""

    weights: np.ndarray
    directed: bool
    request: dict

    @classmethod
    def random(cls, seed, directed, shape):
        rng = np.random.default_rng(seed)
        shape = rng.integers(np.maximum(1, np.array(shape) - 2), np.add(shape, 1))
        shape = (shape[0],) * 2 if directed else tuple(shape)
        request = {"maximize": bool(rng.integers(2)), "connected": bool(rng.integers(2))}
        present = rng.random(shape) < rng.choice([1, 1, 0.7])
        if directed:
            np.fill_diagonal(present, False)
        weights = rng.integers(-3, rng.choice([3, 30]), shape)
        weights = np.where(present, weights, -np.inf if request["maximize"] else np.inf)
        # Degrees near those of some subgraph are mostly feasible.
        some = present & (rng.random(shape) < 2.2 / max(shape))
        degrees = (some.sum(axis=1), some.sum(axis=0))
        if rng.random() < 0.3:
            request["degrees"] = tuple(map(rng.permutation, degrees)) if seed % 2 else degrees
        else:
            request["min_degree"] = tuple(
                np.maximum(d - rng.integers(0, 3, len(d)), 0) for d in degrees
            )
            request["max_degree"] = tuple(d + rng.integers(0, 2, len(d)) for d in degrees)
            if rng.random() < 0.4:
                request["num_edges"] = max(0, some.sum() + rng.integers(-2, 3))
        request["required"] = np.argwhere(present & (rng.random(shape) < 0.04)).tolist()
        if not directed and request["connected"] and rng.random() < 0.2:
            request["edge_connectivity"] = 2
        return cls(weights, directed, request)

    def rows(self):
        """The pairs, and the linear constraints on which of them are chosen."""
        pairs, request = np.argwhere(np.isfinite(self.weights)), self.request
        incidence = np.vstack(
            [
                pairs[:, side] == np.arange(count)[:, None]
                for side, count in enumerate(self.weights.shape)
            ]
        )
        lower, upper = (
            np.concatenate(request.get("degrees") or request[end])
            for end in ("min_degree", "max_degree")
        )
        required = [pair in request["required"] for pair in pairs.tolist()]
        count = request.get("num_edges")
        matrix = np.vstack([incidence, required, np.ones(len(pairs))])
        lower = [*lower, sum(required), count or 0]
        return pairs, matrix, lower, [*upper, sum(required), np.inf if count is None else count]

    def ends(self, pairs):
        return np.add(pairs, [0, 0 if self.directed else len(self.weights)])

    def graph(self, pairs):
        graph = nx.empty_graph(len(self.weights) if self.directed else sum(self.weights.shape))
        graph.add_edges_from((self.ends(pairs)).tolist())
        return graph

    def connects(self, pairs):
        graph, level = self.graph(pairs), self.request.get("edge_connectivity", 1)
        return (
            not self.request["connected"] or len(graph) < 2 or nx.is_k_edge_connected(graph, level)
        )

    def enumerated(self):
        pairs, matrix, lower, upper = self.rows()
        subsets = np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs)) & 1
        sums = subsets @ matrix.T
        subsets = subsets[((lower <= sums) & (sums <= upper)).all(axis=1)]
        totals = subsets @ self.weights[tuple(pairs.T)]
        best_first = np.argsort(-totals if self.request["maximize"] else totals)
        return next(
            (totals[at] for at in best_first if self.connects(pairs[subsets[at] > 0])), None
        )

    def by_milp(self):
        pairs, *rows = self.rows()
        rows, weights = [LinearConstraint(*rows)], self.weights[tuple(pairs.T)]
        ends, level = (
            self.ends(pairs),
            self.request.get("edge_connectivity", 1),
        )
        while True:
            costs = -weights if self.request["maximize"] else weights
            options = {"mip_rel_gap": 0, "presolve": False}
            result = milp(
                costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=options
            )
            if result.status == 2:
                return None
            if self.connects(pairs[result.x > 0.5]):
                return weights[result.x > 0.5].sum()
            for part in nx.k_edge_components(self.graph(pairs[result.x > 0.5]), level):
                inside = np.isin(ends, list(part))
                rows.append(LinearConstraint(1.0 * (inside[:, 0] != inside[:, 1]), level))

    def forms(self):
        where = np.nonzero(np.isfinite(self.weights))
        stored = sparse.coo_array((self.weights[where], where), self.weights.shape)
        if not self.directed:
            return [
                Bipartite(self.weights),
                Bipartite(np.asfortranarray(self.weights)),
                Bipartite(stored),
            ]
        G = nx.from_scipy_sparse_array(stored, create_using=nx.DiGraph)
        return [self.weights, stored, G, igraph.Graph.from_networkx(G)]

    def check(self, optimum, form):
        data, request = (
            self.forms()[form % (3 + self.directed)],
            {**self.request, "directed": self.directed},
        )
        if optimum is None:
            with pytest.raises(nx_csdp.InfeasibleError):
                nx_csdp.solve(data, **request, method="exact")
            return
        solution = nx_csdp.solve(data, **request, method="exact")
        assert solution.weight == solution.bound == optimum
        assert self.weights[tuple(solution.edges.T)].sum() == optimum
        assert self.connects(solution.edges)
        nx_csdp.verify(solution, data, **request)


@pytest.mark.parametrize("directed", [False, True])
def test_against_enumeration(seeds, directed):
    for seed in seeds(45):
        case = Sided.random(seed, directed, (4, 4) if directed else (3, 4))
        case.check(case.enumerated(), seed)


@pytest.mark.parametrize("directed", [False, True])
def test_against_a_milp(seeds, directed):
    for seed in seeds(6):
        case = Sided.random(seed, directed, (10, 14))
        case.check(case.by_milp(), seed)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16, np.uint8])
def test_against_scipys_assignment(dtype, maximize):
    weights = (250 * np.random.default_rng(0).random((300, 400))).astype(dtype)[::-3, ::2]
    request = {"min_degree": (1, 0), "max_degree": 1, "connected": False, "maximize": maximize}
    solution = nx_csdp.solve(Bipartite(weights), **request)
    best = weights[linear_sum_assignment(weights.astype(float), maximize)].sum(dtype=float)
    assert solution.weight == pytest.approx(best, rel=1e-9)
    nx_csdp.verify(solution, Bipartite(weights), **request)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine"])
def test_two_clouds_of_points(metric):
    X, Y = np.split(np.random.default_rng(0).random((200, 2)), [80])
    data, distances = (
        pickle.loads(pickle.dumps(Bipartite.of_points(X, Y, metric))),
        cdist(X, Y, metric),
    )
    request = {"min_degree": (1, 0), "max_degree": 1, **CHEAPEST}
    solution = nx_csdp.solve(data, **request)
    assert solution.weight == pytest.approx(distances[linear_sum_assignment(distances)].sum())
    nx_csdp.verify(solution, data, **request)


def test_the_axes_of_two_tables_of_points_are_matched():
    X = pd.DataFrame({"x": [0, 9], "y": [0, 0]}, ["a", "b"])
    Y = pd.DataFrame({"Y": [4, 3], "X": [9, 0]}, ["p", "q"])
    H = nx_csdp.solve(Bipartite.of_points(X, Y), 1, **CHEAPEST).to_networkx()
    assert list(H.edges(data="weight")) == [("a", "q", 3), ("b", "p", 4)]
    with pytest.raises(ValueError, match="do not match"):
        Bipartite.of_points(X, Y.rename(columns={"Y": "north"}))


def test_reviewers(public_data):
    scores = Bipartite(np.load(datasets.DATA / "reviewers" / "midl_scores.npy"))
    for least, best in ((0, 201.8849), (2, 150.0431)):
        solution = nx_csdp.solve(scores, min_degree=(least, 3), max_degree=(4, 3), connected=False)
        assert solution.weight == pytest.approx(best, abs=5e-5)


def test_a_two_sided_result():
    table = pd.DataFrame([[1, 8, 9], [6, 2, 9]], ["t1", "t2"], ["c1", "c2", "c3"])
    solution = nx_csdp.solve(Bipartite(table), (1, {"c3": 0, "c2": 1, "c1": 1}), **CHEAPEST)
    solution = pickle.loads(pickle.dumps(solution))
    assert "2 rows, 3 columns, 2 edges, weight 3" in repr(solution)
    assert solution.to_scipy_sparse().toarray().tolist() == [[1, 0, 0], [0, 2, 0]]
    H = solution.to_networkx()
    assert list(H.edges) == [("t1", "c1"), ("t2", "c2")]
    assert [side for _, side in H.nodes(data="bipartite")] == [0, 0, 1, 1, 1]
    assert solution.to_igraph().vs["type"] == [False, False, True, True, True]
    for required in (H, solution.edges, [("t1", "c1"), ("t2", 1)]):
        assert (
            nx_csdp.solve(Bipartite(table), max_degree=1, required=required, connected=False).weight
            == 3
        )
    numbered = nx_csdp.solve(Bipartite([[1, 8], [6, 2]]), 1, **CHEAPEST).to_networkx()
    assert list(numbered.edges) == [(0, 2), (1, 3)]


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0)])
def test_an_empty_side(shape):
    clouds = Bipartite.of_points(np.ones((shape[0], 2)), np.ones((shape[1], 2)))
    for data in (Bipartite(np.ones(shape)), clouds):
        solution = nx_csdp.solve(data, max_degree=1, connected=False)
        assert solution.edges.shape == (0, 2)
        assert nx_csdp.verify(solution, data, max_degree=1, connected=False) == 0


def test_following_the_advice_on_an_asymmetric_matrix():
    with pytest.raises(ValueError, match=r"directed=True.*Bipartite\(W\)"):
        nx_csdp.solve(RING, 1, maximize=False)
    solution = nx_csdp.solve(RING, 1, maximize=False, directed=True)
    assert (solution.weight, solution.edges.tolist()) == (4, [[0, 1], [1, 2], [2, 3], [3, 0]])
    assert np.array_equal(solution.to_scipy_sparse().toarray(), np.equal(RING, 1))
    assert solution.to_igraph().is_directed()
    assert list(solution.to_networkx().in_edges(0)) == [(3, 0)]
    assert nx_csdp.solve(Bipartite(RING), 1, **CHEAPEST).weight == 0


@pytest.mark.parametrize(
    "graph", [nx.cycle_graph(3), igraph.Graph.Ring(3)], ids=["networkx", "igraph"]
)
def test_following_the_advice_on_an_undirected_graph(graph):
    for edge, weight in zip(
        graph.es if hasattr(graph, "es") else graph.edges.values(), [1, 2, 4], strict=True
    ):
        edge["weight"] = weight
    with pytest.raises(ValueError, match=r"(to|as)_directed\(\)"):
        nx_csdp.solve(graph, 2, directed=True)
    both_ways = graph.as_directed() if hasattr(graph, "es") else graph.to_directed()
    assert nx_csdp.solve(both_ways, 2).weight == 14


@pytest.mark.parametrize("offset", [2**60, 2**70])
@pytest.mark.parametrize("connected", [False, True])
def test_long_integers_on_arcs(offset, connected):
    weights = [[offset + weight for weight in row] for row in RING]
    request = {"degrees": 1, "maximize": False, "connected": connected, "directed": True}
    solution = nx_csdp.solve(weights, **request)
    assert solution.weight == nx_csdp.verify(solution, weights, **request) == 4 * offset + 4


def test_a_tuple_is_out_and_in_only_where_there_are_arcs():
    assert nx_csdp.solve(nx.path_graph(2), (1, 1)).weight == 1
    G = nx.DiGraph(nx.complete_graph("abc"))
    H = nx.connected_degree_subgraph(G, ({"a": 2, "b": 0, "c": 0}, [0, 1, 1]))
    assert (type(H), list(H.edges)) == (nx.DiGraph, [("a", "b"), ("a", "c")])


@pytest.mark.parametrize(
    ("data", "request_", "error", "message"),
    [
        (RING, {"edge_connectivity": 2, "directed": True}, ValueError, "not offered for arcs"),
        (RING, {"method": "patch", "directed": True}, ValueError, "undirected"),
        (RING, {"required": [(1, 1)], "directed": True}, ValueError, "self-loop"),
        (RING, {"required": nx.path_graph(2), "directed": True}, TypeError, "which way"),
        (nx.DiGraph(["ab"]), {"required": [("b", "a")]}, ValueError, r"arc \('b', 'a'\) is absent"),
        ([[0, 1], [np.nan, 0]], {"directed": True}, ValueError, r"arc \(1, 0\) has the weight nan"),
        (Bipartite([[0, np.nan]]), {}, ValueError, r"edge \(row 0, column 1\) has the weight nan"),
        (Bipartite(RING), {"degrees": [1, 1]}, TypeError, r"tuple \(rows, columns\)"),
        (Bipartite(RING), {"degrees": (1, [1, 1])}, ValueError, "2 values for 4 columns"),
        (Bipartite(RING), {"required": [(0, 4)]}, ValueError, "4, which is not a column"),
        (Bipartite(RING), {"directed": True}, ValueError, "square matrix"),
    ],
)
def test_bad_requests(data, request_, error, message):
    with pytest.raises(error, match=message):
        nx_csdp.solve(data, **request_)


STAFF = Bipartite(pd.DataFrame([[1, -np.inf, -np.inf]] * 2 + [[1, 1, 1]], list("abc"), list("xyz")))
FUNNEL = nx.DiGraph(["ac", "bc", "ca", "cb", "cd", "da", "db", "dc"])


@pytest.mark.parametrize(
    ("data", "request_", "reason"),
    [
        (
            STAFF,
            {"degrees": 2},
            "row 'a' needs degree 2, .* only 1 .*: row 'b' and columns 'y', 'z'",
        ),
        (
            STAFF,
            {"degrees": (1, [1, 1, 0]), "connected": False},
            "rows' degrees .* least 3, .* columns' .* most 2",
        ),
        (
            STAFF,
            {"degrees": 1, "connected": False},
            r"rows 'a', 'b' need .* 2, .*\(column 'x'\) can give only 1",
        ),
        (STAFF, {"edge_connectivity": 2}, r"edge \(row '.', column '.'\) is a bridge"),
        (STAFF, {"max_degree": (3, 2)}, "column 'x' is the only link between 3 parts"),
        (FUNNEL, {"degrees": (2, None)}, "node 'a' needs out-degree 2, .* only 1 .* arcs: 'b'$"),
        (
            FUNNEL,
            {"degrees": 1},
            r"nodes 'a', 'b' need out-degrees .* 2, .* successors \('c'\) .* only 1$",
        ),
        (
            FUNNEL,
            {"max_degree": 1, "required": [("a", "c"), ("b", "c")]},
            "2 of the required arcs, .* in-degree .* most 1",
        ),
        (FUNNEL, {"num_edges": 2}, "4 nodes need at least 3 arcs .* allows only 2"),
        (FUNNEL, {"num_edges": 9}, "num_edges is 9, .* at most 8 arcs"),
        (FUNNEL, {"max_degree": 1, "num_edges": 4}, "num_edges is 4, .* at most 3 arcs"),
        (FUNNEL, {"max_degree": [0, 2, 2, 2]}, "not allowed at 'a'$"),
        (
            nx.DiGraph(["ab", "ac"]),
            {"max_degree": 1},
            "'a' and its successors .* out-degree 2, .* most 1",
        ),
        (nx.DiGraph(["ab", "bc", "xy"]), {}, "2 components.*largest: 'x', 'y'$"),
    ],
)
def test_reasons_are_in_the_callers_terms(data, request_, reason):
    with pytest.raises(nx_csdp.InfeasibleError, match=reason):
        nx_csdp.solve(data, **{"connected": True} | request_)


def test_verify_reads_the_direction():
    request = {"degrees": 1, "maximize": False, "directed": True}
    solution = nx_csdp.solve(RING, **request)
    loops = np.array([[0, 1], [1, 0], [2, 3], [3, 2]])
    for edges, fault in (
        (solution.edges[:, ::-1], "weigh 80"),
        (loops, "not connected"),
        (loops + 1, "unknown"),
    ):
        with pytest.raises(ValueError, match=fault):
            nx_csdp.verify(replace(solution, edges=edges), RING, **request)
    with pytest.raises(ValueError, match="another kind"):
        nx_csdp.verify(solution, Bipartite(RING), 1, maximize=False, connected=True)


def test_a_published_asymmetric_tour(public_data):
    name = "ftv33"
    optimum = {
        row["instance"]: int(row["length"]) for row in datasets.table("atsp/optimal_tours.csv")
    }
    assert (
        nx_csdp.solve(datasets.atsp_matrix(name), 1, maximize=False, directed=True).weight
        == optimum[name]
    )
