"""Seeded inputs with integer weights up to about a million, so that answers compare exactly."""

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

FAMILIES = ("random", "near", "clustered", "far")
DEGENERATE = ("all equal", "0 or 1", "a(u) + a(v)", "a(u) * a(v)")
UNIT = 10**6


def uniform_points(n, seed=0):
    return np.random.default_rng(seed).random((n, 2))


def clustered_points(n, clusters, dimensions, spread=4, seed=0):
    """Gaussian clusters whose centres are ``spread`` times as spread as their points."""
    rng = np.random.default_rng(seed)
    centres = spread * rng.normal(size=(clusters, dimensions))
    return centres[rng.integers(clusters, size=n)] + rng.normal(size=(n, dimensions))


def dense(family, n, seed=0):
    """A matrix, and whether to maximise."""
    rng = np.random.default_rng(seed)
    if family in ("near", "far"):
        points = uniform_points(n, seed)
        return (UNIT * cdist(points, points)).astype(np.int64), family == "far"
    if family == "clustered":
        points = clustered_points(n, max(1, n // 50), 8, seed=seed)
        return (UNIT / 30 * cdist(points, points)).astype(np.int64), False
    if family == "a(u) + a(v)":
        return np.add.outer(*[rng.integers(UNIT, size=n)] * 2), True
    if family == "a(u) * a(v)":
        return np.multiply.outer(*[rng.integers(1000, size=n)] * 2), True
    upper = np.triu(
        rng.integers({"random": UNIT, "0 or 1": 2, "all equal": 1}[family], size=(n, n))
    )
    return upper + upper.T + (family == "all equal"), True


def neighbour_graph(n, neighbours, seed=0):
    """Each uniform point's nearest neighbours, as an upper triangular sparse matrix."""
    points = uniform_points(n, seed)
    nearest = KDTree(points).query(points, neighbours + 1)[1][:, 1:]
    pairs = np.sort(np.column_stack([np.repeat(np.arange(n), neighbours), nearest.ravel()]), axis=1)
    one, other = np.divmod(np.unique(pairs @ [n, 1]), n)
    lengths = (UNIT * np.linalg.norm(points[one] - points[other], axis=1)).astype(np.int64)
    return coo_array((lengths, (one, other)), shape=(n, n)).tocsr()


def rising_path(n, power=1):
    steps = np.arange(1, n)
    return coo_array((steps**power, (steps - 1, steps)), shape=(n, n)).tocsr()


def grid_graph(side, seed=0):
    """A square grid with random weights, as an upper triangular sparse matrix."""
    node = np.arange(side**2).reshape(side, side)
    ends = np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])
    weights = np.random.default_rng(seed).integers(1, UNIT, len(ends[0]))
    return coo_array((weights, ends), shape=(side**2,) * 2).tocsr()


def embeddings(kind, n, dimensions, seed=0):
    rng = np.random.default_rng(seed)
    if kind == "Gaussian":
        return rng.normal(size=(n, dimensions))
    if kind == "clustered":
        return clustered_points(n, n // 200, dimensions, seed=seed)
    if kind == "categories":
        return np.eye(10)[rng.integers(10, size=(n, dimensions // 10))].reshape(n, -1)
    if kind == "repeated":
        # A fifth of the rows are copies of a few.
        row = np.where(rng.random(n) < 0.2, rng.zipf(1.5, n) % n, np.arange(n))
        return rng.normal(size=(n, dimensions))[row]
    if kind in ("a third equal", "a third nearly equal"):
        points, noise = rng.normal(size=(n, dimensions)), 1e-4 * ("nearly" in kind)
        points[::3] = points[1] + noise * points[::3]
        return points
    # Topics of unequal size and spread, off the origin, with most variance on the first axes.
    shares = 1 / np.arange(1, 51)
    topic = rng.choice(50, n, p=shares / shares.sum())
    spread = rng.uniform(0.3, 1, 50)[topic] * rng.lognormal(0, 0.2, n)
    points = rng.normal(size=(50, dimensions))[topic]
    points += spread[:, None] * rng.normal(size=(n, dimensions))
    return 0.1 + points / np.arange(1, dimensions + 1) ** 0.5


def assignment_costs(kind, n, seed=0):
    rng = np.random.default_rng(seed)
    if kind == "random":
        return rng.random((n, n))
    if kind == "geometric":
        return cdist(*rng.random((2, n, 2)))
    return rng.random((n, 5)) @ rng.random((5, n))
