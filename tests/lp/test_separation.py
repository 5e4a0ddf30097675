"""The searches for cuts, against every set of a few nodes, at the points that a search meets."""

from itertools import combinations

import numpy as np
import pytest

from nx_csdp._kernels.buffers import identity
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._lp.separators.point import VIOLATION
from nx_csdp._lp.separators.separation import Separation
from nx_csdp._verify.answers import Answers
from nx_csdp._verify.cuts import CROSSED, TOOTH, Deriver
from tests.lp.alone import run_alone

NODES = 7
PAIRS = np.array(list(combinations(range(NODES), 2)))
SETS = np.arange(1, 2**NODES - 1)[:, None] >> np.arange(NODES) & 1


def random_point(seed):
    rng = np.random.default_rng(seed)
    edges = PAIRS[rng.random(len(PAIRS)) < 0.55]
    return edges, rng.integers(1, 5, len(edges)) / 4


def partitions(count):
    """Each as the number of every node's part."""
    if count == 0:
        return [[]]
    return [[*rest, part] for rest in partitions(count - 1) for part in range(len(set(rest)) + 1)]


def test_the_sweep_finds_the_lightest_cut(seeds):
    for seed in seeds(60):
        edges, x = random_point(seed)
        degree, writer = np.bincount(edges.ravel(), np.repeat(x, 2), NODES), Writer(NODES, 1000)
        Sweep(edges, x, identity(NODES)).light_cuts(10, writer)
        code, start = writer.drain()
        inside = [np.isin(edges, terms[2:]) for terms in np.split(code, start[1:-1]) if len(terms)]
        found = min(*degree, *(x @ (ends[:, 0] != ends[:, 1]) for ends in inside))
        assert found == ((SETS[:, edges[:, 0]] != SETS[:, edges[:, 1]]) @ x).min(), f"seed {seed}"


def test_the_sweep_finds_the_most_violated_partition(seeds):
    every = np.array(partitions(NODES))
    for seed in seeds(60):
        edges, x = random_point(seed)
        sweep = Sweep(edges, x, identity(NODES))
        sweep.crowded_sets(0, Writer(NODES, 1000))
        part = np.asarray(sweep.parent)
        found = len(set(part)) - x @ (part[edges[:, 0]] != part[edges[:, 1]])
        between = (every[:, edges[:, 0]] != every[:, edges[:, 1]]) @ x
        assert found == (every.max(axis=1) + 1 - between).max(), f"seed {seed}"


@pytest.mark.parametrize("nested", [False, True])
def test_a_scan_is_never_told_too_high_a_set_dual(seeds, nested):
    for seed in seeds(30):
        rng = np.random.default_rng(seed)
        order = rng.permutation(NODES)
        sets = [order[:5], order[:2], order[2:5], order[2:5], order[5:]]
        if not nested:
            sets = [rng.permutation(NODES)[: rng.integers(2, NODES)] for _ in sets]
        code = np.concatenate([[CROSSED, len(nodes), *nodes] for nodes in sets]).astype(np.int32)
        start, duals = np.cumsum([0] + [2 + len(nodes) for nodes in sets]), rng.integers(1, 99, 5)
        given = code, start, np.arange(5), duals, np.zeros(len(code), dtype=np.int8)
        position, gaps = Sums(NODES, *(each.data for each in given)).nested()
        told = np.array([gaps[slice(*sorted(ends))].min() for ends in position[PAIRS]])
        true = 2 * duals @ [np.isin(PAIRS, nodes).all(axis=1) for nodes in sets]
        assert (told == true).all() if nested else (told <= true).all(), f"seed {seed}"


@pytest.mark.parametrize(
    "request_",
    [{"degrees": 2}, {"max_degree": 3, "edge_connectivity": 2}],
    ids=["tour", "no bridge"],
)
def test_combs_are_found_and_all_cuts_are_violated_and_derivable(request_, monkeypatch):
    separate, codes = Separation.separate, []

    def watched(self, point, effort):
        cuts = separate(self, point, effort)
        assert (point.values(cuts, np.arange(cuts.size)) < cuts.least - VIOLATION / 2).all()
        codes.extend(zip(np.split(cuts.code, cuts.start[1:]), cuts.least, strict=False))
        return cuts

    monkeypatch.setattr(Separation, "separate", watched)
    points = np.random.default_rng(4).random((100, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    run = run_alone(matrix, {**request_, "maximize": False}, work=2_000_000)
    derive = Deriver(Answers(run.problem, None)).derive
    assert all(derive(code.tolist()).least == least for code, least in codes)
    assert any(len(code) > 2 + code[1] and code[2 + code[1]] == TOOTH for code, _ in codes)
