"""The bounds of the search with optional nodes, and what `verify` makes of false ones."""

import copy
import pickle
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import nx_csdp
from nx_csdp._readers.request import read_request
from nx_csdp._verify.connected import chosen_bound
from tests import choices
from tests.tuned import solver

REQUESTS = [{"degrees": 2}, {"max_degree": 3}, {"ends": (0, None)}, {"node_connectivity": 2}]


def drawn(request, count=24, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.random((3, 2))[rng.integers(3, size=count)] + rng.normal(0, 0.1, (count, 2))
    optional = dict(enumerate(rng.random(count) / 4))
    return nx_csdp.Points(places), {**request, "optional": optional, "maximize": False}


@pytest.fixture(scope="module", params=REQUESTS, ids=str)
def solved(request):
    points, asked = drawn(request.param)
    return nx_csdp.solve(points, **asked, method="exact"), points, asked


def test_pricing_a_small_pool_proves_the_same_optimum(solved):
    best, points, request = solved
    solve = solver(
        first_quota=1, pricing_quota=1, first_pool_size=1, operators_quota=4, operators_edges=0
    )
    solution = solve(points, **request, method="exact")
    assert (best.status, solution.status) == ("optimal", "optimal")
    assert nx_csdp.verify(solution, points, **request) == pytest.approx(best.weight)


def test_another_request_fails(solved):
    solution, points, request = solved
    free = dict.fromkeys(request["optional"], 0) | {
        int(node): request["optional"][node] for node in solution.left_out
    }
    with pytest.raises(ValueError, match="proves only"):
        nx_csdp.verify(solution, points, **{**request, "optional": free})
    with pytest.raises(ValueError, match="not optional is left out"):
        nx_csdp.verify(solution, points, **{**request, "optional": None})
    with pytest.raises(ValueError, match="verification failed"):
        nx_csdp.verify(replace(solution, _left_out=solution._left_out[1:]), points, **request)


def test_no_change_to_the_duals_proves_more_than_the_optimum(seeds):
    tried = 0
    for seed in seeds(40):
        case, request, _ = choices.with_optional(seed)
        request = choices.keyed(request)
        try:
            solution = nx_csdp.solve(case.data, **request, method="exact")
        except (ValueError, nx_csdp.InfeasibleError):
            continue
        unnamed = dict.fromkeys(("min_degree", "max_degree", "num_edges"))
        defaults = {"weight": "weight", "connected": True, "edge_connectivity": 1, **unnamed}
        choice = read_request(case.data, None, **defaults | request).choice
        rng = np.random.default_rng(seed)
        for _ in range(5 * (choice is not None and solution._proof is not None)):
            proof = copy.deepcopy(solution._proof)
            proof["bound"] = int(2 * solution.weight * proof["scale"]) + 1
            for name in ("node_duals", "cut_duals", "moat_heights"):
                factors = rng.choice([1, 1, 1, 0.5, 1.5], proof[name].shape)
                proof[name] = (proof[name] * factors).astype(np.int64)
            if rng.integers(2):
                proof["order"] = rng.permutation(proof["order"])
            with suppress(ValueError):
                sign = -1 if request["maximize"] else 1
                assert sign * chosen_bound(choice, proof) <= sign * solution.weight, f"seed {seed}"
                tried += 1
    assert tried > 10


def test_it_pickles_by_public_names_alone(solved):
    solution, points, request = solved
    stored = pickle.dumps(solution)
    assert b"nx_csdp._" not in stored
    assert nx_csdp.verify(pickle.loads(stored), points, **request) == pytest.approx(solution.weight)
