"""Suites for the exact factor."""

from collections import deque
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse

import nx_csdp
from tests import datasets
from tests.benchmarks import peers
from tests.benchmarks.report import compare, speed_table
from tests.instances import inputs, shapes


def factor(data, degree, maximize, **request):
    return nx_csdp.solve(data, degree, connected=False, maximize=maximize, **request).weight


def time_only(function, *arguments, **keywords):
    """A contender that does another job, so that its answer is not compared."""

    def contender():
        result = function(*arguments, **keywords)
        return result._replace(answer=None) if hasattr(result, "_replace") else None

    return contender


def against_peers():
    speed_table("The factor against its peers")
    comparisons = []

    def add(title, job, solvers):
        rivals = {name: partial(solver, *job) for name, solver in solvers.items()}
        comparisons.extend(compare(title, partial(factor, *job), rivals))

    for n, families, solvers in (
        (50, ["near"], {"nx.k_factor": peers.k_factor}),
        (100, ["near"], {"rustworkx": peers.rustworkx_factor, "LEMON": peers.lemon}),
        (300, inputs.FAMILIES, {"milp": peers.plain_milp}),
        (1000, inputs.FAMILIES, {"LEMON": peers.lemon}),
    ):
        for family in families:
            matrix, maximize = inputs.dense(family, n)
            add(f"{family}, {n:,} nodes", (matrix, 3, maximize), solvers)
    matrix, maximize = inputs.dense("near", 20)
    add("near, 20 nodes, degree 1", (matrix, 1, maximize), {"LEMON": peers.lemon})
    for n, neighbours, degree in ((10_000, 24, 10), (100_000, 10, 3)):
        graph = inputs.neighbour_graph(n, neighbours)
        title = f"{neighbours}-neighbour graph, {n:,} nodes, degree {degree}"
        add(title, (graph, degree, False), {"LEMON": peers.lemon})
    for title, sparse_graph in (
        ("10-neighbour graph", graph),
        ("Delaunay graph", shapes.delaunay_graph(inputs.UNIT * inputs.uniform_points(100_000))),
        ("grid", inputs.grid_graph(316)),
    ):
        job = sparse_graph.astype(np.int64), 1, False
        add(f"{title}, {sparse_graph.shape[0]:,} nodes, degree 1", job, {"LEMON": peers.lemon})
    points = nx_csdp.Points(inputs.uniform_points(100_000))
    rival = {"LEMON, neighbours only": time_only(peers.lemon, graph, 3, False)}
    return comparisons + compare("Points, 100,000", partial(factor, points, 3, False), rival)


def against_yardsticks():
    speed_table("The factor against yardsticks")
    matrix, _ = inputs.dense("random", 10_000)
    compare(
        "random, 10,000 nodes", partial(factor, matrix, 3, True), {"W.max()": time_only(matrix.max)}
    )
    graph = peers.as_networkx(inputs.dense("random", 1000)[0])
    one_pass = {"one pass of G.edges": lambda: deque(graph.edges(data="weight"), 0) or None}
    compare(
        "random, K1000 in NetworkX", time_only(nx.max_weight_degree_subgraph, graph, 3), one_pass
    )
    for family in inputs.FAMILIES:
        matrix, maximize = inputs.dense(family, 2000)
        rival = {"degree 3": time_only(factor, matrix, 3, maximize)}
        compare(f"{family}, 2,000 nodes, degree 50", partial(factor, matrix, 50, maximize), rival)
    far = {"far": time_only(factor, inputs.dense("far", 1000)[0], 3, True)}
    for family in inputs.DEGENERATE:
        compare(
            f"{family}, 1,000 nodes", partial(factor, inputs.dense(family, 1000)[0], 3, True), far
        )
    if datasets.DATA.exists():
        cities = nx_csdp.Points(datasets.tsplib_points("usa13509"))
        compare("Points, usa13509, maximise, degree 2", partial(factor, cities, 2, True), {})


def growth():
    speed_table("Growth at ten times the nodes or the degree")
    for family in inputs.FAMILIES:
        (small, maximize), (large, _) = inputs.dense(family, 1000), inputs.dense(family, 10_000)
        rival = {"10,000 nodes": time_only(factor, large, 3, maximize)}
        compare(f"{family}, 1,000 nodes", partial(factor, small, 3, maximize), rival)
    small, large = (inputs.neighbour_graph(n, 10) for n in (100_000, 1_000_000))
    rival = {"1,000,000 nodes": time_only(factor, large, 3, False)}
    compare("10-neighbour graph, 100,000 nodes", partial(factor, small, 3, False), rival)
    small, large = (inputs.rising_path(n) for n in (10_000, 100_000))
    rival = {"100,000 nodes": time_only(factor, large, None, True, max_degree=1)}
    ours = partial(factor, small, None, True, max_degree=1)
    compare("path of rising weights, 10,000 nodes, cap 1", ours, rival)
    points = nx_csdp.Points(inputs.uniform_points(20_000))
    rival = {"degree 200": time_only(factor, points, 200, False)}
    compare("Points, 20,000, degree 20", partial(factor, points, 20, False), rival)


def constraints():
    speed_table("Ranges and an edge count")
    cases = {f"{family}, 1,000 nodes": inputs.dense(family, 1000) for family in inputs.FAMILIES}
    cases["10-neighbour graph, 100,000 nodes"] = inputs.neighbour_graph(100_000, 10), False
    for title, (data, maximize) in cases.items():
        ranged = partial(time_only, factor, data, None, maximize, min_degree=2, max_degree=4)
        counted = ranged(num_edges=3 * data.shape[0] // 2)
        rivals = {"degrees 2 to 4": ranged(), "and num_edges": counted}
        compare(title, partial(factor, data, 3, maximize), rivals)

    scores = np.random.default_rng(0).integers(1, inputs.UNIT, (5000, 1000))
    graph = sparse.block_array(
        [[None, sparse.csr_array(scores)], [sparse.csr_array((1000, 5000)), None]]
    )
    loads = {"min_degree": [3] * 5000 + [0] * 1000, "max_degree": [3] * 5000 + [18] * 1000}
    ours = partial(factor, graph.tocsr(), None, True, **loads)
    rival = {"OR-tools flow": partial(peers.min_cost_flow, scores, 3, 18)}
    compare("5,000 rows take 3 of 1,000 columns, cap 18", ours, rival)
