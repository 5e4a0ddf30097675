"""Requests that counting alone refutes, with no search."""

import numpy as np
import pytest

import nx_csdp

ALL_BUT_ONE = [0] + [1] * 17


@pytest.mark.parametrize(
    ("request_", "nodes", "words"),
    [
        ({"min_degree": (ALL_BUT_ONE, ALL_BUT_ONE), "num_edges": 17}, [0], "an arc"),
        ({"min_degree": ([0] * 3 + [2] * 15,) * 2, "num_edges": 31}, [0, 1, 2], "an arc"),
        (
            {"min_degree": (ALL_BUT_ONE, 0), "max_degree": (1, ALL_BUT_ONE)},
            [0],
            "an outgoing arc",
        ),
    ],
)
def test_the_other_nodes_take_up_all_the_arcs(request_, nodes, words):
    with pytest.raises(nx_csdp.InfeasibleError, match=f"needs {words}") as caught:
        nx_csdp.solve(np.ones((18, 18)), directed=True, **request_)
    assert list(caught.value.nodes) == nodes


def test_one_spare_arc_serves_two_nodes():
    least = [0] * 2 + [2] * 4
    solution = nx_csdp.solve(np.ones((6, 6)), min_degree=(least, least), num_edges=9, directed=True)
    assert set(solution.edges.ravel()) == set(range(6))
