"""Any number of edges across each cut, and no cut node."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._connect.moves import load
from nx_csdp._connect.starts.merge import merged
from nx_csdp._factor.factor import best_factor
from nx_csdp._kernels.search.network import Network
from nx_csdp._problem.connectivity import Biconnectivity, Connectivity
from nx_csdp._problem.edges import NO_EDGES, distinct
from nx_csdp._verify.connectivity import check_connectivity
from tests.connect.parts import problem_of
from tests.oracles import Case, plain_milp, random_graph
from tests.test_against_oracles import assert_optimal, solve_checked

RULES = [*map(Connectivity, (2, 3, 4, 5)), *map(Biconnectivity, (2, 3))]
REQUESTS = [
    {"edge_connectivity": 3},
    {"edge_connectivity": 4},
    {"node_connectivity": 2},
    {"edge_connectivity": 3, "node_connectivity": 2},
]


def meets(graph, rule):
    return nx.is_k_edge_connected(graph, rule.crossing) and (
        rule.allows_cut_nodes or nx.is_biconnected(graph)
    )


def arguments(rule):
    return {"edge_connectivity": rule.crossing, "node_connectivity": rule.paths[1]}


def beads(rng, degree):
    """Cliques. Each shares a node with an earlier one, or has a few edges to those."""
    graph = nx.complete_graph(degree + 1)
    for _ in range(rng.integers(1, 4)):
        old, size = len(graph), degree + rng.integers(1, 3)
        shared = rng.integers(old, size=rng.integers(2)).tolist()
        graph.add_edges_from(combinations([*shared, *range(old, old + size)], 2))
        for _ in range(rng.integers(2 if shared else degree + 3)):
            graph.add_edge(int(rng.integers(old)), old + int(rng.integers(size)))
    return nx.relabel_nodes(graph, dict(enumerate(rng.permutation(len(graph)).tolist())))


def edges_of(graph):
    return distinct(np.array(graph.edges))


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_the_rule_and_its_checker_agree_with_networkx(rule, seeds):
    verdicts = set()
    for seed in seeds(40):
        graph = beads(np.random.default_rng(seed), rule.crossing)
        edges, count, holds = edges_of(graph), len(graph), meets(graph, rule)
        pieces = rule.pieces(edges, count)
        assert (pieces.count == 1) == holds, f"seed {seed}"
        assert pieces.is_thin.any(), f"seed {seed}"
        problem = replace(problem_of(np.ones((count, count))), connectivity=rule)
        if holds:
            check_connectivity(problem, edges)
        else:
            with pytest.raises(ValueError, match=r"not connected|bridge|cut of fewer|cut node"):
                check_connectivity(problem, edges)
        verdicts.add(holds)
    assert verdicts == {False, True}


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_the_kernel_makes_just_the_exchanges_that_are_needed_and_harmless(rule, seeds):
    def is_linked(graph, one, other):
        of_edges, of_nodes = rule.paths
        return (
            nx.edge_connectivity(graph, one, other) >= of_edges
            and nx.node_connectivity(graph, one, other) >= of_nodes
        )

    verdicts = Counter()
    # A needed but harmful exchange is rare, so a low effort must not cut the cases short.
    for seed in max(seeds(25), range(25), key=len):
        rng = np.random.default_rng(seed)
        graph = beads(rng, rule.crossing)
        count, free = len(graph), np.zeros(len(graph), dtype=np.int64)
        source = problem_of(np.ones((count, count))).weights.kernel
        network = Network(rule.paths, source, 1.0, free, free, free + count)
        load(network, edges_of(graph), NO_EDGES)
        for _ in range(12):
            (a, b), (c, d) = rng.permuted(rng.permutation(edges_of(graph))[:2], axis=1).tolist()
            after = nx.Graph([*graph.edges, (a, c), (b, d)])
            after.remove_edges_from([(a, b), (c, d)])
            if len({a, b, c, d}) == 4 and len(after.edges) == len(graph.edges):
                needed = not is_linked(graph, a, c)
                expected = needed and is_linked(after, a, b) and is_linked(after, c, d)
                assert network.join(a, c, b, d) == expected, f"seed {seed}"
                graph = after if expected else graph
                verdicts[needed, expected] += 1
    assert len(verdicts) == 3


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("exact_degrees", [False, True])
def test_merging_alone_meets_the_rule_on_clusters(rule, exact_degrees):
    rng = np.random.default_rng(0)
    points = nx_csdp.Points(np.repeat(rng.random((10, 2)), 12, axis=0) + rng.random((120, 2)) / 99)
    degrees = rule.crossing * rule.paths[1] if exact_degrees else None
    problem = problem_of(points, degrees, **arguments(rule))
    factor = best_factor(problem, 1)
    edges = merged(problem, factor.costs, factor.certificate["node_dual"], factor.edges)
    assert meets(nx.Graph(edges.tolist()), rule)
    assert problem.is_met_by(edges)


HUB_REQUESTS = [
    {},
    {"num_edges": 70},
    {"max_degree": dict.fromkeys(range(3, 60), 2)},
    {"degrees": [30, *[3] * 28, *[2] * 31]},
]


def around_a_hub():
    points = np.random.default_rng(0).random((60, 2))
    distances = cdist(points, points)
    distances[0] = distances[:, 0] = distances[0] / 50
    return distances


@pytest.mark.parametrize("degrees", HUB_REQUESTS)
def test_merging_alone_leads_past_a_hub(degrees):
    problem = problem_of(around_a_hub(), **degrees, node_connectivity=2)
    factor = best_factor(problem, 1)
    assert not problem.is_met_by(factor.edges)
    edges = merged(problem, factor.costs, factor.certificate["node_dual"], factor.edges)
    assert nx.is_biconnected(nx.Graph(edges.tolist()))
    assert problem.is_met_by(edges)


def test_the_tree_around_a_hub_is_proved():
    request = {"node_connectivity": 2, "maximize": False}
    solution = nx_csdp.solve(around_a_hub(), **request)
    nx_csdp.verify(solution, around_a_hub(), **request)
    assert (solution.status, solution.certified) == ("optimal", True)


def random_case(seed, rule, largest=12):
    rng = np.random.default_rng(seed)
    n, least = int(rng.integers(7, largest + 1)), rule.get("edge_connectivity", 2)
    graph, request = random_graph(rng, n), {**rule, "maximize": bool(rng.integers(2))}
    if rng.random() < 0.5:
        # A hub tempts an answer to hang everything from it.
        for *_, data in graph.edges(0, data=True):
            data["weight"] += 2000 if request["maximize"] else -2000
    degrees = least + rng.integers(0, rng.integers(1, 4), n)
    degrees[0] += degrees.sum() % 2 + 2 * rng.integers(2)
    if name := rng.choice(["degrees", "min_degree", "max_degree", ""]):
        request[str(name)] = degrees.tolist()
    if name != "degrees" and rng.random() < 0.4:
        request["num_edges"] = int(degrees.sum() // 2)
    if rng.random() < 0.3:
        request["required"] = rng.permutation(list(graph.edges))[:3].tolist()
    return Case(graph, request)


@pytest.mark.parametrize("rule", REQUESTS, ids=str)
@pytest.mark.parametrize("starts", [True, False])
def test_the_optimum_is_a_plain_milp_s(rule, starts, seeds, monkeypatch):
    if not starts:
        monkeypatch.setattr("nx_csdp._connect.loop.FIRST_STARTS", {})
        monkeypatch.setattr("nx_csdp._connect.loop.PRICED_STARTS", {})
    for seed in seeds(12):
        case = random_case(2 * seed + starts, rule)
        assert_optimal(solve_checked(case, method="exact"), plain_milp(case), seed)


def test_six_points_with_three_edges_across_each_cut():
    points = [(0, 0), (4, 1), (9, 0), (10, 6), (1, 7), (5, 3)]
    distances = cdist(points, points, "cityblock")
    solution = nx_csdp.solve(distances, edge_connectivity=3, maximize=False)
    assert (solution.weight, solution.status) == (64, "optimal")


def test_two_triangles_that_share_a_node_have_no_bridge_but_a_cut_node():
    G = nx.complete_graph("abcde")
    nx.set_edge_attributes(G, 10, "weight")
    G.add_edges_from(["ab", "bc", "ca", "cd", "de", "ec"], weight=1)
    bow = nx.connected_degree_subgraph(G, edge_connectivity=2, maximize=False)
    ring = nx.connected_degree_subgraph(G, node_connectivity=2, maximize=False)
    assert (bow.size("weight"), list(nx.articulation_points(bow))) == (6, ["c"])
    assert (ring.size("weight"), nx.node_connectivity(ring)) == (14, 2)
    nx_csdp.verify(ring, G, node_connectivity=2, maximize=False)
    with pytest.raises(ValueError, match="has a cut node"):
        nx_csdp.verify(bow, G, node_connectivity=2, maximize=False)
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(ring, G, edge_connectivity=2, maximize=False)


def test_a_ring_of_clusters_is_bounded_beyond_its_plain_cuts():
    """Plain cuts let each link of the ring carry one and a half edges."""
    rng, angles = np.random.default_rng(0), np.repeat(np.arange(6), 6) * np.pi / 3
    points = 1000 * np.column_stack([np.cos(angles), np.sin(angles)]) + rng.random((36, 2))
    request = {"edge_connectivity": 3, "maximize": False}
    solution = nx_csdp.solve(nx_csdp.Points(points), **request, max_gap=0.1)
    nx_csdp.verify(solution, nx_csdp.Points(points), **request)
    assert solution.bound > 1.1 * (6 * 1.5 * 1000)
    assert len(solution._proof["steps"]) == 1


def two_cliques(*edges):
    return nx.Graph([*combinations("abcd", 2), *combinations("vwxyz", 2), *edges])


@pytest.mark.parametrize(
    ("graph", "asked", "reason", "nodes"),
    [
        (
            two_cliques("av", "bw"),
            {"edge_connectivity": 3},
            r"only 2 join the nodes 'a', 'b', 'c', 'd' .* \('a', 'v'\) and .* \('b', 'w'\)",
            "abcd",
        ),
        (
            two_cliques("av", "bw"),
            {"edge_connectivity": 4},
            "node 'c' needs degree 4, .* only 3 .* 'd'",
            "cd",
        ),
        (
            two_cliques("av", "bv"),
            {"node_connectivity": 2},
            "node 'v' is a cut node .* 'w', 'x', 'y', 'z'",
            "v",
        ),
        (
            two_cliques("av", "bv", "cv"),
            {"edge_connectivity": 3, "max_degree": 5},
            "node 'v' .* needs degree 6",
            "v",
        ),
        (nx.complete_graph("ab"), {"node_connectivity": 2}, "bridge", "ab"),
        (nx.complete_graph("abc"), {"edge_connectivity": 10**30}, "only 2 to choose from", "abc"),
        (
            nx.complete_graph("abcde"),
            {"edge_connectivity": 3, "max_degree": {"e": 2}},
            "degree 3 or more",
            "e",
        ),
        (
            nx.complete_graph(5),
            {"edge_connectivity": 3, "max_degree": 3},
            "at least 8 edges .* only 7",
            "",
        ),
        (
            nx.complete_graph(6),
            {"edge_connectivity": 4, "num_edges": 11},
            "at least 12 edges .* only 11",
            "",
        ),
        (
            nx.complete_graph(5),
            {"node_connectivity": 2, "degrees": [4, 2, 2, 2, 2]},
            "no cut node",
            "",
        ),
    ],
)
def test_a_refusal_names_what_is_too_thin(graph, asked, reason, nodes):
    with pytest.raises(nx_csdp.InfeasibleError, match=reason) as caught:
        nx_csdp.solve(graph, **asked)
    assert caught.value.nodes == tuple(nodes)


@pytest.mark.parametrize("asked", [{"edge_connectivity": 3}, {"node_connectivity": 2}], ids=str)
@pytest.mark.parametrize(
    ("other", "named"),
    [
        ({"connected": False}, "connected"),
        ({"directed": True}, "arcs"),
        ({"ends": (0, 1)}, "ends"),
        ({"max_components": 2}, "max_components"),
        ({"method": "patch", "degrees": 4}, "patch"),
    ],
)
def test_a_pair_that_is_not_offered_is_named(asked, other, named):
    with pytest.raises(ValueError, match=named) as caught:
        nx_csdp.solve(np.ones((6, 6)), **asked, **other)
    assert "{}={}".format(*next(iter(asked.items()))) in str(caught.value)


@pytest.mark.parametrize("name", ["edge_connectivity", "node_connectivity"])
@pytest.mark.parametrize("value", [0, -1, 1.5, "2", None, np.inf])
def test_a_connectivity_is_a_whole_number_from_one(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        nx_csdp.solve(np.ones((6, 6)), **{name: value})


def test_node_connectivity_ends_at_two():
    with pytest.raises(ValueError, match="node_connectivity must be 1"):
        nx_csdp.solve(np.ones((6, 6)), node_connectivity=3)
