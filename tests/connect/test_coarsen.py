"""Coarsening puts the clusters of a tour or a path in order."""

import logging

import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.loop import run
from nx_csdp._connect.operators.coarsen import coarsen
from nx_csdp._problem.edges import distinct, pair_up
from nx_csdp._run.rounds import finish
from tests.connect.parts import problem_of, search_of

COUNT, CLUSTERS = 300, 15
SIDE = 2 * np.sin(np.pi / CLUSTERS)


@pytest.mark.parametrize(
    ("request_", "links"),
    [
        ({"degrees": 2}, CLUSTERS),
        ({"degrees": 2, "required": [(0, 1), (41, 42)]}, CLUSTERS),
        ({"max_degree": 2}, CLUSTERS - 1),
        ({"max_degree": 2, "num_edges": COUNT - 1}, CLUSTERS - 1),
    ],
)
def test_clusters_on_a_circle_are_visited_around_it(request_, links, monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.operators.coarsen.descend", lambda _: ())
    rng = np.random.default_rng(0)
    angle = np.repeat(rng.permutation(CLUSTERS), COUNT // CLUSTERS) * 2 * np.pi / CLUSTERS
    points = np.column_stack([np.cos(angle), np.sin(angle)]) + 1e-6 * rng.random((COUNT, 2))
    search = search_of(problem_of(nx_csdp.Points(points), **request_))
    nodes = np.arange(COUNT - CLUSTERS + links)
    search.best.offer(distinct(pair_up(nodes, (nodes + 1) % COUNT)), "start")
    finish(coarsen(search, run))
    assert search.problem.is_met_by(search.best.edges)
    assert search.problem.weights.total(search.best.edges) == pytest.approx(links * SIDE, rel=1e-4)


def test_a_directed_tour_stays_one(caplog):
    caplog.set_level(logging.INFO, "nx_csdp")
    rng = np.random.default_rng(0)
    points = rng.random((CLUSTERS, 2))[rng.integers(CLUSTERS, size=130)]
    costs = 100 * np.linalg.norm(points[:, None] - points, axis=2) + rng.random((130, 130))
    request = {"degrees": 1, "directed": True, "maximize": False}
    solution = nx_csdp.solve(costs, **request, max_gap=0.05)
    nx_csdp.verify(solution, costs, **request)
    assert "coarsening" in caplog.text
