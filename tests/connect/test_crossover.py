"""Recombination keeps every constraint, and never makes a member worse."""

from types import SimpleNamespace

import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.moves import load
from nx_csdp._factor.factor import best_factor
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.crossover import Crossover
from nx_csdp._kernels.search.members import Members
from nx_csdp._kernels.search.network import Network
from nx_csdp._problem.edges import both_ways, distinct
from tests.connect.parts import problem_of, tiny_problems
from tests.enumeration import table


def evolved(problem, factor, answers, generations, brood=30):
    """Yield the members after each generation. Every edge is a candidate."""
    costs, potential, rng = factor.costs, factor.certificate["node_dual"], np.random.default_rng(0)
    rule = problem.connectivity_to_check.paths
    layout = costs.weights.kernel, costs.scale, potential, problem.lower, problem.upper
    members = Members(len(answers), int(problem.upper.sum()))
    for member, edges in enumerate(answers):
        network = Network(rule, *layout)
        load(network, edges, problem.required)
        members.write(member, network)
    arcs = both_ways(problem.weights.all_edges())
    arcs = arcs[np.argsort(arcs[:, 0])]
    first = np.searchsorted(arcs[:, 0], np.arange(problem.node_count + 1))
    lists = first, arcs[:, 1], costs.of(arcs) - potential[arcs].sum(axis=1)
    rules = problem.edge_count is None, problem.bridgeless
    params = SimpleNamespace(brood=brood, joining_reach=50, joining_horizon=8)
    crossover = Crossover(Network(rule, *layout), members, lists, rules, params)
    for _ in range(generations):
        members.take_census()
        ring = rng.permutation(len(answers))
        crossover.cross(view(np.column_stack([ring, np.roll(ring, 1)]), np.int32), 1 << 60)
        answers = []
        for member in range(members.size):
            members.read(member, network)
            answers.append(distinct(network.edges()))
        yield answers


def test_children_are_answers_and_beat_their_parents(seeds):
    rng, gained = np.random.default_rng(0), []
    for case, problem, factor in tiny_problems(seeds(300)):
        if len(set(case.weight_of.values())) > 3:
            pairs, chosen, *_ = table(problem.node_count)
            rows = rng.choice(list(case.weight_of), 6)
            parents = [pairs[chosen[row] > 0].astype(np.int32) for row in rows]
            first = last = np.array([abs(case.weight_of[row] - case.optimum) for row in rows])
            for children in evolved(problem, factor, parents, 3):
                weights = np.array([case.weight_of[case.number(edges)] for edges in children])
                assert (abs(weights - case.optimum) <= last).all(), case
                last = abs(weights - case.optimum)
            gained.append(last.sum() < first.sum())
    assert np.mean(gained) > 0.5


@pytest.mark.parametrize("brood", [3, 30])
@pytest.mark.parametrize(
    "request_",
    [{"degrees": 2}, {"max_degree": 3, "num_edges": 39}, {"max_degree": 3, "edge_connectivity": 2}],
    ids=str,
)
def test_random_answers_recombine_into_far_better_ones(request_, brood):
    rng = np.random.default_rng(1)
    problem = problem_of(nx_csdp.Points(rng.random((40, 2))), **request_)
    rings = [rng.permutation(40).astype(np.int32) for _ in range(12)]
    parents = [np.column_stack([ring, np.roll(ring, 1)])[: problem.edge_count] for ring in rings]
    for children in evolved(problem, best_factor(problem, 1), parents, 25, brood):
        assert all(map(problem.is_met_by, children))
    assert min(map(problem.weights.total, children)) < 0.6 * min(
        map(problem.weights.total, parents)
    )
