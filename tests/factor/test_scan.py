"""A scan of points must list what a plain pass over all pairs lists, by the tree or the product."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import nx_csdp
from nx_csdp._costs import product, scan
from nx_csdp._costs.costs import BARRED, NO_LIMIT, PENALTY, Costs
from nx_csdp._factor.factor import best_factor
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.scan.lunes import LuneSource
from nx_csdp._kernels.scan.patches import Patches
from nx_csdp._kernels.scan.wedges import WedgeSource
from nx_csdp._problem.checks import checked
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import among, distinct
from nx_csdp._problem.weights import EdgeList
from tests.instances.shapes import continents
from tests.problems import read_problem

FARTHEST = {"weight": "weight", "connected": False, "maximize": True, "edge_connectivity": 1}
FARTHEST |= dict.fromkeys(["min_degree", "max_degree", "num_edges", "required"])


def by_first_kernel(self, *_):
    return self.source


def by_product_if_offered(self, rows, rival):
    return None if rival < np.inf else self.source


@pytest.fixture(params=[by_first_kernel, by_product_if_offered], ids=["tree", "product"])
def route(request, monkeypatch):
    monkeypatch.setattr(scan._Scan, "_quickest_kernel", request.param)
    monkeypatch.setattr(scan, "FEWEST_FOR_PRODUCT", 1)


def awkward_points(rng, dimensions=(2, 5, 8, 37)):
    count, dimensions = rng.integers(3, 200), rng.choice(dimensions)
    X = rng.normal(size=(count, dimensions))
    return [
        X,
        np.round(X) + 5,
        X[rng.integers(3, size=count)],
        X * 1e-4 + 1e3 * X[rng.integers(3, size=count)],
        X * 10.0 ** rng.integers(-25, 3, (count, 1)),
        X * 1e-90,
        X * 1e90 + 1e95,
    ][rng.integers(7)]


def random_scan(rng, metric, shape=""):
    """Costs, and the arguments of a scan with the duals of nested sets and unequal potentials."""
    X = awkward_points(rng, (2, 3)) if shape else awkward_points(rng)
    X = X[:, :1] * rng.normal(size=X.shape[1]) if shape == "line" else X
    if metric == "haversine":
        # Places near a few centres or their antipodes, at any scale.
        X = rng.normal(size=(len(X), 2)) * 10.0 ** rng.integers(-9, 1)
        X = np.clip(
            X + rng.choice([[0.5, 1], [-0.5, 1 - np.pi]][: rng.integers(1, 3)], len(X)),
            [-1.5, -3],
            [1.5, 3],
        )
    count = len(X)
    weights = Distances(nx_csdp.Points(X, metric), rng.choice([None, rng.integers(1, count)]))
    if rng.integers(2):
        weights = weights.without(weights.all_edges()[1 :: rng.integers(2, 30)])
    scale = 2.0 ** (44 - np.frexp(weights.greatest)[1]) * rng.choice([1, -1])
    scale = -abs(scale) if shape else scale
    if shape == "wedges":
        # Any directions must do: from the middle, at random, or none.
        outward = [X - X.mean(axis=0), rng.normal(size=X.shape), 0 * X][rng.integers(3)]
        outward /= np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-300)
        weights.far_kernel = WedgeSource(weights.kernel, X, outward, weights.greatest)
    if shape == "lunes":
        X = weights.coordinates
        poles = np.cross(X, [-X[0], rng.normal(size=X.shape), 0 * X][rng.integers(3)])
        poles /= np.maximum(np.linalg.norm(poles, axis=1, keepdims=True), 1e-300)
        weights.far_kernel = LuneSource(weights.kernel, X, poles, weights.greatest)
    costs, edges = Costs(weights, scale, 1), weights.all_edges()
    some = costs.of(edges[rng.integers(len(edges), size=3)])
    potential = rng.choice(some, count) // 2 * rng.integers(2)
    if shape == "wedges" and rng.integers(2):  # At these prices, the cones' bounds are tight.
        potential = (2 * scale * np.linalg.norm(X - np.median(X, axis=0), axis=1)).astype(np.int64)
    if shape == "lunes" and rng.integers(2):
        potential = (2 * scale * weights.lengths(X - X[0])).astype(np.int64)
    potential[rng.random(count) < rng.choice([0, 0.2])] = -BARRED
    gaps = rng.choice([1, abs(some[0]), BARRED], count - 1) * rng.integers(2)
    gaps[rng.integers(count - 1)] = 0
    known = edges[rng.random(len(edges)) < 0.05]
    limit = rng.choice([0, 1, NO_LIMIT], count if rng.integers(2) else None)
    return (
        costs,
        (potential, rng.permutation(count), gaps),
        rng.integers(9, size=count),
        known,
        limit,
    )


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize(
    ("metric", "shape"),
    [(metric, "") for metric in product.METRICS]
    + [
        ("euclidean", "wedges"),
        ("euclidean", "line"),
        ("cosine", "sphere"),
        ("haversine", "sphere"),
        ("haversine", "lunes"),
    ]
    + [("manhattan", "facets"), ("chebyshev", "facets")],
)
def test_each_node_gets_its_least_slacks(seeds, metric, shape):
    for seed in seeds(20):
        costs, duals, quota, known, limit = random_scan(np.random.default_rng(seed), metric, shape)
        potential, position, gaps = duals
        edges = costs.weights.all_edges()
        edges = edges[~among(edges, known)]
        least_gap = np.zeros((len(position),) * 2, dtype=np.int64)
        for low in range(len(gaps)):
            least_gap[low, low + 1 :] = np.minimum.accumulate(gaps[low:])
        set_dual = (least_gap + least_gap.T)[tuple(position[edges].T)]
        slack = np.full(least_gap.shape, NO_LIMIT)
        slack[tuple(edges.T)] = costs.of(edges) - potential[edges].sum(axis=1) + set_dual
        slack[tuple(edges.T[::-1])] = slack[tuple(edges.T)]

        found = costs.scan(costs.prices(*duals), quota, known, limit)
        assert np.array_equal(found.slack, slack[tuple(found.edges.T)])
        assert len(np.unique(found.edges, axis=0)) == len(found.edges)
        for node, row in enumerate(slack):
            expected = np.sort(row[row < np.broadcast_to(limit, len(row))[node]])[: quota[node]]
            assert np.array_equal(np.sort(found.slack[found.edges[:, 0] == node]), expected), seed


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("thinning", [1, 4])
def test_a_thinned_scan_sees_the_sample_that_a_list_of_edges_does(thinning):
    weights = Distances(nx_csdp.Points(np.random.default_rng(0).normal(size=(300, 9))))
    edges = weights.all_edges()
    listed = EdgeList(300, edges, weights.of(edges), integer=False)
    ours, theirs = (
        distinct(costs.scan(costs.prices(np.zeros(300, np.int64), thinning=thinning), 4).edges)
        for costs in (Costs(weights, 2.0**40, 1), Costs(listed, 2.0**40, 1))
    )
    assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("thinning", [1, 3])
def test_a_thinned_scan_of_wedges_lists_the_best_of_so_small_a_share(thinning, monkeypatch):
    monkeypatch.setattr(scan._Scan, "_quickest_kernel", by_first_kernel)
    X = np.random.default_rng(0).normal(size=(600, 3))
    weights, height = Distances(nx_csdp.Points(X)), np.linalg.norm(X, axis=1)
    weights.far_kernel = WedgeSource(weights.kernel, X, X / height[:, None], weights.greatest)
    costs = Costs(weights, -(2.0**40), 1)
    prices = costs.prices((-(2.0**41) * height).astype(np.int64), thinning=thinning)
    found = costs.scan(prices, 1).edges
    rank = (height - np.linalg.norm(X - X[:, None], axis=2)).argsort().argsort()
    assert len(found) == 600
    assert rank[tuple(found.T)].mean() + 1 == pytest.approx(2**thinning, rel=0.25)


def test_only_equal_points_share_an_original():
    # Beside the first coordinate, the second is lost in any sum.
    X = np.array([[1e30, 1], [0, 0], [1e30, 2], [0, 0], [1e30, 1], [0, 1]])
    assert Distances(nx_csdp.Points(X)).original.tolist() == [0, 1, 2, 1, 0, 5]


def test_a_blossom_with_strangers_among_its_points_hides_far_boxes_all_the_same(monkeypatch):
    """Its members have high potentials, and the strangers share no set dual."""
    shortlists, make = [], scan._Scan._shortlist
    monkeypatch.setattr(
        scan._Scan, "_shortlist", lambda self: shortlists.append(make(self)) or shortlists[-1]
    )
    monkeypatch.setattr(scan, "FEWEST_FOR_PRODUCT", np.inf)
    weights = Distances(nx_csdp.Points(np.random.default_rng(0).random((4000, 2))))
    costs, is_member, works = Costs(weights, 2.0**30, 1), np.arange(4000) < 3000, []
    for dual in (0, 1 << 35):
        prices = costs.prices(
            np.where(is_member, dual, -dual), np.arange(4000), 2 * dual * is_member[1:]
        )
        shortlists.clear()
        costs.scan(prices, 3 * is_member)
        works.append(sum(shortlist.work for shortlist in shortlists))
    assert works[1] < 2 * works[0]


@pytest.mark.parametrize("rows", [None, 450])
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_nearly_equal_points_are_told_apart_without_weighing_all_pairs(rows, metric, monkeypatch):
    shortlists, make = [], scan._Scan._shortlist
    monkeypatch.setattr(
        scan._Scan, "_shortlist", lambda self: shortlists.append(make(self)) or shortlists[-1]
    )
    monkeypatch.setattr(scan._Scan, "_quickest_kernel", by_product_if_offered)
    X = np.random.default_rng(0).normal(size=(900, 30))
    # A cluster, one within that, and one more.
    X[::3] = X[2] + 1e-3 * X[::3]
    X[::6] = X[3] + 1e-6 * X[2::6]
    X[1::3] = X[5] + 1e-5 * X[1::3]
    weights = Distances(nx_csdp.Points(X, metric), rows)
    costs, clustered = Costs(weights, 2.0**60, 1), np.arange(900) % 3 < 2
    found = costs.scan(costs.prices(np.zeros(900, np.int64)), 3 * clustered)
    pairs = np.indices((900, 900), np.int32).reshape(2, -1).T
    every = costs.of(pairs).reshape(900, 900) + PENALTY * np.eye(900, dtype=np.int64)
    order = np.lexsort([found.slack, found.edges[:, 0]])
    assert np.array_equal(found.slack[order], np.sort(every)[clustered, :3].ravel())
    weighed = sum(shortlist.work for shortlist in shortlists) / (30 + 64)
    assert weighed < 30 * np.count_nonzero(clustered)


def test_a_scan_for_far_partners_takes_little_more_for_each_of_more_points(monkeypatch):
    shortlists, make, works = [], scan._Scan._shortlist, []
    for count in (1000, 4000):
        X = np.random.default_rng(0).random((count, 2))
        problem = read_problem(nx_csdp.Points(X), 2, **FARTHEST)
        factor = best_factor(checked(problem), 1)
        with monkeypatch.context() as patch:
            patch.setattr(scan, "FEWEST_FOR_PRODUCT", np.inf)
            patch.setattr(
                scan._Scan, "_shortlist", lambda at: shortlists.append(make(at)) or shortlists[-1]
            )
            shortlists.clear()
            factor.costs.scan(factor.costs.prices(*factor.duals), 5)
        works.append(sum(shortlist.work for shortlist in shortlists) / count)
    assert works[1] < 2 * works[0]


def test_the_rounding_of_the_product_does_not_show(monkeypatch):
    """Another BLAS gives other bounds. Ties must fall the same way, on any number of threads."""
    monkeypatch.setattr(scan._Scan, "_quickest_kernel", by_product_if_offered)
    rng = np.random.default_rng(0)
    points = nx_csdp.Points(rng.integers(2, size=(600, 24)))
    expected = nx_csdp.solve(points, 3, connected=False, maximize=False, workers=1).edges
    matmul = np.matmul

    def looser(*factors, out):
        return matmul(*factors, out=out) * rng.uniform(0.9, 1, out.shape).astype(np.float32)

    monkeypatch.setattr(np, "matmul", looser)
    before = threadpool_info()
    found = nx_csdp.solve(points, 3, connected=False, maximize=False, workers=3).edges
    assert np.array_equal(found, expected)
    assert threadpool_info() == before


@pytest.mark.parametrize("count", [0, 1, 50, 3000])
def test_patches_place_each_node_once(count):
    edges = np.random.default_rng(0).integers(max(count, 1), size=(count, 2))
    assert sorted(Patches(Adjacency(count, edges)).order()) == list(range(count))


@pytest.mark.parametrize("layout", ["continents", "one town", "evenly"])
def test_the_longest_edges_on_the_globe_are_those_of_the_matrix(layout):
    rng = np.random.default_rng(0)
    places = {
        "continents": continents(400, rng),
        "one town": 0.8 + 1e-3 * rng.normal(size=(400, 2)),
        "evenly": np.column_stack([np.arcsin(rng.uniform(-1, 1, 400)), rng.uniform(-3, 3, 400)]),
    }[layout]
    problem = checked(read_problem(nx_csdp.Points(places, "haversine"), degrees=3, **FARTHEST))
    found = problem.weights.total(best_factor(problem, 1).edges)
    latitude, longitude = places.T
    square = np.sin((latitude - latitude[:, None]) / 2) ** 2
    square += np.outer(*[np.cos(latitude)] * 2) * np.sin((longitude - longitude[:, None]) / 2) ** 2
    matrix = 2 * np.arcsin(np.sqrt(square))
    assert found == pytest.approx(nx_csdp.solve(matrix, 3, connected=False).weight, rel=1e-9)


def test_wedges_give_way_to_the_plain_tree_at_prices_that_do_not_suit_them(monkeypatch):
    shortlists, make = [], scan._Scan._shortlist
    monkeypatch.setattr(
        scan._Scan, "_shortlist", lambda self: shortlists.append(make(self)) or shortlists[-1]
    )
    rng = np.random.default_rng(0)
    X, angle = rng.random((8000, 2)), rng.uniform(0, 7, 8000)
    weights = Distances(nx_csdp.Points(X))
    costs, results = Costs(weights, -(2.0**40), 1), []
    askew = WedgeSource(weights.kernel, X, np.column_stack([np.cos(angle), np.sin(angle)]), 2)
    for kernel in weights.kernel, askew:
        weights.far_kernel = kernel
        found = costs.scan(costs.prices(np.zeros(8000, np.int64)), 1)
        results.append((found.edges.tolist(), shortlists[-1].work))
    assert results[0] == results[1]
