"""Maximising in the plane, in space or on the globe, where a point's partners lie opposite it."""

import numpy as np

from nx_csdp._factor.masses import Masses
from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.scan.lunes import LuneSource
from nx_csdp._kernels.scan.wedges import WedgeSource
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Floats, Integers, pair_up

# With fewer nodes than this, auctions are quicker than Newton's method.
FEWEST_FOR_DIRECTIONS = 1000
# Directions are not used if one location has more than this share of the degrees: its partners
# would lie in more directions than are listed.
HEAVIEST = 0.02


def has_far_partners(ranked: Ranked) -> bool:
    """Are long edges sought in the plane or in space? Prices then settle only as a whole."""
    weights = ranked.costs.weights
    return (
        isinstance(weights, Distances)
        and weights.coordinates.shape[1] in (2, 3)
        and ranked.costs.scale < 0
        and not weights.split
    )


def has_opposite_partners(ranked: Ranked) -> bool:
    """Does each point's best partner lie on a line across the cloud from it?

    Not where ``num_edges`` is so small that only the outermost points have any edge. Nor along a
    line, where all points of one half are equally good partners for the other half.
    """
    return (
        has_far_partners(ranked)
        and _distances(ranked).metric in ("euclidean", "haversine")
        and (ranked.demand.num_edges is None or 2 * ranked.demand.num_edges >= ranked.count)
        and not _distances(ranked).collinear
    )


def suits_directions(ranked: Ranked, degree: Integers) -> bool:
    if np.count_nonzero(degree) < FEWEST_FOR_DIRECTIONS or not has_opposite_partners(ranked):
        return False
    weights = _distances(ranked)
    degree = degree if ranked.demand.num_edges is None else ranked.demand.upper
    is_spread = degree.max() <= HEAVIEST * ranked.count or ranked.demand.num_edges is None
    is_spread &= np.bincount(weights.original[ranked.node], degree).max() <= HEAVIEST * degree.sum()
    return weights.coordinates.shape[1] == 2 and bool(is_spread)


def start_from_directions(ranked: Ranked, degree: Integers) -> tuple[Integers, int, Edges]:
    """Return potentials, the neutral one, and edges that hold a factor or nearly.

    Also builds the tree of wedges for later scans.
    """
    from nx_csdp._factor.directions import balanced_heights  # SciPy is slow to import.

    weights = _distances(ranked)
    places, place = np.unique(weights.original[ranked.node], return_inverse=True)
    lower, upper, count, _ = ranked.demand
    least, room = (degree, 0 * degree) if count is None else (lower, upper - lower)
    spare = 0 if count is None else 2 * count - int(lower.sum())
    by_place = [np.bincount(place, each).astype(np.int64) for each in (least, room)]
    masses = Masses(by_place[0], by_place[1], spare)
    # Newton's method stalls if the directions are so fine that each has fewer places than `reach`.
    # That is the degree where all are equal, and up to twice `at_edge` where they are uneven.
    at_edge = degree @ degree / degree.sum()  # The mean degree at an end of an edge.
    reach = (2 * at_edge - degree.mean()) * len(places) / ranked.count
    found = balanced_heights(weights.coordinates[places], masses, reach)
    height, angle = (each[place] for each in found)
    _build(ranked, np.column_stack([np.cos(angle), np.sin(angle)])[ranked.rank])
    degree = Masses(least, room, spare).at(height)
    edges = _opposite_pairs(angle, degree)
    potential = (2 * ranked.costs.scale * height).astype(np.int64)
    # Only the nodes of potential below the neutral one take more than their least degree.
    neutral = potential[degree > least].max(initial=potential.min()) if room.any() else 0
    # A node of least degree 0 needs no potential above that, at which it would fill others' lists.
    if room.any():
        potential[lower == 0] = np.minimum(potential[lower == 0], neutral)
    return potential, int(neutral), ranked.free_among(edges)


def build_wedges(ranked: Ranked, taken: Edges) -> None:
    """Give later scans a tree whose cells run along these edges."""
    weights = _distances(ranked)
    points, (one, other) = weights.coordinates, ranked.node[taken].T
    outward = np.column_stack(
        [
            np.bincount(one, step, ranked.count) - np.bincount(other, step, ranked.count)
            for step in (points[one] - points[other]).T
        ]
    )
    if weights.metric == "haversine":
        outward = np.cross(points, outward)  # The pole of each point's great circle.
    length = np.linalg.norm(outward, axis=1, keepdims=True)
    _build(ranked, outward / np.where(length > 0, length, 1))


def _opposite_pairs(angle: Floats, degree: Integers) -> Edges:
    """Return edges that join each node to nodes half-way around the circle, counted by degree."""
    around = np.argsort(angle, kind="stable")
    ends: Integers = np.repeat(around, degree[around])
    own, slot = degree[ends], np.arange(len(ends))
    # A node's edges fan out, as no two may have the same ends.
    fan: Integers = slot - np.repeat(np.cumsum(degree[around]), degree[around]) + own // 2 + 1
    return pair_up(ends, ends[(slot + len(ends) // 2 + fan * own) % len(ends)])


def _build(ranked: Ranked, outward: Floats) -> None:
    weights = _distances(ranked)
    source = LuneSource if weights.metric == "haversine" else WedgeSource
    weights.far_kernel = source(weights.kernel, weights.coordinates, outward, weights.greatest)


def _distances(ranked: Ranked) -> Distances:
    assert isinstance(ranked.costs.weights, Distances)
    return ranked.costs.weights
