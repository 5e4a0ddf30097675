"""Ties that the noise of an auction hides must come back exactly, and no others."""

import numpy as np
import pytest

from nx_csdp._factor.demand import Demand
from nx_csdp._factor.ties import tying_moves
from nx_csdp._problem.edges import NO_EDGES, distinct

NODES, NOISE, UNIT = 60, 1000, 10**6


def random_edges(rng):
    ends = rng.integers(NODES, size=(12 * NODES, 2))
    return distinct(ends[ends[:, 0] != ends[:, 1]])


@pytest.mark.parametrize("shape", ["exact", "two sides", "ranges", "ranges and a count"])
def test_blurred_ties_are_restored(seeds, shape):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        edges = random_edges(rng)
        if shape == "two sides":
            edges = edges[edges.sum(axis=1) % 2 == 1]
        slack = UNIT * rng.choice([-1, 0, 0, 0, 1], len(edges))
        free = (rng.random(NODES) < 0.3) & ("ranges" in shape)
        counted = "count" in shape
        demand = Demand(np.full(NODES, 3), 3 + free, 100 if counted else None, NO_EDGES)
        blur = rng.integers(-NOISE // 2, NOISE // 2, NODES + 1)
        blur[-1] *= counted
        blurred = slack - blur[edges].sum(axis=1)
        move = tying_moves(demand, edges, blurred, -blur[:-1] - blur[-1], NOISE)
        left = blur + move
        assert not left[edges[slack == 0]].sum(axis=1).any()
        assert not (left[:-1] + left[-1])[free].any()
        assert counted or not move[-1]


def test_slacks_that_are_merely_small_are_left_alone():
    rng = np.random.default_rng(0)
    edges, three = random_edges(rng), np.full(NODES, 3)
    slack = rng.integers(-UNIT, UNIT, len(edges))
    assert tying_moves(Demand(three, three, None, NO_EDGES), edges, slack, 0 * three, UNIT) is None
