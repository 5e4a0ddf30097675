"""The first-order bound against enumeration and brute force, and its checker against damage."""

import copy
import pickle
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import nx_csdp
from nx_csdp._kernels.cuts.families import CROSSED, ENTERED, TOOTH
from nx_csdp._lp.model import Duals, Model
from nx_csdp._lp.pricing import negative_edges
from nx_csdp._lp.proof import Step, write_proof
from nx_csdp._lp.root import Root
from nx_csdp._lp.rounding import rounded
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.chains import Groups, odd_cuts
from nx_csdp._lp.separators.point import Point
from nx_csdp._lp.solvers.first_order import FirstOrder
from nx_csdp._problem.edges import among, distinct
from nx_csdp._verify.connected import connected_bound
from tests.enumeration import table, tiny_case
from tests.instances import shapes
from tests.lp.alone import Run, goal_of, read, search_alone

CUBIC = {"degrees": 3, "maximize": False}


def after_rounds(search, rounds):
    goal = goal_of(search)
    model = Model(goal)
    model.extend(np.concatenate([goal.answer, goal.near(5)]))
    root = Root(FirstOrder(model, search.factor.edges))
    root.solver.add_rows(root.separation.separate(Point(model, root.solver.outcome())))
    list(islice(root.tighten(), rounds))
    return root


def bounded(data, request, start, rounds):
    search = search_alone(data, request, start.astype(np.int32))
    after_rounds(search, rounds)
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
    monkeypatch.setattr("nx_csdp._lp.separators.chains.NEW_MEMBERS", 0)
    assert 1.05 * bounded(points, request, answer.edges, 12).bound < run.bound < answer.weight


@pytest.mark.parametrize("count", [3, 4, 9, 20])
def test_on_a_ring_each_row_of_several_sets_is_valid_and_can_be_met_exactly(count):
    rng, nodes = np.random.default_rng(0), np.arange(count)
    order, links = rng.permutation(count), np.column_stack([nodes, np.roll(nodes, 1)])
    ones = np.ones(count, dtype=int)
    groups = Groups(order, nodes, ones, 3.0 * ones, 0.0 * ones, links, 1.5 * ones)
    sets = odd_cuts(groups, 3, rng.integers(1 << 62, size=count), nodes[:0])
    inside, term, terms = [], 0, sets.facts()[0]
    while term < len(sets.code):
        inside.append(
            np.isin(nodes, sets.code[term + 2 : (term := term + 2 + sets.code[term + 1])])
        )
    inside = np.array(inside)
    leaves = inside[:, order[links[:, 0]]] != inside[:, order[links[:, 1]]]
    # The least answers have two edges on every link but one.
    cuts = leaves @ (2 - np.eye(count, dtype=int))
    least = np.add.reduceat(cuts, np.cumsum(terms) - terms).min(axis=1)
    assert len(least)
    assert np.array_equal(least, sets.least)


def test_fees_at_the_nodes_change_nothing():
    points, fee = clusters(2), 10**9 * np.random.default_rng(0).integers(9, size=90)
    lengths = np.rint(10**4 * np.linalg.norm(points[:, None] - points, axis=2)).astype(int)
    start = nx_csdp.solve(lengths, **CUBIC, method="patch").edges
    plain = bounded(lengths, CUBIC, start, 12).bound
    raised = bounded(lengths + fee + fee[:, None], CUBIC, start, 12).bound
    assert raised - 3 * fee.sum() == pytest.approx(plain, rel=0.005)


def test_the_simplex_method_goes_on_from_it_to_a_proof():
    points = nx_csdp.Points(clusters(3)[::2])
    for request in ({"degrees": 2}, {"max_degree": 2, "num_edges": 44}):
        request["maximize"] = False
        optimum, kinds = nx_csdp.solve(points, **request, method="exact"), set()
        start = optimum.edges.astype(np.int32)
        with closing(search_alone(points, request, start, "auto", first_order_work=0)) as search:
            search.best.bound = search.factor.bound
            while not search.exhausted:
                search.improve(50_000)
                kinds.add(search.best.bounded_by)
        assert "cut bound" in kinds
        assert Run(search.variables.problem, search.best).checked_bound() == pytest.approx(
            optimum.weight
        )


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("form", ["uniform", "blocks", "globe", "cosine", "delaunay", "random"])
def test_pricing_and_the_checker_match_brute_force_under_crossing_sets(form, maximize):
    count, rng = 150, np.random.default_rng(0)
    request = {"min_degree": 1, "max_degree": 9, "maximize": maximize}
    search = search_alone(data := shapes.WEIGHTS[form](count, rng), request)
    goal = goal_of(search)
    weights, model = goal.weights, Model(goal)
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

    roles = np.where(directed, ENTERED, CROSSED)
    cuts = model.rows.keep(Batch.of_sets(np.nonzero(member)[1], size, 1 + directed, roles))
    duals = Duals(node, 0, model.rows, cuts, dual, root=int(weights.order[0]))
    heads = np.ones(count, dtype=bool)
    for _ in range(count):
        negative = negative_edges(model, duals, heads)
        model.extend(negative.edges)
        heads = negative.heads
        if negative.complete:
            break
    assert np.array_equal(distinct(model.edges), edges[left < 0])
    assert np.array_equal(negative.reduced, np.sort(left[among(edges, negative.edges)]))

    degree = np.where(node < 0, goal.variables.upper, 1)
    least = sum(left[left < 0].tolist()) + node.astype(object) @ degree + int(dual @ (1 + directed))
    model.has_arcs = True
    assert model.price(duals, model.box).bound == least
    proof = write_proof([], Step(None, least, duals), goal.variables, goal.costs.scale, least)
    checked = connected_bound(read(data, **request), proof, edges)
    assert checked == pytest.approx(goal.costs.as_weight(least), rel=1e-12)
    assert connected_bound(read(data, **request), proof | {"bound": 2**99}, edges) == pytest.approx(
        checked, rel=1e-12
    )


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
    assert b"_lp" not in pickled
    nx_csdp.verify(pickle.loads(pickled), points, **CUBIC)


def double_a_dual(proof):
    proof["cut_duals"][(proof["cut_duals"] * (np.diff(proof["cut_start"]) > 3)).argmax()] *= 2


def raise_the_nodes_duals(proof):
    proof["node_duals"][0, :-1] += proof["cut_duals"].max()


def first_roles(proof, role):
    first = proof["cut_start"][:-1]
    return first[proof["cut_code"][first] == role]


def direct_no_set(proof):
    proof["cut_code"][first_roles(proof, ENTERED)] = CROSSED


def make_a_set_a_tooth(proof):
    proof["cut_code"][first_roles(proof, ENTERED)[0]] = TOOTH


def name_no_root(proof):
    proof["roots"][0] = -1


def move_the_root_into_a_directed_set(proof):
    proof["roots"][0] = proof["cut_code"][first_roles(proof, ENTERED)[0] + 2]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (double_a_dual, "proves only"),
        (raise_the_nodes_duals, "proves only"),
        (direct_no_set, "proves only"),
        (make_a_set_a_tooth, "no family"),
        (name_no_root, "no root"),
        (move_the_root_into_a_directed_set, "proves only"),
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
    root = after_rounds(search, 8)
    state = [root.solver.arcs, root.solver.dual, root.model.box.low]
    before = copy.deepcopy(state)
    answer = search.connect(rounded(root, root.solver))
    assert search.variables.problem.is_met_by(answer)
    assert search.best.costs.total(answer) < 1.1 * search.best.bound
    assert all(map(np.array_equal, before, state))
