"""The checker takes the certificates of branch-and-cut, and refuses them once damaged."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

import nx_csdp
from nx_csdp._problem.dual_proof import CUT, EDGE
from nx_csdp._verify.connected import connected_bound
from nx_csdp._verify.cuts import CROSSED, TOOTH
from tests.lp.alone import make_it_branch, read, run_alone

TOUR = {"degrees": 2, "maximize": False}
# Duals that fall short give a lower bound, or none if they were to show that a leaf has no answer.
FALLS_SHORT = "proves only|a leaf has no bound"


def distances(count, seed):
    points = np.random.default_rng(seed).random((count, 2))
    return np.rint(1000 * np.linalg.norm(points[:, None] - points, axis=2)).astype(int)


@pytest.fixture(scope="module")
def branched():
    """A tour proved with too few cuts to do without branches, on both edges and sets."""
    with pytest.MonkeyPatch.context() as patch:
        make_it_branch(patch)
        for seed in range(30):
            matrix = distances(40, seed)
            proof = run_alone(matrix, TOUR).best.write_proof()
            if {EDGE, CUT} <= set(proof["steps"][proof["steps"][:, 1] == 2, 2].tolist()):
                break
        else:
            pytest.fail("no instance needed both kinds of branch")
    solution = nx_csdp.solve(matrix, **TOUR, method="exact")
    return matrix, replace(solution, _proof=proof)


def test_it_survives_pickling(branched):
    matrix, solution = branched
    assert (solution.status, solution.certified) == ("optimal", True)
    pickled = pickle.dumps(solution._proof)
    assert b"nx_csdp" not in pickled
    nx_csdp.verify(replace(solution, _proof=pickle.loads(pickled)), matrix, **TOUR)


def keep_steps(proof, count):
    for name in ("steps", "node_duals", "roots"):
        proof[name] = proof[name][:count]
    for name in ("priced_start", "moat_start"):
        proof[name] = proof[name][: count + 1]


def drop_the_last_leaf(proof):
    keep_steps(proof, len(proof["steps"]) - 1)


def cut_the_tree_short(proof):
    """The first step that branches becomes a leaf."""
    kept = 1 + np.argmax(proof["steps"][:, 1] == 2)
    keep_steps(proof, kept)
    proof["steps"][-1, 1] = 0


def change_a_dual(proof):
    proof["node_duals"][:, 0] += proof["bound"]


def negate_the_cuts_duals(proof):
    proof["cut_duals"] *= -1


def make_a_dual_overflow(proof):
    proof["cut_duals"][:] = 2**62


def repeat_a_node_in_a_set(proof):
    proof["cut_code"][2] = proof["cut_code"][3]


def change_a_family(proof):
    first = proof["cut_start"][:-1]
    proof["cut_code"][first[proof["cut_code"][first] == CROSSED][0]] = TOOTH


def skip_a_value_between_branches(proof):
    steps = proof["steps"]
    steps[(steps[:, 1] == 2) & (steps[:, 2] == CUT), 5] -= 1


def lower_the_bound(proof):
    proof["bound"] -= 2 * int(proof["scale"])


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (drop_the_last_leaf, "has no leaf"),
        (cut_the_tree_short, "proves only"),
        (change_a_dual, FALLS_SHORT),
        (negate_the_cuts_duals, "negative dual"),
        (make_a_dual_overflow, "too large"),
        (repeat_a_node_in_a_set, "malformed set"),
        (change_a_family, "no family"),
        (skip_a_value_between_branches, "wrong parity"),
        (lower_the_bound, "proves only"),
    ],
)
def test_a_damaged_certificate_is_refused(branched, damage, fault):
    matrix, solution = branched
    proof = copy.deepcopy(solution._proof)
    damage(proof)
    with pytest.raises(ValueError, match=fault):
        nx_csdp.verify(replace(solution, _proof=proof), matrix, **TOUR)


def test_an_eliminated_edge_is_priced_too(branched):
    matrix, solution = branched
    cheaper = matrix.copy()
    farthest = np.unravel_index(matrix.argmax(), matrix.shape)
    cheaper[farthest] = cheaper[farthest[::-1]] = -5000
    answer = solution.edges.astype(np.int32)
    try:
        bound = connected_bound(read(cheaper, **TOUR), solution._proof, answer)
    except ValueError as error:
        bound = -np.inf if "a leaf has no bound" in str(error) else np.inf
    assert bound < solution.weight


@pytest.mark.parametrize(
    "request_",
    [TOUR, {"max_degree": 3, "num_edges": 62, "maximize": False}],
    ids=["tour", "budget"],
)
def test_a_search_stopped_at_any_point_has_a_certified_bound(request_):
    matrix = distances(60, 3)
    start = nx_csdp.solve(matrix, **request_).edges.astype(np.int32)
    optimum, bounds = run_alone(matrix, request_, start).weight, set()
    for work in (50_000, 100_000, 200_000, 400_000, 800_000):
        run = run_alone(matrix, request_, start, work)
        # The first bound comes with the first scan that finds every negative edge.
        if run.best.bounded_by:
            assert run.checked_bound() == run.bound <= optimum
            bounds.add(run.bound)
    assert len(bounds) > 1


def test_beyond_its_size_there_is_no_certificate(monkeypatch):
    make_it_branch(monkeypatch)
    runs = (run_alone(distances(40, seed), TOUR, most_duals=0) for seed in range(10))
    assert any(run.best.proved and run.best.write_proof() is None for run in runs)
