"""Each family of cuts against every subgraph of six nodes that meets a request."""

from collections import Counter

import numpy as np
import pytest

from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.checks import checked
from nx_csdp._verify.answers import Answers
from nx_csdp._verify.cuts import CROSSED, HANDLE, HIGH, LOW, PAIR, PART, REST, TOOTH, Deriver
from tests.enumeration import subgraphs, table
from tests.lp.alone import read

NODES = 6


def derive(problem, code):
    return Deriver(Answers(problem, None)).derive(np.asarray(code).tolist())


def random_request(rng):
    """A problem, and the rows of the table that meet it."""
    connectivity, degree = int(rng.choice([1, 1, 2, 2, 3])), table(NODES).degree
    rows = subgraphs(NODES, connectivity)
    of_nodes = int(rng.integers(1, 3)) if connectivity > 1 else 1
    rows = rows[~table(NODES).has_cut_node[rows] | (of_nodes == 1)]
    drawn = rng.choice(rows, rng.choice([1, 50, 2000]))
    around = degree[drawn[degree[drawn].sum(axis=1).argmin()]]
    ranged = rng.random(NODES) < rng.choice([0, 0.2, 1])
    lower = np.maximum(around - ranged * rng.integers(0, 2, NODES), 0)
    upper = around + ranged * rng.integers(0, 3, NODES)
    problem = read(
        np.ones((NODES, NODES)),
        min_degree=lower,
        max_degree=upper,
        edge_connectivity=connectivity,
        node_connectivity=of_nodes,
    )
    return problem, rows[((lower <= degree[rows]) & (degree[rows] <= upper)).all(axis=1)]


def random_code(rng):
    """Sets may overlap, so not all of these are cuts."""

    def term(role, *sizes):
        size = rng.choice(sizes)
        return [role, size, *rng.permutation(NODES)[:size]]

    family = rng.choice([CROSSED, CROSSED, PART, PART, TOOTH, HANDLE, HANDLE, HANDLE])
    if family == TOOTH:
        return [word for _ in range(rng.integers(1, 4)) for word in term(TOOTH, 2, 3, 3, 4)]
    if family == CROSSED and rng.random() < 0.5:
        one, other = term(CROSSED, 1, 2, 3), term(CROSSED, 1, 2, 3)
        third = np.setxor1d(one[2:], other[2:])[rng.choice([0, 0, 1]) :]
        return [*one, *other, CROSSED, len(third), *third]
    if family == CROSSED:
        code = term(CROSSED, 1, 2, 3, 4, 6)
        ends = [[rng.choice([LOW, HIGH]), 1, node] for node in code[2:] if rng.random() < 0.9]
        return np.concatenate([code, *ends[: rng.choice([0, NODES])]])
    if family == PART:
        roles = rng.choice([PART, PART, REST], rng.integers(1, 4))
        without = term(HIGH, 1, 1, 1, 2) * rng.choice([0, 0, 1, 2, 2, 2]) + term(HIGH, 1) * (
            rng.random() < 0.1
        )
        return [word for role in roles for word in term(role, 1, 2, 2, 3, 5)] + without
    code = term(HANDLE, 1, 2, 3, 3, 3)
    for role in rng.choice([TOOTH, TOOTH, PAIR, PAIR, PAIR, LOW, HIGH], rng.integers(4)):
        code += term(role, 2) if role == PAIR else term(role, 1, 2, 2, 3, 4)
    return code


def left_hand_sides(cut, rows):
    pairs, chosen, degree, *_ = table(NODES)
    inside = [np.isin(pairs, list(nodes)) for nodes in cut.sets]
    on_edges = sum(ends[:, 0] != ends[:, 1] for ends in inside) + cut.per_edge
    degree = degree[rows]
    return (
        chosen[rows] @ on_edges
        + degree[:, [*cut.added]].sum(1)
        - degree[:, [*cut.subtracted]].sum(1)
    )


