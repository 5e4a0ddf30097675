"""Beyond any oracle's reach, answers to related requests must still agree with each other."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import nx_csdp
from tests.instances import shapes
from tests.tuned import solve_briefly

N = 40


def case(name, seed):
    """Clustered points with whole Manhattan distances, some of them tied; and a request."""
    rng = np.random.default_rng(seed)
    places = 100 * rng.integers(9, size=(6, 2))[rng.integers(6, size=N)]
    places += np.column_stack(np.divmod(rng.permutation(900)[:N], 30))
    request = {**shapes.REQUESTS[name](N, rng, places), "maximize": seed % 4 == 3}
    return rng, places, cdist(places, places, "cityblock"), request


def optimum(data, request):
    solution = nx_csdp.solve(data, **request, method="exact")
    nx_csdp.verify(solution, data, **request)
    assert solution.status == "optimal"
    return solution.weight


@pytest.mark.parametrize(
    "name", ["degree 2", "degree 3", "path", "mixed caps", "required edges", "no bridge"]
)
def test_labels_scale_and_form_leave_the_optimum_alone(seeds, name):
    for seed in seeds(1):
        rng, places, matrix, request = case(name, seed + len(name))
        best = optimum(matrix, request)
        for form in (
            nx_csdp.Points(places, "manhattan"),
            sparse.csr_array(matrix),
            nx.from_numpy_array(matrix),
        ):
            assert optimum(form, request) == best
        assert optimum(matrix * 1e-7 / 3, request) == pytest.approx(best * 1e-7 / 3, rel=1e-9)
        assert optimum(-matrix, {**request, "maximize": not request["maximize"]}) == -best

        order = rng.permutation(N)
        moved = {
            key: value[order] if np.ndim(value) == 1 else value for key, value in request.items()
        }
        if "required" in request:
            moved["required"] = np.argsort(order)[request["required"]]
        assert optimum(matrix[order][:, order], moved) == best


@pytest.mark.usefixtures("no_complete_search")
def test_no_bound_contradicts_an_answer_to_a_tighter_request(seeds):
    for seed in seeds(2):
        points = shapes.shape(["uneven", "cosine"][seed % 2], "path", 100, seed)[0]
        links = solve_briefly(points, 2, maximize=False, method="patch").edges[::15]
        ever_tighter = [
            {},
            {"max_degree": 3},
            {"required": links},
            {"min_degree": 2},
            {"edge_connectivity": 2},
            {"num_edges": 100},
        ]
        request, solutions = {"maximize": False}, []
        for more in ever_tighter:
            request.update(more)
            solutions.append(solve_briefly(points, **request))
        for looser, tighter in combinations(solutions, 2):
            assert looser.bound <= tighter.weight * (1 + 1e-9)
