"""The first-order bound against enumeration and brute force, and its checker against damage."""

import copy
import pickle
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import nx_csdp
from nx_csdp._exact.first_order.bound import CutBound
from nx_csdp._exact.first_order.duals import Duals
from nx_csdp._exact.first_order.odd import Groups, odd_cuts
from nx_csdp._exact.first_order.rounding import rounded
from nx_csdp._exact.first_order.sets import single_sets
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pricing import QUOTA, negative_edges
from nx_csdp._problem.edges import among, distinct
from nx_csdp._verify.connected import connected_bound
from tests.enumeration import table, tiny_case
from tests.exact.alone import Run, read, search_alone
from tests.instances import shapes

CUBIC = {"degrees": 3, "maximize": False}


def bounded(data, request, start, rounds):
    search = search_alone(data, request, start.astype(np.int32))
    goal = Goal(search.problem, search.factor, search.best, search.options)
    search.work.checkpoint = lambda: None
    bound = CutBound(goal, search.factor, search.work)
    bound.proved = search.best.bound
    list(islice(bound.tighten(), rounds))
    return Run(read(data, **request), search.best)


def clusters(seed):
    rng = np.random.default_rng(seed)
    centres = np.repeat(rng.random((12, 2)), rng.permutation([7, 8] * 6), axis=0)
    return centres + 0.005 * rng.normal(size=centres.shape)


def test_no_tiny_request_has_an_answer_beyond_the_bound(seeds):
    met = 0
    for seed in seeds(60):
        case = tiny_case(seed)
        if case.request["connected"] and case.weight_of:
            pairs, chosen, *_ = table(len(case.matrix))
            run = bounded(case.matrix, case.request, pairs[chosen[max(case.weight_of)] == 1], 3)
            sign = -1 if case.request["maximize"] else 1
            assert sign * run.bound <= sign * run.checked_bound() <= sign * case.optimum, seed
            met += run.bound == pytest.approx(case.optimum, abs=0.01)
    assert met > len(seeds(60)) / 3


@pytest.mark.parametrize("name", ["degree 2", "degree 3", "mixed degrees", "path", "no bridge"])
def test_it_comes_close_on_clusters(name):
    points = nx_csdp.Points(clusters(1))
    request = shapes.REQUESTS[name](90, np.random.default_rng(0), points) | {"maximize": False}
    answer = nx_csdp.solve(points, **request, max_gap=0.03)
    run = bounded(points, request, answer.edges, 12)
    assert 0.94 * answer.weight < run.bound <= answer.weight
    assert run.checked_bound() == pytest.approx(run.bound, rel=1e-9)


def test_an_odd_connectivity_is_not_met_by_halves(monkeypatch):
    """Around a circle of clusters, three edges across each cut need two on all links but one."""
    angle = np.repeat(np.arange(12), 5) * np.pi / 6
    points = np.column_stack([np.cos(angle), np.sin(angle)])
    points = nx_csdp.Points(points + 0.01 * np.random.default_rng(0).normal(size=points.shape))
    request = {"max_degree": 5, "edge_connectivity": 3, "maximize": False}
    answer = nx_csdp.solve(points, **request, max_gap=0.9)
    run = bounded(points, request, answer.edges, 12)
    assert run.checked_bound() == pytest.approx(run.bound, rel=1e-9)
    even = read(points, **request | {"edge_connectivity": 4})
    with pytest.raises(ValueError, match="no family"):
        connected_bound(even, run.best.write_proof(), answer.edges)
    monkeypatch.setattr("nx_csdp._exact.first_order.odd.NEW_MEMBERS", 0)
    assert 1.05 * bounded(points, request, answer.edges, 12).bound < run.bound < answer.weight


