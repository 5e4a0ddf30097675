"""Awkward weights stay exact."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests.oracles import matrix_case, plain_milp, random_matrix

RECODINGS = {
    "times 1e-24": lambda matrix: matrix * 1e-24,
    "times 1e-280": lambda matrix: matrix * 1e-280,
    "times 1e60": lambda matrix: matrix * 1e60,
    "plus 1e12": lambda matrix: matrix + 1e12,
    "plus 10**15": lambda matrix: matrix + 10**15,
    "minus 1e12": lambda matrix: matrix - 1e12,
    "uint8": lambda matrix: (matrix + 155).astype(np.uint8),
    "int8": lambda matrix: (matrix - 128).astype(np.int8),
    "float32": lambda matrix: (matrix / 8).astype(np.float32),
    "float16": lambda matrix: matrix.astype(np.float16),
    "tenths": lambda matrix: matrix / 10,
}


def grouped(seed, maximize):
    """Three groups that the factor leaves apart."""
    group = np.arange(12) // 4
    return random_matrix(12, seed, 40) + 60 * ((group[:, None] == group) == maximize)


def weigh(matrix, solution):
    return matrix[tuple(solution.edges.T)].sum()


@pytest.mark.parametrize("recoding", RECODINGS)
@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("degrees", [{"degrees": 3}, {"max_degree": 4, "num_edges": 13}], ids=str)
def test_a_rising_recoding_keeps_the_optimum(recoding, connected, degrees):
    for seed, maximize in enumerate([True, False]):
        matrix, request = grouped(seed, maximize), {"connected": connected, "maximize": maximize}
        recoded = RECODINGS[recoding](matrix)
        solution = nx_csdp.solve(recoded, **degrees, **request, method="exact")
        assert weigh(matrix, solution) == plain_milp(matrix_case(matrix, **degrees, **request))
        assert solution.status == "optimal"
        nx_csdp.verify(solution, recoded, **degrees, **request)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("unit", "penalty"), [(0.001, 1e18), (1, 10**18), (1e-9, 1e200)])
def test_penalty_edges_do_not_blur_the_rest(seeds, connected, maximize, unit, penalty):
    for seed in seeds(2):
        matrix, request = grouped(seed, maximize), {"connected": connected, "maximize": maximize}
        case, given = matrix_case(matrix, degrees=2, **request), matrix * unit
        for u, v in nx_csdp.solve(matrix, 2, **request).edges[::4]:
            given[u, v] = given[v, u] = -penalty if maximize else penalty
            case.graph.remove_edge(u, v)
        solution = nx_csdp.solve(given, 2, **request)
        assert (weigh(matrix, solution), solution.status) == (plain_milp(case), "optimal")
        nx_csdp.verify(solution, given, 2, **request)


def test_small_links_between_free_groups_are_not_blurred_by_a_penalty():
    group = np.arange(18) // 3
    matrix = random_matrix(18, 3) * (group[:, None] != group)
    case, given = matrix_case(matrix, degrees=2, maximize=False), matrix * 0.001
    given[0, 8] = given[8, 0] = 1e18
    case.graph.remove_edge(0, 8)
    solution = nx_csdp.solve(given, 2, maximize=False)
    assert (weigh(matrix, solution), solution.status) == (plain_milp(case), "optimal")


def test_penalties_that_connecting_cannot_avoid():
    group = np.arange(9) // 3
    matrix = random_matrix(9, 4)
    given = np.where(group[:, None] == group, 0.001, matrix * 1e18)
    case = matrix_case(matrix * (group[:, None] != group), degrees=2, maximize=False)
    solution = nx_csdp.solve(given, 2, maximize=False)
    assert solution.weight == pytest.approx(plain_milp(case) * 1e18)
    assert solution.status == "optimal"
    nx_csdp.verify(solution, given, 2, maximize=False)


def test_integer_totals_are_python_integers_beyond_float_precision():
    solution = nx_csdp.solve(np.full((9, 9), 2**52 + 1), 2)
    assert solution.weight == solution.bound == 9 * (2**52 + 1)


def test_fractions_count_as_floats():
    G = nx.cycle_graph(4)
    nx.set_edge_attributes(G, {(0, 1): Fraction(4, 3)}, "weight")
    assert nx.max_weight_degree_subgraph(G, 1).graph["csdp_weight"] == pytest.approx(7 / 3)
