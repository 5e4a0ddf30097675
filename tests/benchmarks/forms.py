"""Suites for the forms of input that the readers reduce: arcs, and integers of any size."""

from functools import partial
from random import Random

import networkx as nx
import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, compare, figure, header, row, speed_table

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