@pytest.mark.parametrize("count", [3, 4, 9, 20])
def test_on_a_ring_each_row_of_several_sets_is_valid_and_can_be_met_exactly(count):
    rng, nodes = np.random.default_rng(0), np.arange(count)
    order, links = rng.permutation(count), np.column_stack([nodes, np.roll(nodes, 1)])
    ones = np.ones(count, dtype=int)
    groups = Groups(order, nodes, ones, 3.0 * ones, 0.0 * ones, links, 1.5 * ones)
    sets = odd_cuts(groups, 3, rng.integers(1 << 62, size=count), nodes[:0])
    inside = np.zeros((len(sets.term_size), count), dtype=bool)
    inside[np.repeat(np.arange(len(inside)), sets.term_size), sets.members] = True
    leaves = inside[:, order[links[:, 0]]] != inside[:, order[links[:, 1]]]
    # The least answers have two edges on every link but one.
    cuts = leaves @ (2 - np.eye(count, dtype=int))
    least = np.add.reduceat(cuts, np.cumsum(sets.terms) - sets.terms).min(axis=1)
    assert len(least)
    assert np.array_equal(least, sets.need)


def test_fees_at_the_nodes_change_nothing():
    points, fee = clusters(2), 10**9 * np.random.default_rng(0).integers(9, size=90)
    lengths = np.rint(10**4 * np.linalg.norm(points[:, None] - points, axis=2)).astype(int)
    start = nx_csdp.solve(lengths, **CUBIC, method="patch").edges
    plain = bounded(lengths, CUBIC, start, 12).bound
    raised = bounded(lengths + fee + fee[:, None], CUBIC, start, 12).bound
    assert raised - 3 * fee.sum() == pytest.approx(plain, rel=0.005)


def test_the_simplex_method_goes_on_from_it_to_a_proof(monkeypatch):
    monkeypatch.setattr("nx_csdp._exact.search.FIRST_ORDER_WORK", 0)
    points = nx_csdp.Points(clusters(3)[::2])
    for request in ({"degrees": 2}, {"max_degree": 2, "num_edges": 44}):
        request["maximize"] = False
        optimum, kinds = nx_csdp.solve(points, **request, method="exact"), set()
        start = optimum.edges.astype(np.int32)
        with closing(search_alone(points, request, start, "auto")) as search:
            search.best.bound = search.factor.bound
            while not search.exhausted:
                search.improve(50_000)
                kinds.add((search.best.write_proof() or {}).get("kind"))
        assert "cuts" in kinds
        assert Run(search.problem, search.best).checked_bound() == pytest.approx(optimum.weight)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("form", ["uniform", "blocks", "globe", "cosine", "delaunay", "random"])
