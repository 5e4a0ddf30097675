"""The best subgraph of a union of answers, against a MILP on that union."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from nx_csdp._exact.union import best_of_union
from nx_csdp._problem.checks import checked
from nx_csdp._readers.options import read_options
from tests.exact.alone import read
from tests.oracles import plain_milp, random_case


def answers_to(case, rng):
    """The best under three other sets of weights, in the problem's numbering."""
    graph, position = case.graph.copy(), {node: at for at, node in enumerate(case.graph)}
    for _ in range(3):
        nx.set_edge_attributes(graph, {edge: rng.integers(99) for edge in graph.edges}, "weight")
        edges = nx_csdp.solve(graph, **case.request, method="exact").edges
        yield np.array([[position[end] for end in edge] for edge in edges], dtype=np.int32)


def test_it_finds_the_best_subgraph_of_the_union(seeds):
    options, gains = read_options("auto", None, 0, False, 1), 0
    for seed in seeds(20):
        case = random_case(seed, 12, connected=True, constraints=seed % 3 > 0)
        if len(case.graph) < 3 or plain_milp(case) is None:
            continue
        answers = list(answers_to(case, np.random.default_rng(seed)))
        problem, nodes = checked(read(case.graph, **case.request)), list(case.graph)
        union = case.graph.edge_subgraph((nodes[u], nodes[v]) for u, v in np.vstack(answers))
        merged = best_of_union(problem, answers, options, 10**12)
        assert problem.is_met_by(merged)
        assert problem.weights.total(merged) == plain_milp(replace(case, graph=union))
        gains += problem.weights.total(merged) not in map(problem.weights.total, answers)
    assert gains


@pytest.mark.parametrize(("work", "cancelled"), [(0, False), (20_000, False), (10**12, True)])
def test_it_is_never_worse_than_the_best_given(work, cancelled):
    rng, options = np.random.default_rng(0), read_options("auto", None, 0, False, 1)
    problem = checked(read(nx_csdp.Points(rng.random((60, 2))), degrees=2, maximize=False))
    orders = [rng.permutation(60).astype(np.int32) for _ in range(3)]
    tours = [np.column_stack([order, np.roll(order, 1)]) for order in orders]
    if cancelled:
        options.cancelled.set()
    merged = best_of_union(problem, tours, options, work)
    assert problem.is_met_by(merged)
    assert problem.weights.total(merged) <= min(map(problem.weights.total, tours))
