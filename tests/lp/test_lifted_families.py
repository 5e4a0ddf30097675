"""Cuts with witnesses or keepers, against every subgraph of six nodes that may leave some out."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.choice import Choice
from nx_csdp._verify.answers import Answers
from nx_csdp._verify.cuts import (
    CROSSED,
    ENTERED,
    HANDLE,
    HIGH,
    KEEPERS,
    KEPT,
    PAIR,
    PART,
    TOOTH,
    WITNESSES,
    Deriver,
)
from tests.enumeration import table
from tests.lp.test_families import NODES, left_hand_sides, random_code
from tests.problems import read_problem

SETS = (np.arange(2**NODES)[:, None] >> np.arange(NODES) & 1).astype(bool)


@cache
def connectivities():
    """By subgraph, among the nodes with an edge: the lightest cut, and is there a cut node?"""
    pairs, chosen, degree, *_ = table(NODES)
    chosen, kept = chosen.astype(np.float32), (degree > 0).astype(np.float32)

    def lightest(without):
        others = np.arange(NODES) != without
        leaves = (SETS[:, pairs[:, 0]] != SETS[:, pairs[:, 1]]) & others[pairs].all(axis=1)
        parts = (kept @ (SETS & others).T > 0) & (kept @ (~SETS & others).T > 0)
        return np.where(parts, chosen @ leaves.T, 99).min(axis=1)

    return lightest(-1), np.min([lightest(node) for node in range(NODES)], axis=0) == 0


def random_choice(rng):
    """A request, and the rows of the table that meet it with the edgeless nodes left out."""
    lower, upper = [(2, 2), (2, 2), (0, 5), (2, 3), (3, 3), (1, 3)][rng.integers(6)]
    edges, nodes = [(1, 1), (1, 1), (2, 1), (2, 2), (3, 1)][rng.integers(5 if upper > 2 else 4)]
    request = {"edge_connectivity": edges, "node_connectivity": nodes}
    problem = read_problem(np.ones((NODES, NODES)), min_degree=lower, max_degree=upper, **request)
    may_leave = rng.permutation(NODES) < rng.choice([1, 4, 5, 6])
    degree, (lightest, has_cut_node) = table(NODES).degree, connectivities()
    fits = ((lower <= degree) & (degree <= upper) & (degree > 0) | may_leave & (degree == 0)).all(1)
    fits &= (lightest >= edges) & ~(has_cut_node & (nodes == 2)) & degree.any(axis=1)
    return Choice(problem, may_leave, 0.0 * may_leave, True, 1), np.flatnonzero(fits)


def with_witnesses(variables, code, rng):
    batch, writer = Batch.of([code]), Writer(NODES, 200)
    by_value = np.argsort(rng.random(NODES) + variables.may_leave).astype(np.int32)
    given = by_value.data, np.argsort(by_value).astype(np.int32).data, writer
    variables.keepers.add_witnesses(batch.code.data, batch.start.data, *given)
    return writer.drain()[0]


def random_on_kept_nodes(rng):
    nodes, size = rng.permutation(NODES).tolist(), int(rng.integers(1, NODES - 1))
    members, keepers = nodes[:size], int(rng.integers(1, size + 1))
    if not rng.integers(4):
        return [PAIR, 2, *nodes[:2], KEPT, 1, nodes[rng.integers(3)]]
    if rng.integers(2):
        of_set = [CROSSED, size, *members] if size < 4 else []
        return [*of_set, KEEPERS, keepers, *nodes[:keepers]]
    sets = CROSSED, size, *members, CROSSED, size + 1, *nodes[: size + 1]
    return [HIGH, 1, nodes[size], *sets, WITNESSES, 2, *rng.choice(NODES, 2, replace=False)]


def test_every_cut_that_the_checker_takes_is_valid_and_the_solver_agrees(seeds):
    tight = Counter()
    for seed in seeds(40):
        rng = np.random.default_rng(seed)
        choice, rows = random_choice(rng)
        order = np.argsort(rng.random(NODES) + choice.may_leave)
        variables = Variables(choice.problem, choice, order)
        deriver, kept = Deriver(Answers(choice.problem, choice)), table(NODES).degree[rows] > 0
        rank, root = np.argsort(order), order[kept[:, order].argmax(axis=1)]
        for turn in range(60):
            code = random_on_kept_nodes(rng) if turn % 3 == 0 else random_code(rng)
            if turn % 3 and np.all(code[1:2]):
                code = with_witnesses(variables, code, rng)
            try:
                cut = deriver.derive(np.asarray(code).tolist())
            except ValueError:
                continue
            keepers = list(cut.kept)
            slack = -cut.least - cut.worth * kept[:, keepers].sum(axis=1) / cut.sharing
            slack += left_hand_sides(cut, rows) if cut.sets else 0
            if cut.rooted:
                slack += cut.worth * (
                    np.isin(root, [*cut.rooted]) & (rank[root] <= max(rank[keepers]))
                )
            assert slack.min() > -1e-9, f"seed {seed}"
            assert not cut.step or not (slack % cut.step).any(), f"seed {seed}"
            tight[KEEPERS if cut.rooted else code[0]] += bool(keepers) and slack.min() < 1e-9
            if turn % 3:
                assert Batch.of([code]).derived(variables).least[0] == cut.least, f"seed {seed}"
    assert all(tight[family] for family in (CROSSED, HANDLE, HIGH, KEEPERS, PAIR))


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ([PART, 2, 0, 1], "no family"),
        ([TOOTH, 2, 0, 1, TOOTH, 2, 1, 2], "no family"),
        ([PAIR, 3, 0, 1, 2], "no family"),
        ([ENTERED, 2, 1, 2], "no keeper"),
        ([CROSSED, 2, 1, 2, KEEPERS, 1, 3], "no member"),
        ([HIGH, 1, 0, CROSSED, 1, 1, CROSSED, 2, 0, 1, WITNESSES, 2, 1, 2], "no family"),
    ],
)
def test_what_holds_only_for_another_request_is_refused(code, fault):
    problem, may_leave = read_problem(np.ones((NODES, NODES))), np.arange(NODES) > 0
    with pytest.raises(ValueError, match=fault):
        Deriver(Answers(problem, Choice(problem, may_leave, 0.0 * may_leave, True, 1))).derive(code)