def test_pricing_and_the_checker_match_brute_force_under_crossing_sets(form, maximize):
    count, rng = 150, np.random.default_rng(0)
    request = {"min_degree": 1, "max_degree": 9, "maximize": maximize}
    search = search_alone(data := shapes.WEIGHTS[form](count, rng), request)
    goal = Goal(search.problem, search.factor, search.best, search.options)
    search.work.checkpoint = lambda: None
    weights = search.problem.weights
    edges = weights.all_edges()
    cost, member = goal.costs.of(edges), np.zeros((40, count), dtype=bool)
    for row, first in enumerate(rng.integers(1, count, 40)):
        member[row, weights.order[first : first + rng.integers(1, 90)]] = True
    spread, directed = int(cost.std()), rng.random(40) < 0.5
    dual, size = rng.integers(1, spread // 20, 40), member.sum(axis=1)
    skew = (dual * directed) @ member
    left = cost - dual @ (member[:, edges[:, 0]] != member[:, edges[:, 1]])
    left -= np.abs(skew[edges[:, 0]] - skew[edges[:, 1]])
    node = rng.integers(spread // 20, size=count)
    node += int(np.sort(left - node[edges].sum(axis=1))[200]) // 2
    left -= node[edges].sum(axis=1)

    members = np.nonzero(member)[1].astype(np.int32)
    duals = Duals(node, single_sets(members, size, directed, size, size), dual)
    known, heads = edges[:0], np.ones(count, dtype=bool)
    for _ in range(count // QUOTA + 1):
        negative = negative_edges(goal, duals.potentials(), known, heads, search.work)
        known, heads = np.vstack([known, negative.edges]), negative.heads
        if negative.complete:
            break
    assert np.array_equal(distinct(known), edges[left < 0])
    assert np.array_equal(negative.reduced, np.sort(left[among(edges, negative.edges)]))

    proof = {"kind": "cuts", "scale": goal.costs.scale, "node_duals": node, "members": members}
    proof |= {"sizes": size, "terms": size // size, "directed": directed, "set_duals": dual}
    degree = np.where(node < 0, search.problem.upper, 1)
    least = sum(left[left < 0].tolist()) + node.astype(object) @ degree + int(dual @ (1 + directed))
    checked = connected_bound(read(data, **request), proof, edges)
    assert checked == pytest.approx(goal.costs.as_weight(least), rel=1e-12)


@pytest.fixture(scope="module")
def certified():
    points = nx_csdp.Points(clusters(4))
    solution = nx_csdp.solve(points, **CUBIC, method="patch")
    run = bounded(points, CUBIC, solution.edges, 10)
    gap = 1 - run.bound / solution.weight
    return points, replace(solution, bound=run.bound, gap=gap, _proof=run.best.write_proof())


def test_its_certificate_survives_pickling(certified):
    points, solution = certified
    pickled = pickle.dumps(solution)
    assert b"_exact" not in pickled
    nx_csdp.verify(pickle.loads(pickled), points, **CUBIC)


def heaviest(proof):
    return (proof["set_duals"] * (proof["sizes"] > 1)).argmax()


def double_a_dual(proof):
    proof["set_duals"][heaviest(proof)] *= 2


def raise_the_nodes_duals(proof):
    proof["node_duals"] += proof["set_duals"].max()


def negate_a_dual(proof):
    proof["set_duals"][0] *= -1


def make_a_dual_overflow(proof):
    proof["set_duals"][:] = 2**62


def direct_no_set(proof):
    proof["directed"][:] = False


def add_set(proof, nodes, directed):
    for name, more in {
        "members": nodes,
        "sizes": len(nodes),
        "terms": 1,
        "directed": directed,
        "set_duals": 1,
    }.items():
        proof[name] = np.append(proof[name], more)


def leave_no_root(proof):
    add_set(proof, np.arange(45), True)
    add_set(proof, np.arange(45, 90), True)


def add_the_set_of_all(proof):
    add_set(proof, np.arange(90), False)


def list_a_node_twice(proof):
    add_set(proof, [0, 0], False)


def join_sets_that_do_not_cross(proof):
    add_set(proof, [0, 1], False)
    proof["members"], proof["sizes"] = np.append(proof["members"], 2), np.append(proof["sizes"], 1)
    proof["terms"][-1] = 2


def join_more_sets_than_there_are(proof):
    proof["terms"][-1] += 1


def name_an_unknown_node(proof):
    proof["members"][0] = -1


def drop_a_member(proof):
    proof["members"] = proof["members"][1:]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (double_a_dual, "proves only"),
        (raise_the_nodes_duals, "proves only"),
        (direct_no_set, "proves only"),
        (negate_a_dual, "negative dual"),
        (make_a_dual_overflow, "too large"),
        (leave_no_root, "no root"),
        (add_the_set_of_all, "every node"),
        (list_a_node_twice, "twice"),
        (join_sets_that_do_not_cross, "do not cross"),
        (join_more_sets_than_there_are, "malformed"),
        (name_an_unknown_node, "unknown node"),
        (drop_a_member, "malformed"),
    ],
)
def test_a_damaged_certificate_is_refused(certified, damage, fault):
    points, solution = certified
    damage(proof := copy.deepcopy(solution._proof))
    with pytest.raises(ValueError, match=fault):
        nx_csdp.verify(replace(solution, _proof=proof), points, **CUBIC)


@pytest.mark.parametrize("name", ["degree 3", "mixed degrees", "required edges", "tight budget"])
def test_rounding_meets_the_degrees_and_leaves_the_relaxation_alone(name):
    points = nx_csdp.Points(clusters(5))
    request = shapes.REQUESTS[name](90, np.random.default_rng(0), points) | {"maximize": False}
    search = search_alone(points, request)
    search.best.offer(search.connect(search.factor.edges), "start")
    search.work.checkpoint = lambda: None
    goal = Goal(search.problem, search.factor, search.best, search.options)
    bound = CutBound(goal, search.factor, search.work)
    list(islice(bound.tighten(), 8))
    state = [bound.relaxation.arcs, bound.relaxation.dual, bound.relaxation.required]
    before = copy.deepcopy(state)
    answer = search.connect(rounded(bound.relaxation))
    assert search.problem.is_met_by(answer)
    assert search.best.costs.total(answer) < 1.1 * search.best.bound
    assert all(map(np.array_equal, before, state))