def test_every_cut_that_the_checker_takes_is_valid_and_the_solver_agrees(seeds):
    pairs, chosen, degree, *_ = table(NODES)
    terms, tight, one = Terms(NODES, pairs), Counter(), np.zeros(1, dtype=np.int64)
    for seed in seeds(60):
        rng = np.random.default_rng(seed)
        problem, rows = random_request(rng)
        variables, deriver = Variables(checked(problem)), Deriver(Answers(problem, None))
        for _ in range(50):
            code = np.array(random_code(rng), dtype=np.int32)
            try:
                cut = deriver.derive(code.tolist())
            except ValueError:
                continue
            slack = left_hand_sides(cut, rows) - cut.least
            assert slack.min() >= 0, f"seed {seed}"
            assert not (slack % cut.step).any(), f"seed {seed}"
            tight[code[0]] += slack.min() == 0
            tight[HIGH] += (
                slack.min() == 0
                and code[0] in (PART, REST)
                and len(cut.subtracted) > len(set(cut.subtracted))
            )

            (_, start, least), value = Batch.of([code]).derived(variables), np.zeros(1)
            x, degrees = chosen[rows[0]].astype(float), degree[rows[0]].astype(float)
            point = x.data, x.data, degrees.data, x.sum()
            terms.evaluate(code.data, start.data, one.data, *point, value.data)
            assert (least[0], value[0]) == (cut.least, cut.least + slack[0]), f"seed {seed}"
    assert all(tight[family] for family in (CROSSED, PART, HANDLE, TOOTH, HIGH))


def test_an_odd_connectivity_rounds_three_parts_and_crossing_sets():
    def least(connectivity, code):
        problem = read(np.ones((9, 9)), edge_connectivity=connectivity)
        return derive(problem, code).least

    parts = [CROSSED, 2, 0, 1, CROSSED, 2, 2, 3, CROSSED, 4, 0, 1, 2, 3]
    crossing = [TOOTH, 2, 0, 1, TOOTH, 2, 1, 2]
    assert (least(3, parts), least(4, parts), least(3, crossing)) == (10, 12, 7)
    with pytest.raises(ValueError, match="no family"):
        least(4, crossing)
    with pytest.raises(ValueError, match="do not cross"):
        least(3, [*crossing, TOOTH, 2, 2, 3])


def test_the_comb_of_a_tour_is_the_classical_one():
    teeth = [[TOOTH, 3, node, 3 + node, 6 + node] for node in range(3)]
    comb = derive(read(np.ones((9, 9)), degrees=2), np.concatenate([[HANDLE, 3, 0, 1, 2], *teeth]))
    assert comb.least == 3 * len(teeth) + 1


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ([CROSSED, 2, 1, 1], "malformed set"),
        ([CROSSED, 2, 1, 6], "malformed set"),
        ([CROSSED, 1, 1, 2], "malformed"),
        ([TOOTH, 2, 0, 1], "no family"),
        ([REST, 2, 0, 1, HIGH, 1, 0, HIGH, 1, 0], "no family"),
        ([PART, 2, 0, 1, PART, 2, 1, 2], "overlap"),
        ([REST, 2, 0, 1, PART, 2, 1, 2], "overlap"),
        ([REST, 6, *range(6)], "empty"),
        ([HANDLE, 1, 0, TOOTH, 2, 0, 1, TOOTH, 3, 0, 1, 2], "overlap"),
        ([HANDLE, 1, 0, PAIR, 2, 0, 1, PAIR, 2, 1, 0], "twice"),
        ([HANDLE, 1, 0, PAIR, 2, 1, 2], "does not leave"),
        ([HANDLE, 1, 0, TOOTH, 3, 0, 1, 2, PAIR, 2, 0, 1], "inside a tooth"),
    ],
)
def test_what_is_no_cut_is_refused(code, fault):
    with pytest.raises(ValueError, match=fault):
        derive(read(np.ones((NODES, NODES)), degrees=2), code)
