"""The longest edges among points in the plane, priced by balancing directions."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import nx_csdp
from nx_csdp._factor import estimate, wedges
from nx_csdp._factor.core import Core
from nx_csdp._factor.directions import balanced_heights
from nx_csdp._factor.masses import Masses
from nx_csdp._kernels.scan.directions import Directions
from nx_csdp._problem.distances import Distances
from tests.instances import inputs, shapes

LAYOUTS = {
    "uniform": inputs.uniform_points,
    "three clusters": lambda n: inputs.clustered_points(n, 3, 2, spread=30),
    "a strip": lambda n: inputs.uniform_points(n) * [1, 0.01] + 1000,
    "repeated": lambda n: np.round(12 * inputs.uniform_points(n)),
}


def test_each_point_gets_its_highest_directions(seeds):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        angle = np.sort(rng.random(rng.integers(8, 100)) ** rng.choice([1, 4])) * 2 * np.pi
        offset = rng.choice([0, 0.01, 1]) * rng.normal(size=len(angle))
        points = rng.normal(size=(20, 2))
        every = points @ [np.cos(angle), np.sin(angle)] - offset
        listed, heights = Directions(angle, offset).highest(points)
        assert np.allclose(heights, -np.sort(-every)[:, :8]), seed
        assert np.allclose(heights, np.take_along_axis(every, listed, axis=1)), seed


@pytest.mark.parametrize("layout", ["uniform", "three clusters", "a strip"])
def test_the_heights_are_nearly_the_duals_of_the_longest_assignment(layout):
    X = LAYOUTS[layout](400)
    height, _ = balanced_heights(X, Masses(np.ones(400, int), np.zeros(400, int), 0), 1)
    lengths = cdist(X, X)
    longest = lengths[linear_sum_assignment(lengths, maximize=True)].sum()
    assert 2 * height.sum() == pytest.approx(longest, rel=1e-4)
    assert (lengths - height - height[:, None]).max() < 1e-3 * lengths.max()


@pytest.mark.parametrize("weights", ["flight", "towns", "curve"])
def test_the_heights_are_nearly_the_duals_where_only_some_points_are_matched(weights):
    X = Distances(shapes.WEIGHTS[weights](600, np.random.default_rng(0))).coordinates
    masses = Masses(np.zeros(600, int), np.ones(600, int), 300)
    height, _ = balanced_heights(X, masses, 1)
    best = nx_csdp.solve(cdist(X, X), max_degree=1, num_edges=150, connected=False)
    assert masses.at(height) @ height == pytest.approx(best.weight, rel=1e-4)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "asked",
    [
        {"degrees": 3},
        {"degrees": np.arange(300) % 4 * 2},
        {"min_degree": 0, "max_degree": 2, "required": [(0, 1), (2, 3)]},
    ],
)
def test_the_factor_is_that_of_the_matrix(layout, asked, monkeypatch):
    X = LAYOUTS[layout](300)
    expected = nx_csdp.solve(cdist(X, X), connected=False, **asked).weight
    monkeypatch.setattr(wedges, "FEWEST_FOR_DIRECTIONS", 1)
    monkeypatch.setattr(wedges, "HEAVIEST", 1)
    solution = nx_csdp.solve(nx_csdp.Points(X), connected=False, **asked)
    assert solution.weight == pytest.approx(expected, rel=1e-11)
    nx_csdp.verify(solution, nx_csdp.Points(X), connected=False, **asked)


@pytest.mark.parametrize("layout", ["uniform", "three clusters"])
def test_one_scan_at_the_first_prices_is_enough(layout, monkeypatch):
    scans, scan = [], estimate.Estimate._scan
    monkeypatch.setattr(estimate.Estimate, "_scan", lambda *at: scans.append(1) or scan(*at))
    nx_csdp.solve(nx_csdp.Points(LAYOUTS[layout](1200)), 3, connected=False)
    assert len(scans) == 1


@pytest.mark.parametrize(
    ("X", "collinear"),
    [
        (np.outer(np.arange(9) / 7, [1, 3]) + 5, True),
        (np.outer([4, 0, 9, 4], [1, -3, 2]), True),
        (np.ones((4, 2)), True),
        ([[0, 0], [1, 1], [2, 2.001]], False),
        ([[0, 0, 0], [1e100, 0, 0], [0, 0, 1e100]], False),
    ],
)
def test_points_on_one_line_are_told(X, collinear):
    assert Distances(nx_csdp.Points(X)).collinear == collinear


@pytest.mark.parametrize(("least", "most", "edges"), [(1, 3, 999), (1, 2, 999), (0, 4, 600)])
def test_a_number_of_edges_goes_to_the_outermost_points(least, most, edges):
    points = nx_csdp.Points(np.random.default_rng(edges).normal(size=(1000, 2)) * [1, 3])
    request = {"min_degree": least, "max_degree": most, "num_edges": edges, "connected": False}
    found = nx_csdp.solve(points, **request)
    nx_csdp.verify(found, points, **request)
    assert found.status == "optimal"


@pytest.mark.parametrize(("weights", "seed"), [("towns", 31), ("uneven", 3), ("curve", 1)])
def test_the_first_prices_are_close_where_inner_points_get_no_edge(weights, seed, monkeypatch):
    """The blossom algorithm should need only a few passes over its edges."""
    passes, solve = [], Core.solve

    def counted(core):
        before, solved = core.matcher.work, solve(core)
        passes.append((core.matcher.work - before) / (2 * len(core.ends)))
        return solved

    monkeypatch.setattr(Core, "solve", counted)
    monkeypatch.delattr(estimate.Estimate, "_guess_from_samples")
    points, request = shapes.shape(weights, "loose budget", 4000, seed)
    nx_csdp.solve(points, **request, connected=False)
    assert sum(passes) < 30


def test_prices_from_directions_are_kept_though_the_lists_do_not_settle(monkeypatch):
    """Auctions on samples would take far longer to find prices as close."""
    monkeypatch.setattr(estimate, "RISEN", 0)  # No share is below that.
    monkeypatch.delattr(estimate.Estimate, "_guess_from_samples")
    points, request = shapes.shape("uneven", "hubs and leaves", 3000, 2)
    solution = nx_csdp.solve(points, **request, connected=False)
    bound = nx_csdp.verify(solution, points, **request, connected=False)
    assert bound == pytest.approx(solution.weight)
