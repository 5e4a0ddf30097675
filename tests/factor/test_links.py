"""Links between parts, against all pairs."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._costs import links
from nx_csdp._costs.costs import Costs
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES


@pytest.fixture(autouse=True)
def _small_parts_are_sampled(monkeypatch):
    monkeypatch.setattr(links, "LARGE_PART", 10)
    monkeypatch.setattr(links, "SAMPLED", 4)


@pytest.mark.parametrize("sign", [1, -1])
def test_each_part_gets_its_best_links(seeds, sign):
    for seed in seeds(20):
        rng = np.random.default_rng(seed)
        X = rng.integers(rng.choice([4, 1000]), size=(100, 2))
        part = np.unique(rng.geometric(0.4, 100), return_inverse=True)[1]
        potential, most = rng.integers(3, size=100), rng.integers(1, 12)
        costs = Costs(Distances(nx_csdp.Points(X, "manhattan")), sign, 1)
        slack = 2 * sign * cdist(X, X, "cityblock") - potential - potential[:, None]
        slack[part == part[:, None]] = np.inf
        edges, found = links.leaving(costs, potential, part, 2, most_per_part=most, roughly=False)
        assert np.array_equal(found, slack[tuple(edges.T)]), seed
        for each in range(part.max() + 1):
            best = np.sort(np.sort(slack[part == each])[:, :2], axis=None)[:most]
            own, is_small = found[part[edges[:, 0]] == each], np.sum(part == each) <= 10
            assert np.array_equal(own, best) if is_small else own[0] == best[0], seed
            assert len(own) <= most


def test_one_link_for_a_part_gives_the_lightest_tree(seeds):
    for seed in seeds(10):
        X = np.random.default_rng(seed).random((200, 2)) ** 3
        weights = Distances(nx_csdp.Points(X))
        edges = links.joining_edges(Costs(weights, 2.0**40, 1), NO_EDGES, np.zeros(200, int), 1)
        assert weights.total(edges) == pytest.approx(minimum_spanning_tree(cdist(X, X)).sum())
