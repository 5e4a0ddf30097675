"""Suites for the forms of input: arcs, integers of any size, and many small ones in a loop."""

from functools import partial
from random import Random

import networkx as nx
import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, compare, figure, header, row, speed_table
from tests.instances import inputs

LONG_WEIGHTS = {
    "2⁶⁰ and a little": lambda rng: 2**60 + rng.randrange(1000),
    "three ranks of 10²⁰": lambda rng: sum(rng.randrange(9) * 10 ** (20 * k) for k in range(3)),
    "1,000 random bits": lambda rng: rng.getrandbits(1000),
}


def our_matching(graph):
    return nx_csdp.solve(graph, max_degree=1, connected=False).weight


def their_matching(graph):
    pairs = nx.max_weight_matching(graph, backend="networkx")
    return sum(graph.edges[pair]["weight"] for pair in pairs)


def long_integers():
    speed_table("Matching with long integers")
    for nodes in (20, 100, 1000):
        for kind, draw in LONG_WEIGHTS.items():
            graph, rng = nx.gnm_random_graph(nodes, 5 * nodes, seed=0), Random(0)
            nx.set_edge_attributes(graph, {edge: draw(rng) for edge in graph.edges}, "weight")
            theirs = {"NetworkX": partial(their_matching, graph)}
            compare(f"{nodes:,} nodes, {kind}", partial(our_matching, graph), theirs)


def in_a_loop(function, items, **request):
    for item in items:
        function(item, **request)


def small_calls():
    """The yardstick is the same for each request: NetworkX's matching of the same matrices."""
    speed_table("Small calls, 50 in a loop")
    for nodes in (10, 20, 30):
        matrices = [inputs.dense("near", nodes, seed)[0] for seed in range(50)]
        points = [nx_csdp.Points(inputs.uniform_points(nodes, seed)) for seed in range(50)]
        graphs = [nx.from_numpy_array(matrix) for matrix in matrices]
        matching = partial(in_a_loop, nx.min_weight_matching, graphs, backend="networkx")
        for title, items, request in (
            ("factor", matrices, {"degrees": 2, "connected": False}),
            ("tour", matrices, {"degrees": 2}),
            ("tour of Points", points, {"degrees": 2}),
            ("tree, cap 3", graphs, {"max_degree": 3}),
        ):
            ours = partial(in_a_loop, nx_csdp.solve, items, maximize=False, **request)
            compare(f"{nodes} nodes, {title}", ours, {"min_weight_matching": matching})


def as_digraph(matrix):
    """Unlike ``nx.from_numpy_array``, this keeps the arcs of weight 0."""
    graph = nx.empty_graph(len(matrix), nx.DiGraph)
    graph.add_weighted_edges_from((u, v, int(weight)) for (u, v), weight in np.ndenumerate(matrix))
    return graph


def asymmetric_tours():
    optima = datasets.table("atsp/optimal_tours.csv")
    if not optima:
        print(f"\nskipped: {datasets.ABSENT}")
        return
    header(
        "Asymmetric tours", "Input", "Above the optimum: mean, worst", "Proved", "Seconds in all"
    )
    for form, convert in (("Array", np.asarray), ("`DiGraph`", as_digraph)):
        excess, proved, seconds = [], 0, 0
        for entry in optima:
            data, optimum = convert(datasets.atsp_matrix(entry["instance"])), int(entry["length"])
            run = measure(
                partial(nx_csdp.solve, data, 1, maximize=False, directed=True), OUR_CAP, repeats=1
            )
            if not run.answer.bound <= optimum <= run.answer.weight:
                raise AssertionError(f"{entry['instance']}: {run.answer}")
            excess.append(run.answer.weight / optimum - 1)
            proved += run.answer.status == "optimal"
            seconds += run.seconds
        row(
            form,
            f"{np.mean(excess):.3%}, {max(excess):.3%}",
            f"{proved} of {len(optima)}",
            figure(seconds),
        )
